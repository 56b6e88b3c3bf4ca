"""The CSV of the NSRDB's PSM4 download, for pvlib's ``get_nsrdb_psm4_*`` and for SAM.

Rows are interval means stamped at the middle of the interval, since both work out the sun's position for the stamp.
"""

import re
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from typing import Annotated

import numpy as np
import pandas as pd
from fastapi import APIRouter, Query, Response

from satmap import __version__
from satmap.errors import InputError
from satmap.grid import check_point
from satmap.models.aggregate import MIN_COVERAGE
from satmap.models.quality import Quality
from satmap.products.catalog import Catalog
from satmap.products.frequency import at_frequency, states_at
from satmap.products.notes import doubts, may_change
from satmap.products.series import choose_store, describe_point, read_point
from satmap.products.summary import long_term_store
from satmap.products.variables import COMPONENTS, SIMULATED, check_choice, seen_enough, stored_name
from satmap.store import Store
from satmap.sun import solar_geometry
from satmap.terrain.source import horizon_at, site_altitude
from satmap.times import HOUR, to_index, to_seconds
from satmap.tmy import typical_year
from satmap.tmy.weather_files import filled
from satmap.weather import Weather, complete_weather
from satmap.zones import standard_offset

from ..parameters import Around, Model, StoreName, Stores, Surroundings, one_of
from ..replies import file_reply

router = APIRouter(tags=["Drop-in for other services"])

_POINT = re.compile(r"\s*POINT\s*\(\s*([-+]?\d+\.?\d*)\s+([-+]?\d+\.?\d*)\s*\)\s*", re.IGNORECASE)
_TYPICAL = re.compile(r"t[mgd]y(-\d{4})?")
_INTERVALS = {"10": "10min", "15": "15min", "30": "30min", "60": "1h"}
_COLUMNS = {
    "ghi": ("GHI", "w/m2"),
    "dni": ("DNI", "w/m2"),
    "dhi": ("DHI", "w/m2"),
    "clearsky_ghi": ("Clearsky GHI", "w/m2"),
    "clearsky_dni": ("Clearsky DNI", "w/m2"),
    "clearsky_dhi": ("Clearsky DHI", "w/m2"),
    "solar_zenith_angle": ("Solar Zenith Angle", "Degree"),
    "fill_flag": ("Fill Flag", "N/A"),
    "air_temperature": ("Temperature", "c"),
    "dew_point": ("Dew Point", "c"),
    "relative_humidity": ("Relative Humidity", "%"),
    "surface_pressure": ("Pressure", "mbar"),
    "wind_direction": ("Wind Direction", "Degrees"),
    "wind_speed": ("Wind Speed", "m/s"),
}
_WEATHER = {
    "air_temperature": "temp_air",
    "dew_point": "temp_dew",
    "surface_pressure": "pressure",
    **{name: name for name in ("relative_humidity", "wind_direction", "wind_speed")},
}
_METHODS = {"tmy": "irradiance", "tgy": "ghi", "tdy": "dni"}
_NOT_HELD = (
    *("alpha", "aod", "asymmetry", "ozone", "ssa", "surface_albedo", "total_precipitable_water"),
    *("cloud_type", "cloud_fill_flag", "ghuv-280-400", "ghuv-295-385"),
)
"""Clients ask for the albedo by default, so these are left out and named in the header rather than refused."""


