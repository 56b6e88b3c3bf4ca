"""Put the chosen months together: replace incomplete days, find wind for days without, and smooth the joins.

Days are numbered from the start of the record, whose hours form whole local days.

References
----------
Alonso-Suárez et al. (2019), §4.1 and §4.3.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from ..arrays import BoolArray, IntArray
from ..products.summary import DAYS_IN_MONTH
from .gaps import dew_point, spline_gaps
from .presets import Preset
from .record import Origin
from .selection import Choice
from .winds import anemometers

NEARBY_DAYS = 7
"""A replacement comes from within this many days of the date if it can, so that its sun rises at the same time."""


@dataclass(frozen=True)
class Replacement:
    """A day of a chosen month, and the day of another year that stands in for it."""

    day: date
    donor: date
    what: str


@dataclass(frozen=True)
class Calendar:
    """For each of the 365 days, the number of the day chosen, of the day used, and of the day whose wind is used."""

    chosen: IntArray
    used: IntArray
    winds: dict[str, IntArray]
    """For each height, by the suffix of its columns."""

    def replacements(self, dates: pd.DatetimeIndex) -> list[Replacement]:
        """Every day, or day's wind, that comes from elsewhere."""
        found = []
        for day, (chosen, used) in enumerate(zip(self.chosen, self.used, strict=True)):
            if used != chosen:
                found.append(Replacement(dates[chosen].date(), dates[used].date(), "all variables"))
            for suffix, wind in self.winds.items():
                if wind[day] != used:
                    found.append(Replacement(dates[chosen].date(), dates[wind[day]].date(), f"wind{suffix}"))
        return found


def plan_days(data: pd.DataFrame, sun: pd.DataFrame, days: pd.DataFrame, choices: Sequence[Choice]) -> Calendar:
    """Decide where each day of the typical year comes from."""
    complete = days.notna().all(axis=1).to_numpy()
    heights = anemometers(data)
    whole = _has_all_hours(data.drop(columns=[name for suffix in filter(None, heights) for name in heights[suffix]]))
    has_wind = {suffix: _has_all_hours(data[names]) for suffix, names in heights.items()}
    likely_ghi = _likely_ghi(data["ghi"], sun["ghi_extra"], days["ghi"])
    chosen, used = [], []
    winds: dict[str, list[int]] = {suffix: [] for suffix in heights}
    for choice in choices:
        own = _month_days(days.index, choice.year, choice.month)
        free = (days.index.month == choice.month) & complete & (days.index.year != choice.year)
        # The filters' survivors come first, as the next valid candidates, and then every other year by rank.
        lenders = sorted(choice.scores, key=lambda year: choice.rejected.get(year) != ())
        same_dates = np.array([_month_days(days.index, year, choice.month) for year in lenders]).T
        for day, alternatives in zip(own, same_dates, strict=True):
            source = day
            if not complete[day]:
                source = _donor(likely_ghi, day, free, whole)
                free[source] = False
            chosen.append(day)
            used.append(source)
            for suffix, known in has_wind.items():
                winds[suffix].append(next((other for other in (source, *alternatives) if known[other]), source))
    return Calendar(np.array(chosen), np.array(used), {suffix: np.array(days) for suffix, days in winds.items()})


def assemble(
    data: pd.DataFrame, origin: pd.DataFrame, plan: Calendar, preset: Preset
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The 8,760 hours and their origins, indexed by the times of the chosen months."""
    index = data.index[_hours(plan.chosen)]
    year, marks = (frame.iloc[_hours(plan.used)].set_axis(index).copy() for frame in (data, origin))
    marks.loc[(plan.used != plan.chosen).repeat(24)] = Origin.OTHER_DAY
    for suffix, names in anemometers(data).items():
        year[names] = data[names].to_numpy()[_hours(plan.winds[suffix])]
        marks.loc[(plan.winds[suffix] != plan.used).repeat(24), names] = Origin.OTHER_DAY

    near_join = _near_joins(plan.used, preset.join_hours)
    for name in year.filter(preset.smoothed):
        # December runs on into January, so the spline sees the year three times over.
        across = spline_gaps(pd.Series(np.tile(year[name].mask(near_join), 3)), 2 * preset.join_hours)
        smooth = across.to_numpy()[len(year) : 2 * len(year)]
        changed = near_join & ~np.isnan(smooth) & year[name].notna()
        year[name] = year[name].mask(changed, smooth)
        marks.loc[changed, name] = Origin.SMOOTHED
    if "temp_air" in year and "relative_humidity" in year:
        changed = (marks[["temp_air", "relative_humidity"]] == Origin.SMOOTHED).any(axis=1)
        year["temp_dew"] = year["temp_dew"].mask(changed, dew_point(year))
        marks.loc[changed, "temp_dew"] = Origin.SMOOTHED
    return year, marks


def _likely_ghi(hourly: pd.Series, ghi_extra: pd.Series, daily: pd.Series) -> pd.Series:
    """Each day's GHI [kWh/m²]; or an estimate from its own clearness if a third of it was seen; or its month's mean.

    The estimate stands where the book has one from sunshine hours. Stations fail in storms, so the mean alone would put
    fair days in the place of dark ones.
    """
    ghi, extra = (series.to_numpy().reshape(-1, 24) for series in (hourly, ghi_extra))
    seen, whole = (extra * ~np.isnan(ghi)).sum(axis=1), extra.sum(axis=1)
    estimate = np.nansum(ghi, axis=1) / 1000 * whole / np.where(seen > whole / 3, seen, np.nan)
    return daily.fillna(pd.Series(estimate, daily.index)).fillna(daily.groupby(daily.index.month).transform("mean"))


def _donor(ghi: pd.Series, day: int, free: BoolArray, whole: BoolArray) -> int:
    """The free day whose GHI is nearest to this day's. `whole` days, which lack nothing at all, come first."""
    nearby = np.abs(ghi.index.day - ghi.index[day].day) <= NEARBY_DAYS
    pool = next(np.flatnonzero(pool) for pool in (free & nearby & whole, free & nearby, free) if pool.any())
    return int(pool[np.abs(ghi.to_numpy()[pool] - ghi.iloc[day]).argmin()])


def _near_joins(days: IntArray, hours: int) -> BoolArray:
    """True for so many hours on each side of a midnight between days that did not follow each other."""
    near = np.zeros((len(days), 24), bool)
    near[days != np.roll(days, 1) + 1, :hours] = True
    near[days != np.roll(days, -1) - 1, -hours:] = True
    return near.ravel()


def _month_days(dates: pd.DatetimeIndex, year: int, month: int) -> IntArray:
    """The numbers of a month's days, without 29 February."""
    return (pd.Timestamp(year, month, 1) - dates[0]).days + np.arange(DAYS_IN_MONTH[month])


def _has_all_hours(data: pd.DataFrame) -> BoolArray:
    return data.notna().all(axis=1).to_numpy().reshape(-1, 24).all(axis=1)


def _hours(days: IntArray) -> IntArray:
    return (24 * days[:, None] + np.arange(24)).ravel()
