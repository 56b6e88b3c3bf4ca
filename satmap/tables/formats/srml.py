"""The University of Oregon's SRML: columns headed by element numbers, each followed by its flag; Pacific time."""

import io

from pvlib import iotools

from ..options import ReadOptions
from ..record import Record
from ..source import Source
from .format import PVLIB_UNITS, Format, from_pvlib, parsing, split_rows


def _read(source: Source, options: ReadOptions) -> Record:
    rows = [row for row in split_rows(source.whole()) if any(row)]
    text = "\n".join("\t".join(row).rstrip().replace(",", ".") for row in rows)
    with parsing(source.path, "SRML"):
        data = iotools.read_srml(io.StringIO(text))  # it moves the ends to starts, and drops what is flagged as bad
        record = from_pvlib(source, data.iloc[:, ::2].tz_localize(None), {}, "start")
    record.zone = "UTC-8"
    for name, unit in PVLIB_UNITS.items():
        sensors = [sensor for sensor in record.values if sensor.rpartition("_")[0] == name]
        record.units |= dict.fromkeys(sensors, unit)
        record.meanings |= dict.fromkeys([sensor for sensor in sensors if record.values[sensor].count()][:1], name)
    return record


SRML = Format("SRML", r'\A\W*\d{4,5}\W+(19|20)\d\d(\W+\d{4}\W+0)+[ \t,;"]*$', _read)
