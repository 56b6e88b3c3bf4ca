"""The few structures of HDF5 that NOAA's files are made of, each checked against its checksum.

Anything else raises `Unfamiliar`, and so does any damage: HDF5's own library then reads the file or names its fault.

References
----------
The HDF Group, HDF5 File Format Specification, version 3.0.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from struct import Struct, unpack_from
from typing import Any

import numba
import numpy as np

from .pieces import Pieces

SIGNATURE = b"\x89HDF\r\n\x1a\n"
UNDEFINED = 2**64 - 1

DATASPACE, DATATYPE, FILL, EXTERNAL, LAYOUT, FILTERS = 1, 3, 5, 7, 8, 11
_LINK_INFO, _LINK, _ATTRIBUTE, _CONTINUATION, _SYMBOL_TABLE, _ATTRIBUTE_INFO = 2, 6, 12, 16, 17, 21
_SHARED = 2
_MOST_CONTINUATIONS = 256
_LONGEST_BLOCK = 1024 * 1024

_MESSAGE = Struct("<BHB")
_HEAP = Struct("<7xHB100xHQQH2xQH")
_NAME_TREE = Struct("<6xIHH2xQH")
_LINK_RECORD, _ATTRIBUTE_RECORD = Struct("<I7s"), Struct("<8sB4xI")
_IEEE = {4: bytes([0, 0, 32, 0, 23, 8, 0, 23, 127, 0, 0, 0]), 8: bytes([0, 0, 64, 0, 52, 11, 0, 52, 255, 3, 0, 0])}


class Unfamiliar(Exception):
    """Not as in NOAA's files, or damaged."""


def expect(condition: object) -> None:
    if not condition:
        raise Unfamiliar


def root_address(pieces: Pieces) -> int:
    block = pieces.get(0, 96)
    if block[8] == 0:
        sizes, (base, end, root) = block[13:15], unpack_from("<Q8xQ16xQ", block, 24)
    else:
        expect(block[8] == 2)
        sizes, (base, end, root) = block[9:11], unpack_from("<Q8xQQ", _checked(pieces, 0, 44, SIGNATURE), 12)
    expect(sizes == b"\x08\x08" and base == 0 and end <= pieces.blob.size)
    return int(root)


class Header:
    """An object header of version 2: that of a variable, or of the root."""

    def __init__(self, pieces: Pieces, address: int) -> None:
        self._pieces = pieces
        self._messages: dict[int, list[bytes | None]] = {}
        self._names: dict[int, _Names] = {}
        start = pieces.get(address, 40)
        expect(start[:5] == b"OHDR\x02")
        flags = start[5]
        at, width = 6 + 16 * bool(flags & 0x20) + 4 * bool(flags & 0x10), 1 << (flags & 3)
        blocks = [(address, b"OHDR", at + width, at + width + int.from_bytes(start[at : at + width], "little"))]
        prefix = 6 if flags & 4 else 4
        for address, signature, at, end in blocks:
            expect(len(blocks) < _MOST_CONTINUATIONS)
            block = _checked(pieces, address, end, signature)
            while at + prefix <= end:
                kind, size, traits = _MESSAGE.unpack_from(block, at)
                at += prefix + size
                if kind == _CONTINUATION:
                    more, length = unpack_from("<QQ", block, at - size)
                    blocks.append((more, b"OCHK", 4, length - 4))
                elif kind:
                    self._messages.setdefault(kind, []).append(None if traits & _SHARED else block[at - size : at])
        expect(_SYMBOL_TABLE not in self._messages)

    def message(self, kind: int) -> bytes:
        """Empty if there is none."""
        return next(self._all(kind), b"")

    def link(self, name: str) -> int | None:
        """The address of a member of a group."""
        wanted = name.encode()
        for link in self._candidates(_LINK, _LINK_INFO, wanted):
            flags = link[1]
            at, width = 2 + bool(flags & 8) + 8 * bool(flags & 4) + bool(flags & 16), 1 << (flags & 3)
            end = at + width + int.from_bytes(link[at : at + width], "little")
            if link[at + width : end] == wanted:
                expect(link[0] == 1 and not (flags & 8 and link[2]))
                return int(unpack_from("<Q", link, end)[0])
        return None

    def attribute(self, name: str) -> Any:
        """Text or a 1-D array; None if absent or empty."""
        wanted = name.encode()
        for found in self._candidates(_ATTRIBUTE, _ATTRIBUTE_INFO, wanted):
            at = 9 if found[0] == 3 else 8
            if found[at : at + unpack_from("<H", found, 2)[0] - 1] == wanted:
                return _attribute_value(found)
        return None

    def _all(self, kind: int) -> Iterator[bytes]:
        for message in self._messages.get(kind, ()):
            if message is None:
                raise Unfamiliar
            yield message

    def _candidates(self, kind: int, info_kind: int, name: bytes) -> Iterator[bytes]:
        """The messages that may have a name. A few lie in the header itself; many, in a heap."""
        yield from self._all(kind)
        if kind not in self._names and (info := self.message(info_kind)):
            heap, tree = unpack_from("<QQ", info, 2 + (info[1] & 1) * (8 if kind == _LINK else 2))
            if heap != UNDEFINED:
                self._names[kind] = _Names(self._pieces, heap, tree)
        if kind in self._names:
            yield from self._names[kind].find(name)


