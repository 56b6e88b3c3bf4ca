"""Look before touching a store: is there a usable scan, and what would a run cost?"""

from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from satmap.errors import InputError, SatmapError
from satmap.goes import Listing, ScanFile, Source
from satmap.goes.scan import VISIBLE
from satmap.grid import Grid
from satmap.store import ledger
from satmap.store.layout import SLOT
from satmap.store.ledger import Entry, Status
from satmap.store.storage import Storage
from satmap.times import DAY, month_of, month_start

from .request import DayOfWork, Work
from .slots import attempt, is_remote, is_settled, key, same_scan
from .tally import named, size_text

_REMOTE_TRIES, _REMOTE_FAILURES = 200, 5
_SAMPLES = 4

_BYTES_PER_SCAN, _BYTES_PER_DAY = 1.2, 140.0
"""For each cell: a scan's reflectance, and a day of all the other variables, as `benchmarks.region` measures."""


def first_usable(source: Source, work: Work, grid: Grid, store: Storage | None) -> Entry:
    """The first scan that reads, or that `store` holds already. With none, an error that says why."""
    night, reasons, failures = work.night, list(work.ignored), 0
    for day in work.days:
        listing = _listing(source, day, grid)
        night, reasons = night + listing.night, reasons + listing.ignored
        known = {key(entry): entry for entry in ledger.read_day(store, day[0] // DAY * DAY)} if store else {}
        for entry in (known.get(key(file)) for file in listing.files):
            if entry and entry.status in (Status.USED, Status.SPARE):
                return entry
        held = [entry for entry in known.values() if entry.is_scan]
        for file in listing.infrared:
            if own := next((entry for entry in held if same_scan(file, entry)), None):
                return own
            if not listing.files:
                reasons.append((file.name, f"band {file.band} is of use only beside band 2 of the same scan"))
        for file in listing.files:
            entry, scan = attempt(source, grid, file)
            if scan:
                return entry
            reasons.append((entry.name, entry.reason))
            failures += entry.status == Status.FAILED
            if is_remote(file) and (failures >= _REMOTE_FAILURES or len(reasons) >= _REMOTE_TRIES):
                raise _none_usable(source, night, reasons, work.notes)
    raise _none_usable(source, night, reasons, work.notes)


def _none_usable(source: Source, night: int, reasons: list[tuple[str, str]], notes: list[str]) -> InputError:
    why = [f"{night:,} scanned while it is night over the box"] if night else []
    why += [line.strip() for line in named("unusable", reasons, at_most=5)] + notes
    return InputError(f"no usable file in {source.spec}: {'; '.join(why) or 'it has no scan in this period'}")


@dataclass(frozen=True)
class Forecast:
    """What a run would do. As text, it is what ``--dry-run`` prints."""

    grid: Grid
    scans: int
    """Those still to be read."""
    held: int
    file_bytes: int
    bytes_to_fetch: int
    """From the headers of a few files of each kind."""
    store_bytes: int
    """What this period takes in the store, roughly."""
    infrared: int = 0
    """Images of bands 5 and 13 still to be read."""

    def __str__(self) -> str:
        rows, columns = self.grid.shape
        return "\n".join(
            [
                f"Grid: {self.grid}, {rows} x {columns} cells",
                f"Scans to read: {self.scans:,} ({self.held:,} are in the store already)",
                *([f"Infrared images to read: {self.infrared:,}"] if self.infrared else []),
                f"Bytes to fetch: about {size_text(self.bytes_to_fetch)}, from files of {size_text(self.file_bytes)}",
                f"Store size for this period: about {size_text(self.store_bytes)}",
                "Dry run: nothing was written.",
            ]
        )


def forecast(source: Source, work: Work, grid: Grid, store: Storage | None) -> Forecast:
    def one_day(day: DayOfWork) -> tuple[list[ScanFile], int]:
        known = {key(entry): entry for entry in ledger.read_day(store, day[0] // DAY * DAY)} if store else {}
        listing = _listing(source, day, grid)
        files = [*listing.files, *listing.infrared]
        held = {entry.start // SLOT for entry in known.values() if entry.is_scan}
        new = {
            (file.start // SLOT, file.band): file
            for file in files
            if not is_settled(known.get(key(file)), source, False)
        }
        kept = {slot for slot in held & {file.start // SLOT for file in files} if (slot, VISIBLE) not in new}
        return list(new.values()), len(kept)

    kinds: dict[tuple[int, str, str, int], list[ScanFile]] = defaultdict(list)
    held, months = 0, set()
    with ThreadPoolExecutor(4) as pool:
        for (start, _, _), (files, count) in zip(work.days, pool.map(one_day, work.days), strict=True):
            held += count
            months |= {month_of(start)} if files or count else set()
            for file in files:
                kinds[file.band, file.satellite, file.sector, file.product_rank].append(file)
    scans = sum(len(files) for (band, *_), files in kinds.items() if band == VISIBLE)
    infrared = sum(map(len, kinds.values())) - scans
    days = sum(month_start(month + 1) - month_start(month) for month in months) // DAY
    size = np.prod(grid.shape) * ((scans + held + infrared) * _BYTES_PER_SCAN + days * _BYTES_PER_DAY)
    whole = sum({file.location: file.size for files in kinds.values() for file in files}.values())
    return Forecast(
        grid, scans, held, whole, sum(_to_fetch(source, files, grid) for files in kinds.values()), int(size), infrared
    )


def _to_fetch(source: Source, files: list[ScanFile], grid: Grid) -> int:
    needs = []
    for number in np.unique(((np.arange(_SAMPLES) + 0.5) * len(files) / _SAMPLES).astype(int)):
        with suppress(SatmapError):  # the run itself will name a bad file
            needs.append(source.bytes_needed(files[number], grid))
    return int(np.mean(needs or [0]) * len(files))


def _listing(source: Source, day: DayOfWork, grid: Grid) -> Listing:
    start, end, files = day
    return source.list(start, end, grid) if files is None else Listing.of(files)
