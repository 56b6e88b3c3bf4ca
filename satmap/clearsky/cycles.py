"""Atmospheres that repeat every year: the Pampa's published cycles, and the user's own months or constants."""

import calendar
from pathlib import Path

import numpy as np
import pandas as pd

from ..arrays import BoolArray, FloatArray
from ..errors import InputError
from ..grid import Box
from .esra import LAGUARDA_SCALE
from .quantities import QUANTITIES, check_range, split_header, unit_factor

Cycles = dict[str, FloatArray]
"""Twelve mid-month values of each quantity, January first."""

PAMPA_BOX: Box = (-64.0, -39.0, -49.0, -27.0)
"""How far the cycles are let stand from the stations they were fitted at, in and round Uruguay."""

# Laguarda (2021), table E.2, on the thesis's scale: north of the Río Negro, and south of it.
_PAMPA = np.array(
    [
        [3.13, 3.13, 2.98, 2.78, 2.71, 2.55, 2.60, 2.65, 2.85, 2.87, 2.97, 3.00],
        [3.04, 2.96, 2.84, 2.66, 2.57, 2.43, 2.45, 2.56, 2.72, 2.73, 2.91, 2.96],
    ]
).T
# Longitude and latitude along the river, to about 20 km; the line runs on due west and east from its ends.
_RIO_NEGRO = (-58.4, -57.45, -56.5, -55.8, -54.8, -54.4), (-33.4, -33.05, -32.8, -32.65, -32.25, -31.75)

_MAX_BYTES = 50_000
_TIME_WORDS = "time|date|year|day|hour$|fecha|hora|dia|period"
_MONTH_HEADERS = ("month", "mes", "mês")
_OTHER_HEADERS = (*_MONTH_HEADERS, "clear_hours_ghi", "clear_hours_dni", "climatology")
"""Those of ``satmap turbidity``. Any other column of numbers may be a misspelt quantity, which would be passed over."""
_MONTH_NAMES = (
    "jan feb mar apr may jun jul aug sep oct nov dec",
    "ene feb mar abr may jun jul ago sep oct nov dic",
    "jan fev mar abr mai jun jul ago set out nov dez",
)
_MONTHS = {name: number for names in _MONTH_NAMES for number, name in enumerate(names.split(), 1)}


def pampa_cycles() -> Cycles:
    """Shaped (12, 2): north and south. KIP's turbidity is by table 4.15."""
    return {"linke_turbidity": _PAMPA / LAGUARDA_SCALE, "linke_turbidity_kip": 0.71 * _PAMPA + 0.49}


def in_pampa(bbox: Box) -> bool:
    west, south, east, north = PAMPA_BOX
    return (bbox[0] - west) % 360 + bbox[2] - bbox[0] <= east - west and south <= bbox[1] and bbox[3] <= north


def south_of_rio_negro(lat: FloatArray, lon: FloatArray) -> BoolArray:
    return lat < np.interp((lon + 180) % 360 - 180, *_RIO_NEGRO)


def parse_constants(text: str) -> Cycles:
    """Read ``aod550=0.1,precipitable_water=2``."""
    cycles = {}
    for item in text.split(","):
        name, _, number = (part.strip() for part in item.partition("="))
        try:
            value = float(number)
        except ValueError:
            value = np.nan
        if name not in QUANTITIES or name in cycles or not np.isfinite(value):
            raise InputError(
                f"--atmosphere: {item!r} is not NAME=NUMBER, with a decimal point and each name once; "
                f"the names are {', '.join(QUANTITIES)}"
            )
        cycles[name] = np.full(12, value)
        check_range(name, cycles[name], "--atmosphere")
    return cycles


def read_cycles(path: Path) -> Cycles | None:
    """A row for each month, or one row for the year; NaN for a month left out. None for a table with times."""
    from ..tables.cells import read_cells

    if path.stat().st_size > _MAX_BYTES:
        return None
    table = read_cells(path)
    headers = {split_header(header)[0]: header for header in table}
    table = table[list(headers.values())].set_axis(list(headers), axis=1)
    if table.columns.str.match(_TIME_WORDS).any() or table.iloc[:, 0].astype(str).str.match(r"\d{4}-").any():
        return None
    names = [name for name in QUANTITIES if name in table and table[name].notna().any()]
    if not names:
        raise InputError(f"{path} has values under none of the headers {', '.join(QUANTITIES)}")
    unknown = [name for name in table if table[name].dtype.kind == "f" and name not in (*QUANTITIES, *_OTHER_HEADERS)]
    if unknown:
        raise InputError(f"{path}: {headers[unknown[0]]!r} is none of {', '.join(QUANTITIES)}; rename or delete it")
    months = _months(table, path)
    cycles = {}
    for name in names:
        if table[name].dtype.kind != "f":
            raise InputError(f"{path}: {name} holds words; write numbers, and leave an unknown month empty")
        cycles[name] = np.full(12, np.nan)
        cycles[name][months - 1] = table[name].to_numpy() * unit_factor(name, headers[name], 1.0, path)
        check_range(name, cycles[name], path)
    return cycles


def for_months(cycles: Cycles, months: list[int], source: object) -> Cycles:
    """Refuse cycles that lack one of `months` (0 is January), and bridge other gaps, which the days lean towards."""
    bridged: Cycles = {}
    for name, values in cycles.items():
        if lacking := [month for month in months if np.isnan(values[month])]:
            advice = "write one in" + ", or run satmap turbidity with --fill" * name.startswith("linke")
            raise InputError(f"{source} has no {name} for {calendar.month_name[lacking[0] + 1]}; {advice}")
        known = np.flatnonzero(np.isfinite(values))
        bridged[name] = np.interp(np.arange(12), known, values[known], period=12)[:, None]
    return bridged


def _months(table: pd.DataFrame, path: Path) -> np.ndarray:
    header = next((name for name in _MONTH_HEADERS if name in table), None)
    if header is None:
        if len(table) > 1:
            raise InputError(f"{path} has {len(table)} rows, and neither a month column (1 to 12) nor a time column")
        return np.arange(1, 13)
    months = table[header].map(lambda cell: _MONTHS.get(cell.lower()[:3]) if isinstance(cell, str) else cell)
    if (wrong := ~months.isin(range(1, 13)) | months.duplicated()).any():
        raise InputError(f"{path}, line {wrong.idxmax()}: the months are 1 to 12, each once")
    return months.to_numpy(int)
