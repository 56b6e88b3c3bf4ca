"""Days and months from hours, by rules that do not let the missing hours bias them.

A missing hour is worth its clear sky times the ratio of estimate to clear sky in the hours that were seen: those of
the same day for a day, those at the same time of day for a month. With no hour missing, both are plain sums.
"""

from datetime import tzinfo

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..times import HOUR, to_index, to_seconds
from .quality import Quality

MAX_MISSING_HOURS = 2
"""Of a day's daylight (Laguarda 2021, §6.5)."""

MIN_COVERAGE = 0.65
"""The share of a month's clear-sky energy that must have been seen, unless the user sets another."""

_MIN_CLEAR_SUM = 1.0
"""Wh/m². A ratio to less clear sky than this is mostly rounding."""


def clear_sky_of(name: str) -> str:
    """The variable that stands in for another where it is missing."""
    return "dni_clear" if name.startswith("dni") else "ghi_clear"


def filled_total(values: FloatArray, clear: FloatArray) -> FloatArray:
    """The sum over the first two axes, (days, hours of the day), with the missing values filled in."""
    missing = np.isnan(values)
    if not (missing.any() or np.isnan(clear).any()):
        return values.sum(axis=0, dtype=float).sum(axis=0)
    seen = np.where(missing, 0, values).sum(axis=0, dtype=float)
    clear_seen, clear_missed = ((clear * part).sum(axis=0, dtype=float) for part in (~missing, missing))
    with np.errstate(divide="ignore", invalid="ignore"):
        overall = np.where(clear_seen.sum(axis=0) >= _MIN_CLEAR_SUM, seen.sum(axis=0) / clear_seen.sum(axis=0), np.nan)
        ratio = np.where(clear_seen >= _MIN_CLEAR_SUM, seen / clear_seen, overall)
    return (seen + np.where(clear_missed == 0, 0, ratio * clear_missed)).sum(axis=0)


def coverage(values: FloatArray, clear: FloatArray) -> FloatArray:
    """The share of the clear-sky energy, over the first two axes, that falls in hours with a value."""
    missed, whole = ((clear * part).sum(axis=(0, 1), dtype=float) for part in (np.isnan(values), 1))
    return np.nan_to_num(1 - missed / np.maximum(whole, 1e-9))


def daily(hourly: pd.DataFrame, zone: str | tzinfo = "UTC") -> pd.DataFrame:
    """Each local day's mean [W/m²] and ``coverage``; NaN for a day with over two daylight hours missing.

    `hourly` has a zone-aware index, ``ghi_clear``, and ``dni_clear`` if it has DNI. An hour belongs to the day in
    which it starts.
    """
    return _by_period(hourly, zone, "D")


def monthly(hourly: pd.DataFrame, zone: str | tzinfo = "UTC") -> pd.DataFrame:
    """Each local month's mean [W/m²] and ``coverage``, however small; `hourly` is as for `daily`."""
    return _by_period(hourly, zone, "M")


def _by_period(hourly: pd.DataFrame, zone: str | tzinfo, unit: str) -> pd.DataFrame:
    if hourly.empty:
        return hourly.assign(coverage=np.nan).tz_convert(zone)
    hours, period, labels = _whole_periods(pd.DatetimeIndex(hourly.index), zone, unit)
    hourly = hourly.set_axis(to_seconds(pd.DatetimeIndex(hourly.index))).reindex(hours)
    length = np.bincount(period)
    position = np.arange(len(hours)) - (np.cumsum(length) - length)[period]
    shape = (length.max(), 1) if unit == "D" else (32, 24)

    def table(column: pd.Series) -> FloatArray:
        laid_out = np.zeros((shape[0] * shape[1], len(length)))
        laid_out[position, period] = column.to_numpy(float)
        return laid_out.reshape(*shape, -1)

    names = [name for name in hourly.columns if name != "quality"]
    # A local period can begin or end a few hours outside the UTC months of a store: the day next to it serves.
    clear = {
        name: table(hourly[name].fillna(hourly[name].shift(24)).fillna(hourly[name].shift(-24)))
        for name in {"ghi_clear", *map(clear_sky_of, names)}
    }
    result = pd.DataFrame(index=labels)
    for name in names:
        values = table(hourly[name])
        result[name] = filled_total(values, clear[clear_sky_of(name)]) / length
        if unit == "D":
            result.loc[(np.isnan(values) & (clear["ghi_clear"] != 0)).sum(axis=(0, 1)) > MAX_MISSING_HOURS, name] = (
                np.nan
            )
    leading = next((name for name in names if not name.endswith("_clear")), "ghi_clear")
    seen = coverage(table(hourly[leading]), clear["ghi_clear"])
    if "quality" in hourly:
        bits = np.bitwise_or.reduce(table(hourly["quality"].fillna(0)).astype(np.uint8), axis=(0, 1))
        result["quality"] = bits | ((seen < 1) & result[leading].notna().to_numpy()) * np.uint8(
            Quality.GAP_INTERPOLATED
        )
    return result.assign(coverage=seen)


def _whole_periods(
    times: pd.DatetimeIndex, zone: str | tzinfo, unit: str
) -> tuple[np.ndarray, np.ndarray, pd.DatetimeIndex]:
    """Every hour of the periods that `times` touch, the number of each one's period, and the periods' starts."""
    seconds = to_seconds(times)
    margin = (26 if unit == "D" else 32 * 24) * HOUR
    hours = np.arange(seconds[0] - margin, seconds[-1] + margin, HOUR)
    wall = to_index(hours).tz_convert(zone).tz_localize(None).to_numpy().astype(f"datetime64[{unit}]")
    wall = np.maximum.accumulate(wall)  # clocks that go back at midnight
    first, last = wall[np.searchsorted(hours, seconds[[0, -1]])]
    inside = (wall >= first) & (wall <= last)
    starts, period = np.unique(wall[inside], return_inverse=True)
    labels = pd.DatetimeIndex(starts.astype("datetime64[s]"), name="time")
    labels = labels.tz_localize(zone, ambiguous=np.ones(len(labels), bool), nonexistent="shift_forward")
    return hours[inside], period, labels
