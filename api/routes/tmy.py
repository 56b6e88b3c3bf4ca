"""Typical years, in our own formats and in those of PVGIS and the NSRDB. Like a store, they hold no weather."""

from typing import Annotated, Any

import pandas as pd
from fastapi import APIRouter, Query, Response

from satmap.errors import InputError
from satmap.files import time_labels
from satmap.products.summary import long_term_store
from satmap.products.variables import check_choice
from satmap.store import Store
from satmap.tmy import TypicalYear, epw_text, store_record, typical_year, year_report
from satmap.tmy.formats import FORMATS, TILTS, plain_table
from satmap.tmy.presets import PRESETS

from ..parameters import Latitude, Longitude, Model, StoreName, Stores, one_of
from ..replies import file_reply, json_reply
from . import pvgis

router = APIRouter()

_FORMATS = ("json", *FORMATS, "html")
_METHODS = [name for name, preset in PRESETS.items() if set(preset.variables) <= {"ghi", "dni"}]
_NSRDB_METHODS = {"tmy": "irradiance", "tgy": "ghi", "tdy": "dni"}
_PVGIS_FORMATS = ("csv", "json", "epw")
_PVGIS_COLUMNS = {
    "G(h)": ("ghi", "Global irradiance on the horizontal plane"),
    "Gb(n)": ("dni", "Beam irradiance on a plane normal to the sun's rays"),
    "Gd(h)": ("dhi", "Diffuse irradiance on the horizontal plane"),
}
_NO_HORIZON = "No horizon shading is applied."

Year = Annotated[int | None, Query(ge=1970, le=2100)]


@router.get(
    "/v1/tmy",
    summary="A typical year",
    tags=["Long-term products"],
    responses={200: {"content": {"text/csv": {}, "text/plain": {}, "text/html": {}}}},
)
def tmy(
    stores: Stores,
    lat: Latitude,
    lon: Longitude,
    format: Annotated[
        str, Query(description="sam is SAM's CSV; html is the report.", json_schema_extra=one_of(_FORMATS))
    ] = "json",
    method: Annotated[str, Query(json_schema_extra=one_of(_METHODS))] = "irradiance",
    model: Model = "cim",
    startyear: Year = None,
    endyear: Year = None,
    tilt: Annotated[
        float | None, Query(description="For json and csv: one plane facing the equator, in place of the usual five.")
    ] = None,
    utc_offset: Annotated[
        int | None, Query(description="Hours. By default standard time for epw and sam, and UTC for json and csv.")
    ] = None,
    scale: Annotated[bool, Query(description="Scale the year to the long-term annual mean.")] = False,
    clear_sky_correction: Annotated[bool, Query(description="Put ESRA in place of GHI in clear hours.")] = False,
    store: StoreName = None,
) -> Response:
    """8,760 hours of irradiance by the Sandia method. Every calendar month needs three years in the store."""
    check_choice("format", format, _FORMATS)
    check_choice("method", method, _METHODS)
    tilts = TILTS if format in ("json", "csv") else ()
    if tilt is not None and not tilts:
        raise InputError(f"tilt: format={format} holds no tilted planes; use json or csv")
    source = long_term_store(stores.named(store), lat, lon)
    options = {"tilts": tilts if tilt is None else [tilt], "scale": scale, "clear_sky_correction": clear_sky_correction}
    year = _typical_year(source, lat, lon, method, model, startyear, endyear, **options)
    name = f"satmap_{lat:.4f}_{lon:.4f}_tmy"
    if format == "html":
        return file_reply(year_report(year).html().encode(), "text/html", f"{name}.html", source, year.warnings)
    if format == "json":
        table = plain_table(year, utc_offset)
        meta = year.describe() | {"store": source.name, "model": model, "time_label": "start", "units": "W/m2"}
        data = {"time": time_labels(table.index), **table.to_dict("list")}
        return json_reply({"meta": meta, "data": data}, source, year.warnings)
    kind = FORMATS[format]
    media_type = "text/csv" if kind.suffix == ".csv" else "text/plain"
    return file_reply(kind.text(year, utc_offset).encode(), media_type, name + kind.suffix, source, year.warnings)


