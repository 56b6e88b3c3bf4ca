"""A record's clock against the Sun's.

Clouds dim the light but hardly ever brighten it, and no cloud hides sunrise altogether. So each day is scored against
a clear sky moved by each of many shifts, on a log scale and with light that is too bright costing most. The cheapest
path through those scores, with a price on every change, tells the shift and the days on which it changes.

A sky that is dimmer than that model at dawn and dusk fits several shifts as well. So the last minutes are settled by
the symmetry of the days that have a clear sky's shape, whatever their height.
"""

from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from ...arrays import FloatArray, IntArray
from ...errors import InputError
from ...sun import Sun
from ...tables import Table
from ...tables.averaging import interval_means
from ...tables.options import parse_duration
from ...tables.vocabulary import IRRADIANCES
from ...times import DAY, HOUR, MINUTE, to_seconds
from .faults import Fault
from .sky import USUAL_TURBIDITY, Site, mean_sky

TOLERANCE = 25 * MINUTE
"""The least shift that counts as a fault."""

_STEP = 5 * MINUTE
_SHIFTS = np.array([s for s in range(-12 * HOUR, 12 * HOUR, _STEP) if abs(s) <= 2 * HOUR or s % (15 * MINUTE) == 0])
_UNSHIFTED = int(np.argmin(np.abs(_SHIFTS)))
_DARK = 15.0
"""W/m² added before taking logarithms, so that a sensor's offset at night weighs nothing."""
_BRIGHT_WEIGHT = 5.0
_CHANGE_PRICE = 6.0
_ENHANCEMENT = 0.2
"""Log ratio by which a clean sky or a bright cloud may pass the usual clear sky."""
_LEAST_GLARE = 0.3
_CLEAR_MISFIT = 0.06
"""Of a day with a clear sky's shape: the RMS residual over the RMS value."""
_PART_OF_RECORD = "; in this part of the record only, as when a clock is reset or follows summer time"


@dataclass(frozen=True)
class Clock:
    """How far a record's times are ahead of the Sun, in seconds: 3600 if noon is stamped an hour late."""

    shift: int | None
    """Over most of the record; None if there is too little daylight in it to tell."""
    faults: tuple[Fault, ...]
    daily: pd.Series
    """The best shift of each day that tells one clearly."""
    remark: str | None = None
    """On a steady shift that is too small to be a fault, as from the wrong label on 15-minute rows; or on a
    latitude whose sign looks wrong."""
    fault_shifts: tuple[int, ...] = ()
    """That of each fault, as its text rounds it."""


