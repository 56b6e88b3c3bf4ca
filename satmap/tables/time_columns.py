"""Which columns of a table tell the time, and how they add up to one."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import InputError
from ..times import DAY
from ..zones import parse_zone
from .clock_words import zone_in
from .layout import Layout
from .numbers import tidy
from .options import ReadOptions
from .stamps import ZONE_HOURS, Stamps, calendar_seconds, clock_seconds, parse_stamps
from .vocabulary import words

ROLES = {
    "year": r"year|yr|yyyy|ano|anio",
    "month": r"month|mo|mm|mes",
    "day": r"day|dy|dd|dia",
    "doy": r"doy|day of year|jday|julian day|dia juliano|dia d(el|o) ano",
    "hour": r"hours?|hh|hr|horas?|horario|hhmm",
    "minute": r"minutes?|min|mn|minutos?",
    "second": r"second|sec|segundos?",
    "date": r"date|fecha|data|yyyymmdd",
    "time": rf"time|timestamp|time stamp|datetime|date time|(fecha|data) (y |e )?hora|tiempo|epoch|unix time|unixtime|"
    rf"{'|'.join(name for name in ZONE_HOURS if len(name) > 2)}",
}
_QUALIFIER = (
    r"( (local|lst|legal|off?icial|standard|start|beginning|inicio|end|ending|fi[nm]|\d+|yyyy|mm|dd|hh|hhmm|medicao|s|"
    rf"ms|{'|'.join(ZONE_HOURS)}))*"
)
_EXCEL_EPOCH = -25569
_HOUR_24 = re.compile(r"(^|[ T_])24[:h.]?00|^24 ?h", re.IGNORECASE)


@dataclass(frozen=True)
class TimeColumns:
    """Column names by role; ``date`` may hold the clock time too."""

    names: dict[str, str]
    text: frozenset[str]
    """Those that are spelled out rather than plain numbers."""
    has_clock: bool
    month_by_name: bool

    def read_text(self, block: pd.DataFrame) -> Stamps:
        """The sum of the columns that are spelled out."""
        total = Stamps.certain(np.zeros(len(block)))
        for role, name in self.names.items():
            if name in self.text:
                part = parse_stamps(block[name], clock=role != "date")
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
        elif "year" in parts:
            seconds = calendar_seconds(parts["year"], parts.get("month", 1.0), parts.get("day", 1.0))
            if "doy" in parts:
                seconds += np.where((parts["doy"] >= 1) & (parts["doy"] < 367), parts["doy"] - 1, np.nan) * DAY
        if "hour" in parts:
            hour, minute = parts["hour"], parts.get("minute", 0.0)
            if "minute" not in parts and np.mean(hour >= 100) > 0.25:
                hour, minute = np.divmod(hour, 100)
            elif "minute" not in parts and not (hour > 1).any() and (hour % 1 > 0).any():
                hour = hour * 24  # a spreadsheet's fraction of a day
            elif "minute" not in parts:
                hour, minute = hour // 1, _minutes(hour % 1)
            seconds = seconds + clock_seconds(hour, minute, parts.get("second", 0.0))
        return Stamps(stamps.day_first + seconds, stamps.month_first + seconds, offset)

    def midnights(self, block: pd.DataFrame, stamps: Stamps) -> set[int]:
        """The hours, 0 or 24, by which a block's rows write midnight."""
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