@router.get(
    "/compat/nsrdb.csv",
    summary="A year in the NSRDB's format",
    response_class=Response,
    responses={200: {"content": {"text/csv": {}}}},
)
def nsrdb(
    stores: Stores,
    around: Around,
    wkt: Annotated[str, Query(description="POINT(lon lat)", examples=["POINT(-57.92 -31.28)"])],
    names: Annotated[str, Query(description="A year, or tmy, tgy or tdy.", examples=["2023"])],
    attributes: Annotated[str, Query(description=f"With commas, from {', '.join(_COLUMNS)}; all if empty.")] = "",
    interval: Annotated[str, Query(description="Minutes.", json_schema_extra=one_of(_INTERVALS))] = "60",
    utc: Annotated[bool, Query(description="UTC rather than local standard time.")] = True,
    leap_day: bool = False,
    model: Model = "cim",
    store: StoreName = None,
) -> Response:
    """Give this route's address as `url=` to `pvlib.iotools.get_nsrdb_psm4_full_disc` or its siblings."""
    lat, lon = _point(wkt)
    check_choice("interval", interval, _INTERVALS)
    held, omitted = _attributes(attributes)
    typical = _TYPICAL.fullmatch(names)
    if not (typical or re.fullmatch(r"(19|20)\d\d", names)):
        raise InputError(f"names: {names!r} is not one year such as 2023, nor tmy, tgy or tdy")
    local = standard_offset(lat, lon, None if typical else int(names))
    offset = 0 if utc else local
    with_weather = not _WEATHER.keys().isdisjoint(held)
    used = around if with_weather else replace(around, weather=None)
    if typical:
        source, frame, notes = _typical_year(stores.named(store), used, lat, lon, names, interval, offset, model)
    else:
        source, frame, notes = _year(stores.named(store), lat, lon, int(names), interval, offset, model, held)
    frame = frame.assign(flagged=(frame["quality"] & int(Quality.GAP_INTERPOLATED) > 0) | frame["ghi"].isna())
    if around.weather and not typical:
        frame, notes = _filled_in(frame, notes)
    cell = describe_point(source, lat, lon)["cell"]
    altitude = site_altitude(horizon_at(around.terrain, lat, lon)[0], cell["altitude"])
    stand_ins = False
    if with_weather:
        air = (
            complete_weather(frame, altitude) if typical else _weather(used, lat, lon, altitude, frame.index, interval)
        )
        frame, notes, stand_ins = frame.assign(**air.data), notes + air.notes, air.stand_ins
    if typical and leap_day:
        notes.append("A typical year has no 29 February.")
    if not leap_day:
        frame = frame[(frame.index.month != 2) | (frame.index.day != 29)]
    omitted += ["clearsky_dhi"] if "clearsky_dhi" in held and "dhi_clear" not in frame else []
    held = [name for name in held if name not in omitted]

    if omitted:
        notes.append(f"Not held and left out: {' '.join(omitted)}.")
    if missing := int(frame["ghi"].isna().sum()):
        notes.append(f"{missing} of {len(frame)} rows are empty for want of images; SAM needs them filled.")
    header = {
        "Source": "satmap" + " SIMULATED" * source.simulated + " with STAND-IN WEATHER" * stand_ins,
        "Location ID": int(np.ravel_multi_index(source.grid.cell(lat, lon), source.grid.shape)),
        **dict.fromkeys(("City", "State", "Country"), "-"),
        "Latitude": cell["lat"],
        "Longitude": cell["lon"],
        "Time Zone": offset,
        "Elevation": round(altitude),
        "Local Time Zone": local,
        **{f"{_COLUMNS[name][0]} Units": _COLUMNS[name][1] for name in held},
        "Version": __version__,
        "Model": model,
        "Notes": re.sub(r'[,"\r\n]', "", " ".join(["Means stamped at the middle of their interval.", *notes])),
    }
    table = _table(frame, held, int(interval), cell["lat"], cell["lon"])
    lines = ",".join(header), ",".join(map(str, header.values())), table.to_csv(index=False, lineterminator="\n")
    filename = f"satmap_{lat:.4f}_{lon:.4f}_{names}{'_stand-in-weather' * stand_ins}.csv"
    return file_reply("\n".join(lines).encode(), "text/csv", filename, source, notes)


def _point(wkt: str) -> tuple[float, float]:
    if not (found := _POINT.fullmatch(wkt)):
        raise InputError(f"wkt: {wkt!r} is not one point; write it as POINT(-57.92 -31.28), longitude first")
    lon, lat = map(float, found.groups())
    check_point(lat, lon)
    return lat, lon


def _attributes(text: str) -> tuple[list[str], list[str]]:
    """Those asked for that we hold, and those that we do not."""
    names = list(dict.fromkeys(name.strip().lower() for name in text.split(",") if name.strip())) or list(_COLUMNS)
    omitted = [name for name in names if name in _NOT_HELD]
    held = [name for name in names if name not in omitted]
    for name in held or omitted:
        check_choice("attributes", name, _COLUMNS)
    return held, omitted


