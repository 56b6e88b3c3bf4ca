"""What every source of weather offers, and the one that a user names."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

import pandas as pd

from ..errors import InputError

if TYPE_CHECKING:
    from ..tables import ReadOptions

Named = str | os.PathLike[str]


@dataclass(frozen=True)
class Weather:
    """Weather at a site, and what its user must be told."""

    data: pd.DataFrame
    """``temp_air``, ``temp_dew`` [°C], ``relative_humidity`` [%], ``pressure`` [Pa], ``wind_speed`` [m/s at 10 m] and
    ``wind_direction`` [°, from which it blows], labelled by each hour's start; NaN where missing."""
    source: str
    notes: list[str] = field(default_factory=list)
    stand_ins: bool = False
    """Whether enough of the temperature or wind is made up to bear on a yield."""
    simulated: bool = False


class WeatherSource(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def credit(self) -> str:
        """The acknowledgement that the provider asks for, if any."""

    def hourly(self, lat: float, lon: float, altitude: float, start: int, end: int) -> Weather:
        """Every UTC hour that begins in [start, end), in seconds since 1970, at a site `altitude` metres high."""


def open_weather(
    source: Named | Sequence[Named] | None, options: "ReadOptions | None" = None, *, cache: Path | None = None
) -> WeatherSource | None:
    """``power`` for NASA POWER, tables or MERRA-2 granules or their folder, or ``none``.

    Parameters
    ----------
    options : how to read tables that do not say it themselves
    cache : the folder for POWER's answers; by default ``$SATMAP_CACHE`` or ``~/.cache/satmap``
    """
    names = [source] if isinstance(source, str | os.PathLike) else list(source or ())
    words = {name.lower() for name in names if isinstance(name, str)} & {"power", "none"}
    if words and len(names) > 1:
        raise InputError(f"weather: {min(words)} must stand alone; give either it or files")
    if not names or "none" in words:
        return None
    if words:
        from .power import Power

        return Power.open(cache)
    from .files import open_files

    return open_files(names, options)
