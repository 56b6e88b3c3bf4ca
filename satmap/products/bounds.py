"""The 80 % intervals of a series, at any frequency."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..models.uncertainty import Doubt, Errors, errors_of, long_term_bias
from ..sun import SOLAR_CONSTANT
from ..times import HOUR, to_seconds
from .frequency import interval_hours

BOUNDS = {f"{name}_{side}": name for name in ("ghi", "dni") for side in ("low", "high")}
"""Each bound, and the variable that it is of."""

NEEDED = ("ghi", "dni", "ghi_clear", "dni_clear", "quality")

_WITHIN_THE_HOUR = {"10min": 1.35, "15min": 1.25, "30min": 1.15}
"""A shorter interval's half-width over its hour's, for the same clear sky."""


def bounds(
    frame: pd.DataFrame,
    freq: str,
    hours: pd.DataFrame,
    lat: float,
    lon: float,
    two_sky: bool,
    names: Iterable[str] = BOUNDS,
) -> pd.DataFrame:
    """The low and high bounds of the variables behind `names`.

    Parameters
    ----------
    frame : mean values [W/m²] at `freq`, with their clear sky
    hours : the `NEEDED` columns, from an hour before `frame` to an hour after it
    two_sky : whether the values are that model's
    """
    columns = {}
    for name in dict.fromkeys(BOUNDS[bound] for bound in names):
        columns[f"{name}_low"], columns[f"{name}_high"] = interval(
            frame, freq, hours, name, lat, lon, errors_of(name, two_sky)
        )
    return pd.DataFrame(columns, frame.index)


def model_bias(hours: pd.DataFrame, two_sky: bool) -> dict[str, float]:
    """The standard uncertainty of a long record's mean ``ghi`` and ``dni`` [%], with what its flags add."""
    return {name: round(100 * long_term_bias(hours, name, errors_of(name, two_sky)), 1) for name in ("ghi", "dni")}


def interval(
    frame: pd.DataFrame, freq: str, hours: pd.DataFrame, name: str, lat: float, lon: float, errors: Errors
) -> tuple[np.ndarray, np.ndarray]:
    """`bounds` for one variable with the given errors."""
    means, clear = frame[name].to_numpy(float), frame[f"{name}_clear"].to_numpy(float)
    if frame.empty:
        return means, means
    doubt, starts = Doubt.of(hours, name, lat, lon, errors), to_seconds(frame.index)
    if freq in _WITHIN_THE_HOUR:
        # An hour with a step missing has no interval of its own, and its other steps get a wide one.
        hour = np.searchsorted(doubt.seconds, starts // HOUR * HOUR)
        value, sky = hours[name].to_numpy(float), hours[f"{name}_clear"].to_numpy(float)
        low, high = doubt.about(value, doubt.seconds, np.ones(len(value)))
        down, up = (np.nan_to_num(side / np.maximum(sky, 1e-6), nan=0.35)[hour] for side in (value - low, high - value))
        scale = _WITHIN_THE_HOUR[freq] * clear
        low, high = np.maximum(means - scale * down, 0), means + scale * up
    else:
        low, high = doubt.about(means, starts, interval_hours(frame.index, freq))
    if name == "dni":  # cloud's edges add to GHI, but only cleaner air adds to the beam
        high = np.maximum(np.minimum(high, (clear + SOLAR_CONSTANT) / 2), means)
    return low, high
