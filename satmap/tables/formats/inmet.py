"""Brazil's INMET: hours that end in UTC, with radiation in kJ/m²."""

from ..delimited import read_delimited
from ..options import ReadOptions
from ..record import Record
from ..source import Source
from .format import Format


def _read(source: Source, options: ReadOptions) -> Record:
    record = read_delimited(source, options)
    record.label, record.zone, record.interval, record.day_first = "end", "UTC", 3600, True
    return record


INMET = Format(
    "INMET", r"(?i)^(?=.*\bhora[\W_]+(utc|medi\S+o))(?=.*\bradia\S{2,4}o[\W_]+(global[\W_]+)?kj[\W_]m)", _read
)
