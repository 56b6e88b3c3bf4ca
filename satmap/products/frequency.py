"""Ten-minute or hourly irradiance at any other frequency, with the energy kept."""

from datetime import datetime, tzinfo

import numpy as np
import pandas as pd

from ..arrays import FloatArray, IntArray
from ..errors import InputError
from ..models import aggregate
from ..times import HOUR, MINUTE, to_index, to_seconds
from ..zones import parse_zone
from .variables import IRRADIANCE, PLANE_OF_ARRAY, check_choice, seen_enough

STEP = 10 * MINUTE
SECONDS = {"10min": STEP, "15min": 15 * MINUTE, "30min": 30 * MINUTE, "1h": HOUR}
CALENDAR = {"1d": "D", "1mo": "M", "1y": "Y"}
"""The periods of a zone's calendar, with numpy's units for them."""
FREQUENCIES = (*SECONDS, *CALENDAR)
_PANDAS = {
    **{f"{minutes}t": f"{minutes}min" for minutes in (10, 15, 30)},
    **dict.fromkeys(("h", "60min", "60t"), "1h"),
    "d": "1d",
    **dict.fromkeys(("MS", "ME", "M"), "1mo"),
    **dict.fromkeys(("ys", "ye", "y", "as", "a", "ys-jan", "ye-dec"), "1y"),
}
"""pandas' names. Case matters for months alone: ``ms`` is a millisecond."""
_MIN_STATE_COVERAGE = 0.9


def frequency_name(freq: str | pd.DateOffset) -> str:
    """One of `FREQUENCIES`, given it or pandas' name for it. Labels stay at the start, even for ``ME`` and ``YE``."""
    text = str(getattr(freq, "freqstr", freq))
    single = text if text[1:2].isdigit() else text.removeprefix("1")
    name = _PANDAS.get(single) or _PANDAS.get(single.lower()) or text
    check_choice("freq", name, FREQUENCIES)
    return name


def step_of(freq: str) -> int:
    """The seconds in each of the rows from which a frequency is made."""
    return STEP if SECONDS.get(freq, HOUR) < HOUR else HOUR


