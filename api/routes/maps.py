"""Maps of irradiation."""

from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response

from satmap.models.aggregate import MIN_COVERAGE
from satmap.products.maps import irradiation_map, map_notes
from satmap.products.variables import IRRADIANCE, check_choice
from satmap.render import geotiff_bytes, png_bytes

from ..limits import MAX_MAP_CELLS
from ..parameters import MinCoverage, Model, StoreName, Stores, one_of
from ..recent import Recent
from ..replies import file_reply, ranged

router = APIRouter(tags=["Data"])

_PATH = "/v1/maps/{variable}/{period}.{format}"
_FORMATS = {"tif": (geotiff_bytes, "image/tiff"), "png": (png_bytes, "image/png")}
_RECENT: Recent[tuple[bytes, str, list[str]]] = Recent(6)
"""GDAL reads a GeoTIFF in many ranges, each a request."""
_FILE: dict[str, Any] = {"content": {media_type: {} for _, media_type in _FORMATS.values()}}


@router.head(_PATH, include_in_schema=False)
@router.get(
    _PATH,
    summary="A map of mean daily irradiation",
    response_class=Response,
    responses={200: _FILE, 206: _FILE | {"description": "The bytes that `Range` asks for"}},
)
def irradiation(
    request: Request,
    stores: Stores,
    variable: Annotated[str, Path(json_schema_extra=one_of(IRRADIANCE))],
    period: Annotated[str, Path(description="2015-02, 2015, or the long-term 02 and annual.", examples=["annual"])],
    format: Annotated[str, Path(json_schema_extra=one_of(_FORMATS))],
    bbox: Annotated[str | None, Query(description="west,south,east,north in degrees. By default, the store.")] = None,
    model: Model = "cim",
    min_coverage: MinCoverage = MIN_COVERAGE,
    store: StoreName = None,
) -> Response:
    """`tif` is a cloud-optimised GeoTIFF in EPSG:4326: band 1 in kWh/m²/day, band 2 its coverage. `png` is a figure."""
    check_choice("format", format, _FORMATS)
    write, media_type = _FORMATS[format]

    def made() -> tuple[bytes, str, list[str]]:
        options: dict[str, Any] = {"bbox": bbox or None, "model": model, "min_coverage": min_coverage}
        raster = irradiation_map(stores.named(store), variable, period, max_cells=MAX_MAP_CELLS, **options)
        return write(raster), raster.tags["store"], map_notes(raster)

    body, source, notes = _RECENT.get(request, (variable, period, format, bbox, model, min_coverage, store), made)
    reply = file_reply(body, media_type, f"satmap_{variable}_{period}.{format}", stores.stores[source], notes)
    return ranged(reply, request)
