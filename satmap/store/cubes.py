"""A store's arrays, read and written as the chain's own types."""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, Any
from zipfile import BadZipFile

import numpy as np
import tensorstore as ts

from ..arrays import FloatArray, IntArray
from ..clearsky.atmosphere import Atmosphere
from ..grid import Grid, Window
from ..models.curves import Curve
from ..models.scene import INFRARED, Places, Scans, Timeline, View
from ..settings import Settings
from ..times import DAY, month_start
from .hierarchy import variable_document
from .holdings import Held, Shard
from .layout import END, EPOCH, GROUPS, REFLECTANCE_TILE, SLOT, VARIABLES
from .ledger import atmosphere_key, read_atmosphere
from .root import Root
from .storage import Storage

if TYPE_CHECKING:  # the models load numba, which reading stored hours does not need
    from ..models.background import Background
    from ..models.chain import Chain

_DAYS_PER_READ = 4


@dataclass(frozen=True)
class Cubes:
    """Periods are [start, end) in seconds; a window is rows and columns."""

    storage: Storage
    grid: Grid
    held: Held = field(default_factory=dict)

    @classmethod
    def of(cls, storage: Storage, root: Root) -> "Cubes":
        return cls(replace(storage, version=root.version), root.grid, root.held)

    def __getstate__(self) -> dict[str, Any]:
        return {"storage": self.storage, "grid": self.grid, "held": self.held}

    def read_packed(
        self, group: str, names: Iterable[str], start: int, end: int, window: Window | tuple[int, int] | tuple[()] = ()
    ) -> dict[str, IntArray]:
        times = slice(*(GROUPS[group].index(min(max(instant, EPOCH), END)) for instant in (start, end)))
        arrays = {name: self._array(group, name) for name in names}
        with self.storage.explained("read"):
            reads = {name: array[(times, *window)[: array.rank]].read() for name, array in arrays.items()}
            packed = {name: read.result() for name, read in reads.items()}
        self._require(
            shard
            for name, counts in packed.items()
            if f"{group}/{name}" in self.held
            for shard, part in _by_shard(group, name, times.start, window, counts)
            if _is_all(part, VARIABLES[group][name].fill)
        )
        return packed

    def read(
        self, group: str, names: Iterable[str], start: int, end: int, window: Any = (), dtype: type = np.float32
    ) -> dict[str, Any]:
        packed = self.read_packed(group, names, start, end, window)
        return {name: VARIABLES[group][name].unpack(counts, dtype) for name, counts in packed.items()}

    def write_packed(self, group: str, start: int, window: Window | tuple[()], variables: dict[str, IntArray]) -> None:
        """Each variable's values must lie within one shard, which is then replaced at a stroke."""
        first = GROUPS[group].index(start)
        arrays = {name: self._array(group, name) for name in variables}
        self.storage.require_lock()
        self._require(
            shard
            for name, counts in variables.items()
            for shard, part in _by_shard(group, name, first, window, counts)
            if len(part) < GROUPS[group].extent[0]  # the rest of it is kept
        )
        with self.storage.explained("write"):
            commits = []
            for name, counts in variables.items():
                shard = ts.Transaction()
                part = arrays[name].with_transaction(shard)[(slice(first, first + len(counts)), *window)[: counts.ndim]]
                part.write(counts).result()
                commits.append(shard.commit_async())
            for commit in commits:
                commit.result()

    def write(self, group: str, start: int, window: Window | tuple[()], variables: dict[str, Any]) -> None:
        packed = {name: VARIABLES[group][name].pack(np.asarray(values)) for name, values in variables.items()}
        self.write_packed(group, start, window, packed)

    def clear(self, group: str, names: Iterable[str], start: int, end: int, window: Window) -> None:
        """Write missing values."""
        steps = GROUPS[group].index(end) - GROUPS[group].index(start)
        for name in names:
            variable = VARIABLES[group][name]
            shape = steps, *(self.grid.part(window).shape if variable.gridded else ())
            self.write_packed(group, start, window, {name: np.full(shape, variable.fill, variable.dtype)})

    def timeline(self, start: int, end: int) -> Timeline:
        """The slots that hold a scan."""
        start, end = (-(-max(instant, EPOCH) // SLOT) * SLOT for instant in (start, end))
        slots = self.read("reflectance", ("satellite", "satellite_longitude"), start, end)
        filled = np.flatnonzero(slots["satellite"])
        return Timeline(start + filled * SLOT, slots["satellite"][filled], slots["satellite_longitude"][filled])

    def scans(self, timeline: Timeline, window: Window, infrared: FloatArray | None = None) -> Scans:
        shape, names = (len(timeline), *self.grid.part(window).shape), ("reflectance_factor", "scan_offset")
        reflectance, offset = np.empty(shape, np.float32), np.empty(shape, np.int16)
        for part, slots, packed in self._batches(timeline, names, window):
            reflectance[part] = VARIABLES["reflectance"][names[0]].unpack(packed[names[0]][slots])
            offset[part] = packed[names[1]][slots]
        return Scans(timeline, reflectance, offset, infrared)

    def infrared(self, timeline: Timeline, window: Window) -> FloatArray | None:
        """As `Scans` holds it, or None if none of these scans has any."""
        bands = None
        for row, name in enumerate(INFRARED):
            variable = VARIABLES["reflectance"][name]
            if not self._has_any(name, timeline, window):  # far quicker than reading weeks of missing values
                continue
            for part, slots, packed in self._batches(timeline, [name], window):
                if packed[name].max() > variable.fill:
                    if bands is None:
                        bands = np.full((2, len(timeline), *packed[name].shape[1:]), np.nan, np.float32)
                    bands[row, part] = variable.unpack(packed[name][slots])
        return bands

    def _has_any(self, name: str, timeline: Timeline, window: Window) -> bool:
        tiles = [range(part.start // REFLECTANCE_TILE, (part.stop - 1) // REFLECTANCE_TILE + 1) for part in window]
        days = np.unique((timeline.seconds - EPOCH) // DAY).tolist()
        shards = [Shard("reflectance", name, *place) for place in product(days, *tiles)]
        self._require(shards)
        return len(self.storage.absent([shard.key for shard in shards])) < len(shards)

    def _batches(
        self, timeline: Timeline, names: Sequence[str], window: Window
    ) -> Iterator[tuple[slice, IntArray, dict[str, IntArray]]]:
        """A few days at a time: their part of the timeline, the slots that those scans have, and all the slots."""
        for batch in np.unique(timeline.seconds // (_DAYS_PER_READ * DAY)) * _DAYS_PER_READ * DAY:
            part = timeline.between(batch, batch + _DAYS_PER_READ * DAY)
            seconds = timeline.seconds[part]
            packed = self.read_packed("reflectance", names, seconds[0], seconds[-1] + SLOT, window)
            yield part, (seconds - seconds[0]) // SLOT, packed

    def background(self, month: int, window: Window, curves: Sequence[Curve]) -> "Background":
        from ..models.background import Background
        from ..models.clear_samples import STATISTICS

        names = *(name for curve in curves for name in curve.names), *STATISTICS, "abi", "satellite_longitude"
        variables = self.read("background", names, month_start(month), month_start(month + 1), window)
        view = View(bool(variables.pop("abi")[0]), float(variables.pop("satellite_longitude")[0]))
        return Background.from_variables(
            month, view, curves, {name: values.ravel() for name, values in variables.items()}
        )

    def chain(
        self,
        month: int,
        start: int,
        end: int,
        window: Window,
        settings: Settings,
        fitted: Sequence[int],
        provisional: bool,
    ) -> "Chain":
        """The chain for some cells during part of a month. `fitted` lists the months that have a background."""
        from ..models.background import curves_for, lenders
        from ..models.chain import INFRARED_REACH, REACH, Chain
        from ..models.signal import cloud_signal, margin_cells

        resolution, averaging = self.grid.resolution, settings.averaging_arcmin
        wide = self.grid.widened(window, margin_cells(averaging, resolution, settings.shadows))
        rows, columns = (slice(a.start - b.start, a.stop - b.start) for a, b in zip(window, wide, strict=True))
        timeline = self.timeline(start - INFRARED_REACH, end + REACH)
        infrared = self.infrared(timeline, wide) if settings.uses_infrared else None
        if infrared is None:
            timeline = timeline[timeline.between(start - REACH, end + REACH)]
        scans = self.scans(timeline, wide, infrared)
        curves = curves_for(settings.coefficients.two_sky)
        backgrounds = [self.background(m, wide, curves) if m in fitted else None for m in lenders(month)]
        signal = cloud_signal(
            scans, backgrounds, Places.of_grid(self.grid.part(wide)), (rows, columns), settings, resolution
        )
        places = Places.of_grid(self.grid.part(window))
        return Chain.of(places, signal, self._atmosphere(month), settings, provisional)

    def _atmosphere(self, month: int) -> Atmosphere:
        content = read_atmosphere(self.storage, month)
        try:
            return Atmosphere.from_bytes(content)
        except (BadZipFile, EOFError, OSError, RuntimeError, ValueError, zlib.error):  # format 1 has only zip's checks
            raise self.storage.damaged(f"{atmosphere_key(month)} is altered") from None

    def _require(self, shards: Iterable[Shard]) -> None:
        """Refuse to take a lost object for missing data."""
        owed = {
            shard: shard.key
            for shard in shards
            if shard not in self._present
            and any(first <= shard.time < end for first, end in self.held.get(f"{shard.group}/{shard.name}", ()))
        }
        if owed and (lost := self.storage.absent(list(owed.values()))):
            raise self.storage.damaged(f"{lost[0]} is missing")
        if self.storage.cached:
            self._present.update(owed)

    def _array(self, group: str, name: str) -> ts.TensorStore:
        path = f"{group}/{name}"
        if path not in self._opened:
            self._opened[path] = self.storage.array(
                path, variable_document(group, name, self.grid, self.storage.version)
            )
        return self._opened[path]

    @cached_property
    def _present(self) -> set[Shard]:
        """Through the cache, a shard's presence too is checked once."""
        return set()

    @cached_property
    def _opened(self) -> dict[str, ts.TensorStore]:
        return {}


def _is_all(cube: IntArray, fill: int) -> bool:
    """One value, and then one cell, nearly always settle it."""
    return bool(cube[0, 0, 0] == fill and (cube[:, 0, 0] == fill).all() and (cube == fill).all())


def _by_shard(group: str, name: str, first: int, window: Any, counts: IntArray) -> Iterator[tuple[Shard, IntArray]]:
    """Cut values that begin at time step `first`, in a window or at a cell, into the part of each object."""
    corner = [part.start or 0 if isinstance(part, slice) else int(part) for part in window] or [0, 0]
    cube, cuts = counts.reshape(*counts.shape, *[1] * (3 - counts.ndim)), []
    if not VARIABLES[group][name].gridded:
        corner = [0, 0]
    for start, size, side in zip((first, *corner), cube.shape, GROUPS[group].extent, strict=True):
        numbers = range(start // side, (start + size - 1) // side + 1) if size else range(0)
        cuts.append([(n, slice(max(n * side - start, 0), (n + 1) * side - start)) for n in numbers])
    for (time, times), (row, rows), (column, columns) in product(*cuts):
        yield Shard(group, name, time, row, column), cube[times, rows, columns]
