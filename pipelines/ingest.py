"""The first stage: one day's files into the reflectance cube."""

import errno
import tempfile
import threading
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import IO

import numpy as np

from satmap.errors import SatmapError
from satmap.goes import Listing, Scan, ScanFile, Source, Unavailable
from satmap.goes.satellites import family
from satmap.goes.scan import INFRARED, SNOW_BAND, THERMAL, VISIBLE, Product
from satmap.grid import Grid, Window
from satmap.store import ledger
from satmap.store.cubes import Cubes
from satmap.store.layout import REFLECTANCE_TILE, SLOT, SLOTS_PER_DAY, VARIABLES
from satmap.store.ledger import Day, Entry, Status
from satmap.times import DAY, date_text
from satmap.turns import in_turn

from .slots import Key, attempt, entry_for, fill_slot, is_miscalibrated, is_remote, is_settled, key, same_scan
from .tally import Tally

_SCANS_IN_FLIGHT, _BYTES_IN_FLIGHT = 80, 80e6
_BYTES_PER_CELL, _BYTES_PER_SQUARE_DEGREE, _BYTES_PER_DEGREE_OF_STRIPS = 16, 80e3, 3e6
_FAILURES_TO_GIVE_UP = 20
_COPY = "a copy of another file"
_ALONE = "an infrared band of a scan that is not used"
_CUT_OFF = "a run stopped while it was being written"
_VARIABLES = {
    VISIBLE: ("reflectance_factor", "scan_offset"),
    SNOW_BAND: ("reflectance_factor_1_6",),
    THERMAL: ("brightness_temperature",),
}

Entries = dict[Key, Entry]
Copies = dict[Key, list[ScanFile]]
"""Files of one name and size are one file to the ledger: the first copy that reads stands for them all."""


def ingest_day(
    cubes: Cubes, source: Source, start: int, end: int, files: list[ScanFile] | None, retry_rejected: bool = False
) -> tuple[Day, Tally]:
    """Add what is new among the scans of [start, end), a period within one UTC day.

    `files` are of any band; None means list them here.
    """
    day = start // DAY * DAY
    before = {key(entry): entry for entry in ledger.read_day(cubes.storage, day)}
    try:
        listing = source.list(start, end, cubes.grid) if files is None else Listing.of(files)
    except Unavailable as error:
        return _note_failed_listing(cubes, list(before.values()), start, str(error))
    tally, visible = Tally(night=listing.night), _copies(listing.files)
    ignored = [Entry(name, 0, day, Status.REJECTED, reason) for name, reason in listing.ignored]
    after = _standing(before, listing, start, end) | {key(entry): entry for entry in ignored}

    with _scratch_file() as scratch:
        spool = _Spool(scratch, cubes)

        def read_new(listed: Copies) -> Copies:
            new = {
                name: same for name, same in listed.items() if not is_settled(after.get(name), source, retry_rejected)
            }
            after.update((key(entry), entry) for entry in _read(cubes, source, new, after, spool, tally))
            return new

        new = read_new(visible)
        scans = _used(after, VISIBLE)
        for name, entry in list(after.items()):
            if entry.band != VISIBLE and not same_scan(entry, scans.get(_slot(entry))):
                del after[name]
        infrared = _copies(file for file in listing.infrared if same_scan(file, scans.get(_slot(file))))
        read_new(infrared)
        _commit(cubes, day, before, after, spool)

    tally.count([*ignored, *(after[name] for name in visible)], new)
    tally.count((after[name] for name in infrared if after[name].status in (Status.REJECTED, Status.FAILED)), ())
    alone = sum(key(file) not in infrared and file.product_rank != Product.MCMIP for file in listing.infrared)
    tally.skipped += Counter({_COPY: len(listing.files) - len(visible), _ALONE: alone})
    if source.wants_infrared(cubes.grid, day):
        listed = {_slot(file) for file in [*listing.files, *listing.infrared]}
        wanted = {slot for slot in listed & scans.keys() if family(scans[slot].satellite) == "abi"}
        whole = wanted.intersection(*(_used(after, band) for band in INFRARED))
        tally.infrared = sum(any((band, slot) in spool.places for band in INFRARED) for slot in whole)
        tally.visible_only = len(wanted - whole)
    return Day.of(after.values()), tally


def _copies(files: Iterable[ScanFile]) -> Copies:
    copies: Copies = defaultdict(list)
    for file in files:
        copies[key(file)].append(file)
    return copies


