"""Which columns of a table tell the time, and how they add up to one."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import InputError
from ..times import DAY, HOUR, MINUTE
from ..zones import parse_zone
from .clock_words import zone_in
from .layout import Layout
from .numbers import tidy, to_number
from .options import ReadOptions
from .stamps import (
    NOMINAL_YEAR,
    ZONE_HOURS,
    Stamps,
    calendar_seconds,
    clock_seconds,
    full_year,
    parse_stamps,
    stamp_kind,
)
from .vocabulary import words

ROLES = {
    "year": r"year|yr|yy|yyyy|ano|anio",
    "month": r"month|mon|mo|mm|mes",
    "day": r"day|dy|dd|dia|day of (the )?month|dia d(el|o) mes",
    "doy": r"doy|day ?of ?(the )?year|day (number|no|num)|[jy] ?day|year ?day|julian( ?(day|date))?|dia juliano|"
    r"dia d(el|o) ano",
    "hoy": r"hoy|hour ?of ?(the )?year|hora d(el|o) ano",
    "hour": r"hours?|hh|hr|horas?|horario|hhmm|hour ?min(ute)?|(hour|time) of (the )?day|decimal (hours?|time)",
    "minute": r"(minutes?|min|mins|mn|mi|minutos?)( of (the )?day| d(el|o) dia| since midnight)?",
    "second": r"(seconds?|sec|ss|segundos?)( of (the )?day| since midnight)?",
    "date": r"date|fecha|data|yyyymmdd",
    "time": rf"time|timestamp|time stamp|datetime|date time|(fecha|data) (y |e )?hora|tiempo|epoch|unix time|unixtime|"
    rf"{'|'.join(name for name in ZONE_HOURS if len(name) > 2)}",
}
_QUALIFIER = (
    r"( (local|lst|legal|off?icial|standard|start|beginning|inicio|end|ending|fi[nm]|\d+|yyyy|mm|dd|hh|hhmm|medicao|s|"
    rf"ms|{'|'.join(ZONE_HOURS)}))*"
)
_INITIALS = {"y": "year", "m": "month", "d": "day", "dm": "day", "h": "hour"}
_EXCEL_EPOCH = -25569
_NO_YEAR = re.compile(r"^\W*(\d\d?[-/]\d\d?|\d\d?[- ][^\W\d]{3,}|[^\W\d]{3,} \d\d?)(?=\s+\d\d?:\d\d|\W*$)")
_HOUR_24 = re.compile(r"(^|[ T_])24[:h.]?00|^24 ?h", re.IGNORECASE)


@dataclass(frozen=True)
class TimeColumns:
    """Column names by role; ``date`` may hold the clock time too."""

    names: dict[str, str]
    text: frozenset[str]
    """Those that are spelled out rather than plain numbers."""
    has_clock: bool
    month_by_name: bool
    yearless: bool = False
    year: int | None = None
    """For dates that have none, from the options or the title."""

    def read_text(self, block: pd.DataFrame) -> Stamps:
        """The sum of the columns that are spelled out."""
        total = Stamps.certain(np.zeros(len(block)))
        for role, name in self.names.items():
            if name in self.text:
                cells = self._with_year(block) if role == "date" and self.yearless else block[name]
                part = parse_stamps(cells, clock=role != "date")
                offset = np.where(np.isnan(part.offset), total.offset, part.offset)
                total = Stamps(total.day_first + part.day_first, total.month_first + part.month_first, offset)
        return total

    def add_numbers(self, stamps: Stamps, values: pd.DataFrame) -> Stamps:
        """Add the columns that are plain numbers, whose meaning only the whole file tells."""
        parts = {role: values[name].to_numpy() for role, name in self.names.items() if name not in self.text}
        if not parts:
            return stamps
        seconds: FloatArray = np.zeros(len(values))
        offset = stamps.offset
        if "date" in parts:
            seconds, since_1970 = _numeric_dates(parts["date"])
            offset = np.where(since_1970, np.float32(0), offset)
        elif "date" not in self.names:
            seconds = self._dates(parts)
        hour, minute, second = (parts.get(role, np.zeros(1)) for role in ("hour", "minute", "second"))
        if "hour" in parts and "minute" not in parts:
            hour, minute = _hours_and_minutes(hour)
        if "hour" in parts:
            seconds = seconds + clock_seconds(hour, minute, second)
        else:  # minutes or seconds of the day
            seconds = seconds + clock_seconds((minute * MINUTE + second) / HOUR, 0, 0)
        return Stamps(stamps.day_first + seconds, stamps.month_first + seconds, offset)

    def _with_year(self, block: pd.DataFrame) -> pd.Series:
        cells = block[self.names["date"]]
        years = block[self.names["year"]] if "year" in self.names else pd.Series(self.year or NOMINAL_YEAR, block.index)
        parts = cells.str.extract(_NO_YEAR.pattern + "(.*)")
        return (parts[0] + years.map("/{:.0f}".format) + parts[1]).fillna(cells)

    def _dates(self, parts: dict[str, FloatArray]) -> FloatArray:
        month, day = parts.get("month", np.ones(1)), parts.get("day", np.ones(1))
        days = np.round((parts["doy"] - 1) * 1440) / 1440 if "doy" in parts else parts.get("hoy", np.zeros(1)) / 24
        leap = ((month == 2) & (day == 29)).any() or (days > 365).any() or ("doy" in parts and (days >= 365).any())
        year = full_year(parts.get("year", np.full(1, self.year or NOMINAL_YEAR + 2 * leap)))
        return (
            calendar_seconds(year, month, day)
            + np.where((days >= 0) & (days < 366 + ("hoy" in parts)), days, np.nan) * DAY
        )

    def midnights(self, block: pd.DataFrame, stamps: Stamps) -> set[int]:
        """The hours, 0 or 24, by which a block's rows write midnight."""
        for role, last in (("hoy", (8760, 8784)), ("minute", (1440,)), ("second", (DAY,))):
            if role in self.names and "hour" not in self.names:
                return {24 if count else 0 for count in block[self.names[role]].unique() if count in (0, *last)}
        name = self.names.get("hour") or self.names.get("date")
        if name in self.text:
            cells = block[name][np.fmax(stamps.day_first, stamps.month_first) % DAY == 0].map(tidy)
            return {24 if _HOUR_24.search(cell) else 0 for cell in cells.unique()}
        if "hour" not in self.names:
            return set()
        hours = block[name][block[self.names["minute"]] == 0] if "minute" in self.names else block[name]
        return {24 if hour else 0 for hour in hours.unique() if hour in (0, 24, 2400)}

    @property
    def heading(self) -> str:
        """All their headers."""
        return " ".join(self.names.values())


