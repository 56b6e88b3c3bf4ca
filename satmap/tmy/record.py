"""A site's hourly record, and where each of its values came from."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
import pandas as pd

from ..errors import InputError
from ..grid import check_point
from ..products.variables import check_range
from ..terrain import Horizon
from ..weather.variables import WEATHER as WEATHER
from ..weather.variables import WEATHER_LIMITS as WEATHER_LIMITS
from ..weather.variables import plausible_weather as plausible_weather
from ..zones import standard_offset

IRRADIANCE = ("ghi", "dni", "dhi")
WIND = ["wind_speed", "wind_direction"]
MAX_YEARS = 100


class Origin(IntEnum):
    """What was last done to a value."""

    AS_READ = 0
    SECOND_STATION = 1
    INTERPOLATED = 2
    DERIVED = 3
    OTHER_DAY = 4
    SMOOTHED = 5
    CLEAR_SKY = 6


@dataclass(frozen=True)
class Location:
    """Degrees north and east, and metres above sea level."""

    lat: float
    lon: float
    altitude: float
    name: str = ""

    def __post_init__(self) -> None:
        check_point(self.lat, self.lon)
        check_range("altitude", self.altitude, -500, 9000)
        if self.lon > 180:
            object.__setattr__(self, "lon", self.lon - 360)

    @cached_property
    def utc_offset(self) -> int:
        """Hours from UTC to the place's standard time. Its days, unlike those of UTC, never split the daylight."""
        return standard_offset(self.lat, self.lon)


@dataclass(frozen=True)
class Record:
    """Years of hourly data at one place.

    `data` has a time-zone-aware index that labels the start of each hour, ``ghi`` [W/m²], and any of ``dni``, ``dhi``,
    ``temp_air``, ``temp_dew`` [°C], ``relative_humidity`` [%], ``pressure`` [Pa], ``wind_speed`` [m/s at 10 m] and
    ``wind_direction`` [°]. Other numeric columns travel with their hours.
    """

    data: pd.DataFrame
    location: Location
    source: str = "hourly data"
    origin: pd.DataFrame | None = None
    """The `Origin` of values that are not as read."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    simulated: bool = False
    horizon: Horizon | None = None
    """It shades a plant's yield. `data` is that of an open sky."""
    weather_source: str | None = None

    def between(self, first_year: int | None, last_year: int | None) -> "Record":
        """The part from one calendar year to another, both included, in UTC or in standard time. None is open."""
        if first_year is None and last_year is None:
            return self
        if first_year is not None and last_year is not None and last_year < first_year:
            raise InputError(f"the last year, {last_year}, is before the first, {first_year}; swap them")
        times = self.data.index.tz_convert("UTC")
        years, local = times.year, (times + pd.Timedelta(hours=self.location.utc_offset)).year
        inside, locally = ((each >= (first_year or 0)) & (each <= (last_year or 9999)) for each in (years, local))
        if not (inside & locally).any():
            asked = f"{first_year or 'the start'} to {last_year or 'the end'}"
            raise InputError(f"no data from {asked}: {self.source} runs from {years.min()} to {years.max()}")
        return replace(self, data=self.data[inside | locally])


def whole_months(record: Record) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The data and its origins on every hour of the local months that have irradiance; the index stays in UTC."""
    index = record.data.index
    if not isinstance(index, pd.DatetimeIndex) or index.tz is None or not index.is_unique:
        raise InputError("the record needs an index of distinct times with a time zone")
    data = record.data.tz_convert("UTC").astype(float)
    if (data.index != data.index.floor("h")).any():
        raise InputError("the record must be hourly, with hours that start on the hour of UTC")
    offset = pd.Timedelta(hours=record.location.utc_offset)
    lit = data.index[data["ghi"] > 0] if "ghi" in data else data.index[:0]
    counts = (lit.tz_localize(None) + offset).to_period("M").value_counts()
    # A record cut at a month of UTC has a few hours of the local month next to it.
    months = counts.index[counts > 12]
    if months.empty:
        raise InputError(f"{record.source}: there is no GHI to speak of, and long-term products are built on it")
    first, last = months.min(), months.max()
    if last.year - first.year >= MAX_YEARS:
        raise InputError(f"the record runs from {first} to {last}; the limit is {MAX_YEARS} years")
    start, end = first.start_time - offset, (last + 1).start_time - offset
    hours = pd.date_range(start, end, freq="h", inclusive="left", tz="UTC", name="time", unit="s")
    given = pd.DataFrame(index=hours) if record.origin is None else record.origin.tz_convert("UTC")
    origin = given.reindex(index=hours, columns=[*IRRADIANCE, *WEATHER]).fillna(Origin.AS_READ).astype(np.int8)
    return data.reindex(hours), origin
