"""The pieces of a file that hold its header, fetched in few requests by what the last such file taught."""

from collections.abc import Hashable

from .ranges import Blob, Range, read_ranges

_FIRST_GUESS = 32 * 1024, 160 * 1024
"""NOAA's netCDF-4 files keep nearly all of their header at the two ends, which one round trip brings."""
_FARTHEST = 64 * 1024, 256 * 1024
_SLACK = 1024
_KEPT = 0.95
"""Files differ a little, so a need is forgotten slowly."""
_AROUND = 3 * 1024
"""A stray piece of header fills a gap between chunks, and has its neighbours within this many bytes."""

_ends: dict[Hashable, tuple[int, int]] = {}


class Pieces:
    """Fetches as much of the two ends as the last file of its `kind` needed, and anything else when it is asked for.

    What was learnt decides only when a byte is fetched. Every byte that is used is the file's own.
    """

    def __init__(self, blob: Blob, kind: Hashable) -> None:
        self.blob, self._kind = blob, kind
        head, tail = _ends.get(kind, _FIRST_GUESS)
        ends = [(0, min(head, blob.size)), (max(blob.size - tail, 0), blob.size)]
        self._held: list[tuple[Range, memoryview]] = list(zip(ends, read_ranges(blob, ends), strict=True))
        self.head = self._held[0][1]
        self._head_used = self._tail_used = 0

    def get(self, start: int, length: int) -> memoryview:
        """Some bytes of the header; fewer at the end of the file."""
        size = self.blob.size
        end = min(start + length, size)
        if not 0 <= start < end:
            raise IndexError(f"byte {start} is not in the file")
        if end <= _FARTHEST[0]:
            self._head_used = max(self._head_used, end)
        elif size - start <= _FARTHEST[1]:
            self._tail_used = max(self._tail_used, size - start)
        if (found := self.at_hand((start, end))) is not None:
            return found
        first, last = max(start - _AROUND, 0), min(end + _AROUND, size)
        self._held.append(((first, last), self.blob.fetch([(first, last)])[0]))
        return self._held[-1][1][start - first : end - first]

    def at_hand(self, span: Range) -> memoryview | None:
        for (first, last), content in self._held:
            if first <= span[0] and span[1] <= last:
                return content[span[0] - first : span[1] - first]
        return None

    def get_many(self, spans: list[Range]) -> list[memoryview]:
        """Bytes that lie elsewhere in each file, and so teach nothing, in one round trip."""
        missing = [span for span in spans if self.at_hand(span) is None]
        fetched = dict(zip(missing, read_ranges(self.blob, missing), strict=True))
        self._held += fetched.items()
        return [fetched[span] if span in fetched else self.at_hand(span) or memoryview(b"") for span in spans]

    def teach(self) -> None:
        """Remember the ends that this file needed, now that it has been read."""
        if self._kind is None:
            return
        head, tail = (int(_KEPT * length) for length in _ends.get(self._kind, (0, 0)))
        _ends[self._kind] = max(self._head_used + _SLACK, head), max(self._tail_used + _SLACK, tail)
