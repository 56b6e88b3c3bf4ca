"""The skyline at a point."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from satmap.products.variables import check_choice

from ..parameters import Around, Latitude, Longitude, one_of
from ..replies import file_reply, json_reply

router = APIRouter(tags=["Yield"])

_FORMATS = ("json", "csv")


@router.get("/v1/horizon", summary="The terrain's horizon", responses={200: {"content": {"text/csv": {}}}})
def horizon(
    around: Around,
    lat: Latitude,
    lon: Longitude,
    format: Annotated[str, Query(json_schema_extra=one_of(_FORMATS))] = "json",
) -> Response:
    """Elevation in degrees by azimuth, clockwise from north. It needs the server's `--terrain`, and no store."""
    check_choice("format", format, _FORMATS)
    found = around.horizon(lat, lon)
    if format == "json":
        return json_reply({"lat": lat, "lon": lon, **found.describe()}, None, found.notes)
    text = found.table().to_csv(index=False, lineterminator="\n")
    return file_reply(text.encode(), "text/csv", f"satmap_{lat:.4f}_{lon:.4f}_horizon.csv", None, found.notes)
