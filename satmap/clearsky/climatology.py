"""pvlib's world maps of altitude and Linke turbidity, read for many places at once."""

from functools import cache
from typing import Any

import numpy as np

from ..arrays import FloatArray, IntArray
from ..pvlib_parts import FOLDER
from ..times import DAY

_CELLS_PER_DEGREE = 12
_NO_ALTITUDE = 255


def altitude(lat: FloatArray, lon: FloatArray) -> FloatArray:
    """Height above sea level [m], in the map's steps of 28 m; 0 at sea."""
    code = _look_up("Altitude", "Altitude", lat, lon)
    return np.where(code == _NO_ALTITUDE, 0, code * 28.0 - 450).astype(np.float32)


def monthly_turbidity(lat: FloatArray, lon: FloatArray) -> FloatArray:
    """Linke turbidity, shaped (12, places)."""
    return np.ascontiguousarray(_look_up("LinkeTurbidities", "LinkeTurbidity", lat, lon).T / np.float32(20))


def daily_from_monthly(monthly: FloatArray, seconds: IntArray) -> FloatArray:
    """Interpolate twelve mid-month values (first axis) to the UTC day of each instant."""
    noon = np.asarray(seconds) // DAY * DAY + DAY // 2
    this = noon.astype("datetime64[s]").astype("datetime64[M]").astype("int64")
    before = this - (noon < _middle(this))
    weight = (noon - _middle(before)) / (_middle(before + 1) - _middle(before))
    weight = weight.astype(monthly.dtype).reshape(weight.shape + (1,) * (monthly.ndim - 1))
    return monthly[before % 12] * (1 - weight) + monthly[(before + 1) % 12] * weight


def _middle(months: IntArray) -> IntArray:
    edges = np.array([months, months + 1]).astype("datetime64[M]").astype("datetime64[s]").astype("int64")
    return edges.sum(axis=0) // 2


def _look_up(file: str, variable: str, lat: FloatArray, lon: FloatArray) -> IntArray:
    rows = np.around((90 - np.asarray(lat, float)) * _CELLS_PER_DEGREE - 0.5).astype(int)
    rows = rows.clip(0, 180 * _CELLS_PER_DEGREE - 1)
    columns = np.around((np.asarray(lon, float) + 180) % 360 * _CELLS_PER_DEGREE - 0.5).astype(int)
    columns = columns.clip(0, 360 * _CELLS_PER_DEGREE - 1)
    window = _map(file, variable)[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    return window[rows - rows.min(), columns - columns.min()]


@cache
def _map(file: str, variable: str) -> Any:
    """Kept open, so that a neighbour finds its chunk inflated."""
    import h5py

    return h5py.File(FOLDER / "data" / f"{file}.h5")[variable]
