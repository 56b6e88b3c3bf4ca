"""Solar geometry, split into what depends on time alone and what depends on the place.

Declination, equation of time and distance come from pvlib's SPA once a day and are interpolated, which keeps the true
(unrefracted) zenith within 0.01° of SPA at a small fraction of its cost.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from .arrays import FloatArray, IntArray
from .pvlib_parts import spa
from .times import DAY, to_seconds

SOLAR_CONSTANT = 1367.0
"""W/m². The models' coefficients were fitted with this value."""

_RADIANS_PER_SECOND = 2 * np.pi / DAY
_TABLE_DAYS = 256
_DELTA_T = 67.0


@dataclass(frozen=True)
class Sun:
    """The terms that depend on time alone, as float32 arrays shaped like the times given."""

    sin_declination: FloatArray
    cos_declination: FloatArray
    greenwich_hour_angle: FloatArray
    distance_factor: FloatArray
    """Fn = (mean / actual Sun distance)²."""

    @classmethod
    def at(cls, seconds: IntArray) -> "Sun":
        """The Sun at instants in seconds since 1970. Shape them to broadcast against the places."""
        days = np.asarray(seconds) / DAY
        pages = range(int(days.min() // _TABLE_DAYS), int(days.max() // _TABLE_DAYS) + 1) if days.size else [0]
        nodes, *columns = np.concatenate([_daily_table(page) for page in pages], axis=1)
        declination, equation_of_time, factor = (np.interp(days, nodes, column) for column in columns)
        hour_angle = 2 * np.pi * (days % 1 - 0.5) + equation_of_time
        terms = np.sin(declination), np.cos(declination), hour_angle, factor
        return cls(*(np.asarray(term, np.float32) for term in terms))

    def __getitem__(self, rows: slice | IntArray) -> "Sun":
        return Sun(*(term[rows] for term in vars(self).values()))

    def cos_zenith(self, lat: FloatArray | float, lon: FloatArray | float) -> FloatArray:
        """Cosine of the true zenith angle at places in degrees; negative at night."""
        phi = _radians(lat)
        meridian = self.cos_declination * np.cos(self.greenwich_hour_angle + _radians(lon))
        return np.sin(phi) * self.sin_declination + np.cos(phi) * meridian

    def direction(
        self, lat: FloatArray | float, lon: FloatArray | float, delay: IntArray | float = 0.0
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """East, north and up parts of the unit vector to the Sun, `delay` seconds (under an hour) later."""
        phi = _radians(lat)
        hour_angle = self.greenwich_hour_angle + _radians(lon) + np.float32(_RADIANS_PER_SECOND) * delay
        meridian, sin_phi, cos_phi = self.cos_declination * np.cos(hour_angle), np.sin(phi), np.cos(phi)
        east = -self.cos_declination * np.sin(hour_angle)
        north = cos_phi * self.sin_declination - sin_phi * meridian
        up = sin_phi * self.sin_declination + cos_phi * meridian
        return east, north, up


def solar_geometry(times: pd.DatetimeIndex, lat: float, lon: float) -> pd.DataFrame:
    """The Sun from one site, at the instants given.

    Returns
    -------
    ``cos_zenith``, ``zenith`` and ``azimuth`` [°, clockwise from north], ``distance_factor``,
    and ``dni_extra`` [W/m²], which is 1367 Fn.
    """
    sun = Sun.at(to_seconds(times))
    east, north, up = (part.astype(float) for part in sun.direction(lat, lon))
    factor = sun.distance_factor.astype(float)
    columns = {
        "cos_zenith": up,
        "zenith": np.degrees(np.arctan2(np.hypot(east, north), up)),
        "azimuth": np.degrees(np.arctan2(east, north)) % 360,
        "distance_factor": factor,
        "dni_extra": SOLAR_CONSTANT * factor,
    }
    return pd.DataFrame(columns, index=times)


def air_mass(cos_zenith: FloatArray) -> FloatArray:
    """Relative optical air mass at sea level for the true zenith angle, sun above the horizon.

    References
    ----------
    Young (1994), Applied Optics 33, 1108.
    """
    cz = cos_zenith
    return ((1.002432 * cz + 0.148386) * cz + 0.0096467) / (((cz + 0.149864) * cz + 0.0102963) * cz + 0.000303978)


def modified_clearness_index(clearness_index: FloatArray, air_mass: FloatArray) -> FloatArray:
    """The clearness index kt with its dependence on the Sun's height taken out, kt′.

    References
    ----------
    Perez et al. (1990), Solar Energy 45, 111.
    """
    return clearness_index / (1.031 * np.exp(-1.4 / (0.9 + 9.4 / air_mass)) + 0.1)


def _radians(degrees: FloatArray | float) -> FloatArray:
    return np.multiply(degrees, np.pi / 180).astype(np.float32)


@cache
def _daily_table(page: int) -> FloatArray:
    """Rows of day number, declination, equation of time [rad] and Fn, at 00:00 UTC; the last day is the next page's."""
    days = np.arange(page * _TABLE_DAYS, (page + 1) * _TABLE_DAYS + 1, dtype=float)
    sidereal, right_ascension, declination = spa().solar_position(days * DAY, 0, 0, 0, 0, 0, _DELTA_T, 0, sst=True)
    distance = spa().earthsun_distance(days * DAY, _DELTA_T, 1)
    equation_of_time = (sidereal - right_ascension) % 360 - 180
    return np.array([days, np.radians(declination), np.radians(equation_of_time), distance**-2.0])
