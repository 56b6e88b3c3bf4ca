"""Mend a store's faults: documents from the layout, reflectance from the imagery, and all else from the reflectance."""

import tempfile
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from satmap.errors import SatmapError
from satmap.goes import Source
from satmap.goes.scan import SNOW_BAND, THERMAL, VISIBLE
from satmap.grid import Grid
from satmap.models.background import fit_window
from satmap.models.chain import INFRARED_REACH, REACH
from satmap.store import ledger
from satmap.store.cubes import Cubes
from satmap.store.faults import Fault
from satmap.store.hierarchy import DOCUMENT, coordinate_chunks
from satmap.store.holdings import Shard, shard_time, shards_at, without
from satmap.store.layout import FORMAT_VERSION, SLOT, VARIABLES
from satmap.store.ledger import Entry, Status
from satmap.store.lock import writing
from satmap.store.root import COPY_KEY, Root
from satmap.store.storage import Storage
from satmap.times import DAY, date_text, iso, month_of, month_text

from .ingest import ingest_day
from .products import Products
from .runner import Runner
from .slots import key

_SCANS = "reflectance"
_BANDS = {"reflectance_factor_1_6": SNOW_BAND, "brightness_temperature": THERMAL}
_TIMELINE = "satellite", "satellite_longitude"


def mend(
    storage: Storage, root: Root, faults: Sequence[Fault], runner: Runner, offered: list[Source], drop_lost: bool
) -> tuple[Root, list[Fault], list[str]]:
    """Returns the root as it then is, the faults that are left, and what the user should know."""
    cubes = replace(Cubes.of(storage, root), held={})
    keys = {fault.key for fault in faults}
    _mend_documents(cubes.storage, root, keys)
    by_day: dict[int, list[Fault]] = defaultdict(list)
    for fault in faults:
        if fault.shard and fault.shard.group == _SCANS:
            by_day[fault.shard.period[0]].append(fault)
        elif fault.day:
            by_day[fault.day].append(fault)
    sources = [*offered, *_remembered(root)]
    tasks = ((day, partial(_mend_day, cubes, sources, day, by_day[day], root.simulated)) for day in sorted(by_day))
    lost = {day: why for day, why in sorted(runner.run("Read again", tasks, len(by_day))) if why}
    notes = [f"{date_text(day)} cannot be read again: {why}" for day, why in list(lost.items())[:10]]
    if lost and drop_lost:
        root = _drop(cubes, root, list(lost))
        notes.append(f"dropped {', '.join(map(date_text, lost))}; a backfill of those days fills them again")
        lost = {}
    elif lost:
        notes.append(
            "name where those scans are with --repair --source, or make gaps of those days with --repair --drop-lost"
        )
    left = [fault for day in lost for fault in by_day[day]]

    left += _made_from(list(lost), faults)
    derived = [fault for fault in set(faults) - set(left) if fault.shard and fault.shard.group != _SCANS]
    months = [month for month in root.months if ledger.atmosphere_key(month) in keys]
    try:
        if ledger.PRODUCTS_KEY in keys:
            ledger.write_products(cubes.storage, {})
        products = Products(Cubes.of(storage, root), root, runner)
        computed = products.redo([fault.shard for fault in derived if fault.shard], months)
    except SatmapError as error:
        waiting = {ledger.PRODUCTS_KEY, *map(ledger.atmosphere_key, months)}
        notes.append(f"could not recompute: {error}")
        return root, [*left, *derived, *(fault for fault in faults if fault.key in waiting)], notes
    notes += [f"recomputed {', '.join(map(month_text, computed))} in whole"] * bool(computed)
    return products.root, left, notes


def root_from_arrays(storage: Storage) -> Root | None:
    """The grid and the format, which the arrays' own documents tell."""
    with suppress(SatmapError, LookupError, TypeError, ValueError):
        keys = [f"monthly/{name}/{DOCUMENT}" for name in ("spatial_ref", "ghi")]
        reference, array = (storage.parse(name, storage.get(name) or b"") for name in keys)
        west, side, _, north, _, _ = map(float, reference["attributes"]["GeoTransform"].split())
        _, rows, columns = array["shape"]
        grid = Grid(west, round(north - rows * side, 9), round(west + columns * side, 9), north, side)
        return Root(grid, updating=True, version=FORMAT_VERSION if array["codecs"][-1]["name"] == "crc32c" else 1)
    return None


