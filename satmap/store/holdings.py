"""Which objects a store must have. Zarr reads an absent one as missing data, so only this can tell that it was lost."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..grid import Grid, Window
from ..times import DAY, HOUR, month_start
from .layout import EPOCH, GROUPS, TILE, VARIABLES
from .storage import Storage

if TYPE_CHECKING:
    from .root import MonthRecord

Held = dict[str, list[list[int]]]
"""For each ``group/variable``, the runs [first, end) of objects along time that exist for every tile."""

_MODELLED = "ghi", "dni", "dhi", "ghi_jpt", "dni_jpt", "dhi_jpt"
_CLEAR = "ghi_clear", "dni_clear"
_FIT = "a", "b", "c", "d", "clear_count", "clear_days", "residual", "albedo"
ALWAYS = {
    "reflectance": ("reflectance_factor", "scan_offset", "satellite", "satellite_longitude"),
    "background": (*_FIT, "abi", "satellite_longitude"),
    "irradiance": (*_MODELLED, *_CLEAR, "quality"),
    "monthly": (*_MODELLED, *_CLEAR, "coverage"),
}
"""The variables of every store, written for each day or month that has a scan. The others depend on its settings."""

_POLAR_DAY = 65.0


class Shard(NamedTuple):
    """One object of an array: a shard, or a chunk where there are none. It is numbered along each axis."""

    group: str
    name: str
    time: int
    row: int = 0
    column: int = 0

    @property
    def key(self) -> str:
        tile = f"/{self.row}/{self.column}" if VARIABLES[self.group][self.name].gridded else ""
        return f"{self.group}/{self.name}/c/{self.time}{tile}"

    @property
    def period(self) -> tuple[int, int]:
        layout = GROUPS[self.group]
        return layout.instant(self.time * layout.extent[0]), layout.instant((self.time + 1) * layout.extent[0])

    def window(self, grid: Grid) -> Window:
        side, (rows, columns) = GROUPS[self.group].extent[1], grid.shape
        top, left = self.row * side, self.column * side
        return slice(top, min(top + side, rows)), slice(left, min(left + side, columns))


@dataclass(frozen=True)
class Inventory:
    """The objects of one variable that exist, as a mask by time, row and column."""

    group: str
    name: str
    present: np.ndarray

    @classmethod
    def take(cls, storage: Storage, grid: Grid, group: str, name: str) -> "Inventory":
        """Stray files are passed over."""
        layout, gridded = GROUPS[group], VARIABLES[group][name].gridded
        sizes = layout.length, *(grid.shape if gridded else (1, 1))
        present = np.zeros([-(-size // side) for size, side in zip(sizes, layout.extent, strict=True)], bool)
        folder = f"{group}/{name}/c/"
        pattern = re.compile(folder + "/".join(["(0|[1-9][0-9]*)"] * (3 if gridded else 1)))
        for found in filter(None, map(pattern.fullmatch, storage.names(folder))):
            index = tuple(map(int, found.groups()))
            if all(number < count for number, count in zip(index, present.shape, strict=False)):
                present[index] = True
        return cls(group, name, present)

    def shards(self) -> Iterator[Shard]:
        return (Shard(self.group, self.name, *index.tolist()) for index in np.argwhere(self.present))

    def lost(self, held: Held) -> Iterator[Shard]:
        for first, end in held.get(f"{self.group}/{self.name}", ()):
            for time, row, column in np.argwhere(~self.present[first:end]).tolist():
                yield Shard(self.group, self.name, first + time, row, column)


def every_variable() -> Iterator[tuple[str, str]]:
    return ((group, name) for group in GROUPS for name in VARIABLES[group])


def shards_at(group: str, name: str, time: int, grid: Grid) -> list[Shard]:
    """Those of every tile."""
    side = GROUPS[group].extent[1]
    counts = [-(-size // side) for size in grid.shape] if VARIABLES[group][name].gridded else [1, 1]
    return [Shard(group, name, time, *tile) for tile in product(*map(range, counts))]


def shard_time(group: str, seconds: int) -> int:
    return GROUPS[group].index(seconds) // GROUPS[group].extent[0]


def scan_days(months: Mapping[int, "MonthRecord"]) -> list[int]:
    return [
        day
        for month, held in sorted(months.items())
        for number, day in enumerate(range(month_start(month), month_start(month + 1), DAY), 1)
        if number not in held.empty_days
    ]


def holdings(storage: Storage, grid: Grid, months: Mapping[int, "MonthRecord"], before: Held) -> Held:
    """What a store has, when all its months are done. Of the variables that not all stores have, it asks the store."""
    if storage.version == 1:
        return implied(grid, months)
    held = {}
    for group in GROUPS:
        times = _times(group, months)
        for name in VARIABLES[group]:
            path, kept = f"{group}/{name}", times
            if name not in ALWAYS[group]:
                whole = np.asarray(Inventory.take(storage, grid, group, name).present.all(axis=(1, 2)))
                for first, end in before.get(path, ()):
                    whole[first:end] = True
                kept = [time for time in times if whole[time]]
            held[path] = _runs(kept)
    return {path: runs for path, runs in held.items() if runs}


def implied(grid: Grid, months: Mapping[int, "MonthRecord"]) -> Held:
    """What a store of format 1 must have. It stores no object that is all missing, so few can be vouched for."""
    cells = int(np.prod(grid.shape))
    every_tile = 1 - int(np.prod([size % TILE or TILE for size in grid.shape])) / cells + 1e-4
    has_night = max(grid.north, -grid.south) < _POLAR_DAY
    one_tile = max(grid.shape) <= GROUPS["reflectance"].extent[1]
    fitted = {month: held for month, held in months.items() if held.background > every_tile}
    seen = {month: held for month, held in months.items() if held.coverage > every_tile}
    sure = (
        ("reflectance", ("satellite", "satellite_longitude", *["reflectance_factor"] * one_tile), months),
        ("background", _FIT, fitted),
        ("irradiance", (*_MODELLED, *_CLEAR) * has_night, months),
        ("monthly", (*_MODELLED, *_CLEAR), seen),
        ("monthly", ("coverage",), months),
    )
    held: Held = {}
    for group, names, when in sure:
        held |= dict.fromkeys((f"{group}/{name}" for name in names), _runs(_times(group, when)))
    return held


def without(held: Held, group: str, times: Iterable[int]) -> Held:
    gone = set(times)
    return {
        path: _runs([time for run in runs for time in range(*run) if time not in gone])
        if path.startswith(f"{group}/")
        else runs
        for path, runs in held.items()
    }


def _times(group: str, months: Mapping[int, "MonthRecord"]) -> list[int]:
    if group == "reflectance":
        return [(day - EPOCH) // DAY for day in scan_days(months)]
    ends = ((shard_time(group, month_start(m)), shard_time(group, month_start(m + 1) - HOUR)) for m in months)
    return sorted({time for first, last in ends for time in range(first, last + 1)})


def _runs(times: list[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for time in times:
        if runs and runs[-1][1] == time:
            runs[-1][1] += 1
        else:
            runs.append([time, time + 1])
    return runs
