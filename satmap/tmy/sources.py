"""Hourly records from a store's point, from station tables, and from MERRA-2."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError
from ..models.quality import Quality
from ..products.notes import UPDATING, doubts
from ..products.series import describe_point
from ..products.summary import whole_record
from ..stations.qc import Flag, Site, check
from ..store import Store
from ..tables import Table
from ..terrain import Terrain
from ..terrain.source import horizon_at, site_altitude
from ..times import DAY, HOUR, month_of, month_start, to_index, to_seconds
from ..weather import Weather, WeatherSource
from ..weather.files import granule_weather, hourly_weather
from ..weather.files import table_weather as table_weather
from .record import IRRADIANCE, WEATHER, Location, Origin, Record

_LISTED_FAULTS = 10


def store_record(
    store: Store,
    lat: float,
    lon: float,
    model: str = "cim",
    *,
    weather: WeatherSource | None = None,
    terrain: Terrain | None = None,
    years: tuple[int | None, int | None] = (None, None),
) -> Record:
    """The irradiance of the cell that holds a point, placed at the cell's centre.

    Parameters
    ----------
    weather : adds its columns, for the point's own height
    terrain : gives the point's height, and the record's `horizon`
    years : the first and the last to keep; no weather is asked for beyond them
    """
    cell = describe_point(store, lat, lon)["cell"]
    data = whole_record(store, lat, lon, model)
    bridged = (data["quality"] & int(Quality.GAP_INTERPOLATED) > 0) * np.int8(Origin.INTERPOLATED)
    origin, warnings = pd.DataFrame(dict.fromkeys(IRRADIANCE, bridged)), [UPDATING] * store.updating + doubts(data)
    horizon, notes = horizon_at(terrain, lat, lon)
    location = Location(cell["lat"], cell["lon"], site_altitude(horizon, cell["altitude"]))
    source = f"{store.name} ({model})"
    record = Record(data, location, source, origin, notes, warnings, store.simulated, horizon)
    record = replace(record, two_sky=store.settings.coefficients.runs_two_sky(model)).between(*years)
    return weather_from(record, weather, lat, lon) if weather else record


def station_record(table: Table, site: Site) -> Record:
    """A table's hourly means, without the irradiance that is impossible or falls within a lasting fault.

    The finer filters of quality control are not applied: they also take out true bright hours, and would bias the year.
    """
    table.require("ghi")
    checked = check(table, site)
    sound = checked.hours.where(checked.hour_flags & (Flag.FAULT | Flag.LIMITS).value == 0)
    # A dead sensor only shortens the record. Much light at the wrong time or of the wrong size puts all of it in doubt.
    lost = sound.loc[checked.hours["ghi"] > 20, "ghi"].isna().mean()
    if lost > 0.2:
        longest = max(checked.faults, key=lambda fault: fault.end - fault.start, default="impossible values")
        raise InputError(
            f"{table.name}: {lost:.0%} of the GHI does not fit the sun of lat {site.lat:g}, lon {site.lon:g} "
            f"(south and west are negative). The longest fault: {longest}"
        )
    warnings = [f"Left out: {fault}." for fault in checked.faults[:_LISTED_FAULTS]]
    if len(checked.faults) > _LISTED_FAULTS:
        warnings.append(f"{len(checked.faults) - _LISTED_FAULTS} more faults are left out; `satmap qc` lists them.")
    warnings += [checked.clock.remark] if checked.clock.remark else []
    location = Location(site.lat, site.lon, site.altitude)
    return Record(sound.join(hourly_weather(table)), location, table.name, warnings=warnings, simulated=table.simulated)


def merra2_weather(paths: Sequence[Path], location: Location) -> pd.DataFrame:
    """The hourly weather at a place from MERRA-2's ``tavg1_2d_slv_Nx`` granules."""
    return granule_weather(paths, location.lat, location.lon, location.altitude)


def weather_from(record: Record, source: WeatherSource, lat: float | None = None, lon: float | None = None) -> Record:
    """The record with a source's weather in place of its own, at the record's location or at a point near it."""
    place = record.location
    lat, lon = place.lat if lat is None else lat, place.lon if lon is None else lon
    weather = source.hourly(lat, lon, place.altitude, *_local_span(record))
    record = replace(record, simulated=record.simulated or weather.simulated)
    if weather.data.isna().all(axis=None):
        told = weather.notes or [f"{weather.source} has no weather for this period."]
        return replace(record, warnings=record.warnings + told)
    return replace(_joined(record, weather), notes=record.notes + weather.notes)


def with_weather(record: Record, weather: pd.DataFrame, source: str) -> Record:
    """The record with this weather in place of its own."""
    lit = record.data.index[record.data["ghi"] > 0]
    if weather.reindex(lit).isna().all(axis=None):
        raise InputError(
            f"{source} has no weather for the period of {record.source}: "
            f"it runs from {weather.index[0]:%Y-%m-%d} to {weather.index[-1]:%Y-%m-%d}"
        )
    return _joined(record, Weather(weather, source))


def _joined(record: Record, weather: Weather) -> Record:
    own = record.data.drop(columns=list(WEATHER), errors="ignore")
    seconds, (start, end) = to_seconds(own.index), _local_span(record)
    beyond = np.append(np.arange(start, seconds.min(), HOUR), np.arange(seconds.max() + HOUR, end, HOUR))
    given = to_seconds(weather.data.index)
    if (beyond := beyond[[hour in given for hour in beyond]]).size:
        blank = pd.DataFrame(np.nan, to_index(beyond).tz_convert(own.index.tz), own.columns)
        if "quality" in own:
            blank["quality"] = np.zeros(len(blank), own["quality"].dtype)
        own = pd.concat([blank[beyond < seconds.min()], own, blank[beyond > seconds.max()]])
    source = f"{record.source} with weather from {weather.source}"
    aligned = weather.data if np.array_equal(given, to_seconds(own.index)) else weather.data.reindex(own.index)
    data = pd.concat([own, aligned.dropna(axis=1, how="all").set_axis(own.index)], axis=1)
    return replace(record, data=data, source=source, weather_source=weather.source)


def _local_span(record: Record) -> tuple[int, int]:
    """The record's period, with the hours by which a local month outlasts a record that is cut at a month of UTC."""
    seconds, offset = to_seconds(record.data.index), record.location.utc_offset * HOUR
    start, end = int(seconds.min()), int(seconds.max()) + HOUR
    first, last = (month_start(month_of(edge + 15 * DAY)) - offset for edge in (start, end))
    return first if 0 < start - first <= offset else start, last if 0 < last - end <= -offset else end
