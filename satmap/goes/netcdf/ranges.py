"""Byte ranges of a file, on a disk or in a bucket."""

import os
from bisect import bisect_right
from collections.abc import Sequence
from typing import Protocol

from ...s3 import Range as Range
from ...s3 import Traffic, Unavailable
from ..names import as_text

_GAP = 32 * 1024
"""Ranges nearer than this are read as one: a request costs more than the bytes between them."""
_LONGEST = 4 * 1024 * 1024
"""Merging stops here, so that a long run of chunks travels over several connections and a retry is cheap."""


class Blob(Protocol):
    """A file that is read by ranges."""

    size: int
    traffic: Traffic

    def fetch(self, ranges: Sequence[Range]) -> list[memoryview]:
        """Exactly the bytes of each range, or `Unavailable`."""


class LocalFile:
    """A file on a disk, which must keep the size that it was listed with."""

    def __init__(self, path: str, size: int) -> None:
        self.path, self.size, self.traffic = path, size, Traffic()

    def fetch(self, ranges: Sequence[Range]) -> list[memoryview]:
        parts = []
        try:
            with open(self.path, "rb") as stream:
                for start, end in ranges:
                    stream.seek(start)
                    parts.append(memoryview(stream.read(end - start)))
                size = os.fstat(stream.fileno()).st_size
        except OSError as error:
            raise Unavailable(f"cannot read {as_text(self.path)}: {error.strerror}") from None
        if size != self.size:
            raise Unavailable(f"{as_text(self.path)} changed after it was listed")
        self.traffic.requests += len(parts)
        self.traffic.bytes_fetched += sum(map(len, parts))
        return parts


class Remembering:
    """A `Blob` that fetches no range twice, for grids that share chunks."""

    def __init__(self, blob: Blob) -> None:
        self._blob, self.size, self.traffic = blob, blob.size, blob.traffic
        self._held: dict[Range, memoryview] = {}

    def fetch(self, ranges: Sequence[Range]) -> list[memoryview]:
        if new := [span for span in ranges if span not in self._held]:
            self._held.update(zip(new, self._blob.fetch(new), strict=True))
        return [self._held[span] for span in ranges]


def coalesce(ranges: Sequence[Range]) -> list[Range]:
    """Fewer ranges, in order, each of those given lying whole within the last one that starts at or before it."""
    merged: list[Range] = []
    for start, end in sorted(ranges):
        if merged and (start < merged[-1][1] or (start - merged[-1][1] <= _GAP and end - merged[-1][0] <= _LONGEST)):
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged


def read_ranges(blob: Blob, ranges: Sequence[Range]) -> list[memoryview]:
    """The bytes of each range, fetched together in few requests."""
    merged = coalesce(ranges)
    parts = blob.fetch(merged) if merged else []
    starts = [start for start, _ in merged]
    homes = (bisect_right(starts, start) - 1 for start, _ in ranges)
    return [parts[i][start - starts[i] : end - starts[i]] for i, (start, end) in zip(homes, ranges, strict=True)]
