"""Classic netCDF, read by byte ranges.

The netCDF library needs a local file, is not thread-safe, and gives zeros for what a truncated file lacks.

References
----------
Unidata, NetCDF Users Guide, "File Format Specifications": CDF-1, CDF-2 and CDF-5.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...grid import Window
from ..errors import BadFile
from .ranges import Blob, Range, read_ranges
from .variables import Variable

SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05")

_TYPES = dict(enumerate(["i1", "S1", ">i2", ">i4", ">f4", ">f8", "u1", ">u2", ">u4", ">i8", ">u8"], start=1))
_MAX_HEADER = 1024 * 1024


class ClassicFile:
    """A `NetCDF` in one of the classic formats. `head` is its first bytes, already fetched."""

    def __init__(self, blob: Blob, head: memoryview) -> None:
        self._blob, self._head, self._at = blob, bytes(head), 4
        self._width = 8 if head[3] == 5 else 4
        self._variables: dict[str, Variable] = {}
        self._begins: dict[str, int] = {}
        self._dimensions: dict[str, list[int]] = {}
        records = self._integer()
        lengths = [(self._name(), self._integer())[1] for _ in self._list()]
        self._attributes: dict[str | None, dict[str, Any]] = {None: self._attribute_list()}
        spans = []
        for _ in self._list():
            name = self._name()
            self._dimensions[name] = [self._integer() for _ in range(self._integer())]
            shape = tuple(lengths[dimension] or records for dimension in self._dimensions[name])
            self._attributes[name] = self._attribute_list()
            dtype = self._type()
            self._integer()
            self._begins[name] = self._integer(4 if head[3] == 1 else 8)
            spans.append((self._begins[name], self._begins[name] + prod(shape) * dtype.itemsize))
            if dtype.kind != "S":
                self._variables[name] = Variable(name, shape, dtype)
        if (end := max((last for _, last in spans), default=0)) > blob.size:
            raise BadFile(f"truncated: {blob.size} bytes of {end}")
        if records <= 1 and any(one[1] > other[0] for one, other in pairwise(sorted(spans))):
            raise BadFile("corrupt: its variables overlap")

    def variable(self, name: str) -> Variable | None:
        return self._variables.get(name)

    def attribute(self, variable: str | None, name: str) -> Any:
        return self._attributes.get(variable, {}).get(name)

    def values(self, name: str, part: slice) -> NDArray[Any]:
        variable = self._variables[name]
        first, last, _ = part.indices(prod(variable.shape))
        start, end = (self._begins[name] + at * variable.dtype.itemsize for at in (first, last))
        stored = self._head[start:end] if end <= len(self._head) else self._blob.fetch([(start, end)])[0]
        return np.frombuffer(stored, variable.dtype)

    def numbers_rows(self, coordinate: str, image: str) -> bool:
        return self._dimensions[image][-2:-1] == self._dimensions.get(coordinate)

    def ranges(self, images: Sequence[Variable], windows: Sequence[Window]) -> list[Range]:
        return [image.row_range(self._begins[image.name], rows) for rows, _ in windows for image in images]

    def read(self, images: Sequence[Variable], windows: Sequence[Window]) -> Iterator[list[NDArray[Any]]]:
        parts = iter(read_ranges(self._blob, self.ranges(images, windows)))
        for _, columns in windows:
            yield [image.columns(next(parts), columns) for image in images]

    def _take(self, count: int) -> bytes:
        start, self._at = self._at, self._at + count + -count % 4
        if self._at > self._blob.size:
            raise BadFile(f"truncated: it ends within its header, after {self._blob.size} bytes")
        if self._at > _MAX_HEADER:
            raise BadFile(f"over the size limit: its header is longer than {_MAX_HEADER} bytes")
        if self._at > len(self._head):
            self._head += self._blob.fetch([(len(self._head), min(_MAX_HEADER, self._blob.size))])[0]
        return self._head[start : start + count]

    def _integer(self, width: int | None = None) -> int:
        return int.from_bytes(self._take(width or self._width), "big")

    def _list(self) -> range:
        self._integer(4)
        return range(self._integer())

    def _name(self) -> str:
        return self._take(self._integer()).decode(errors="replace")

    def _type(self) -> np.dtype[Any]:
        return np.dtype(_TYPES[self._integer(4)])

    def _attribute_list(self) -> dict[str, Any]:
        attributes = {}
        for _ in self._list():
            name, dtype = self._name(), self._type()
            stored = self._take(self._integer() * dtype.itemsize)
            attributes[name] = stored.decode(errors="replace") if dtype.kind == "S" else np.frombuffer(stored, dtype)
        return attributes
