"""From a file's headers and units to ours."""

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import InputError
from .options import ReadOptions
from .record import Record
from .time_columns import ROLES, find_column
from .units import Unit, find_unit, our_unit, unit_names
from .vocabulary import IMAGERY, IRRADIANCES, QUANTITIES, dimension_of, recognise, split_unit, unit_within

IMPOSSIBLE_WATTS = (-40, 2200)
"""Beyond these lies no sky, and no sensor's offset."""

_SAMPLE_ROWS = 100_000
_WEATHER = QUANTITIES.keys() - {*IRRADIANCES, *IMAGERY}
_PLAUSIBLE_MEDIANS = {"temp_air": (-60, 45), "temp_dew": (-70, 35), "relative_humidity": (1.01, 101)}
_PLAUSIBLE_MEDIANS |= {"pressure": (45_000, 110_000), "wind_speed": (0, 25)}


def named_values(record: Record, seconds: FloatArray | None, options: ReadOptions) -> dict[str, FloatArray]:
    """The record's columns under our names and in our units. `seconds` is what each row spans; None for instants."""
    names = _choose_columns(record, options)
    columns = {}
    for header, name in names.items():
        values = record.values[header].to_numpy()
        _account_for_words(record, header, name, options)
        if unit := _unit(record, header, name, options):
            if unit.total and seconds is None:
                raise InputError(
                    f"{record.path}: {header!r} is a total in {unit.text}, which an instant cannot have; "
                    f"give {options.flag('label')} start, middle or end"
                )
            for mark in record.no_data if dimension_of(name) == "irradiance" else ():
                if (marked := values == mark).any():
                    values = np.where(marked, np.nan, values)
                    record.assumptions.append(f"{mark:g} marks missing irradiance, as the title says")
            _check_thousands(record, header, values)
            columns[name] = unit.convert(values, 1.0 if seconds is None else seconds)
            if dimension_of(name) == "irradiance":
                _check_marks(record, header, values, columns[name], options)
        elif not np.isnan(values).all():
            columns[header if name in QUANTITIES and header != name else name] = values
    for name in options.units.keys() - {"*"}:
        if name.lower() not in map(str.lower, names.values()):
            record.warnings.append(f"{options.flag('unit')} {name}=... is not used: no column is {name}")
    return columns


def suspicious_magnitudes(data: pd.DataFrame, hours: float, options: ReadOptions) -> list[str]:
    """Lines about values that are unlikely in the unit they were read in. `hours` is what a row spans."""
    found = []
    for name in data.columns.intersection([*IRRADIANCES, "reflectance_factor", *_PLAUSIBLE_MEDIANS]):
        values = data[name].dropna()
        if values.empty:
            continue
        if name in _PLAUSIBLE_MEDIANS:
            verb, typical, (low, high) = "is typically", values.median(), _PLAUSIBLE_MEDIANS[name]
        elif name == "reflectance_factor":
            verb, typical, low, high = "reaches", values.quantile(0.99), 1.5 * (len(values) > 20), 150
        else:
            # A few hours may all be dark, and a few days may have no beam.
            enough = len(values) * hours >= (240 if name == "dni" else 24)
            verb, typical, low, high = "reaches", values.quantile(0.99), 45 * enough, 1600 if hours < 24 else 600
        if typical > 0 and not low <= typical <= high:
            unit = our_unit(QUANTITIES[name].dimension).text
            found.append(
                f"{name} {verb} {typical:.4g} {unit}, which is unlikely: if the unit is wrong, "
                f"give the right one with {options.flag('unit')} {name}=UNIT"
            )
    if set(IRRADIANCES) <= set(data) and _beam_is_horizontal(data.iloc[:_SAMPLE_ROWS], hours):
        found.append(
            "dni and dhi add up to ghi at all hours, so dni is the beam on the horizontal and not DNI; name the right "
            f"column with {options.flag('column')} dni=HEADER, or set this one aside with {options.flag('column')} "
            "bhi=HEADER"
        )
    return found


def _beam_is_horizontal(data: pd.DataFrame, hours: float) -> bool:
    sunny = data[data["dni"] > 50]
    excess = ((sunny["dni"] + sunny["dhi"] - sunny["ghi"]) / sunny["dni"]).abs().dropna()
    return bool(len(excess) * hours >= 8 and excess.quantile(0.8) < 0.03)


