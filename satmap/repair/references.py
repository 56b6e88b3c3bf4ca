"""Daily GHI of a neighbouring station or of the satellite, through which donor days are matched."""

from datetime import timedelta, timezone

import pandas as pd

from ..errors import InputError
from ..models.aggregate import daily
from ..stations.qc import Site, hourly_means
from ..stations.qc.impossible import without_impossible
from ..store import Store
from ..tables import Table
from ..times import DAY
from .record import day_offset


def from_table(table: Table, site: Site) -> pd.Series:
    """kWh/m² by the site's local date, from days or from whole days of hours or finer."""
    table.require("ghi")
    table = without_impossible(table, site, "ghi")
    if table.period == "day":
        return _in_kwh(table.data.ghi, table.dates)
    if table.period in ("month", "year"):
        raise InputError(f"{table.name} has a row for each {table.period}; a reference needs days or finer")
    hours = hourly_means(table, site).ghi.clip(lower=0)
    local = hours.index.tz_localize(None) + pd.Timedelta(seconds=day_offset(site.lon))
    by_day = hours.groupby(local.normalize())
    means = by_day.mean().where(by_day.count() == 24)
    return _in_kwh(means, means.index)


def from_store(store: Store, site: Site) -> pd.Series:
    """kWh/m² by the site's local date, in the cell that holds it."""
    if store.span is None:
        raise InputError(f"{store.name} holds no irradiance yet")
    start, end = store.span
    hours = store.hourly(*store.grid.cell(site.lat, site.lon), start - DAY, end + DAY, ["ghi", "ghi_clear"])
    days = daily(hours, timezone(timedelta(seconds=day_offset(site.lon))))
    return _in_kwh(days.ghi, days.index.tz_localize(None))


def _in_kwh(means: pd.Series, dates: pd.Index) -> pd.Series:
    return (means * 24 / 1000).set_axis(dates).dropna()
