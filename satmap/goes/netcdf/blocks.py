"""A view of a file that never waits, for a library that holds a global lock while it reads."""

import os
import struct

from .ranges import Blob, Range, read_ranges

BLOCK = 8 * 1024
_ZEROS = bytes(1024 * 1024)
_HEAP, _HEAP_HEADER = b"GCOL\x01", 16
"""How HDF5's global heap begins, and the length of its header and of each object's."""


class BlockCache:
    """A file object that serves the blocks it holds. Any other read gets zeros and is noted in `misses`.

    The caller throws away what was made from the zeros, calls `load` outside the lock, and tries again.
    """

    def __init__(self, blob: Blob) -> None:
        self.blob = blob
        self.misses: list[Range] = []
        self.last_read: Range = (0, 0)
        self._blocks: dict[int, memoryview] = {}
        self._at = 0

    def load(self, ranges: list[Range]) -> None:
        """Fetch, all at once, the blocks that these ranges touch."""
        size = self.blob.size
        touched = {n for start, end in ranges for n in range(max(start, 0) // BLOCK, -(-min(end, size) // BLOCK))}
        numbers = sorted(touched - self._blocks.keys())
        parts = read_ranges(self.blob, [(n * BLOCK, min((n + 1) * BLOCK, size)) for n in numbers])
        self._blocks.update(zip(numbers, parts, strict=True))

    def forget(self, ranges: list[Range]) -> None:
        """Free the blocks that start within these ranges."""
        for start, end in ranges:
            for number in range(-(-start // BLOCK), -(-end // BLOCK)):
                self._blocks.pop(number, None)

    def head(self) -> memoryview:
        """The first block, once loaded."""
        return self._blocks[0]

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = offset + (0, self._at, self.blob.size)[whence]
        return self._at

    def tell(self) -> int:
        return self._at

    def read(self, count: int) -> bytes:
        buffer = bytearray(count)
        self.readinto(buffer)
        return bytes(buffer)

    def readinto(self, buffer: bytearray | memoryview) -> int:
        target = memoryview(buffer).cast("B")
        start, count = self._at, len(target)
        self._at += count
        self.last_read = start, self._at
        done = self._copy(start, target)
        if target[: min(done, len(_HEAP))] == _HEAP and not self._is_whole_heap(start, target):
            done = 0
        for at in range(done, count, len(_ZEROS)):
            target[at : at + len(_ZEROS)] = memoryview(_ZEROS)[: count - at]
        return count

    def _copy(self, start: int, target: memoryview) -> int:
        """Fill `target` up to the end of the file, and give the number of bytes: 0 on a miss."""
        done, held = 0, min(len(target), self.blob.size - start)
        while done < held:
            number, skip = divmod(start + done, BLOCK)
            block = self._blocks.get(number)
            if block is None:
                self.misses.append((start, start + len(target)))
                return 0
            part = block[skip : skip + held - done]
            target[done : done + len(part)] = part
            done += len(part)
        return done

    def _is_whole_heap(self, start: int, head: memoryview) -> bool:
        """HDF5 reads a heap of strings in two parts, with no checksum, and walks for ever over a stretch of zeros."""
        heap = memoryview(bytearray(min(int.from_bytes(head[8:16], "little"), self.blob.size - start)))
        if not self._copy(start, heap):
            return False
        at = _HEAP_HEADER
        while at + _HEAP_HEADER <= len(heap):
            number, size = struct.unpack_from("<H6xQ", heap, at)
            if not (number or size):
                return False
            at += _HEAP_HEADER + size + -size % 8 if number else size
        return True
