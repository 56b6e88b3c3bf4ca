"""Find a cell's cloud-free samples by fitting the background and rejecting outliers in turn.

These are compiled loops without branches, which the processor runs on many samples at once. A sample is kept by
giving it the weight 1.
"""

from typing import Any

import numpy as np
from numba import njit

from ..arrays import FloatArray, IntArray

STATISTICS = ("clear_count", "clear_days", "residual", "albedo")

_MIN_COS_ZENITH = 0.12
_DARK_QUANTILE = 0.15
_START_BAND = 0.25
_BELOW, _ABOVE = 3.0, 2.0
"""Residuals kept, in standard deviations. Cloud is brighter than ground, so the band is tighter above."""
_MIN_DEVIATION = 0.02
"""Per cent: about one count of the instrument."""
_ROUNDS = 10
_FEW = 60
_TOP, _HALVINGS = np.float32(16), 14

_ZERO, _ONE = np.float32(0), np.float32(1)
_compiled = njit(cache=True, nogil=True, fastmath={"reassoc", "contract", "arcp", "nsz"}, error_model="numpy")


@_compiled
def fit_clear_samples(
    reflectance: FloatArray,
    cos_zenith: FloatArray,
    terms: FloatArray,
    day: IntArray,
    prior: FloatArray,
    ridge: FloatArray,
    least_scatter: float,
    fits: FloatArray,
) -> None:
    """Fill each place's row of `fits` with the coefficients of `terms`, and then the `STATISTICS`.

    Parameters
    ----------
    reflectance, cos_zenith : shaped (places, samples); `terms` is a stack of such arrays
    prior : the usual coefficients. Each place scales them to its own darkest samples
    ridge : how hard each coefficient is drawn to that scaled prior
    least_scatter : the band that is kept is never narrower than for this standard deviation [%], scaled likewise
    """
    count, _, size = terms.shape
    x, work = np.empty((count, size), np.float32), np.empty((5, size), np.float32)
    y, cz, kept, residual, scratch, usable = work[0], work[1], work[2], work[3], work[4], np.empty(size, np.uint32)
    for place in range(len(fits)):
        n = 0
        for i in range(size):
            y[n], cz[n], usable[n] = reflectance[place, i], cos_zenith[place, i], i
            n += (y[n] > 0) & (cz[n] > _MIN_COS_ZENITH)
        for term in range(count):
            packed, given = x[term], terms[term, place]
            for i in range(n):
                packed[i] = given[usable[i]]
        fit = fits[place]
        fit[:] = 0
        if n:
            fit[count + 2] = _fit(y[:n], x, kept[:n], residual[:n], scratch[:n], prior, ridge, least_scatter, fit)
            fit[count], fit[count + 1], fit[count + 3] = _describe(y[:n], cz[:n], kept[:n], day, usable)


@_compiled
def _fit(
    y: FloatArray,
    x: FloatArray,
    kept: FloatArray,
    residual: FloatArray,
    scratch: FloatArray,
    prior: FloatArray,
    ridge: FloatArray,
    least_scatter: float,
    fit: FloatArray,
) -> float:
    """Returns the robust standard deviation of the samples kept."""
    _curve(x, prior, scratch)
    for i in range(len(y)):
        scratch[i] = y[i] / max(scratch[i], np.float32(0.5))
    scale = _quantile(scratch, _DARK_QUANTILE * len(y))
    count = _keep(scratch, np.float32((1 - _START_BAND) * scale), np.float32((1 + _START_BAND) * scale), kept)[0]
    for term in range(len(x)):
        fit[term] = scale * prior[term]
    _residuals(y, x, fit, residual)
    deviation: Any = 0.0
    for _ in range(_ROUNDS):
        _improve(residual, x, kept, scale, prior, ridge, fit, scratch)
        _residuals(y, x, fit, residual)
        for i in range(len(y)):
            scratch[i] = abs(residual[i]) if kept[i] else _TOP
        # The coefficients hug a few samples too closely; without this allowance the set can shrink round after round.
        freedom = np.sqrt(count / max(count - len(x), 1))
        deviation = np.float32(max(1.48 * freedom * _median(scratch, count), _MIN_DEVIATION))
        width = max(deviation, least_scatter * scale)
        count, changed = _keep(residual, np.float32(-_BELOW * width), np.float32(_ABOVE * width), kept)
        if not changed:
            break
    return deviation