def find_time_columns(layout: Layout, options: ReadOptions, path: Path, year: int | None) -> TimeColumns:
    """Columns named by the options, else those that hold dates, else those whose headers name parts of a date.

    `year` is the one that the title states.
    """
    wanted = {role: header for role, header in options.columns.items() if role in ROLES}
    if re.fullmatch(r"(19|20|21)\d\d", wanted.get("year", "")) and wanted["year"] not in layout.names:
        year = int(wanted.pop("year"))
    names = {role: find_column(header, layout.names, path, options) for role, header in wanted.items()}
    kinds = dict(zip(layout.names, layout.kinds, strict=True))
    yearless = [name for name in layout.names if _lacks_year(_sample(layout, name))]
    kinds |= {name: "datetime" if ":" in "".join(_sample(layout, name)) else "date" for name in yearless}
    taken = {words(header) for header in options.columns.values()} | set(map(words, names.values()))
    free = [name for name in layout.names if name not in names.values()]
    numbers = [name for name in free if kinds[name] == "number" and words(name) not in taken]
    named = {role: [name for name in numbers if _names_role(name, role)] for role in ROLES}
    named["month"] += [name for name in free if kinds[name] == "text" and _names_role(name, "month")]
    named["minute"] += [name for name in named["month"][1:] if words(name) == "mm"]
    named["hour"] = [name for name in named["hour"] if name != "HR"]  # humedad relativa
    initials = {_INITIALS[name.lower()]: name for name in numbers if name.lower() in _INITIALS}
    if initials.keys() >= {"month", "day"}:
        named |= {role: [name] for role, name in initials.items() if role == "day" or not named[role]}
    spelled = {kind: [name for name in free if kinds[name] == kind] for kind in ("datetime", "date", "clock")}

    if "time" in names:
        is_clock = bool(names.keys() & {"date", "year", "month", "day", "doy"}) or kinds[names["time"]] == "clock"
        names["hour" if is_clock else "date"] = names.pop("time")
    if "date" not in names:
        dates = _preferred(spelled["datetime"], options.tz) + _preferred(spelled["date"], options.tz)
        dates.sort(key=yearless.__contains__)
        names |= _date_columns(names, named, dates, layout)
    if not names.keys() & {"date", "year", "month", "doy", "hoy"}:
        flag = options.flag("column")
        raise InputError(
            f"{path}: none of {', '.join(map(repr, layout.names[:20]))} holds dates that can be read, such as "
            f"2019-07-28 14:30; name the column with {flag} time=HEADER, or its parts, as in {flag} doy=HEADER"
        )
    whole = "hoy" in names or (
        kinds.get(names.get("date", "")) == "datetime" and not _all_midnight(layout, names["date"])
    )
    if not whole:
        names = _clock_columns(names, named, spelled["clock"], layout) | names
    if names.keys() & {"hour", "minute"} and not names.keys() & {"date", "day", "doy", "hoy"}:
        flag = options.flag("column")
        raise InputError(f"{path}: no column is known to be the day; name it with {flag} day=HEADER or doy=HEADER")
    text = frozenset(name for role, name in names.items() if role in ("date", "hour") and kinds[name] != "number")
    has_clock = (
        bool(names.keys() & {"hour", "minute", "second", "hoy"}) or kinds.get(names.get("date", ""), "date") != "date"
    )
    has_clock |= "doy" in names and any((to_number(cell, ".") or 0) % 1 for cell in _sample(layout, names["doy"]))
    no_year = names["date"] in yearless if "date" in names else "year" not in names
    if no_year and named["year"] and "year" not in names:
        names["year"] = named["year"][0]
    return TimeColumns(names, text, has_clock, kinds.get(names.get("month", "")) == "text", no_year, year)


