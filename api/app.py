"""The read-only HTTP service."""

import json
import os
from collections.abc import Iterable, Sequence

from fastapi import Depends, FastAPI
from prometheus_client import CollectorRegistry, ProcessCollector
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.middleware.gzip import GZipMiddleware

from satmap import __version__
from satmap.products.catalog import Catalog

from . import limits, web
from .errors import NsrdbProblem, Problem, PvgisProblem, handle_errors, problems
from .gate import Admission, ApiKey
from .monitoring import Monitoring
from .parameters import only_known_parameters
from .replies import EXPOSED_HEADERS
from .routes import coverage, maps, nsrdb, pvgis, series, status, summary, tmy

_DESCRIPTION = """Solar irradiance from GOES visible imagery.

Time labels the **start** of its interval and `end` is exclusive. Missing is null or empty, never zero.
The header `X-Satmap-Note` says why values are missing, doubtful or not final;
`X-Satmap-Simulated` whether the imagery is made up.
"""


def create_app(
    stores: Iterable[str | os.PathLike[str]], *, api_key: str | None = None, cors: Sequence[str] = ()
) -> FastAPI:
    """The service for some stores.

    Parameters
    ----------
    api_key : if given, requests for data and metrics must carry it
    cors : the origins of other web pages that may call the service, or ``*``
    """
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    outermost_first = [Middleware(Monitoring, registry)]
    if cors:
        allowed = ["X-API-Key", "Authorization", "If-None-Match"]
        outermost_first.append(Middleware(CORSMiddleware, cors, allow_headers=allowed, expose_headers=EXPOSED_HEADERS))
    if api_key:
        outermost_first.append(Middleware(ApiKey, api_key))
    outermost_first += [
        Middleware(Admission, limits.MAX_RUNNING, limits.MAX_WAITING, limits.MAX_WAIT_SECONDS),
        Middleware(GZipMiddleware, compresslevel=1, exclude_content_types=("image/png", "image/tiff")),
    ]
    app = FastAPI(
        title="satmap",
        version=__version__,
        description=_DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        middleware=outermost_first,
        dependencies=[Depends(only_known_parameters)],
    )
    app.state.catalog, app.state.registry = Catalog.open(stores), registry
    handle_errors(app)
    for subject in series, maps, summary, coverage, tmy:
        app.include_router(subject.router, responses=problems(Problem))
    app.include_router(nsrdb.router, responses=problems(NsrdbProblem))
    app.include_router(pvgis.router, responses=problems(PvgisProblem))
    app.include_router(status.router)
    web.mount(app)
    return app


def from_environment() -> FastAPI:
    """The factory for an ASGI server: ``SATMAP_STORES`` and ``SATMAP_CORS`` are JSON lists, ``SATMAP_API_KEY`` text."""
    stores, cors = (json.loads(os.environ.get(name, "[]")) for name in ("SATMAP_STORES", "SATMAP_CORS"))
    return create_app(stores, api_key=os.environ.get("SATMAP_API_KEY"), cors=cors)
