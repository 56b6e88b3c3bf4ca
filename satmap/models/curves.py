"""The curves that a cell's cloud-free reflectance factor can follow. Each is a weighted sum of terms."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import FloatArray

_HOT_SPOT_WIDTH = 0.35
"""The sine of half the phase angle at which the hot spot has half its height."""
_STEEPEST_VIEW = 0.2
"""Cosine of the satellite's zenith angle. Beyond it the air's path stops growing as a flat Earth's would."""


@dataclass(frozen=True)
class Geometry:
    """The Sun and the satellite as seen from the ground, in arrays that broadcast together."""

    sun: tuple[FloatArray, FloatArray, FloatArray]
    """East, north and up parts of its unit vector."""
    satellite: tuple[FloatArray, FloatArray, FloatArray]
    """East and north parts of its unit bearing, and its zenith angle [°]."""
    season: FloatArray
    """The time within the fit's window, from −1 to 1."""

    @cached_property
    def tarpley_terms(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        return geometry_terms(self.sun, *self.satellite[:2])


@dataclass(frozen=True)
class Curve:
    names: tuple[str, ...]
    """Of the coefficients, in a store too."""
    terms: Callable[[Geometry], tuple[FloatArray | float, ...]]
    prior: tuple[float, ...]
    """The coefficients of grassland. Only their shape is used: each cell scales it."""
    ridge: tuple[float, ...]
    least_scatter: float = 0.0

    def at(self, coefficients: FloatArray, geometry: Geometry) -> FloatArray:
        """The reflectance factor [%]."""
        total = np.zeros(geometry.sun[2].shape, np.float32)
        for weight, term in zip(coefficients, self.terms(geometry), strict=True):
            total += weight * term
        return total


def geometry_terms(
    sun: tuple[FloatArray, FloatArray, FloatArray], toward_east: FloatArray, toward_north: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """cos θz, sin θz cos γ and sin θz cos² γ, from the Sun's direction and the satellite's bearing."""
    east, north, up = sun
    along = east * toward_east + north * toward_north
    return up, along, along * along / np.sqrt(east * east + north * north + np.float32(1e-12))


def _surface_terms(geometry: Geometry) -> tuple[FloatArray, ...]:
    cz, along, along_squared = geometry.tarpley_terms
    view = np.radians(geometry.satellite[2]).astype(np.float32)
    cos_phase = along * np.sin(view) + cz * np.cos(view)
    cz = np.maximum(cz, 0)
    # Seen from the Sun's side, rough ground hides its own shadows.
    hot_spot = cz / (1 + np.sqrt(np.maximum(1 - cos_phase, 0) / (2 * _HOT_SPOT_WIDTH**2)))
    # The air scatters by Rayleigh's phase function, along a path that grows with the slant of the view.
    haze = (1 + cos_phase * cos_phase) / np.maximum(np.cos(view), _STEEPEST_VIEW) * cz / (cz + 0.1)
    return cz, hot_spot, haze, along_squared, cz * geometry.season


TARPLEY = Curve(
    ("a", "b", "c", "d"), lambda geometry: (1.0, *geometry.tarpley_terms), (0.68, 10.08, 0.81, 2.05), (1, 1, 1, 1)
)
"""A + B cos θz + C sin θz cos γ + D sin θz cos² γ: Tarpley (1979), as in Laguarda (2021), equation 3.1. The prior is
the mean of its ten Pampa sites (tables 3.4 and 3.5)."""

SURFACE = Curve(
    ("matte", "hot_spot", "haze", "azimuthal", "trend"), _surface_terms, (4, 10, 1, 0, 0), (0.1, 0.1, 1, 1, 1), 0.45
)
"""The two-sky model's: matte ground, its hot spot, the air, Tarpley's last term, and soil that wets, dries or greens.

Its band of clear samples stays about a twentieth of the ground's brightness wide. A narrower one can close on the few
hours at which the prior's shape happens to fit, and take the rest of a clear day for cloud.
"""
