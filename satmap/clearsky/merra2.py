"""NASA's MERRA-2 reanalysis, from its hourly netCDF granules: whole, or cut to a box and to some variables.

The aerosol is in the collection ``tavg1_2d_aer_Nx``, albedo in ``tavg1_2d_rad_Nx``, the rest in ``tavg1_2d_slv_Nx``.
Values are hourly means stamped HH:30, on nodes 0.5° of latitude and 0.625° of longitude apart.
"""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray, IntArray
from ..errors import InputError
from ..grid import Box, box_text
from ..times import HOUR, date_text, to_index
from . import climatology
from .esra import SCALE_HEIGHT, relative_pressure
from .fields import Fields, Places

LAT_STEP = 0.5
LON_STEP = 0.625

QUANTITIES = {
    "TOTEXTTAU": ("aod550", 1.0),
    "TOTANGSTR": ("angstrom_alpha", 1.0),
    "TQV": ("precipitable_water", 0.1),
    "TO3": ("ozone", 0.001),
    "PS": ("sea_level_pressure", 0.01),
    "ALBEDO": ("albedo", 1.0),
}
"""Our name for each variable, and the factor from NASA's kg/m², Dobson units and Pa to cm, atm-cm and hPa.

``PS`` takes its name once it has been brought down to sea level.
"""

_SUFFIXES = (".nc", ".nc4")
_DAY_IN_NAME = re.compile(r"\.((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)\.")
_OTHER_COLLECTION = re.compile(r"\.(const|inst.|stat.|tavg[^1])_\dd_")
FILL = 1e14

_SEA_LEVEL = 101_325.0
_WEATHER_METRES = 70.0
"""How far a height told from mean pressure is usually off: the 8 hPa by which climates and weeks differ."""


def is_granules(path: Path) -> bool:
    """Whether a path is a netCDF file or a folder, and so not a table."""
    return path.is_dir() or path.suffix.lower() in _SUFFIXES


def read_granules(paths: Iterable[Path], names: Sequence[str], bbox: Box, period: tuple[int, int] | None) -> Fields:
    """Those of the variables `names` that the granules hold, in NASA's units, on the nodes round a box.

    `period` is a start and an end; None takes all there is. ``PS`` is brought down to sea level.
    """
    lat, lon = _nodes(bbox[1], bbox[3], LAT_STEP), _nodes(bbox[0], bbox[2], LON_STEP)
    pieces = [piece for file in _granules(paths, period) for piece in _read(file, names, bbox, lat, lon)]
    if period is None:
        every = np.concatenate([hours for _, hours, _ in pieces] or [np.zeros(1, int)])
        period = int(every.min()) * HOUR, int(every.max() + 1) * HOUR
    first, count = period[0] // HOUR, -(-period[1] // HOUR) - period[0] // HOUR
    values: dict[str, FloatArray] = {}
    for name, hours, block in pieces:
        if name not in values:
            values[name] = np.full((count, len(lat), len(lon)), np.nan, np.float32)
        wanted = (hours >= first) & (hours < first + count)
        values[name][hours[wanted] - first] = block[wanted]
    if "PS" in values:
        values["PS"] /= relative_pressure(cell_height(lat, lon, values["PS"]))
    return Fields(first * HOUR, HOUR, lat, lon, values)


def site_series(
    paths: Iterable[Path],
    lat: float,
    lon: float,
    altitude: float,
    names: Sequence[str] = ("T2M", "QV2M", "PS", "U10M", "V10M"),
) -> pd.DataFrame:
    """Hourly values at a site, under NASA's names and units, labelled by their start. ``PS`` is at `altitude` [m]."""
    paths = list(paths)
    fields = read_granules(paths, names, (lon, lat, lon, lat), None)
    if not fields.values:
        raise InputError(f"{', '.join(map(str, paths))}: no MERRA-2 granule holds any of {', '.join(names)}")
    site = Places(fields, np.array([lat]), np.array([lon]))
    frame = pd.DataFrame({name: site(v.reshape(len(v), -1))[:, 0] for name, v in fields.values.items()}, dtype=float)
    if "PS" in frame:
        frame["PS"] *= relative_pressure(altitude)
    return frame.set_axis(to_index(fields.start + HOUR * np.arange(len(frame))))


