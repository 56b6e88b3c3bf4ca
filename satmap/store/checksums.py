"""CRC-32C as Zarr's codec writes it, checked and added on an object's bytes, with nothing decompressed."""

import google_crc32c
import numpy as np

from .layout import GROUPS, VARIABLES

_SIZE = 4
_EMPTY = 2**64 - 1
"""In a shard's index, for a chunk that it does not hold."""
_BLOSC_LENGTH = slice(12, 16)


def sealed(content: bytes) -> bytes:
    return content + google_crc32c.value(content).to_bytes(_SIZE, "little")


def unsealed(content: bytes) -> bytes | None:
    """None if the checksum fails."""
    body = content[:-_SIZE]
    return body if content[-_SIZE:] == google_crc32c.value(body).to_bytes(_SIZE, "little") else None


def is_whole(group: str, name: str, content: bytes) -> bool:
    """Whether an object of format 2 passes every one of its checksums."""
    chunks = _chunks(content, _chunks_in_shard(group, name))
    return chunks is not None and all(chunk is None or unsealed(chunk) for chunk in chunks)


def with_checksums(group: str, name: str, content: bytes) -> bytes | None:
    """An object of format 1 as one of format 2, which stays as it is. None if its index is damaged."""
    count = _chunks_in_shard(group, name)
    if (chunks := _chunks(content, count)) is None:
        return None
    index, parts, end = np.full((len(chunks), 2), _EMPTY, "<u8"), [], 0
    for number, chunk in enumerate(chunks):
        if chunk is not None:
            parts.append(sealed(chunk) if int.from_bytes(chunk[_BLOSC_LENGTH], "little") == len(chunk) else chunk)
            index[number] = end, len(parts[-1])
            end += len(parts[-1])
    return b"".join([*parts, sealed(index.tobytes())] if count else parts)


def _chunks_in_shard(group: str, name: str) -> int:
    """0 where an object is one chunk."""
    layout = GROUPS[group]
    if not (layout.shard and VARIABLES[group][name].gridded):
        return 0
    return int(np.prod(layout.shard) // np.prod(layout.chunk))


def _chunks(content: bytes, count: int) -> list[bytes | None] | None:
    if not count:
        return [content]
    index = unsealed(content[-16 * count - _SIZE :])
    if index is None or len(index) != 16 * count:
        return None
    places = np.frombuffer(index, "<u8").reshape(-1, 2).tolist()
    return [None if start == _EMPTY else content[start : start + size] for start, size in places]
