"""NREL's TMY2: fixed widths, hours that end in standard time, and tenths of a degree and of a metre per second."""

import re

import pandas as pd
from pvlib import iotools

from ..options import ReadOptions
from ..record import Record
from ..source import Source
from .format import Format, clean_copy, from_pvlib, parsing

_PLACE = r"[+-]?\d+ +[NS] +\d+ +\d+ +[EW] +\d+ +\d+ +-?\d+"
# Ours: theirs, what it is divided by, and its mark of a missing value.
_FIELDS = {
    "ghi": ("GHI", 1, 9999),
    "dni": ("DNI", 1, 9999),
    "dhi": ("DHI", 1, 9999),
    "temp_air": ("DryBulb", 10, 9999),
    "temp_dew": ("DewPoint", 10, 9999),
    "relative_humidity": ("RHum", 1, 999),
    "pressure": ("Pressure", 1, 9999),
    "wind_speed": ("Wspd", 10, 999),
    "wind_direction": ("Wdir", 1, 999),
}


def _read(source: Source, options: ReadOptions) -> Record:
    head, *rows = source.whole().strip().split("\n")
    # pvlib takes the city for one word, and counts on the space that starts each row.
    text = "\n ".join([f"0 city state {re.findall(_PLACE, head)[0]}", *map(str.strip, rows)])
    with parsing(source.path, "TMY2"), clean_copy(text, "year.tm2") as path:
        data, meta = iotools.read_tmy2(path)  # it moves the ends to starts, all in the first row's year
        columns = {ours: data[name].mask(data[name] == mark) / scale for ours, (name, scale, mark) in _FIELDS.items()}
        record = from_pvlib(source, pd.DataFrame(columns).tz_localize(None), meta, "start", pressure="hPa")
    record.zone, record.interval = str(meta["TZ"]), 3600
    return record


TMY2 = Format("TMY2", rf"\A\s*\d{{5}} .{{0,40}} {_PLACE} *\n\s*\d{{20}}", _read)
