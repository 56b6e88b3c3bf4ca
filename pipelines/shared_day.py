"""One day's ingest for several small stores, with each folder listed once and each file opened once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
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
        if (start, end) not in self._listings:
            try:
                whole = self._listings[start, end] = super().list(start, end, _around([r.grid for r in self.readers]))
            except SatmapError as error:
                self._listings[start, end] = error
            else:
                for reader in self.readers:
                    reader.files = _by_day(whole, reader.grid).files if reader.files is None else reader.files
        return _by_day(_unless_error(self._listings[start, end]), grid)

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


def _unless_error(outcome: Any) -> Any:
    if isinstance(outcome, SatmapError):
        raise outcome
    return outcome


def _by_day(listing: Listing, grid: Grid) -> Listing:
    lit = sunlit(grid, np.array([file.start for file in listing.files], np.int64))
    files = [file for file, by_day in zip(listing.files, lit, strict=True) if by_day]
    return replace(listing, files=files, night=listing.night + len(listing.files) - len(files))


def _around(grids: Sequence[Grid]) -> Grid:
    """Longitudes are counted east from Greenwich, which no GOES bucket covers, so the date line splits nothing."""
    west, east = min(grid.west % 360 for grid in grids), max(grid.east % 360 for grid in grids)
    south, north = min(grid.south for grid in grids), max(grid.north for grid in grids)
    return Grid(math.floor(west), math.floor(south), math.ceil(east), math.ceil(north), 1)