def _year(
    stores: Catalog, lat: float, lon: float, year: int, interval: str, offset: int, model: str, attributes: list[str]
) -> tuple[Store, pd.DataFrame, list[str]]:
    """Every interval of the year, whether the store holds it or not, and notes."""
    zone, freq = timezone(timedelta(hours=offset)), _INTERVALS[interval]
    start, end = (int(datetime(edge, 1, 1, tzinfo=zone).timestamp()) for edge in (year, year + 1))
    store, _ = choose_store(stores, lat, lon, (start, end), "1y", zone)
    # A simulator needs the whole year, so a coarser store that has more of it goes before a finer one.
    months = range((year - 1970) * 12, (year - 1969) * 12)
    store = max([store, *stores.covering(lat, lon)], key=lambda each: len(set(each.months).intersection(months)))
    names = {stored_name(name, model): name for name in ("ghi", "dni", "dhi", "ghi_clear", "dni_clear", "quality")}
    # The clear sky's diffuse part is not stored. It follows exactly from the other two, but only step by step.
    by_steps = freq != "1h" or "clearsky_dhi" in attributes
    frame = read_point(store, lat, lon, start, end, list(names), freq="10min" if by_steps else "1h")
    if by_steps:
        frame["dhi_clear"] = (frame["ghi_clear"] - frame["dni_clear"] * frame["cos_zenith"]).clip(lower=0)
    notes = [SIMULATED] * store.simulated + may_change(store, months) + doubts(frame)
    return store, at_frequency(frame.rename(columns=names), freq, zone), notes


def _filled_in(frame: pd.DataFrame, notes: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """A year with no empty row, as in a weather file, if each of its months was seen well enough."""
    clear, unseen, month = frame["ghi_clear"], frame["ghi"].isna(), frame.index.month
    seen = clear.mask(unseen).groupby(month).sum() / clear.groupby(month).sum()
    if not unseen.any() or not seen_enough(seen.to_numpy(), MIN_COVERAGE).all():
        return frame, notes
    note = (
        f"{unseen.sum()} rows were not seen and have their month's usual share of the clear sky; their fill flag is 1."
    )
    return frame.assign(**{name: filled(frame, name) for name in COMPONENTS}), [*notes, note]


def _weather(
    around: Surroundings, lat: float, lon: float, altitude: float, rows: pd.DatetimeIndex, interval: str
) -> Weather:
    """For each row, its hour's."""
    start, end = int(to_seconds(rows[:1])[0]), int(to_seconds(rows[-1:])[0]) // HOUR * HOUR + HOUR
    if around.weather:
        known = around.weather.hourly(lat, lon, altitude, start, end)
    else:
        known = Weather(pd.DataFrame(index=to_index(np.arange(start, end, HOUR))), "")
    whole = complete_weather(known.data, altitude, known.source)
    credit = [f"The weather is from {known.source}."] * bool(known.data.count().sum())
    data = states_at(whole.data, HOUR, rows, _INTERVALS[interval])
    return replace(whole, data=data, notes=whole.notes + credit + known.notes)


def _typical_year(
    stores: Catalog, around: Surroundings, lat: float, lon: float, names: str, interval: str, offset: int, model: str
) -> tuple[Store, pd.DataFrame, list[str]]:
    """For ``tmy``, ``tgy`` or ``tdy``; a suffix such as ``-2022`` is the last year."""
    if interval != "60":
        raise InputError("interval: a typical year is hourly; use 60")
    store, (kind, _, last) = long_term_store(stores, lat, lon), names.partition("-")
    record = around.record(store, lat, lon, model, (None, int(last) if last else None))
    year = typical_year(record, _METHODS[kind])
    hours = year.in_zone(offset)
    # The record ends at a midnight of UTC, so its last local December may lack the evening.
    night = hours["ghi"].where(hours["ghi"] == 0)
    hours = hours.fillna({"quality": 0, "ghi_clear": night, "dni_clear": night})
    credit = [f"The weather is from {record.weather_source}."] * bool(record.weather_source)
    return store, hours.astype({"quality": "uint16"}), year.warnings + credit


def _table(frame: pd.DataFrame, attributes: list[str], minutes: int, lat: float, lon: float) -> pd.DataFrame:
    middles = frame.index + pd.Timedelta(minutes=minutes // 2)
    table = {name: getattr(middles, name.lower()) for name in ("Year", "Month", "Day", "Hour", "Minute")}
    for name in attributes:
        if name == "solar_zenith_angle":
            values = solar_geometry(middles, lat, lon)["zenith"].round(2)
        elif name == "fill_flag":  # 1 is the NSRDB's "missing image"
            values = frame["flagged"].astype(int)
        elif name in _WEATHER:
            values = (frame[_WEATHER[name]] / (100 if name == "surface_pressure" else 1)).round(1)
        else:
            values = frame[name if "_" not in name else f"{name[-3:]}_clear"].astype(float).round(1)
        table[_COLUMNS[name][0]] = values.to_numpy()
    return pd.DataFrame(table)
