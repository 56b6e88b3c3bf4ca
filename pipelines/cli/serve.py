"""``satmap serve``"""

import ctypes
import gc
import logging
import os
import platform
import socket
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated

import uvicorn
from fastapi import FastAPI
from typer import Argument, Option
from uvicorn.supervisors import Multiprocess

from satmap.api.app import create_app
from satmap.api.limits import SITES_GB
from satmap.api.listener import SharedListener, listen
from satmap.api.monitoring import SHARED_METRICS
from satmap.api.on_demand.jobs import Job
from satmap.api.on_demand.routes import is_loopback
from satmap.api.on_demand.sites import Progress, Sites
from satmap.errors import InputError
from satmap.goes import Source
from satmap.grid import Grid
from satmap.products.catalog import Catalog, period_held
from satmap.terrain import open_terrain
from satmap.times import iso
from satmap.weather import open_weather

_ON_DEMAND = "Any place"
_ALLOCATOR = {-1: 128 << 20, -3: 8 << 20, -8: 2}
"""glibc's trim threshold, mmap threshold and arenas. By default each long reply's memory is faulted in anew."""
_WORKER_SILENCE_SECONDS = 60
"""After which a worker counts as hung and is replaced. Its imports alone take several on a busy machine."""


def command(
    stores: Annotated[
        list[str] | None, Argument(help="Paths or URLs. The finest store that covers a point answers.")
    ] = None,
    host: Annotated[str, Option(help="The address to listen on; 0.0.0.0 opens it to other machines.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    api_key: Annotated[str | None, Option(envvar="SATMAP_API_KEY", help="Ask clients for this key.")] = None,
    cors: Annotated[list[str] | None, Option(help="Let pages of this origin call the API; repeatable, or *.")] = None,
    quiet: Annotated[bool, Option("--quiet", help="Log no requests.")] = False,
    workers: Annotated[int, Option(min=1, help="Processes that answer requests; one for each core is plenty.")] = 1,
    weather: Annotated[
        list[str] | None,
        Option(metavar="power|FILE", help="Temperature and wind: NASA POWER's, or one file's for all places."),
    ] = None,
    terrain: Annotated[
        list[str] | None,
        Option(
            metavar="copernicus|FILE", help="Horizons: from Copernicus DEM, GeoTIFFs (repeatable) or a horizon file."
        ),
    ] = None,
    on_demand: Annotated[
        Path | None,
        Option(
            metavar="DIR", help="Build places that clients ask for, and keep them here.", rich_help_panel=_ON_DEMAND
        ),
    ] = None,
    source: Annotated[
        str | None,
        Option(help="Their imagery, as for backfill. By default, the best GOES.", rich_help_panel=_ON_DEMAND),
    ] = None,
    endpoint: Annotated[
        str | None, Option(help="The S3 server of that imagery, if not AWS.", rich_help_panel=_ON_DEMAND)
    ] = None,
    max_gb: Annotated[
        float | None, Option(help=f"The most that they may take on disk; {SITES_GB:g}.", rich_help_panel=_ON_DEMAND)
    ] = None,
) -> None:
    """Serve stores over HTTP: a map to click, series, yields, GeoTIFFs, and NSRDB and PVGIS look-alikes."""
    if api_key is not None and not api_key.strip():
        raise InputError("--api-key is empty; give a key, or leave the option out to serve without one")
    api_key = api_key or os.environ.get("SATMAP_API_KEY")
    if on_demand is None and not stores:
        raise InputError("give at least one store, or --on-demand DIR to build places as they are asked for")
    if on_demand is None and (source, endpoint, max_gb) != (None, None, None):
        raise InputError("--source, --endpoint and --max-gb go with --on-demand DIR")
    if on_demand is not None and not api_key and not is_loopback(host):
        raise InputError(f"--on-demand on {host} would let anyone start downloads; set SATMAP_API_KEY or --api-key")
    locations = [os.fspath(store) for store in stores or ()]
    held = Catalog.open(locations).stores.values() if locations else ()
    options = {
        "api_key": api_key,
        "cors": [origin.rstrip("/") for origin in cors or ()],
        "weather": open_weather(weather),
        "terrain": open_terrain(terrain),
    }
    with listen(host, port) as listener, suppress(KeyboardInterrupt):
        sites = on_demand and _sites(on_demand, source, endpoint, SITES_GB if max_gb is None else max_gb)
        for store in held:
            print(f"{store.name}: {store.grid}, {period_held(store)}{', SIMULATED' if store.simulated else ''}")
        if sites:
            print(f"{on_demand}: {len(sites.stores())} sites; more are built on request")
        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        access = "an API key is required" if api_key else "no API key"
        print(f"Serving on {address} ({access}; the routes are described at /docs). Ctrl-C stops it.", flush=True)
        _run(partial(_start, partial(create_app, locations, sites=sites, **options), quiet), listener, workers)


def _sites(folder: Path, source: str | None, endpoint: str | None, max_gb: float) -> Sites:
    if not max_gb > 0:
        raise InputError(f"--max-gb: {max_gb:g} is not a positive number")
    imagery = Source(source or "goes-east", endpoint)
    if not imagery.by_hour:
        imagery.check(None, None, Grid(0, 0, 1, 1))  # that a folder exists; the grid counts for NOAA's buckets alone
    folder.mkdir(parents=True, exist_ok=True)
    sites = Sites(folder.resolve(), partial(_build_site, endpoint=endpoint), source and imagery.spec, max_gb * 1e9)
    with sites.queue(writing=True):  # a folder that cannot be written is refused here, and not at the first request
        return sites


def _build_site(path: Path, job: Job, source: str | None, progress: Progress, *, endpoint: str | None) -> int:
    from ..site import build_site  # only the process that builds needs dask

    start, end = (None if edge is None else iso(edge) for edge in (job.start, job.end))
    options = {"source": source, "start": start, "end": end, "endpoint": endpoint}
    return len(build_site(path, job.lat, job.lon, workers=0, progress=progress, **options).failed)


def _start(app: Callable[[], FastAPI], quiet: bool) -> FastAPI:
    """In each worker."""
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%dT%H:%M:%S%z")
    logging.getLogger("satmap.api").setLevel(logging.WARNING if quiet else logging.INFO)
    if platform.libc_ver()[0] == "glibc":
        for setting, value in _ALLOCATOR.items():
            ctypes.CDLL(None).mallopt(setting, value)
    started = app()
    gc.freeze()  # what is loaded by now lives to the end, and need not be searched for garbage
    return started


def _run(factory: Callable[[], FastAPI], listener: socket.socket, workers: int) -> None:
    config = uvicorn.Config(
        factory,
        factory=True,
        workers=workers,
        log_level="warning",
        access_log=False,
        timeout_graceful_shutdown=10,
        timeout_worker_healthcheck=_WORKER_SILENCE_SECONDS,
    )
    if workers == 1:
        return uvicorn.Server(config).run([listener])
    with tempfile.TemporaryDirectory(prefix="satmap-metrics-") as folder, SharedListener(listener) as shared:
        os.environ[SHARED_METRICS] = folder
        Multiprocess(config, sockets=[shared]).run()
