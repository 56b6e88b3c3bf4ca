"""The HTTP service."""

import json
import os
from collections.abc import AsyncIterator, Iterable, Sequence
from contextlib import asynccontextmanager, nullcontext

from fastapi import Depends, FastAPI
from prometheus_client import CollectorRegistry
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware

from satmap import __version__
from satmap.products.catalog import Catalog
from satmap.terrain import Terrain, open_terrain
from satmap.weather import WeatherSource, open_weather

from . import limits, web
from .compression import Compression
from .errors import NsrdbProblem, Problem, PvgisProblem, handle_errors, problems
from .gate import Admission, ApiKey
from .monitoring import Monitoring
from .on_demand import routes as on_demand
from .on_demand.builder import building
from .on_demand.sites import Sites
from .parameters import Surroundings, only_known_parameters
from .replies import EXPOSED_HEADERS
from .routes import coverage, horizon, maps, nsrdb, pv, pvgis, series, status, summary, tmy
from .stores import OpenStores

_DESCRIPTION = """Solar irradiance from GOES visible imagery.

Time labels the **start** of its interval and `end` is exclusive. Missing is null or empty, never zero.
The header `X-Satmap-Note` says why values are missing, doubtful or not final;
`X-Satmap-Simulated` whether the imagery is made up.
"""


def create_app(
    stores: Iterable[str | os.PathLike[str]],
    *,
    api_key: str | None = None,
    cors: Sequence[str] = (),
    weather: WeatherSource | None = None,
    terrain: Terrain | None = None,
    sites: Sites | None = None,
) -> FastAPI:
    """The service for some stores.

    Parameters
    ----------
    api_key : if given, requests for data and metrics must carry it
    cors : the origins of other web pages that may read from the service, or ``*``
    weather, terrain : for yields and weather files. With no weather they carry stand-ins; with no terrain, no shade.
    sites : where to build places on request. With none, the service writes no store.
    """
    stores = list(stores)
    registry = CollectorRegistry()

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        with building(sites) if sites else nullcontext():
            yield

    outermost_first = [Middleware(Monitoring, registry)]
    if cors:
        allowed = ["X-API-Key", "Authorization", "If-None-Match"]
        outermost_first.append(Middleware(CORSMiddleware, cors, allow_headers=allowed, expose_headers=EXPOSED_HEADERS))
    if api_key:
        outermost_first.append(Middleware(ApiKey, api_key))
    outermost_first += [
        Middleware(Admission, limits.MAX_RUNNING, limits.MAX_WAITING, limits.MAX_WAIT_SECONDS),
        Middleware(Compression),
    ]
    app = FastAPI(
        title="satmap",
        version=__version__,
        description=_DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        middleware=outermost_first,
        dependencies=[Depends(only_known_parameters)],
    )
    app.state.stores = OpenStores(Catalog({}) if sites and not stores else Catalog.open(stores))
    app.state.surroundings, app.state.sites = Surroundings(weather, terrain), sites
    app.state.registry, app.state.keyed = registry, bool(api_key)
    handle_errors(app)
    for subject in series, maps, summary, coverage, tmy, pv, horizon:
        app.include_router(subject.router, responses=problems(Problem))
    app.include_router(nsrdb.router, responses=problems(NsrdbProblem))
    app.include_router(pvgis.router, responses=problems(PvgisProblem))
    app.include_router(on_demand.router, responses=problems(Problem), include_in_schema=sites is not None)
    app.include_router(status.router)
    web.mount(app)
    return app


def from_environment() -> FastAPI:
    """The factory for an ASGI server.

    ``SATMAP_STORES`` and ``SATMAP_CORS`` are JSON lists. ``SATMAP_API_KEY``, ``SATMAP_WEATHER`` and
    ``SATMAP_TERRAIN`` are text, as ``serve`` takes it.
    """
    stores, cors = (json.loads(os.environ.get(name, "[]")) for name in ("SATMAP_STORES", "SATMAP_CORS"))
    weather, terrain = open_weather(os.environ.get("SATMAP_WEATHER")), open_terrain(os.environ.get("SATMAP_TERRAIN"))
    return create_app(stores, api_key=os.environ.get("SATMAP_API_KEY"), cors=cors, weather=weather, terrain=terrain)