def _made_from(days: list[int], faults: Sequence[Fault]) -> list[Fault]:
    """The faults that cannot be recomputed without those days, or without another such fault."""
    gone, blocked = [(day, day + DAY) for day in days], []
    for group in "background", "irradiance", "monthly":
        periods = []
        for fault in faults:
            if fault.shard and fault.shard.group == group:
                start, end = fault.shard.period
                before, after = (INFRARED_REACH, REACH) if group == "irradiance" else (0, 0)
                first, last = fit_window(month_of(start)) if group == "background" else (start - before, end + after)
                if any(first < until and since < last for since, until in gone):
                    blocked.append(fault)
                    periods.append((start - 31 * DAY, end + 31 * DAY) if group == "background" else (start, end))
        gone = gone + periods if group == "background" else periods
    return blocked


def _mend_documents(storage: Storage, root: Root, keys: set[str]) -> None:
    if any(name.endswith("/c/0") for name in keys):
        chunks = coordinate_chunks(root.grid, root.version)
        storage.put_many({name: chunks[name] for name in keys & set(chunks)})
    if COPY_KEY in keys or any(name.endswith(DOCUMENT) for name in keys):
        root.write(storage, afresh=True)


def _remembered(root: Root) -> list[Source]:
    sources = []
    for record in filter(None, [root.source, *root.earlier_sources]):
        with suppress(SatmapError):
            sources.append(Source(**{name: value for name, value in record.items() if name not in ("start", "end")}))
    return sources


