"""What several routes take: the stores, a point, a model."""

import hashlib
import inspect
import multiprocessing
import os
import time
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import psutil
from fastapi import Depends, HTTPException, Query, Request

from satmap import __version__
from satmap.errors import InputError
from satmap.grid import check_point
from satmap.products.catalog import Catalog
from satmap.products.request import Option
from satmap.products.variables import MODELS
from satmap.store import Store
from satmap.terrain import Horizon, Terrain
from satmap.times import DAY
from satmap.tmy import Record, store_record
from satmap.weather import WeatherSource

from .on_demand.sites import WithSites

_STARTED = psutil.Process(os.getppid() if multiprocessing.parent_process() else None).create_time()
"""The server's start, the same in each of its workers."""


@dataclass(frozen=True)
class Surroundings:
    """The weather and the terrain that the server was given."""

    weather: WeatherSource | None
    terrain: Terrain | None

    def record(
        self, store: Store, lat: float, lon: float, model: str, years: tuple[int | None, int | None] = (None, None)
    ) -> Record:
        return store_record(store, lat, lon, model, weather=self.weather, terrain=self.terrain, years=years)

    def horizon(self, lat: float, lon: float) -> Horizon:
        check_point(lat, lon)
        if self.terrain is None:
            raise InputError("the server holds no terrain, so it has no horizon to give; start it with --terrain")
        return self.terrain.horizon(lat, lon)


def current_stores(request: Request) -> Catalog:
    """The stores as they are now, so that new data shows with no restart. Answers 304 if the client has it already."""
    state = request.app.state
    catalog: Catalog = state.stores.current()
    if state.sites:
        catalog = WithSites(
            catalog.stores | state.sites.stores() | catalog.stores
        )  # those given go first, and keep their names
    headers = request.state.validators = {"Cache-Control": "no-store"}
    if not any(store.updating for store in catalog.stores.values()):
        versions = [__version__, *((name, store.revision) for name, store in catalog.stores.items())]
        if state.surroundings.weather or state.surroundings.terrain:
            # They have no revision: a file may differ at the next start, and a service gains hours day by day.
            versions += [(str(_STARTED), str(time.time() // DAY))]
        if state.sites:
            versions += [f"sites up to {state.sites.max_bytes}"]
        tag = f'"{hashlib.sha256(repr(versions).encode()).hexdigest()[:20]}"'
        # Weak, because compression changes the bytes.
        headers.update({"ETag": f"W/{tag}", "Cache-Control": "no-cache"})
        if tag in request.headers.get("if-none-match", ""):
            raise HTTPException(304, headers=headers)
    return catalog


async def _surroundings(request: Request) -> Surroundings:
    return request.app.state.surroundings


async def only_known_parameters(request: Request) -> None:
    """Refuse a misspelt or repeated parameter on /v1: ignoring it would answer another question than the one asked."""
    route = request.scope["route"].path_format
    if not route.startswith("/v1/") or not (operations := request.app.openapi()["paths"].get(route)):
        return
    declared = operations.get("get", {}).get("parameters", [])
    known = [parameter["name"] for parameter in declared if parameter["in"] == "query"]
    for name, count in Counter(name for name, _ in request.query_params.multi_items()).items():
        if name not in known and name != "api_key":
            raise InputError(f"{name!r} is not a parameter of {route}, which takes {', '.join(known) or 'none'}")
        if count > 1:
            raise InputError(f"{name}: is given {count} times; give it once, with commas if it is a list")


def one_of(choices: Any) -> dict[str, Any]:
    """Show choices in the OpenAPI description. The library checks them, so every interface says the same."""
    return {"enum": list(choices)}


def query_of(options: Mapping[str, Option]) -> Any:
    """A dependency that takes each of the library's options as a parameter, and gives their values by name."""

    async def values(**given: Any) -> dict[str, Any]:
        return given

    def parameter(name: str, option: Option) -> inspect.Parameter:
        query = Query(description=option.help, json_schema_extra=one_of(option.choices) if option.choices else None)
        kind = Annotated[option.kind, query]  # type: ignore[name-defined]
        return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=kind)

    values.__signature__ = inspect.Signature([parameter(*each) for each in options.items()])  # type: ignore[attr-defined]
    return Depends(values)


Stores = Annotated[Catalog, Depends(current_stores)]
Around = Annotated[Surroundings, Depends(_surroundings)]
Latitude = Annotated[float, Query(description="Degrees north; south is negative.", examples=[-31.28])]
Longitude = Annotated[float, Query(description="Degrees east; west is negative.", examples=[-57.92])]
Year = Annotated[int | None, Query(ge=1970, le=2100)]
StoreName = Annotated[str | None, Query(description="A store's name in /v1/coverage. By default, the finest.")]
Model = Annotated[str, Query(description="The all-sky model.", json_schema_extra=one_of(MODELS))]
MinCoverage = Annotated[
    float, Query(description="A month has no value if less than this share of its clear-sky energy was seen; 0 to 1.")
]