def find_time_columns(layout: Layout, options: ReadOptions, path: Path) -> TimeColumns:
    """Columns named by the options, else those that hold dates, else those whose headers name parts of a date."""
    kinds = dict(zip(layout.names, layout.kinds, strict=True))
    given = {
        role: find_column(header, layout.names, path, options)
        for role, header in options.columns.items()
        if role in ROLES
    }
    free = [name for name in layout.names if name not in given.values()]
    taken = {words(header) for header in options.columns.values()}
    numbers = [name for name in free if kinds[name] == "number" and words(name) not in taken]
    numbers = [name for name in numbers if name != "HR"]  # humedad relativa
    named = {role: [name for name in numbers if _names_role(name, role)] for role in ROLES}
    named["month"] += [name for name in free if kinds[name] == "text" and _names_role(name, "month")]
    by_kind = {kind: [name for name in free if kinds[name] == kind] for kind in ("datetime", "date", "clock")}

    names = dict(given)
    if "time" in names:
        is_clock = "date" in names or "year" in names or kinds[names["time"]] == "clock"
        names["hour" if is_clock else "date"] = names.pop("time")
    if "date" not in names and "year" not in names:
        if spelled := _preferred(by_kind["datetime"], options.tz) + _preferred(by_kind["date"], options.tz):
            names["date"] = spelled[0]
        elif named["year"] and not named["date"]:
            names["year"] = named["year"][0]
        elif numeric := named["date"] + named["time"]:
            names["date"] = numeric[0]
        else:
            raise InputError(
                f"{path}: none of {', '.join(map(repr, layout.names[:20]))} holds dates that can be read, such as "
                f"2019-07-28 14:30; name the column with {options.flag('column')} time=HEADER"
            )
    if "year" in names:
        for role in ("month", "day") if named["month"] and "doy" not in names else ("doy",):
            if role not in names and (found := named[role] or (named["day"] if role == "doy" else [])):
                names[role] = found[0]
    whole = kinds.get(names.get("date", "")) == "datetime"
    clocks = [name for name in by_kind["clock"] + named["time"] + named["hour"] if name not in names.values()]
    clocks = [name for name in clocks if not any(re.match(r"\d{8}", cell) for cell in _sample(layout, name))]
    if "hour" not in names and clocks and not (whole and not _all_midnight(layout, names["date"])):
        # A local date with the hour in UTC would put each evening on the wrong day.
        zone = zone_in(names.get("date", ""))
        names["hour"] = min(clocks, key=lambda name: ("solar" in words(name), bool(zone) and zone_in(name) != zone))
    for role in ("minute", "second"):
        if role not in names and named[role] and kinds.get(names.get("hour", "")) == "number":
            names[role] = named[role][0]
    if {"year", "hour"} <= names.keys() and not {"day", "doy"} & names.keys():
        flag = options.flag("column")
        raise InputError(f"{path}: no column is known to be the day; name it with {flag} day=HEADER or doy=HEADER")
    text = frozenset(name for role, name in names.items() if role in ("date", "hour") and kinds[name] != "number")
    has_clock = "hour" in names or kinds.get(names.get("date", ""), "date") != "date"
    return TimeColumns(names, text, has_clock, kinds.get(names.get("month", "")) == "text")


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


def _all_midnight(layout: Layout, name: str) -> bool:
    """Whether a column's times are only what a spreadsheet adds to a date."""
    stamps = parse_stamps(pd.Series(_sample(layout, name), dtype=object))
    return not (np.fmax(stamps.day_first, stamps.month_first) % DAY > 0).any()


def _numeric_dates(numbers: FloatArray) -> tuple[FloatArray, np.ndarray]:
    """Years, spreadsheet days, YYYYMM[DD[HH[MM[SS]]]], and seconds or milliseconds since 1970 (which are marked)."""
    seconds = np.full(len(numbers), np.nan)
    for digits in (4, 6, 8, 10, 12, 14):
        rows = (numbers >= 1950 * 10.0 ** (digits - 4)) & (numbers < 2100 * 10.0 ** (digits - 4)) & (numbers % 1 == 0)
        full = numbers[rows] * 10.0 ** (14 - digits) + {4: 101e6, 6: 1e6}.get(digits, 0)
        month, day, hour, minute, second = (full // 10.0**power % 100 for power in (8, 6, 4, 2, 0))
        seconds[rows] = calendar_seconds(full // 1e10, month, day) + clock_seconds(hour, minute, second)
    serial = (numbers >= 18264) & (numbers < 73051)  # 1950 to 2099
    seconds[serial] = (numbers[serial] + _EXCEL_EPOCH) * DAY
    since_1970 = np.zeros(len(numbers), bool)
    for scale in (1, 1000):
        rows = (numbers >= 3e8 * scale) & (numbers < 1.95e9 * scale)
        seconds[rows] = numbers[rows] / scale
        since_1970 |= rows
    return seconds, since_1970
