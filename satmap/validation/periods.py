"""Hours to days to months, treating the ground and every estimate alike."""

from datetime import timedelta, timezone, tzinfo

import numpy as np
import pandas as pd

from ..errors import InputError
from ..models import aggregate
from ..stations.qc import MAX_YEARS, Site
from ..stations.qc.filters import low_sun
from ..stations.qc.sky import USUAL_TURBIDITY, mean_sky
from ..sun import modified_clearness_index
from ..tables import Table
from ..times import DAY, HOUR, to_seconds

PERIODS = ("hour", "day", "month")


def period_of(table: Table) -> str:
    """The finest of `PERIODS` that a table's rows give."""
    if table.period == "year":
        raise InputError(f"{table.name}: its rows are whole years; this needs months or finer")
    return table.period if table.period in PERIODS else "hour"


def solar_zone(site: Site) -> tzinfo:
    """The whole-hour zone whose midnight is nearest the Sun's, so that no day's light is cut in two."""
    return timezone(timedelta(hours=round(site.lon / 15)))


def local_dates(times: pd.DatetimeIndex, zone: tzinfo) -> pd.DatetimeIndex:
    """The date in `zone` of each instant, with no zone attached."""
    return times.tz_convert(zone).tz_localize(None).normalize()


def hourly_sky(site: Site, first: pd.Timestamp, last: pd.Timestamp) -> pd.DataFrame:
    """`mean_sky` for every hour from two days before `first` to two days after `last`, and three more columns.

    ``ghi_top`` and ``dni_top`` are the irradiances above the atmosphere; GHI over ``ghi_reference`` is kt′.
    """
    start, end = to_seconds(pd.DatetimeIndex([first, last])) // DAY * DAY
    if end - start > MAX_YEARS * 366 * DAY:
        raise InputError(f"the record spans {first.year} to {last.year}; the limit is {MAX_YEARS} years")
    sky = mean_sky(site, np.arange(start - 2 * DAY, end + 3 * DAY, HOUR), HOUR, USUAL_TURBIDITY).astype(float)
    top = sky.dni_extra * sky.cos_zenith
    reference = top / modified_clearness_index(np.ones(1), sky.air_mass.to_numpy())
    return sky.assign(ghi_top=top, dni_top=sky.dni_extra * (sky.cos_zenith > 0), ghi_reference=reference)


def daily_sky(site: Site, first: pd.Timestamp, last: pd.Timestamp, zone: tzinfo) -> pd.DataFrame:
    """The means of `hourly_sky` by local date."""
    sky = hourly_sky(site, first, last)
    return sky.groupby(local_dates(sky.index, zone)).mean()


def high_sun(site: Site, hours: pd.DatetimeIndex) -> np.ndarray:
    """Whether the Sun is over 7° in each hour, as quality control has it."""
    return ~low_sun(mean_sky(site, to_seconds(hours), HOUR))


def to_days(hours: pd.DataFrame, site: Site, zone: tzinfo, variable: str) -> pd.DataFrame:
    """Daily means [W/m²] by local date, every column from the same hours.

    Records often lack the hours of sunrise and sunset, and leaving them out would make every day low. They take the
    nearest hour's ratio to clear sky. The other missing hours then follow `aggregate.daily`: two at most.
    """
    if hours.empty:
        return hours.set_axis(pd.DatetimeIndex([]))
    sky = hourly_sky(site, hours.index[0], hours.index[-1])
    clear, low = sky["dni_clear" if variable == "dni" else "ghi_clear"], low_sun(sky)
    values = hours.dropna().reindex(sky.index).set_axis([f"ghi_{i}" for i in range(hours.shape[1])], axis=1)
    values[clear == 0] = 0.0
    ratio = values[~low].div(clear[~low], axis=0).dropna()
    nearest = ratio.reindex(sky.index[low], method="nearest", tolerance=pd.Timedelta(hours=3))
    values = values.fillna(nearest.mul(clear[low], axis=0))
    days = aggregate.daily(values.assign(ghi_clear=clear), zone)[values.columns].iloc[1:-1]
    return days.set_axis(days.index.tz_localize(None).normalize()).set_axis(hours.columns, axis=1).dropna()


def to_months(days: pd.DataFrame, min_share: float) -> pd.DataFrame:
    """Means of the days that every column has, for the months that have at least `min_share` of theirs."""
    months = days.dropna().resample("MS")
    means = months.mean()
    return means[months.size() >= min_share * means.index.days_in_month]
