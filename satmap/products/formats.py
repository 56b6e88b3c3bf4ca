"""A point series as the bytes of a JSON, CSV, Parquet or netCDF file."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import orjson
import pandas as pd

from ..times import DAY, HOUR, MINUTE, to_seconds
from .bounds import BOUNDS
from .frequency import interval_hours
from .variables import AIR, IRRADIANCE, PLANE_OF_ARRAY

_CF_UNITS = {"W/m2": "W m-2", "kWh/m2": "kW h m-2", "kWh": "kW h", "m/s": "m s-1"}
_CLOCKS = np.array([b"T%02d:%02d:00" % divmod(minute, 60) for minute in range(DAY // MINUTE)])


def series_json(frame: pd.DataFrame, meta: dict[str, Any]) -> bytes:
    """``{"meta": ..., "data": {"time": [...], "ghi": [...]}}``, with null where missing."""
    columns: list[Any] = [b'"time":[', _labels(frame.index, b'"', b'",').view(np.uint8)[:-1].data, b"]"]
    for name in frame:
        columns += [b",", orjson.dumps(name), b":", _numbers(frame[name])]
    return b"".join([b'{"meta":', orjson.dumps(meta, option=orjson.OPT_SERIALIZE_NUMPY), b',"data":{', *columns, b"}}"])


def series_csv(frame: pd.DataFrame, meta: dict[str, Any]) -> bytes:
    """A header row, then ``time`` and the variables. The format has no room for `meta`."""
    cells = (_numbers(frame[name])[1:-1].replace(b"null", b"").split(b",") for name in frame)
    rows = map(b",".join, zip(_labels(frame.index).tolist(), *cells, strict=False))
    return b"\n".join([",".join(["time", *frame]).encode(), *rows, b""])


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


def _numbers(values: pd.Series) -> bytes:
    """As a JSON list. orjson writes numbers many times as fast as pandas does, and with the same digits."""
    return orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)


def _labels(times: pd.DatetimeIndex, before: bytes = b"", after: bytes = b"") -> np.ndarray:
    """What `time_labels` gives for whole minutes, as bytes. Each date, time of day and offset is written only once."""
    if times.empty:
        return np.empty(0, "S1")
    seconds = to_seconds(times)
    if str(times.tz) == "UTC":
        wall, zones, zone_of = seconds, [b"Z"], np.zeros(1, int)
    else:
        wall = times.tz_localize(None).as_unit("s").asi8
        offsets, zone_of = np.unique((wall - seconds) // MINUTE, return_inverse=True)
        zones = [b"%c%02d:%02d" % (b"+-"[minutes < 0], *divmod(abs(minutes), 60)) for minutes in offsets.tolist()]
    days = wall // DAY
    dates = np.arange(days.min(), days.max() + 1).astype("datetime64[D]").astype("S10")
    dates = np.char.add(before, dates).astype(f"S{len(before) + 10}")
    clocks = np.char.add(_CLOCKS, np.array([[zone + after] for zone in zones])).ravel()
    labels = np.empty(len(times), [("date", dates.dtype), ("clock", clocks.dtype)])
    labels["date"] = dates.take(days - days.min())
    labels["clock"] = clocks.take(zone_of * len(_CLOCKS) + (wall - days * DAY) // MINUTE)
    return labels.view(f"S{labels.itemsize}")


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
