"""Tables of stations, with a column for each month or a row for each month or day, as one list of observations."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError
from ..tables import ReadOptions
from ..tables.cells import read_cells
from ..tables.stamps import parse_stamps
from ..tables.units import find_unit, unit_names
from ..tables.vocabulary import recognise, split_unit, words
from ..times import DAY

QUANTITIES = ("irradiation", "sunshine")
COLUMNS = {
    "station": r"(station|site|estacion|estacao)( name| id)?|name|nombre|nome|id|location|city",
    "lat": r"lat|latitude?",
    "lon": r"lon|long|lng|longitude?",
    "a": r"a",
    "b": r"b",
    "year": r"year|ano|anio",
    "month": r"month|mes",
    "day": r"day|dia",
    "date": r"date|time|fecha|data",
    "sunshine": r"n|(sun ?shine|sun|heliofania|insolacao|horas de sol)( duration)?( h| hrs?| hours| horas)?( day)?",
    "irradiation": r"h",
}

_MONTH_NAMES = (
    "jan january ene enero janeiro|feb february febrero fev fevereiro|mar march marzo marco|apr april abr abril|"
    "may mayo mai maio|jun june junio junho|jul july julio julho|aug august ago agosto|"
    "sep sept september set septiembre setiembre setembro|oct october octubre out outubro|"
    "nov november noviembre novembro|dec december dic diciembre dez dezembro"
)
_MONTHS = {
    name: number
    for number, names in enumerate(_MONTH_NAMES.split("|"), 1)
    for name in (*names.split(), f"{number}", f"{number:02}")
}
SHAPES = "A table has station, lat and lon, then jan to dec, or month or date with sunshine and/or irradiation"


def read_observations(paths: Sequence[Path], options: ReadOptions, values: str) -> tuple[pd.DataFrame, list[str]]:
    """A row for each value in the files, and what was assumed. A table of places or coefficients gives NaN values.

    The columns are ``station``, ``lat``, ``lon``, ``a``, ``b``, ``year`` and ``day`` (0 where not given), ``month``,
    ``quantity``, ``value`` [h or kWh/m²] and ``origin``, which names the line. `values` is the quantity under headers
    that name only a month.
    """
    if set(options.units) - {"*", "ghi", "irradiation"}:
        raise InputError("--unit applies to irradiation alone; sunshine is in hours")
    tables = {path: read_cells(path, options) for path in paths}
    for name, header in options.columns.items():
        if not any(header.lower() in _by_header_or_number(cells) for cells in tables.values()):
            headers = dict.fromkeys(header for cells in tables.values() for header in cells)
            raise InputError(f"--column {name}={header}: the headers are {', '.join(headers)}")
    parts, assumed = zip(*(_observations(cells, path, options, values) for path, cells in tables.items()), strict=True)
    rows = pd.concat(parts, ignore_index=True)
    # One list writes PAYSANDU and another Paysandú.
    spellings = {name: _plain(name) for name in rows.station.unique()}
    rows["station"] = rows.station.groupby(rows.station.map(spellings)).transform("first")
    return rows, [line for lines in assumed for line in lines]


def _plain(name: str) -> str:
    return re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name)).casefold()


def _observations(cells: pd.DataFrame, path: Path, options: ReadOptions, values: str) -> tuple[pd.DataFrame, list[str]]:
    named = _named_columns(cells, options, path)
    monthly = {h: found for h in cells if h not in named.values() and (found := _month_column(h, values))}
    if len(set(monthly.values())) < len(monthly):
        raise InputError(f"{path}: two of the columns {', '.join(monthly)} are the same month")
    if monthly:
        series = [(header, quantity, month) for header, (quantity, month) in monthly.items()]
    else:
        series = [(named[quantity], quantity, 0) for quantity in QUANTITIES if quantity in named]
    placed = bool({"lat", "lon"} & named.keys()) or "station" not in named
    absent = [name for name in ("lat", "lon") if placed and name not in named]
    # With no values, a table that names each station once is a list of their places or coefficients.
    listing = not (series or absent) and {"lat", "a"} & named.keys() and not cells[_identity(named)].duplicated().any()
    absent += [] if series or listing else ["sunshine"]
    absent += [] if monthly or listing or {"month", "date"} & named.keys() else ["month"]
    if absent:
        raise InputError(
            f"{path}: no column for {', '.join(absent)} among {', '.join(cells)}. {SHAPES}; "
            f"name other headers as --column {absent[0]}=HEADER"
        )
    if listing:
        named = {name: header for name, header in named.items() if name not in ("year", "day")}
    rows = pd.DataFrame({"origin": [f"{path}, line {line}" for line in cells.index]}, cells.index)
    for name in "lat", "lon", "a", "b", "year", "day":
        rows[name] = _numbers(cells, named[name], path) if name in named else np.nan
    rows["station"] = _station_names(cells, named, rows)
    if listing:
        unread = ", ".join(header for header in cells if header not in named.values())
        note = f"{path.name}: a list of stations, with no sunshine or irradiation" + f" (not read: {unread})" * bool(
            unread
        )
        return rows.assign(year=0, month=0, day=0, quantity=values, value=np.nan), [note]
    if monthly:  # here a column called "year" may be the yearly mean
        rows = rows.assign(year=rows.year.where((rows.year > 1800) & (rows.year % 1 == 0) & (rows.year < 2200)), day=0)
    else:
        rows = rows.assign(**_dates(cells, named, options, path))
    rows = rows.fillna({"year": 0, "day": 0})

    parts, assumed = [], []
    for header, quantity, month in series:
        factor, unit = _conversion(header, quantity, options, path)
        part = rows.assign(quantity=quantity, value=_numbers(cells, header, path) * factor)
        parts.append(part.assign(month=month) if month else part)
        assumed.append(f"{path.name}: {'the monthly columns are' if month else f'{header!r} is'} {quantity} in {unit}")
    return pd.concat(parts, ignore_index=True), list(dict.fromkeys(assumed))


def _named_columns(cells: pd.DataFrame, options: ReadOptions, path: Path) -> dict[str, str]:
    """Our name to the file's header."""
    named, by_any = {}, _by_header_or_number(cells)
    for name, header in options.columns.items():
        name = {"ghi": "irradiation", "time": "date"}.get(name, name)
        if name not in COLUMNS:
            raise InputError(f"--column: {name!r} is not one of {', '.join(COLUMNS)}")
        if header.lower() in by_any:
            named[name] = by_any[header.lower()]
    for name in [name for name in COLUMNS if name not in named]:
        found = [h for h in cells if h not in named.values() and _meaning(h) == name and not _month_column(h, "")]
        if len(found) > 1 and name != "station":
            raise InputError(f"{path}: {' and '.join(found)} could each be {name}; choose with --column {name}=HEADER")
        if found:
            named[name] = found[0]
    return named


