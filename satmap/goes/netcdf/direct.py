"""netCDF-4 as NOAA writes it, read without HDF5's library, whose calls cost more than inflating a site's pixels."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from operator import lt
from struct import unpack_from
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...grid import Window
from . import structures
from .chunks import Chunk, Origin, assemble, can_decode, origins
from .pieces import Pieces
from .ranges import Range, read_ranges
from .structures import UNDEFINED, Header, expect
from .variables import MAX_CHUNK_BYTES, Variable

_COMPACT, _CONTIGUOUS, _CHUNKED = 0, 1, 2
_FAN_OUT = 64
_NODE_START = 24


@dataclass(frozen=True)
class _Stored:
    variable: Variable
    header: Header
    layout: bytes

    @property
    def address(self) -> int:
        """Of the values, or of the root of the chunks' index."""
        return int(unpack_from("<Q", self.layout, 3 if self.variable.chunks else 2)[0])

    @cached_property
    def filters(self) -> tuple[int, ...]:
        filters = structures.filters(self.header.message(structures.FILTERS))
        expect(can_decode(filters))
        return filters


class DirectFile:
    """A `NetCDF` whose every method may also raise `Unfamiliar`."""

    def __init__(self, pieces: Pieces) -> None:
        self._pieces = pieces
        self._headers: dict[str | None, Header | None] = {None: Header(pieces, structures.root_address(pieces))}
        self._stored: dict[str, _Stored] = {}

    def variable(self, name: str) -> Variable | None:
        if name not in self._stored:
            header = self._header(name)
            if header is None:
                return None
            shape, layout = structures.shape(header.message(structures.DATASPACE)), header.message(structures.LAYOUT)
            dtype = structures.number_type(header.message(structures.DATATYPE))
            if shape is None or layout[0] != 3 or layout[1] > _CHUNKED or header.message(structures.EXTERNAL):
                raise structures.Unfamiliar
            chunks = unpack_from(f"<{len(shape)}I", layout, 11) if layout[1] == _CHUNKED else None
            expect(not chunks or 0 < prod(chunks) * dtype.itemsize <= MAX_CHUNK_BYTES)
            self._stored[name] = _Stored(Variable(name, shape, dtype, chunks), header, layout)
        return self._stored[name].variable

    def attribute(self, variable: str | None, name: str) -> Any:
        header = self._header(variable)
        return header and header.attribute(name)

    def values(self, name: str, part: slice) -> NDArray[Any]:
        stored = self._stored[name]
        variable = stored.variable
        if variable.chunks:
            row, window = replace(variable, chunks=(1, *variable.chunks)), (slice(0, 1), part)
            (chunks,) = self._find_chunks([(stored, set(origins((1, *variable.chunks), window)))])
            fetched = {span: self._pieces.get(span[0], span[1] - span[0]) for _, span, _ in chunks.values()}
            return self._assemble(stored, row, window, chunks, fetched)[0]
        start, end = (at * variable.dtype.itemsize for at in (part.start, part.stop))
        if stored.layout[1] == _COMPACT:
            return np.frombuffer(stored.layout[4:], variable.dtype, part.stop - part.start, start)
        return np.frombuffer(
            self._pieces.get(stored.address + start, end - start), variable.dtype, part.stop - part.start
        )

    def numbers_rows(self, coordinate: str, image: str) -> bool:
        dimensions = self.attribute(image, "_Netcdf4Coordinates")
        return dimensions is not None and np.array_equal(dimensions[-2:-1], self.attribute(coordinate, "_Netcdf4Dimid"))

    def ranges(self, images: Sequence[Variable], windows: Sequence[Window]) -> list[Range]:
        return self._locate(images, windows)[1]

    def read(self, images: Sequence[Variable], windows: Sequence[Window]) -> Iterator[list[NDArray[Any]]]:
        found, spans = self._locate(images, windows)
        fetched = dict(zip(spans, read_ranges(self._pieces.blob, spans), strict=True))

        def pixels(image: Variable, window: Window) -> NDArray[Any]:
            stored = self._stored[image.name]
            if image.chunks:
                return self._assemble(stored, image, window, found[image.name], fetched)
            return image.columns(fetched[image.row_range(stored.address, window[0])], window[1])

        for window in windows:
            yield [pixels(image, window) for image in images]

    def _header(self, name: str | None) -> Header | None:
        if name not in self._headers:
            root = self._headers[None]
            assert root and name
            address = root.link(name)
            self._headers[name] = None if address is None else Header(self._pieces, address)
        return self._headers[name]

    def _assemble(
        self,
        stored: _Stored,
        image: Variable,
        window: Window,
        found: dict[Origin, Chunk],
        fetched: dict[Range, memoryview],
    ) -> NDArray[Any]:
        assert image.chunks
        chunks = [found.get(origin) for origin in origins(image.chunks, window)]
        fill = None if all(chunks) else structures.fill_value(stored.header.message(structures.FILL), image.dtype)
        return assemble(image, stored.filters, window, [*filter(None, chunks)], fetched, fill)

    def _locate(
        self, images: Sequence[Variable], windows: Sequence[Window]
    ) -> tuple[dict[str, dict[Origin, Chunk]], list[Range]]:
        """The chunks under the windows, and all the bytes to fetch."""
        spans, searches = [], []
        for image in images:
            stored = self._stored[image.name]
            if image.chunks:
                searches.append((stored, {origin for window in windows for origin in origins(image.chunks, window)}))
            else:
                expect(stored.layout[1] == _CONTIGUOUS)
                spans += [image.row_range(stored.address, rows) for rows, _ in windows]
        found = {
            stored.variable.name: chunks
            for (stored, _), chunks in zip(searches, self._find_chunks(searches), strict=True)
        }
        spans += [chunk.span for chunks in found.values() for chunk in chunks.values()]
        expect(all(start < end <= self._pieces.blob.size for start, end in spans))
        return found, spans

    def _find_chunks(self, searches: list[tuple[_Stored, set[Origin]]]) -> list[dict[Origin, Chunk]]:
        """Descend the B-trees of chunks, one level of all of them per round trip. Unwritten chunks are left out."""
        found: list[dict[Origin, Chunk]] = [{} for _ in searches]
        size = self._pieces.blob.size
        steps = [
            _Step(chunks, len(stored.variable.shape), stored.address, None, sorted(wanted))
            for (stored, wanted), chunks in zip(searches, found, strict=True)
            if stored.address != UNDEFINED
        ]
        nodes = [self._pieces.get(step.address, step.length) for step in steps]
        while steps:
            steps = [child for step, node in zip(steps, nodes, strict=True) for child in step.descend(node)]
            expect(all(step.address < size for step in steps))
            nodes = self._pieces.get_many([(step.address, min(step.address + step.length, size)) for step in steps])
        return found


