"""The whole chain for one site, from a series of reflectance factors."""

import logging
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from .arrays import FloatArray, IntArray
from .clearsky.atmosphere import load_atmosphere
from .errors import InputError
from .goes.calibration import abi_gain
from .goes.satellites import satellite_longitude, satellite_name
from .grid import DEFAULT_RESOLUTION, check_point
from .models.allsky import MODELS
from .models.background import Background, curves_for, fit_background, fit_window, is_provisional, lenders, month_view
from .models.chain import INFRARED_REACH, REACH, Chain
from .models.coefficients import Coefficients
from .models.conditions import LOWEST_SUN, Conditions
from .models.scene import INFRARED, SATURATED, Places, Scans, Timeline, View
from .models.signal import cloud_signal
from .products.bounds import bounds
from .products.frequency import at_frequency, frequency_name, parse_zone, period_start
from .products.variables import COMPONENTS, check_choice
from .settings import Settings
from .sun import Sun
from .times import DAY, month_start, to_index, to_seconds

_PLAUSIBLE = -2.0, 160.0
"""Reflectance factors [%]. Noise takes night slightly under zero, and the sides of clouds pass 100."""
_HORIZON = 85.0
_INFRARED_RANGES = dict(zip(INFRARED, [(0, SATURATED, "per cent"), (150, 350, "kelvin")], strict=True))
_FILL = -99.0

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SiteRun:
    steps: pd.DataFrame
    """Every ten minutes of whole UTC months: the store's variables, and the fields of `Conditions`."""
    background: pd.DataFrame
    """Each month's fit."""
    span: tuple[int, int]
    """The whole UTC days from the first scan to the last."""
    coefficients: Coefficients
    place: tuple[float, float]

    def series(
        self, model: str = "cim", freq: str = "1h", tz: str | tzinfo = "UTC", *, uncertainty: bool = False
    ) -> pd.DataFrame:
        """Mean ``ghi``, ``dni``, ``dhi``, ``ghi_clear`` and ``dni_clear`` [W/m²], and ``quality``.

        Days, months and years also have ``coverage``. No month is left out for low coverage. `uncertainty` adds
        ``ghi_low``, ``ghi_high``, ``dni_low`` and ``dni_high``, the bounds of an 80 % interval.
        """
        check_choice("model", model, MODELS)
        steps = self.steps.assign(**MODELS[model](Conditions.of(self.steps), self.coefficients)._asdict())
        columns = [*COMPONENTS, "ghi_clear", "dni_clear", "quality"]
        zone, freq = parse_zone(tz), frequency_name(freq)
        frame = at_frequency(steps[[*columns, "cos_zenith"]], freq, zone).drop(columns="cos_zenith", errors="ignore")
        if uncertainty:
            two_sky = self.coefficients.runs_two_sky(model)
            frame = frame.join(bounds(frame, freq, at_frequency(steps[columns], "1h"), *self.place, two_sky))
        first, last = period_start(self.span[0], freq, zone), self.span[1]
        return frame.iloc[slice(*np.searchsorted(to_seconds(pd.DatetimeIndex(frame.index)), [first, last]))]


def run_site(
    reflectance: pd.Series | pd.DataFrame,
    lat: float,
    lon: float,
    *,
    satellite: str,
    altitude: float | None = None,
    settings: Settings | None = None,
    correct_gain: bool = True,
) -> SiteRun:
    """Fit the background month by month and run the models, as a store does for each of its cells.

    Parameters
    ----------
    reflectance : reflectance factor [%], not divided by cos θz, at the times the site was scanned. Or a table of
        that as ``reflectance_factor``, with ``reflectance_factor_1_6`` [%] and ``brightness_temperature`` [K] from
        ABI's bands 5 and 13, which tell snow from cloud
    satellite : such as ``goes16``
    altitude : [m]; from pvlib's map if not given
    correct_gain : bring ABI values from before the gain change of April 2019 to the later scale
    """
    settings = replace(settings or Settings(), averaging_arcmin=0, shadows=False)
    check_point(lat, lon)
    if altitude is not None and not -500 <= altitude <= 9000:
        raise InputError(f"altitude must be from -500 to 9000 m, not {altitude:g}")
    places = Places.of_site(lat, lon, altitude)
    scans = _as_scans(reflectance, places, satellite_name(satellite), correct_gain)
    seconds = scans.timeline.seconds
    months = np.unique(seconds.astype("datetime64[s]").astype("datetime64[M]")).astype(int).tolist()
    curves = curves_for(settings.coefficients.two_sky)
    backgrounds = {
        month: fit_background(
            scans.between(*fit_window(month)), month, month_view(scans.timeline, month), places, curves
        )
        for month in months
    }
    first, last = seconds[0] // DAY * DAY, (seconds[-1] // DAY + 1) * DAY
    pieces = []
    for month in range(months[0], months[-1] + 1):
        start, end = month_start(month), month_start(month + 1)
        nearby = scans.between(start - (REACH if scans.infrared is None else INFRARED_REACH), end + REACH)
        fits = [backgrounds.get(m) for m in lenders(month)]
        signal = cloud_signal(nearby, fits, places, (slice(0, 1), slice(0, 1)), settings, DEFAULT_RESOLUTION)
        air = load_atmosphere(settings.atmosphere, settings.clear_sky, (lon, lat, lon, lat), start, end)
        pieces.append(Chain.of(places, signal, air, settings, is_provisional(month, seconds[-1])).steps(start, end))
    span = int(first), int(last)
    return SiteRun(pd.concat(pieces), _background_table(backgrounds), span, settings.coefficients, (lat, lon))


