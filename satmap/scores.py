"""How far an estimate is from a measurement.

References
----------
Laguarda (2021), equations 2.2 to 2.4.
"""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import wasserstein_distance

from .errors import InputError


@dataclass(frozen=True)
class Scores:
    """Deviations are estimate minus measurement, in the data's unit; the r-forms are per cent of the mean measurement.

    A score that the samples do not define is NaN.
    """

    n: int
    mean: float
    """Of the measurement."""
    mbd: float
    mad: float
    rmsd: float
    rmbd: float
    rmad: float
    rrmsd: float
    r: float
    """Pearson's correlation."""
    ksi: float
    """The area between the two empirical distribution functions."""


def score(estimate: ArrayLike, measured: ArrayLike) -> Scores:
    """Score values paired by position, leaving out the pairs of which either is missing."""
    x, y = np.asarray(estimate, float), np.asarray(measured, float)
    if x.shape != y.shape:
        raise InputError(f"{x.size} estimates cannot be paired with {y.size} measurements")
    both = np.isfinite(x) & np.isfinite(y)
    x, y = x[both], y[both]
    if not x.size:
        return Scores(0, *[np.nan] * 9)
    deviation, mean = x - y, y.mean()
    absolute = deviation.mean(), np.abs(deviation).mean(), np.sqrt(np.mean(deviation**2))
    relative = [100 * value / mean if mean > 0 else np.nan for value in absolute]
    r = np.corrcoef(x, y)[0, 1] if x.size > 2 and np.ptp(x) and np.ptp(y) else np.nan
    return Scores(x.size, *map(float, (mean, *absolute, *relative, r, wasserstein_distance(x, y))))


def pool(sites: Sequence[Scores], uncertainties: Sequence[float]) -> Scores:
    """Average the scores of several sites with weights 1/σ², σ being the uncertainty of each site's instrument."""
    weights = np.asarray(uncertainties, float) ** -2
    averages = np.average([astuple(site)[1:] for site in sites], axis=0, weights=weights)
    return Scores(sum(site.n for site in sites), *map(float, averages))
