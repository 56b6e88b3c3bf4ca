"""Where and when snow can lie."""

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray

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


def above_snow_line(lat: FloatArray, altitude: FloatArray, month: IntArray | int) -> BoolArray:
    """Whether snow lies there in some years. Months count from any January, which is 0."""
    winter, summer = (np.interp(lat, list(line), list(line.values())) for line in (_WINTER_LINE, _SUMMER_LINE))
    risen = np.array(_TOWARDS_SUMMER)[(month + 6 * (lat < 0)) % 12]
    return altitude >= winter + risen * (summer - winter)
