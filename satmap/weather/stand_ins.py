"""Weather with no hole, for simulators: they take a mark of a missing value for real, or give no output."""

import numpy as np
import pandas as pd

from ..arrays import BoolArray
from .source import Weather
from .variables import WEATHER

STAND_INS = "20 C air, 2 m/s wind from the north, 60 % humidity and the standard pressure of the site's height"
"""In ASCII, for files' headers."""

_CONSTANTS = {"temp_air": 20.0, "wind_speed": 2.0, "wind_direction": 0.0, "relative_humidity": 60.0}
_EFFECT = "A yield may be a few per cent off; in a cold climate it is 6 % low."
_LONGEST_BRIDGE = 6
"""Rows."""
_TOLERATED = 0.02
"""The share of temperature or wind that may be made up before the whole counts as stand-ins: a week of a year."""


def complete_weather(frame: pd.DataFrame, altitude: float, source: str | None = None) -> Weather:
    """All six variables for each of a frame's consecutive rows, with notes on what was made up.

    Humidity and dew point give each other, and short gaps are bridged. A longer gap takes the mean of its calendar
    month at that time of day, and failing that, `STAND_INS`.
    """
    from pvlib.atmosphere import alt2pres, rh_from_tdew, tdew_from_rh

    data = frame.reindex(columns=list(WEATHER)).astype(float)
    constants, missing = _CONSTANTS | {"pressure": float(alt2pres(altitude))}, data.isna().to_numpy()
    # A file that was written with stand-ins must not come back as data.
    flat = len(data) > 168 and (air := data["temp_air"].min()) == data["temp_air"].max()
    notes = [f"STAND-IN WEATHER: the air is at {air:g} C in every hour."] if flat else []
    if not missing.any():
        return Weather(data, source or "the record", notes, bool(flat))
    if missing.all():
        constants["temp_dew"] = tdew_from_rh(constants["temp_air"], constants["relative_humidity"])
        note = f"STAND-IN WEATHER: there is no weather, so every hour has {STAND_INS}. {_EFFECT}"
        return Weather(data.assign(**constants), "stand-ins", [note], stand_ins=True)

    humidity = np.minimum(rh_from_tdew(data["temp_air"], data["temp_dew"]), 100)
    data["relative_humidity"] = data["relative_humidity"].fillna(humidity)
    usual, constant = {}, {}
    for name, value in constants.items():
        values = data[name]
        if 0 < values.count() < len(values):
            values = _bridged(values)
            lacking = values.isna()
            if lacking.any() and name != "wind_direction":
                values = values.fillna(values.groupby(24 * data.index.month + data.index.hour).transform("mean"))
            usual[name] = int((lacking & values.notna()).sum())
        constant[name] = int(values.isna().sum())
        data[name] = values.fillna(value)
    dew = tdew_from_rh(data["temp_air"], np.maximum(data["relative_humidity"], 1))
    data["temp_dew"] = data["temp_dew"].fillna(dew)
    weighty = any(usual.get(name, 0) + constant[name] > _TOLERATED * len(data) for name in ("temp_air", "wind_speed"))
    notes += [
        f"{'STAND-IN WEATHER' if weighty else 'Missing weather'}: {_shares(counts, len(data))} {remedy}."
        for counts, remedy in (
            (usual, "is the month's mean at that time of day"),
            (constant, f"is a constant ({STAND_INS})"),
        )
        if any(counts.values())
    ]
    return Weather(data, source or "the record", notes, bool(weighty or flat))


def _bridged(values: pd.Series) -> pd.Series:
    """A straight line across short gaps; a direction is held instead, since 350° to 10° does not pass by south."""
    missing = values.isna().to_numpy()
    rows = np.arange(len(values))
    line = np.interp(rows, rows[~missing], values.to_numpy()[~missing])
    bridge = values.ffill().bfill().to_numpy() if values.name == "wind_direction" else line
    return values.mask(_in_short_gap(missing), bridge)


def _in_short_gap(missing: BoolArray) -> BoolArray:
    gap = np.cumsum(~missing)
    return missing & (np.bincount(gap, missing)[gap] <= _LONGEST_BRIDGE)


def _shares(counts: dict[str, int], rows: int) -> str:
    return ", ".join(f"{max(100 * count / rows, 0.1):.3g} % of {name}" for name, count in counts.items() if count)
