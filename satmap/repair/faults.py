"""Find the wrong samples of one day."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from ..arrays import BoolArray, FloatArray
from ..stations.qc.filters import PHYSICALLY_POSSIBLE
from ..times import HOUR, MINUTE
from . import blame
from .closure import Closure
from .day import COMPONENTS, DHI, DNI, GHI, SHORT, Day, runs

_LOWEST = -30.0
"""W/m². Thermopiles read a little under zero at night."""
_NO_BEAM = 5.0
_NIGHT_BEAM = 100.0
_SHADOW_UNDER = 20.0
"""Elevation of the Sun [°]."""
_MARGIN = 1.0
"""By which the likeliest culprit's score must lead; a component that comes closer is taken as wrong too."""
_SAME_CULPRIT = 4.0
"""The most that the rest of the day counts in blaming one run."""


@dataclass(frozen=True)
class Faults:
    wrong: BoolArray
    """Missing or not to be believed, shaped (3, samples)."""
    shadow: BoolArray
    """Shaped (samples,)."""


def find_faults(day: Day, closure: Closure) -> Faults:
    """First what each sensor shows alone, then where they disagree, then where they agree on an impossible sky."""
    wrong = _impossible(day) | _frozen(day)
    values = np.where(wrong, np.nan, day.values)
    wrong[[DNI, DHI]] |= _tracker_stopped(day, values)
    shadow = _shadow(day, values, closure) & ~wrong[DHI]
    wrong |= _disagreeing(day, np.where(shadow | wrong, np.nan, values), closure)
    return Faults(wrong | _both_wrong(day, wrong, closure), shadow)


def _impossible(day: Day) -> BoolArray:
    """Missing, outside BSRN's physically possible limits, or a pyranometer in the dark under a high sun."""
    wrong = ~(day.values >= _LOWEST)
    for component, name in enumerate(COMPONENTS):
        wrong[component] |= PHYSICALLY_POSSIBLE[name].broken(np.maximum(day.values[component], 0), day.sky)
    wrong[DNI] |= (day.values[DNI] > _NIGHT_BEAM) & ~day.daylight
    wrong[[GHI, DHI]] |= (day.values[[GHI, DHI]] < 1) & day.above(10)
    return wrong


def _frozen(day: Day) -> BoolArray:
    """A logger that repeats its last row, or one sensor that repeats its last value for hours."""
    repeated = (np.diff(day.values, prepend=np.nan) == 0) & day.daylight
    logger = day.lasting(repeated.all(axis=0) & day.above(5), max(SHORT, day.interval))
    return logger | [day.lasting(row, 3 * HOUR) for row in repeated & (day.values > 2 * _NO_BEAM)]


def _shadow(day: Day, values: FloatArray, closure: Closure) -> BoolArray:
    """No beam from sunrise on, or up to sunset, while GHI and DHI show that there is one."""
    shadow = np.zeros_like(day.daylight)
    misfit = closure.misfit(day, values)
    for run in runs(~(values[DNI] >= _NO_BEAM)):
        if not day.daylight[run].all() and not day.above(_SHADOW_UNDER)[run].any():
            for part in runs(day.daylight[run]):
                span = slice(run.start + part.start, run.start + part.stop)
                shadow[span] = day.duration(misfit[span] > 1) >= 5 * MINUTE
    return shadow


def _disagreeing(day: Day, values: FloatArray, closure: Closure) -> BoolArray:
    """Blame a component for each run in which closure fails. A run reaches out to where half the tolerance holds."""
    wrong = np.zeros(values.shape, bool)
    raw = np.nan_to_num(np.abs(closure.misfit(day, values))) * day.daylight
    # Sensors answer a cloud's edge at different speeds, so seconds of disagreement are no fault, spikes apart.
    misfit = median_filter(raw, MINUTE // day.interval | 1, mode="nearest") if day.interval < MINUTE else raw
    misfit = np.where(_spikes(day, values, raw) | np.isnan(values.sum(axis=0)) | ~day.daylight, raw, misfit)
    failing = (misfit > 1) & day.above(5)
    if day.duration(failing) <= SHORT:
        failing &= misfit > 2
    found = [run for run in runs(misfit > 0.5) if failing[run].any()]
    if not found:
        return wrong
    costs = np.array([blame.costs(day, values, closure, run) for run in found])
    for run, own in zip(found, costs, strict=True):
        rest = costs.sum(axis=0) - own
        cost = own + np.minimum(rest - rest.min(), _SAME_CULPRIT)
        wrong[cost < cost.min() + _MARGIN, run] = True
    return wrong


def _spikes(day: Day, values: FloatArray, misfit: FloatArray) -> BoolArray:
    """Samples that fail closure badly between two that keep it and that are like each other."""
    parts = day.horizontal(values)
    leap = np.abs(parts[:, 1:-1] - (parts[:, :-2] + parts[:, 2:]) / 2).max(axis=0)
    steady = np.abs(parts[:, 2:] - parts[:, :-2]).max(axis=0) < leap / 4
    spikes = np.zeros(len(misfit), bool)
    spikes[1:-1] = (misfit[1:-1] > 2) & (misfit[:-2] < 1) & (misfit[2:] < 1) & steady
    return spikes


def _both_wrong(day: Day, wrong: BoolArray, closure: Closure) -> BoolArray:
    """Complete the samples that have one component wrong, and look again at the sky that results."""
    values = np.where(wrong, np.nan, day.values)
    sky = np.where(wrong, [closure.implied(day, values, component) for component in range(3)], values)
    ghi, beam, diffuse = day.horizontal(sky)
    slack = np.maximum(2 * closure.tolerance * ghi, 50)
    absurd = (np.minimum(beam, diffuse) < -slack) | (beam > day.dni_extra * day.cos_zenith + slack)
    more = np.tile(absurd & wrong.any(axis=0) & day.above(10), (3, 1))
    more[[DNI, DHI]] |= _tracker_stopped(day, sky)
    return more


def _tracker_stopped(day: Day, values: FloatArray) -> BoolArray:
    """A stopped tracker leaves DNI at zero and the diffuse sensor in the sun, and the three still close.

    The sign is a spell with no beam in which, for over an hour, the diffuse light is as bright as a clear sky.
    """
    bright = (values[GHI] > 0.85 * day.ghi_clear) & (values[DHI] > 0.7 * values[GHI]) & day.above(20)
    stopped = np.zeros_like(bright)
    for run in runs((values[DNI] < _NO_BEAM) & day.daylight):
        stopped[run] = day.duration(bright[run]) > HOUR
    return stopped
