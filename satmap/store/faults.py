"""Find what is lost or altered in a store. Nothing here writes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import DamagedStoreError
from ..times import DAY, date_text, month_of, month_text
from . import checksums, ledger
from .cubes import Cubes
from .hierarchy import DOCUMENT, coordinate_values
from .holdings import ALWAYS, Inventory, Shard, every_variable, scan_days
from .layout import GROUPS, VARIABLES
from .root import COPY_KEY, ROOT_KEY, Root, includes
from .storage import Storage

MISSING, DAMAGED = "missing", "damaged"
NOT_READ = "no shard is missing; satmap verify reads them all, to prove them whole"
NO_CHECKSUMS = (
    "format 1 has no checksums, so an altered value that still decodes is not found, nor is every lost shard; "
    "satmap verify STORE --upgrade adds them"
)

_BYTES_IN_FLIGHT = 64 * 2**20
_SHARDS_IN_FLIGHT = 64
_SMALL_BYTES, _SMALL_OBJECTS = 500 * 2**20, 5000
"""A store within both, counted before compression, is read whole in about a second."""


@dataclass(frozen=True)
class Fault:
    key: str
    problem: str
    shard: Shard | None = None
    day: int | None = None
    """That of a day's ledger entry."""

    @property
    def months(self) -> range:
        start, end = self.shard.period if self.shard else (self.day, self.day + DAY) if self.day else (DAY, 0)
        return range(month_of(start), month_of(end - 1) + 1)


