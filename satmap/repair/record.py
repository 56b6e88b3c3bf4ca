"""Repair a whole record: the station's closure, then each day by itself, then donors for the days that are lost."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import FloatArray, IntArray
from ..clearsky import climatology
from ..clearsky.esra import DNI_TURBIDITY_RATIO
from ..errors import InputError
from ..stations.qc import Site
from ..stations.qc.sky import mean_sky
from ..tables import Table
from ..tables.options import duration_text
from ..times import DAY, HOUR, iso, to_index, to_seconds
from . import donors
from .clock import set_clock
from .closure import Closure, usual_closure
from .day import COMPONENTS, DISCARDED, GHI, Day, DayClass, Rule
from .mend import mend_day

MAX_SAMPLES = 7_000_000
"""From the first to the last, gaps included: a year at 5 seconds, or 13 years of minutes."""

TOTALS = [f"{name}_kwh_m2" for name in COMPONENTS]


@dataclass(frozen=True)
class Repair:
    data: pd.DataFrame
    """Every interval from the first to the last: the components, their rules in ``flag_*``, and the other columns."""
    days: pd.DataFrame
    """By local date: ``class``, samples ``changed``, totals, and the ``donor`` with its reference and target."""
    closure: Closure
    """The station's usual one."""
    links: dict[int, list[donors.Link]]
    """The regression of each reference on the site, in the years that needed a donor."""
    doubt: str | None = None
    """About the clock or the latitude, where GHI raises one and DNI does not."""
    clock: tuple[str, ...] = ()
    """The days on which the clock was wrong, and what was done with them."""


def day_offset(lon: float) -> int:
    """Seconds from UTC to the site's days, which run from about solar midnight."""
    return round(lon / 15) * HOUR


def repair(
    table: Table, site: Site, *, references: Mapping[str, pd.Series] | None = None, exact_closure: bool = False
) -> Repair:
    """Classify the days of a record and mend them. `table` is left as it is.

    Parameters
    ----------
    table : ``ghi``, ``dni`` and ``dhi`` at a step of an hour at most; second sensors are ``dni_spare`` and so on
    references : daily GHI [kWh/m²] by local date, of neighbouring stations or the satellite, to match donors through
    exact_closure : mend by GHI = DNI cos z + DHI even if the station's instruments do not keep to it
    """
    _check_layout(table)
    timing = set_clock(table, site)
    _check_units(table)
    table = timing.table
    record = _Record(table, site)
    usual, closures = usual_closure(day for _, _, day in record.days())
    values = np.full(record.values.shape, np.nan)
    rules = np.zeros(values.shape, np.uint8)
    classes = []
    for (row, span, day), closure in zip(record.days(), closures, strict=True):
        spares = np.array([spare[row, span] for spare in record.spares])
        verdict, mended = mend_day(day, spares, closure, Closure() if exact_closure else closure)
        values[row, :, span], rules[row, :, span] = mended.values, mended.rules
        classes.append(verdict.value)
    record.complete_nights(values)

    days = pd.DataFrame({"class": classes}, index=record.dates)
    chosen, links = _replace_days(record, values, rules, days["class"], references or {})
    for fault, rule in timing.mended:
        record.flag(rules, fault.start, fault.end, rule)
    days["changed"] = (rules > 0).any(axis=1).sum(axis=1)
    days[TOTALS] = record.totals(values)
    data = record.frame(values, rules)
    data = data.join(table.data[[name for name in table.data if name not in data and not name.endswith("_spare")]])
    return Repair(data, days.join(chosen).drop(record.night_only()), usual, links, timing.doubt, timing.notes)