@dataclass
class _Step:
    """A node of a B-tree of version 1, and the chunks to look for under it."""

    found: dict[Origin, Chunk]
    rank: int
    address: int
    level: int | None
    wanted: list[Origin]

    @property
    def length(self) -> int:
        return _NODE_START + (_FAN_OUT + 1) * 8 * (self.rank + 3) - 8

    def descend(self, node: memoryview) -> list["_Step"]:
        level, count = unpack_from("<BH", node, 5)
        expect(node[:5] == b"TREE\x01" and self.level in (None, level) and 0 < count <= _FAN_OUT)
        # An entry's words: the chunk's size with the filters that it skipped, its offsets and one more, and an address.
        width = self.rank + 3
        words = unpack_from(f"<{count * width}Q", node, _NODE_START)
        rows = words[width - 4 :: width] if self.rank > 1 else (0,) * count
        keys, addresses = [*zip(rows, words[width - 3 :: width], strict=True)], words[width - 1 :: width]
        # These nodes have no checksum. Keys out of order are the sign of damage that could hide a chunk.
        expect(all(map(lt, keys, keys[1:])))
        children: dict[int, list[Origin]] = {}
        for origin in self.wanted:
            if (place := bisect_right(keys, origin) - 1) < 0:
                continue
            if level:
                children.setdefault(place, []).append(origin)
            elif keys[place] == origin:
                (skipped, size), address = divmod(words[place * width], 2**32), addresses[place]
                self.found[origin] = Chunk(origin, (address, address + size), skipped)
        return [_Step(self.found, self.rank, addresses[place], level - 1, some) for place, some in children.items()]
