"""The folder of sites, and what may be asked of it."""

import hashlib
import logging
import os
import shutil
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from fastapi import HTTPException

from satmap.errors import InputError, StoreError
from satmap.grid import Grid
from satmap.products.catalog import Catalog
from satmap.store import Store
from satmap.store.root import ROOT_KEY
from satmap.study import SitePlan, plan_site
from satmap.times import DAY, parse_time

from .. import limits
from . import jobs
from .jobs import Job, Jobs

log = logging.getLogger("satmap.api")

_PREFIX = "site_"

Progress = Callable[[str, int, int], None]
"""Takes a stage's name, and how many of its steps are done out of how many."""


@dataclass(frozen=True)
class Sites:
    """Finished stores lie in `folder`; a new one joins them when it is whole.

    Parameters
    ----------
    build : makes or extends a store at a path, and returns how many files it must try again. It runs in a process of
        its own, so it must be picklable.
    source : the imagery; by default, the satellite that sees each place best
    """

    folder: Path
    build: Callable[[Path, Job, str | None, Progress], int]
    source: str | None = None
    max_bytes: float = limits.SITES_GB * 1e9

    def queue(self, *, writing: bool = False) -> AbstractContextManager[Jobs]:
        return jobs.opened(self.folder / "jobs.sqlite", writing=writing)

    def path(self, name: str) -> Path:
        return self.folder / f"{name}.zarr"

    def draft(self, name: str) -> Path:
        """Where a site is written: aside if it is new, and in place if it grows."""
        return self.path(name) if self.path(name).exists() else self.folder / "building" / f"{name}.zarr"

    def stores(self) -> dict[str, Store]:
        """The finished sites. One that cannot be opened is logged and left out, so that it does not stop the rest."""
        opened = (_open(path, _version(path)) for path in sorted(self.folder.glob(f"{_PREFIX}*.zarr")))
        return {store.name: store for store in opened if store}

    def plan(self, lat: float, lon: float, start: str | None = None, end: str | None = None) -> SitePlan:
        """What would be built. Raises InputError for a place out of sight, or a period that is bad or too long."""
        plan = plan_site(lat, lon, self.source, start, end)
        if plan.start is not None and (days := ((plan.end or time.time()) - plan.start) / DAY) > limits.MAX_SITE_DAYS:
            raise InputError(
                f"start, end: {days:.0f} days is over the limit of {limits.MAX_SITE_DAYS}; ask for a shorter period"
            )
        return plan

    def ask(self, lat: float, lon: float, start: str | None, end: str | None) -> Job:
        """The job for a place's cell and a period. One that exists is run again only if that could add something."""
        plan = self.plan(lat, lon, start, end)
        name = site_name(plan.grid, lat, lon)
        request = name, plan.start if start else None, parse_time(end, "end") if end else None
        id = hashlib.sha256(repr(request).encode()).hexdigest()[:16]
        job = Job(id, name, lat, lon, plan.start, plan.end, int(plan.store_bytes), time.time())
        used = self.size()
        with self.queue(writing=True) as queue:
            if (known := queue.get(id)) and (known.pending or self._is_whole(known, job)):
                return known
            self._check_room(job, queue.pending(), used)
            queue.put(job)
        return job

    def size(self) -> int:
        """Of all sites, finished or not [bytes]."""
        drafts = sum(map(_walk, self.folder.glob("building/*.zarr")))
        paths = ((path, _version(path)) for path in self.folder.glob(f"{_PREFIX}*.zarr"))
        return drafts + sum(
            _walk(path) if _is_growing(path, version) else _size(path, version) for path, version in paths
        )

    def _is_whole(self, known: Job, job: Job) -> bool:
        outgrown = (job.end or job.asked) - (known.end or known.asked) > DAY
        return known.state == "done" and not known.detail and not outgrown and self.path(job.store).exists()

    def _check_room(self, job: Job, pending: list[Job], used: int) -> None:
        if len(pending) >= limits.MAX_JOBS:
            message = f"{len(pending)} sites are being built or waiting, which is the limit; ask again later"
            raise HTTPException(429, message, {"Retry-After": str(limits.JOBS_RETRY_AFTER_SECONDS)})
        names = {path.stem for path in self.folder.glob(f"{_PREFIX}*.zarr")} | {each.store for each in pending}
        if job.store not in names and len(names) >= limits.MAX_SITES:
            raise HTTPException(
                507, f"the server holds {len(names)} sites, which is the limit; its owner can delete some"
            )
        needed = job.size + sum(each.size for each in pending)
        if used + needed > self.max_bytes:
            raise HTTPException(507, self.too_full())
        if needed + limits.KEPT_FREE_BYTES > shutil.disk_usage(self.folder).free:
            raise HTTPException(507, "the server's disk has no room for this site")

    def too_full(self) -> str:
        return f"the sites would pass the limit of {self.max_bytes / 1e9:g} GB; delete some, or raise --max-gb"


class WithSites(Catalog):
    """A site's outer cells lack the neighbours that their values depend on, so any other store goes before them."""

    def covering(self, lat: float, lon: float) -> list[Store]:
        def in_margin(store: Store) -> bool:
            return store.name.startswith(_PREFIX) and store.name != site_name(store.grid, lat, lon)

        return sorted(super().covering(lat, lon), key=lambda store: (store.span is None, in_margin(store)))


def site_name(grid: Grid, lat: float, lon: float) -> str:
    """After the centre of the place's cell, so that two places in one cell share a store."""
    row, column = grid.cell(lat, lon)
    lat, lon = float(grid.lat[row]), (float(grid.lon[column]) + 180) % 360 - 180
    return f"{_PREFIX}{abs(lat):.2f}{'NS'[lat < 0]}_{abs(lon):.2f}{'EW'[lon < 0]}"


Version = tuple[int, int] | None


def _version(path: Path) -> Version:
    """Every change of a store replaces its root. Looking at that is much quicker than reading it, for hundreds."""
    try:
        status = (path / ROOT_KEY).stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns


@lru_cache(maxsize=2 * limits.MAX_SITES)
def _open(path: Path, version: Version) -> Store | None:
    try:
        return Store.open(path)
    except StoreError as error:
        log.error("%s", error)
        return None


def _is_growing(path: Path, version: Version) -> bool:
    return (store := _open(path, version)) is not None and store.updating


@lru_cache(maxsize=2 * limits.MAX_SITES)
def _size(path: Path, version: Version) -> int:
    return _walk(path)


def _walk(path: Path) -> int:
    total = 0
    for folder, _, names in os.walk(path):
        for name in names:
            with suppress(FileNotFoundError):  # a writer's draft
                total += os.stat(os.path.join(folder, name)).st_size
    return total
