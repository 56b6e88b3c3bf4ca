"""Whether an estimate and the ground keep the same time."""

import numpy as np
import pandas as pd

_REACH = 6
_MIN_SAMPLES = 30
_FOLLOWS = 0.7
"""The least correlation of day-to-day changes."""


def lag(estimate: pd.Series, measured: pd.Series, step: pd.Timedelta) -> float | None:
    """By how many steps the estimate's labels are later than the ground's; None if there are too few samples to tell.

    It is the vertex of a parabola through the mean squared differences at whole steps, which resolves a fraction of a
    step. Interpolating the series instead would favour half steps, since it smooths them.
    """
    scaled = estimate * measured.mean() / estimate.mean() if estimate.mean() > 0 else estimate
    shifts = range(-_REACH - 1, _REACH + 2)
    squares = pd.DataFrame({k: (scaled.reindex(measured.index + k * step).to_numpy() - measured) ** 2 for k in shifts})
    usable = squares.loc[:, -_REACH:_REACH].dropna(axis=1, thresh=max(_MIN_SAMPLES, len(squares) // 3))
    if usable.columns.empty:
        return None
    best = int(usable.mean().idxmin())
    if step >= pd.Timedelta(days=1):  # a series that hardly follows the weather is closest at some lag by chance
        changes = scaled.shift(-best, step).diff(), measured.diff()
        with np.errstate(invalid="ignore", divide="ignore"):
            return float(best) if changes[0].corr(changes[1]) > _FOLLOWS else None
    around = squares[[best - 1, best, best + 1]].dropna()
    before, at, after = around.mean()
    if len(around) < _MIN_SAMPLES or not before + after > 2 * at:
        return None
    return best + float(np.clip((before - after) / (2 * (before - 2 * at + after)), -1, 1))
