"""The thesis's models of GHI, DNI and DHI, and the choice of a model by its name."""

from collections.abc import Callable

import numpy as np

from ..arrays import FloatArray, IntArray
from ..sun import SOLAR_CONSTANT
from .coefficients import BdJptCoefficients, CimCoefficients, Coefficients, JptCoefficients
from .conditions import LOWEST_SUN, Components, Conditions, closed
from .diffuse import dni_from_ghi, limit_twilight_beam
from .two_sky import two_sky

_BAND_SATURATION = 80.0
"""ρ_max of the cloud index that chooses BD-JPT's band [%]."""


def cloud_index(
    reflectance: FloatArray,
    background: FloatArray,
    *,
    saturation: FloatArray | float,
    min_index: float = -0.05,
    min_contrast: float = 10.0,
) -> FloatArray:
    """Place a planetary reflectance between clear ground (0) and full cloud (1).

    Parameters
    ----------
    reflectance, background : planetary reflectance seen, and expected without cloud [%]
    saturation : planetary reflectance of full cloud [%]
    min_contrast : least denominator [%], for ground that is nearly as bright as cloud

    References
    ----------
    Laguarda (2021), equation 6.3.
    """
    return np.clip((reflectance - background) / np.maximum(saturation - background, min_contrast), min_index, 1.05)


def ghi_opening(now: Conditions, c: CimCoefficients) -> FloatArray:
    """1 − η, in which the clear-sky index of GHI is linear."""
    saturation: FloatArray | float = c.saturation
    if c.sun_exponent:
        saturation = saturation * np.maximum(now.cos_zenith, LOWEST_SUN) ** c.sun_exponent
    return 1 - cloud_index(now.reflectance, now.background, saturation=saturation, min_index=c.min_index)


def dni_opening(now: Conditions, c: CimCoefficients) -> FloatArray:
    """(1 − η)², in which the clear-sky index of DNI is linear. It stops at η = 1, past which it would rise again."""
    return np.square(np.maximum(ghi_opening(now, c), 0))


def cim(now: Conditions, coefficients: Coefficients) -> Components:
    """The cloud-index model.

    References
    ----------
    Laguarda (2021), equations 6.1 to 6.3 and 6.7.
    """
    g, n = coefficients.cim_ghi, coefficients.cim_dni
    ghi = now.ghi_clear * np.maximum(g.a * ghi_opening(now, g) + g.b, 0)
    dni = now.dni_clear * np.maximum(n.a * dni_opening(now, n) + n.b, 0)
    return closed(ghi, dni, now.cos_zenith)


def cloud_index_model(now: Conditions, coefficients: Coefficients) -> Components:
    """What ``ghi``, ``dni`` and ``dhi`` are: the two-sky model where the coefficients have it, or else CIM."""
    if coefficients.two_sky_ghi and coefficients.two_sky_dni:
        return two_sky(now, coefficients.two_sky_ghi, coefficients.two_sky_dni)
    return cim(now, coefficients)


def excess(now: Conditions) -> FloatArray:
    """F_R − F_Ro [%], the cloud term of JPT-v2."""
    return now.visible_sun * now.cos_zenith * (now.reflectance - now.background)


def squared_excess(now: Conditions) -> FloatArray:
    """F_R² − F_Ro² [%²], the cloud term of JPT and BD-JPT."""
    return excess(now) * now.cos_zenith * (now.reflectance + now.background)


def brightness_band(now: Conditions, c: BdJptCoefficients) -> IntArray:
    """0 for clear, 1 for partly cloudy and 2 for overcast."""
    index = cloud_index(now.reflectance, now.background, saturation=_BAND_SATURATION)
    return (index >= c.clear_below).astype(np.int8) + (index >= c.overcast_from)


def jpt_v2(now: Conditions, coefficients: Coefficients) -> Components:
    """JPT-v2 for GHI, split by RA2s.

    References
    ----------
    Laguarda (2021), equation 2.59.
    """
    return _split(now, _jpt_ghi(now, coefficients.jpt_v2, excess(now)))


def jpt(now: Conditions, coefficients: Coefficients) -> Components:
    """The model of Justus, Paris and Tarpley for GHI, split by RA2s.

    References
    ----------
    Justus, Paris and Tarpley (1986), as given by Laguarda (2021), equation 2.57.
    """
    return _split(now, _jpt_ghi(now, coefficients.jpt, squared_excess(now)))


def bd_jpt(now: Conditions, coefficients: Coefficients) -> Components:
    """Brightness-dependent JPT for GHI: one set of coefficients for each band. Split by RA2s."""
    cloud = squared_excess(now)
    by_band = [_jpt_ghi(now, band, cloud) for band in coefficients.bd_jpt.bands]
    return _split(now, np.choose(brightness_band(now, coefficients.bd_jpt), by_band))


def _jpt_ghi(now: Conditions, c: JptCoefficients, cloud: FloatArray) -> FloatArray:
    cz = now.cos_zenith
    return np.maximum(SOLAR_CONSTANT * now.distance_factor * cz * (c.a + cz * (c.b + c.c * cz)) + c.d * cloud, 0)


def _split(now: Conditions, ghi: FloatArray) -> Components:
    dni = dni_from_ghi(ghi, now.cos_zenith, now.distance_factor)
    dni = limit_twilight_beam(dni, ghi, now.cos_zenith, now.ghi_clear, now.dni_clear)
    return Components(ghi, dni, ghi - dni * now.cos_zenith)


MODELS: dict[str, Callable[[Conditions, Coefficients], Components]] = {
    "cim": cloud_index_model,
    "jpt-v2": jpt_v2,
    "jpt": jpt,
    "bd-jpt": bd_jpt,
}
