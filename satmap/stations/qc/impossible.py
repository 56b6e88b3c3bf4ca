"""The one test for series that skip quality control: a value that no sky gives is no value."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...tables import Table
from ...tables.quantities import IMPOSSIBLE_WATTS
from ...times import to_seconds
from .filters import PHYSICALLY_POSSIBLE, low_sun
from .sky import Site, mean_sky

_BRIGHTEST_DAY = {"ghi": 600, "dhi": 600, "dni": 1400}
"""Mean W/m² above the atmosphere, in a polar summer."""
_MOST_SPIKES = 0.05


def without_impossible(table: Table, site: Site, name: str) -> Table:
    """The table with such values of one irradiance missing, and a warning that counts them.

    Most are marks such as -99 or 9999. Many different values that are too high stay, since they tell of a wrong unit.
    """
    if name not in table.data or name not in _BRIGHTEST_DAY:
        return table
    values = table.data[name]
    fine = table.period in ("interval", "instant")
    lowest, highest = IMPOSSIBLE_WATTS if fine else (0, _BRIGHTEST_DAY[name])
    low, high = (values < lowest).to_numpy(copy=True), (values > highest).to_numpy(copy=True)
    if fine and (rows := np.flatnonzero(values < PHYSICALLY_POSSIBLE[name].floor)).size:
        seconds = int(table.interval.total_seconds())  # only in the dark does a sensor read a little below zero
        low[rows] |= ~low_sun(mean_sky(site, to_seconds(table.middles[rows]) - seconds // 2, seconds))
    if pd.unique(values[high]).size > max(3, _MOST_SPIKES * pd.unique(values[values > 0]).size):
        high[:] = False
    if not (impossible := low | high).any():
        return table
    line = (
        f"{table.name}: {impossible.sum():,} value(s) of {name} that no sky gives are left out, "
        f"first at {values.index[impossible][0]:%Y-%m-%d %H:%M} UTC"
    )
    return replace(table, data=table.data.assign(**{name: values.mask(impossible)}), warnings=(*table.warnings, line))
