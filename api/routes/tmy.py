"""Typical years."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from satmap.errors import InputError
from satmap.files import time_labels
from satmap.products.summary import long_term_store
from satmap.products.variables import check_choice
from satmap.tmy import typical_year, year_report
from satmap.tmy.formats import FORMATS, TILTS, csv_text, plain_table
from satmap.tmy.presets import PRESETS
from satmap.tmy.weather_files import WEATHER_FORMATS, typical_file

from ..parameters import Around, Latitude, Longitude, Model, StoreName, Stores, Year, one_of
from ..replies import file_reply, json_reply

router = APIRouter()

_FORMATS = ("json", *FORMATS, "html")


@router.get(
    "/v1/tmy",
    summary="A typical year",
    tags=["Long-term products"],
    responses={200: {"content": {"text/csv": {}, "text/plain": {}, "text/html": {}}}},
)
def tmy(
    stores: Stores,
    around: Around,
    lat: Latitude,
    lon: Longitude,
    format: Annotated[
        str, Query(description="sam is SAM's CSV; html is the report.", json_schema_extra=one_of(_FORMATS))
    ] = "json",
    method: Annotated[
        str, Query(description="All but irradiance, ghi and dni need weather.", json_schema_extra=one_of(PRESETS))
    ] = "irradiance",
    model: Model = "cim",
    startyear: Year = None,
    endyear: Year = None,
    tilt: Annotated[
        float | None, Query(description="For json and csv: one plane facing the equator, in place of the usual five.")
    ] = None,
    utc_offset: Annotated[
        int | None,
        Query(description="Hours. By default standard time for epw, sam and pvsyst, and UTC for json and csv."),
    ] = None,
    scale: Annotated[bool, Query(description="Scale the year to the long-term annual mean.")] = False,
    clear_sky_correction: Annotated[bool, Query(description="Put ESRA in place of GHI in clear hours.")] = False,
    store: StoreName = None,
) -> Response:
    """8,760 hours by the Sandia method. Every calendar month needs three years in the store."""
    check_choice("format", format, _FORMATS)
    check_choice("method", method, PRESETS)
    tilts: tuple[float, ...] = TILTS if format in ("json", "csv") else ()
    if tilt is not None and not tilts:
        raise InputError(f"tilt: format={format} holds no tilted planes; use json or csv")
    source = long_term_store(stores.named(store), lat, lon)
    record, tilts = around.record(source, lat, lon, model, (startyear, endyear)), tilts if tilt is None else (tilt,)
    year = typical_year(record, method, tilts=tilts, scale=scale, clear_sky_correction=clear_sky_correction)
    if format in WEATHER_FORMATS:
        file = typical_file(year, format, utc_offset)
        return file_reply(file.text.encode(), file.media_type, file.name, source, file.warnings)
    name = f"satmap_{lat:.4f}_{lon:.4f}_tmy"
    if format == "html":
        return file_reply(year_report(year).html().encode(), "text/html", f"{name}.html", source, year.warnings)
    if format == "json":
        table = plain_table(year, utc_offset)
        meta = year.describe() | {"store": source.name, "model": model, "time_label": "start", "units": "W/m2"}
        data = {"time": time_labels(table.index), **table.to_dict("list")}
        return json_reply({"meta": meta, "data": data}, source, year.warnings)
    return file_reply(csv_text(year, utc_offset).encode(), "text/csv", f"{name}.csv", source, year.warnings)