def _choose_columns(record: Record, options: ReadOptions) -> dict[str, str]:
    """The name that each header takes; its own, if it is no quantity that we know."""
    chosen: dict[str, str] = {}
    for name, wanted in options.columns.items():
        if name not in ROLES:
            header = find_column(wanted, record.headers, record.path, options)
            if header not in record.values or header in chosen:
                raise InputError(f"{options.flag('column')} {name}={wanted}: that column is already in use")
            chosen[header] = name
    candidates: dict[str, list[tuple[str, int]]] = {}
    for header in record.values:
        meaning = record.meanings.get(header, split_unit(header.split(" #")[0])[0])
        if header not in chosen and (found := recognise(meaning)):
            candidates.setdefault(found[0], []).append((header, found[1]))
    for name, rivals in candidates.items():
        if name in chosen.values():
            continue
        headers = [header for header, rank in rivals if rank == min(rank for _, rank in rivals)]
        headers = [header for header in headers if record.values[header].notna().any()] or headers[:1]
        if len(headers) > 1:
            advice = f"choose with {options.flag('column')} {name}=HEADER"
            if dimension_of(name) == "irradiance" or name in IMAGERY:
                record.warnings.append(f"{name} could be any of {', '.join(map(repr, headers))}: {advice}")
                continue
            record.assumptions.append(f"{name} is the first of {len(headers)} columns that could be; {advice}")
        chosen[headers[0]] = name
    ours = {*chosen.values(), *candidates, *(header for header in record.meanings if dimension_of(header))}
    others = {header: f"{header} (unused)" if header in ours else header for header in record.values}
    return {header: chosen.get(header, others[header]) for header in record.values}


def _unit(record: Record, header: str, name: str, options: ReadOptions) -> Unit | None:
    """None for a column that is left as it is."""
    dimension = dimension_of(name)
    named = {key.lower(): unit for key, unit in options.units.items()}
    given = named.get(name.lower()) or (named.get("*") if dimension == "irradiance" else None)
    if dimension is None and (given or name in options.columns):
        dimension = "irradiance" if given or find_unit(split_unit(header)[1], "irradiance") else None
    if dimension is None:
        return None
    stated = given or split_unit(header)[1] or record.units.get(header, "")
    if not stated and dimension == "irradiance":
        stated = unit_within(header) or ""
        if not stated and record.title_unit and find_unit(record.title_unit) != our_unit(dimension):
            record.warnings.append(
                f"{record.path.name}: it mentions {record.title_unit}, but columns that state no unit are read "
                f"as W/m²; {options.flag('unit')} changes that"
            )
    unit = find_unit(stated, dimension) if stated.strip("-") else our_unit(dimension)
    if unit is None:
        problem = (
            f"{header!r} is in {stated!r}, which is no known unit of {name}; "
            f"give {options.flag('unit')} {name}=UNIT, one of {unit_names(dimension)}"
        )
        if given or name in options.columns or name == header or name in ("ghi", "reflectance_factor"):
            raise InputError(f"{record.path}: {problem}")
        record.warnings.append(problem)
        return None
    origin = "" if header == name else f" {header!r},"
    doubt = "" if stated else f" (not stated: {options.flag('unit')} changes it)"
    if name in QUANTITIES or unit != our_unit(dimension):
        record.assumptions.append(f"{name} is{origin} in {unit.text}{doubt}")
    return unit


def _check_thousands(record: Record, header: str, values: FloatArray) -> None:
    """Report 1.352 in a column whose other values have one decimal at most and stop short of a thousand."""
    first = values[:_SAMPLE_ROWS]
    fine = first[np.abs(first * 10 - np.round(first * 10)) > 1e-6]
    thousands = (np.abs(fine) >= 1) & (np.abs(fine) < 10) & (np.abs(fine * 1000 - np.round(fine * 1000)) < 1e-6)
    if fine.size and thousands.all() and 500 < np.nanmax(first) < 1000:
        record.warnings.append(
            f"{record.path.name}: {fine[0]:.3f} under {header!r} is read as it stands, but may be {fine[0] * 1000:.0f} "
            "with a thousands mark; if so, save the file without those"
        )


def _check_marks(record: Record, header: str, values: FloatArray, watts: FloatArray, options: ReadOptions) -> None:
    """Report a number such as -99 or 9999 that makes up most of a column's impossible values."""
    impossible = pd.Series(values[(watts < IMPOSSIBLE_WATTS[0]) | (watts > IMPOSSIBLE_WATTS[1])]).value_counts()
    if len(impossible) and impossible.sum() / 2 < impossible.iloc[0] < np.isfinite(values).sum():
        mark = f"{impossible.index[0]:.10g}"
        record.warnings.append(
            f"{record.path.name}: {impossible.iloc[0]:,} cell(s) of {header!r} hold {mark}, which no sky gives; "
            f"if it marks a missing value, give {options.flag('missing')}={mark}"
        )


def _account_for_words(record: Record, header: str, name: str, options: ReadOptions) -> None:
    if header not in record.unreadable:
        return
    count, line, cell = record.unreadable[header]
    numbers = record.values[header].notna().sum()
    known = name in QUANTITIES or name in options.columns or name in options.units
    needed = name in options.columns or name not in _WEATHER  # a wind direction such as SW spoils nothing else
    # A cell with a digit may be a value written in a way we do not know, and dropping those could bias the rest.
    if known and ((needed and not numbers) or (any(map(str.isdigit, cell)) and count > max(1, numbers / 100))):
        raise InputError(
            f"{record.path}, line {line}: {cell!r} under {header!r} is not a number, nor are {count - 1} more; "
            f"if it marks a missing value, give it to {options.flag('missing')}"
        )
    if known or numbers > count:
        record.warnings.append(
            f"{record.path.name}: {count} cell(s) of {header!r} are not numbers and count as missing, "
            f"first {cell!r} on line {line}"
        )
