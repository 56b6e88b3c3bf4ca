"""The GOES satellites: names, where each stood, and which one served East and West."""

import re
from functools import cache, lru_cache

import numpy as np

from ..errors import InputError
from ..grid import Grid, box_text
from ..times import date_text, parse_time
from .errors import OutOfView
from .fixed_grid import Projection, lattice

_FIRST_ABI = 16

# Degrees east, and the date from which each holds. For ABI it is the origin of the fixed grid, as in its files.
_POSITIONS = {
    "goes8": {"1994": -75.0},
    "goes9": {"1995": -135.0, "2003-04": 155.0},
    "goes10": {"1997": -135.0, "2006-12": -60.0},
    "goes11": {"2000": -105.0, "2006-06": -135.0},
    "goes12": {"2001": -75.0, "2010-05": -60.0},
    "goes13": {"2006": -105.0, "2010-04": -75.0},
    "goes14": {"2009": -105.0},
    "goes15": {"2010": -89.5, "2011-12": -135.0, "2018-11": -128.0},
    "goes16": {"2016": -89.5, "2017-12-11": -75.0},
    "goes17": {"2018": -89.5, "2018-11-13": -137.0},
    "goes18": {"2022": -89.5, "2022-06": -137.0},
    "goes19": {"2024": -89.5, "2025-04": -75.0},
}

SLOTS = {
    "goes-east": {"2017-12-18": "goes16", "2025-04-07T15:00": "goes19"},
    "goes-west": {"2019-02-12": "goes17", "2023-01-04": "goes18"},
}
"""The hand-overs of the ABI era."""


@lru_cache(maxsize=64)
def satellite_name(text: str) -> str:
    """``goes16`` from any of ``goes16``, ``GOES-16``, ``G16`` or ``16``."""
    found = re.fullmatch(r"(?:goes|g)?[-_ ]?0?([0-9]{1,2})", text.strip().lower())
    if not found or f"goes{found[1]}" not in _POSITIONS:
        raise InputError(f"satellite: {text!r} is not one of goes8 to goes19")
    return f"goes{found[1]}"


def label(name: str) -> str:
    """A satellite as messages name it: ``GOES-16``."""
    return satellite_name(name).replace("goes", "GOES-")


def family(name: str) -> str:
    """The instrument: ``abi`` from GOES-16 on, ``imager`` before."""
    return "abi" if int(satellite_name(name).removeprefix("goes")) >= _FIRST_ABI else "imager"


def satellite_longitude(name: str, seconds: int) -> float:
    """Nominal longitude of a satellite at an instant [° east]. The weeks of drift between stations are not modelled."""
    positions = _POSITIONS[satellite_name(name)]
    held = [longitude for since, longitude in positions.items() if _instant(since) <= seconds]
    if not held:
        raise InputError(f"{label(name)} was launched in {next(iter(positions))}, after {date_text(seconds)}")
    return held[-1]


def slot_satellite(slot: str, seconds: int) -> str:
    """The satellite that served as ``goes-east`` or ``goes-west`` at an instant of the ABI era."""
    served = [name for since, name in SLOTS[slot].items() if _instant(since) <= seconds]
    if not served:
        raise InputError(
            f"{slot} begins on {next(iter(SLOTS[slot]))}, after {date_text(seconds)}. For earlier years, download "
            "GridSat-GOES files from NOAA NCEI or GOES-8..15 files from NOAA CLASS and give their folder as --source"
        )
    return served[-1]


def check_in_sight(grid: Grid, longitude: float) -> None:
    """Raise `OutOfView` if all of the grid is below the horizon of a satellite at `longitude`."""
    x, _ = Projection(longitude).angles(*lattice(grid, 65))
    if np.isnan(x).all():
        side = "W" if longitude < 0 else "E"
        raise OutOfView(
            f"the box {box_text(grid.bbox)} is out of sight of a satellite at {abs(longitude):g}° {side}; "
            "its order is west,south,east,north, with west and south negative"
        )


@cache
def _instant(date: str) -> int:
    return parse_time(date, "date")
