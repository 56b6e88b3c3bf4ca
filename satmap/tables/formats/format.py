"""What a format is, and the way to pvlib's readers."""

import csv
import io
import re
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import InputError
from ..numbers import MISSING_NUMBERS, tidy
from ..options import ReadOptions
from ..record import Record
from ..source import Source
from ..stamps import Stamps

_CALENDAR = ["year", "jday", "julian_day", "month", "day", "hour", "minute", "dt", "decimal_time"]
_HOUSEKEEPING = re.compile(r"(ghi|dni|dhi|lwd)_(std|min|max)|std_.*|.*_(case|dome)_?temp.*|uvb_temp|net.*|totalnet")

PVLIB_UNITS = dict.fromkeys(["ghi", "dni", "dhi", "bhi", "ghi_clear", "dni_clear", "dhi_clear", "bhi_clear"], "W/m²")
PVLIB_UNITS |= {"temp_air": "°C", "temp_dew": "°C", "relative_humidity": "%", "pressure": "Pa", "precipitation": "mm"}
PVLIB_UNITS |= {"wind_speed": "m/s", "wind_direction": "°"}


@dataclass(frozen=True)
class Format:
    """`signature` is searched in a file's first lines. It should outlast a spreadsheet's quotes and separators."""

    name: str
    signature: str
    read: Callable[[Source, ReadOptions], Record]


@contextmanager
def parsing(path: Path, name: str) -> Iterator[None]:
    """Report whatever a library's reader trips over as damage to the file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, StopIteration, OverflowError, csv.Error) as error:
        cause = str(error).strip().split("\n")[0][:120]
        raise InputError(f"{path}: starts as {name} but is damaged ({cause})") from None


@contextmanager
def clean_copy(text: str, name: str) -> Iterator[str]:
    """For the readers that want a path to plain text, and take one that starts with http or ftp for an address."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / name
        path.write_text("".join(line for line in io.StringIO(text) if line.strip()), "ascii", errors="replace")
        yield str(path)


def split_rows(text: str) -> list[list[str]]:
    """The tidy cells of each line, by the commonest separator."""
    separator = max("\t;,", key=lambda mark: text.count(mark) * (1 if mark == "," else 2))
    return [[tidy(cell) for cell in next(csv.reader([line], delimiter=separator), [])] for line in text.split("\n")]


def from_pvlib(source: Source, data: pd.DataFrame, meta: dict, label: str, **units: str) -> Record:
    """A record of what one of pvlib's readers returns. Times with no zone are left for the caller to place."""
    if data.empty or data.index.hasnans:
        raise ValueError("no rows, or a row with no time")
    values = data.drop(columns=[name for name in data if name.lower() in _CALENDAR or _HOUSEKEEPING.fullmatch(name)])
    values = values.reset_index(drop=True).astype(float)
    values = values.mask(values.isin(MISSING_NUMBERS) | np.isinf(values))
    site = meta.get("latitude"), meta.get("longitude"), meta.get("altitude", meta.get("elevation"))
    record = Record(source.path, values, Stamps.of(data.index), PVLIB_UNITS | units, headers=list(values))
    record.label, record.site, record.storage = label, site, ", read by pvlib"
    return record


def without_flagged(record: Record, *bad: int) -> Record:
    """Take out the values whose ``_flag`` column holds one of `bad`, and then those columns."""
    values = record.values
    for name in [name for name in values if f"{name}_flag" in values]:
        values[name] = values[name].mask(values[f"{name}_flag"].isin(bad))
    record.values = values.drop(columns=[name for name in values if name.endswith("_flag")])
    record.assumptions.append("values that the network flags as bad are missing")
    return record
