"""Where and when snow can lie, and so whether the infrared bands are worth their bytes."""

from functools import lru_cache

import numpy as np

from ..clearsky import climatology
from ..grid import Grid
from ..times import month_of

# The lowest ground on which snow lies in some years [m], by latitude. These are generous round figures, not a fit:
# too low a line costs bytes, too high a one takes snow for cloud. Below sea level, it stands for a longer season.
_WINTER_LINE = {
    -60: -1000,
    -38: 0,
    -33: 750,
    -28: 1800,
    -22: 3300,
    -15: 4200,
    15: 4200,
    20: 3300,
    25: 1800,
    30: 0,
    60: -2000,
}
_SUMMER_LINE = {-62: 0, -55: 600, -47: 1200, -40: 2000, -33: 3400, -20: 4500, 20: 4400, 40: 3300, 50: 2200, 70: 0}
_TOWARDS_SUMMER = (0, 0, 0.03, 0.2, 0.5, 0.8, 1, 1, 0.55, 0.2, 0.03, 0)
"""How far the line has risen in each month from January, in the north."""
_MOST_POINTS = 600


def snow_can_lie(grid: Grid, seconds: int) -> bool:
    """Whether any ground of the grid is above the snow line in the calendar month of an instant."""
    return _snowy_months(grid)[month_of(seconds) % 12]


@lru_cache(maxsize=256)
def _snowy_months(grid: Grid) -> tuple[bool, ...]:
    lat, lon = (axis[:: -(-len(axis) // _MOST_POINTS)] for axis in (grid.lat, grid.lon))
    highest = climatology.altitude(*np.meshgrid(lat, lon, indexing="ij")).max(axis=1)
    winter, summer = (np.interp(lat, list(line), list(line.values())) for line in (_WINTER_LINE, _SUMMER_LINE))
    risen = np.array(_TOWARDS_SUMMER)[(np.arange(12)[:, None] + 6 * (lat < 0)) % 12]
    return tuple((highest >= winter + risen * (summer - winter)).any(axis=1).tolist())
