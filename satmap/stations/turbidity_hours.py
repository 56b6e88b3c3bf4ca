"""The hours of a station's record in which the sky was clear.

References
----------
Laguarda (2021), §4.2.1.
"""

import numpy as np
import pandas as pd
from pvlib.clearsky import detect_clearsky

from ..arrays import BoolArray, IntArray
from ..tables.averaging import interval_means
from ..times import DAY, HOUR, MINUTE, to_index, to_seconds
from .qc import Checked
from .qc.filters import low_sun, modified_clearness
from .qc.sky import USUAL_TURBIDITY, mean_sky

MIN_KTP = 0.74
MIN_SHARE_OF_DAY = 0.40
MAX_SPREAD = 0.10
"""Of the mean kt′ of the day's bright hours."""
MIN_DAILY_KN = 0.52
MIN_DNI = 350.0

_FINEST_UNSCREENED = 15 * MINUTE
_CLEAR_SHARE_OF_HOUR = 0.8


def clear_hours(checked: Checked) -> dict[str, pd.Series]:
    """The clear hourly means of those of ``ghi`` and ``dni`` that the record has, each chosen by its own rule."""
    rules = {"ghi": clear_ghi_hours, "dni": clear_dni_hours}
    return {name: checked.hours[name][rule(checked)] for name, rule in rules.items() if name in checked.hours}


def clear_ghi_hours(checked: Checked) -> BoolArray:
    """Bright hours, on days that have many of them and all alike."""
    days, daylight = _solar_days(checked), ~low_sun(checked.sky)
    ktp = pd.Series(modified_clearness(checked.passed().ghi.to_numpy(), checked.sky))
    bright = ktp.where((ktp > MIN_KTP) & daylight).groupby(days)
    share = bright.transform("count") / pd.Series(daylight).groupby(days).transform("sum")
    steady = bright.transform("std") <= MAX_SPREAD * bright.transform("mean")
    return ((ktp > MIN_KTP) & daylight & (share >= MIN_SHARE_OF_DAY) & steady).to_numpy()


def clear_dni_hours(checked: Checked) -> BoolArray:
    """Hours with a strong beam, on days with much of it. In place of the source's look by eye, see `_smooth`."""
    days, sky = _solar_days(checked), checked.sky
    dni = checked.passed().dni
    seen = dni.notna() & ~low_sun(sky)
    daily_kn = dni.where(seen).groupby(days).transform("sum") / sky.dni_extra.where(seen).groupby(days).transform("sum")
    clear = (seen & (daily_kn >= MIN_DAILY_KN) & (dni > MIN_DNI)).to_numpy()
    if checked.table.interval.total_seconds() <= _FINEST_UNSCREENED:
        return clear & _smooth(checked, np.unique(days[clear]))
    return clear


def _smooth(checked: Checked, days: IntArray) -> BoolArray:
    """The hours of some days whose samples follow a clear sky's curve, by the test of Reno and Hansen (2016)."""
    table, site = checked.table, checked.site
    name = "ghi" if "ghi" in table.data else "dni"
    seconds = int(table.interval.total_seconds())
    step = max(seconds, MINUTE)
    samples = interval_means(table.data[[name]], to_seconds(table.data.index), seconds, step)[name]
    shares = [pd.Series(dtype=float)]
    for day in days:
        starts = site.day_start(day) // HOUR * HOUR + np.arange(0, DAY, step)
        model = mean_sky(site, starts, step, USUAL_TURBIDITY)[f"{name}_clear"].astype(float)
        measured = samples[model.index[0] : model.index[-1]].reindex(to_index(starts))
        with np.errstate(divide="ignore", invalid="ignore"):
            clear = detect_clearsky(measured, model, infer_limits=True)
        shares.append(clear.groupby(starts // HOUR * HOUR).mean())
    share = pd.concat(shares).reindex(to_seconds(checked.hours.index))
    return (share >= _CLEAR_SHARE_OF_HOUR).to_numpy()


def _solar_days(checked: Checked) -> IntArray:
    return checked.site.solar_day(to_seconds(checked.hours.index) + HOUR // 2)
