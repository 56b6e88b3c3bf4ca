"""NASA POWER's CSV: a legend with each parameter's unit, then hours, days, or a year of months in each row."""

import re
from dataclasses import replace

from ...errors import InputError
from ..delimited import read_delimited
from ..numbers import is_number
from ..options import ReadOptions
from ..record import Record
from ..source import Source
from .format import PVLIB_UNITS, Format, split_rows

_NAMES = {
    "ALLSKY_SFC_SW_DWN": "ghi",
    "ALLSKY_SFC_SW_DNI": "dni",
    "ALLSKY_SFC_SW_DIFF": "dhi",
    "CLRSKY_SFC_SW_DWN": "ghi_clear",
    "T2M": "temp_air",
    "T2MDEW": "temp_dew",
    "RH2M": "relative_humidity",
    "PS": "pressure",
    "WS10M": "wind_speed",
    "WD10M": "wind_direction",
}
# Irradiance has the unit of the community that it was ordered for, which only the legend tells.
_UNITS = {name: unit for name, unit in PVLIB_UNITS.items() if unit != "W/m²"} | {"pressure": "kPa"}
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


def _read(source: Source, options: ReadOptions) -> Record:
    if header := re.search(r"(?i)^(?=.*\bPARAMETER\b)(?=.*\bJAN\b)(?=.*\bDEC\b)", source.head, re.MULTILINE):
        title, table = source.head[: header.start()], source.whole()[header.start() :]
        source = source.rewritten(title + _a_month_in_each_row(split_rows(table), source))
    elif re.search(r"\bDY\W+HR\b", source.head[:20_000]):  # elsewhere HR is humedad relativa
        options = replace(options, columns={"hour": "HR", **options.columns})
    record = read_delimited(source, options)
    if any(name in record.values and record.values[name].nunique() > 1 for name in ("LAT", "LON")):
        raise InputError(f"{source.path}: it holds a region, and a table holds one site; ask POWER for a single point")
    record.name_columns(_NAMES, _UNITS)
    record.label = record.label or "start"
    if record.site[1] is not None and any(re.search(r"\bin,? LST\b", line) for line in record.title.lines):
        record.zone = str(round(record.site[1] / 15))  # local solar time, by bands of 15°
    return record


def _a_month_in_each_row(rows: list[list[str]], source: Source) -> str:
    header, *rows = [[cell.upper() for cell in row] for row in rows if any(row)]
    if "YEAR" not in header:
        raise InputError(f"{source.path}: a climatology has no years; ask POWER for its monthly or daily series")
    months: dict[tuple[str, int], dict[str, str]] = {}
    for cells in (dict(zip(header, row, strict=False)) for row in rows if row != header):
        for number, name in enumerate(_MONTHS if is_number(cells.get("YEAR", "")) else (), 1):
            month, value = months.setdefault((cells["YEAR"], number), {}), cells.get(name, "")
            if month.setdefault(cells["PARAMETER"], value) != value:
                raise InputError(f"{source.path}: {cells['YEAR']} comes twice; ask POWER for a single point")
    names = list(dict.fromkeys(name for month in months.values() for name in month))
    lines = [[*map(str, date), *(month.get(name, "") for name in names)] for date, month in months.items()]
    return "\n".join(map("\t".join, [["YEAR", "MO", *names], *lines]))


POWER = Format("NASA POWER", r"^\W*BEGIN HEADER-|\bALLSKY_SFC_SW_DWN\b|^\W*YEAR\W+MO\W+DY\W+HR\b", _read)
