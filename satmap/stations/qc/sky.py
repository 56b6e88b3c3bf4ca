"""The Sun and the clear sky that a station's record is held against."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import FloatArray, IntArray
from ...clearsky import climatology
from ...clearsky.esra import LAGUARDA_SCALE, SCALE_HEIGHT, esra
from ...errors import InputError
from ...sun import SOLAR_CONSTANT, Sun, air_mass
from ...tables import Table
from ...times import DAY, MINUTE, to_index

CEILING_TURBIDITY = 1.8 / LAGUARDA_SCALE
"""Cleaner than any real sky (Laguarda 2021, table 3.7), on the usual scale."""
USUAL_TURBIDITY = 3.0

_NODE_SECONDS = 5 * MINUTE
_BLOCK = 200_000


@dataclass(frozen=True)
class Site:
    """Degrees north and east, and metres above sea level."""

    lat: float
    lon: float
    altitude: float

    @classmethod
    def at(cls, lat: float, lon: float, altitude: float | None = None) -> "Site":
        """Check a place; with no altitude, take that of pvlib's map."""
        for name, value, low, high in (
            ("lat", lat, -90, 90),
            ("lon", lon, -180, 180),
            ("altitude", altitude, -500, 9000),
        ):
            if value is not None and not low <= value <= high:
                raise InputError(f"--{name}: {value:g} is not between {low} and {high}")
        if altitude is None:
            altitude = float(climatology.altitude(np.array([lat]), np.array([lon]))[0])
        return cls(lat, lon, altitude)

    @classmethod
    def of(cls, table: Table, lat: float | None, lon: float | None, altitude: float | None = None) -> "Site":
        """The place given, else the one that the files state."""
        lat, lon = table.latitude if lat is None else lat, table.longitude if lon is None else lon
        if lat is None or lon is None:
            raise InputError(f"{table.name} does not say where it was measured; give --lat and --lon")
        return cls.at(lat, lon, table.altitude if altitude is None else altitude)

    def solar_day(self, seconds: IntArray) -> IntArray:
        """Days since 1970, changing at mean solar midnight."""
        return (seconds + round(self.lon / 360 * DAY)) // DAY

    def day_start(self, day: int) -> int:
        """The instant at which a solar day begins."""
        return int(day) * DAY - round(self.lon / 360 * DAY)

    def sunrise_and_sunset(self, noons: IntArray) -> tuple[FloatArray, FloatArray]:
        """In hours of mean solar time, on the days of these instants of 12:00 UTC."""
        sun = Sun.at(noons)
        cosine = -np.tan(np.radians(self.lat)) * sun.sin_declination / sun.cos_declination
        half_day = np.arccos(cosine.clip(-1, 1)) * 12 / np.pi
        noon = 12 - sun.greenwich_hour_angle * 12 / np.pi
        return noon - half_day, noon + half_day


def mean_sky(site: Site, starts: IntArray, seconds: int, turbidity: float | None = None) -> pd.DataFrame:
    """Means over the intervals that last `seconds` from `starts`.

    Returns
    -------
    ``cos_zenith`` (zero only if the Sun is down throughout), ``dni_extra`` [W/m²], ``air_mass`` at the site's height,
    and with a `turbidity`, ESRA's ``ghi_clear`` and ``dni_clear``.
    """
    count = max(1, round(seconds / _NODE_SECONDS))
    nodes = ((np.arange(count) + 0.5) * seconds / count).astype("int64")
    names = ["cos_zenith", "dni_extra", "air_mass"] + ["ghi_clear", "dni_clear"] * (turbidity is not None)
    means: FloatArray = np.empty((len(names), len(starts)), np.float32)
    for first in range(0, len(starts), _BLOCK // count):
        rows = slice(first, first + _BLOCK // count)
        sun = Sun.at(starts[rows, None] + nodes)
        cz = sun.cos_zenith(site.lat, site.lon)
        means[0, rows] = np.maximum(cz, 0).mean(axis=1)
        means[1, rows] = SOLAR_CONSTANT * sun.distance_factor[:, 0]
        means[2, rows] = air_mass(means[0, rows]) * np.exp(-site.altitude / SCALE_HEIGHT)
        if turbidity is not None:
            means[3:, rows] = np.mean(esra(cz, sun.distance_factor, turbidity, site.altitude), axis=2)
    return pd.DataFrame(means.T, to_index(starts), names, copy=False)
