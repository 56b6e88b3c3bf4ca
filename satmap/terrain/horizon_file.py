"""Read a horizon: elevations at equal steps as PVGIS takes them, azimuths and elevations, or PVGIS's own output."""

import json
import re
import unicodedata
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

import numpy as np

from ..arrays import FloatArray
from ..errors import InputError
from ..tables import ReadOptions
from ..tables.source import check_size, open_source
from .horizon import MAX_POINTS, Horizon

_MAX_BYTES = 1_000_000
_WIDEST_GAP = 90.0
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_STARTS_A_ROW = re.compile(rf"({_NUMBER.pattern}|[+-]?nan|[+-]?inf|n/?a|null)([\s,;|]|$)", re.IGNORECASE)
_SPOILT_NUMBER = re.compile(r'""|[-?]+|#[A-Z/0]+[!?]?|([a-z.]+ |[~<>] ?)[\d.,]+', re.IGNORECASE)
_AZIMUTH = re.compile(r"(horizon.)?(az|ac[ií]mut|bearing|direc)|a$")
_ELEVATION = re.compile(r"(horizon.)?(elev|h_hor|height|alt|angle)|horizon$")
_FORMS = "give one elevation a line, at equal steps clockwise from north, or two columns headed azimuth,elevation"


def read_horizon(path: Path) -> Horizon:
    """The horizon in a text file or a workbook."""
    check_size([path])
    with open_source(path, ReadOptions(prefix="terrain")).open() as stream:
        text = stream.read(_MAX_BYTES + 1)
    if len(text) > _MAX_BYTES:
        raise InputError(f"{path} is too long for a horizon, which has at most {MAX_POINTS:,} points")
    header, rows = _from_json(text, path) if text.lstrip().startswith("{") else _from_lines(text, path)
    columns = [
        next((number for number, name in enumerate(header) if pattern.match(name)), None)
        for pattern in (_AZIMUTH, _ELEVATION)
    ]
    if rows.shape[1] == 1 or (len(rows) == 1 and None in columns):
        steps = f"{path.name} is read as {rows.size} elevations, {360 / rows.size:.4g} degrees apart from north."
        horizon = replace(Horizon.from_elevations(rows.ravel(), path.name), notes=(steps,))
    elif None not in columns and len(header) == rows.shape[1]:
        from_south = header[columns[0] or 0] == "a" and "h_hor" in header
        horizon = _of_points(rows[:, columns[0]] + 180 * from_south, rows[:, columns[1]], path)
    elif rows.shape[1] == 2:
        horizon = _of_points(rows[:, 0], rows[:, 1], path)
    else:
        raise InputError(f"{path}: cannot tell which of its {rows.shape[1]} columns hold the horizon; {_FORMS}")
    if len(horizon.elevation) < 2:
        raise InputError(f"{path} holds a single number; {_FORMS}")
    made_up = ("SIMULATED: the horizon is made up, and describes no real terrain.",) * ("SIMULATED" in text)
    return replace(horizon, notes=horizon.notes + made_up)


def _from_json(text: str, path: Path) -> tuple[list[str], FloatArray]:
    """PVGIS's ``printhorizon``, or our own."""
    try:
        document = json.loads(text)
        if "outputs" in document:
            points = [[point["A"], point["H_hor"]] for point in document["outputs"]["horizon_profile"]]
            return ["a", "h_hor"], np.array(points, float).reshape(-1, 2)
        table = document.get("data", document)
        return ["azimuth", "elevation"], np.array([table["azimuth"], table["elevation"]], float).reshape(2, -1).T
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path}: this JSON is not a horizon from PVGIS or from satmap; {_FORMS}") from None


def _from_lines(text: str, path: Path) -> tuple[list[str], FloatArray]:
    """The last line of words before the numbers, and the numbers. Words may follow them, but not break them."""
    written = unicodedata.normalize("NFKC", text.replace("º", "")).replace("−", "-").splitlines()
    lines = [re.sub("[\"'°\x1a\ufeff]", "", line.partition("#")[0]).strip().strip(",;") for line in written]
    numeric = [number for number, line in enumerate(lines) if _STARTS_A_ROW.match(line)]
    if not numeric:
        raise InputError(f"{path} is neither a GeoTIFF nor a horizon; {_FORMS}")
    title = next((line for line in reversed(lines[: numeric[0]]) if line), "").lower()
    names = re.split(r"[,;|\t]+" if re.search(r"[,;|\t]", title) else r"\s+", re.sub(r"\s*[(\[].*?[)\]]", "", title))
    body = {number + 1: lines[number] for number in range(numeric[0], numeric[-1] + 1) if lines[number]}
    separator = r"\s*,\s*" if _commas_separate(list(body.values())) else r"\s*[;|]\s*|\s+"
    cells = {number: re.split(separator, line) for number, line in body.items()}
    rows = {number: list(takewhile(_NUMBER.fullmatch, row)) for number, row in cells.items()}  # remarks may follow
    width = max(map(len, rows.values()))
    faulty = [number for number, row in rows.items() if len(row) < max(width, 1)]
    if len(rows) == 1:
        faulty += [number for number in rows if rows[number] != cells[number]]
    elif width == 1:
        # Elevations alone take their azimuths from their count, so one that is lost would turn all the others.
        beside = range(max(numeric[0] - 1, 0), min(numeric[-1] + 2, len(written)))
        faulty += [at + 1 for at in beside if _SPOILT_NUMBER.fullmatch(written[at].strip())]
    if faulty:
        line = written[min(faulty) - 1][:40]
        raise InputError(f"{path}, line {min(faulty)}: {line!r} is not a row of numbers like the others; {_FORMS}")
    numbers = [[float(cell.replace(",", ".")) for cell in row] for row in rows.values()]
    return [name.strip() for name in names[:width]], np.array(numbers)


def _commas_separate(lines: list[str]) -> bool:
    """``10,5`` is an azimuth and an elevation if some line's first number is too large for an elevation."""
    if not any("," in line for line in lines) or any(re.search(r"[;|]|\d\s+[-+\d]", line) for line in lines):
        return False
    if any("." in line or line.count(",") > 1 or re.search(r",\D", line) for line in lines):
        return True
    return any(_NUMBER.fullmatch(first := line.split(",")[0].strip()) and abs(float(first)) > 90 for line in lines)


def _of_points(azimuth: FloatArray, elevation: FloatArray, path: Path) -> Horizon:
    if not (len(azimuth) and azimuth.min() >= 0 and azimuth.max() <= 360):
        raise InputError(
            f"{path}: azimuths must run from 0 to 360, clockwise from north; "
            "if the file counts them from south, as PVsyst does north of the equator, add 180"
        )
    if azimuth.max() <= 90:
        raise InputError(f"{path}: its azimuths end at {azimuth.max():g}; the columns may be swapped, or in radians")
    order = np.argsort(azimuth, kind="stable")  # a wall has two elevations at one azimuth, in their order
    if azimuth.min() == 0 and azimuth.max() == 360:
        order = order[:-1]
    turned = azimuth[order] + 1e-6 * np.arange(len(order)) * (np.diff(azimuth[order], prepend=-1) == 0)
    gap = np.diff(turned, append=turned[0] + 360).max()
    notes = (f"{path.name} has no point over {gap:.0f} degrees; a straight line joins the ends.",) * int(
        gap > _WIDEST_GAP
    )
    return Horizon(turned, elevation[order], source=path.name, notes=notes)
