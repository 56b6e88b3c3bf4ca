"""The weather's variables, and what values of them can be believed."""

import numpy as np
import pandas as pd

WEATHER_LIMITS = {
    "temp_air": (-70.0, 60.0),
    "temp_dew": (-70.0, 40.0),
    "relative_humidity": (0.0, 100.0),
    "pressure": (31_000.0, 110_000.0),
    "wind_speed": (0.0, 40.0),
    "wind_direction": (0.0, 360.0),
}
"""Hourly values outside these [°C, %, Pa, m/s, °] are faults. They lie within the ranges that EPW allows."""
WEATHER = tuple(WEATHER_LIMITS)
STUCK_READINGS = dict.fromkeys(WEATHER, 72) | {"relative_humidity": 168, "wind_direction": 168}
"""So many equal readings in a row are a dead sensor. Fog and trade winds hold humidity and direction for days."""


def plausible_weather(data: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The data without impossible or stuck weather and without empty columns, and a warning for each variable hit."""
    data, warnings = data.copy(), []
    if "relative_humidity" in data:
        # A sound hygrometer reads a little over 100 % in fog.
        data.loc[data["relative_humidity"].between(100, 105), "relative_humidity"] = 100.0
    for name in [name for name in WEATHER if name in data]:
        low, high = WEATHER_LIMITS[name]
        faulty = (data[name] < low) | (data[name] > high)
        data[name] = data[name].mask(faulty)
        if faulty.any():
            warnings.append(f"{faulty.sum():,} hours of {name} lie outside {low:g} to {high:g} and count as missing.")
        if data[name].isna().all():
            del data[name]
            continue
        stuck = _stuck(data[name].dropna(), STUCK_READINGS[name])
        if len(stuck) > 0.9 * data[name].count():
            # No sensor lies behind such a column: people add a constant wind or pressure for their simulator.
            warnings.append(f"{name} hardly ever changes, and is taken as given.")
        elif len(stuck):
            data.loc[stuck.index, name] = np.nan
            warnings.append(
                f"{len(stuck):,} hours of {name} count as missing: the sensor is stuck for days on end, "
                f"first at {stuck.iloc[0]:g} on {stuck.index[0]:%Y-%m-%d}."
            )
    return data, warnings


def _stuck(readings: pd.Series, fewest: int) -> pd.Series:
    """The readings that lie in a run of at least `fewest` equal ones."""
    runs = readings.groupby((readings.diff().abs() > 1e-6).cumsum())
    return readings[runs.transform("size") >= fewest]
