"""How far to trust each value: the half-width of an interval that holds the truth four times in five.

It is worked out from the hourly values themselves, so any store has it. The causes of error add in quadrature.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import FloatArray, IntArray
from ..sun import SOLAR_CONSTANT, Sun
from ..times import DAY, HOUR, to_seconds
from .quality import Quality

DEVIATIONS = 1.2816
"""Standard deviations in the half-width of a normal error's 80 % interval."""


@dataclass(frozen=True)
class Errors:
    """One variable's. ``python -m benchmarks.accuracy`` fits `weights`, and checks the rest."""

    weights: tuple[float, float, float, float]
    """Of the four `causes`."""
    bias: float
    """The standard deviation of the long-term mean's error from one place to another, as a share of it."""
    seasonal: float
    """The same for what a single month adds."""
    within_day: float
    """A day's hours err together, so that their sum has this many times the variance of independent ones."""
    flagged: float
    """Scales what the quality flags add."""


ERRORS = {
    "ghi": Errors((1.084, 0.227, 0.035, 0.64), bias=0.025, seasonal=0.02, within_day=1.3, flagged=1),
    "dni": Errors((0.248, 0.371, 0, 0), bias=0.07, seasonal=0.05, within_day=2, flagged=1.5),
}

_FOR_THE_THESIS = 1.15
"""CIM's and JPT's errors over the two-sky model's."""

_PASSING = {Quality.GAP_INTERPOLATED: 0.10, Quality.ECLIPSE: 0.10}
_LASTING = {
    Quality.PROVISIONAL: 0.01,
    Quality.WEAK_BACKGROUND: 0.03,
    Quality.STEEP_VIEW: 0.06,
    Quality.SNOW: 0.12,
    Quality.BRIGHT_GROUND: 0.15,
}
"""What a flag adds, as a share of the clear sky. These are judgements: too few flagged hours have met the ground."""

_UNSEEN = 0.35
"""The half-width for what is filled into a day's missing hours, as a share of their clear sky."""
_HALF_CLOUDY = 0.15
"""The share of the beam whose loss makes a sky half cloudy."""
_DAYLIGHT = 50.0
"""W/m² of clear-sky GHI, under which a ratio to it says little."""


def errors_of(name: str, two_sky: bool) -> Errors:
    """Those of ``ghi`` or ``dni``, from the two-sky model or from one of the thesis's."""
    errors, scale = ERRORS[name], 1 if two_sky else _FOR_THE_THESIS
    a, b, c, d = (scale * weight for weight in errors.weights)
    return replace(errors, weights=(a, b, c, d), bias=scale * errors.bias, seasonal=scale * errors.seasonal)


