"""HDF5 chunks to pixels, for the filters that NOAA uses: shuffle, then deflate or Zstandard."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import product
from math import prod
from typing import Any, NamedTuple

import deflate
import numpy as np
from numcodecs import Zstd
from numpy.typing import NDArray

from ...grid import Window
from ..errors import BadFile
from .ranges import Range
from .variables import Variable

_DEFLATE, _SHUFFLE, _ZSTANDARD = 1, 2, 32015
_PLAIN_CHUNK = 1024
"""A chunk stored in fewer bytes is nearly constant, like most quality flags, and comes again and again."""

Origin = tuple[int, int]
"""First row and column of a chunk."""


class Chunk(NamedTuple):
    origin: Origin
    span: Range
    skipped: int
    """Bit n is set if filter n was not applied to this chunk."""


def can_decode(filters: tuple[int, ...]) -> bool:
    """Whether `assemble` can undo these filters."""
    return filters[filters[:1] == (_SHUFFLE,) :] in ((), (_DEFLATE,), (_ZSTANDARD,))


def origins(chunks: tuple[int, ...], window: Window) -> Iterable[Origin]:
    """The chunks that a window touches."""
    (rows, columns), (height, width) = window, chunks[-2:]
    return product(
        range(rows.start - rows.start % height, rows.stop, height),
        range(columns.start - columns.start % width, columns.stop, width),
    )


def assemble(
    image: Variable,
    filters: tuple[int, ...],
    window: Window,
    chunks: Sequence[Chunk],
    fetched: Mapping[Range, memoryview],
    fill: Any = None,
) -> NDArray[Any]:
    """The pixels of a window, from the stored bytes of the chunks that cover it. `fill` goes where they do not."""
    assert image.chunks
    rows, columns = window
    height, width = image.chunks[-2:]
    depth = image.dtype.itemsize
    shape, size = (rows.stop - rows.start, columns.stop - columns.start), prod(image.chunks) * depth
    if (
        fill is None
        and filters[-1:] == (_DEFLATE,)
        and all(_is_zeros(fetched[c.span], size) and not c.skipped for c in chunks)
    ):
        return np.zeros(shape, image.dtype)
    pixels = np.empty(shape, image.dtype)
    if fill is not None:
        pixels[...] = fill
    for (top, left), span, skipped in chunks:
        applied = [kind for number, kind in enumerate(filters) if not skipped >> number & 1]
        try:
            raw = _expand(fetched[span], applied, size)
        except (deflate.DeflateError, RuntimeError, ValueError):
            raise BadFile(f"corrupt: the chunk of {image.name} at row {top}, column {left} does not inflate") from None
        down = slice(max(rows.start - top, 0), min(rows.stop - top, height))
        across = slice(max(columns.start - left, 0), min(columns.stop - left, width))
        target = pixels[
            top + down.start - rows.start : top + down.stop - rows.start,
            left + across.start - columns.start : left + across.stop - columns.start,
        ]
        if _SHUFFLE in applied and depth > 1:
            # Only the wanted part is put back in order, which for a full-width strip is a small share.
            for byte, plane in enumerate(raw.reshape(depth, -1, height, width)):
                target.view(np.uint8)[:, byte::depth] = plane[0, down, across]
        else:
            target[...] = raw.view(image.dtype).reshape(-1, height, width)[0, down, across]
    return pixels


def _expand(stored: memoryview, filters: list[int], size: int) -> NDArray[np.uint8]:
    raw: Any = stored
    if _DEFLATE in filters:
        raw = deflate.zlib_decompress(stored, size)
    elif _ZSTANDARD in filters:
        raw = Zstd().decode(stored, out=np.zeros(size, np.uint8))
    if len(raw) != size:
        raise ValueError(f"{len(raw)} bytes of {size}")
    return np.frombuffer(raw, np.uint8)


def _is_zeros(stored: memoryview, size: int) -> bool:
    return len(stored) < _PLAIN_CHUNK and _inflates_to_zeros(bytes(stored), size)


@lru_cache(maxsize=64)
def _inflates_to_zeros(stored: bytes, size: int) -> bool:
    try:
        return deflate.zlib_decompress(stored, size) == bytes(size)
    except deflate.DeflateError:
        return False
