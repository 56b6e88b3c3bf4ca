"""Where the table lies in a text: its separator, title rows, header, units row and decimal mark."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from ..errors import InputError
from .numbers import MISSING_WORDS, decimal_mark, is_ambiguous, is_number, tidy
from .options import ReadOptions
from .source import TITLE_LINES, Source
from .stamps import stamp_kind
from .units import find_unit

SPACES = " "
MAX_COLUMNS = 500

_SEPARATORS = ("\t", ";", ",", "|", SPACES)
_DATED = ("datetime", "date")
_NOT_NAMES = frozenset({"ts", "rn", "avg", "smp", "tot", "max", "min", "std", "wvc"})
_STATISTIC = re.compile(r"avg|smp|tot|std|wvc|tm[xn]|mean|sum|m[eé]di[ao]|promedio|m[aáií][xn](im\w+)?", re.IGNORECASE)
_TIME_NAME = re.compile(r"time|date|fecha|data|hora", re.IGNORECASE)

_Body = tuple[int, int | None, list[str]]
"""The first line of values, the header's line, and each column's kind."""


@dataclass(frozen=True)
class Layout:
    """The lists have one item for each column."""

    separator: str
    first_line: int
    """Of the values, counted from 0."""
    title: list[list[str]]
    """The rows above the header."""
    header: list[str]
    """As written; empty strings where there is none."""
    names: list[str]
    """The header made unique; a column with no name has its number, from 1."""
    units: list[str]
    statistics: list[str]
    """From the other rows under the header, such as ``Avg, Max, Std``."""
    groups: list[str]
    """From a row that lines up just over the header."""
    kinds: list[str]
    """``number``, ``datetime``, ``date``, ``clock``, ``text`` or ``empty``, judged by the first rows."""
    decimal: str | None
    """None if the first rows have no decimals."""
    sample: list[list[str]]
    """The first rows of values."""


def find_layout(source: Source, options: ReadOptions) -> Layout:
    """Try each separator, and keep the one that makes the best table."""
    lines = source.head.split("\n")
    separators = _SEPARATORS if source.sheet is None else ("\t",)
    sample = lines[:TITLE_LINES]
    found: list[tuple[str, list[list[str]], _Body]] = []
    for separator in separators:
        if separator == SPACES and any(header_line is not None for *_, (_, header_line, _) in found):
            break
        if any(separator in line for line in sample) and (body := _find_body(rows := _split(sample, separator))):
            found.append((separator, rows, body))
    if not found:
        raise InputError(f"{source.path}: found no rows of values under a header, in two or more columns")

    def merit(trial: tuple[str, list[list[str]], _Body]) -> tuple[bool, bool, int]:
        separator, _, (_, header_line, kinds) = trial
        return header_line is not None, separator != SPACES, sum(kind not in ("text", "empty") for kind in kinds)

    separator, rows, (first, header_line, kinds) = max(found, key=merit)
    header = [] if header_line is None else rows[header_line]
    width = max(len(header), len(kinds))
    if max(index for row in rows for index, cell in enumerate(row) if cell) >= MAX_COLUMNS:
        raise InputError(f"{source.path}: over the limit of {MAX_COLUMNS} columns")
    below = [] if header_line is None else rows[header_line + 1 : first]
    title = rows[: first if header_line is None else header_line]
    groups = title[-1] if title and header and len(title[-1]) == len(header) and not title[-1][0] else []
    units, statistics = _units_and_statistics(below, groups, width)
    header = _whole_header(header, groups, kinds)
    if separator == SPACES and kinds[:2] == ["date", "clock"] and len(header) == len(kinds) - 1:
        header = [header[0], "", *header[1:]]
    header, units, groups = (_padded(row, width, "") for row in (header, units, groups))
    header[0] = header[0].lstrip("#% ")
    spread = lines[first:-1][:: max(1, len(lines) // 150)]
    decimal = options.decimal or _decimal(rows[first:] + _split(spread, separator), separator, source, options)
    kinds = _padded(kinds, width, "empty")
    return Layout(
        separator, first, title, header, _names(header), units, statistics, groups, kinds, decimal, rows[first:]
    )


def _units_and_statistics(below: list[list[str]], above: list[str], width: int) -> tuple[list[str], list[str]]:
    """The row of units, even if unknown ones, and what the other rows under the header say of each column."""
    rows = [row for row in below if not all(map(_STATISTIC.fullmatch, filter(None, row)))]
    if any(above) and all(map(find_unit, filter(None, above))):
        rows.append(above)
    units = max(rows, key=lambda row: sum(find_unit(cell) is not None for cell in row), default=[])
    others = [_padded(row, width, "") for row in below if row is not units and not _is_remark(row or [""])]
    return units, [" ".join(row[index] for row in others) for index in range(width)]


def _whole_header(header: list[str], above: list[str], kinds: list[str]) -> list[str]:
    """Join names that are written over two rows, and make room for the row numbers that R leaves unnamed."""
    named = [cell for cell in header if cell]
    if len(set(named)) < len(named) and sum(map(bool, above)) > 1:
        return [f"{top} {cell}".strip() for top, cell in zip(above, header, strict=True)]
    if len(header) == len(kinds) - 1 and kinds[0] == "number" and kinds[-1] != "empty":
        dated = next((index for index, kind in enumerate(kinds) if kind in _DATED), 0)
        if dated and _TIME_NAME.search(header[dated - 1]):
            here = _padded(header, len(kinds), "")[dated]
            if not _TIME_NAME.search(here) or kinds[dated + 1 : dated + 2] == ["clock"]:
                return ["", *header]
    return header


def _padded(row: list[str], width: int, filler: str) -> list[str]:
    return (row + [filler] * width)[:width]


def _split(lines: list[str], separator: str) -> list[list[str]]:
    rows = []
    for line in lines:
        line = line.replace("\t", " ").strip() if separator == SPACES else line
        cells = next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])
        rows.append([tidy(cell) for cell in cells])
    return rows


@lru_cache(maxsize=20_000)
def _kind(cell: str) -> str:
    if cell.lower() in MISSING_WORDS or not cell.strip(",;"):
        return "empty"
    return "number" if is_number(cell) else stamp_kind(cell) or "text"


def _find_body(rows: list[list[str]]) -> _Body | None:
    typed = [[_kind(cell) for cell in row] for row in rows]
    valued = [row for row in typed if len(row) > 1 and set(row) - {"text", "empty"}]
    if not valued:
        return None
    late = valued[len(valued) // 2 :]
    kinds = []
    for index in range(max(map(len, late))):
        counts = Counter(row[index] for row in late if index < len(row) and row[index] != "empty")
        # Words in a column of numbers are marks for missing values more often than the other way round.
        kinds.append(max(counts, key=lambda kind: counts[kind] * (1 if kind == "text" else 4), default="empty"))
    solid = [index for index, kind in enumerate(kinds) if kind not in ("text", "empty")]
    dated = [index for index in solid if kinds[index] in _DATED]

    def holds_values(line: int) -> bool:
        row = _padded(typed[line], len(kinds), "empty")
        if dated:
            return row[dated[0]] in _DATED
        good, bad = (sum(row[index] in group for index in solid) for group in (("number", "clock"), ("text",)))
        return good > len(solid) / 3 and good > 2 * bad and (not bad or (line > 0 and follows_names(line)))

    def follows_names(line: int) -> bool:
        """A row with a word among its numbers is a header of years or months, unless a header is just above it."""
        above = next((row for row in reversed(typed[:line]) if set(row) - {"empty"}), [])
        return sum(kind != "empty" for kind in above) >= len(solid)

    def names_in(line: int) -> int:
        cells = [cell for cell, kind in zip(rows[line], typed[line], strict=True) if kind == "text"]
        words = {cell for cell in cells if cell.lower() not in _NOT_NAMES and not (find_unit(cell) and len(cell) > 1)}
        return min(len(words), len(kinds)) if len(rows[line]) > max(1, len(kinds) / 2) else 0

    filled = [line for line, row in enumerate(rows) if any(row)]
    following = dict(pairwise(filled))
    starts = [line for line in filled if holds_values(line)]
    # A title may hold a date or a number too; a header comes after it.
    settled = (
        line
        for line in starts
        if line not in following
        or holds_values(following[line])
        or not names_in(following[line])
        or rows[following[line]] in rows[:line]
    )
    first = next(settled, None)
    if first is None:
        return None
    above = {line: names_in(line) / (1 + _is_remark(rows[line])) for line in [n for n in filled if n < first][-6:]}
    if not any(above.values()):
        return first, None, kinds
    header_line = max(line for line, names in above.items() if names > 0.75 * max(above.values()))
    if not dated:  # a first row with a word or two among its numbers is still a row
        starts += [line for line in filled if "number" in typed[line] and not any(map(find_unit, rows[line]))]
    return min(line for line in starts if line > header_line), header_line, kinds


def _is_remark(row: list[str]) -> bool:
    return row[0].startswith("#") or row[0].upper() in ("TOA5", "TS")


def _names(header: list[str]) -> list[str]:
    names: list[str] = []
    for number, cell in enumerate(header, 1):
        name = re.sub(r"\s+", " ", cell) if cell.strip(",;") else str(number)
        names.append(f"{name} #{number}" if name in names else name)
    return names


def _decimal(rows: list[list[str]], separator: str, source: Source, options: ReadOptions) -> str | None:
    cells = {cell for row in rows for cell in row}
    if mark := decimal_mark(cells):
        return mark
    doubtful = sorted(cell for cell in cells if is_ambiguous(cell))
    if separator != ";" and all("." in cell for cell in doubtful):
        return "." if doubtful else None
    if doubtful:
        raise ambiguous_number(source, doubtful[0], options)
    return None


def ambiguous_number(source: Source, cell: str, options: ReadOptions) -> InputError:
    """The refusal of a file in which nothing tells what 1,234 means."""
    flag = options.flag("decimal")
    return InputError(f"{source.path}: {cell!r} may have a decimal or a thousands mark; give {flag} , or {flag} .")
