"""From observations to checked monthly records, station by station."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError
from ..tables import ReadOptions
from ..tables.stamps import calendar_seconds
from ..times import DAY
from .angstrom import MONTH_DAYS, Angstrom, astronomical_day, astronomical_months
from .reading import QUANTITIES, SHAPES, read_observations
from .stations import Station

MOST_STATIONS = 2000
MOST_BYTES = 50_000_000
HIGHEST_LATITUDE = 65.0

_NAMED = 10
_LEAST_DAYS = 2 / 3
_POSSIBLE = {
    ("irradiation", "month"): (0.1, 0.9),
    ("irradiation", "day"): (0.0, 1.0),
    ("sunshine", "month"): (0.0, 1.05),
    ("sunshine", "day"): (0.0, 1.1),
}
"""Shares of H0 and of N0. Refraction lets the sun shine a little longer than N0."""
_DARKEST_DAY = 0.01
"""As a share of H0."""
_SHORT_DAY, _DIM_DAY = 8.0, 2.0
"""N0 [h] and H0 [kWh/m²] under which a zero may be true."""


def read_stations(
    paths: Sequence[str | PathLike[str]],
    options: ReadOptions | None = None,
    *,
    values: str = "irradiation",
    totals: bool = False,
) -> tuple[list[Station], list[str]]:
    """Read tables of sunshine hours and irradiation; return the stations, joined by name, and what was assumed.

    Parameters
    ----------
    values : ``irradiation`` or ``sunshine``: what columns hold whose header names only a month
    totals : a month's values are sums over its days, not daily means
    """
    if values not in QUANTITIES:
        raise InputError(f"--values: {values!r} is not one of {', '.join(QUANTITIES)}")
    files = list(dict.fromkeys(map(Path, paths)))
    if not files or sum(path.stat().st_size for path in files) > MOST_BYTES:
        raise InputError(f"give one or more tables, of at most {MOST_BYTES // 10**6} MB together")
    rows, notes = read_observations(files, options or ReadOptions(), values)
    wanted = rows[["value", "a", "b"]].notna().any(axis=1).groupby(rows.station).transform("any")
    if not wanted.any():
        raise InputError(f"{files[0]}: no station has a value. {SHAPES}; name other headers with --column")
    idle, rows = rows.station[~wanted].unique(), rows[wanted]
    if rows.station.nunique() > MOST_STATIONS:
        raise InputError(f"{rows.station.nunique()} stations is over the limit of {MOST_STATIONS}")
    if ((rows.day == 0) & rows.value.notna()).any():
        notes.append("monthly values are " + ("sums over the month" if totals else "daily means"))
    stations = [_station(str(name), record, totals, notes) for name, record in rows.groupby("station", sort=False)]
    if len(idle):
        more = f" and {len(idle) - _NAMED} more" * (len(idle) > _NAMED)
        notes.append(f"left out for having no values: {', '.join(idle[:_NAMED])}{more}")
    return stations, notes


def _station(name: str, rows: pd.DataFrame, totals: bool, notes: list[str]) -> Station:
    lat, lon, a, b = (_constant(name, rows, column) for column in ("lat", "lon", "a", "b"))
    origin = rows.origin.iloc[0]
    if np.isnan([lat, lon]).any():
        raise InputError(
            f"{origin}: {name} has no {'lat' if np.isnan(lat) else 'lon'}; give it in decimal degrees, in this table "
            "or under the same name in a table of station, lat and lon"
        )
    if not (abs(lat) <= HIGHEST_LATITUDE and abs(lon) <= 180):
        raise InputError(
            f"{origin}: {name} is at lat {lat:g}, lon {lon:g}; give decimal degrees, south and west negative, "
            f"within {HIGHEST_LATITUDE:g}° of the equator"
        )
    given = None if np.isnan([a, b]).all() else Angstrom(a, b, "given")
    if given and not given.physical:
        raise InputError(f"{origin}: {name} has a = {a:g} and b = {b:g}; both must be positive, with a sum under 1")

    rows = rows.dropna(subset="value").drop_duplicates(["quantity", "year", "month", "day", "value"])
    if rows.empty:
        return Station(name, lat, lon, np.zeros(0, int), np.zeros(0), np.zeros(0), given)
    if (again := rows.duplicated(["quantity", "year", "month", "day"])).any():
        raise InputError(f"{rows.origin[again].iloc[0]}: {name} already has another value for that month or day")
    rows = _with_limits(rows, lat, totals)
    _check_possible(name, rows)
    dead = _dead(rows)
    for quantity, part in rows[dead].groupby("quantity"):
        notes.append(
            f"warning: {name}: {len(part)} zero value(s) of {quantity} are left out as a dead sensor's, "
            f"from {part.origin.iloc[0]}"
        )
    shares = _monthly_shares(rows.assign(weight=rows.weight.mask(dead, 0.0)))
    if short := int(shares.isna().sum()):
        notes.append(f"{name}: {short} monthly value(s) left out for having under two thirds of their days")
    table = shares.unstack("quantity").reindex(columns=list(QUANTITIES))
    month = table.index.get_level_values("month").to_numpy(int)
    return Station(name, lat, lon, month, table.sunshine.to_numpy(), table.irradiation.to_numpy(), given)


def _constant(name: str, rows: pd.DataFrame, column: str) -> float:
    distinct = rows[column].dropna().drop_duplicates()
    if len(distinct) > 1:
        raise InputError(
            f"{rows.origin[distinct.index[1]]}: {name} has {column} {distinct.iloc[1]:g} here and "
            f"{distinct.iloc[0]:g} before; two stations need two names"
        )
    return float(distinct.iloc[0]) if len(distinct) else np.nan


def _with_limits(rows: pd.DataFrame, lat: float, totals: bool) -> pd.DataFrame:
    """Values for one day, beside ``limit`` (H0 or N0) and ``weight``, the share of the month that each stands for."""
    daily, month = rows.day.to_numpy() != 0, rows.month.to_numpy(int)
    year = np.where(rows.year == 0, 2001, rows.year)
    dates = calendar_seconds(year, month, np.where(daily, rows.day, 1))
    if np.isnan(dates).any():
        raise InputError(f"{rows.origin[np.isnan(dates)].iloc[0]}: there is no such date")
    calendar = pd.to_datetime(dates // DAY, unit="D")
    days = np.where(rows.year == 0, MONTH_DAYS[month - 1], calendar.days_in_month)
    of_day = np.array(astronomical_day(lat, calendar.day_of_year.to_numpy()))
    length, extraterrestrial = np.where(daily, of_day, np.array(astronomical_months(lat))[:, month - 1])
    return rows.assign(
        value=rows.value / np.where(daily | (not totals), 1, days),
        limit=np.where(rows.quantity == "sunshine", length, extraterrestrial),
        weight=np.where(daily, 1 / days, 1.0),
        period=np.where(daily, "day", "month"),
    )


def _check_possible(name: str, rows: pd.DataFrame) -> None:
    for (quantity, period), part in rows.groupby(["quantity", "period"]):
        low, high = _POSSIBLE[quantity, period]
        if (wrong := ~(part.value / part.limit).between(low, high)).any():
            row = part[wrong].iloc[0]
            unit, limit = (
                ("h", "the day's length") if quantity == "sunshine" else ("kWh/m²", "what reaches the top of the air")
            )
            raise InputError(
                f"{row.origin}: {name} cannot have {row.value:.4g} {unit} of {quantity} a day in month {row.month:g}, "
                f"where {limit} is {row.limit:.1f} {unit}. Check its latitude, --values, --unit, --totals and --missing"
            )
        if quantity == "sunshine" and len(part) >= len(MONTH_DAYS) and 0 < part.value.max() <= 1:
            raise InputError(f"{part.origin.iloc[0]}: {name}'s sunshine is never over 1; give hours, not a fraction")


def _dead(rows: pd.DataFrame) -> pd.Series:
    """Zeros that no cloud explains: a day without light, or a month on end without sun. A dark winter may have both."""
    rows = rows.sort_values(["quantity", "year", "month", "day"])
    sunless = (rows.quantity == "sunshine") & (rows.value == 0) & (rows.limit > _SHORT_DAY)
    months = rows.weight.groupby((sunless != sunless.shift()).cumsum()).transform("sum")
    dark = (rows.quantity == "irradiation") & (rows.value < _DARKEST_DAY * rows.limit) & (rows.limit > _DIM_DAY)
    return ((sunless & (months.round(9) >= 1)) | dark).sort_index()


def _monthly_shares(rows: pd.DataFrame) -> pd.Series:
    """H / H0 and N / N0 over the days that have a value, so that a gap at one end of a month does not bias it."""
    weighted = rows.assign(value=rows.value * rows.weight, limit=rows.limit * rows.weight)
    sums = weighted.groupby(["year", "month", "quantity"])[["value", "limit", "weight"]].sum()
    return (sums.value / sums.limit).where(sums.weight.round(9) >= round(_LEAST_DAYS, 9))
