"""Ineichen's two broadband clear skies, which pvlib computes, and the Linke turbidity of a known atmosphere."""

import numpy as np

from ..arrays import FloatArray
from ..sun import SOLAR_CONSTANT, air_mass
from .esra import relative_pressure

MAX_SOLIS_AOD700 = 0.8
"""SOLIS was fitted up to 0.45. It extends smoothly to here; beyond, its beam rises again under a low sun."""


def kip(
    cos_zenith: FloatArray, distance_factor: FloatArray | float, turbidity: FloatArray, altitude: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Clear-sky GHI and DNI [W/m²], zero at night, from Linke turbidity and altitude [m].

    References
    ----------
    Ineichen and Perez (2002), Solar Energy 73, 151.
    """
    from pvlib.clearsky import ineichen

    cz = np.clip(cos_zenith, 1e-4, 1)
    m = air_mass(cz) * relative_pressure(altitude)
    top = SOLAR_CONSTANT * distance_factor * (cos_zenith > 0)
    sky = ineichen(np.degrees(np.arccos(cz)), m, turbidity, altitude, top)
    return sky["ghi"], sky["dni"]


def solis(
    cos_zenith: FloatArray,
    distance_factor: FloatArray | float,
    aod700: FloatArray,
    water: FloatArray,
    pressure: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """Clear-sky GHI and DNI [W/m²], zero at night, from aerosol depth at 700 nm, water [cm] and pressure [hPa].

    References
    ----------
    Ineichen (2008), Solar Energy 82, 758.
    """
    from pvlib.clearsky import simplified_solis

    elevation = np.degrees(np.arcsin(np.clip(cos_zenith, 1e-4, 1)))
    aod700, water, pressure = np.broadcast_arrays(np.minimum(aod700, MAX_SOLIS_AOD700), water, pressure)
    top = SOLAR_CONSTANT * distance_factor * (cos_zenith > 0)
    sky = simplified_solis(elevation, aod700, water, 100 * pressure, top)
    return sky["ghi"], sky["dni"]


def angstrom(depth: FloatArray, alpha: FloatArray, wavelength: float) -> FloatArray:
    """Aerosol optical depth at `wavelength` [µm] from that at 0.55 µm. At 1 µm it is Ångström's β."""
    return depth * (wavelength / 0.55) ** -alpha


def linke_turbidity(beta: FloatArray, water: FloatArray) -> FloatArray:
    """Linke turbidity, on its usual scale, from Ångström's β and precipitable water [cm].

    References
    ----------
    Remund et al. (2003), as given by Laguarda (2021), §2.4.
    """
    w = np.minimum(water, 6)  # the fit's water term peaks here
    return 1.8494 + w * (0.2425 - 0.0203 * w) + beta * (15.427 + w * (0.3153 - 0.0254 * w))


def ineichen_turbidity(aod550: FloatArray, water: FloatArray, relative_pressure: FloatArray) -> FloatArray:
    """Linke turbidity, on its usual scale, from aerosol depth, precipitable water [cm] and pressure over sea level's.

    References
    ----------
    Ineichen (2008), as given by Laguarda (2021), equation 2.34.
    """
    x = 1 / relative_pressure
    w = np.maximum(water, 0.2)  # the logarithm has no floor
    return 3.91 * aod550 * np.exp(0.689 * x) + 0.376 * np.log(w) + 2 + x * (0.54 + x * (-0.5 + 0.16 * x))
