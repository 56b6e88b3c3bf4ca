"""EnergyPlus weather: the site and its standard time on the first line, and hours 1 to 24 that label ends.

References
----------
EnergyPlus, Auxiliary Programs, "EnergyPlus Weather File (EPW) Data Dictionary".
"""

import io

import pandas as pd
from pvlib import iotools

from ...times import HOUR
from ..numbers import decimal_mark, to_number
from ..options import ReadOptions
from ..record import Record
from ..source import Source
from ..stamps import NOMINAL_YEAR, full_year
from .format import Format, from_pvlib, parsing, split_rows
from .pvgis import correct_epw

_WIDTH, _UP_TO_THE_WIND = 35, 22
_NAMES = {"atmospheric_pressure": "pressure", "liquid_precipitation_depth": "precipitation"}
_MISSING_FROM = {"ghi": 9999, "dni": 9999, "dhi": 9999, "temp_air": 99.9, "temp_dew": 99.9, "relative_humidity": 999}
_MISSING_FROM |= {"pressure": 999_999, "wind_speed": 999, "wind_direction": 999, "albedo": 999, "precipitation": 999}


def _read(source: Source, options: ReadOptions) -> Record:
    with parsing(source.path, "EPW"):
        rows = [row for row in split_rows(source.whole()) if any(row)]
        data, meta = iotools.read_epw(io.StringIO(_as_specified(rows)))  # it moves the ends of hours to their starts
        interval = HOUR // int(next(row for row in rows if row[0].upper() == "DATA PERIODS")[2])
        if interval < HOUR:
            data.index += pd.to_timedelta(data["minute"].replace(0, 60).to_numpy() * 60 - interval, unit="s")
        data = data.rename(columns=_NAMES)[list(_MISSING_FROM)].astype(float)
        data = data.where(data < pd.Series(_MISSING_FROM)).dropna(axis=1, how="all")
        record = from_pvlib(source, data.tz_localize(None), meta, "start")
    record.zone, record.interval = f"{meta['TZ']:g}", interval
    correct_epw(record, " ".join(" ".join(row) for row in rows[:8]), options)
    return record


def _as_specified(rows: list[list[str]]) -> str:
    """The text that pvlib expects, from one with commas in a name, short rows or years, or a spreadsheet's marks."""
    cells = {cell for row in rows for cell in row}
    decimal = decimal_mark(cells) or "."
    plain = {cell: f"{number:.10g}" for cell in cells if (number := to_number(cell, decimal)) is not None}
    location = next(row for row in rows if row[0].upper() == "LOCATION")
    hours = [[plain.get(cell, cell.replace(",", " ")) for cell in row] for row in rows if row[0] in plain]
    if short := next((row for row in hours if len(row) < _UP_TO_THE_WIND), None):
        raise ValueError(f"the row {','.join(short[:4])} is cut short")
    years = {year: str(int(full_year(int(year) or NOMINAL_YEAR))) for year in {row[0] for row in hours}}
    table = [["LOCATION", *"-----", *[plain[cell] for cell in location if cell in plain][-4:]], *[["-"] * _WIDTH] * 7]
    table += [[years[row[0]], *row[1:], *[""] * _WIDTH][:_WIDTH] for row in hours]
    return "\n".join(map(",".join, table))


EPW = Format("EPW", r"(?i)^\W*LOCATION\W(.*\n){1,20}\W*DATA PERIODS\W", _read)