@lru_cache(maxsize=256)
def _attribute_value(message: bytes) -> Any:
    """Nearly all are the same from one file to the next."""
    version, flags, *sizes = unpack_from("<BBHHH", message)
    expect(version == 1 or (version in (2, 3) and not flags))
    name_size, type_size, space_size = (size + -size % 8 for size in sizes) if version == 1 else sizes
    at = (9 if version == 3 else 8) + name_size + type_size
    kind, size = message[at - type_size : at], shape(message[at : at + space_size])
    if size is None or 0 in size:
        return None
    expect(len(size) < 2)
    at += space_size
    if kind[0] & 15 == 3:
        expect(kind[1] & 15 < 2)
        return message[at : at + unpack_from("<I", kind, 4)[0]].partition(b"\0")[0].decode(errors="replace")
    return np.frombuffer(message, number_type(kind), size[0] if size else 1, at)


@cache
def number_type(message: bytes) -> np.dtype[Any]:
    kind, bits, size = message[0] & 15, message[1], unpack_from("<I", message, 4)[0]
    order = "<>"[bits & 1]
    if kind == 0:
        expect(size in (1, 2, 4, 8) and unpack_from("<HH", message, 8) == (0, 8 * size))
        return np.dtype(f"{order}{'i' if bits & 8 else 'u'}{size}")
    expect(kind == 1 and bits & 0xFE == 0x20 and message[8:20] == _IEEE.get(size))
    return np.dtype(f"{order}f{size}")


def shape(message: bytes) -> tuple[int, ...] | None:
    """Of a dataspace; None if it is null."""
    version, rank = message[:2]
    expect(version in (1, 2))
    return None if version == 2 and message[3] == 2 else unpack_from(f"<{rank}Q", message, 8 if version == 1 else 4)


def filters(message: bytes) -> tuple[int, ...]:
    found = []
    old = message[:1] == b"\x01"
    at = 8 if old else 2
    for _ in range(message[1] if message else 0):
        (kind,) = unpack_from("<H", message, at)
        named = old or kind >= 256
        name_size, values = unpack_from("<H2xH", message, at + 2) if named else (0, *unpack_from("<H", message, at + 4))
        at += 6 + 2 * named + name_size + 4 * (values + values % 2 * old)
        found.append(kind)
    return tuple(found)


def fill_value(message: bytes, dtype: np.dtype[Any]) -> Any:
    """What stands for a chunk that was never written."""
    expect((message[0] == 2 and message[3] and message[2] != 1) or (message[0] == 3 and message[1] & 0x2C in (32, 40)))
    at = 4 if message[0] == 2 else 2
    expect(unpack_from("<I", message, at)[0] == dtype.itemsize)
    return np.frombuffer(message, dtype, 1, at + 4)[0]


