"""What the server holds."""

from fastapi import APIRouter, Request, Response

from satmap.products.frequency import FREQUENCIES
from satmap.products.request import VARIABLES
from satmap.products.variables import IRRADIANCE, MODELS

from ..limits import MAX_DAYS, MAX_JOBS, MAX_MAP_CELLS, MAX_SITE_DAYS, MAX_SITES
from ..parameters import Around, Stores
from ..replies import json_reply

router = APIRouter(tags=["Data"])


@router.get("/v1/coverage", summary="The stores, their boxes and months, and the server's limits")
def coverage(request: Request, stores: Stores, around: Around) -> Response:
    sites = request.app.state.sites
    limits = sites and {
        "max_jobs": MAX_JOBS,
        "max_days": MAX_SITE_DAYS,
        "max_sites": MAX_SITES,
        "max_bytes": sites.max_bytes,
    }
    return json_reply(
        {
            "stores": [store.describe() for store in stores.stores.values()],
            "series": {"variables": VARIABLES, "frequencies": FREQUENCIES, "max_days": MAX_DAYS},
            "maps": {"variables": list(IRRADIANCE), "max_cells": MAX_MAP_CELLS},
            "models": MODELS,
            "weather": around.weather is not None,
            "terrain": around.terrain is not None,
            "on_demand": limits,
        }
    )