def at_frequency(frame: pd.DataFrame, freq: str, zone: str | tzinfo = "UTC", min_coverage: float = 0.0) -> pd.DataFrame:
    """Mean irradiance per interval of `freq`, labelled by the interval's start in `zone`.

    Parameters
    ----------
    frame : consecutive 10-minute or hourly rows with the store's columns; ``15min`` also needs ``cos_zenith``
    min_coverage : a month with less is missing, and so is its year

    Returns
    -------
    The same columns; ``quality`` has every bit that was set in the interval. Days, months and years keep the irradiance
    and quality alone, and gain ``coverage``. An hour belongs to the local day in which it starts.
    """
    freq = frequency_name(freq)
    zone = parse_zone(zone)
    seconds = to_seconds(frame.index)
    step = int(seconds[1] - seconds[0]) if len(frame) > 1 else HOUR
    wanted = SECONDS.get(freq, HOUR)
    if wanted < step:
        raise InputError(f"freq: {freq} is finer than the data; use 1h or longer")
    if wanted == 15 * MINUTE:
        frame = _quarters(_whole(frame, 30 * MINUTE))
    elif wanted > step:
        frame = _means(_whole(frame, wanted), wanted // step)
    if freq in CALENDAR:
        frame = _calendar(frame, freq, zone, min_coverage)
    return frame.tz_convert(zone)


def states_at(rows: pd.DataFrame, step: int, labels: pd.DatetimeIndex, freq: str) -> pd.DataFrame:
    """The means of temperatures and the like, given in rows of `step` seconds, over the intervals of `labels`.

    An interval no longer than a row has that row's value. A longer one needs nine tenths of its rows.
    """
    seconds, starts = to_seconds(rows.index), to_seconds(labels)
    if SECONDS.get(freq, np.inf) <= step:
        return rows.reindex(to_index(starts // step * step)).set_axis(labels)
    lengths = interval_hours(labels, freq) * HOUR
    interval = np.searchsorted(starts, seconds, side="right") - 1
    inside = (interval >= 0) & (seconds < starts[-1] + lengths[-1])

    def mean(values: FloatArray) -> FloatArray:
        known = inside & np.isfinite(values)
        total, count = (np.bincount(interval[known], weights, len(starts)) for weights in (values[known], None))
        return total / np.where(count >= _MIN_STATE_COVERAGE * (lengths // step), count, np.nan)

    means = {name: mean(rows[name].to_numpy(float)) for name in rows}
    if "wind_direction" in rows:
        east, north = (mean(part(np.radians(rows["wind_direction"].to_numpy(float)))) for part in (np.sin, np.cos))
        means["wind_direction"] = np.degrees(np.arctan2(east, north)) % 360
    return pd.DataFrame(means, labels)


def period_start(instant: int, freq: str, zone: tzinfo, ahead: int = 0) -> int:
    """The start of the interval that holds an instant, or of the one `ahead` intervals later."""
    if freq in SECONDS:
        return (instant // SECONDS[freq] + ahead) * SECONDS[freq]
    period = np.datetime64(datetime.fromtimestamp(instant, zone).date()).astype(f"datetime64[{CALENDAR[freq]}]") + ahead
    return int(period.astype("datetime64[s]").item().replace(tzinfo=zone).timestamp())


def interval_hours(labels: pd.DatetimeIndex, freq: str) -> FloatArray:
    """The length of each interval [h]; a local day has 23 or 25 when the clocks change."""
    if freq in SECONDS:
        return np.full(len(labels), SECONDS[freq] / HOUR)
    ends = _midnights(_periods(labels, freq, labels.tz) + 1, labels.tz)
    return np.ceil(ends / HOUR) - np.ceil(to_seconds(labels) / HOUR)


def _periods(times: pd.DatetimeIndex, freq: str, zone: tzinfo) -> np.ndarray:
    return times.tz_convert(zone).tz_localize(None).to_numpy().astype(f"datetime64[{CALENDAR[freq]}]")


def _midnights(periods: np.ndarray, zone: tzinfo) -> IntArray:
    """When local periods begin; some zones skip or repeat midnight when their clocks change."""
    wall = pd.DatetimeIndex(periods.astype("datetime64[s]"))
    return to_seconds(wall.tz_localize(zone, ambiguous=np.ones(len(wall), bool), nonexistent="shift_forward"))


def _whole(steps: pd.DataFrame, interval: int) -> pd.DataFrame:
    """Ten-minute rows padded with missing ones to whole intervals."""
    seconds = to_seconds(steps.index)
    index = to_index(np.arange(seconds[0] // interval * interval, (seconds[-1] // interval + 1) * interval, STEP))
    return steps if len(index) == len(steps) else steps.reindex(index)


def _bits(frame: pd.DataFrame) -> IntArray:
    return frame["quality"].fillna(0).to_numpy("uint8")


def _means(steps: pd.DataFrame, count: int) -> pd.DataFrame:
    columns = {name: steps[name].to_numpy(float).reshape(-1, count).mean(axis=1) for name in steps}
    if "quality" in steps:
        columns["quality"] = np.bitwise_or.reduce(_bits(steps).reshape(-1, count), axis=1)
    return pd.DataFrame(columns, index=steps.index[::count])


def _quarters(steps: pd.DataFrame) -> pd.DataFrame:
    """Three steps to two quarter hours. The middle step's halves share its energy as their cos zenith does.

    The direct normal beam does not follow cos zenith, so it is shared equally between the halves that have sun.
    """
    cz = steps["cos_zenith"].interpolate(limit_direction="both").to_numpy(float).reshape(-1, 3)
    halves = np.maximum(0.75 * cz[:, [1]] + 0.25 * cz[:, [0, 2]], 0)
    halves[~halves.any(axis=1)] = 1
    by_height, by_presence = (weight / weight.sum(axis=1, keepdims=True) for weight in (halves, np.sign(halves)))
    columns = {}
    for name in steps:
        values = steps[name].to_numpy(float).reshape(-1, 3)
        share = by_presence if name.startswith("dni") else by_height
        columns[name] = ((values[:, [0, 2]] + share * values[:, [1]]) * (2 / 3)).ravel()
    if "quality" in steps:
        bits = _bits(steps).reshape(-1, 3)
        columns["quality"] = (bits[:, [0, 2]] | bits[:, [1]]).ravel()
    starts = to_seconds(steps.index)[::3, None] + np.array([0, 15 * MINUTE])
    return pd.DataFrame(columns, index=to_index(starts.ravel()))


def _calendar(hourly: pd.DataFrame, freq: str, zone: tzinfo, min_coverage: float) -> pd.DataFrame:
    hourly = hourly[[name for name in hourly if name in (*IRRADIANCE, *PLANE_OF_ARRAY, "ac_power", "quality")]]
    if freq == "1d":
        return aggregate.daily(hourly, zone)
    months = aggregate.monthly(hourly, zone)
    estimates = [name for name in hourly if name != "quality" and not name.endswith("_clear")]
    months.loc[~seen_enough(months["coverage"].to_numpy(), min_coverage), estimates] = np.nan
    return _years(months) if freq == "1y" else months


def _years(months: pd.DataFrame) -> pd.DataFrame:
    """A year needs all twelve months and weights them by their length. Its coverage is its worst month's."""
    zone = months.index.tz
    hours = pd.Series(interval_hours(months.index, "1mo"), months.index)
    year = _midnights(_periods(months.index, "1y", zone), zone)
    years = months.mul(hours, axis=0).groupby(year).sum(min_count=12).div(hours.groupby(year).sum(), axis=0)
    years["coverage"] = months["coverage"].groupby(year).min(min_count=12).fillna(0)
    if "quality" in months:
        years["quality"] = months["quality"].groupby(year).agg(np.bitwise_or.reduce)
    return years.set_axis(to_index(years.index.to_numpy()))