class _Names:
    """Messages in a fractal heap, found through a B-tree of version 2 by the hash of their names."""

    def __init__(self, pieces: Pieces, heap: int, tree: int) -> None:
        self._pieces = pieces
        packed, flags, self._width, self._smallest, self._largest, bits, self._root, self._rows = _HEAP.unpack_from(
            _checked(pieces, heap, 142, b"FRHP\0")
        )
        expect(not packed and flags & 2)
        self._offset_size = (bits + 7) // 8
        self._blocks: dict[int, bytes] = {}
        self._table: tuple[int, ...] = ()

        node_size, size, depth, root, count = _NAME_TREE.unpack_from(_checked(pieces, tree, 34, b"BTHD\0"))
        expect(depth < 2 and size in (_LINK_RECORD.size, _ATTRIBUTE_RECORD.size) and node_size < 256 * size)
        records, leaves = b"", [(root, count)] if count else []
        if depth:
            end = 6 + count * size
            node = _checked(pieces, root, end + 9 * (count + 1), b"BTIN\0")
            records, leaves = node[6:end], list(Struct("<QB").iter_unpack(node[end:-4]))
        records += b"".join(_checked(pieces, leaf, 6 + count * size, b"BTLF\0")[6:-4] for leaf, count in leaves)
        self._records, self._size = records, size

    def find(self, name: bytes) -> Iterator[bytes]:
        wanted, is_link = _hash(name), self._size == _LINK_RECORD.size
        at = self._records.find(wanted)
        while at >= 0:
            if at % self._size == (0 if is_link else self._size - 4):
                start = at - at % self._size
                expect(is_link or not self._records[start + 8] & _SHARED)
                yield self._object(
                    self._records[start + 4 : start + 11] if is_link else self._records[start : start + 8]
                )
            at = self._records.find(wanted, at + 1)

    def _object(self, identifier: bytes) -> bytes:
        expect(identifier[0] == 0)
        offset = int.from_bytes(identifier[1 : 1 + self._offset_size], "little")
        length = int.from_bytes(identifier[1 + self._offset_size :], "little")
        # The heap is a table whose first two rows have the smallest blocks; each row after has them twice as large.
        row = (offset // (self._width * self._smallest)).bit_length()
        size = self._smallest << max(row - 1, 0)
        skip = offset % size
        if offset - skip not in self._blocks:
            entry = row * self._width + offset // size % self._width
            self._blocks[offset - skip] = self._block(entry, size)
        expect(skip + length <= size)
        return self._blocks[offset - skip][skip : skip + length]

    def _block(self, entry: int, size: int) -> bytes:
        start = 13 + self._offset_size
        if not self._table:
            entries = self._rows * self._width
            table = entries and _checked(self._pieces, self._root, start + 8 * entries, b"FHIB\0")
            self._table = unpack_from(f"<{entries}Q", table, start) if table else (self._root,)
        expect(size <= min(self._largest, _LONGEST_BLOCK))
        block = bytes(self._pieces.get(self._table[entry], size))
        blanked = block[:start] + bytes(4) + block[start + 4 :]
        expect(block[:5] == b"FHDB\0" and _lookup3(blanked) == unpack_from("<I", block, start)[0])
        return block


def _checked(pieces: Pieces, address: int, length: int, signature: bytes) -> bytes:
    """A block of this length, and the checksum that follows it."""
    expect(length < _LONGEST_BLOCK)
    block = bytes(pieces.get(address, length + 4))
    expect(block.startswith(signature) and _lookup3(block[:length]) == unpack_from("<I", block, length)[0])
    return block


@cache
def _hash(name: bytes) -> bytes:
    return int(_lookup3(name)).to_bytes(4, "little")


@numba.njit(cache=True)
def _lookup3(content: bytes) -> int:
    """Bob Jenkins's hash of 2006, which HDF5 uses for checksums and names."""
    mask, size = 0xFFFFFFFF, len(content)
    a = b = c = (0xDEADBEEF + size) & mask
    for at in range(0, size, 12):
        a, b, c = (
            (a + _word(content, at)) & mask,
            (b + _word(content, at + 4)) & mask,
            (c + _word(content, at + 8)) & mask,
        )
        if at + 12 < size:
            for turn in (4, 6, 8, 16, 19, 4):
                a, b, c = b, (c + b) & mask, ((a - c) ^ (c << turn | c >> 32 - turn)) & mask
        else:
            for turn in (14, 11, 25, 16, 4, 14, 24):
                a, b, c = b, ((c ^ b) - (b << turn | b >> 32 - turn)) & mask, a
            return b
    return c


@numba.njit(cache=True, inline="always")
def _word(content: bytes, at: int) -> int:
    word: Any = 0
    for byte in range(min(4, len(content) - at)):
        word |= np.int64(content[at + byte]) << 8 * byte
    return word
