"""Split GHI into beam and diffuse with the RA2s diffuse fraction."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray
from ..sun import SOLAR_CONSTANT, air_mass

_LOWEST_FITTED_SUN = math.sin(math.radians(7))


@dataclass(frozen=True)
class Ra2sCoefficients:
    a0: float
    a1: float
    a2: float
    a3: float
    a4: float
    source: str
    clearness_squared: float = 0.0
    air_mass_squared: float = 0.0
    """With these two, it is the model's form of seven coefficients."""


RA2S_URUGUAY = Ra2sCoefficients(0.97, 1.11, 3.38, -5.84, -0.13, "Laguarda (2021), equation 6.5, fitted in Uruguay")


def diffuse_fraction(
    clearness_index: FloatArray, air_mass: FloatArray, coefficients: Ra2sCoefficients = RA2S_URUGUAY
) -> FloatArray:
    """DHI / GHI.

    References
    ----------
    Ruiz-Arias et al. (2010), as given by Laguarda (2021), equations 6.4 and 6.5. The thesis prints a1 as negative
    and also subtracts it; only one of the two signs gives a fraction that falls as the sky clears.
    """
    c = coefficients
    exponent = c.a2 + (c.a3 + c.clearness_squared * clearness_index) * clearness_index
    exponent = exponent + (c.a4 + c.air_mass_squared * air_mass) * air_mass
    return np.clip(c.a0 - c.a1 * np.exp(-np.exp(np.minimum(exponent, 20))), 0, 1)


def dni_from_ghi(
    ghi: FloatArray,
    cos_zenith: FloatArray,
    distance_factor: FloatArray | float,
    *,
    min_cos_zenith: float = 0.02,
    coefficients: Ra2sCoefficients = RA2S_URUGUAY,
) -> FloatArray:
    """DNI [W/m²] by RA2s: zero with the sun under `min_cos_zenith`, and never above the extraterrestrial beam."""
    cz = np.maximum(cos_zenith, min_cos_zenith)
    extraterrestrial = SOLAR_CONSTANT * distance_factor
    fraction = diffuse_fraction(np.maximum(ghi, 0) / (extraterrestrial * cz), air_mass(cz), coefficients)
    return np.clip(ghi * (1 - fraction) / cz, 0, extraterrestrial) * (cos_zenith >= min_cos_zenith)


def limit_twilight_beam(
    dni: FloatArray, ghi: FloatArray, cos_zenith: FloatArray, ghi_clear: FloatArray, dni_clear: FloatArray
) -> FloatArray:
    """With the sun under 7°, give the beam no larger share of GHI than it has under a clear sky.

    Ground data that low is left out of fits such as RA2s, which there turns twilight into beam.
    """
    low = (cos_zenith <= _LOWEST_FITTED_SUN) & (dni > 0)
    if not low.any():
        return dni
    return np.where(low, np.minimum(dni, dni_clear * np.clip(ghi / np.maximum(ghi_clear, 1e-6), 0, 1)), dni)
