"""The one test for series that skip quality control: a value that no sky gives is no value."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...arrays import BoolArray, FloatArray
from ...errors import InputError
from ...tables import Table
from ...tables.quantities import IMPOSSIBLE_WATTS
from ...times import DAY, HOUR, to_seconds
from .faults import runs
from .filters import PHYSICALLY_POSSIBLE, low_sun
from .sky import Site, mean_sky

_CLEAREST_DAY = 0.9
"""Of the extraterrestrial irradiation. The clearest days of high deserts reach about 0.85."""
_DIMMEST_RECORD = 0.08
"""Of the same, for the record's brightest days. Totals in kWh/m² or MJ/m² taken for W/m² fall under it."""
_TWILIGHT = 10.0
"""Mean W/m² above the atmosphere, under which a polar day may round to zero, or be lit by a Sun that never rises."""
_LONGEST_BLACKOUT = 3 * HOUR
_MOST_SPIKES = 0.05


def without_impossible(table: Table, site: Site, name: str) -> Table:
    """The table with such values of one irradiance missing, and a warning that counts them.

    Most are marks such as -99 or 9999, or the zeros with which a provider fills its gaps. Many different values that
    are too high stay, since they tell of a wrong unit.
    """
    if name not in table.data or name not in PHYSICALLY_POSSIBLE:
        return table
    values, fine = table.data[name], table.period in ("interval", "instant")
    impossible = (_among_samples if fine else _among_totals)(table, site, name)
    # An overcast day has no beam, so only GHI can tell that a DNI of zero is a filler.
    if (light := "ghi" if name == "dni" else name) in table.data:
        impossible |= _dark(table, site, light) & (values <= 0).to_numpy()
    if not impossible.any():
        return table
    zeros = f" ({count:,} are zero by day)" if (count := (values[impossible] == 0).sum()) else ""
    line = (
        f"{table.name}: {impossible.sum():,} value(s) of {name} that no sky gives are left out{zeros}, "
        f"first at {values.index[impossible][0]:%Y-%m-%d %H:%M} UTC"
    )
    return replace(table, data=table.data.assign(**{name: values.mask(impossible)}), warnings=(*table.warnings, line))


def check_size_of_totals(table: Table, site: Site, name: str) -> None:
    """Refuse days or months that are, on the whole, too bright or too dim to be in the unit that they were read in."""
    share = (table.data[name] / _top(table, site, name)).replace(np.inf, np.nan)
    usual = share.quantile(0.75)
    if usual > _CLEAREST_DAY or (name == "ghi" and share.quantile(0.95) < _DIMMEST_RECORD):
        raise InputError(
            f"{table.name}: {name} is typically {usual:.2g} times what reaches the top of the atmosphere; "
            f"give its unit with {table.options.flag('unit')}, as in kWh/m2 or MJ/m2, and check --lat"
        )


def _among_samples(table: Table, site: Site, name: str) -> BoolArray:
    values = table.data[name].to_numpy()
    low, high = values < IMPOSSIBLE_WATTS[0], values > IMPOSSIBLE_WATTS[1]
    rows = np.flatnonzero(values < PHYSICALLY_POSSIBLE[name].floor)
    low[rows] |= ~low_sun(_sky(table, site, rows))  # only in the dark does a sensor read a little below zero
    return low | (high & (pd.unique(values[high]).size <= max(3, _MOST_SPIKES * pd.unique(values[values > 0]).size)))


def _among_totals(table: Table, site: Site, name: str) -> BoolArray:
    values = table.data[name].to_numpy()
    high = values > _CLEAREST_DAY * np.maximum(_top(table, site, name), _TWILIGHT)
    return (values < 0) | (high & (pd.unique(values[high]).size <= max(3, np.isfinite(values).sum() / 4)))


def _dark(table: Table, site: Site, name: str) -> BoolArray:
    """Rows of daylight with no light at all: whole days or months, or hours on end with the Sun well up."""
    dark = (table.data[name] <= 0).to_numpy(copy=True)
    if table.period not in ("interval", "instant"):
        return dark & (_top(table, site, "ghi") > _TWILIGHT) if dark.any() else dark
    rows = np.flatnonzero(dark)
    sky, sun_well_up = _sky(table, site, rows), np.zeros(len(dark), bool)
    sun_well_up[rows] = ~low_sun(sky)
    for first, last in runs(dark):
        dark[first:last] = sun_well_up[first:last].sum() * table.interval.total_seconds() >= _LONGEST_BLACKOUT
    dark[rows] &= sky.cos_zenith.to_numpy() > 0
    return dark


def _sky(table: Table, site: Site, rows: np.ndarray) -> pd.DataFrame:
    seconds = int(table.interval.total_seconds())
    return mean_sky(site, to_seconds(table.middles[rows]) - seconds // 2, seconds)


def _top(table: Table, site: Site, name: str) -> FloatArray:
    """Each row's mean irradiance above the atmosphere, on the horizontal or, for DNI, facing the Sun."""
    periods = table.dates.to_period(table.period[0].upper())
    dates = pd.date_range(periods[0].start_time, periods[-1].end_time)
    midnights = to_seconds(dates) + site.day_start(0)
    sky = mean_sky(site, (midnights[:, None] + np.arange(0, DAY, HOUR)).ravel(), HOUR)
    top = sky.dni_extra * (sky.cos_zenith > 0 if name == "dni" else sky.cos_zenith)
    days = pd.Series(top.to_numpy(float).reshape(-1, 24).mean(axis=1))
    return days.groupby(dates.to_period(periods.freq)).mean()[periods].to_numpy()
