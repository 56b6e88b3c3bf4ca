"""Pixels to cell means, through an index that is built once per geometry and grid."""

import tempfile
import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray, IntArray
from ..grid import Grid, Window
from ..turns import waiting
from .netcdf.variables import NetCDF, Packing, Variable

_CACHE_BYTES = 128 * 1024 * 1024
_CACHE_ENTRIES = 1024
_RUN = np.dtype([("start", np.int16), ("stop", np.int16), ("cell", np.int32)])
_RUNS_IN_MEMORY = 8 * 1024 * 1024
_BAND_ROWS = 200
_BATCH_PIXELS = 8_000_000
"""Bounds what is fetched at once, so that memory does not grow with the region."""
_ONE_PIXEL = 2**48
"""More than twice the sum of a whole row of 32-bit counts."""
_ON_EDGE = 1e-6
"""A centre this near a cell's edge, in cells, counts as on it, so rounding cannot split a regular grid unevenly."""


class Runs:
    """Stretches of pixels within one row that go to one cell, in order of rows.

    A continent has tens of millions. They go to a scratch file, and come back a band of rows at a time.
    """

    def __init__(self, image_rows: int) -> None:
        self.row_ends = np.zeros(image_rows + 1, np.int64)
        """The runs of row r are those from ``row_ends[r]`` up to ``row_ends[r + 1]``."""
        self._records, self._lock = tempfile.SpooledTemporaryFile(_RUNS_IN_MEMORY), threading.Lock()  # noqa: SIM115
        weakref.finalize(self, self._records.close)

    @property
    def nbytes(self) -> int:
        return self.row_ends.nbytes + 2 * min(int(self.row_ends[-1]) * _RUN.itemsize, _RUNS_IN_MEMORY)

    def append(self, row_ends: IntArray, start: IntArray, stop: IntArray, cell: IntArray) -> None:
        records = np.empty(len(cell), _RUN)
        records["start"], records["stop"], records["cell"] = start, stop, cell
        self._records.write(records.tobytes())
        self.row_ends += row_ends

    def within(self, rows: slice) -> tuple[IntArray, NDArray[Any]]:
        """`row_ends` and the runs, of these rows alone."""
        ends = self.row_ends[rows.start : rows.stop + 1]
        first, last = int(ends[0]), int(ends[-1])
        return ends - first, self._read(first, last) if self._all is None else self._all[first:last]

    @cached_property
    def _all(self) -> NDArray[Any] | None:
        """A copy to slice, if they are few enough to have stayed in memory."""
        count = int(self.row_ends[-1])
        return self._read(0, count) if count * _RUN.itemsize <= _RUNS_IN_MEMORY else None

    def _read(self, first: int, last: int) -> NDArray[Any]:
        with self._lock:
            self._records.seek(first * _RUN.itemsize)
            return np.frombuffer(self._records.read((last - first) * _RUN.itemsize), _RUN)


