"""Choose the typical year of each calendar month: the Sandia method.

References
----------
Hall, Prairie, Anderson and Boes (1978), SAND78-1601; Finkelstein and Schafer (1971), Biometrika 58, 641.
"""

import calendar
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import InputError
from ..products.summary import ADVISED_YEARS, MIN_YEARS
from .gaps import DIM, wind_components
from .persistence import Runs, count_runs, rejections
from .presets import Preset, variable_of
from .record import WIND, Origin

CALM = 1.0
"""Wind speed [m/s] under which a direction means little."""
MARKEDLY_LOWER = 0.9
"""An RMSD under this share of another. The source leaves "marked" to the eye."""


@dataclass(frozen=True)
class Candidate:
    """One year of a calendar month."""

    year: int
    score: float
    """Weighted Finkelstein-Schafer statistic, or the distance between wind roses. Lower is more typical."""
    runs: Runs
    rmsd: float
    """Of daily GHI about the month's long-term mean [kWh/m²]."""


@dataclass(frozen=True)
class Choice:
    """How one calendar month was chosen."""

    month: int
    year: int
    candidates: list[Candidate]
    rejected: dict[int, tuple[str, ...]]
    """The filters that hit each candidate year."""
    scores: dict[int, float]
    """Of every usable year, best first."""
    unusable: dict[int, str]
    """Why each other year was left out."""


def daily_indices(data: pd.DataFrame, dates: pd.DatetimeIndex, preset: Preset) -> pd.DataFrame:
    """The preset's daily indices, missing unless all 24 hours are there. Irradiation is in kWh/m²."""
    indices = {}
    for index in dict.fromkeys(["ghi", *preset.weights]):
        hours = _by_day(data[variable_of(index)])
        if index == "wind_direction":
            east, north = (_by_day(part).mean(axis=1) for part in wind_components(data))
            indices[index] = np.degrees(np.arctan2(east, north)) % 360
        elif index in ("ghi", "dni"):
            indices[index] = hours.sum(axis=1) / 1000
        else:
            indices[index] = getattr(hours, index.rpartition("_")[2])(axis=1)
    return pd.DataFrame(indices, index=dates)


def finkelstein_schafer(sample: FloatArray, long_term: FloatArray) -> float:
    """The mean distance between the sample's cumulative distribution and the long-term one, at the sample's values."""
    own, pooled = (np.sort(values[~np.isnan(values)]) for values in (sample, long_term))
    own_share, pooled_share = (np.searchsorted(values, own, side="right") / len(values) for values in (own, pooled))
    return float(np.abs(pooled_share - own_share).mean())


