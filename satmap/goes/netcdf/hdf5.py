"""Any netCDF-4 file, by byte ranges: h5py parses the header and finds the chunks, which are inflated here.

h5py holds one lock for the whole process. It only ever sees a `BlockCache`, so no thread waits on a disk or a network
while holding it, and inflating runs outside it too.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any, TypeVar

import h5py
import numpy as np
from numpy.typing import NDArray

from ...grid import Window
from ..errors import BadFile
from .blocks import BlockCache
from .chunk_search import H5PY_ERRORS, ChunkSearch
from .chunks import Chunk, Origin, assemble, can_decode, origins
from .ranges import Blob, Range, read_ranges
from .structures import SIGNATURE
from .variables import MAX_CHUNK_BYTES, Variable

_READ_AHEAD = 32 * 1024
"""A header's parts lie together, so a miss in it fetches this much more."""
_TAIL = 128 * 1024
_CHECKSUMMED = 2
"""From this version of the superblock on, HDF5 rejects a piece of header made of zeros; before, it might keep one."""

T = TypeVar("T")


@dataclass(frozen=True)
class _Storage:
    """Where the wanted part of an image lies."""

    ranges: list[Range]
    filters: tuple[int, ...] = ()
    chunks: dict[Origin, Chunk] | None = None
    """By first row and column; None if the image is stored in one piece. Those left to h5py are not in it."""