@pvgis.router.get(
    "/compat/pvgis/tmy",
    summary="A typical year in the format of PVGIS",
    responses={200: {"content": {"text/csv": {}, "text/plain": {}}}},
)
def pvgis_tmy(
    stores: Stores,
    lat: Latitude,
    lon: Longitude,
    startyear: Year = None,
    endyear: Year = None,
    outputformat: Annotated[str, Query(json_schema_extra=one_of(_PVGIS_FORMATS))] = "csv",
    userhorizon: Annotated[str | None, Query(description="Refused if set.")] = None,
    model: Model = "cim",
    store: StoreName = None,
) -> Response:
    """Give `http://HOST/compat/pvgis/`, with its last slash, as `url=` to `pvlib.iotools.get_pvgis_tmy`."""
    check_choice("outputformat", outputformat, _PVGIS_FORMATS)
    if userhorizon:
        raise InputError("userhorizon: satmap applies no horizon shading; leave it out")
    source = long_term_store(stores.named(store), lat, lon)
    year = _typical_year(source, lat, lon, "irradiance", model, startyear, endyear)
    name, notes = f"satmap_{lat:.4f}_{lon:.4f}_tmy.{outputformat}", [*year.warnings, _NO_HORIZON]
    if outputformat == "epw":
        # In UTC, because pvlib takes this file's hours as UTC whatever zone its header states.
        return file_reply(epw_text(year, 0).encode(), "text/plain", name, source, notes)
    hours = year.in_zone(0)
    table = pd.DataFrame({"time(UTC)": hours.index.strftime("%Y%m%d:%H30")})
    table = table.assign(**{theirs: hours[ours].round(1).to_numpy() for theirs, (ours, _) in _PVGIS_COLUMNS.items()})
    if outputformat == "csv":
        return file_reply(_pvgis_csv(year, table, notes).encode(), "text/csv", name, source, notes)
    return json_reply(_pvgis_json(year, table, notes), source, notes)


def nsrdb_typical_year(
    store: Store, lat: float, lon: float, names: str, utc_offset: int, model: str = "cim"
) -> tuple[pd.DataFrame, list[str]]:
    """The hours and warnings for ``names=tmy``, ``tgy`` or ``tdy``; a suffix such as ``-2022`` is the last year."""
    kind, _, last = names.partition("-")
    year = _typical_year(store, lat, lon, _NSRDB_METHODS[kind], model, None, int(last) if last else None)
    hours = year.in_zone(utc_offset)
    # The record ends at a midnight of UTC, so its last local December may lack the evening.
    night = hours["ghi"].where(hours["ghi"] == 0)
    hours = hours.fillna({"quality": 0, "ghi_clear": night, "dni_clear": night})
    return hours.astype({"quality": "uint16"}), year.warnings


def _typical_year(
    store: Store, lat: float, lon: float, method: str, model: str, first: int | None, last: int | None, **options: Any
) -> TypicalYear:
    return typical_year(store_record(store, lat, lon, model).between(first, last), method, **options)


def _pvgis_json(year: TypicalYear, table: pd.DataFrame, notes: list[str]) -> dict[str, Any]:
    place = year.location
    legend = {name: {"description": text, "units": "W/m2"} for name, (_, text) in _PVGIS_COLUMNS.items()}
    return {
        "inputs": {
            "location": {
                "latitude": place.lat,
                "longitude": place.lon,
                "elevation": float(place.altitude),
                "irradiance_time_offset": 0.0,
            },
            "meteo_data": {
                "radiation_db": "satmap SIMULATED" if year.simulated else "satmap",
                "meteo_db": None,
                "year_min": int(year.period[0][:4]),
                "year_max": int(year.period[1][:4]),
                "use_horizon": False,
                "horizon_db": None,
            },
            "notes": notes,
        },
        "outputs": {
            "months_selected": [{"month": choice.month, "year": choice.year} for choice in year.choices],
            "tmy_hourly": table.to_dict("records"),
        },
        "meta": {
            "inputs": {},
            "outputs": {"tmy_hourly": {"type": "time series", "timestamp": "hourly averages", "variables": legend}},
        },
    }


def _pvgis_csv(year: TypicalYear, table: pd.DataFrame, notes: list[str]) -> str:
    """pvlib splits the lines round the table at colons."""
    place = year.location
    lines = [
        f"Latitude (decimal degrees): {place.lat}",
        f"Longitude (decimal degrees): {place.lon}",
        f"Elevation (m): {place.altitude:.1f}",
        "Irradiance Time Offset (h): 0.0",
        "month,year",
        *(f"{choice.month},{choice.year}" for choice in year.choices),
        table.to_csv(index=False, lineterminator="\n"),
        *(f"{name}: {text} (W/m2)" for name, (_, text) in _PVGIS_COLUMNS.items()),
        "Notes: " + " ".join(notes).replace(":", ";"),
        "",
    ]
    return "\n".join(lines)
