"""Long columns of times and numbers as JSON and CSV, many times as fast as pandas writes them."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import orjson
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..times import DAY, MINUTE, to_seconds

_CLOCKS = np.array([b"T%02d:%02d:00" % divmod(minute, 60) for minute in range(DAY // MINUTE)])


def json_times(times: pd.DatetimeIndex) -> bytes:
    """A list of what `time_labels` gives for whole minutes. The last few are kept, as points share their periods."""
    return _json_times(*_clocks(times)) if len(times) else b"[]"


def json_list(values: np.ndarray) -> bytes:
    """With null for NaN, and the same digits as pandas."""
    return orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)


def csv_rows(times: pd.DatetimeIndex, columns: Sequence[np.ndarray]) -> bytes | memoryview:
    """Each with its line's end, and with nothing for NaN."""
    if times.empty:
        return b""
    labels = _labels(*_clocks(times))
    first = _cut(labels.view(np.uint8).data, np.arange(len(labels) + 1) * labels.itemsize)
    _, edges, rows = pc.binary_join_element_wise(first, *map(_cells, columns), b"\n", b"").buffers()
    return memoryview(rows)[: np.frombuffer(edges, np.int32)[len(times)]]


@lru_cache(maxsize=4)
def _json_times(utc: bytes, local: bytes | None) -> bytes:
    return b"".join([b"[", _labels(utc, local, b'"', b'",').view(np.uint8)[:-1].data, b"]"])


def _cells(values: np.ndarray) -> pa.Array:
    """Each with the comma before it."""
    text = b"," + json_list(values)[1:-1].replace(b"null", b"")
    return _cut(text, np.r_[np.flatnonzero(np.frombuffer(text, np.uint8) == ord(",")), len(text)])


def _cut(text: bytes | memoryview, edges: np.ndarray) -> pa.Array:
    buffers = None, pa.py_buffer(edges.astype(np.int32)), pa.py_buffer(text)
    return pa.Array.from_buffers(pa.binary(), len(edges) - 1, buffers)


def _clocks(times: pd.DatetimeIndex) -> tuple[bytes, bytes | None]:
    """The seconds since 1970 in UTC, and on the wall's clock if that is another, as bytes that can be a cache's key."""
    return to_seconds(times).tobytes(), None if str(times.tz) == "UTC" else to_seconds(
        times.tz_localize(None)
    ).tobytes()


def _labels(utc: bytes, local: bytes | None, before: bytes = b"", after: bytes = b"") -> np.ndarray:
    """Each date, time of day and offset is written only once."""
    seconds, wall = (np.frombuffer(clock, np.int64) for clock in (utc, local or utc))
    if local is None:
        zones, zone_of = [b"Z"], np.zeros(1, int)
    else:
        offsets, zone_of = np.unique((wall - seconds) // MINUTE, return_inverse=True)
        zones = [b"%c%02d:%02d" % (b"+-"[minutes < 0], *divmod(abs(minutes), 60)) for minutes in offsets.tolist()]
    days = wall // DAY
    dates = np.arange(days.min(), days.max() + 1).astype("datetime64[D]").astype("S10")
    dates = np.char.add(before, dates).astype(f"S{len(before) + 10}")
    clocks = np.char.add(_CLOCKS, np.array([[zone + after] for zone in zones])).ravel()
    labels = np.empty(len(wall), [("date", dates.dtype), ("clock", clocks.dtype)])
    labels["date"] = dates.take(days - days.min())
    labels["clock"] = clocks.take(zone_of * len(_CLOCKS) + (wall - days * DAY) // MINUTE)
    return labels.view(f"S{labels.itemsize}")
