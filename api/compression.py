"""Gzip by ISA-L, which is four times as quick as zlib's quickest level and no larger."""

from anyio import to_thread
from isal import igzip
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_LEAST_BYTES = 500
_PACKED_ALREADY = ("image/png", "image/tiff", "application/vnd.apache.parquet")


class Compression:
    """Compress whole replies for clients that accept it. A file comes in pieces, which are put together first."""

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
            start, *pieces = held
            headers, body = MutableHeaders(scope=start), b"".join(piece.get("body", b"") for piece in pieces)
            fit = start["status"] != 206 and not headers.get("content-type", "").startswith(_PACKED_ALREADY)
            if fit and len(body) >= _LEAST_BYTES:
                headers.add_vary_header("Accept-Encoding")
                if accepted:
                    body = await to_thread.run_sync(lambda: igzip.compress(body, 1, mtime=0))
                    headers.update({"Content-Encoding": "gzip", "Content-Length": str(len(body))})
            await send(start)
            await send({**message, "body": body})

        await self.app(scope, receive, pack)