@_compiled
def _curve(x: FloatArray, coefficients: FloatArray, out: FloatArray) -> None:
    out[:] = 0
    for term in range(len(x)):
        values, weight = x[term], coefficients[term]
        for i in range(len(out)):
            out[i] += weight * values[i]


@_compiled
def _residuals(y: FloatArray, x: FloatArray, fit: FloatArray, out: FloatArray) -> None:
    _curve(x, fit, out)
    for i in range(len(y)):
        out[i] = y[i] - out[i]


@_compiled
def _keep(values: FloatArray, low: np.float32, high: np.float32, kept: FloatArray) -> tuple[float, bool]:
    """Keep the values inside a band. Returns how many they are, and whether the set has changed."""
    count = changes = _ZERO
    for i in range(len(values)):
        inside = _ONE if (values[i] > low) & (values[i] < high) else _ZERO
        changes += _ONE if inside != kept[i] else _ZERO
        count += inside
        kept[i] = inside
    return float(count), bool(changes)


@_compiled
def _median(values: FloatArray, count: float) -> float:
    """Of the `count` least values. Among many, the two middle ones are too close to be worth a second search."""
    lower = _quantile(values, count / 2)
    return (lower + _quantile(values, (count + 1) / 2)) / 2 if count < _FEW else lower


@_compiled
def _quantile(values: FloatArray, rank: float) -> float:
    """The value that has `rank` others under it, found between 0 and `_TOP` by halving; sorting is far slower."""
    low, step, wanted = _ZERO, _TOP, np.float32(rank)
    for _ in range(_HALVINGS):
        step *= np.float32(0.5)
        bound, under = low + step, _ZERO
        for i in range(len(values)):
            under += _ONE if values[i] < bound else _ZERO
        if under < wanted:
            low = bound
    return float(low + step / 2)


@_compiled
def _improve(
    residual: FloatArray,
    x: FloatArray,
    kept: FloatArray,
    scale: float,
    prior: FloatArray,
    ridge: FloatArray,
    fit: FloatArray,
    weighted: FloatArray,
) -> None:
    """Solve (XᵀX + R) p = Xᵀy + R scale · prior, as a step from the present fit: sums of residuals lose least."""
    count = len(x)
    system = np.empty((count, count + 1))
    for row in range(count):
        values = x[row]
        for i in range(len(kept)):
            weighted[i] = kept[i] * values[i]
        for column in range(row + 1):
            system[row, column] = system[column, row] = _dot(weighted, x[column])
        system[row, row] += ridge[row]
        system[row, count] = _dot(weighted, residual) + ridge[row] * (scale * prior[row] - fit[row])
    for pivot in range(count):  # the matrix is positive definite, so elimination needs no exchange of rows
        for row in range(count):
            factor = system[row, pivot] / system[pivot, pivot] * (row != pivot)
            for column in range(count + 1):
                system[row, column] -= factor * system[pivot, column]
    for row in range(count):
        fit[row] += system[row, count] / system[row, row]


@_compiled
def _dot(one: FloatArray, other: FloatArray) -> float:
    total = _ZERO
    for i in range(len(one)):
        total += one[i] * other[i]
    return float(total)


@_compiled
def _describe(
    y: FloatArray, cos_zenith: FloatArray, kept: FloatArray, day: IntArray, sample: IntArray
) -> tuple[float, int, float]:
    """How many samples were kept, on how many days, and their planetary reflectance."""
    days, last_day = 0, -1
    for i in range(len(y)):
        latest = max(last_day, day[sample[i]] if kept[i] else -1)
        days, last_day = days + (latest > last_day), latest
    return _dot(kept, kept), days, float(np.float32(_dot(kept, y)) / np.float32(_dot(kept, cos_zenith)))
