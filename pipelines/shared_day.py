"""One day's ingest for several small stores, with each folder listed once and each file opened once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np

from satmap.errors import SatmapError
from satmap.goes import Listing, Scan, ScanFile, Source
from satmap.goes.listing import sunlit
from satmap.grid import Grid
from satmap.store import ledger
from satmap.store.cubes import Cubes
from satmap.store.ledger import Day
from satmap.times import DAY

from .ingest import ingest_day
from .request import DayOfWork
from .slots import Key, is_settled, key
from .tally import Tally


def ingest_shared_day(source: Source, parts: Sequence[tuple[Cubes, DayOfWork]]) -> list[tuple[Day, Tally]]:
    """`ingest_day` for each store in turn. The first to ask for a file reads it for all that lack it."""
    if len(parts) > 1:
        source = _SharedSource(**vars(source))
        for cubes, (start, _, files) in parts:
            known = ledger.read_day(cubes.storage, start // DAY * DAY)
            settled = {key(entry) for entry in known if is_settled(entry, source, False)}
            source.readers.append(_Reader(cubes.grid, files, settled))
    return [ingest_day(cubes, source, *work) for cubes, work in parts]


@dataclass
class _Reader:
    """A store, and the files that it will ask for."""

    grid: Grid
    files: list[ScanFile] | None
    settled: set[Key]


@dataclass(frozen=True)
class _SharedSource(Source):
    readers: list[_Reader] = field(default_factory=list)
    _listings: dict[tuple[int | None, int | None], Listing | SatmapError] = field(default_factory=dict)
    _scans: dict[ScanFile, dict[Grid, Scan | SatmapError]] = field(default_factory=dict)

    def list(self, start: int | None, end: int | None, grid: Grid) -> Listing:
        assert start is not None
        if (start, end) not in self._listings:
            grids = [reader.grid for reader in self.readers]
            bands = "all" if any(self.wants_infrared(each, start) for each in grids) else "visible"
            try:
                whole = self._listings[start, end] = Source.list(replace(self, bands=bands), start, end, _around(grids))
            except SatmapError as error:
                self._listings[start, end] = error
            else:
                for reader in (reader for reader in self.readers if reader.files is None):
                    own = self._part(whole, reader.grid, start)
                    reader.files = [*own.files, *own.infrared]
        return self._part(_unless_error(self._listings[start, end]), grid, start)

    def read(self, file: ScanFile, grid: Grid) -> Scan:
        scans = self._scans.setdefault(file, {})
        if grid not in scans:
            others = (r.grid for r in self.readers if key(file) not in r.settled and file in (r.files or ()))
            grids = [each for each in dict.fromkeys([grid, *others]) if each not in scans]
            try:
                scans.update(zip(grids, self.read_each(file, grids), strict=True))
            except SatmapError as error:
                scans.update(dict.fromkeys(grids, error))
        return _unless_error(scans[grid])

    def _part(self, whole: Listing, grid: Grid, start: int) -> Listing:
        """What the source would list for one of the grids alone."""
        files, infrared = _by_day(whole.files, grid), whole.infrared if self.wants_infrared(grid, start) else []
        return Listing(files, whole.night + len(whole.files) - len(files), whole.ignored, _by_day(infrared, grid))


def _unless_error(outcome: Any) -> Any:
    if isinstance(outcome, SatmapError):
        raise outcome
    return outcome


def _by_day(files: list[ScanFile], grid: Grid) -> list[ScanFile]:
    return list(compress(files, sunlit(grid, np.array([file.start for file in files], np.int64))))


def _around(grids: Sequence[Grid]) -> Grid:
    """Longitudes are counted east from Greenwich, which no GOES bucket covers, so the date line splits nothing."""
    west, east = min(grid.west % 360 for grid in grids), max(grid.east % 360 for grid in grids)
    south, north = min(grid.south for grid in grids), max(grid.north for grid in grids)
    return Grid(math.floor(west), math.floor(south), math.ceil(east), math.ceil(north), 1)
