"""The Sun's course across the sky in one day."""

import numpy as np
import pandas as pd

from satmap.sun import solar_geometry
from satmap.times import DAY, parse_time, to_index

DATES = {"21 June": "2025-06-21", "Equinox": "2025-03-20", "21 December": "2025-12-21"}


def sun_path(lat: float, lon: float, day: str, steps: int) -> pd.DataFrame:
    """``azimuth`` and ``elevation`` [°] on one of `DATES`, from one midnight of mean solar time to the next."""
    midnight = parse_time(DATES[day], "day") - ((lon + 180) % 360 - 180) / 360 * DAY
    sun = solar_geometry(to_index(np.linspace(midnight, midnight + DAY, steps + 1).astype("int64")), lat, lon)
    return pd.DataFrame({"azimuth": sun["azimuth"].to_numpy(), "elevation": 90 - sun["zenith"].to_numpy()}).round(1)
