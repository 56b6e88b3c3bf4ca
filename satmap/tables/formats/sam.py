"""SAM's CSV and the NSRDB's, which is one: a row of keys over a row of values, then the table, pressure in mbar.

A row with a minute stands for that moment. With no such column, hour 0 runs from 00:00 to 01:00.
"""

import io
from contextlib import suppress

from pvlib import iotools
from pvlib.iotools.psm4 import VARIABLE_MAP

from ...errors import InputError
from ..delimited import read_delimited
from ..options import ReadOptions
from ..record import Record
from ..source import Source
from ..vocabulary import words
from .format import PVLIB_UNITS, Format, from_pvlib, parsing

_SHORT_NAMES = {"dn": "dni", "df": "dhi", "ambient": "temp_air", "pres": "pressure", "alb": "albedo"}
_KEYS = r"(?i)^(?![^,;\t\n]*[:=])(?=.*\blat(itude)?\b(?!\W*\d))(?=.*\b(tz|time ?zone)\b).*\n+.*\n+"


def _sam(source: Source, options: ReadOptions) -> Record:
    record = read_delimited(source, options)
    about = record.title.keyed()
    record.units |= {name: about[key] for name in record.values if (key := f"{words(name)} units") in about}
    record.name_columns(VARIABLE_MAP | _SHORT_NAMES, PVLIB_UNITS | {"pressure": "hPa"})
    if "minute" in record.time_parts:
        record.label = record.label or "middle"
    elif record.midnights != {24}:
        record.label = record.label or "start"
    return record


def _nsrdb(source: Source, options: ReadOptions) -> Record:
    with suppress(InputError), parsing(source.path, "NSRDB"):
        data, meta = iotools.read_nsrdb_psm4(io.StringIO(source.whole()))
        return from_pvlib(source, data, meta, "middle", pressure="hPa")
    return _sam(source, options)


NSRDB = Format("NSRDB", r"\ASource,Location ID,.*\n.*\nYear,Month,Day,Hour,Minute,(?!.*\b(Tdry|Pres)\b)", _nsrdb)
SAM = Format("SAM CSV", _KEYS + r"(?=.*\b(month|mo)\b)(?=.*\b(hour|hr)\b)", _sam)
