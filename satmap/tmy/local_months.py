"""A record's own months, as a yield and a single year's weather file take them."""

from datetime import timedelta, timezone

import pandas as pd

from ..stations.qc.sky import USUAL_TURBIDITY
from .components import clear_sky, complete_components, sunlight
from .gaps import fill_ghi
from .record import IRRADIANCE, WEATHER, Record, plausible_weather, whole_months

CLEAR_SKY = ["ghi_clear", "dni_clear"]


def local_months(record: Record) -> tuple[pd.DataFrame, list[str]]:
    """Every hour of the months that have irradiance, in standard time, and warnings.

    The columns are GHI, DNI, DHI, a clear sky to weigh their gaps by, and the record's weather. A store's hours stay
    as they are; a station's are completed as for a typical year.
    """
    place = record.location
    data, origin = whole_months(record)
    zone = timezone(timedelta(hours=place.utc_offset))
    local = data.index.tz_convert(zone)
    held = (data["ghi"] > 0).groupby(12 * local.year + local.month).transform("sum") > 12
    leap_day = (local.month == 2) & (local.day == 29)
    if data.index[leap_day].isin(record.data.index).sum() < 15:  # weather files leave it out, and that is no gap
        held &= ~leap_day
    data, origin, warnings = data[held].copy(), origin[held].copy(), []
    if {*IRRADIANCE, *CLEAR_SKY} <= set(data):
        if (edge := data["ghi_clear"].isna()).any():  # the hours by which local months outlast those of UTC
            sun = sunlight(data.index[edge], place)
            for name, values in zip(CLEAR_SKY, clear_sky(sun, USUAL_TURBIDITY, place.altitude), strict=True):
                data.loc[edge, name] = values
            data.loc[sun.index[sun["sunlit"] == 0], list(IRRADIANCE)] = 0.0
    else:
        data, warnings = plausible_weather(data)
        sun = sunlight(data.index, place)
        fill_ghi(data, origin, sun)
        warnings += complete_components(data, origin, sun, place.altitude)
        data["ghi_clear"], data["dni_clear"] = clear_sky(sun, USUAL_TURBIDITY, place.altitude)
    return data.filter([*IRRADIANCE, *CLEAR_SKY, *WEATHER]).tz_convert(zone), warnings
