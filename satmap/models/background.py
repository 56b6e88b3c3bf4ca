"""Fit each cell's cloud-free reflectance factor, month by month. The thesis gives no thresholds; these are satmap's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numba import njit

from ..arrays import BoolArray, FloatArray, IntArray
from ..sun import Sun
from ..times import DAY, MINUTE, month_start
from .clear_samples import STATISTICS, fit_clear_samples
from .curves import SURFACE, TARPLEY, Curve, Geometry
from .quality import Quality
from .scene import Places, Scans, Timeline, View, blocks
from .snow import snow_cover

HALF_WINDOW = 30 * DAY
MIN_CLEAR_SAMPLES = 12
MIN_CLEAR_DAYS = 2
BRIGHT_ALBEDO = 40.0

_STRONG_CLEAR_SAMPLES = 60
_STRONG_CLEAR_DAYS = 7
_STRONG_RESIDUAL = 2.5
_SPACING = 30 * MINUTE
"""Scans closer together than this show the same sky, and add cost to the fit but no knowledge."""


@dataclass(frozen=True)
class Background:
    """One month's fit, with a value for each place. The coefficients are NaN where too few samples were clear."""

    month: int
    view: View
    coefficients: dict[Curve, FloatArray]
    """Each shaped (terms, places) [%]. The statistics are those of the last curve."""
    clear_count: IntArray
    clear_days: IntArray
    residual: FloatArray
    """Robust standard deviation of the clear samples about the fit [%]."""
    albedo: FloatArray
    """Mean planetary reflectance of the clear samples [%]."""

    @classmethod
    def from_variables(
        cls, month: int, view: View, curves: Sequence[Curve], variables: dict[str, np.ndarray]
    ) -> "Background":
        coefficients = {curve: np.array([variables[name] for name in curve.names]) for curve in curves}
        return cls(month, view, coefficients, *(variables[name] for name in STATISTICS))

    def variables(self) -> dict[str, np.ndarray]:
        """The arrays under the names that a store gives them."""
        rows = (zip(curve.names, values, strict=True) for curve, values in self.coefficients.items())
        return {name: row for named in rows for name, row in named} | {name: vars(self)[name] for name in STATISTICS}

    @property
    def fitted(self) -> BoolArray:
        return np.isfinite(np.sum([values[0] for values in self.coefficients.values()], axis=0))

    @property
    def weak(self) -> BoolArray:
        few = (self.clear_count < _STRONG_CLEAR_SAMPLES) | (self.clear_days < _STRONG_CLEAR_DAYS)
        return few | (self.residual > _STRONG_RESIDUAL)


def curves_for(two_sky: bool) -> tuple[Curve, ...]:
    """The thesis's models keep its curve beside the two-sky model, which has its own."""
    return (TARPLEY, SURFACE) if two_sky else (TARPLEY,)


def fit_window(month: int) -> tuple[int, int]:
    """The whole days whose scans a month's background is fitted on."""
    middle = (month_start(month) + month_start(month + 1)) // (2 * DAY) * DAY
    return middle - HALF_WINDOW, middle + HALF_WINDOW


def is_provisional(month: int, last_scan: int) -> bool:
    """Whether a record ends before the month's window does."""
    return last_scan < fit_window(month)[1]


def month_view(timeline: Timeline, month: int) -> View:
    """The view that a month is fitted for: that of most of its scans."""
    return timeline[timeline.between(month_start(month), month_start(month + 1))].views()[0]


def lenders(month: int) -> tuple[int, int, int]:
    """The months whose backgrounds can serve a month, in order of choice."""
    return month, month - 1, month + 1


