"""What the page draws that the public routes do not give: a map's values, outlines, towns and zones."""

import math
from functools import lru_cache
from typing import Annotated

import numpy as np
import orjson
from fastapi import APIRouter, Query, Response
from matplotlib.colors import to_hex

from satmap.arrays import FloatArray
from satmap.errors import InputError
from satmap.grid import Box, check_point
from satmap.models.aggregate import MIN_COVERAGE
from satmap.products.maps import irradiation_map
from satmap.products.notes import UPDATING
from satmap.products.variables import check_choice
from satmap.render.borders import borders_in
from satmap.render.colours import COLOURS, scale_levels
from satmap.terrain.source import horizon_at
from satmap.tmy import typical_year
from satmap.tmy.local_months import local_months
from satmap.tmy.simulators import FileYear
from satmap.tmy.weather_files import whole_years
from satmap.weather import complete_weather
from satmap.zones import standard_offset

from ..parameters import Around, Stores
from ..replies import json_reply
from ..sun_paths import DATES, sun_path
from .towns import find_towns, towns_in

router = APIRouter(prefix="/web/data")

_MOST_CELLS_A_SIDE = 700
_MOST_LABELS = 1500
_MOST_MATCHES = 8
_IN_SIGHT = (-170.0, -57.0, -33.0, 65.0)
_OUTLINE_STEPS = 4000
"""Across an outline's box. Finer wiggles are dropped, which a continent has by the hundred thousand."""
_PALETTE = [to_hex(colour) for colour in COLOURS(np.arange(COLOURS.N))]


@router.get("/map")
def map_values(
    stores: Stores, store: str, variable: str, period: str, bbox: str | None = None, min_coverage: float = MIN_COVERAGE
) -> Response:
    """Rows from the north. Of a map with more cells than a screen has pixels, one cell in `step` each way."""
    raster = irradiation_map(stores.named(store), variable, period, bbox=bbox, min_coverage=min_coverage)
    step = math.ceil(max(raster.grid.shape) / _MOST_CELLS_A_SIDE)
    values = raster.values[::step, ::step]
    known = np.isfinite(raster.values)
    content = {
        "title": raster.title,
        "unit": raster.unit,
        "note": raster.tags.get("note"),
        "updating": UPDATING if stores.stores[store].updating else None,
        "west": raster.grid.west,
        "north": raster.grid.north,
        "cell": raster.grid.resolution * step,
        "shape": values.shape,
        "values": values.astype(float).round(3).ravel(),
        "levels": scale_levels(raster.values) if known.any() else None,
        "palette": _PALETTE,
        "least_coverage": np.min(raster.coverage, where=known, initial=1.0),  # type: ignore[arg-type]
        "hidden": bool(np.any(raster.coverage, where=~known)),
    }
    return json_reply(content)


@router.get("/outline")
def outline(stores: Stores, store: str | None = None) -> Response:
    """Shores and borders round a store, or round all that GOES sees, as lists of (lat, lon); and the largest towns."""
    if store is None:
        return json_reply(_outline(_IN_SIGHT))
    check_choice("store", store, stores.stores)
    return json_reply(_outline(stores.stores[store].grid.bbox))


@router.get("/towns")
def towns(stores: Stores, name: Annotated[str, Query(max_length=200)]) -> Response:
    return json_reply(find_towns(name, [store.grid.bbox for store in stores.stores.values()], _MOST_MATCHES))


@router.get("/zone")
def zone(lat: float, lon: float, year: Annotated[int | None, Query(ge=1970, le=2100)] = None) -> Response:
    """The place's standard time, in which every day has 24 hours."""
    check_point(lat, lon)
    return json_reply({"zone": f"UTC{standard_offset(lat, lon, year):+d}"})


@router.get("/sky")
def sky(around: Around, lat: float, lon: float) -> Response:
    """The Sun's paths every ten minutes, and the horizon if the server has one for the place."""
    check_point(lat, lon)
    horizon, notes = horizon_at(around.terrain, lat, lon)
    paths = {day: sun_path(lat, lon, day, 144).to_dict("list") for day in DATES}
    return json_reply({"paths": paths, "horizon": horizon and horizon.describe(), "notes": notes})


@router.get("/weather-files")
def weather_files(stores: Stores, around: Around, store: str, lat: float, lon: float, model: str = "cim") -> Response:
    """The years that make a weather file and whether each would carry stand-ins, so that the page can warn first."""
    record = around.record(stores.named(store).covering(lat, lon)[0], lat, lon, model)
    years, reason = {}, None
    if whole := whole_years(record):
        hours, altitude = local_months(record)[0], record.location.altitude
        years = {str(year): complete_weather(hours.loc[str(year)], altitude) for year in reversed(whole)}
    try:
        years = {"typical": FileYear.of_typical(typical_year(record, "irradiance")).weather} | years
    except InputError as error:
        reason = str(error)
    files = [{"year": year, "stand_ins": air.stand_ins, "notes": air.notes} for year, air in years.items()]
    return json_reply({"files": files, "weather": record.weather_source, "no_typical": reason})


@lru_cache(maxsize=16)
def _outline(box: Box) -> orjson.Fragment:
    west, south, east, north = box
    margin = min(max(2 * (east - west), 2 * (north - south), 6.0), 25.0)
    around = west - margin, max(south - margin, -90.0), east + margin, min(north + margin, 90.0)
    layers = {
        name: [_thinned(line, (around[2] - around[0]) / _OUTLINE_STEPS) for line in lines]
        for name, lines in vars(borders_in(around)).items()
    }
    near = west - margin / 6, south - margin / 6, east + margin / 6, north + margin / 6
    content = {"bbox": around, **layers, "towns": towns_in(near, _MOST_LABELS)}
    return orjson.Fragment(orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY))


def _thinned(line: FloatArray, step: float) -> FloatArray:
    """As (lat, lon), without the points that lie in the same square of `step` degrees as the one before."""
    kept = np.ones(len(line), bool)
    kept[1:-1] = np.diff(line[:-1] // step, axis=0).any(axis=1)
    return np.ascontiguousarray(line[kept][:, ::-1].astype(float).round(3))