def _date_columns(
    given: dict[str, str], named: dict[str, list[str]], dates: list[str], layout: Layout
) -> dict[str, str]:
    """One column of dates, or else a year with a month and its day, or with a day or an hour of the year."""
    parts = {role: names[0] for role in ("year", "month", "day", "doy", "hoy") if (names := named[role])} | given
    if not given.keys() & {"year", "month", "day", "doy", "hoy"}:
        if dates:
            return {"date": dates[0]}
        # A number under "Date" may be only the day, and under "Time" only the hour.
        large = [name for name in named["date"] + named["time"] if _largest(layout, name) > 2400]
        if large and not (parts.keys() >= {"year"} and large[0] in named["time"]):
            return {"date": large[0]}
        if named["date"] and "year" not in parts and "month" not in parts:
            return {"date": named["date"][0]}
    if named["date"] and not parts.keys() & {"day", "doy"}:
        parts["day"] = named["date"][0]
    if parts.keys() >= {"month", "day"} and not given.keys() & {"doy", "hoy"}:
        roles = ["month", "day"]
    elif "doy" in parts and "hoy" not in given:
        roles = ["doy"]
    elif "hoy" in parts:
        roles = ["hoy"]
    else:
        roles = ["month"] if "month" in parts else ["doy"]
        parts |= {"doy": parts["day"]} if "day" in parts and "month" not in parts else {}
        given.pop("day", None)
    return {role: parts[role] for role in ["year", *roles] if role in parts}


def _clock_columns(
    given: dict[str, str], named: dict[str, list[str]], spelled: list[str], layout: Layout
) -> dict[str, str]:
    """An hour with its minute and second, or else the minute or the second of the day."""
    clocks = [name for name in spelled + named["time"] + named["hour"] if name not in given.values()]
    clocks = [name for name in clocks if not any(re.match(r"\d{8}", cell) for cell in _sample(layout, name))]
    found = {}
    if clocks and not ("minute" in given and _largest(layout, given["minute"]) > 60):
        # A local date with the hour in UTC would put each evening on the wrong day.
        zone = zone_in(given.get("date", ""))
        found["hour"] = min(clocks, key=lambda name: ("solar" in words(name), bool(zone) and zone_in(name) != zone))
    if hour := given.get("hour") or found.get("hour"):
        numeric = layout.kinds[layout.names.index(hour)] == "number"
        within = {role: [name for name in named[role] if _largest(layout, name) <= 60] for role in ("minute", "second")}
        return found | {role: names[0] for role, names in within.items() if names and numeric}
    # Beside days, "Min" is a minimum. Only where they repeat is it a minute.
    days = list(zip(*(_sample(layout, name) for name in given.values()), strict=False))
    counts = [(role, name) for role in ("minute", "second") for name in named[role] if len(set(days)) < len(days) / 2]
    return dict(counts[:1])