def cell_height(lat: FloatArray, lon: FloatArray, pressure: FloatArray) -> FloatArray:
    """The height [m] of MERRA-2's ground at each node, shaped (lat, lon), from its ``PS`` shaped (hours, lat, lon).

    Hourly granules do not state it. On a plain it is the map's. Among mountains the model's smoothed ground is hundreds
    of metres from the map's, and the mean pressure tells it better. Each is weighted by the inverse of its variance,
    the map's being that of the heights within the cell.
    """
    across = (np.arange(6) - 2.5) / 6
    fine = np.meshgrid((lat[:, None] + LAT_STEP * across), (lon[:, None] + LON_STEP * across), indexing="ij")
    heights = climatology.altitude(fine[0].ravel(), fine[1].ravel()).reshape(len(lat), 6, len(lon), 6)
    mapped, relief = heights.mean(axis=(1, 3)), heights.var(axis=(1, 3))
    mean = np.ma.masked_invalid(pressure).mean(axis=0).filled(np.nan)
    told = SCALE_HEIGHT * np.log(_SEA_LEVEL / mean)
    return mapped + np.nan_to_num(told - mapped) * relief / (relief + _WEATHER_METRES**2)


def _nodes(low: float, high: float, step: float) -> FloatArray:
    return np.arange(np.floor(low / step), np.ceil(high / step) + 1) * step


def _granules(paths: Iterable[Path], period: tuple[int, int] | None) -> list[Path]:
    """The files to open. Years of them are too many to open each time, so a date in a name is believed."""
    files = []
    for path in paths:
        inside = path.rglob("[!.]*") if path.is_dir() else [path]
        found = [f for f in inside if f.suffix.lower() in _SUFFIXES and not _OTHER_COLLECTION.search(f.name)]
        if not found:
            raise InputError(f"{path} has no hourly MERRA-2 granules (tavg1_2d files ending in .nc4 or .nc)")
        files += found
    if period is not None:
        first, last = date_text(period[0]), date_text(period[1] - 1)
        files = [
            f for f in files if not (day := _DAY_IN_NAME.search(f.name)) or first <= "-".join(day.groups()) <= last
        ]
    # NASA numbers a reprocessed granule higher (MERRA2_401 after MERRA2_400), so it is read last and wins.
    return sorted(files, key=lambda file: (file.name, file))


@contextmanager
def _opened(file: Path) -> Iterator[Any]:
    import netCDF4

    try:
        # NASA gives even its integer times a valid range of ±1e15, which netCDF4 warns that it cannot use.
        with netCDF4.Dataset(file) as granule, warnings.catch_warnings(), np.errstate(invalid="ignore"):
            warnings.filterwarnings("ignore", ".*not used since it", UserWarning)
            yield granule
    except InputError:
        raise
    except (OSError, RuntimeError, LookupError, AttributeError, ValueError) as error:
        raise InputError(f"{file} is not a sound MERRA-2 granule ({error}); fetch it again or move it away") from None


def _read(
    file: Path, names: Sequence[str], bbox: Box, lat: FloatArray, lon: FloatArray
) -> list[tuple[str, IntArray, FloatArray]]:
    """Each variable's name, its hours counted from 1970, and its values."""
    from netCDF4 import num2date

    with _opened(file) as granule:
        held = [name for name in names if name in granule.variables]
        if not held:
            return []
        time = granule["time"]
        stamps = num2date(time[:], time.units, only_use_cftime_datetimes=False)
        seconds = np.array(stamps, "datetime64[s]").astype("int64")
        if np.any(np.abs(seconds % HOUR - HOUR // 2) > 60):
            raise InputError(f"{file} is not stamped at HH:30, as MERRA-2's hourly means (tavg1_2d) are")
        file_lat, file_lon = (np.asarray(granule[axis][:], float) for axis in ("lat", "lon"))
        if _distance(np.r_[bbox[1], bbox[3]], file_lat).min(axis=1).max() > LAT_STEP or (
            _distance(np.r_[bbox[0], bbox[2]], file_lon).min(axis=1).max() > LON_STEP
        ):
            cover = box_text((file_lon.min(), file_lat.min(), file_lon.max(), file_lat.max()))
            raise InputError(f"{file} covers {cover}, not {box_text(bbox)}; fetch MERRA-2 for the whole box")
        rows, columns = _distance(lat, file_lat).argmin(axis=1), _distance(lon, file_lon).argmin(axis=1)
        pieces = []
        for name in held:
            if granule[name].dimensions != ("time", "lat", "lon"):
                raise InputError(f"{file}: {name} does not have the dimensions time, lat, lon")
            block = granule[name][:, rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
            block = np.ma.filled(block.astype(np.float32), np.nan)[:, rows - rows.min()][:, :, columns - columns.min()]
            pieces.append((name, seconds // HOUR, np.where(np.abs(block) < FILL, block, np.nan)))
        return pieces


def _distance(wanted: FloatArray, held: FloatArray) -> FloatArray:
    """Degrees between each of `wanted` and each of `held`, the short way round."""
    return np.abs((wanted[:, None] - held + 180) % 360 - 180)
