"""A site's monthly cycle of Linke turbidity, from the clear hours of its GHI and of its DNI.

Turbidity is on its usual scale, that of pvlib's climatology. The source's own figures are 0.8662 times this.

References
----------
Laguarda (2021), §4.3.1.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from ..arrays import FloatArray, IntArray
from ..clearsky import climatology
from ..clearsky.broadband import kip
from ..clearsky.esra import DNI_TURBIDITY_RATIO, LAGUARDA_SCALE, esra
from ..clearsky.quantities import QUANTITIES
from ..errors import InputError
from ..files import replacing
from ..scores import score
from ..sun import Sun
from ..times import HOUR, MINUTE, date_text, to_seconds
from .qc import Checked, Site
from .turbidity_hours import clear_hours

MIN_CLEAR_HOURS = 10
"""For a month to have a turbidity."""

_MAX_JUMP = 0.5 / LAGUARDA_SCALE
_MAX_OVER_MEDIAN = 1.0 / LAGUARDA_SCALE
_RANGE = QUANTITIES["linke_turbidity"].low, QUANTITIES["linke_turbidity"].high
_TURBIDITIES = ["linke_turbidity", "linke_turbidity_dni", "linke_turbidity_kip"]

Model = Callable[..., tuple[FloatArray, FloatArray]]


def monthly_turbidity(checked: Checked, *, fill: bool = False) -> pd.DataFrame:
    """A row for each month from 1 to 12, all years together.

    Returns
    -------
    ``linke_turbidity`` (ESRA fitted to GHI), ``linke_turbidity_dni`` (ESRA's beam inverted), ``linke_turbidity_kip``
    (KIP fitted to GHI), the clear hours behind them, and pvlib's ``climatology``. Where only one component has enough
    clear hours, the other's turbidity follows from their usual ratio. A month with neither is NaN, or with `fill` the
    climatology scaled to the other months.
    """
    checked.table.require("ghi", "dni")
    cycle = fit_cycle(clear_hours(checked), checked.site, fill=fill)
    if "linke_turbidity" not in cycle:
        raise InputError(_too_few(checked, cycle))
    return cycle


def fit_cycle(clear: dict[str, pd.Series], site: Site, *, fill: bool) -> pd.DataFrame:
    """`monthly_turbidity` from the clear hours of ``ghi`` and ``dni``. With too few, it has no turbidity."""
    cycle = pd.DataFrame(np.nan, pd.RangeIndex(1, 13, name="month"), _TURBIDITIES)
    cycle[["clear_hours_ghi", "clear_hours_dni"]] = 0
    if "ghi" in clear:
        for month, ghi in clear["ghi"].groupby(lambda hour: hour.month):
            cycle.loc[month, "clear_hours_ghi"] = len(ghi)
            if len(ghi) >= MIN_CLEAR_HOURS:
                cycle.loc[month, _TURBIDITIES[::2]] = [fit_to_ghi(ghi, site, model) for model in (esra, kip)]
    if "dni" in clear:
        for month, values in without_outliers(invert_dni(clear["dni"], site), site).groupby(lambda hour: hour.month):
            cycle.loc[month, "clear_hours_dni"] = len(values)
            cycle.loc[month, "linke_turbidity_dni"] = values.mean() if len(values) >= MIN_CLEAR_HOURS else np.nan
    cycle["climatology"] = climatology.monthly_turbidity(np.array([site.lat]), np.array([site.lon]))[:, 0].astype(float)
    return _completed(cycle, fill)


def fit_to_ghi(ghi: pd.Series, site: Site, model: Model = esra) -> float:
    """The mean of the three turbidities that minimise MBD², RMSD and KSI on clear hourly means."""
    sky = _hourly_model(to_seconds(ghi.index), site, model)

    def best(name: str) -> float:
        def cost(turbidity: float) -> float:
            return abs(getattr(score(sky(turbidity)[0], ghi), name))

        return minimize_scalar(cost, bounds=_RANGE, method="bounded", options={"xatol": 1e-3}).x

    return float(np.mean([best(name) for name in ("mbd", "rmsd", "ksi")]))


def invert_dni(dni: pd.Series, site: Site) -> pd.Series:
    """For each hourly mean, the turbidity at which ESRA's beam has that mean, by bisection."""
    sky = _hourly_model(to_seconds(dni.index), site, esra)
    low, high = (np.full(len(dni), bound, float) for bound in _RANGE)
    for _ in range(16):
        middle = (low + high) / 2
        too_bright = sky(middle[:, None])[1] > dni.to_numpy()
        low, high = np.where(too_bright, middle, low), np.where(too_bright, high, middle)
    return pd.Series((low + high) / 2, dni.index)


def without_outliers(turbidity: pd.Series, site: Site) -> pd.Series:
    """Thin cloud passes for haze: drop the higher side of a jump between hours, then what is far over its day."""
    seconds = to_seconds(turbidity.index)
    jump = np.diff(turbidity.to_numpy()) * (np.diff(seconds) == HOUR)
    higher = np.zeros(len(turbidity), bool)
    higher[1:] |= jump > _MAX_JUMP
    higher[:-1] |= jump < -_MAX_JUMP
    kept = turbidity[~higher]
    median = kept.groupby(site.solar_day(seconds[~higher] + HOUR // 2)).transform("median")
    return kept[kept <= median + _MAX_OVER_MEDIAN]


def cycle_text(cycle: pd.DataFrame, checked: Checked) -> str:
    """The cycle as the CSV that ``--atmosphere`` takes."""
    site, (first, last) = checked.site, to_seconds(checked.hours.index[[0, -1]])
    return (
        f"# Linke turbidity at lat {site.lat:g} lon {site.lon:g} and {site.altitude:g} m"
        f" from {date_text(first)} to {date_text(last)}\n"
        f"# On the usual scale (pvlib's). The tables of Laguarda (2021) are {LAGUARDA_SCALE} times this.\n"
        f"# A value with under {MIN_CLEAR_HOURS} clear hours behind it is inferred and not measured.\n"
    ) + cycle.to_csv(float_format="%.2f", lineterminator="\n")


def write_cycle(cycle: pd.DataFrame, checked: Checked, path: Path) -> None:
    """Save `cycle_text`, whole or not at all."""
    with replacing(path) as draft:
        draft.write_text(cycle_text(cycle, checked), encoding="utf-8")


def _hourly_model(starts: IntArray, site: Site, model: Model) -> Callable[[FloatArray | float], FloatArray]:
    """From a turbidity to the hourly means of GHI and DNI."""
    sun = Sun.at(starts[:, None] + np.arange(5 * MINUTE, HOUR, 10 * MINUTE))
    cz = sun.cos_zenith(site.lat, site.lon).astype(float)
    return lambda turbidity: np.mean(model(cz, sun.distance_factor, turbidity, site.altitude), axis=2)


def _completed(cycle: pd.DataFrame, fill: bool) -> pd.DataFrame:
    """Fill each turbidity from another by the ratio that they have in the months with both."""

    def scaled(name: str, source: str, usual: float = np.nan) -> pd.Series:
        ratio = (cycle[name] / cycle[source]).dropna()
        return cycle[name].fillna((cycle[source] * (ratio.mean() if len(ratio) else usual)).clip(*_RANGE))

    cycle["linke_turbidity"] = scaled("linke_turbidity", "linke_turbidity_dni", 1 / DNI_TURBIDITY_RATIO)
    if fill:
        cycle["linke_turbidity"] = scaled("linke_turbidity", "climatology")
    for name in _TURBIDITIES[1:]:
        cycle[name] = scaled(name, "linke_turbidity")
    return cycle.dropna(axis=1, how="all")


def _too_few(checked: Checked, cycle: pd.DataFrame) -> str:
    most = int(cycle.filter(like="clear_hours").max(axis=None))
    cause = f"satmap qc finds: {checked.faults[0]}" if checked.faults else "give a longer record, or see satmap qc"
    return f"{checked.table.name}: no month has {MIN_CLEAR_HOURS} clear hours (the most is {most}); {cause}"
