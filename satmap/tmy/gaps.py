"""Fill short gaps in an hourly record. Longer ones stay.

References
----------
Alonso-Suárez et al. (2019), §3; Altamirano Carranza (2020), §3.1.8.
"""

from functools import partial

import numpy as np
import pandas as pd
from pvlib.atmosphere import rh_from_tdew, tdew_from_rh
from scipy.interpolate import CubicSpline

from ..arrays import BoolArray
from .persistence import run_lengths
from .presets import Preset
from .record import WEATHER_LIMITS, WIND, Origin
from .winds import anemometers

LONGEST_GHI_GAP = 2
"""Hours."""
DIM = 150.0
"""Extraterrestrial horizontal irradiance [W/m²] under which an hour counts as twilight: the sun is below about 6°."""


def fill_ghi(data: pd.DataFrame, origin: pd.DataFrame, sun: pd.DataFrame) -> None:
    """Make GHI zero at night, and fill it in place from DNI and DHI or else across short gaps."""
    data["ghi"] = data["ghi"].clip(lower=0).mask(sun["sunlit"] == 0, 0.0)
    if "dni" in data and "dhi" in data:
        _fill(data, origin, "ghi", (data["dhi"] + data["dni"] * sun["cos_zenith"]).clip(lower=0), Origin.DERIVED)
    _fill(data, origin, "ghi", interpolate_ghi(data["ghi"], sun["ghi_extra"]), Origin.INTERPOLATED)


def fill_weather(data: pd.DataFrame, origin: pd.DataFrame, preset: Preset) -> None:
    """Fill short gaps in the weather in place, and give dew point and humidity each from the other."""
    fill = partial(_fill, data, origin)
    if "temp_air" in data and "temp_dew" in data:
        fill("relative_humidity", rh_from_tdew(data["temp_air"], data["temp_dew"]).clip(upper=100), Origin.DERIVED)
    for name, kind in ("temp_air", "air"), ("relative_humidity", "air"), ("pressure", "pressure"):
        if name in data:
            fill(name, spline_gaps(data[name], preset.longest_gap[kind]), Origin.INTERPOLATED)
    if "temp_air" in data and "relative_humidity" in data:
        fill("temp_dew", dew_point(data), Origin.DERIVED)

    for suffix, names in anemometers(data).items():
        wind, longest = data[names].rename(columns={name + suffix: name for name in WIND}), preset.longest_gap["wind"]
        if "wind_speed" in wind:
            wind["wind_speed"] = spline_gaps(wind["wind_speed"], longest)
            fill(f"wind_speed{suffix}", wind["wind_speed"], Origin.INTERPOLATED)
        if len(names) == len(WIND):
            # Direction goes through the wind's components, so that 350° to 10° passes by north.
            east, north = (spline_gaps(part, longest) for part in wind_components(wind))
            fill(f"wind_direction{suffix}", np.degrees(np.arctan2(east, north)) % 360, Origin.INTERPOLATED)


def interpolate_ghi(ghi: pd.Series, ghi_extra: pd.Series) -> pd.Series:
    """GHI with the clearness index interpolated across gaps of up to two hours that have daylight on both sides.

    A twilight hour takes the index of the daylight next to it: many loggers leave such hours blank.
    """
    clearness = (ghi / ghi_extra.where(ghi_extra > 0)).clip(upper=1)
    # Night is part of the gap here, so that nothing is carried from one day to the next.
    bridged = clearness.interpolate(limit_area="inside")
    clearness = bridged.where(clearness.notna() | _in_short_gap(clearness.isna().to_numpy(), LONGEST_GHI_GAP))
    twilight = (ghi_extra > 0) & (ghi_extra < DIM)
    for _ in range(2):
        clearness = clearness.fillna(clearness.shift(1).fillna(clearness.shift(-1)).where(twilight))
    return ghi.fillna(clearness * ghi_extra)


def spline_gaps(series: pd.Series, longest: int) -> pd.Series:
    """A cubic spline across gaps of up to `longest` hours, kept within the range of the days before and after."""
    values = series.to_numpy(copy=True)
    known = ~np.isnan(values)
    wanted = _in_short_gap(~known, longest)
    if wanted.any():
        around = series.rolling(49, center=True, min_periods=1)
        curve = CubicSpline(np.flatnonzero(known), values[known], bc_type="natural")(np.flatnonzero(wanted))
        values[wanted] = curve.clip(around.min().to_numpy()[wanted], around.max().to_numpy()[wanted])
    return pd.Series(values, series.index)


def dew_point(data: pd.DataFrame) -> pd.Series:
    """Dew point [°C] from temperature and relative humidity."""
    dew = tdew_from_rh(data["temp_air"], data["relative_humidity"].clip(lower=1))
    return dew.clip(*WEATHER_LIMITS["temp_dew"])


def wind_components(data: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """East and north parts [m/s] of the vector that points to where the wind comes from."""
    direction = np.radians(data["wind_direction"])
    return data["wind_speed"] * np.sin(direction), data["wind_speed"] * np.cos(direction)


def _fill(data: pd.DataFrame, origin: pd.DataFrame, name: str, values: pd.Series, how: Origin) -> None:
    own = data[name] if name in data else pd.Series(np.nan, data.index)
    data[name] = own.fillna(values)
    origin.loc[own.isna() & data[name].notna(), name] = how


def _in_short_gap(missing: BoolArray, longest: int) -> BoolArray:
    """True inside gaps of at most `longest` values that have a known value at each end."""
    lengths = run_lengths(missing)
    short = missing.copy()
    short[missing] = np.repeat(lengths <= longest, lengths)
    return short & np.logical_or.accumulate(~missing) & np.logical_or.accumulate(~missing[::-1])[::-1]
