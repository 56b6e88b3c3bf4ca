"""Each station's twelve monthly means of irradiation: measured where it was, estimated from sunshine where not."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import BoolArray, FloatArray, IntArray
from ..errors import InputError
from .angstrom import FEWEST_PAIRS, MONTH_DAYS, Angstrom, astronomical_months, fit_angstrom
from .interpolation import coincident, follow_trend, krige, positions

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

INTERPOLATED = "interpolated"

_WEAK_FIT = 0.5


@dataclass(frozen=True, eq=False)
class Station:
    """A site's record, one entry for each month observed or for each long-term monthly mean; NaN where missing."""

    name: str
    lat: float
    lon: float
    month: IntArray
    """1 to 12."""
    relative_sunshine: FloatArray
    """N / N0."""
    clearness: FloatArray
    """H / H0."""
    coefficients: Angstrom | None = None
    """Known beforehand; they are then not fitted."""


def station_means(stations: Sequence[Station], *, trend: bool = False) -> tuple[pd.DataFrame, list[str]]:
    """Fit a and b where both quantities were measured, carry them to the other stations, and estimate irradiation.

    They are carried by kriging, or with `trend` by a spline that continues their slope beyond the stations.

    Returns
    -------
    A row for each station, with ``lat``, ``lon``, ``a``, ``b``, their ``source``, ``r_squared``, the counts of
    ``given_months`` and ``estimated_months``, and ``jan`` to ``dec`` and ``annual`` [kWh/m²/day]; and warnings.
    """
    if pairs := coincident(_positions(stations)):
        first, second = (stations[index].name for index in min(pairs))
        raise InputError(f"{first} and {second} are at the same place; give them one name, or mend a position")
    known: dict[Station, Angstrom] = {}
    warnings = []
    for station in stations:
        if station.coefficients:
            known[station] = station.coefficients
        elif np.isfinite(station.clearness).any() and np.isfinite(station.relative_sunshine).any():
            try:
                known[station] = fit_angstrom(station.relative_sunshine, station.clearness)
            except InputError as reason:
                warnings.append(f"{station.name} is not fitted: {reason}")
    warnings += [
        f"{station.name}'s fit is weak (R² {fit.r_squared:.2f}); check its records"
        for station, fit in known.items()
        if fit.r_squared < _WEAK_FIT
    ]
    lacking = [station for station in stations if station not in known and _sunshine_only(station).any()]
    if lacking and not known:
        problem = f"{lacking[0].name} has sunshine hours, but no station gives a and b to turn them into irradiation"
        remedy = f"add columns a and b, or a station with {FEWEST_PAIRS} months of both quantities"
        raise InputError("; ".join([problem, remedy, *warnings]))
    if known and (others := [station for station in stations if station not in known]):
        pairs_known = np.array([(each.a, each.b) for each in known.values()])
        carried = (follow_trend if trend else krige)(_positions(list(known)), pairs_known, _positions(others))
        for station, (a, b) in zip(others, carried, strict=True):
            if (coefficients := Angstrom(a, b, INTERPOLATED)).physical:
                known[station] = coefficients
            elif station in lacking:
                raise InputError(
                    f"{station.name} would get a = {a:.2f} and b = {b:.2f}, which no sky has; give it its own"
                    + ", or leave out --trend" * trend
                )
    rows = {station.name: _means(station, known.get(station)) for station in stations}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("station"), warnings


def _means(station: Station, coefficients: Angstrom | None) -> dict[str, float | str]:
    estimated = _sunshine_only(station)
    coefficients = coefficients or Angstrom(np.nan, np.nan, "")
    clearness = np.where(estimated, coefficients.clearness(station.relative_sunshine), station.clearness)
    _, extraterrestrial = astronomical_months(station.lat)
    monthly = pd.Series(clearness).groupby(station.month).mean().reindex(range(1, 13)).to_numpy() * extraterrestrial
    return {
        "lat": station.lat,
        "lon": station.lon,
        "a": coefficients.a,
        "b": coefficients.b,
        "source": coefficients.source,
        "r_squared": coefficients.r_squared,
        "given_months": int(np.isfinite(station.clearness).sum()),
        "estimated_months": int(estimated.sum()),
        **dict(zip(MONTHS, monthly, strict=True)),
        "annual": np.average(monthly, weights=MONTH_DAYS),
    }


def _sunshine_only(station: Station) -> BoolArray:
    return np.isfinite(station.relative_sunshine) & np.isnan(station.clearness)


def _positions(stations: Sequence[Station]) -> FloatArray:
    return positions(*np.array([(station.lat, station.lon) for station in stations]).T)