class _Record:
    """The samples laid out as (days, components, samples of a day), NaN before the first and after the last."""

    def __init__(self, table: Table, site: Site) -> None:
        data, interval = table.data, int(table.interval.total_seconds())
        seconds = to_seconds(data.index)
        self.site = site
        self.lead = interval // 2 * (table.period == "instant")
        offset = day_offset(site.lon)
        first_day = (int(seconds[0]) + offset) // DAY
        self.interval, self.width = interval, DAY // interval
        self.origin = first_day * DAY - offset + int(seconds[0]) % interval
        self.slots = (seconds - self.origin) // interval
        count = int(self.slots[-1]) // self.width + 1
        self.dates = pd.DatetimeIndex((first_day + np.arange(count)).astype("datetime64[D]"), name="date")
        self.values = np.stack([self._laid_out(data, name) for name in COMPONENTS], axis=1)
        self.spares = [self._laid_out(data, f"{name}_spare") for name in COMPONENTS]
        cycle = climatology.monthly_turbidity(np.array([site.lat]), np.array([site.lon]))[:, 0]
        noons = self.origin + DAY * np.arange(count) + DAY // 2
        self.turbidity = DNI_TURBIDITY_RATIO * climatology.daily_from_monthly(cycle, noons)

    def day(self, row: int, span: slice = slice(None)) -> Day:
        starts = self.origin - self.lead + row * DAY + self.interval * np.arange(self.width)[span]
        sky = mean_sky(self.site, starts, self.interval, float(self.turbidity[row]))
        return Day(self.values[row, :, span], self.interval, sky)

    def span(self, row: int) -> slice:
        """The part of a day that lies between the record's first and last samples."""
        return slice(max(self.slots[0] - row * self.width, 0), min(self.slots[-1] + 1 - row * self.width, self.width))

    def days(self) -> Iterator[tuple[int, slice, Day]]:
        for row in range(len(self.dates)):
            yield row, self.span(row), self.day(row, self.span(row))

    def night_only(self) -> pd.DatetimeIndex:
        """The first or last date, if the record reaches only into its night."""
        ends = sorted({0, len(self.dates) - 1})
        return self.dates[[row for row in ends if not self.day(row, self.span(row)).daylight.any()]]

    def complete_nights(self, values: FloatArray) -> None:
        """A first or last day that lacks only some of its night is whole."""
        for row in (0, len(self.dates) - 1):
            values[row][np.isnan(values[row]) & ~self.day(row).daylight] = 0

    def flag(self, rules: IntArray, start: int, end: int, rule: Rule) -> None:
        """Give a rule to the record's samples between two instants that no other has changed."""
        slots = np.arange(len(self.dates) * self.width).reshape(-1, 1, self.width)
        first, last = (-((self.origin - edge) // self.interval) for edge in (start, end))
        rules[(slots >= max(first, self.slots[0])) & (slots < min(last, self.slots[-1] + 1)) & (rules == 0)] = rule

    def totals(self, values: FloatArray) -> FloatArray:
        """kWh/m², shaped (days, components); NaN for a day with a sample missing."""
        return np.array([np.maximum(day, 0).sum(axis=1) for day in values]) * self.interval / HOUR / 1000

    def frame(self, values: FloatArray, rules: IntArray) -> pd.DataFrame:
        kept = slice(self.slots[0], self.slots[-1] + 1)
        labels = [rule.label for rule in Rule]
        columns = {name: values[:, i].ravel()[kept] for i, name in enumerate(COMPONENTS)}
        for i, name in enumerate(COMPONENTS):
            columns[f"flag_{name}"] = pd.Categorical.from_codes(rules[:, i].ravel()[kept], labels)
        return pd.DataFrame(columns, index=to_index(self.origin + self.interval * np.arange(kept.start, kept.stop)))

    def _laid_out(self, data: pd.DataFrame, name: str) -> FloatArray:
        if name not in data:
            return np.broadcast_to(np.nan, (len(self.dates), self.width))
        column = np.full(len(self.dates) * self.width, np.nan)
        column[self.slots] = data[name].to_numpy(float)
        return column.reshape(-1, self.width)


def _check_layout(table: Table) -> None:
    data, seconds, interval = table.data, to_seconds(table.data.index), int(table.interval.total_seconds())
    absent = [name for name in COMPONENTS if name not in data or data[name].isna().all()]
    if any(name not in data for name in COMPONENTS) or len(absent) > 1:
        raise InputError(
            f"{table.name} has no {' or '.join(absent)}, and repair needs ghi, dni and dhi; name the column with "
            f"--column {absent[0]}=HEADER, or check what there is with satmap qc"
        )
    if HOUR % interval:
        raise InputError(f"{table.name}: repair needs a step that divides an hour, not {duration_text(interval)}")
    if (uneven := np.flatnonzero(np.diff(seconds) % interval)).size:
        raise InputError(
            f"{table.name}: {iso(seconds[uneven[0] + 1])} is off the step of {duration_text(interval)}; "
            "repair the parts before and after it apart"
        )
    if (count := (seconds[-1] - seconds[0]) // interval + 1) > MAX_SAMPLES:
        raise InputError(
            f"{table.name} spans {count:,} steps of {duration_text(interval)}, over the limit of {MAX_SAMPLES:,}; "
            "repair a shorter period"
        )


def _check_units(table: Table) -> None:
    """Every rule leans on W/m². In another unit, mending would spoil sound samples."""
    data = table.data[list(COMPONENTS)]
    brightest = data.quantile(0.99).median()
    if data.count().max() * table.interval.total_seconds() >= DAY and not 10 < brightest < 1600:
        raise InputError(f"{table.name}: the irradiance reaches {brightest:.3g}, so it is not W/m²; give --unit")


def _replace_days(
    record: _Record, values: FloatArray, rules: IntArray, classes: pd.Series, references: Mapping[str, pd.Series]
) -> tuple[pd.DataFrame, dict[int, list[donors.Link]]]:
    """Copy a donor over each discarded day that has one. Returns the choices by date, and the regressions by year."""
    totals = pd.DataFrame(record.totals(values), record.dates)
    lost = classes.isin(DISCARDED)
    sound = totals[GHI][(classes == DayClass.CORRECT) & totals.notna().all(axis=1)]
    years = sorted(set(record.dates[lost].year)) if references else []
    links = {year: donors.fit_links(totals[GHI][~lost], references, year) for year in years}
    chosen = {}
    for row in np.flatnonzero(lost).tolist():
        date = record.dates[row]
        seen = (
            (link, references[link.reference].get(date, np.nan)) for link in donors.ranked(links.get(date.year, []))
        )
        link, total = next(((link, total) for link, total in seen if np.isfinite(total)), (None, np.nan))
        if link is None:
            continue
        found = donors.candidates(date, link.target(total), sound)
        chosen[date] = [link.reference, link.target(total), None, np.nan]
        if len(found):
            rows = record.dates.get_indexer(found.index)
            remains = np.where(record.day(row).daylight & (rules[row] == Rule.NONE), values[row], np.nan)
            best = donors.likest(remains, values[rows], found.to_numpy())
            values[row] = values[rows[best]]
            rules[row, :, record.span(row)] = Rule.DONOR
            chosen[date][2:] = f"{found.index[best]:%Y-%m-%d}", found.iloc[best]
    columns = ["reference", "target_kwh_m2", "donor", "donor_difference_percent"]
    return pd.DataFrame(list(chosen.values()), pd.DatetimeIndex(list(chosen), name="date"), columns), links
