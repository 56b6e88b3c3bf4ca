"""Days on which a record is in another unit than it was read in. Nothing is converted: the user is told."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from ...arrays import FloatArray, IntArray
from ...tables.units import totals_and_rates
from ...times import HOUR, to_seconds
from .faults import Fault, runs
from .sky import Site

_LONGER_THAN_WEATHER = 21
_LONGER_THAN_A_STRATUS = 7
"""Days. An even layer of cloud draws a clear day's curve, a quarter as high."""


@dataclass(frozen=True)
class _Peaks:
    """A day's peak over a clear sky's (DHI's over the clear GHI)."""

    usual: float
    """On the brighter days."""
    impossible: float
    dim: float
    """Under which only weather keeps it, and not for long."""
    dark: float
    """Under which no daylight does."""


_PEAKS = {"ghi": _Peaks(1.03, 1.6, 0.4, 0.006), "dni": _Peaks(1.0, 1.6, 0.35, 0), "dhi": _Peaks(0.4, 1.2, 0.03, 0.006)}


def wrong_units(
    name: str, hours: pd.DataFrame, sky: pd.DataFrame, site: Site, interval: int, option: str
) -> list[Fault]:
    """Compare each day's brightest hours of one component with a clear sky's, whatever the clock says.

    `hours` come from rows of `interval` seconds; `option` is the one that sets a unit.
    """
    day = site.solar_day(to_seconds(hours.index) + HOUR // 2)
    days = _describe_days(hours[name], sky.dni_clear if name == "dni" else sky.ghi_clear, day)
    days["overcast"] = _overcast(name, hours, sky, day)
    faults = []
    for first, last in _too_high(days, _PEAKS[name]) + _too_low(days, _PEAKS[name], name):
        factor = float(days.peak.iloc[first:last].quantile(0.9))
        detail = _detail(name, factor, interval, option if last - first > 0.9 * len(days) else None)
        span = site.day_start(days.index[first]), site.day_start(days.index[last - 1] + 1)
        faults.append(Fault("wrong unit", name, *span, detail))
    return faults


def _too_high(days: pd.DataFrame, peaks: _Peaks) -> list[tuple[int, int]]:
    high = (days.peak > peaks.impossible).to_numpy(copy=True)
    # Overcast days in the wrong unit look like fair ones: count them in between two such days, or out to an end.
    sound = (days.smooth & days.peak.between(0.8, 1.2)).to_numpy()
    for before, after in pairwise([-1, *np.flatnonzero(high), len(high)] if high.sum() > 1 else []):
        reach = 14 if before >= 0 and after < len(high) else high.sum() // 10
        high[before + 1 : after] = after - before - 1 <= reach and not sound[before + 1 : after].any()
    return runs(high)


def _too_low(days: pd.DataFrame, peaks: _Peaks, name: str) -> list[tuple[int, int]]:
    dark = (days.peak < peaks.dark).to_numpy()
    spans = [(first, last) for first, last in runs(dark) if days.alive.iloc[first:last].mean() > 0.5]
    dim = (days.peak < peaks.dim).to_numpy(copy=True)
    for first, last in spans:
        dim[first:last] = False
    for first, last in runs(dim):
        span = days.iloc[first:last]
        # Rain can last two weeks, but it draws no clear day's curve, and its peaks do not gather at one height.
        curves = span.smooth.sum() >= max(1 if len(span) == len(days) else 2, len(span) / 5)
        level = name == "ghi" and (span.peak > 0.88 * span.peak.max()).sum() >= max(4, 0.4 * len(span))
        if span.overcast.count():
            weather = span.overcast.mean() >= 0.8
        else:
            weather = len(span) < min(_LONGER_THAN_A_STRATUS, len(days))
        if not weather and span.alive.mean() > 0.5 and (curves or level or len(span) >= _LONGER_THAN_WEATHER):
            spans.append((first, last))
    return spans


def _overcast(name: str, hours: pd.DataFrame, sky: pd.DataFrame, day: IntArray) -> pd.Series:
    """For each day, 1 if the other components show the cloud that would dim this one, 0 if not, NaN without them."""
    ghi, dni, dhi = hours.reindex(columns=["ghi", "dni", "dhi"]).to_numpy().T

    def share(part: FloatArray, whole: FloatArray) -> pd.Series:
        sums = pd.DataFrame({"part": part, "whole": whole}, day).dropna().groupby(level=0).sum()
        return (sums.part / sums.whole).dropna()

    diffuse = share(dhi, ghi).between(0.55, 1.3)
    if name == "ghi":
        other = share(dni * sky.cos_zenith.to_numpy(), ghi) < 0.45
    else:
        other = share(ghi, sky.ghi_clear.to_numpy()) < 0.85
    return diffuse.astype(float).combine_first(other.astype(float)) if name != "dhi" else pd.Series(dtype=float)


def _describe_days(values: pd.Series, clear: pd.Series, day: IntArray) -> pd.DataFrame:
    """For each day that has most of its daylight hours:

    ``peak``, its second-brightest hour over the clear sky's, which one spike does not move; ``alive``, whether it rises
    and falls as light does and noise does not; ``smooth``, whether it has a clear day's shape.
    """
    hours = pd.DataFrame({"value": values.to_numpy(), "clear": clear.to_numpy(float)}, index=day)
    by_day = hours.groupby(level=0)
    rank = by_day.rank(method="first", ascending=False)
    top, clear_top = (hours[name][rank[name] == 2].reindex(by_day.size().index) for name in ("value", "clear"))
    # The first and last days may be cut short, so a day's Sun is taken from its neighbours too.
    lit = hours.clear > 50
    clear_top, daylight = (s.rolling(3, center=True, min_periods=1).max() for s in (clear_top, lit.groupby(day).sum()))
    whole = (hours.value.notna() & lit).groupby(day).sum() >= np.maximum(4, 0.7 * daylight)
    least, jitter = by_day.value.min(), (by_day.value.diff() ** 2).groupby(day).mean()
    alive = (least.abs() < 0.7 * top) & (jitter < 1.2 * by_day.value.var())
    index = (hours.value / hours.clear)[hours.clear > 0.4 * by_day.clear.transform("max")].groupby(level=0)
    smooth = ((index.std() < 0.08 * index.mean()) & (index.count() >= 5)).reindex(top.index, fill_value=False)
    return pd.DataFrame({"peak": top / clear_top, "alive": alive, "smooth": smooth})[whole & (clear_top > 150)]


def _detail(name: str, factor: float, interval: int, option: str | None) -> str:
    size = f"its brightest hours are {factor:.2g} times a clear sky's" + " GHI" * (name == "dhi")
    scale = max(factor / _PEAKS[name].usual, 1e-12)
    misfit = {unit.text: abs(np.log(scale * unit.convert(np.array(1.0), interval))) for unit in totals_and_rates()}
    likely = min(misfit, key=lambda text: round(misfit[text], 6))
    if misfit[likely] < 0.2:
        advice = f"; if so, give {option} {name}={likely.replace('²', '2')}" if option else ""
        return f"{size}, as if {likely} were read as W/m²{advice}"
    if abs(np.log(scale * 3.6)) < 0.2:
        return f"{size}, as if W/m² were read as kJ/m² in an hour"
    return f"{size}; check the unit and the calibration factor"