def _as_scans(reflectance: pd.Series | pd.DataFrame, places: Places, satellite: str, correct_gain: bool) -> Scans:
    if not isinstance(reflectance.index, pd.DatetimeIndex) or reflectance.index.tz is None:
        raise InputError("the reflectance needs an index of times with a zone, such as UTC")
    bands = reflectance.to_frame("reflectance_factor") if isinstance(reflectance, pd.Series) else reflectance
    if "reflectance_factor" not in bands:
        raise InputError("the table has no reflectance_factor")
    bands = bands.dropna(subset="reflectance_factor").sort_index(kind="stable")
    seconds, values = to_seconds(pd.DatetimeIndex(bands.index)), bands["reflectance_factor"].to_numpy(float)
    cos_zenith = Sun.at(seconds).cos_zenith(places.lat, places.lon)
    _check_values(values, cos_zenith)
    if correct_gain:
        values = values * abi_gain(satellite, seconds)
    usable = (cos_zenith > 0) & (values > _PLAUSIBLE[0]) & (values < SATURATED)
    if not usable.any():
        raise InputError(f"all these scans fall on days when the gain of {satellite} is known to have been wrong")
    seconds, values = seconds[usable], values[usable]
    timeline = Timeline(
        seconds, np.full(len(seconds), int(satellite.removeprefix("goes"))), _positions(satellite, seconds)
    )
    for view in timeline.views():
        _check_sight(view, places, satellite)
    images, offset = values.astype(np.float32).reshape(-1, 1, 1), np.zeros((len(seconds), 1, 1), np.int16)
    return Scans(timeline, images, offset, _infrared(bands[usable], cos_zenith[usable]))


def _infrared(bands: pd.DataFrame, cos_zenith: FloatArray) -> FloatArray | None:
    """A stray value is left out. Another unit is refused: it would turn cloud into snow, or snow into cloud."""
    values = bands.reindex(columns=list(INFRARED)).to_numpy(np.float32, na_value=np.nan, copy=True).T
    for row, (name, (low, high, unit)) in zip(values, _INFRARED_RANGES.items(), strict=True):
        by_day = row[(cos_zenith > LOWEST_SUN) & (row > _FILL)]
        if len(by_day) and not (low < np.median(by_day) < high and np.percentile(by_day, 99) > 1.6):
            raise InputError(f"{name} is typically {np.median(by_day):g} by day; it must be in {unit}")
        row[(row <= low) | (row >= high)] = np.nan
    given = ~np.isnan(values).all(axis=1)
    if given.any() and not given.all():
        _log.warning(f"warning: {INFRARED[given.argmax()]} is not used, as there is no {INFRARED[given.argmin()]}")
    return np.ascontiguousarray(values).reshape(2, -1, 1, 1) if given.all() else None


def _positions(satellite: str, seconds: IntArray) -> FloatArray:
    _, first, day = np.unique(seconds // DAY, return_index=True, return_inverse=True)
    return np.array([satellite_longitude(satellite, int(instant)) for instant in seconds[first]])[day]


def _check_values(values: FloatArray, cos_zenith: FloatArray) -> None:
    """Refuse what would give plausible but wrong irradiance: another unit, another clock or another place."""
    plausible = (values > _PLAUSIBLE[0]) & (values < _PLAUSIBLE[1])
    by_day = values[plausible & (cos_zenith > LOWEST_SUN)]
    bright = plausible & (values > 4)
    if (bright & (cos_zenith < -0.05)).sum() > 0.01 * bright.sum():
        raise InputError(
            "reflectance_factor is bright while the sun is down at this place; check the signs of --lat and --lon, "
            "and the time zone (--tz)"
        )
    if (values >= _PLAUSIBLE[1]).sum() > 0.2 * len(values):
        raise InputError("reflectance_factor is often over 160; it must be in per cent, not counts or radiance")
    if not len(by_day):
        raise InputError("there is no reflectance_factor with the sun up at this place; check --lat, --lon and --tz")
    if np.percentile(by_day, 99) < 1.6:
        raise InputError("reflectance_factor stays under 1.6 by day, like a fraction; it must be in per cent")


def _check_sight(view: View, places: Places, satellite: str) -> None:
    if view.direction(places.lat, places.lon)[2][0] > _HORIZON:
        raise InputError(
            f"{satellite}, at longitude {view.longitude:g}, cannot see lat {places.lat[0]:g}, lon {places.lon[0]:g}; "
            "west is negative"
        )


def _background_table(backgrounds: dict[int, Background]) -> pd.DataFrame:
    rows = [{name: values[0] for name, values in fit.variables().items()} for fit in backgrounds.values()]
    return pd.DataFrame(rows, to_index(np.array([month_start(month) for month in backgrounds])))
