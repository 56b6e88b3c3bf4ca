"""A point series as the bytes of a JSON, CSV, Parquet or netCDF file."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import orjson
import pandas as pd

from ..times import HOUR, to_seconds
from .bounds import BOUNDS
from .frequency import interval_hours
from .text import csv_rows, json_list, json_times
from .variables import AIR, IRRADIANCE, PLANE_OF_ARRAY

_CF_UNITS = {"W/m2": "W m-2", "kWh/m2": "kW h m-2", "kWh": "kW h", "m/s": "m s-1"}


def series_json(frame: pd.DataFrame, meta: dict[str, Any]) -> bytes:
    """``{"meta": ..., "data": {"time": [...], "ghi": [...]}}``, with null where missing."""
    return b"".join(json_pieces(frame, meta))


def json_pieces(
    frame: pd.DataFrame, meta: dict[str, Any], as_list: Callable[[np.ndarray], bytes | memoryview] = json_list
) -> tuple[bytes, bytes, bytes]:
    """`series_json` before its times, the times, which are the same for every point, and what follows them."""
    columns = [part for name in frame for part in (b",%b:" % orjson.dumps(name), as_list(frame[name].to_numpy()))]
    opening = b'{"meta":%b,"data":{"time":' % orjson.dumps(meta, option=orjson.OPT_SERIALIZE_NUMPY)
    return opening, json_times(frame.index), b"".join([*columns, b"}}"])


def series_csv(frame: pd.DataFrame, meta: dict[str, Any]) -> bytes:
    """A header row, then ``time`` and the variables. The format has no room for `meta`."""
    header = ",".join(["time", *frame]).encode()
    return b"\n".join([header, csv_rows(frame.index, [frame[name].to_numpy() for name in frame])])


def series_parquet(frame: pd.DataFrame, meta: dict[str, Any]) -> bytes:
    """``time``, in its zone, and the variables. pandas reads `meta` back as the frame's ``attrs``."""
    labelled = frame.copy(deep=False)
    labelled.attrs = meta
    encoding = {"use_dictionary": list(frame), "column_encoding": {"time": "DELTA_BINARY_PACKED"}}
    return labelled.to_parquet(index=True, write_statistics=["time"], **encoding)


def series_netcdf(frame: pd.DataFrame, meta: dict[str, Any]) -> bytes:
    """A CF time series with interval bounds. Time is UTC whatever the zone, which is an attribute."""
    import xarray as xr

    starts = to_seconds(frame.index).astype(float)
    bounds = np.column_stack([starts, starts + interval_hours(frame.index, meta["freq"]) * HOUR])
    time = {"standard_name": "time", "units": "seconds since 1970-01-01 00:00:00", "bounds": "time_bounds"}
    cell = meta["cell"]
    dataset = xr.Dataset(
        {name: _variable(name, frame[name], meta) for name in frame},
        coords={
            "time": ("time", starts, time),
            "time_bounds": (("time", "bound"), bounds),
            "lat": ((), cell["lat"], {"standard_name": "latitude", "units": "degrees_north"}),
            "lon": ((), cell["lon"], {"standard_name": "longitude", "units": "degrees_east"}),
            "altitude": ((), float(cell["altitude"]), {"standard_name": "altitude", "units": "m", "positive": "up"}),
        },
        attrs={
            "Conventions": "CF-1.8",
            "featureType": "timeSeries",
            "source": "satmap, from GOES visible imagery",
            "simulated": str(meta["simulated"]).lower(),
            "comment": " ".join(meta["notes"]),
            **{name: meta[name] for name in ("store", "model", "freq", "tz", "time_label")},
            **{
                f"{part}_{name}": str(value)
                for part in ("plane", "plant", "weather", "horizon")
                for name, value in meta.get(part, {}).items()
            },
        },
    )
    # The classic format is written in pure Python; the HDF5 library is not safe in a server's threads.
    return bytes(dataset.to_netcdf(engine="scipy", encoding={name: {"_FillValue": None} for name in dataset.coords}))


@dataclass(frozen=True)
class Format:
    """How to write a series, and what to call the result."""

    write: Callable[[pd.DataFrame, dict[str, Any]], bytes]
    media_type: str
    suffix: str


FORMATS = {
    "json": Format(series_json, "application/json", ".json"),
    "csv": Format(series_csv, "text/csv", ".csv"),
    "netcdf": Format(series_netcdf, "application/x-netcdf", ".nc"),
    "parquet": Format(series_parquet, "application/vnd.apache.parquet", ".parquet"),
}


def _variable(name: str, values: pd.Series, meta: dict[str, Any]) -> tuple[str, np.ndarray, dict[str, Any]]:
    if name == "quality":
        flags = meta["quality_flags"]
        meanings = {"flag_masks": np.array(list(flags.values()), "int16"), "flag_meanings": " ".join(flags)}
        return ("time", values.to_numpy("int16"), meanings)
    if name == "coverage":
        return ("time", values.to_numpy(), {"long_name": "Share of clear-sky energy seen", "units": "1"})
    unit = meta["units"][name]
    total = unit.startswith("kWh")
    if name in AIR:
        long_name = AIR[name][0]
    elif name.startswith("ac_power"):
        long_name = f"PV plant's AC {'energy' if total else 'power'}"
    else:
        plain = name.removesuffix("_kwh_m2")
        subject = (IRRADIANCE | PLANE_OF_ARRAY)[BOUNDS.get(plain, plain)]
        long_name = f"{subject} {'irradiation' if total else 'irradiance'}"
        long_name += f", {plain.split('_')[-1]} end of its 80 % interval" * (plain in BOUNDS)
    method = "time: sum" if total else "time: mean"
    attributes = {"long_name": long_name, "units": _CF_UNITS.get(unit, unit), "cell_methods": method}
    return ("time", values.to_numpy(), attributes)
