"""One site's series of the atmosphere, from MERRA-2 or the like, or of the clear sky itself, from McClear."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..errors import InputError
from ..grid import Box, box_text
from ..sun import Sun
from ..times import DAY, HOUR, MINUTE, to_seconds
from . import merra2
from .esra import esra, relative_pressure
from .fields import Fields
from .quantities import QUANTITIES, check_range, split_header, unit_factor

if TYPE_CHECKING:
    from ..tables import Table

MCCLEAR_RATIOS = ("ghi_ratio", "dni_ratio")
SHAPE_TURBIDITY = 3.0
"""McClear's means are kept as ratios to ESRA at this turbidity and sea level, which shapes them within an interval."""

_MCCLEAR_REACH = 0.1
_ATMOSPHERE_REACH = 0.75
"""How far from its site a series is let stand [°]: McClear holds for one height, the atmosphere for a coarse cell."""

_HEADERS = {name.lower(): pair for name, pair in merra2.QUANTITIES.items()}
_HEADERS |= {name: (name, 1.0) for name in QUANTITIES} | {"aod": ("aod550", 1.0), "alpha": ("angstrom_alpha", 1.0)}


def read_atmosphere_series(path: Path, bbox: Box, start: int, end: int) -> Fields:
    """The quantities that a table holds, under NASA's names and units or under ours."""
    table = _table(path)
    lat, lon = _site(table, bbox, _ATMOSPHERE_REACH, "for a region, give a folder of MERRA-2 granules")
    data = pd.DataFrame(index=table.data.index)
    for header in table.data:
        # Giovanni puts the collection first: M2T1NXAER_5_12_4_TOTEXTTAU.
        key = header.lower().split("_")[-1] if "M2T1NX" in header else split_header(header)[0]
        if key in _HEADERS:
            name, factor = _HEADERS[key]
            data[name] = table.data[header].where(table.data[header].abs() < merra2.FILL)
            data[name] *= unit_factor(name, header, factor, path)
            if key == "ps":
                node = [
                    np.array([round(x / step) * step]) for x, step in ((lat, merra2.LAT_STEP), (lon, merra2.LON_STEP))
                ]
                pascals = 100 * data[name].to_numpy().reshape(-1, 1, 1)
                data[name] /= relative_pressure(merra2.cell_height(node[0], node[1], pascals)).item()
            check_range(name, data[name].to_numpy(), f"{path}, column {header!r}")
    if "aod550" not in data and "ghi_clear" in table.data:
        raise InputError(f"{path} holds a clear sky, not an atmosphere; give --clear-sky mcclear with it")
    return _as_fields(data, table, (lat, lon), start, end)


def holds_clear_sky(path: Path) -> bool:
    return {"ghi_clear", "dni_clear"} <= set(_table(path).data)


def read_mcclear(path: Path, bbox: Box, start: int, end: int) -> Fields:
    """The clear sky of a CAMS McClear or CAMS Radiation file, as `MCCLEAR_RATIOS`."""
    table = _table(path)
    if not holds_clear_sky(path) or table.interval.total_seconds() > HOUR:
        raise InputError(f"{path} is not a CAMS file with clear-sky GHI and BNI at a step of an hour or less")
    lat, lon = _site(table, bbox, _MCCLEAR_REACH, "for a region, choose another --clear-sky")
    means = _as_fields(table.data[["ghi_clear", "dni_clear"]], table, (lat, lon), start, end)
    parts = max(1, means.step // MINUTE)
    starts = means.start + means.step * np.arange(len(means.values["ghi_clear"]))
    sun = Sun.at(starts[:, None] + (2 * np.arange(parts) + 1) * means.step // (2 * parts))
    shapes = esra(sun.cos_zenith(lat, lon), sun.distance_factor, SHAPE_TURBIDITY, 0.0)
    ratios = {}
    for name, mean, shape in zip(MCCLEAR_RATIOS, means.values.values(), shapes, strict=True):
        # The floor keeps a few seconds of sun, on which the two models differ most, from setting an interval's ratio.
        ratios[name] = np.maximum(mean, 0) / np.maximum(shape.mean(axis=1), 1).reshape(-1, 1, 1).astype(np.float32)
    return replace(means, values=ratios)


def _table(path: Path) -> Table:
    status = path.stat()
    return _read_once(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=1)
def _read_once(path: Path, modified: int, size: int) -> Table:
    """Each month of a run asks for the same file. NASA and CAMS write UTC, so times with no zone are taken as that."""
    from ..tables import ReadOptions, read_table
    from ..tables.timeline import UnknownZoneError

    try:
        return read_table(path)
    except UnknownZoneError:
        return read_table(path, ReadOptions(tz="UTC"))


def _site(table: Table, bbox: Box, reach: float, advice: str) -> tuple[float, float]:
    west, south, east, north = bbox
    lat = (south + north) / 2 if table.latitude is None else table.latitude
    lon = (west + east) / 2 if table.longitude is None else table.longitude
    apart = np.abs((np.array([west - lon, east - lon, south - lat, north - lat]) + 180) % 360 - 180)
    if apart.max() > reach:
        asked = f"lat {south:g}, lon {west:g}" if (west, south) == (east, north) else f"the box {box_text(bbox)}"
        site = "one site" if table.latitude is None else f"lat {lat:g}, lon {lon:g}"
        raise InputError(f"{table.name} is for {site} and serves within {reach}° of it, not for {asked}; {advice}")
    return lat, lon


def _as_fields(data: pd.DataFrame, table: Table, site: tuple[float, float], start: int, end: int) -> Fields:
    """Lay rows out on even intervals that cover a period, with one more at each end to interpolate towards."""
    step, seconds = int(table.interval.total_seconds()), to_seconds(pd.DatetimeIndex(data.index))
    if step > DAY:
        raise InputError(f"{table.name} has a row for each {table.period}; give hours or days, or twelve months")
    first = start - (start - int(seconds[0])) % step - step
    count = (end - first) // step + 2
    rows = (seconds - first + step // 2) // step
    inside = (rows >= 0) & (rows < count)
    values = {name: np.full((count, 1, 1), np.nan, np.float32) for name in data}
    for name, column in values.items():
        column[rows[inside], 0, 0] = data[name].to_numpy()[inside]
    return Fields(first, step, np.array([site[0]]), np.array([site[1]]), values)
