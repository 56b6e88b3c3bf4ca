"""NREL's TMY3, and SolarAnywhere, which borrows its first line: number, name, state, zone, latitude, longitude, height.

The names are pvlib's. Its readers are not used: they move a true 29 February onto 1 March, and split quoted names.
"""

import re
import unicodedata
from dataclasses import replace

from pvlib.iotools import solaranywhere, tmy

from ..delimited import read_delimited
from ..numbers import to_number
from ..options import ReadOptions
from ..record import Record
from ..source import Source
from .format import PVLIB_UNITS, Format

_LOCAL_TIME = r"(?i)Observation.?Time.?\(LST\)"


def _read(source: Source, options: ReadOptions) -> Record:
    record = read_delimited(source, options)
    about = [name for name in record.values if re.search(r" (source|uncert\b.*)$", name)]
    record.values = record.values.drop(columns=about)
    record.name_columns(tmy.VARIABLE_MAP | solaranywhere.VARIABLE_MAP, PVLIB_UNITS)
    record.label, record.day_first = record.label or "end", False
    for row in record.title.rows:
        numbers = [number for cell in row[2:] if (number := to_number(cell.replace(",", "."), ".")) is not None]
        if len(numbers) >= 4:
            record.zone, record.site = f"{numbers[0]:g}", (numbers[1], numbers[2], numbers[3])
    return record


def _solaranywhere(source: Source, options: ReadOptions) -> Record:
    """Its other column of times is in UTC."""
    header = re.findall(_LOCAL_TIME, unicodedata.normalize("NFKC", source.head))[0]
    return _read(source, replace(options, columns={"time": header, **options.columns}))


TMY3 = Format("TMY3", r"(?i)^\W*Date \(MM/DD/YYYY\)\W+Time \(HH:MM\)", _read)
SOLARANYWHERE = Format("SolarAnywhere", _LOCAL_TIME, _solaranywhere)