class Hdf5File:
    """A `NetCDF` in the netCDF-4 format."""

    def __init__(self, blob: Blob) -> None:
        self._cache = BlockCache(blob)
        self._cache.load([(0, _READ_AHEAD), (blob.size - _TAIL, blob.size)])
        self._file: h5py.File | None = None
        self._nodes: dict[str, Any] = {}
        self._variables: dict[str, Variable | None] = {}

    def variable(self, name: str) -> Variable | None:
        if name not in self._variables:
            self._variables[name] = self._settle(lambda: self._describe(name))
        return self._variables[name]

    def attribute(self, variable: str | None, name: str) -> Any:
        value = self._settle(lambda: self._attribute(variable, name.encode()))
        if value is None or value.dtype.kind in "iuf":
            return value
        return value[0].decode(errors="replace") if isinstance(value[0], bytes) else str(value[0])

    def values(self, name: str, part: slice) -> NDArray[Any]:
        variable = self.variable(name)
        assert variable
        return np.ravel(self._settle(lambda: self._pixels(variable, (part,) * len(variable.shape))))

    def numbers_rows(self, coordinate: str, image: str) -> bool:
        dimensions = self.attribute(image, "_Netcdf4Coordinates")
        return dimensions is not None and np.array_equal(dimensions[-2:-1], self.attribute(coordinate, "_Netcdf4Dimid"))

    def ranges(self, images: Sequence[Variable], windows: Sequence[Window]) -> list[Range]:
        return [span for storage in self._locate(images, windows) for span in storage.ranges]

    def read(self, images: Sequence[Variable], windows: Sequence[Window]) -> Iterator[list[NDArray[Any]]]:
        storages = self._locate(images, windows)
        direct = [span for storage in storages if can_decode(storage.filters) for span in storage.ranges]
        for_h5py = [span for storage in storages if not can_decode(storage.filters) for span in storage.ranges]
        fetched = dict(zip(direct, read_ranges(self._cache.blob, direct), strict=True))
        self._cache.load(for_h5py)

        def pixels(image: Variable, storage: _Storage, number: int) -> NDArray[Any]:
            window = windows[number]
            if storage.chunks is None:
                return image.columns(fetched[storage.ranges[number]], window[1])
            if image.chunks and can_decode(storage.filters):
                chunks = [storage.chunks.get(origin) for origin in origins(image.chunks, window)]
                if None not in chunks:
                    return assemble(image, storage.filters, window, [*filter(None, chunks)], fetched)
            parts = (slice(0, 1),) * (len(image.shape) - 2) + window
            whole = self._settle(lambda: self._pixels(image, parts))
            return whole.reshape(whole.shape[-2:])

        for number in range(len(windows)):
            yield [pixels(image, storage, number) for image, storage in zip(images, storages, strict=True)]
        self._cache.forget(for_h5py)

    def close(self) -> None:
        self._nodes.clear()
        if self._file is not None:
            file, self._file = self._file, None
            file.close()

    # h5py's low-level calls from here on: its high-level ones would cost as much as inflating a region's chunks.

    def _node(self, name: str | None) -> Any:
        """The identifier of a variable, or of the file's root; None if there is no such variable."""
        if self._file is None:
            self._file = h5py.File(self._cache, "r", rdcc_nbytes=0)
        if name is None:
            return self._file.id
        if name not in self._nodes and self._file.id.links.exists(name.encode()):
            self._nodes[name] = h5py.h5o.open(self._file.id, name.encode())
        return self._nodes.get(name)

    def _describe(self, name: str) -> Variable | None:
        node = self._node(name)
        if not isinstance(node, h5py.h5d.DatasetID):
            return None
        shape, dtype = node.shape, node.dtype
        if shape is None or dtype.kind not in "iuf":
            return None
        settings = node.get_create_plist()
        layout = settings.get_layout()
        if layout == h5py.h5d.VIRTUAL or settings.get_external_count():
            raise BadFile(f"foreign: {name} is stored in other files")
        chunks = settings.get_chunk() if layout == h5py.h5d.CHUNKED else None
        if chunks and prod(chunks) * dtype.itemsize > MAX_CHUNK_BYTES:
            raise BadFile(f"over the size limit: a chunk of {name} exceeds {MAX_CHUNK_BYTES // 2**20} MiB")
        return Variable(name, shape, dtype, chunks)

    def _attribute(self, variable: str | None, name: bytes) -> NDArray[Any] | None:
        node = self._node(variable)
        if node is None or not h5py.h5a.exists(node, name):
            return None
        attribute = h5py.h5a.open(node, name)
        shape = attribute.shape
        if shape is None or 0 in shape:
            return None
        value = np.empty(shape, attribute.dtype)
        attribute.read(value)
        return value.ravel()

    def _pixels(self, variable: Variable, parts: tuple[slice, ...]) -> NDArray[Any]:
        """An ordinary read, through HDF5's own filters."""
        node, counts = self._node(variable.name), tuple(part.stop - part.start for part in parts)
        pixels = np.empty(counts, variable.dtype)
        wanted = memory = h5py.h5s.ALL
        if counts != variable.shape:
            wanted, memory = node.get_space(), h5py.h5s.create_simple(counts)
            wanted.select_hyperslab(tuple(part.start for part in parts), counts)
        node.read(memory, wanted, pixels)
        return pixels

    def _settle(self, action: Callable[[], T]) -> T:
        """Run `action` until it has read nothing but true bytes."""
        while True:
            self._cache.misses.clear()
            try:
                result = action()
                if not self._cache.misses:
                    return result
            except H5PY_ERRORS as error:
                if not self._cache.misses:
                    raise BadFile(self._diagnosis(error)) from None
            if self._cache.head()[len(SIGNATURE)] < _CHECKSUMMED:
                self.close()
            self._cache.load([(start, max(end, start + _READ_AHEAD)) for start, end in self._cache.misses])

    def _diagnosis(self, error: Exception) -> str:
        if found := re.search(r"truncated file.*stored_eof = (\d+)", str(error)):
            return f"truncated: {self._cache.blob.size} bytes of {found[1]}"
        return f"corrupt: {error}"

    def _locate(self, images: Sequence[Variable], windows: Sequence[Window]) -> list[_Storage]:
        layouts = self._settle(lambda: [self._layout(image) for image in images])
        found = self._find_chunks([image for image in images if image.chunks], windows)
        storages = []
        for image, (begin, filters) in zip(images, layouts, strict=True):
            if begin is None:
                chunks = found.get(image.name, {})
                storages.append(_Storage([chunk.span for chunk in chunks.values()], filters, chunks))
            else:
                storages.append(_Storage([image.row_range(begin, rows) for rows, _ in windows]))
        if any(end > self._cache.blob.size for storage in storages for _, end in storage.ranges):
            raise BadFile("corrupt: part of the image lies past the end of the file")
        return storages

    def _layout(self, image: Variable) -> tuple[int | None, tuple[int, ...]]:
        """Where an image stored in one piece begins, or the filters of a chunked one."""
        dataset = self._node(image.name)
        settings = dataset.get_create_plist()
        filters = tuple(settings.get_filter(number)[0] for number in range(settings.get_nfilters()))
        if not can_decode(filters) and not all(map(h5py.h5z.filter_avail, filters)):
            raise BadFile(f"unreadable: {image.name} needs the HDF5 filters {filters}; save it with deflate instead")
        return None if image.chunks else dataset.get_offset(), filters

    def _find_chunks(self, images: Sequence[Variable], windows: Sequence[Window]) -> dict[str, dict[Origin, Chunk]]:
        """Descend the chunk indexes, one level of all of them per round trip."""
        searches = {image.name: ChunkSearch(self._node(image.name), image, windows, self._cache) for image in images}
        while nodes := [node for search in searches.values() for node in search.advance()]:
            self._cache.load(nodes)
        return {name: search.found for name, search in searches.items()}
