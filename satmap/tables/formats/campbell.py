"""Campbell Scientific's TOA5: a logger writes each row when its interval ends."""

from ..delimited import read_delimited
from ..options import ReadOptions
from ..record import Record
from ..source import Source
from .format import Format


def _read(source: Source, options: ReadOptions) -> Record:
    record = read_delimited(source, options)
    record.label = "end"
    record.has_clock = True  # a day ends at the next date's 00:00, which a spreadsheet leaves out
    return record


TOA5 = Format("Campbell TOA5", r"^\W*((?i:TOA5)|TS\W+RN)\b", _read)
