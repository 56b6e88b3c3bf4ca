"""A record's own months, as a yield and a single year's weather file take them."""

from datetime import timedelta, timezone

import numpy as np
import pandas as pd

from ..stations.qc.sky import USUAL_TURBIDITY
from ..times import DAY, HOUR, to_seconds
from .components import clear_sky, complete_components, sunlight
from .gaps import fill_ghi
from .record import FEWEST_LIT_HOURS, IRRADIANCE, WEATHER, Record, month_hours, months_of, plausible_weather

CLEAR_SKY = ["ghi_clear", "dni_clear"]


def local_months(record: Record) -> tuple[pd.DataFrame, list[str]]:
    """Every hour of the months that have irradiance, in standard time, and warnings.

    The columns are GHI, DNI, DHI, a clear sky to weigh their gaps by, and the record's weather and quality. A store's
    hours stay as they are; a station's are completed as for a typical year.
    """
    place = record.location
    data = month_hours(record)
    zone = timezone(timedelta(hours=place.utc_offset))
    midnights = to_seconds(data.index)[::24] + place.utc_offset * HOUR
    months = months_of(midnights)
    lit = np.bincount(months - months[0], (data["ghi"].to_numpy() > 0).reshape(-1, 24).sum(axis=1))
    days = lit[months - months[0]] > FEWEST_LIT_HOURS
    leap_days = (months % 12 == 1) & (months_of(midnights - 28 * DAY) == months)
    if data.index[leap_days.repeat(24)].isin(record.data.index).sum() < 15:  # weather files leave it out: no gap
        days &= ~leap_days
    data = data if days.all() else data[days.repeat(24)].copy()
    warnings: list[str] = []
    if {*IRRADIANCE, *CLEAR_SKY} <= set(data):
        if (edge := data["ghi_clear"].isna()).any():  # the hours by which local months outlast those of UTC
            sun = sunlight(data.index[edge], place)
            for name, values in zip(CLEAR_SKY, clear_sky(sun, USUAL_TURBIDITY, place.altitude), strict=True):
                data.loc[edge, name] = values
            data.loc[sun.index[sun["sunlit"] == 0], list(IRRADIANCE)] = 0.0
    else:
        data, warnings = plausible_weather(data)
        sun, origin = sunlight(data.index, place), pd.DataFrame(0, data.index, list(IRRADIANCE))
        fill_ghi(data, origin, sun)
        warnings += complete_components(data, origin, sun, place.altitude)
        data["ghi_clear"], data["dni_clear"] = clear_sky(sun, USUAL_TURBIDITY, place.altitude)
    return data.filter([*IRRADIANCE, *CLEAR_SKY, *WEATHER, "quality"]).tz_convert(zone), warnings