def _mend_day(cubes: Cubes, sources: list[Source], day: int, faults: list[Fault], simulated: bool) -> str:
    """Returns why it cannot, if so. The day is read into a scratch store, so that a failure loses nothing more."""
    shards = [fault.shard for fault in faults if fault.shard]
    entries = None if len(shards) < len(faults) else ledger.read_day(cubes.storage, day)
    used = None if entries is None else [entry for entry in entries if entry.status == Status.USED]
    if used == []:  # a stopped run left them
        cubes.storage.put_many(dict.fromkeys(shard.key for shard in shards))
        for shard in shards:
            cubes.clear(_SCANS, [shard.name], day, day + DAY, shard.window(cubes.grid))
        return ""
    if used and all(shard.name in _TIMELINE for shard in shards):
        _write_timeline(cubes, day, used)
        return ""
    if used:
        needed = {VISIBLE, *(_BANDS.get(shard.name) for shard in shards)}
        used = [entry for entry in used if entry.band in needed]
        slots = {entry.start // SLOT * SLOT for entry in used}
    elif any(shard.name in _TIMELINE for shard in shards):
        slots = set()
    else:
        slots = set(cubes.timeline(day, day + DAY).seconds.tolist())
    with tempfile.TemporaryDirectory(prefix="satmap-repair-") as folder, writing(Storage.at(folder)) as storage:
        scratch = Cubes(replace(storage, version=cubes.storage.version), cubes.grid)
        first = (next(iter(shards_at(_SCANS, name, shard_time(_SCANS, day), cubes.grid))).key for name in _BANDS)
        choice = "all" if used or any(cubes.storage.get(name) is not None for name in first) else "visible"
        why = _read_again(scratch, [replace(source, bands=choice) for source in sources], day, used, slots)
        if used is None and not why and not _agree(cubes, scratch, day, shards):
            why = "its source has other scans than the store"
        if not why:
            for shard in shards:
                cubes.storage.put(shard.key, content := scratch.storage.get(shard.key))
                if content is None:  # no file of its band is used
                    cubes.clear(_SCANS, [shard.name], day, day + DAY, shard.window(cubes.grid))
            if used is None:
                ledger.write_day(cubes.storage, day, ledger.read_day(scratch.storage, day))
        elif not shards:
            ledger.write_day(cubes.storage, day, _entries_from_timeline(cubes, day, simulated))
    return why if shards else ""


def _read_again(scratch: Cubes, sources: list[Source], day: int, used: list[Entry] | None, slots: set[int]) -> str:
    """Read the files that the ledger names, or else those of `slots`, or else all. Returns why not, if so."""
    wanted = {key(entry): entry.degradation for entry in used or ()}
    why = []
    # The infrared bands may have a source of their own, which is of use only once another has given their scans.
    for source in [*sources, *sources[:-1]]:
        try:
            listing = source.list(day, day + DAY, scratch.grid)
            listed = [*listing.files, *listing.infrared]
            for factor in set(wanted.values()) if used else {source.degradation}:
                files = [
                    file
                    for file in listed
                    if (
                        wanted.get(key(file), -1) == factor if used else not slots or file.start // SLOT * SLOT in slots
                    )
                ]
                _, tally = ingest_day(scratch, replace(source, degradation=factor), day, day + DAY, files)
                why += [f"{name}: {reason}" for name, reason in [*tally.failed, *tally.rejected]]
        except SatmapError as error:
            why.append(str(error))
        got = [entry for entry in ledger.read_day(scratch.storage, day) if entry.status == Status.USED]
        filled = {entry.start // SLOT * SLOT for entry in got}
        whole = set(map(key, got)) == set(wanted) if used else filled and filled >= slots
        if whole and (used or source.bands == "visible" or any(not entry.is_scan for entry in got)):
            return ""
    where = " or ".join(source.spec for source in sources) or "a known source"
    return why[0] if why else f"not all of its scans are in {where}"


def _agree(cubes: Cubes, scratch: Cubes, day: int, damaged: list[Shard]) -> bool:
    for name in VARIABLES[_SCANS]:
        for shard in set(shards_at(_SCANS, name, shard_time(_SCANS, day), cubes.grid)) - set(damaged):
            place = _SCANS, [name], day, day + DAY, shard.window(cubes.grid)
            if not np.array_equal(cubes.read_packed(*place)[name], scratch.read_packed(*place)[name]):
                return False
    return True


def _write_timeline(cubes: Cubes, day: int, used: list[Entry]) -> None:
    satellite, longitude = np.zeros(DAY // SLOT), np.full(DAY // SLOT, np.nan)
    for entry in (entry for entry in used if entry.is_scan):
        slot = (entry.start - day) // SLOT
        satellite[slot], longitude[slot] = int(entry.satellite.removeprefix("goes")), entry.longitude
    cubes.write(_SCANS, day, (), {"satellite_longitude": longitude, "satellite": satellite})


def _entries_from_timeline(cubes: Cubes, day: int, simulated: bool) -> list[Entry]:
    """The files' names are lost. With no footprint, each gives way to any file that a later run finds for its slot."""
    timeline = cubes.timeline(day, day + DAY)
    return [
        Entry(
            f"the stored scan of {iso(start)}",
            0,
            start,
            Status.USED,
            satellite=f"goes{satellite:02}",
            longitude=round(longitude, 1),
            simulated=simulated,
        )
        for start, satellite, longitude in zip(
            timeline.seconds.tolist(), timeline.satellite.tolist(), timeline.longitude.tolist(), strict=True
        )
    ]


def _drop(cubes: Cubes, root: Root, days: list[int]) -> Root:
    """Make gaps of some days. The root lets go of them first, and the ledger before the arrays."""
    times = [shard_time(_SCANS, day) for day in days]
    root = replace(root, held=without(root.held, _SCANS, times), updating=True)
    root.write(cubes.storage)
    for day, time in zip(days, times, strict=True):
        ledger.write_day(cubes.storage, day, [])
        shards = [shard for name in VARIABLES[_SCANS] for shard in shards_at(_SCANS, name, time, cubes.grid)]
        cubes.storage.put_many(dict.fromkeys(shard.key for shard in shards))
    return root
