"""The tilt and azimuth at which a plant yields most."""

import numpy as np
import pandas as pd
from scipy import optimize

from ..arrays import FloatArray
from ..errors import NotCoveredError
from ..products.planes import Sunlight
from ..products.plant import Plant, convert
from ..products.summary import DAYS_IN_MONTH
from ..tmy.local_months import local_months
from ..tmy.record import Record
from ..weather import complete_weather

_SAMPLE_DAYS = 62
"""Of each calendar month, spread over the record. The optimum is broad."""
_FEWEST_DAYS = 10


def best_orientation(record: Record, plant: Plant, *, keep_azimuth: bool = False) -> Plant:
    """The plant at the whole degrees of tilt and azimuth that give most AC energy in a year, behind the horizon.

    A tracker keeps its azimuth, and its axis is tilted.
    """
    hours, place = local_months(record)[0], record.location
    sample, weights = _sample(hours.assign(**complete_weather(hours, place.altitude).data))
    light = Sunlight.of(sample, place.lat, place.lon)
    air, wind = (sample[name].to_numpy() for name in ("temp_air", "wind_speed"))

    def shortfall(tilt: float, azimuth: float | None = None) -> float:
        power = convert(light, air, wind, plant.tilted(tilt, azimuth), record.horizon)["ac_power"]
        return -float(power @ weights) / plant.kwp

    if keep_azimuth or plant.plane.tracker:
        found = optimize.minimize_scalar(shortfall, bounds=(0, 90), method="bounded", options={"xatol": 0.3})
        return plant.tilted(round(found.x))
    # Towards east and north, a plane's lean has no pole at the horizontal.
    start, radii = [0.0, -0.8 * place.lat], {"initial_tr_radius": 10, "final_tr_radius": 0.3}
    found = optimize.minimize(lambda lean: shortfall(*_angles(lean)), start, method="COBYQA", options=radii)
    tilt, azimuth = map(round, _angles(found.x))
    return plant.tilted(tilt, float(azimuth % 360) if tilt else None)


def _angles(lean: FloatArray) -> tuple[float, float]:
    return min(float(np.hypot(*lean)), 90), float(np.degrees(np.arctan2(*lean)) % 360)


def _sample(hours: pd.DataFrame) -> tuple[pd.DataFrame, FloatArray]:
    """The lit hours of some whole days, and weights by which each calendar month's stand for its mean energy."""
    daily = hours["ghi"].to_numpy().reshape(-1, 24).sum(axis=1)
    months = hours.index.month.to_numpy()[::24]
    weights = np.zeros(len(daily))
    for month, length in DAYS_IN_MONTH.items():
        days = np.flatnonzero((months == month) & (daily >= 0))
        if len(days) < _FEWEST_DAYS:
            raise NotCoveredError(f"the best tilt needs {_FEWEST_DAYS} whole days of every calendar month")
        taken = days[:: -(-len(days) // _SAMPLE_DAYS)]
        weights[taken] = length * daily[days].mean() / max(daily[taken].sum(), 1)
    weights = weights.repeat(24) * (hours["ghi"].to_numpy() > 0)
    return hours[weights > 0], weights[weights > 0]
