"""A plant's yield, and the report on its site."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from satmap.products.request import PLANT_OPTIONS
from satmap.products.summary import long_term_store
from satmap.products.variables import SIMULATED
from satmap.pv import Plant, plant_yield
from satmap.study import site_report

from ..parameters import Around, Latitude, Longitude, Model, StoreName, Stores, Year, query_of
from ..replies import file_reply, json_reply

router = APIRouter(tags=["Yield"])

PlantOptions = Annotated[dict[str, Any], query_of(PLANT_OPTIONS)]


@router.get("/v1/pv", summary="A PV plant's yield, with each loss, P50 and P90")
def pv(
    stores: Stores,
    around: Around,
    lat: Latitude,
    lon: Longitude,
    options: PlantOptions,
    model: Model = "cim",
    startyear: Year = None,
    endyear: Year = None,
    uncertainty: Annotated[
        float, Query(description="Of the long-term yield, one sigma in per cent, if greater than satmap's own.")
    ] = 0,
    store: StoreName = None,
) -> Response:
    """By default of 1 kWp. With no `tilt`, a fixed plant takes the best one, and the best `azimuth` unless given."""
    plant, source = _plant(options), long_term_store(stores.named(store), lat, lon)
    record = around.record(source, lat, lon, model, (startyear, endyear))
    figures = plant_yield(record, plant, uncertainty=uncertainty).describe()
    return json_reply(figures | {"store": source.name, "model": model}, source, figures["warnings"])


@router.get(
    "/v1/report",
    summary="A site's report, as one page that prints well",
    response_class=Response,
    responses={200: {"content": {"text/html": {}}}},
)
def report(
    stores: Stores,
    around: Around,
    lat: Latitude,
    lon: Longitude,
    options: PlantOptions,
    model: Model = "cim",
    name: Annotated[str, Query(max_length=200, description="The site's name, for the title.")] = "",
    store: StoreName = None,
) -> Response:
    """Monthly table, horizon, yield, coverage, sources and limits. The plant is as for `/v1/pv`."""
    plant, source = _plant(options), long_term_store(stores.named(store), lat, lon)
    page = site_report(source, lat, lon, plant=plant, model=model, name=name, **vars(around))
    filename = f"satmap_{lat:.4f}_{lon:.4f}_report.html"
    return file_reply(page.encode(), "text/html", filename, source, [SIMULATED] * source.simulated)


def _plant(options: dict[str, Any]) -> Plant:
    return Plant.of(**options | {"kwp": 1.0 if options["kwp"] is None else options["kwp"]})