def find_column(wanted: str, names: list[str], path: Path, options: ReadOptions) -> str:
    """The header that an option means: as written, but for case, accents and a unit in brackets, or by number."""
    for same in (str, words, lambda name: words(re.split(r"[(\[]", name)[0])):
        if len(found := [name for name in names if same(name) == same(wanted)]) == 1:
            return found[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise InputError(
        f"{options.flag('column')}: {path} has no single column {wanted!r}; it has {', '.join(map(repr, names[:40]))}"
    )


def _names_role(name: str, role: str) -> bool:
    return bool(re.fullmatch(rf"(local )?({ROLES[role]}){_QUALIFIER}", words(name)))


def _preferred(names: list[str], tz: str | None) -> list[str]:
    """Those that name a zone come first, unless it is another than `tz`; solar time comes last."""

    def rank(name: str) -> tuple[bool, int]:
        zone = zone_in(name)
        return "solar" in words(name), 1 if zone is None else 2 if tz and parse_zone(tz) != parse_zone(zone) else 0

    return sorted(names, key=rank)


def _hours_and_minutes(numbers: FloatArray) -> tuple[FloatArray, FloatArray]:
    """From 1230, 12.5, or a spreadsheet's fraction of a day."""
    if np.mean(numbers >= 100) > 0.25:
        return numbers // 100, numbers % 100
    if not (numbers > 1).any() and (numbers % 1 > 0).any():
        return numbers * 24, np.zeros(1)
    return numbers // 1, _minutes(numbers % 1)


def _minutes(fractions: FloatArray) -> FloatArray:
    """From what follows the point in hours such as 12.83 (decimal, perhaps rounded) or 12.50 (minutes)."""
    hundredths = np.unique(np.round(fractions[np.isfinite(fractions)] * 100, 6))
    if (hundredths < 60).all() and not (hundredths % 1).any() and (hundredths % 25).any():
        return np.round(fractions * 100)
    minutes = fractions * 60
    return minutes if (np.abs(minutes - np.round(minutes)) > 0.31).any() else np.round(minutes)


def _sample(layout: Layout, name: str) -> list[str]:
    index = layout.names.index(name)
    return [row[index] for row in layout.sample if index < len(row)]


def _largest(layout: Layout, name: str) -> float:
    return max((to_number(cell, ".") or 0 for cell in _sample(layout, name)), default=0)


def _lacks_year(cells: list[str]) -> bool:
    """Whether a column holds dates such as 28/07 or 28-Jul 14:30. Two numbers alone could be a month and its year."""
    dated = [cell for cell in cells if stamp_kind(_NO_YEAR.sub(rf"\1/{NOMINAL_YEAR}", cell)) and not stamp_kind(cell)]
    return len(dated) > 0.9 * len(cells)


def _all_midnight(layout: Layout, name: str) -> bool:
    """Whether a column's times are only what a spreadsheet adds to a date."""
    stamps = parse_stamps(pd.Series(_sample(layout, name), dtype=object))
    return not (np.fmax(stamps.day_first, stamps.month_first) % DAY > 0).any()


def _numeric_dates(numbers: FloatArray) -> tuple[FloatArray, np.ndarray]:
    """Years, spreadsheet days, YYYYDDD, YYYYMM[DD[HH[MM[SS]]]], and seconds or ms since 1970 (which are marked)."""
    seconds = np.full(len(numbers), np.nan)
    for digits in (4, 6, 8, 10, 12, 14):
        rows = (numbers >= 1950 * 10.0 ** (digits - 4)) & (numbers < 2100 * 10.0 ** (digits - 4)) & (numbers % 1 == 0)
        full = numbers[rows] * 10.0 ** (14 - digits) + {4: 101e6, 6: 1e6}.get(digits, 0)
        month, day, hour, minute, second = (full // 10.0**power % 100 for power in (8, 6, 4, 2, 0))
        seconds[rows] = calendar_seconds(full // 1e10, month, day) + clock_seconds(hour, minute, second)
    ordinal = (numbers >= 1_950_001) & (numbers < 2_100_000) & (numbers % 1000 >= 1) & (numbers % 1000 < 367)
    seconds[ordinal] = calendar_seconds(numbers[ordinal] // 1000, 1, 1) + (numbers[ordinal] % 1000 - 1) * DAY
    serial = (numbers >= 18264) & (numbers < 73051)  # 1950 to 2099
    seconds[serial] = (numbers[serial] + _EXCEL_EPOCH) * DAY
    since_1970 = np.zeros(len(numbers), bool)
    for scale in (1, 1000):
        rows = (numbers >= 3e8 * scale) & (numbers < 1.95e9 * scale)
        seconds[rows] = numbers[rows] / scale
        since_1970 |= rows
    return seconds, since_1970
