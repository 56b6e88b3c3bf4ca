"""The colour scale of a map, the same on a PNG and on the web page."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator

from ..arrays import FloatArray

COLOURS = ListedColormap(colormaps["inferno"](np.linspace(0.3, 0.97, 256)), "irradiation")
"""Lightness rises with the value, so it survives grey print and colour blindness; none is as dark as a border."""

_LEAST_SPAN = 0.4


def scale_levels(values: FloatArray, finest_step: float = 0.0) -> FloatArray:
    """Round, evenly spaced levels whose ends enclose the values, at least one of which is finite.

    A nearly even field is not stretched over the whole scale, where noise would pass for a pattern.
    """
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    if high - low < 10 * finest_step:
        first, last = np.floor(low / finest_step), np.ceil(high / finest_step)
        return np.round(np.arange(first, max(last, first + 2) + 1) * finest_step, 6)
    least = 0.0 if finest_step else _LEAST_SPAN
    slack = max(least - (high - low), 0.0) / 2
    low = max(low - slack, min(low, 0.0))
    return np.round(
        MaxNLocator(10 if finest_step else 11, steps=[1, 2, 5, 10]).tick_values(low, max(high + slack, low + least)), 6
    )
