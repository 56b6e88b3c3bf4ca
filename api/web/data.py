"""What the page draws that the public routes do not give: a map's values, outlines, towns and zones."""

import math
from functools import lru_cache
from typing import Annotated

import numpy as np
import orjson
from fastapi import APIRouter, Query, Response
from matplotlib.colors import to_hex

from satmap.arrays import FloatArray
from satmap.grid import Box, check_point
from satmap.models.aggregate import MIN_COVERAGE
from satmap.products.maps import irradiation_map
from satmap.products.notes import UPDATING
from satmap.products.variables import check_choice
from satmap.render.borders import borders_in
from satmap.render.colours import COLOURS, scale_levels
from satmap.zones import standard_offset

from ..parameters import Stores
from ..replies import json_reply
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


@lru_cache(maxsize=16)
def _outline(box: Box) -> bytes:
    west, south, east, north = box
    margin = min(max(2 * (east - west), 2 * (north - south), 6.0), 25.0)
    around = west - margin, max(south - margin, -90.0), east + margin, min(north + margin, 90.0)
    layers = {
        name: [_thinned(line, (around[2] - around[0]) / _OUTLINE_STEPS) for line in lines]
        for name, lines in vars(borders_in(around)).items()
    }
    near = west - margin / 6, south - margin / 6, east + margin / 6, north + margin / 6
    content = {"bbox": around, **layers, "towns": towns_in(near, _MOST_LABELS)}
    return orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY)


def _thinned(line: FloatArray, step: float) -> FloatArray:
    """As (lat, lon), without the points that lie in the same square of `step` degrees as the one before."""
    moves = np.diff(line // step, axis=0).any(axis=1)
    return np.ascontiguousarray(line[np.r_[True, moves[:-1], True][: len(line)], ::-1].astype(float).round(3))
