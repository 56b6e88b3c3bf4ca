"""Weather from a user's files: a station's tables, a weather file, or MERRA-2's granules."""

import glob
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from pvlib.atmosphere import rh_from_tdew, tdew_from_rh
from pyproj import Geod

from ..arrays import IntArray
from ..clearsky import merra2
from ..errors import InputError
from ..tables import ReadOptions, Table, read_table
from ..tables.averaging import interval_means
from ..times import HOUR, to_index, to_seconds
from .source import Named, Weather, WeatherSource
from .variables import WEATHER, plausible_weather

_MERRA2_NAMES = ("T2M", "QV2M", "PS", "U10M", "V10M")
_SYNOPTIC_HOURS = 6
_FAR_KM, _FAR_METRES_UP = 50, 300
_DAYS_BEFORE = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])


def open_files(names: Sequence[Named], options: ReadOptions | None) -> WeatherSource:
    """The weather in files, folders, or the files that patterns match."""
    paths = [path for name in names for path in _files(name)]
    if granules := [path for path in paths if merra2.is_granules(path)]:
        return Granules(tuple(granules))
    return TableWeather.of(read_table(paths, options or ReadOptions(prefix="weather")))


@dataclass(frozen=True)
class TableWeather:
    """A table's weather, as it is, wherever it is asked for. A single year serves every year, by calendar date."""

    data: pd.DataFrame
    table: Table
    """Without its rows."""
    warnings: tuple[str, ...]

    credit = ""

    @classmethod
    def of(cls, table: Table) -> "TableWeather":
        data, faults = plausible_weather(table_weather(table))
        if data.columns.empty:
            raise InputError(f"{table.name} has no usable weather. {' '.join(faults)}".strip())
        data = _with_humidity(data.reindex(columns=list(WEATHER)).dropna(how="all"))
        warnings = tuple(line if table.name in line else f"{table.name}: {line}" for line in (*table.warnings, *faults))
        return cls(data, replace(table, data=table.data.iloc[:0]), warnings)

    @property
    def name(self) -> str:
        return self.table.name

    def hourly(self, lat: float, lon: float, altitude: float, start: int, end: int) -> Weather:
        hours, own = np.arange(-(-start // HOUR) * HOUR, end, HOUR), to_seconds(self.data.index)
        rows = np.searchsorted(own, hours).clip(max=len(own) - 1)
        rows[own[rows] != hours] = -1
        notes = [*self.warnings, *remoteness(self.table, lat, lon, altitude)]
        if (rows < 0).any() and (by_date := self._calendar(own)) is not None:
            borrowed = np.where(rows < 0, by_date[self._hour_of_year(hours)], -1)
            if (borrowed >= 0).sum() > 24:
                notes.append(f"{self.name} holds one year of weather, which is matched to others by calendar date.")
            rows = np.maximum(rows, borrowed)
        if (rows < 0).all():
            first, last = self.data.index[[0, -1]]
            notes.append(f"{self.name} has no weather for this period: it runs from {first:%F} to {last:%F}.")
        values = np.where(rows[:, None] >= 0, self.data.to_numpy()[rows], np.nan)
        data = pd.DataFrame(values, to_index(hours), list(WEATHER))
        return Weather(data, self.name, notes, simulated=self.table.simulated)

    def _calendar(self, own: IntArray) -> IntArray | None:
        """The row for each hour of a common year, or -1; None unless the table holds a year, once."""
        if len(own) > 368 * 24:
            return None
        rows = np.full(8760, -1)
        rows[self._hour_of_year(own)[::-1]] = np.arange(len(own))[::-1]
        return rows if (rows >= 0).mean() >= 0.9 else None

    def _hour_of_year(self, seconds: IntArray) -> IntArray:
        """In the table's standard time, in which a typical year's months are cut. 29 February counts as the 28th."""
        zone = self.table.zone
        offset = min((zone and zone.utcoffset(datetime(2020, month, 15))) or timedelta() for month in (1, 7))
        local = (seconds + offset // timedelta(hours=1) * HOUR).astype("datetime64[s]").astype("datetime64[h]")
        months = local.astype("datetime64[M]")
        month, hour = months.astype(int) % 12, (local - months).astype(int)
        return 24 * _DAYS_BEFORE[month] + hour - 24 * ((month == 1) & (hour >= 28 * 24))


@dataclass(frozen=True)
class Granules:
    """MERRA-2's ``tavg1_2d_slv_Nx`` files."""

    paths: tuple[Path, ...]

    name = "MERRA-2"
    credit = "Weather from MERRA-2, by NASA's Global Modeling and Assimilation Office."

    def hourly(self, lat: float, lon: float, altitude: float, start: int, end: int) -> Weather:
        hours = to_index(np.arange(-(-start // HOUR) * HOUR, end, HOUR))
        return Weather(granule_weather(self.paths, lat, lon, altitude).reindex(hours, columns=list(WEATHER)), self.name)


def table_weather(table: Table) -> pd.DataFrame:
    """The hourly weather of a station's table, or of one with MERRA-2's columns and units."""
    weather = hourly_weather(table)
    if weather.columns.empty:
        table.require(*WEATHER)
    return weather


def hourly_weather(table: Table) -> pd.DataFrame:
    """Whatever weather a table has, in the UTC hours that it touches."""
    data, seconds = table.data.filter([*WEATHER, *_MERRA2_NAMES]), int(table.interval.total_seconds())
    if seconds > _SYNOPTIC_HOURS * HOUR:
        raise InputError(f"{table.name}: its rows are over {_SYNOPTIC_HOURS} hours apart; weather must be finer")
    if seconds > HOUR:
        # Synoptic readings keep their own hours; the rules for gaps join them.
        hours = data.groupby(table.middles.floor("h")).first()
    else:
        hours = interval_means(data, to_seconds(table.middles) - seconds // 2, seconds, HOUR)
    return hours.filter(WEATHER).combine_first(_from_merra2(hours))


def granule_weather(paths: Sequence[Path], lat: float, lon: float, altitude: float) -> pd.DataFrame:
    """The hourly weather at a place from MERRA-2's granules."""
    return _from_merra2(merra2.site_series(paths, lat, lon, altitude, _MERRA2_NAMES))


def remoteness(table: Table, lat: float, lon: float, altitude: float) -> list[str]:
    """A warning if the file says that its station is too far away, or too far up or down, to stand for the place."""
    if table.latitude is not None and table.longitude is not None:
        km = Geod(ellps="WGS84").inv(table.longitude, table.latitude, lon, lat)[2] / 1000
        if km > _FAR_KM:
            return [f"{table.name} is from a station {km:.0f} km away, whose weather may differ."]
    if table.altitude is not None and abs(table.altitude - altitude) > _FAR_METRES_UP:
        return [f"{table.name} is from a height of {table.altitude:.0f} m, and is used as it is at {altitude:.0f} m."]
    return []


def _files(name: Named) -> list[Path]:
    path = Path(name)
    if path.is_dir():
        found = [each for each in path.rglob("[!.]*") if each.is_file()]
    else:
        found = [path] if path.exists() else [Path(match) for match in glob.glob(os.fspath(name))]
    if not found:
        raise InputError(f"weather: there is no file at {name}; give power, a file, or none")
    return sorted(found)


def _with_humidity(data: pd.DataFrame) -> pd.DataFrame:
    air, dew, humidity = (data[name] for name in ("temp_air", "temp_dew", "relative_humidity"))
    return data.assign(
        temp_dew=dew.fillna(tdew_from_rh(air, humidity.clip(lower=1))),
        relative_humidity=humidity.fillna(rh_from_tdew(air, dew).clip(upper=100)),
    )


def _from_merra2(fields: pd.DataFrame) -> pd.DataFrame:
    """Our names and units from NASA's: K, kg of vapour per kg of air, Pa, and wind towards east and north."""
    weather = pd.DataFrame(index=fields.index)
    if "T2M" in fields:
        weather["temp_air"] = fields["T2M"] - 273.15
    if (pressure := fields.get("PS", fields.get("pressure"))) is not None:
        weather["pressure"] = pressure
    if "QV2M" in fields and "temp_air" in weather and pressure is not None:
        vapour = pressure * fields["QV2M"] / (0.622 + 0.378 * fields["QV2M"])
        # Magnus's formula, with the constants that pvlib's humidity functions use, solved for the dew point.
        saturation = np.log(vapour.where(vapour > 0) / 611.2)
        weather["temp_dew"] = np.minimum(243.12 * saturation / (17.62 - saturation), weather["temp_air"])
        weather["relative_humidity"] = rh_from_tdew(weather["temp_air"], weather["temp_dew"])
    if "U10M" in fields and "V10M" in fields:
        weather["wind_speed"] = np.hypot(fields["U10M"], fields["V10M"])
        weather["wind_direction"] = np.degrees(np.arctan2(-fields["U10M"], -fields["V10M"])) % 360
    return weather
