"""Gzip by ISA-L, which is four times as quick as zlib's quickest level and no larger."""

import struct
from collections.abc import Mapping, Sequence
from functools import lru_cache

from anyio import to_thread
from isal import isal_zlib
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_LEAST_BYTES = 500
_PACKED_ALREADY = ("image/png", "image/tiff", "application/vnd.apache.parquet")
_GZIP_HEADER, _LAST_BLOCK = b"\x1f\x8b\x08\0\0\0\0\0\0\xff", b"\x03\0"
"""RFC 1952, with no name or time, and RFC 1951's final block, with nothing in it."""


class Recurring(Response):
    """A reply whose middle piece is the same in many others, and so is compressed only once."""

    def __init__(self, pieces: tuple[bytes, bytes, bytes], media_type: str, headers: Mapping[str, str]) -> None:
        super().__init__(None, 200, {**headers, "Content-Length": str(sum(map(len, pieces)))}, media_type)
        self.pieces = pieces

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await send({"type": "http.response.start", "status": self.status_code, "headers": self.raw_headers})
        for number, piece in enumerate(self.pieces):
            await send({"type": "http.response.body", "body": piece, "more_body": number < 2, "recurs": number == 1})


class Compression:
    """Compress whole replies for clients that accept it. One that comes in pieces leaves in one."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        accepted = "gzip" in Headers(scope=scope).get("accept-encoding", "")
        held: list[Message] = []

        async def pack(message: Message) -> None:
            held.append(message)
            if message["type"] == "http.response.start" or message.get("more_body"):
                return
            start, pieces = held[0], [piece for piece in held[1:] if piece.get("body")]
            headers, size = MutableHeaders(scope=start), sum(len(piece["body"]) for piece in pieces)
            fit = start["status"] != 206 and not headers.get("content-type", "").startswith(_PACKED_ALREADY)
            if fit := fit and size >= _LEAST_BYTES:
                headers.add_vary_header("Accept-Encoding")
            if fit and accepted:
                body = await to_thread.run_sync(_gzip, pieces)
                headers.update({"Content-Encoding": "gzip", "Content-Length": str(len(body))})
            else:
                body = b"".join(piece["body"] for piece in pieces)
            await send(start)
            await send({"type": message["type"], "body": body})

        await self.app(scope, receive, pack)


def _gzip(pieces: Sequence[Message]) -> bytes:
    """One member, as browsers read no more, made of each piece's own blocks."""
    parts, checksum, size = [_GZIP_HEADER], 0, 0
    for piece in pieces:
        blocks, own = (_kept_blocks if piece.get("recurs") else _blocks)(piece["body"])
        parts.append(blocks)
        checksum, size = isal_zlib.crc32_combine(checksum, own, len(piece["body"])), size + len(piece["body"])
    return b"".join([*parts, _LAST_BLOCK, struct.pack("<II", checksum, size % 2**32)])


def _blocks(content: bytes) -> tuple[bytes, int]:
    """Deflate blocks that end on a whole byte and can be followed by others, and the content's CRC-32."""
    deflater = isal_zlib.compressobj(1, wbits=-isal_zlib.MAX_WBITS)
    return deflater.compress(content) + deflater.flush(isal_zlib.Z_FULL_FLUSH), isal_zlib.crc32(content)


_kept_blocks = lru_cache(maxsize=4)(_blocks)