def season(seconds: IntArray, window_start: IntArray | int) -> FloatArray:
    """The day within a fit's window, from −1 to 1. A trend is not carried past it."""
    return np.clip((seconds // DAY * DAY + DAY / 2 - window_start) / HALF_WINDOW - 1, -1, 1).astype(np.float32)


def fit_background(scans: Scans, month: int, view: View, places: Places, curves: Sequence[Curve]) -> Background:
    """Fit every place on those of the scans that were taken from `view`. A place gets all the curves or none.

    The two-sky model's background is that of bare ground. Where snow leaves too little of it in sight, it is the prior.
    """
    scans = scans[scans.timeline.seen_from(view)]
    count = len(places)
    snowy = np.zeros(count, bool)
    if SURFACE in curves and (cover := snow_cover(scans, places)):
        snow = cover.quality == int(Quality.SNOW)
        snowy, bare = snow.any(axis=0), np.where(snow.reshape(scans.offset.shape), np.nan, scans.reflectance)
        scans = replace(scans, reflectance=bare)
    starts, reflectance, delay = _one_per_half_hour(scans, count)
    sun, day, when = Sun.at(starts), (starts // DAY).astype(np.int32), season(starts, fit_window(month)[0])
    east, north, zenith = (part[:, None] for part in view.direction(places.lat, places.lon))
    fits = {curve: np.empty((count, len(curve.names) + len(STATISTICS)), np.float32) for curve in curves}
    for part in blocks(count, len(starts)):
        # Copying the columns out first lets the transpose run in the cache.
        samples, late = reflectance[:, part].copy().T.copy(), delay[:, part].copy().T.copy()
        direction = sun.direction(places.lat[part, None], places.lon[part, None], late)
        geometry = Geometry(direction, (east[part], north[part], zenith[part]), when)
        for curve, fit in fits.items():
            terms = np.stack(np.broadcast_arrays(*curve.terms(geometry)), dtype=np.float32)
            prior, ridge = np.array([curve.prior, curve.ridge], np.float32)
            fit_clear_samples(samples, direction[2], terms, day, prior, ridge, curve.least_scatter, fit[part])
    coefficients = {curve: fit.T[: len(curve.names)].copy() for curve, fit in fits.items()}
    statistics = np.array([fit.T[-len(STATISTICS) :] for fit in fits.values()])
    too_few = ((statistics[:, 0] < MIN_CLEAR_SAMPLES) | (statistics[:, 1] < MIN_CLEAR_DAYS)).any(axis=0)
    kept, days, residual, albedo = statistics[-1]
    for values in (*coefficients.values(), residual, albedo):
        values[..., too_few] = np.nan
    for curve, values in coefficients.items():
        values[:, too_few & snowy] = np.array(curve.prior)[:, None]
    return Background(month, view, coefficients, kept.astype(np.int32), days.astype(np.int32), residual, albedo)


def _one_per_half_hour(scans: Scans, places: int) -> tuple[IntArray, FloatArray, IntArray]:
    """The half-hours' starts, then each place's first sample in each and its delay, shaped (half-hours, places)."""
    seconds = scans.timeline.seconds
    reflectance, offset = scans.reflectance.reshape(-1, places), scans.offset.reshape(-1, places)
    first, last = ((seconds + bound) // _SPACING for bound in (offset.min(axis=1), offset.max(axis=1)))
    touched = first[:, None] + np.arange((last - first).max(initial=0) + 1)
    scan, nth = np.nonzero(touched <= last[:, None])
    starts, row = np.unique(touched[scan, nth] * _SPACING, return_inverse=True)
    picked = np.full((len(starts), places), np.nan, np.float32)
    delay = np.zeros(picked.shape, np.int16)
    _pick_first(reflectance, offset, scan, row, (seconds[scan] - starts[row]).astype(np.int32), picked, delay)
    return starts, picked, delay


@njit(cache=True, nogil=True)
def _pick_first(
    reflectance: FloatArray,
    offset: IntArray,
    scans: IntArray,
    rows: IntArray,
    ahead: IntArray,
    picked: FloatArray,
    delay: IntArray,
) -> None:
    for pair in range(len(scans)):
        image, late, values, delays = (
            reflectance[scans[pair]],
            offset[scans[pair]],
            picked[rows[pair]],
            delay[rows[pair]],
        )
        lead = ahead[pair]
        for place in range(len(image)):
            into = np.int32(lead + late[place])
            take = (values[place] != values[place]) & (into >= 0) & (into < _SPACING)
            values[place] = image[place] if take else values[place]
            delays[place] = np.int16(into) if take else delays[place]
