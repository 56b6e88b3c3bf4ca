"""A site's hourly record, and where each of its values came from."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import IntArray
from ..errors import InputError
from ..grid import check_point
from ..products.variables import check_range
from ..terrain import Horizon
from ..times import HOUR, month_start, month_text, to_index, to_seconds
from ..weather.variables import WEATHER as WEATHER
from ..weather.variables import WEATHER_LIMITS as WEATHER_LIMITS
from ..weather.variables import plausible_weather as plausible_weather
from ..zones import standard_offset

IRRADIANCE = ("ghi", "dni", "dhi")
WIND = ["wind_speed", "wind_direction"]
MAX_YEARS = 100
FEWEST_LIT_HOURS = 12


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
    two_sky: bool | None = None
    """For a store's record, whether that model made it; each model has its own uncertainty."""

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
    data = month_hours(record)
    given = pd.DataFrame(index=data.index) if record.origin is None else record.origin.tz_convert("UTC")
    return data, given.reindex(data.index, columns=[*IRRADIANCE, *WEATHER]).fillna(Origin.AS_READ).astype(np.int8)


def month_hours(record: Record) -> pd.DataFrame:
    """The data of `whole_months`."""
    index = record.data.index
    if not isinstance(index, pd.DatetimeIndex) or index.tz is None or not np.diff(np.sort(index.asi8)).all():
        raise InputError("the record needs an index of distinct times with a time zone")
    data, seconds, offset = record.data, to_seconds(index), record.location.utc_offset * HOUR
    if (seconds % HOUR).any():
        raise InputError("the record must be hourly, with hours that start on the hour of UTC")
    lit = seconds[data["ghi"].to_numpy() > 0] if "ghi" in data else seconds[:0]
    months, counts = np.unique(months_of(lit + offset), return_counts=True)
    # A record cut at a month of UTC has a few hours of the local month next to it.
    months = months[counts > FEWEST_LIT_HOURS]
    if not months.size:
        raise InputError(f"{record.source}: there is no GHI to speak of, and long-term products are built on it")
    first, last = months[[0, -1]].tolist()
    if last // 12 - first // 12 >= MAX_YEARS:
        span = f"{month_text(first)} to {month_text(last)}"
        raise InputError(f"the record runs from {span}; the limit is {MAX_YEARS} years")
    return _on_hours(data, month_start(first) - offset, month_start(last + 1) - offset)


def _on_hours(data: pd.DataFrame, start: int, end: int) -> pd.DataFrame:
    """Hourly rows as floats on every UTC hour in [start, end), several times as fast as `reindex`."""
    hours, rows = np.arange(start, end, HOUR), (to_seconds(data.index) - start) // HOUR
    rows[(rows < 0) | (rows >= len(hours))] = len(hours)
    table = np.full((data.shape[1], len(hours) + 1), np.nan)
    for column, name in zip(table, data, strict=True):
        column[rows] = data[name].to_numpy(float)
    return pd.DataFrame(table[:, :-1].T, to_index(hours), data.columns, copy=False)


def months_of(seconds: IntArray) -> IntArray:
    """The month of each instant, counted from January 1970."""
    return seconds.astype("datetime64[s]").astype("datetime64[M]").astype(int)
