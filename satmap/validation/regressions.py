"""Least squares for each model. The thesis's are linear, but for CIM's saturation, which is scanned.

The ground gives a sample's mean irradiance, so a term is worked out at each step and then averaged.
Each function here does that once, and returns a solver that takes the samples' weights; zero holds a sample out.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TypeVar

import numpy as np
from scipy.optimize import least_squares

from ..arrays import FloatArray
from ..errors import InputError
from ..models import allsky
from ..models.coefficients import (
    BdJptCoefficients,
    BeamCoefficients,
    CimCoefficients,
    JptCoefficients,
    TwoSkyCoefficients,
)
from ..sun import SOLAR_CONSTANT
from .samples import Samples

SATURATIONS = {"ghi": range(50, 121), "dni": range(30, 91)}
"""The values of ρ_max tried [%]."""

_MIN_CLOUD_SPREAD = 0.05
"""The least standard deviation of 1 − η that tells a from b."""
_PRIOR_SAMPLES = 0.1
"""Each band of BD-JPT leans on the one-band fit as on this many samples, which a band with none falls back on."""
_PRIOR_WIDTH = 0.2
"""A two-sky coefficient is expected within this share of its range of where it starts. That holds those which a short
record, or daily totals, cannot tell apart."""

TwoSkySet = TypeVar("TwoSkySet", TwoSkyCoefficients, BeamCoefficients)


def two_sky_solver(
    predict: Callable[[TwoSkySet], FloatArray],
    measured: FloatArray,
    weight: FloatArray,
    start: TwoSkySet,
    held: Collection[str] = (),
) -> Callable[[FloatArray], TwoSkySet]:
    """All but the `held` coefficients of a set, of which `predict` gives each sample's value.

    The model is not linear. It is fitted once with `weight`, and other weights take one Gauss-Newton step from there.
    """
    names = [name for name in start.RANGES if name not in held]
    (low, high), first = np.array([start.RANGES[name] for name in names]).T, np.array([vars(start)[n] for n in names])

    def named(values: FloatArray | list[float]) -> TwoSkySet:
        return replace(start, **dict(zip(names, np.clip(values, low, high).tolist(), strict=True)))

    scale, root = weight.mean(), np.sqrt(weight / weight.mean())
    pull = np.sqrt(np.mean((root * (predict(start) - measured)) ** 2)) / (_PRIOR_WIDTH * (high - low))

    def residuals(values: FloatArray) -> FloatArray:
        return np.concatenate([root * (predict(named(values)) - measured), pull * (values - first)])

    best = least_squares(residuals, first, bounds=(low, high), x_scale=high - low, ftol=1e-6)
    free = best.active_mask == 0

    def solve(other: FloatArray) -> TwoSkySet:
        change = np.concatenate([np.sqrt(other / scale) / np.maximum(root, 1e-12), np.ones(len(names))])
        step = np.linalg.lstsq(change[:, None] * best.jac * free, change * best.fun)[0]
        return named(_rounded(best.x - step))

    return solve


def cim_solver(
    samples: Samples, variable: str, start: CimCoefficients, source: str, *, scan: bool
) -> Callable[[FloatArray], CimCoefficients]:
    """a, b and, with `scan`, ρ_max.

    This is the regression of the clear-sky index with each sample weighted by its clear sky. Those weights make the
    fitted energy equal the measured one; with none, the dim hours of low sun would set the line.
    """
    now, y = samples.now, samples.measured
    opening, clear = (allsky.ghi_opening, now.ghi_clear) if variable == "ghi" else (allsky.dni_opening, now.dni_clear)
    forms = [replace(start, saturation=s) for s in (SATURATIONS[variable] if scan else [start.saturation])]
    whole = samples.mean(clear)
    opened = np.array([samples.mean(clear * opening(now, form)) for form in forms])
    squared, while_lit = opened**2, whole / samples.mean(np.ones_like(clear))
    check_variety(samples.mean(clear * opening(now, start)) / whole)

    def solve(weight: FloatArray) -> CimCoefficients:
        weight = weight / while_lit
        across, ones = opened @ (weight * whole), np.ones(len(forms))
        normal = np.array([[squared @ weight, across], [across, ones * (weight @ whole**2)]]).transpose(2, 0, 1)
        moments = np.stack([opened @ (weight * y), ones * (weight @ (whole * y))], axis=1)
        solutions = np.linalg.solve(normal, moments[..., None])[..., 0]
        best = int((solutions * moments).sum(axis=1).argmax())
        a, b = _rounded(solutions[best])
        return replace(forms[best], a=a, b=b, source=source)

    return solve


def check_variety(index: FloatArray) -> None:
    """Refuse samples whose clear-sky `index` hardly varies."""
    if np.std(index) < _MIN_CLOUD_SPREAD:
        raise InputError("the sky is much the same in all the samples")


def jpt_solver(samples: Samples, cloud: FloatArray, source: str) -> Callable[[FloatArray], JptCoefficients]:
    """a to d of JPT or JPT-v2, as `cloud` is the one's term or the other's."""
    design = np.column_stack([samples.mean(term) for term in _jpt_terms(samples, cloud)])
    return lambda weight: _jpt(np.linalg.solve(*_normal(design, samples.measured, weight)), source)


def bd_jpt_solver(samples: Samples, start: BdJptCoefficients, source: str) -> Callable[[FloatArray], BdJptCoefficients]:
    """The three sets at once, since an hour's steps can fall in different bands. The limits are those of `start`."""
    terms, band = _jpt_terms(samples, allsky.squared_excess(samples.now)), allsky.brightness_band(samples.now, start)
    design = np.column_stack([samples.mean(term * (band == number)) for number in range(3) for term in terms])
    unbanded = design.reshape(-1, 3, 4).sum(axis=1)

    def solve(weight: FloatArray) -> BdJptCoefficients:
        normal, moments = _normal(design, samples.measured, weight)
        one_normal, one_moments = _normal(unbanded, samples.measured, weight)
        lean = _PRIOR_SAMPLES / np.count_nonzero(weight)
        normal, moments = normal + lean * np.kron(np.eye(3), one_normal), moments + lean * np.tile(one_moments, 3)
        clear, partly, overcast = (_jpt(row, source) for row in np.linalg.solve(normal, moments).reshape(3, 4))
        return replace(start, clear=clear, partly_cloudy=partly, overcast=overcast)

    return solve


def _jpt_terms(samples: Samples, cloud: FloatArray) -> list[FloatArray]:
    cz = samples.now.cos_zenith
    top = SOLAR_CONSTANT * samples.now.distance_factor * cz
    return [top, top * cz, top * cz * cz, cloud]


def _normal(design: FloatArray, measured: FloatArray, weight: FloatArray) -> tuple[FloatArray, FloatArray]:
    weighted = design.T * weight
    return weighted @ design, weighted @ measured


def _jpt(solution: FloatArray, source: str) -> JptCoefficients:
    a, b, c, d = _rounded(solution)
    return JptCoefficients(a, b, c, d, source)


def _rounded(solution: FloatArray) -> list[float]:
    return [float(f"{value:.4g}") for value in solution]
