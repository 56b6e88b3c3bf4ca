"""Find where a few chunks of an HDF5 image lie, reading no more of its index than leads to them.

h5py's own queries walk the whole index, which a full disk scatters over hundreds of places. A raw read of a chunk takes
the short way down. Over a `BlockCache` it fails if a node is missing, and otherwise its last read is the chunk itself.
"""

from collections.abc import Sequence
from functools import cache
from math import prod

import h5py
import numpy as np

from ...grid import Window
from .blocks import BlockCache
from .chunks import Chunk, Origin, origins
from .ranges import Range
from .variables import Variable

H5PY_ERRORS = (OSError, KeyError, ValueError, RuntimeError, TypeError, OverflowError)


class ChunkSearch:
    """Call `advance`, and load the nodes it asks for, until it asks for none."""

    def __init__(
        self, dataset: h5py.h5d.DatasetID, image: Variable, windows: Sequence[Window], blocks: BlockCache
    ) -> None:
        assert image.chunks
        self.found: dict[Origin, Chunk] = {}
        """A chunk left out was never written, or its index is corrupt: an ordinary read tells which."""
        self._dataset, self._blocks = dataset, blocks
        self._leading = (0,) * (len(image.shape) - 2)
        self._pending = {origin for window in windows for origin in origins(image.chunks, window)}
        self._scratch = np.empty(2 * prod(image.chunks) * image.dtype.itemsize + 1024, np.uint8)

    def advance(self) -> set[Range]:
        """Go as far as the blocks at hand allow, and give the nodes of the index that are needed next."""
        ordered = sorted(self._pending)
        nodes: set[Range] = set()
        probe = cache(self._probe)
        stretches = [(0, len(ordered) - 1)] if ordered else []
        while stretches:
            first, last = stretches.pop()
            ends = probe(ordered[first]), probe(ordered[last])
            nodes.update(filter(None, ends))
            # The index is sorted, so chunks between two that wait for the same node wait for it too.
            if last - first > 1 and (ends[0] is None or ends[0] != ends[1]):
                stretches += [(first, (first + last) // 2), ((first + last) // 2, last)]
        return nodes

    def _probe(self, origin: Origin) -> Range | None:
        """The missing node on the way to a chunk, if there is one."""
        self._blocks.misses.clear()
        try:
            skipped, _ = self._dataset.read_direct_chunk(self._leading + origin, out=self._scratch)
            self.found[origin] = Chunk(origin, self._blocks.last_read, skipped)
        except H5PY_ERRORS:
            if self._blocks.misses:
                return self._blocks.misses[0]
        self._pending.remove(origin)
        return None
