"""satmap's own JSON and netCDF series, and the mark that its files carry when their imagery was made up."""

import io
import json
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...errors import InputError
from ...files import SIMULATED_COLUMN
from ...times import to_index
from ...zones import parse_zone
from ..delimited import read_delimited
from ..options import ReadOptions, parse_duration
from ..record import Record
from ..source import Source
from ..stamps import Stamps
from ..timeline import NOMINAL_SECONDS
from .format import Format, parsing

_LONG_ROWS = {"1mo": NOMINAL_SECONDS["month"], "1y": NOMINAL_SECONDS["year"]}
_MARK = re.compile(r"\bsatmap( [\w-]+)? SIMULATED\b|\bSIMULATED[:;] these values|\A\W*# SIMULATED\b")


def _json(source: Source, options: ReadOptions) -> Record:
    with parsing(source.path, "JSON"):
        reply = json.loads(source.whole())
        if not isinstance(reply, dict) or "meta" not in reply or "time" not in reply.get("data", ()):
            raise InputError(f"{source.path}: of JSON, only satmap's and PVGIS's series are read; download it as CSV")
        meta, table = reply["meta"], pd.DataFrame(reply["data"]).to_csv(index=False)
        place = meta.get("cell") or meta.get("location") or meta
        record = read_delimited(source.rewritten(table), replace(options, decimal="."))
        record.site = place.get("lat"), place.get("lon"), place.get("altitude")
        if freq := meta.get("freq"):
            record.interval = _LONG_ROWS.get(freq) or parse_duration(freq, "freq")
        record.label, record.simulated = "start", bool(meta.get("simulated"))
    return record


def read_netcdf(path: Path) -> Record | None:
    """A series that satmap wrote as netCDF; None for any other file."""
    with path.open("rb") as stream:
        if not (start := stream.read(20_000)).startswith(b"CDF") or b"satmap" not in start:
            return None
    import xarray as xr

    with (
        parsing(path, "netCDF"),
        xr.open_dataset(io.BytesIO(path.read_bytes()), engine="scipy", decode_times=False) as file,
    ):
        values = pd.DataFrame(
            {name: file[name].to_numpy() for name in file if file[name].dims == ("time",)}, dtype=float
        )
        first, last = file["time_bounds"].to_numpy().T
        stamps = Stamps.of(to_index(first).tz_convert(parse_zone(file.attrs["tz"])))
        record = Record(path, values, stamps, headers=list(values), label="start", format="satmap's netCDF")
        record.interval = int(last[0] - first[0])
        record.site = float(file["lat"]), float(file["lon"]), float(file["altitude"])
        record.simulated = file.attrs["simulated"] == "true"
    record.assumptions.append(record.format)
    return record


def take_simulated_mark(record: Record, head: str) -> None:
    """From a title, from the column that stands for one in a plain CSV, or from the name of a download."""
    if SIMULATED_COLUMN in record.values and set(record.values[SIMULATED_COLUMN].dropna()) == {1}:
        record.values, record.simulated = record.values.drop(columns=SIMULATED_COLUMN), True
    record.simulated |= bool(_MARK.search(head)) or record.path.name.startswith("simulated_satmap_")


JSON = Format("satmap's JSON", r'\A\s*(\[\s*)?\{\s*"', _json)
