"""satmap's default model: each instant is a blend of the clear sky and a cloudy one.

docs/method.md gives the reasons and docs/accuracy.md the evidence.
"""

import numpy as np

from ..arrays import FloatArray
from ..sun import SOLAR_CONSTANT
from .coefficients import BeamCoefficients, TwoSkyCoefficients
from .conditions import LOWEST_SUN, Components, Conditions, closed

_NOISE, _GROUND_DOUBT = 0.6, 0.17
"""How far clear ground strays from its background: points of reflectance factor, and a share of its own."""
_SPREAD_WEIGHT = 2.0
_MIN_CONTRAST = 10.0
"""Per cent, for ground that is nearly as bright as cloud."""
_BEND = 0.2
"""The range of the cloud index over which thick cloud's light levels off."""
_MAX_ENHANCEMENT = 1.06
"""Of the cloudy sky over the clear one, so that smoke or dust in the atmosphere dims both."""
_BROKEN = 0.15
"""The standard deviation of the clear-sky index at which a sky counts as half broken."""


def two_sky(now: Conditions, c: TwoSkyCoefficients, beam: BeamCoefficients) -> Components:
    """GHI, DNI and DHI [W/m²]. A steady pixel as dark as its background gives the clear sky."""
    ghi, over_bare_ground, variability = global_irradiance(now, c)
    # What snow sends back to the cloud comes down again as diffuse light, and says nothing of the beam.
    index = over_bare_ground / np.maximum(c.clear * now.ghi_clear, 1e-6)
    return closed(ghi, now.dni_clear * beam_index(index, variability, beam), now.cos_zenith)


def global_irradiance(now: Conditions, c: TwoSkyCoefficients) -> tuple[FloatArray, FloatArray, FloatArray]:
    """GHI [W/m²], the same with no snow, and the standard deviation that passing cloud gives its clear-sky index."""
    assert now.ground is not None and now.excess is not None and now.spread is not None
    excess, cz = np.maximum(now.excess, 0), now.cos_zenith
    imaged = np.maximum(cz, LOWEST_SUN)
    cloudy = cloud_presence(excess, now.spread, now.ground, imaged)
    # Under a low sun, cloud tops shade each other, and the same cloud looks less bright.
    contrast = np.maximum(c.saturation * imaged**c.sun_exponent - now.ground, _MIN_CONTRAST)
    clear = c.clear * now.ghi_clear
    # Cloud comes with moist air, and absorbs what a dry or high clear sky would let through: its sky is its own.
    thinnest = c.transmittance * SOLAR_CONSTANT * now.distance_factor * cz ** (1 + c.slant_exponent)
    under_cloud = np.minimum(thinnest, _MAX_ENHANCEMENT * clear) * cloud_transmittance(excess / contrast, c.floor)
    ghi = over_bare_ground = clear + cloudy * (under_cloud - clear)
    if np.any(now.snow):
        ghi = clear + cloudy * (under_cloud * snow_gain(excess / contrast, now.snow) - clear)
    return ghi, over_bare_ground, cloudy * now.spread / contrast


def cloud_presence(excess: FloatArray, spread: FloatArray, ground: FloatArray, cos_zenith: FloatArray) -> FloatArray:
    """From 0 for a clear sky to 1 for one with cloud, which is brighter than the ground or changes in time.

    Parameters
    ----------
    excess, spread : planetary reflectance above the ground's, and its standard deviation within the hour [%]
    ground : planetary reflectance without cloud [%]
    """
    evidence = (excess + _SPREAD_WEIGHT * spread) / (_NOISE / cos_zenith + _GROUND_DOUBT * ground)
    odds = evidence * evidence * evidence
    return odds / (1 + odds)


def cloud_transmittance(cloud_index: FloatArray, floor: float) -> FloatArray:
    """1 − η, bent towards `floor`: a thick cloud's brightness saturates long before its light is gone."""
    opening = 1 - cloud_index
    bent = (opening + np.sqrt(opening * opening + _BEND**2)) / (1 + (1 + _BEND**2) ** 0.5)
    return floor + (1 - floor) * bent


def snow_gain(cloud_index: FloatArray, snow: FloatArray | float) -> FloatArray:
    """The sum of the reflections between the cloud's base and ground that is `snow` per cent brighter than usual."""
    return 1 / (1 - np.minimum(cloud_index, 1) * snow / 100)


def beam_index(index: FloatArray, variability: FloatArray, c: BeamCoefficients) -> FloatArray:
    """DNI over the clear sky's, from the same ratio for GHI and its standard deviation within the hour.

    An even layer takes the beam long before it takes much light. Broken cloud takes both at once, some of the time.
    """
    index, variance = np.minimum(index, 1), variability * variability
    layer, gaps = index**c.layer_exponent, c.broken_share * index**c.broken_exponent
    return c.clear * (layer + variance / (variance + _BROKEN**2) * (gaps - layer))