@dataclass(frozen=True)
class Survey:
    """A store's objects by their names alone."""

    cubes: Cubes
    inventories: list[Inventory]

    @classmethod
    def take(cls, cubes: Cubes) -> "Survey":
        return cls(cubes, [Inventory.take(cubes.storage, cubes.grid, *variable) for variable in every_variable()])

    @property
    def objects(self) -> int:
        return sum(int(inventory.present.sum()) for inventory in self.inventories)

    @property
    def is_small(self) -> bool:
        size = sum(int(inventory.present.sum()) * self._size(inventory) for inventory in self.inventories)
        return size <= _SMALL_BYTES and self.objects <= _SMALL_OBJECTS

    def lost(self) -> list[Fault]:
        return [Fault(s.key, MISSING, s) for inventory in self.inventories for s in inventory.lost(self.cubes.held)]

    def batches(self) -> Iterator[list[Shard]]:
        """Every object, in lots that a task can hold at once."""
        for inventory in self.inventories:
            shards, step = inventory.shards(), self._batch_length(inventory)
            while batch := [shard for _, shard in zip(range(step), shards, strict=False)]:
                yield batch

    def batch_count(self) -> int:
        return sum(-(-int(inventory.present.sum()) // self._batch_length(inventory)) for inventory in self.inventories)

    def _batch_length(self, inventory: Inventory) -> int:
        return int(np.clip(_BYTES_IN_FLIGHT // self._size(inventory), 1, _SHARDS_IN_FLIGHT))

    def _size(self, inventory: Inventory) -> int:
        (steps, *sides), variable = GROUPS[inventory.group].extent, VARIABLES[inventory.group][inventory.name]
        cells = int(np.minimum(sides, self.cubes.grid.shape).prod()) if variable.gridded else 1
        return steps * cells * np.dtype(variable.dtype).itemsize


def damaged_among(cubes: Cubes, shards: Sequence[Shard]) -> list[Fault]:
    """Format 1 has no checksums: all that can be asked of it is that it decodes."""
    if cubes.storage.version > 1:
        with suppress(DamagedStoreError):  # the disk cannot read one of them
            contents = zip(shards, cubes.storage.get_many([shard.key for shard in shards]), strict=True)
            return [
                Fault(shard.key, DAMAGED, shard)
                for shard, content in contents
                if content is not None and not checksums.is_whole(shard.group, shard.name, content)
            ]
    faults = []
    for shard in shards:
        try:
            cubes.read_packed(shard.group, [shard.name], *shard.period, shard.window(cubes.grid))
        except DamagedStoreError:
            faults.append(Fault(shard.key, DAMAGED, shard))
    return faults


def ledger_faults(cubes: Cubes, root: Root) -> list[Fault]:
    storage = cubes.storage
    days = {day: [] if entries is not None else [DAMAGED] for day, entries in ledger.readable_days(storage)}
    days |= {day: [MISSING] for day in scan_days(root.months) if day not in days}
    faults = [
        Fault(ledger.day_key(day), problem, day=day) for day, problems in sorted(days.items()) for problem in problems
    ]
    products: dict[str, dict[str, Any]] = {}
    try:
        products = ledger.read_products(storage)
        faults += [Fault(ledger.PRODUCTS_KEY, MISSING)] * bool(root.months and not products)
    except DamagedStoreError:
        faults.append(Fault(ledger.PRODUCTS_KEY, DAMAGED))
    for month in root.months:
        key, record = ledger.atmosphere_key(month), products.get(f"atmosphere/{month_text(month)}")
        try:
            content = ledger.read_atmosphere(storage, month)
            sound = storage.version > 1 or record is None or record["inputs"] == ledger.digest(content)
        except DamagedStoreError:
            sound = False
        faults += [] if sound else [Fault(key, MISSING if storage.absent([key]) else DAMAGED)]
    return faults


def hierarchy_faults(cubes: Cubes, root: Root) -> list[Fault]:
    """Of what other programs open the arrays by: the documents, their copies in the root, and the coordinates."""
    storage, wanted = cubes.storage, root.documents()
    top = _document(storage, storage.get(ROOT_KEY))
    frame = {"zarr_format": 3, "node_type": "group", "consolidated_metadata": {"kind": "inline", "metadata": {}}}
    copies = top["consolidated_metadata"]["metadata"] if includes(top, frame) else {}
    paths = sorted({*wanted, *copies})
    faults = []
    for path, content in zip(paths, storage.get_many([f"{path}/{DOCUMENT}" for path in paths]), strict=True):
        group, _, name = path.partition("/")
        own, copy = _document(storage, content), copies.get(path)
        if path not in wanted:  # another program's, unless the root alone knows of it
            faults += [Fault(ROOT_KEY, DAMAGED)] * (content is None)
        elif content is not None or copy is not None or name not in {*VARIABLES[group]} - {*ALWAYS[group]}:
            for key, found, other in (f"{path}/{DOCUMENT}", own, copy), (ROOT_KEY, copy, own):
                if not _is_sound(found, other, wanted[path]):
                    faults.append(Fault(key, MISSING if key != ROOT_KEY and content is None else DAMAGED))
    try:
        faults += [Fault(COPY_KEY, MISSING)] * (Root.of_copy(storage) is None and root.version > 1)
    except DamagedStoreError:
        faults.append(Fault(COPY_KEY, DAMAGED))
    for group in GROUPS:
        for name, values in coordinate_values(group, root.grid).items():
            key, found = f"{group}/{name}/c/0", None
            with suppress(DamagedStoreError), storage.explained("read"):
                found = storage.array(f"{group}/{name}", wanted[f"{group}/{name}"]).read().result()
            if found is None or not np.array_equal(found, values):
                faults.append(Fault(key, MISSING if storage.absent([key]) else DAMAGED))
    return list(dict.fromkeys(faults))


def quick_look(cubes: Cubes, root: Root) -> tuple[list[Fault], bool]:
    """The faults that cost little to find, and whether the store is small enough for that to be all of them."""
    survey = Survey.take(cubes)
    faults = survey.lost() + ledger_faults(cubes, root) + hierarchy_faults(cubes, root)
    if survey.is_small:
        faults += [fault for batch in survey.batches() for fault in damaged_among(cubes, batch)]
    return faults, survey.is_small


def refuse(storage: Storage, faults: Sequence[Fault]) -> None:
    if faults:
        more = f", and {len(faults) - 1:,} more" * (len(faults) > 1)
        raise storage.damaged(f"{faults[0].key} is {faults[0].problem}{more}")


def described(faults: Iterable[Fault], at_most: int = 40) -> list[str]:
    """A line for each run of dates in which the same variables have the same problem."""
    names: dict[tuple[str, str, tuple[int, int]], set[str]] = defaultdict(set)
    lines = []
    for fault in faults:
        if fault.shard:
            names[fault.shard.group, fault.problem, fault.shard.period].add(fault.shard.name)
        else:
            lines.append(f"{fault.problem:<8} {fault.key}")
    runs: list[tuple[tuple[str, str, str], int, int]] = []
    for (group, problem, (start, end)), variables in sorted(names.items()):
        what = group, problem, ", ".join(name for name in VARIABLES[group] if name in variables)
        if runs and (runs[-1][0], runs[-1][2]) == (what, start):
            start = runs.pop()[1]
        runs.append((what, start, end))
    for (group, problem, listed), start, end in runs:
        dates = (date_text(day) if GROUPS[group].step else month_text(month_of(day)) for day in (start, end - DAY))
        lines.append(f"{problem:<8} {group}, {' to '.join(dict.fromkeys(dates))}: {listed}")
    return lines[:at_most] + [f"and {len(lines) - at_most:,} more"] * (len(lines) > at_most)


def _document(storage: Storage, content: bytes | None) -> Any:
    with suppress(DamagedStoreError):
        return storage.parse("", content or b"")


def _is_sound(found: Any, other: Any, wanted: dict[str, Any]) -> bool:
    """An attribute may be an earlier release's, as long as a document and its copy agree on it."""
    if not includes(found, wanted | {"attributes": {}}):
        return False
    theirs = other["attributes"] if includes(other, {"attributes": {}}) else None
    return theirs is None or all(
        found["attributes"].get(name) in (value, theirs.get(name)) for name, value in wanted["attributes"].items()
    )