def _by_header_or_number(cells: pd.DataFrame) -> dict[str, str]:
    return {str(number): header for number, header in enumerate(cells, 1)} | {h.lower(): h for h in cells}


def _identity(named: dict[str, str]) -> list[str]:
    """The headers that tell one station from another."""
    return [named[name] for name in ("station", "lat", "lon") if name in named]


def _bare(header: str) -> str:
    return words(re.sub(r"[(\[].*[)\]]|#\d+$", "", split_unit(header)[0]))


def _meaning(header: str) -> str | None:
    text = _bare(header)
    if name := next((name for name, pattern in COLUMNS.items() if re.fullmatch(pattern, text)), None):
        return name
    return "irradiation" if (recognise(text) or [""])[0] == "ghi" else None


def _month_column(header: str, default: str) -> tuple[str, int] | None:
    """The quantity and month of a header such as ``Jan``, ``7``, ``m07``, ``H7`` or ``sunshine_jul``."""
    parts = re.findall(r"[a-z]+|\d+", _bare(header))
    for month, others in ((parts[-1], parts[:-1]), (parts[0], parts[1:])) if parts else ():
        rest = " ".join(others)
        if month in _MONTHS and rest in ("", "m", "month", "mes"):
            return default, _MONTHS[month]
        if month in _MONTHS and (quantity := _meaning(rest)) in QUANTITIES:
            return str(quantity), _MONTHS[month]
    return None


def _numbers(cells: pd.DataFrame, header: str, path: Path) -> pd.Series:
    column = cells[header]
    if column.dtype.kind != "f" and column.notna().any():
        line = column.first_valid_index()
        raise InputError(f"{path}, line {line}: {column[line]!r} under {header!r} is not a number")
    return column.astype(float)


def _station_names(cells: pd.DataFrame, named: dict[str, str], rows: pd.DataFrame) -> pd.Series:
    """A station with no name is known by its place."""
    places = rows.lat.map("{:g}".format) + " " + rows.lon.map("{:g}".format)
    if "station" not in named:
        return places
    return cells[named["station"]].map(_text, na_action="ignore").astype(object).fillna(places)


def _text(cell: str | float) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def _dates(cells: pd.DataFrame, named: dict[str, str], options: ReadOptions, path: Path) -> dict[str, pd.Series]:
    """``month``, and from a column of dates also ``year`` and ``day``."""
    header = named.get("date") or named["month"]
    column = cells[header].map(_text, na_action="ignore").astype(object)
    months = column.map({text: _MONTHS.get(words(text), np.nan) for text in column.dropna().unique()}).astype(float)
    if column.isna().any():
        raise InputError(f"{path}, line {column.isna().idxmax()}: no {header}; remove rows of totals and remarks")
    if months.notna().any():
        if months.isna().any():
            line = months.isna().idxmax()
            raise InputError(f"{path}, line {line}: {column[line]!r} is not a month; write 1 to 12 or jan to dec")
        return {"month": months}
    stamps = parse_stamps(column)
    orders = {None: (stamps.day_first, stamps.month_first), True: (stamps.day_first,), False: (stamps.month_first,)}
    readings = [seconds for seconds in orders[options.day_first] if np.isfinite(seconds).all()]
    if not readings:
        line = column.index[np.isnan(min(orders[options.day_first], key=lambda s: np.isnan(s).sum())).argmax()]
        raise InputError(f"{path}, line {line}: {column[line]!r} is not a date; write 2015-02 or 2015-02-28")
    if not np.array_equal(readings[0], readings[-1]):
        raise InputError(f"{path}: the dates could have the day or the month first; give --day-first or --month-first")
    dates = pd.Series(pd.to_datetime(readings[0], unit="s"), column.index).dt
    whole_months = not pd.Series(readings[0] // DAY).drop_duplicates().sort_values().diff().lt(15).any()
    return {"year": dates.year, "month": dates.month, "day": dates.day * (not whole_months)}


def _conversion(header: str, quantity: str, options: ReadOptions, path: Path) -> tuple[float, str]:
    """The factor to hours or kWh/m², and the file's unit."""
    written = split_unit(header)[1]
    if quantity == "sunshine":
        if written == "%":
            raise InputError(f"{path}: {header!r} is a percentage; give sunshine in hours")
        return 1.0, "hours"
    text = next(iter(options.units.values()), written or "kWh/m2")
    if not (unit := find_unit(text, "irradiance")):
        raise InputError(f"{path}: {text!r} is not a unit of irradiation; give --unit {unit_names('irradiance')}")
    return float(unit.convert(np.ones(1), DAY)[0]) * 24 / 1000, unit.text
