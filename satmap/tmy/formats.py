"""A typical year as the text of a file."""

import io
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..files import write_csv
from .record import WEATHER
from .simulators import NOMINAL_YEAR, FileYear, epw, pvsyst, sam
from .year import TypicalYear

TILTS = (20.0, 35.0, 45.0, 60.0, 90.0)
"""The plain CSV's planes unless others are asked for, those of the Uruguayan typical years [°]."""


def epw_text(year: TypicalYear, utc_offset: int | None = None) -> str:
    """EnergyPlus weather, with stated stand-ins for the weather that the year lacks."""
    return epw(FileYear.of_typical(year, utc_offset))


def sam_text(year: TypicalYear, utc_offset: int | None = None) -> str:
    """SAM's CSV, with stated stand-ins for the weather that the year lacks."""
    return sam(FileYear.of_typical(year, utc_offset))


def pvsyst_text(year: TypicalYear, utc_offset: int | None = None) -> str:
    """PVsyst's standard format, with stated stand-ins for the weather that the year lacks."""
    return pvsyst(FileYear.of_typical(year, utc_offset))


def plain_table(year: TypicalYear, utc_offset: int | None = None) -> pd.DataFrame:
    """The year as any other series: labelled by each hour's start, in UTC unless an offset is given."""
    hours = year.in_zone(utc_offset or 0, NOMINAL_YEAR)
    irradiance = [name for name in hours if name in ("ghi", "dni", "dhi") or name.startswith("poa_global_")]
    table = hours.reindex(columns=[*irradiance, *WEATHER]).round(1)
    shift = (utc_offset or 0) - year.location.utc_offset
    extras = hours.filter(regex=r"^(wind_\w+_[\d.]+m|cos_zenith|solar_\w+)$")
    return table.assign(source_year=np.roll(year.data.index.year, shift), **extras)


def csv_text(year: TypicalYear, utc_offset: int | None = None) -> str:
    """`plain_table` as CSV, empty where missing."""
    text = io.StringIO()
    write_csv(plain_table(year, utc_offset), text, simulated=year.simulated)
    return text.getvalue()


@dataclass(frozen=True)
class Format:
    """How to write a typical year, and the planes that it carries by default."""

    text: Callable[[TypicalYear, int | None], str]
    suffix: str
    tilts: tuple[float, ...] = ()


FORMATS = {
    "epw": Format(epw_text, ".epw"),
    "sam": Format(sam_text, ".csv"),
    "pvsyst": Format(pvsyst_text, ".csv"),
    "csv": Format(csv_text, ".csv", TILTS),
}
