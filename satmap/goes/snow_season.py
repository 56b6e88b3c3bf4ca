"""Whether the infrared bands are worth their bytes."""

from functools import lru_cache

import numpy as np

from ..clearsky import climatology
from ..grid import Grid
from ..models.snow_line import above_snow_line
from ..times import month_of

_MOST_POINTS = 600


def snow_can_lie(grid: Grid, seconds: int) -> bool:
    """Whether any ground of the grid is above the snow line in the calendar month of an instant."""
    return _snowy_months(grid)[month_of(seconds) % 12]


@lru_cache(maxsize=256)
def _snowy_months(grid: Grid) -> tuple[bool, ...]:
    lat, lon = (axis[:: -(-len(axis) // _MOST_POINTS)] for axis in (grid.lat, grid.lon))
    highest = climatology.altitude(*np.meshgrid(lat, lon, indexing="ij")).max(axis=1)
    return tuple(bool(above_snow_line(lat, highest, month).any()) for month in range(12))