def check_clock(table: Table, site: Site, column: str | None = None) -> Clock:
    """Check a table of irradiance in rows of three hours or less; any other gives no shift and no fault.

    A record that shows both summer and winter, and those of the other hemisphere, is refused.
    """
    column = column or next((name for name in IRRADIANCES if name in table.data and table.data[name].any()), None)
    seconds = int(table.interval.total_seconds())
    nothing = Clock(None, (), pd.Series(dtype=float))
    if column is None or seconds > 3 * HOUR:
        return nothing
    values = table.data[column].dropna()
    starts = to_seconds(values.index) - seconds // 2 * (table.period == "instant")
    if seconds < 2 * _STEP and len(values):
        coarse = interval_means(values.to_frame(), starts, seconds, 2 * _STEP)[column].dropna()
        if len(coarse) * 2 * _STEP > len(values) * seconds / 2:
            values, starts, seconds = coarse, to_seconds(coarse.index), 2 * _STEP
    if len(values) * seconds < 6 * HOUR:
        return nothing
    scores_at = partial(_scores, values.to_numpy(), starts, seconds, "dni" if column.startswith("dni") else "ghi")
    days, costs, glare, misfits = scores_at(site)
    hemisphere = None
    if len(days) >= 14 and (excess := glare.min(axis=1).mean()) > _ENHANCEMENT:  # light that no shift explains
        mirrored = scores_at(replace(site, lat=-site.lat))[2].min(axis=1)
        if len(mirrored) and mirrored.mean() < excess / 10:
            hemisphere = _other_hemisphere(table, site, np.unique(starts // DAY))
    if not len(days) or np.ptp(costs.sum(axis=0)) < _CHANGE_PRICE:
        return nothing
    path = _steadied(_cheapest_path(costs, days), costs)
    faults, fault_shifts, settled = [], [], np.zeros(len(days), int)
    for first, last in pairwise(_changes(path, 1)):
        shift = settled[first:last] = _settled(int(_SHIFTS[path[first]]), misfits[first:last])
        # Clouds at one end of the day can pass for a shift, but cannot bring light before its time.
        explained = (glare[first:last, _UNSHIFTED] - glare[first:last, path[first]]).sum()
        if abs(shift) >= TOLERANCE and explained > _LEAST_GLARE * np.sqrt(last - first):
            detail = _describe(shift) + (advice(shift, table) if last - first > 0.95 * len(days) else _PART_OF_RECORD)
            span = site.day_start(days[first]), site.day_start(days[last - 1] + 1)
            faults.append(Fault("clock shift", None, *span, detail))
            fault_shifts.append(_rounded(shift) * MINUTE)
    best = _SHIFTS[costs.argmin(axis=1)]
    sharp = np.where(np.abs(_SHIFTS - best[:, None]) >= HOUR, costs, np.inf).min(axis=1) > _CHANGE_PRICE / 4
    daily = pd.Series(best, pd.to_datetime(days * DAY + DAY // 2, unit="s"))[sharp]
    shift = int(pd.Series(settled).mode().iloc[0])
    slight = 2 * _STEP <= abs(shift) < TOLERANCE and len(daily) >= 10 and (daily * shift > 0).mean() > 0.9
    remark = _describe(shift) + advice(shift, table) if slight else None
    return Clock(shift, tuple(faults), daily, hemisphere or remark, tuple(fault_shifts))


def _settled(shift: int, misfits: FloatArray) -> int:
    """The clear days' own shift. With too few of them, as much of its odd minutes as all the days' shapes bear out."""
    near = np.abs(_SHIFTS - shift) <= TOLERANCE + _STEP
    shifts, misfits = _SHIFTS[near], misfits[:, near]
    clear = misfits.min(axis=1) < _CLEAR_MISFIT**2
    if clear.sum() >= min(3, len(misfits)):
        return int(_STEP * round(np.median(shifts[misfits[clear].argmin(axis=1)]) / _STEP))
    whole_hour = HOUR * round(shift / HOUR)
    if abs(shift - whole_hour) >= TOLERANCE:
        return shift
    return int(np.median([whole_hour, shift, shifts[misfits.sum(axis=0).argmin()]]))


def _other_hemisphere(table: Table, site: Site, days: IntArray) -> str:
    """Refuse a record of both seasons. In a winter alone, a sensor that reads too high looks the same."""
    finding = f"its light fits latitude {-site.lat:g} and not {site.lat:g}; check --lat: south and west are negative"
    northern_summer = Sun.at(days * DAY).sin_declination > 0
    if min(northern_summer.sum(), (~northern_summer).sum()) >= 30:
        raise InputError(f"{table.name}: {finding}")
    return f"{finding}; if that is right, the sensor is tilted or reads too high"


def _scores(
    values: FloatArray, starts: IntArray, seconds: int, name: str, site: Site
) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
    """The days with sunshine in them; for each and each shift, its cost over the best, its excess light and its misfit.

    The first two are in hours × log ratio. The last is the share of its squares that no multiple of the sky explains.
    """
    days, which = np.unique(site.solar_day(starts + seconds // 2), return_inverse=True)
    # The sky is needed on a regular grid, but only around the days that have data.
    per_day = DAY // _STEP
    near = np.unique(np.unique(starts // DAY)[:, None] + np.array([-1, 0, 1]))
    grid = (near[:, None] * per_day + np.arange(per_day)).astype(np.int64).ravel()
    clear = mean_sky(site, grid * _STEP, seconds, USUAL_TURBIDITY)[f"{name}_clear"].to_numpy()
    cell = np.searchsorted(grid, (starts + _STEP // 2) // _STEP)
    brightest = np.quantile(values, 0.99)
    dimmest_weather = 0.1 if len(days) > 14 else 0.005
    if brightest > 0 and not dimmest_weather < brightest / clear.max().clip(1) < 1.6:  # in some other unit
        values = values / brightest * clear.max()
    light, sky = np.log(np.maximum(values, 0) + _DARK).astype(np.float32), np.log(clear + np.float32(_DARK))
    costs, glare, misfits = np.empty((3, len(days), len(_SHIFTS)))
    firsts = np.flatnonzero(np.diff(which, prepend=-1))
    squares = np.add.reduceat(values**2, firsts)
    for index, shift in enumerate(_SHIFTS):
        moved = cell - shift // _STEP
        excess, model = light - sky[moved], clear[moved]
        product, norm = np.add.reduceat(values * model, firsts), np.add.reduceat(model**2, firsts)
        misfits[:, index] = 1 - product**2 / np.maximum(norm * squares, 1e-9)
        costs[:, index] = np.add.reduceat(np.maximum(_BRIGHT_WEIGHT * excess, -excess), firsts)
        glare[:, index] = np.add.reduceat(np.maximum(excess - _ENHANCEMENT, 0), firsts)
    by_day = pd.Series(values).groupby(which)
    clear_noon = np.maximum(clear.reshape(-1, per_day).max(axis=1)[cell[firsts] // per_day], 100)
    peak, typical = (by_day.quantile(share).to_numpy() / clear_noon for share in (1, 0.9))
    lit = (peak > 0.1) & (typical < 1.6) & (by_day.max() > 2 * by_day.min()).to_numpy()
    weight = np.minimum(typical / 0.7, 1) ** 2  # an overcast day tells little
    costs = (costs - costs.min(axis=1, keepdims=True)) * weight[:, None]
    return days[lit], costs[lit] * seconds / HOUR, glare[lit] * seconds / HOUR, misfits[lit]


def _cheapest_path(costs: FloatArray, days: IntArray) -> IntArray:
    """Viterbi's algorithm, with one price for any change of shift, and a lower one across a week without data."""
    prices = np.where(np.diff(days, prepend=days[0]) > 7, _CHANGE_PRICE / 4, _CHANGE_PRICE)
    total = np.zeros(costs.shape[1])
    stays, best_before = np.empty(costs.shape, bool), np.empty(len(costs), int)
    for day, cost in enumerate(costs):
        best_before[day] = total.argmin()
        stays[day] = total <= total.min() + prices[day]
        total = np.minimum(total, total.min() + prices[day]) + cost
    path, state = np.empty(len(costs), int), int(total.argmin())
    for day in reversed(range(len(costs))):
        path[day] = state
        state = state if stays[day, state] else best_before[day]
    return path


def _steadied(path: IntArray, costs: FloatArray) -> IntArray:
    """One shift for each stretch whose changes are too small to be a clock's: seasons and shadows make those."""
    for first, last in pairwise(_changes(path, TOLERANCE)):
        path[first:last] = costs[first:last].sum(axis=0).argmin()
    return path


def _changes(path: IntArray, least: int) -> list[int]:
    """The path's two ends, and where its shift changes by `least` seconds or more."""
    return [0, *(np.flatnonzero(np.abs(np.diff(_SHIFTS[path])) >= least) + 1).tolist(), len(path)]


def _rounded(shift: int) -> int:
    """Minutes; within ten of a whole hour, that hour."""
    hours = round(shift / HOUR)
    return 60 * hours if hours and abs(shift - hours * HOUR) <= 10 * MINUTE else shift // MINUTE


def _describe(shift: int) -> str:
    minutes = abs(_rounded(shift))
    size = f"{minutes} min" if minutes % 60 else f"{minutes // 60} h"
    return f"solar noon is stamped about {size} {'late' if shift > 0 else 'early'}"


def advice(shift: int, table: Table) -> str:
    """The option that mends a shift of the whole record, counting the one that it was read with."""
    flag = table.options.flag
    minutes = parse_duration(table.options.shift or "0s", flag("shift")) / MINUTE - _rounded(shift)
    return f"; check {flag('tz')}, {flag('label')} and --lon, or give {flag('shift')}={minutes:g}min"
