"""PVsyst's standard weather format, and its hourly results. Both label starts, in standard time.

References
----------
PVsyst's help: "PVsyst standard format", "Time definition in PVsyst" and "Legacy time shift".
"""

import re

from ...times import HOUR, MINUTE
from ..delimited import read_delimited
from ..options import ReadOptions
from ..record import Record
from ..source import Source
from .format import PVLIB_UNITS, Format


def _read(source: Source, options: ReadOptions) -> Record:
    record = read_delimited(source, options)
    record.name_columns({"GPI": "poa_global", "GlobInc": "poa_global"}, PVLIB_UNITS)
    record.day_first = True
    # Other programs that write this format count hours to 24, or stamp them at half past.
    if record.label is None and record.midnights != {24} and (record.stamps.day_first % HOUR != HOUR / 2).any():
        record.label = "start"
    if any(re.match(r"\W*time reference\W+(ut|universal)", line, re.IGNORECASE) for line in record.title.lines):
        record.zone = "UTC"
    hours, minutes = (record.title.number(f"{part} shift") or 0 for part in ("hour", "time"))
    record.move(hours * HOUR + minutes * MINUTE)
    return record


WEATHER = Format("PVsyst weather", r"(?i)^\W*#(meteo|tmy|weather data) (sub-?)?hourly data", _read)
RESULTS = Format("PVsyst results", r"(?i)\A\W*PVSYST\W+v?\d", _read)
