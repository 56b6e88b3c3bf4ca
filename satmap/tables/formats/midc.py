"""NREL's MIDC: ends of minutes, in the standard time that heads their column. Raw rows may outrun their header."""

import csv
import io
import re
from contextlib import suppress

from pvlib import iotools
from pvlib.iotools.midc import MIDC_VARIABLE_MAP

from ...errors import InputError
from ..delimited import read_delimited
from ..options import ReadOptions
from ..record import Record
from ..source import TITLE_LINES, Source
from ..vocabulary import IRRADIANCES
from .format import Format, from_pvlib, parsing, split_rows

_AS_DOWNLOADED = r"DATE \(MM/DD/YYYY\),[A-Z]ST,|(Unnamed: 0|0)?,Year,DOY,[A-Z]ST,"
_MAIN_SENSORS = {
    header: name for station in MIDC_VARIABLE_MAP.values() for header, name in station.items() if name in IRRADIANCES
}


def _read(source: Source, options: ReadOptions) -> Record:
    source, unnamed = _without_unnamed(source)
    record = _by_pvlib(source) or read_delimited(source, options)
    record.label = "end"
    sensors = {header: name for header, name in _MAIN_SENSORS.items() if header in record.values}
    record.meanings |= sensors
    if unnamed:
        record.warnings.append(f"{source.path.name}: left out the last {unnamed} column(s), which have no name")
    return record


def _by_pvlib(source: Source) -> Record | None:
    if re.match(_AS_DOWNLOADED, source.head):
        with suppress(InputError), parsing(source.path, "MIDC"):
            data = iotools.read_midc(io.StringIO(source.whole()), raw_data=not source.head.startswith("DATE"))
            clock = [name for name in data if re.fullmatch(r"DATE.*|DOY|[A-Z]ST|Unnamed.*|0", name)]
            return from_pvlib(source, data.drop(columns=clock), {}, "end")
    return None


def _without_unnamed(source: Source) -> tuple[Source, int]:
    """Only where every row is as long as the next: unquoted decimal commas would make them uneven."""
    rows = [row for row in split_rows("\n".join(source.head.split("\n")[:TITLE_LINES])) if any(row)]
    start = next((line for line, row in enumerate(rows) if "DOY" in row), len(rows))
    widths = {len(row) for row in rows[start + 1 :] if len(row) > 2}
    if len(widths) != 1 or (named := max(n for n, cell in enumerate(rows[start], 1) if cell)) >= min(widths):
        return source, 0
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row[:named] for row in split_rows(source.whole()))
    return source.rewritten(text.getvalue()), min(widths) - named


MIDC = Format("MIDC", r"(?i)\b(DATE \(MM/DD/YYYY\)|DOY)\W+((HOUR|TIME)\W+)?[ECMPH]ST\b", _read)
