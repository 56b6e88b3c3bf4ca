"""PVGIS's series and typical years, as CSV or JSON: UTC, each hour stamped at the moment that it stands for.

A typical year is stamped on the hour, and its title states the offset. The names are pvlib's; its readers are not
used, as they take nothing but an untouched download, and of a typical year exactly 8,760 rows.
"""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
from pvlib.iotools.pvgis import VARIABLE_MAP

from ...sun import Sun
from ...times import HOUR
from ..delimited import read_delimited
from ..options import ReadOptions
from ..record import Record
from ..source import Source
from .format import PVLIB_UNITS, Format, parsing

_PARTS = ["Gb(i)", "Gd(i)", "Gr(i)"]
_UNITS = PVLIB_UNITS | {name: "W/m²" for name in VARIABLE_MAP.values() if name.startswith("poa")}


def _csv(source: Source, options: ReadOptions) -> Record:
    record = read_delimited(source, options)
    record.name_columns(VARIABLE_MAP, _UNITS)
    record.zone, record.interval = "UTC", HOUR
    if (record.stamps.day_first % HOUR).any():
        record.label = "middle"
    if record.title.number("slope") == 0 and not re.search(r"(?i)axis|tracking", " ".join(record.title.lines)):
        _on_the_horizontal(record)
    return record


def _on_the_horizontal(record: Record) -> None:
    if set(_PARTS) <= set(record.values) and "G(i)" not in record.values:
        record.values["G(i)"] = record.values[_PARTS].sum(axis=1, skipna=False)
        record.headers.append("G(i)")
    record.name_columns({"G(i)": "ghi", "Gb(i)": "bhi", "Gd(i)": "dhi"}, PVLIB_UNITS)


def _json(source: Source, options: ReadOptions) -> Record:
    """The same table and title as the CSV has."""
    with parsing(source.path, "PVGIS JSON"):
        reply = json.loads(source.whole())
        inputs, outputs = reply.get("inputs", {}), reply["outputs"]
        title = dict(inputs.get("location", {}))
        title["slope"] = inputs.get("mounting_system", {}).get("fixed", {}).get("slope", {}).get("value")
        lines = [f"{key.replace('_', ' ')}: {value}\n" for key, value in title.items() if value is not None]
        table = pd.DataFrame(outputs["hourly" if "hourly" in outputs else "tmy_hourly"]).to_csv(index=False)
    return _csv(source.rewritten("".join(lines) + table), replace(options, decimal="."))


def correct_epw(record: Record, header: str, options: ReadOptions) -> None:
    """PVGIS's EPW counts its offset from the hour's end, and may hold the hours of UTC under the site's own zone."""
    offset = re.search(r"Irradiance Time Offset \(h\): ?(-?\d+(?:\.\d+)?)", header)
    if offset and options.label is None:
        record.move((float(offset[1]) % 1 - 0.5) * HOUR)
    lat, lon, _ = record.site
    if (offset or "ECMWF/ERA" in header) and "ghi" in record.values and lat is not None and lon is not None:
        middles = record.stamps.day_first + HOUR / 2
        in_utc, as_stated = (
            np.nansum(record.values["ghi"] * Sun.at((middles - east * HOUR).astype("int64")).cos_zenith(lat, lon))
            for east in (0, float(record.zone or 0))
        )
        if in_utc > as_stated and options.tz is None:
            record.warnings.append(
                f"{record.path.name}: its first line says UTC{float(record.zone or 0):+g}, but by the Sun its hours "
                f"are in UTC, as PVGIS writes them; {options.flag('tz')} changes that"
            )
            record.zone = "UTC"


CSV = Format("PVGIS", r"(?i)^(?=.*\bG[bd]?\([hin]\))(.*[,;\t])?\W*time(\(UTC\))?\W*([,;\t]|$)", _csv)
JSON = Format("PVGIS JSON", r'\A\s*\{(?s:.*)"outputs"\s*:(?s:.*)"(tmy_)?hourly"', _json)
