"""The series at a point."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from satmap.products.formats import FORMATS
from satmap.products.request import SERIES_OPTIONS, SeriesRequest
from satmap.products.series import read_series
from satmap.products.variables import check_choice
from satmap.tmy.weather_files import WEATHER_FORMATS, series_file

from ..limits import MAX_DAYS
from ..parameters import Around, Latitude, Longitude, StoreName, Stores, one_of, query_of
from ..replies import file_reply, series_reply

router = APIRouter(tags=["Data"])

_FORMATS = (*FORMATS, *WEATHER_FORMATS)


@router.get(
    "/v1/series",
    summary="Irradiance, weather and PV output at a point",
    responses={200: {"content": {kind.media_type: {} for kind in FORMATS.values()} | {"text/plain": {}}}},
)
def series(
    stores: Stores,
    around: Around,
    lat: Latitude,
    lon: Longitude,
    options: Annotated[dict[str, Any], query_of(SERIES_OPTIONS)],
    format: Annotated[
        str,
        Query(
            description="epw, sam and pvsyst are one calendar year's weather file.", json_schema_extra=one_of(_FORMATS)
        ),
    ] = "json",
    store: StoreName = None,
) -> Response:
    """JSON is `{"meta": {...}, "data": {"time": [...], "ghi": [...]}}`, with null where missing."""
    check_choice("format", format, _FORMATS)
    request = SeriesRequest.of(**options)
    if format in WEATHER_FORMATS:
        file, source = series_file(stores.named(store), lat, lon, request, format, **vars(around))
        return file_reply(file.text.encode(), file.media_type, file.name, source, file.warnings)
    frame, meta = read_series(stores.named(store), lat, lon, request, max_days=MAX_DAYS, **vars(around))
    kind, source = FORMATS[format], stores.stores[meta["store"]]
    if format == "json":
        return series_reply(frame, meta, source)
    name = f"satmap_{lat:.4f}_{lon:.4f}_{request.freq}{kind.suffix}"
    return file_reply(kind.write(frame, meta), kind.media_type, name, source, meta["notes"])
