"""Replies that say which store they come from, and whether it is simulated."""

import re
from collections.abc import Iterable
from typing import Any
from urllib.parse import quote

import orjson
import pandas as pd
from fastapi import HTTPException, Request, Response

from satmap.products.formats import json_pieces
from satmap.store import Store

from .compression import Recurring

EXPOSED_HEADERS = (
    "ETag",
    "Retry-After",
    "Content-Disposition",
    "X-Satmap-Store",
    "X-Satmap-Simulated",
    "X-Satmap-Note",
)
_LONG_SERIES = 40_000


def json_reply(content: Any, store: Store | None = None, notes: Iterable[str] = ()) -> Response:
    """JSON, with NaN as null; numpy arrays are taken as they are."""
    body = orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY)
    return Response(body, media_type="application/json", headers=_labels(store, notes))


def series_reply(frame: pd.DataFrame, meta: dict[str, Any], store: Store) -> Response:
    """A point's series as JSON."""
    if len(frame) < _LONG_SERIES:
        pieces = json_pieces(frame, meta)
    else:
        from . import tenths  # numba takes most of a second to load

        pieces = json_pieces(frame, meta, tenths.json_list)
    return Recurring(pieces, "application/json", _labels(store, meta["notes"]))


def file_reply(body: bytes, media_type: str, filename: str, store: Store | None, notes: Iterable[str] = ()) -> Response:
    """A file to save, or a picture or page to show. A simulated store's files have it in their name."""
    name = re.sub(r"[^\w.+-]", "_", ("simulated_" if store and store.simulated else "") + filename, flags=re.ASCII)
    disposition = "inline" if media_type.startswith(("image/png", "text/html")) else "attachment"
    headers = _labels(store, notes) | {"Content-Disposition": f'{disposition}; filename="{name}"'}
    if media_type == "text/html":  # it holds users' text, and must run nothing under the server's origin
        headers["Content-Security-Policy"] = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
    return Response(body, media_type=media_type, headers=headers)


def ranged(reply: Response, request: Request) -> Response:
    """The bytes that a ``Range`` header asks for, which is how GDAL reads a GeoTIFF from a URL.

    Several ranges get the whole file, and so does ``If-Range``, which a weak ETag never satisfies.
    """
    reply.headers["Accept-Ranges"] = "bytes"
    asked = re.fullmatch(r"bytes=([0-9]{1,18})-([0-9]{0,18})", request.headers.get("range", ""))
    if not asked or "if-range" in request.headers:
        return reply
    size, first = len(reply.body), int(asked[1])
    last = min(int(asked[2] or size), size - 1)
    if first > last:
        raise HTTPException(416, f"Range: the file has {size} bytes", {"Content-Range": f"bytes */{size}"})
    reply.status_code, reply.body = 206, reply.body[first : last + 1]
    reply.headers.update({"Content-Range": f"bytes {first}-{last}/{size}", "Content-Length": str(len(reply.body))})
    return reply


def _labels(store: Store | None, notes: Iterable[str]) -> dict[str, str]:
    labels = {"X-Satmap-Note": " ".join(notes)}
    if store is not None:
        labels |= {"X-Satmap-Store": store.name, "X-Satmap-Simulated": str(store.simulated).lower()}
    return {name: quote(text, safe=" !\"'()+,/:;=?`") for name, text in labels.items() if text}