def _standing(before: Entries, listing: Listing, start: int, end: int) -> Entries:
    """The earlier verdicts that still count.

    A failure is either tried again now, or its file is gone. A damaged file that has changed size is another. A scan
    whose gain has been found wrong since it was read is judged again, and so are the spares of a slot left empty.
    """
    listed = {key(file): file for file in [*listing.files, *listing.infrared]}
    names = {(file.name, file.band) for file in listed.values()}

    def lapsed(name: Key, entry: Entry) -> bool:
        if entry.status == Status.FAILED:
            return start <= entry.start < end
        if entry.status == Status.REJECTED:
            return (entry.name, entry.band) in names and name not in listed
        return name in listed and is_miscalibrated(listed[name])

    standing = {name: entry for name, entry in before.items() if not lapsed(name, entry)}
    filled = {(band, slot) for band in _VARIABLES for slot in _used(standing, band)}
    return {
        name: entry
        for name, entry in standing.items()
        if entry.status != Status.SPARE or name not in listed or (entry.band, _slot(entry)) in filled
    }


def _note_failed_listing(cubes: Cubes, entries: list[Entry], start: int, reason: str) -> tuple[Day, Tally]:
    """Record that the day could not be listed from `start` on, or it would pass for an ordinary gap."""
    name = f"the listing of {date_text(start)}"
    since = min([start, *(entry.start for entry in entries if entry.name == name)])
    entries = [*(entry for entry in entries if entry.name != name), Entry(name, 0, since, Status.FAILED, reason)]
    ledger.write_day(cubes.storage, start // DAY * DAY, entries)
    return Day.of(entries), Tally(failed=[(name, reason)])


@contextmanager
def _scratch_file() -> Iterator[IO[bytes]]:
    """Its disk is seldom the store's, so an error has to say which one is full."""
    try:
        with tempfile.TemporaryFile() as scratch:
            yield scratch
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise SatmapError(
            f"no room for a scratch file in {tempfile.gettempdir()}; free some space there or set TMPDIR, "
            "then run the same command again"
        ) from None


class _Spool:
    """The day's new scans, packed and cut into shards in a scratch file, so that memory does not grow with the grid."""

    def __init__(self, scratch: IO[bytes], cubes: Cubes) -> None:
        self.tiles = list(cubes.grid.tiles(REFLECTANCE_TILE))
        self.places: dict[tuple[int, int], dict[tuple[str, int], int]] = {}
        """By band and slot, then by variable and tile."""
        self._scratch = scratch

    def add(self, entry: Entry, scan: Scan) -> None:
        """For one thread at a time."""
        names = _VARIABLES[entry.band]
        places = self.places[entry.band, _slot(entry)] = {}
        for number, tile in enumerate(self.tiles):
            layers = [VARIABLES["reflectance"][names[0]].pack(scan.reflectance[tile])]
            if entry.band == VISIBLE:
                layers.append(scan.offset[tile] + np.int16(scan.start - entry.start // SLOT * SLOT))
            for name, counts in zip(names, layers, strict=True):
                places[name, number] = self._scratch.tell()
                self._scratch.write(np.ascontiguousarray(counts).data)

    def fill(self, shard: np.ndarray, name: str, number: int) -> None:
        for (_, slot), places in self.places.items():
            if (name, number) in places:
                self._scratch.seek(places[name, number])
                self._scratch.readinto(shard[slot].data)  # type: ignore[attr-defined]


def _read(cubes: Cubes, source: Source, copies: Copies, known: Entries, spool: _Spool, tally: Tally) -> list[Entry]:
    """The verdicts on these files, and on those that they displace. The winners go to the spool."""
    files = [same[0] for same in copies.values()]
    rivals: dict[tuple[int, int], list[ScanFile]] = defaultdict(list)
    for file in files:
        rivals[file.band, _slot(file)].append(file)
    held = {band: _used(known, band) for band in _VARIABLES}
    outcomes: list[Entry] = []
    transfers: list[tuple[int, int]] = []

    def read(file: ScanFile) -> tuple[Entry, Scan | None]:
        remote = is_remote(file)
        if remote and len(outcomes) >= _FAILURES_TO_GIVE_UP and all(e.status == Status.FAILED for e in outcomes):
            return entry_for(file, Status.FAILED, outcomes[0].reason), None
        for copy in copies[key(file)]:
            entry, scan = attempt(source, cubes.grid, copy)
            if entry.status not in (Status.REJECTED, Status.FAILED):
                break
        outcomes.append(entry)
        if scan and remote:
            transfers.append((scan.bytes_fetched, scan.requests))
        return entry, scan

    def one_slot(place: tuple[int, int]) -> list[Entry]:
        band, slot = place
        with in_turn(turn):
            verdicts, scan = fill_slot(held[band].get(slot), rivals[place], source, cubes.grid, read)
            if scan:
                spool.add(verdicts[-1], scan)
        return verdicts

    threads, turn = _in_flight(cubes.grid, files), threading.Lock()
    pool = ThreadPoolExecutor(threads)
    try:
        verdicts = [entry for entries in (pool.map if threads > 1 else map)(one_slot, rivals) for entry in entries]
    finally:
        pool.shutdown(cancel_futures=True)
    tally.bytes_fetched += sum(size for size, _ in transfers)
    tally.requests += sum(count for _, count in transfers)
    return verdicts


def _in_flight(grid: Grid, files: list[ScanFile]) -> int:
    """Enough scans at once to hide a bucket's distance, and no more than fit in memory. Level 2 may come in strips."""
    if not any(map(is_remote, files)):
        return 1
    (rows, columns), height = grid.shape, grid.north - grid.south
    size = rows * columns * _BYTES_PER_CELL + height * (grid.east - grid.west) * _BYTES_PER_SQUARE_DEGREE
    if any(file.product_rank == Product.CMIP for file in files):
        size += height * _BYTES_PER_DEGREE_OF_STRIPS
    return int(np.clip(_BYTES_IN_FLIGHT // size, 2, _SCANS_IN_FLIGHT))


def _commit(cubes: Cubes, day: int, before: Entries, after: Entries, spool: _Spool) -> None:
    """Write the bands that changed, and then the ledger.

    Meanwhile the ledger claims nothing that is being touched. It shows such images as failed, so that if this run is
    killed the next one writes their band again, even if it has nothing to add.
    """
    kept = {band: {s: e for s, e in _used(after, band).items() if (band, s) not in spool.places} for band in _VARIABLES}
    touched = {
        name: replace(entry, status=Status.FAILED, reason=_CUT_OFF)
        for name, entry in [*before.items(), *after.items()]
        if entry.status == Status.USED and kept[entry.band].get(_slot(entry)) != entry
    }
    # A new visible scan needs no such mark: if its ledger is lost, the same command reads it again.
    marked = {name: entry for name, entry in touched.items() if name in before or entry.band != VISIBLE}
    if marked:
        ledger.write_day(cubes.storage, day, (before | marked).values())
    changed = {entry.band for entry in [*touched.values(), *before.values()] if entry.reason == _CUT_OFF}
    for band in sorted(changed, reverse=True):
        _write(cubes, day, spool, band, list(kept[band]))
    if VISIBLE in changed:
        _write_satellites(cubes, day, _used(after, VISIBLE))
    if marked or after != before:
        ledger.write_day(cubes.storage, day, after.values())


def _write(cubes: Cubes, day: int, spool: _Spool, band: int, kept: list[int]) -> None:
    """Replace a band's shards. Slots that the ledger does not list are blanked: a killed run may have filled them."""
    for number, tile in enumerate(spool.tiles):
        for name in reversed(_VARIABLES[band]):
            shard = np.full((SLOTS_PER_DAY, *_shape(tile)), VARIABLES["reflectance"][name].fill, np.int16)
            if kept:
                shard[kept] = cubes.read_packed("reflectance", [name], day, day + DAY, tile)[name][kept]
            spool.fill(shard, name, number)
            cubes.write_packed("reflectance", day, tile, {name: shard})


def _write_satellites(cubes: Cubes, day: int, scans: dict[int, Entry]) -> None:
    satellite, longitude = np.zeros(SLOTS_PER_DAY), np.full(SLOTS_PER_DAY, np.nan)
    for slot, entry in scans.items():
        satellite[slot], longitude[slot] = int(entry.satellite.removeprefix("goes")), entry.longitude
    cubes.write("reflectance", day, (), {"satellite_longitude": longitude})
    cubes.write("reflectance", day, (), {"satellite": satellite})  # last, as it is what tells a reader of a scan


def _used(entries: Entries, band: int) -> dict[int, Entry]:
    """By slot."""
    return {_slot(entry): entry for entry in entries.values() if entry.status == Status.USED and entry.band == band}


def _slot(file: ScanFile | Entry) -> int:
    return file.start % DAY // SLOT


def _shape(window: Window) -> tuple[int, int]:
    return window[0].stop - window[0].start, window[1].stop - window[1].start