@dataclass(frozen=True)
class CellIndex:
    """Which pixels make each cell."""

    shape: tuple[int, int]
    runs: tuple[Runs, ...]
    """The pixels whose centres lie in a cell; then, for the cells with none, the pixel that holds their centre."""
    first_column: IntArray
    last_column: IntArray
    """For each row of the image, the columns in use, the last not included; last < first if there are none."""
    footprint: float
    pixels: NDArray[np.int32]
    """How many make each cell; 1 for a cell outside the scene."""
    _batches: dict[tuple[int, int], list[list[Window]]] = field(default_factory=dict)

    @property
    def nbytes(self) -> int:
        return self.pixels.nbytes + sum(runs.nbytes for runs in self.runs)

    def batches(self, images: Sequence[Variable]) -> list[list[Window]]:
        """Windows that hold every pixel in use, each of whole rows of chunks, grouped as they should be fetched."""
        height = max(image.chunks[-2] if image.chunks else _BAND_ROWS for image in images)
        height *= max(_BAND_ROWS // height, 1)
        width = max(image.chunks[-1] if image.chunks else image.shape[-1] for image in images)
        if (height, width) not in self._batches:
            self._batches[height, width] = list(self._group(height, width))
        return self._batches[height, width]

    def _group(self, height: int, width: int) -> Iterator[list[Window]]:
        used = np.flatnonzero(self.last_column > self.first_column)
        batch: list[Window] = []
        pixels = 0
        for rows in np.split(used, np.flatnonzero(np.diff(used // height)) + 1):
            columns = slice(int(self.first_column[rows].min()), int(self.last_column[rows].max()))
            batch.append((slice(int(rows[0]), int(rows[-1]) + 1), columns))
            pixels += height * max(columns.stop - columns.start, width)
            if pixels >= _BATCH_PIXELS:
                yield batch
                batch, pixels = [], 0
        if batch:
            yield batch

    def read(self, file: NetCDF, images: Sequence[Variable]) -> Iterator[tuple[Window, list[NDArray[Any]]]]:
        """Each window in use, with the stored values of each image."""
        for batch in self.batches(images):
            yield from zip(batch, file.read(images, batch), strict=True)


class Measured(NamedTuple):
    """An image on a grid. The fields are those of `Scan`."""

    values: NDArray[np.float32]
    offset: NDArray[np.int16]
    valid: float


class IndexBuilder:
    """Collects a `CellIndex` from the places of an image's pixels, given in order of rows."""

    def __init__(self, grid: Grid, image_rows: int) -> None:
        self._grid, self._rows = grid, image_rows
        self._pixels = np.zeros(grid.shape[0] * grid.shape[1], np.int32)
        self._first, self._last = np.full(image_rows, np.iinfo(np.int16).max), np.zeros(image_rows, int)
        self._centres = Runs(image_rows)
        self._nearest: list[tuple[IntArray, IntArray, IntArray]] = []

    def add(self, top: int, left: int, lat: FloatArray, lon: FloatArray) -> None:
        """Take a block of pixel centres in degrees, NaN off the Earth."""
        grid = self._grid
        row = np.floor((grid.north - lat) / grid.resolution + _ON_EDGE)
        east = lon - grid.west + _ON_EDGE * grid.resolution
        column = np.floor((east - 360 * np.floor(east / 360)) / grid.resolution)
        inside = (row >= 0) & (row < grid.shape[0]) & (column < grid.shape[1])
        cells = np.full((inside.shape[0], inside.shape[1] + 2), -1, np.int32)
        cells[:, 1:-1] = np.where(inside, row * grid.shape[1] + column, -1)
        rows, edges = np.nonzero(cells[:, 1:] != cells[:, :-1])
        cell = cells[rows, edges + 1]
        opens = np.flatnonzero(cell >= 0)
        if len(opens):
            self._append(self._centres, rows[opens] + top, edges[opens] + left, edges[opens + 1] + left, cell[opens])

    def empty_cells(self) -> IntArray:
        """Flat numbers of the cells that hold no pixel centre so far."""
        return np.flatnonzero(self._pixels == 0)

    def fill(self, cells: IntArray, rows: IntArray, columns: IntArray) -> None:
        """Give each of these empty cells one pixel."""
        self._nearest.append((rows.astype(np.int16), columns.astype(np.int16), cells.astype(np.int32)))

    def build(self) -> CellIndex:
        runs = [self._centres]
        if any(len(rows) for rows, _, _ in self._nearest):
            rows, columns, cells = map(np.concatenate, zip(*self._nearest, strict=True))
            order = np.argsort(rows, kind="stable")
            runs.append(Runs(self._rows))
            self._append(runs[-1], rows[order], columns[order], columns[order] + 1, cells[order])
        footprint = float((self._pixels > 0).mean())
        return CellIndex(self._grid.shape, tuple(runs), self._first, self._last, footprint, self._pixels.clip(1))

    def _append(self, runs: Runs, rows: IntArray, start: IntArray, stop: IntArray, cell: IntArray) -> None:
        np.add.at(self._pixels, cell, (stop - start).astype(np.int32))
        row_ends = np.searchsorted(rows, np.arange(self._rows + 1)).astype(np.int64)
        used = np.flatnonzero(np.diff(row_ends))
        self._first[used] = np.minimum(self._first[used], np.minimum.reduceat(start, row_ends[used]))
        self._last[used] = np.maximum(self._last[used], np.maximum.reduceat(stop, row_ends[used]))
        runs.append(row_ends, start, stop, cell)


class CellMeans:
    """The mean of the valid pixels of each cell, gathered window by window."""

    def __init__(self, index: CellIndex, packing: Packing) -> None:
        self._index, self._packing = index, packing
        self._sum = np.zeros(index.shape[0] * index.shape[1], np.int64)
        self._count = np.zeros(len(self._sum), np.int32)

    def add(self, window: Window, stored: NDArray[Any], reject: BoolArray | None = None) -> None:
        """Take the stored values of a window, but for those in `reject`."""
        counts, low, high = self._packing.counts(stored, reject), self._packing.low, self._packing.high
        for runs in self._index.runs:
            _add_runs(counts, window[1].start, low, high, *runs.within(window[0]), self._sum, self._count)

    def result(self, factor: float = 1.0, zero: float = 0.0) -> NDArray[np.float32]:
        """``factor * (mean - zero)`` in the variable's units; NaN where no pixel was valid."""
        scale, offset = factor * self._packing.scale, factor * (self._packing.offset - zero)
        return _means(self._sum, self._count, scale, offset).reshape(self._index.shape)

    def valid(self) -> float:
        """The share of a cell's pixels that were valid, averaged over the grid."""
        return _mean_share(self._count, self._index.pixels)


@numba.njit(cache=True, nogil=True)
def _add_runs(
    counts: IntArray,
    left: int,
    low: int,
    high: int,
    row_ends: IntArray,
    runs: NDArray[Any],
    sums: IntArray,
    numbers: IntArray,
) -> None:
    # A running total along the row turns each run into two look-ups, with no loop of unpredictable length. One word
    # holds both the sum and, in its top bits, the number of valid pixels. Unsigned indices spare a test for negatives.
    total = np.zeros(counts.shape[1] + 1, np.int64)
    for row in range(counts.shape[0]):
        first, last = np.uint64(row_ends[row]), np.uint64(row_ends[row + 1])
        if first == last:
            continue
        line = counts[row]
        for column in range(len(line)):
            count = np.int64(line[column])
            total[column + 1] = count + _ONE_PIXEL if (count >= low) & (count <= high) else 0
        running = 0
        for column in range(len(total)):
            running += total[column]
            total[column] = running
        for run in runs[first:last]:
            both = total[np.uint64(run.stop - left)] - total[np.uint64(run.start - left)]
            number = (both + _ONE_PIXEL // 2) // _ONE_PIXEL
            sums[np.uint64(run.cell)] += both - number * _ONE_PIXEL
            numbers[np.uint64(run.cell)] += number


@numba.njit(cache=True, nogil=True, error_model="numpy")
def _means(sums: IntArray, numbers: IntArray, scale: float, offset: float) -> NDArray[np.float32]:
    means = np.empty(len(sums), np.float32)
    for cell in range(len(sums)):
        means[cell] = sums[cell] / numbers[cell] * scale + offset  # 0 / 0 is NaN
    return means


@numba.njit(cache=True, nogil=True)
def _mean_share(parts: IntArray, wholes: IntArray) -> float:
    total = 0.0
    for cell in range(len(parts)):
        total += parts[cell] / wholes[cell]
    return total / len(parts)


class _Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


S = TypeVar("S", bound=_Sized)

_remembered: OrderedDict[Hashable, Any] = OrderedDict()
_lock = threading.RLock()


def remember(key: Hashable, build: Callable[[], S]) -> S:
    """What `build` gives, made once however many threads ask, and kept while it is among the last in use."""
    if not _lock.acquire(blocking=False):
        with waiting():
            _lock.acquire()
    try:
        if key not in _remembered:
            _remembered[key] = build()
            while len(_remembered) > _CACHE_ENTRIES or (
                len(_remembered) > 2 and sum(kept.nbytes for kept in _remembered.values()) > _CACHE_BYTES
            ):
                _remembered.popitem(last=False)
        _remembered.move_to_end(key)
        return _remembered[key]
    finally:
        _lock.release()
