"""Ground changes smoothly as the sun moves, and cloud does not. Arrays are shaped (scans, places)."""

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..times import MINUTE

NEIGHBOURS = 65 * MINUTE
"""The farthest scans that one is compared with, so that hourly images serve."""

_LAG = 20 * MINUTE
"""Cloud can look the same five minutes later."""


def roughness(seconds: IntArray, values: FloatArray) -> FloatArray:
    """How far each value is off the line between its neighbours: the next ones, or those some way off if more.

    NaN without a neighbour on both sides.
    """
    sides = []
    for lag in (1, _LAG):
        before = np.searchsorted(seconds, seconds - lag, "right") - 1
        after = np.searchsorted(seconds, seconds + lag)
        before, after = np.maximum(before, 0), np.minimum(after, len(seconds) - 1)
        since, until = seconds - seconds[before], seconds[after] - seconds
        near = (np.minimum(since, until) >= lag) & (np.maximum(since, until) <= NEIGHBOURS)
        weight = np.where(near, since / np.maximum(since + until, 1), np.nan).astype(np.float32)[:, None]
        sides.append(np.abs(values[before] + weight * (values[after] - values[before]) - values))
    return np.maximum(*sides)


def latest(found: BoolArray) -> IntArray:
    """The row of the last True at or before each one, or −1."""
    return np.maximum.accumulate(np.where(found, np.arange(len(found), dtype=np.int32)[:, None], np.int32(-1)))


def soonest(found: BoolArray) -> IntArray:
    """The row of the first True at or after each one, or the number of rows."""
    return len(found) - 1 - latest(found[::-1])[::-1]


def count_within(seconds: IntArray, found: BoolArray, reach: int) -> IntArray:
    """How many are True within `reach` seconds of each scan."""
    running = np.zeros((len(found) + 1, found.shape[1]), np.int32)
    np.cumsum(found, axis=0, out=running[1:])
    return (
        running[np.searchsorted(seconds, seconds + reach, "right")] - running[np.searchsorted(seconds, seconds - reach)]
    )
