"""Providers' and loggers' formats. Each module says how to know its files, and what they state or imply.

A new one is a module with a `Format`, and a place in `_FORMATS`. A file that none of them knows is a plain table.
"""

import re
import unicodedata
from pathlib import Path

from ..delimited import read_delimited
from ..options import ReadOptions
from ..record import Record
from ..source import Source, open_source
from . import (
    bsrn,
    campbell,
    cams,
    davis,
    epw,
    inmet,
    midc,
    open_meteo,
    own,
    power,
    pvgis,
    pvsyst,
    sam,
    srml,
    surfrad,
    tmy2,
    tmy3,
    uscrn,
)

__all__: list[str] = []

_SIGNATURE_CHARACTERS = 20_000
_FORMATS = (
    pvgis.JSON,
    own.JSON,
    epw.EPW,
    tmy2.TMY2,
    tmy3.SOLARANYWHERE,
    tmy3.TMY3,
    sam.NSRDB,
    sam.SAM,
    pvsyst.WEATHER,
    pvsyst.RESULTS,
    pvgis.CSV,
    power.POWER,
    cams.CAMS,
    open_meteo.OPEN_METEO,
    surfrad.SURFRAD,
    surfrad.SOLRAD,
    bsrn.BSRN,
    uscrn.USCRN,
    srml.SRML,
    midc.MIDC,
    inmet.INMET,
    campbell.TOA5,
    davis.DAVIS,
)


def read_record(path: Path, options: ReadOptions) -> Record:
    """One file, by the first format whose signature it has."""
    if record := own.read_netcdf(path):
        return record
    source = open_source(path, options)
    head = unicodedata.normalize("NFKC", source.head[:_SIGNATURE_CHARACTERS])
    known = next((each for each in _FORMATS if re.search(each.signature, head, re.MULTILINE)), None)
    record = (known.read if known else _plain)(source, options)
    record.format = known.name if known else "CSV" if source.sheet is None else "xlsx"
    record.assumptions.insert(0, record.format + record.storage)
    own.take_simulated_mark(record, head)
    return record


def _plain(source: Source, options: ReadOptions) -> Record:
    record = read_delimited(source, options)
    if record.title.number(r"(?<!irradiance.)(time|clock) (offset|shift)") and not options.shift:
        record.warnings.append(
            f"{source.path.name}: its title states a time offset but not which way, so it is not applied; "
            f"{options.flag('shift')} adds one to every time"
        )
    return record
