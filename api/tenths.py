"""Stored irradiance as a JSON list, by looking up each value's text: a fifth of the time that writing it takes."""

import numpy as np
from numba import njit

from satmap.arrays import FloatArray, IntArray
from satmap.products import text

_VALUES = np.r_[np.nan, np.arange(20_000) / 10]
_WIDTH = 8
_TEXTS = np.char.add(text.json_list(_VALUES)[1:-1].split(b","), b",").astype(f"S{_WIDTH}")
_TABLE = _VALUES.view(np.int64), _TEXTS.view("<u8"), np.char.str_len(_TEXTS).astype(np.uint8)


def json_list(values: np.ndarray) -> bytes | memoryview:
    """The same bytes as `text.json_list`, which writes any column with a value that is not in the table."""
    if values.dtype == _VALUES.dtype:
        values, listed = np.ascontiguousarray(values), np.empty(_WIDTH * len(values) + 1, np.uint8)
        if size := _look_up(values, values.view(np.int64), *_TABLE, listed[1:]):
            listed[[0, size]] = list(b"[]")
            return listed[: size + 1].data
    return text.json_list(values)


@njit(cache=True, nogil=True)
def _look_up(
    values: FloatArray, bits: IntArray, known: IntArray, texts: IntArray, lengths: IntArray, out: IntArray
) -> int:
    """How many bytes were written; 0 if a value is unknown. Bits are compared, so that NaN is known and -0 is not."""
    at = np.uint64(0)
    for place, value in enumerate(values):
        entry = np.uint64(value * 10 + 1.5 if 0 <= value < (len(known) - 2) / 10 else 0)
        if known[entry] != bits[place]:
            return 0
        word = texts[entry]
        for byte in range(_WIDTH):  # compiled to one store
            out[at + np.uint64(byte)] = word >> np.uint64(8 * byte)
        at += lengths[entry]
    return np.int64(at)  # type: ignore[return-value]
