"""Dates and clock times as text, in any mix of spellings.

Cells are grouped by their shape (every digit made a zero). Each shape is matched once, and its digits are then read
for all its cells together, so millions of rows take seconds.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..times import DAY, HOUR, MINUTE, to_seconds
from .numbers import tidy

ZONE_HOURS = {"z": 0, "ut": 0, "utc": 0, "gmt": 0, "est": -5, "cst": -6, "mst": -7, "pst": -8, "akst": -9, "hst": -10}
ZONE_HOURS |= {"edt": -4, "cdt": -5, "mdt": -6, "pdt": -7, "brt": -3, "uyt": -3, "art": -3}

NOMINAL_YEAR = 1990
"""For dates that have none. pvlib and PVsyst use the same."""

_WIDTH = 64
_MONTH_NAMES = "jan ene|feb fev|mar|apr abr|may mai|jun|jul|aug ago|sep set|oct out|nov|dec dic dez"
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES.split("|"), 1) for name in names.split()}
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-zç]*\.?"
_GAP = r"(?: de |[-/., ]+)"
_YEAR = r"(?P<year>0000|00)"
_DATES = (
    r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    rf"(?P<first>00?)[-/.](?P<second>00?)[-/.]{_YEAR}",
    rf"(?P<day>00?)(?:st|nd|rd|th)?{_GAP}?{_NAME}{_GAP}?{_YEAR}",
    rf"{_NAME}{_GAP}(?P<day>00?)(?:st|nd|rd|th)?{_GAP}{_YEAR}",
    rf"(?P<year>0000){_GAP}{_NAME}{_GAP}(?P<day>00?)",
)
_WHOLE_MONTHS = (r"(?P<year>0000)[-/](?P<month>00?)", r"(?P<month>00?)[-/](?P<year>0000)", rf"{_NAME}{_GAP}{_YEAR}")
_HALF = r"(?: ?(?P<half>[ap])(?:\.? ?m\.?)?| ?(?:h|hs|hrs)\.?)?"
_ZONE = rf" ?(?P<zone>{'|'.join(ZONE_HOURS)})? ?(?:(?P<sign>[+-])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?)?"
_CLOCK = rf"(?P<hour>00?)(?:[:h.]?(?P<minute>00)(?:[:.]?(?P<sec>00)(?:[.,](?P<fraction>0+))?)?)?{_HALF}{_ZONE}"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_PATTERNS = [
    *(re.compile(rf" *{_WEEKDAY}{date}(?:(?:[t_:]|,? +|,| - | at ){_CLOCK})? *") for date in _DATES),
    *(re.compile(rf" *{month} *") for month in _WHOLE_MONTHS),
    re.compile(rf" *{_CLOCK} *"),
]


@dataclass
class Stamps:
    """Wall-clock seconds since 1970 (or since midnight, for a clock time alone); NaN where unreadable."""

    day_first: FloatArray
    month_first: FloatArray
    """The same but for dates like 01/02/2019."""
    offset: FloatArray
    """Seconds east of Greenwich; NaN where the cell does not say."""

    @classmethod
    def certain(cls, seconds: FloatArray) -> "Stamps":
        """Times with no doubt about day and month, and no zone."""
        return cls(seconds, seconds, np.full(len(seconds), np.nan, np.float32))

    @classmethod
    def of(cls, times: pd.DatetimeIndex) -> "Stamps":
        """Times that are already parsed, with their zone if they have one."""
        stamps = cls.certain(to_seconds(times.tz_localize(None)).astype(float))
        if times.tz is not None:
            stamps.offset = (stamps.day_first - to_seconds(times)).astype(np.float32)
        return stamps

    @classmethod
    def joined(cls, parts: list["Stamps"]) -> "Stamps":
        """One after the other."""
        return cls(*(np.concatenate(arrays) for arrays in zip(*(vars(part).values() for part in parts), strict=True)))

    def __getitem__(self, rows: np.ndarray) -> "Stamps":
        return Stamps(*(array[rows] for array in vars(self).values()))


def stamp_kind(cell: str) -> str | None:
    """``datetime``, ``date`` or ``clock`` for a tidy cell that is spelled like one."""
    match = _match(re.sub(r"\d", "0", cell[:_WIDTH]))
    if match is None:
        return None
    found = match.groupdict()
    return "clock" if "year" not in found else "datetime" if found.get("hour") else "date"


def parse_stamps(cells: pd.Series, *, clock: bool = False) -> Stamps:
    """Read dates with or without a time, or with `clock`, times of day alone."""
    stamps = _parse(cells.to_numpy(object, na_value=""), clock)
    again = np.flatnonzero(np.isnan(stamps.day_first) & np.isnan(stamps.month_first) & cells.notna().to_numpy())
    if again.size:
        second = _parse(np.array([tidy(cell) for cell in cells.iloc[again]], object), clock)
        for name, array in vars(stamps).items():
            array[again] = getattr(second, name)
    return stamps


def month_numbers(cells: pd.Series) -> pd.Series:
    """1 to 12 from months' names; NaN from anything else."""
    return cells.map(lambda cell: _MONTHS.get(tidy(cell).lower()[:3]), na_action="ignore").astype(float)


