"""Calibration of the visible band: the GOES-8..15 imagers' fading, and the dated changes of ABI's gain."""

import csv
from bisect import bisect_right
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from ..arrays import FloatArray, IntArray
from ..sun import Sun
from ..times import DAY, date_text, month_of, month_start, parse_time
from .errors import NoCalibration
from .satellites import label, satellite_name

SPACE_COUNT = 29
"""What the imagers read when they see nothing."""


@dataclass(frozen=True)
class PreLaunch:
    """NOAA OSPO's pre-launch coefficients, as tabulated in satpy 0.60."""

    slope: float
    """m, the mean over the eight detectors [W m⁻² sr⁻¹ µm⁻¹ per count]."""
    kappa: float
    """k, radiance to reflectance factor at the mean Sun distance [m² sr µm W⁻¹]."""


PRE_LAUNCH = {
    "goes8": PreLaunch(0.5501873, 0.00192979),
    "goes9": PreLaunch(0.5492361, 0.00194180),
    "goes10": PreLaunch(0.558120, 0.00198808),
    "goes11": PreLaunch(0.556398, 0.00201524),
    "goes12": PreLaunch(0.576855, 0.00197658),
    "goes13": PreLaunch(0.610781, 0.00189544),
    "goes14": PreLaunch(0.585983, 0.00188772),
    "goes15": PreLaunch(0.585454, 0.00188852),
}


@dataclass(frozen=True)
class LinearFading:
    """C = initial (1 + daily × days since launch), credited to NOAA OSPO."""

    launch: int
    initial: float
    daily: float


@dataclass(frozen=True)
class GainPeriod:
    """Operational ABI band 2 radiances from `start` up to `end` are multiplied by `factor`; NaN discards them."""

    start: int
    end: int
    factor: float
    source: str


def _at(text: str) -> int:
    return parse_time(text, "date")


_LINEAR = {
    "goes8": LinearFading(_at("1994-04-13"), 1.192, 0.0001688),
    "goes10": LinearFading(_at("1997-04-25"), 1.049, 0.0001022),
}

_NOTICE = "NOAA OSPO notice of 2019-04-25"
_STEP = "it ends where clear ground at Desert Rock darkens by a tenth from one scan to the next"
_GAINS = {
    "goes16": (
        GainPeriod(0, _at("2019-04-23T11:10"), 0.9308, _NOTICE),
        GainPeriod(_at("2019-04-23T11:10"), _at("2019-04-23T15:15"), np.nan, _NOTICE),
        GainPeriod(
            _at("2019-01-18T15:00"), _at("2019-01-22T16:20"), np.nan, f"Wu, GSICS meeting of 2019-03-06; {_STEP}"
        ),
        GainPeriod(_at("2019-04-08"), _at("2019-04-09T20:30"), np.nan, _STEP),
    ),
    "goes17": (GainPeriod(0, _at("2019-04-27T15:40"), 0.938, "CIMSS satellite blog, post 33083"),),
}


def abi_gain(name: str, seconds: IntArray) -> FloatArray:
    """The factor that brings operational band 2 data to the calibration in force since April 2019.

    It is NaN while the gain was wrong by an unknown amount, and 1 for a satellite with no such change. NOAA's
    reprocessed files need none of this.
    """
    seconds = np.asarray(seconds)
    factor = np.ones(seconds.shape)
    for period in _GAINS.get(satellite_name(name), ()):
        factor[(seconds >= period.start) & (seconds < period.end)] = period.factor
    return factor


def file_gain(name: str, seconds: int, *paths: str) -> float:
    """`abi_gain` for one file, whose name or location may tell that it was reprocessed."""
    if any("RP_ABI-" in path or "RadF-Reproc" in path or "RadC-Reproc" in path for path in paths):
        return 1.0
    factors = [period.factor for period in _GAINS.get(name, ()) if period.start <= seconds < period.end]
    return factors[-1] if factors else 1.0


def post_launch_factor(name: str, seconds: int) -> float | None:
    """The factor C that makes up for an imager's fading since launch; None where none is known."""
    name = satellite_name(name)
    if fading := _LINEAR.get(name):
        return fading.initial * (1 + fading.daily * (seconds - fading.launch) / DAY)
    edges, factors = _monthly_factors().get(name, ([], []))
    row = bisect_right(edges, seconds) - 1
    return factors[row] if 0 <= row < len(factors) else None


def imager_gain(name: str, seconds: int, degradation: float | None = None) -> float:
    """Reflectance factor per count above `SPACE_COUNT` [%]. `degradation` stands in for C where none is known."""
    factor = post_launch_factor(name, seconds) or degradation
    if factor is None:
        raise NoCalibration(
            f"no degradation factor is known for {label(name)} on {date_text(seconds)}; give one with --degradation "
            "(the post-launch factor C: 1 for a new sensor, about 1.5 after nine years)"
        )
    coefficients = PRE_LAUNCH[satellite_name(name)]
    distance_factor = float(Sun.at(np.array([seconds])).distance_factor[0])
    return 100 * coefficients.slope * coefficients.kappa * factor / distance_factor


@cache
def _monthly_factors() -> dict[str, tuple[list[int], list[float]]]:
    """For each satellite, the instants at which its factor changes, and the factors between them.

    A factor takes effect on the second Tuesday of the month after the one it was derived in, and lasts a month. The
    first also serves the month it was derived in.
    """
    lines = files(__package__).joinpath("post_launch.csv").read_text(encoding="utf-8").splitlines()
    rows: dict[str, dict[int, float]] = {}
    for name, year, *cells in csv.reader(line for line in lines if line.startswith("goes")):
        january = month_of(_at(year))
        rows.setdefault(name, {}).update({january + n: float(cell) for n, cell in enumerate(cells) if cell})
    table = {}
    for name, factors in rows.items():
        first, *later = factors
        edges = [month_start(first), *(_second_tuesday(month + 1) for month in [*later, max(factors) + 1])]
        table[name] = edges, list(factors.values())
    return table


def _second_tuesday(month: int) -> int:
    first = np.datetime64(month, "M").astype("datetime64[D]")
    return int(np.busday_offset(first, 1, roll="forward", weekmask="Tue").astype("int64")) * DAY
