"""A second anemometer's wind, which a typical year carries beside that at 10 m as ``wind_speed_20m`` and the like."""

import re
from dataclasses import replace

import pandas as pd

from .record import WIND, Record, plausible_weather


def with_second_wind(record: Record, second: pd.DataFrame, height: float) -> Record:
    """The record with the wind of `second` as it was measured, `height` metres above the ground."""
    wind = plausible_weather(second.filter(WIND))[0].add_suffix(f"_{height:g}m")
    return replace(record, data=record.data.join(wind, how="outer"))


def anemometers(data: pd.DataFrame) -> dict[str, list[str]]:
    """The columns of each height, speed first, by their suffix: none for 10 m."""
    suffixes = [found[1] for name in data if (found := re.fullmatch(r"wind_(?:speed|direction)(|_[\d.]+m)", str(name)))]
    return {suffix: [name + suffix for name in WIND if name + suffix in data] for suffix in suffixes}
