"""Open-Meteo's CSV: one offset holds all year, means label their ends, and direct radiation is on the horizontal."""

import re

from ..delimited import read_delimited
from ..options import ReadOptions
from ..record import Record
from ..source import Source
from .format import Format


def _read(source: Source, options: ReadOptions) -> Record:
    record = read_delimited(source, options)
    if (offset := record.title.number("utc offset seconds")) is not None:
        record.zone = f"{offset / 3600:g}"
    light = [name for name in record.values if re.search("radiation|irradiance", name)]
    means = [name for name in light if "instant" not in name]
    record.label = "instant" if light and not means else "end"
    for name in light:
        if name.startswith("direct_radiation") or (means and name not in means):
            record.meanings[name] = ""
    return record


OPEN_METEO = Format("Open-Meteo", r"\butc_offset_seconds\b", _read)