def wind_rose(hours: pd.DataFrame) -> FloatArray:
    """The share of the hours with wind that comes from each of eight sectors, north first."""
    direction = hours.loc[hours["wind_speed"] >= CALM, "wind_direction"].dropna().to_numpy()
    return np.bincount(((direction + 22.5) % 360 // 45).astype(int), minlength=8) / max(len(direction), 1)


def shortlist(scores: Mapping[int, float], preset: Preset) -> list[int]:
    """The candidate years, best first.

    The methods presume ten years or so. Of fewer, only the better half stands, or the filters would throw out the
    typical years and leave the odd ones.
    """
    return sorted(scores, key=lambda year: scores[year])[: min(preset.candidates, (len(scores) + 1) // 2)]


def elect(candidates: Sequence[Candidate], preset: Preset) -> tuple[int, dict[int, tuple[str, ...]]]:
    """The first candidate that passes the persistence filters, and the filters that hit each.

    Where the preset falls back on RMSD, so does a close call (Altamirano Carranza 2020, §3.2.2 and annex A): a markedly
    lower RMSD wins if its year fell to one filter at most, and its runs are at most a day worse.
    """
    reasons = rejections([each.runs for each in candidates], preset.filters, reject_ties=preset.reject_ties)
    rejected = {each.year: hits for each, hits in zip(candidates, reasons, strict=True)}
    first = next((each for each in candidates if not rejected[each.year]), None)
    if preset.fallback == "rank" or not preset.filters:
        return (first or candidates[0]).year, rejected
    if first is not None:
        rivals = [each for each in candidates if len(rejected[each.year]) <= 1 and _within_a_day(each, first, preset)]
        candidates = [each for each in rivals if each.rmsd < MARKEDLY_LOWER * first.rmsd] or [first]
    return min(candidates, key=lambda each: each.rmsd).year, rejected


def _within_a_day(rival: Candidate, first: Candidate, preset: Preset) -> bool:
    excess = max(rule.measure(rival.runs) - rule.measure(first.runs) for rule in preset.filters)
    return rival.runs.count > 0 and excess <= 1


def choose_months(
    data: pd.DataFrame, origin: pd.DataFrame, sun: pd.DataFrame, days: pd.DataFrame, preset: Preset
) -> list[Choice]:
    """The choice for January to December, from the filled hours and their `daily_indices`."""
    faults = _faults(data, origin, sun, days, preset)
    choices = []
    for month in range(1, 13):
        in_month = days.index.month == month
        long_term = days[in_month]
        years = {int(year): own for year, own in long_term.groupby(long_term.index.year)}
        unusable = {year: faults[year, month] for year in years if (year, month) in faults}
        usable = {year: own for year, own in years.items() if year not in unusable}
        _require_years(month, list(usable), unusable)
        if preset.ranking == "wind rose":
            scores = _rose_distances(data.loc[in_month.repeat(24), WIND], long_term.index.year.repeat(24), list(usable))
        else:
            scores = {year: _weighted_fs(own, long_term, preset.weights) for year, own in usable.items()}
        scores = dict(sorted(scores.items(), key=lambda item: item[1]))
        best = shortlist(scores, preset)
        if preset.ranking == "fs, then closeness":
            best = sorted(best, key=lambda year: _distance_from_centre(usable[year], long_term))
        deviation = long_term["ghi"] - long_term["ghi"].mean()
        rmsd = (deviation**2).groupby(long_term.index.year).mean() ** 0.5
        candidates = [Candidate(y, scores[y], count_runs(usable[y], long_term), float(rmsd[y])) for y in best]
        year, rejected = elect(candidates, preset)
        choices.append(Choice(month, year, candidates, rejected, scores, unusable))
    return choices


def _by_day(series: pd.Series) -> FloatArray:
    return series.to_numpy().reshape(-1, 24)


def _weighted_fs(days: pd.DataFrame, long_term: pd.DataFrame, weights: Mapping[str, float]) -> float:
    each = [finkelstein_schafer(days[index].to_numpy(), long_term[index].to_numpy()) for index in weights]
    return float(np.average(each, weights=list(weights.values())))


def _rose_distances(hours: pd.DataFrame, year_of_hour: pd.Index, years: list[int]) -> dict[int, float]:
    long_term = wind_rose(hours)
    return {year: float(np.abs(wind_rose(hours[year_of_hour == year]) - long_term).mean()) for year in years}


def _distance_from_centre(days: pd.DataFrame, long_term: pd.DataFrame) -> float:
    """TMY3's second step: the worst departure of the mean or median of GHI or temperature, in standard deviations."""
    own, pooled = (frame[["ghi", "temp_air_mean"]].agg(["mean", "median"]) for frame in (days, long_term))
    return float(((own - pooled).abs() / long_term[own.columns].std()).max(axis=None))


def _faults(
    data: pd.DataFrame, origin: pd.DataFrame, sun: pd.DataFrame, days: pd.DataFrame, preset: Preset
) -> dict[tuple[int, int], str]:
    """Why a year and month cannot be used, for those that cannot. Irradiance is judged on the hours past twilight."""
    months = [days.index.year, days.index.month]
    incomplete = days.isna().any(axis=1).groupby(months).mean()
    faults = {month: f"{share:.0%} of its days are incomplete" for month, share in incomplete.items() if share > 0.5}
    for name in reversed(preset.variables):
        counted = (sun["ghi_extra"] >= DIM) | (name not in ("ghi", "dni"))
        hours = pd.Series(_by_day(counted).sum(axis=1), days.index).groupby(months).sum()
        for mask, limit, what in (
            (origin[name] == Origin.INTERPOLATED, preset.max_interpolated, "interpolated"),
            (data[name].isna(), preset.max_missing, "missing"),
        ):
            shares = pd.Series(_by_day(mask & counted).sum(axis=1), days.index).groupby(months).sum() / hours
            faults |= {month: f"{share:.0%} of {name} is {what}" for month, share in shares.items() if share >= limit}
    return faults


def _require_years(month: int, usable: list[int], unusable: Mapping[int, str]) -> None:
    if len(usable) >= MIN_YEARS:
        return
    has = f"only {' and '.join(map(str, usable))}" if usable else "none"
    causes = "; ".join(f"in {year}, {cause}" for year, cause in list(unusable.items())[:3])
    raise InputError(
        f"too few years for a typical year: each month needs {MIN_YEARS} usable years "
        f"({ADVISED_YEARS} or more are advised), and {calendar.month_name[month]} has {has}"
        + (f" ({causes})" if causes else "")
    )
