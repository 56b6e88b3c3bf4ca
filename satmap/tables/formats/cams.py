"""CAMS radiation and McClear: totals in Wh/m² over periods that each row spells out."""

import io
import re

import pandas as pd
from pvlib import iotools

from ...errors import InputError
from ..options import ReadOptions
from ..record import Record
from ..source import Source
from .format import Format, from_pvlib, parsing


def _read(source: Source, options: ReadOptions) -> Record:
    if re.search(r"Time reference: True solar", source.head[:20_000], re.IGNORECASE):
        raise InputError(f"{source.path}: its times are true solar time; ask CAMS for universal time")
    # A spreadsheet pads the comment lines with separators and may quote them.
    lines = [line.replace('"', "").strip(" ;,\t\n") for line in io.StringIO(source.whole())]
    with parsing(source.path, "CAMS"):
        if not any(line.startswith("# Observation period;") for line in lines):  # pvlib would look for it for ever
            raise ValueError("no header line with semicolons")
        data, meta = iotools.read_cams(io.StringIO("\n".join(filter(None, lines))), integrated=True)
        bounds = data.pop("Observation period").str.split("/", expand=True).apply(pd.to_datetime, utc=True)
        data.index = pd.DatetimeIndex(bounds[0])
        totals = [name for name in data if re.fullmatch(r"(ghi|bhi|dhi|dni)(_clear|_extra)?", name)]
        record = from_pvlib(source, data, meta, "start", **dict.fromkeys(totals, "Wh/m²"))
        record.interval = int((bounds[1] - bounds[0]).iloc[0].total_seconds())
    return record


CAMS = Format("CAMS", r"\A(?s:.{0,500})# Title: CAMS", _read)
