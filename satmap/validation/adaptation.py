"""Site adaptation: correct a long series by its regression on a shorter ground record.

References
----------
Laguarda (2021), §6.2.2.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import InputError
from ..scores import Scores, score
from ..stations.qc import Site
from ..stations.qc.impossible import without_impossible
from ..stations.qc.sky import mean_sky
from ..tables import Table
from ..times import to_seconds
from .comparison import validate
from .ground import Ground
from .periods import daily_sky, local_dates, period_of, solar_zone
from .splits import Split, cross_validate, hold_out, short_record

_MIN_SAMPLES = {"hour": 30, "day": 20, "month": 6}
_MIN_CORRELATION = 0.5
_LOW_SUN = np.sin(np.radians(7))


@dataclass(frozen=True)
class Adaptation:
    """ground ≈ slope × series + intercept [W/m²], fitted on the means of each `period`."""

    slope: float
    intercept: float
    period: str
    split: Split
    before: Scores
    fitted: Scores
    cross_validated: Scores
    adapted: pd.Series
    """The whole series, corrected [W/m²], in its own zone. Dates that had none start at the ground's midnight."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def adapt(
    ground: Ground, series: Table, variable: str = "ghi", *, scale_only: bool = False, split: Split = Split.AUTO
) -> Adaptation:
    """Regress the ground on a series over the samples that both have, and apply the line to all of the series.

    With `scale_only` the line is the ratio of the means. That removes the bias too, and keeps the series' relative
    spread, which a regression narrows.
    """
    series = without_impossible(series, ground.site, variable)
    comparison = validate(ground, {series.name: series}, variable)
    period, samples = next(iter(comparison.pairs.items()))
    x, y = samples.estimates[series.name].to_numpy(), samples.measured.to_numpy()
    before = score(x, y)
    if before.n < _MIN_SAMPLES[period]:
        raise InputError(f"the series and the ground share {before.n} {period}(s); {_MIN_SAMPLES[period]} are needed")
    if not before.r >= _MIN_CORRELATION:
        raise InputError(
            f"the series hardly follows the ground (correlation {before.r:.2f}); check the place and both clocks"
        )

    def line(used: np.ndarray) -> tuple[float, float]:
        slope, intercept = (y[used].sum() / x[used].sum(), 0) if scale_only else np.polyfit(x[used], y[used], 1)
        return float(slope), float(intercept)

    def predict(coefficients: tuple[float, float]) -> FloatArray:
        return np.maximum(coefficients[0] * x + coefficients[1], 0)

    index = samples.measured.index
    days = (local_dates(index, comparison.zone) if period == "hour" else index).to_numpy().astype("datetime64[D]")
    split, folds = hold_out(split, days, np.zeros(len(x), int))
    predictions = (predict(line(~held)) for held in folds)
    unseen = cross_validate(split, folds, predictions, lambda values: [score(values, y)])[0]
    slope, intercept = line(np.ones(len(x), bool))
    share = _intercept_share(series, ground.site, period)
    adapted = (slope * series.data[variable] + intercept * share).clip(lower=0)
    adapted = adapted.mask(adapted.notna() & (share == 0), 0.0)
    if series.zone is None and period_of(series) != "hour":  # written as UTC days, they would be cut in the afternoon
        summer = np.ones(len(adapted), bool)
        adapted.index = series.dates.tz_localize(comparison.zone, ambiguous=summer, nonexistent="shift_forward")
    else:
        adapted = adapted.tz_convert(series.zone or "UTC")
    warnings = [*comparison.warnings, *short_record(days)]
    if unseen.rmsd > before.rmsd:
        warnings.append("on samples that it has not seen, the adapted series is no closer to the ground than before")
    fitted = score(predict((slope, intercept)), y)
    return Adaptation(slope, intercept, period, split, before, fitted, unseen, adapted, ground.notes, tuple(warnings))


def _intercept_share(series: Table, site: Site, period: str) -> FloatArray:
    """How much of the intercept each row takes, so that night stays zero.

    An hourly one fades out under 7° of sun, where it was not fitted. A daily or monthly one is spread over the day as
    the Sun's height is.
    """
    if period_of(series) != "hour":
        return np.ones(len(series.data))
    seconds, middles = int(series.interval.total_seconds()), series.middles
    cz = mean_sky(site, to_seconds(middles) - seconds // 2, seconds)["cos_zenith"].to_numpy(float)
    if period == "hour":
        return np.minimum(cz / _LOW_SUN, 1)
    zone = solar_zone(site)
    daily = daily_sky(site, middles[0], middles[-1], zone)["cos_zenith"].reindex(local_dates(middles, zone))
    return cz / np.maximum(daily.to_numpy(), 1e-9)