def full_year(year: FloatArray | int) -> FloatArray:
    """Years of two digits as 1969 to 2068; others as they are."""
    return year + np.where(year < 69, 2000.0, 1900.0) * ((year >= 0) & (year < 100) & (year % 1 == 0))


def calendar_seconds(year: FloatArray, month: FloatArray | float, day: FloatArray | float) -> FloatArray:
    """Midnight of each date in seconds since 1970; NaN where there is no such date between 1900 and 2199."""
    valid = (year >= 1900) & (year < 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype("int64").astype("datetime64[M]")
    first, following = (edge.astype("datetime64[D]").astype("int64") for edge in (months, months + 1))
    return np.where(valid & (day <= following - first), (first + day - 1.0) * DAY, np.nan)


def clock_seconds(hour: FloatArray, minute: FloatArray | float, second: FloatArray | float) -> FloatArray:
    """Seconds since midnight, up to 24:00; NaN where there is no such time."""
    seconds = hour * float(HOUR) + minute * MINUTE + second
    return np.where((hour >= 0) & (minute < 60) & (second <= 60) & (seconds <= DAY), seconds, np.nan)


@lru_cache(maxsize=4096)
def _match(shape: str) -> re.Match[str] | None:
    return next((match for pattern in _PATTERNS if (match := pattern.fullmatch(shape.lower()))), None)


def _parse(cells: np.ndarray, clock: bool) -> Stamps:
    size = len(cells)
    stamps = Stamps(np.full(size, np.nan), np.full(size, np.nan), np.full(size, np.nan, np.float32))
    width = min(max(map(len, cells), default=0) + 1, _WIDTH)
    letters = cells.astype(f"U{width}").view(np.uint32).reshape(size, width)
    shapes = np.where(letters - np.uint32(ord("0")) < 10, np.uint32(ord("0")), letters).view(f"U{width}")[:, 0]
    for shape, rows in pd.Series(shapes).groupby(shapes, sort=False).indices.items():
        match = _match(str(shape))
        if match and ("year" not in match.groupdict()) == clock:
            stamps.day_first[rows], stamps.month_first[rows], stamps.offset[rows] = _read_shape(match, letters[rows])
    return stamps


def _read_shape(match: re.Match[str], letters: np.ndarray) -> tuple[FloatArray, FloatArray, FloatArray]:
    found = {name: text for name, text in match.groupdict().items() if text}

    def number(name: str, absent: int = 0) -> FloatArray:
        if name not in found:
            return np.full(len(letters), float(absent))
        start, end = match.span(name)
        return (letters[:, start:end] - float(ord("0"))) @ 10.0 ** np.arange(end - start - 1, -1, -1)

    hour = number("hour")
    if "half" in found:
        hour = np.where(hour <= 12, hour % 12 + 12 * (found["half"] == "p"), np.nan)
    seconds = clock_seconds(hour, number("minute"), number("sec"))
    seconds += number("fraction") / 10 ** len(found.get("fraction", ""))
    offset = (number("zone_hour") * HOUR + number("zone_minute") * MINUTE) * (-1 if found.get("sign") == "-" else 1)
    seconds[np.abs(offset) > 14 * HOUR] = np.nan
    if "sign" not in found:
        offset += ZONE_HOURS.get(found.get("zone", ""), np.nan) * HOUR
    if "year" not in found:
        return seconds, seconds, offset
    year = number("year")
    if len(found["year"]) == 2:
        year = full_year(year)
    if "first" in found:
        first, second = number("first"), number("second")
        if len(found["year"]) == 2 and _year_is_first(first, second, year):
            seconds[:] = np.nan
        return calendar_seconds(year, second, first) + seconds, calendar_seconds(year, first, second) + seconds, offset
    seconds += calendar_seconds(year, number("month", _MONTHS.get(found.get("name", ""), 0)), number("day", 1))
    return seconds, seconds, offset


def _year_is_first(first: FloatArray, second: FloatArray, last: FloatArray) -> bool:
    """Whether dates like 19-07-28 change in their last part as days do. Rows of whole years do too, at New Year."""
    changes = [np.count_nonzero(np.diff(part)) for part in (first, second, last)]
    new_year = (first[0], second[0]) in ((1, 1), (31, 12), (12, 31))
    return bool(changes[2] > changes[0] + changes[1]) and not new_year