def causes(hours: pd.DataFrame, name: str, lat: float, lon: float) -> FloatArray:
    """The scales of four errors [W/m²]: the clear sky's, bright cloud's, any cloud's, and a changing sky's.

    Parameters
    ----------
    hours : consecutive ones, with ``ghi``, ``dni``, ``ghi_clear`` and ``dni_clear``
    """
    ghi, dni, ghi_clear, dni_clear = hours[["ghi", "dni", "ghi_clear", "dni_clear"]].to_numpy(float).T
    lost = np.clip(1 - dni / np.maximum(dni_clear, 1e-6), 0, 1)
    cloudy = lost / (lost + _HALF_CLOUDY)
    steps = np.abs(np.diff(ghi / np.where(ghi_clear > _DAYLIGHT, ghi_clear, np.nan), prepend=np.nan, append=np.nan))
    sides = np.array([steps[:-1], steps[1:]])
    change = np.nansum(sides, axis=0) / np.maximum(np.isfinite(sides).sum(axis=0), 1)
    # The day's turbidity is not known. It moves light between the beam and the sky, most of all on a long path.
    if name == "ghi":
        cz = np.maximum(Sun.at(to_seconds(hours.index) + HOUR // 2).cos_zenith(lat, lon), 0)
        clear = ghi_clear
        haze = np.maximum(ghi_clear - dni_clear * cz, 0) * np.sqrt(100 / np.maximum(ghi_clear, 100))
    else:
        clear = dni_clear
        haze = dni * np.log(SOLAR_CONSTANT / np.clip(dni_clear, 1, SOLAR_CONSTANT))
    return np.array([haze, cloudy * clear * ghi / np.maximum(ghi_clear, 1e-6), cloudy * clear, change * clear])


def long_term_bias(hours: pd.DataFrame, name: str, errors: Errors) -> float:
    """The standard uncertainty of a long record's mean, as a share of it, with what its flags add."""
    flagged = _flagged(hours, name, errors, _LASTING).sum() / max(hours[name].sum(), 1) / DEVIATIONS
    return float(np.hypot(errors.bias, flagged))


def _flagged(hours: pd.DataFrame, name: str, errors: Errors, shares: dict[Quality, float]) -> FloatArray:
    by_bits = np.sqrt(sum((np.arange(256) & flag > 0) * share**2 for flag, share in shares.items()))
    clear = np.nan_to_num(hours[f"{name}_clear"].to_numpy(float)) * hours[name].notna().to_numpy()
    return errors.flagged * by_bits[hours["quality"].to_numpy("uint8")] * clear


@dataclass(frozen=True)
class Doubt:
    """Half-widths for each hour [W/m²], by how long the error lasts. All are 0 where the value is missing."""

    errors: Errors
    seconds: IntArray
    passing: FloatArray
    lasting: FloatArray
    unseen: FloatArray
    """The variance that a missing hour gives a total, as the square of a half-width."""
    under_snow: FloatArray
    """The light that is lost if what was taken for cloud is snow."""

    @classmethod
    def of(cls, hours: pd.DataFrame, name: str, lat: float, lon: float, errors: Errors) -> "Doubt":
        """`hours` are as for `causes`, with ``quality``."""
        seconds, bits = to_seconds(hours.index), hours["quality"].to_numpy("uint8")
        value, clear = hours[name].to_numpy(float), np.nan_to_num(hours[f"{name}_clear"].to_numpy(float))
        seen = np.isfinite(value)
        passing, lasting = (_flagged(hours, name, errors, shares) for shares in (_PASSING, _LASTING))
        usual = np.sqrt(np.square(errors.weights) @ np.square(np.nan_to_num(causes(hours, name, lat, lon))))
        missed, day = errors.flagged * _UNSEEN * clear * ~seen, (seconds + int(lon * DAY / 360)) // DAY
        unseen = missed * np.bincount(day - day.min(), missed)[day - day.min()]
        under_snow = np.nan_to_num(np.maximum(clear - value, 0)) * (bits & Quality.MAYBE_SNOW > 0)
        return cls(errors, seconds, np.hypot(usual, passing) * seen, lasting, unseen, under_snow)

    def about(self, means: FloatArray, starts: IntArray, lengths: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The bounds of the mean values of some intervals [W/m²], which are whole hours long and do not overlap.

        Parameters
        ----------
        starts, lengths : in seconds and in hours
        """
        interval = np.searchsorted(starts, self.seconds, side="right") - 1
        inside = (interval >= 0) & (self.seconds < starts[interval] + lengths[interval] * HOUR)

        def total(values: FloatArray) -> FloatArray:
            return np.bincount(interval[inside], values[inside], len(starts)).astype(float)

        e, several = self.errors, lengths > 1
        passing = np.where(several, e.within_day, 1) * total(self.passing**2) + total(self.unseen)
        months = np.maximum(lengths * HOUR / (31 * DAY), 1)
        steady = DEVIATIONS**2 * (e.bias**2 + several * e.seasonal**2 / months) * means**2
        width = np.sqrt((passing + total(self.lasting) ** 2) / lengths**2 + steady)
        return np.maximum(means - width, 0), means + np.maximum(width, total(self.under_snow) / lengths)
