"""The published tests of a sample or an hour of GHI, DNI and DHI.

References
----------
Laguarda (2021), table 3.7. Long and Shi (2008), Open Atmospheric Science Journal 2, 23, for BSRN's limits and closure.
"""

from dataclasses import dataclass
from enum import IntFlag

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from ...arrays import BoolArray, FloatArray, IntArray
from ...sun import modified_clearness_index

KTP_LIMIT = 0.85
MIN_ELEVATION = 7.0


class Flag(IntFlag):
    """Why a value is rejected, in the order in which the tests are counted. Zero is a pass."""

    FAULT = 1
    LIMITS = 2
    CLEAR_SKY = 4
    CLEARNESS = 8
    LOW_SUN = 16
    CLOSURE = 32
    INCOMPLETE = 64


def first_flag(flags: IntArray) -> IntArray:
    """The lowest bit of each: the first test that it fails."""
    return flags & (~flags + 1)


@dataclass(frozen=True)
class Limit:
    """`floor` < value < `scale` I0 cz^`power` + `margin`, in W/m²."""

    floor: float
    scale: float
    power: float
    margin: float

    def broken(self, values: FloatArray, sky: pd.DataFrame) -> BoolArray:
        """False where a value is missing."""
        ceiling = self.scale * sky.dni_extra.to_numpy() * sky.cos_zenith.to_numpy() ** self.power + self.margin
        return (values <= self.floor) | (values >= ceiling)


PHYSICALLY_POSSIBLE = {"ghi": Limit(-4, 1.5, 1.2, 100), "dni": Limit(-4, 1, 0, 0), "dhi": Limit(-4, 0.95, 1.2, 50)}
EXTREMELY_RARE = {"ghi": Limit(-2, 1.2, 1.2, 50), "dni": Limit(-2, 0.95, 0.2, 10), "dhi": Limit(-2, 0.75, 1.2, 30)}


def low_sun(sky: pd.DataFrame) -> BoolArray:
    """Filter iv."""
    return sky.cos_zenith.to_numpy() <= np.sin(np.radians(MIN_ELEVATION))


def outside_clear_sky(name: str, values: FloatArray, sky: pd.DataFrame) -> BoolArray:
    """Filter ii, against the ceiling sky. A DNI of zero passes: an overcast hour has no beam."""
    if name == "dni":
        return values >= sky.dni_clear.to_numpy()
    return (values <= 0) | (values >= sky.ghi_clear.to_numpy())


def clearness_index(ghi: FloatArray, sky: pd.DataFrame) -> FloatArray:
    """kt = GHI / (I0 cz); NaN at night."""
    return ghi / (sky.dni_extra * sky.cos_zenith.where(sky.cos_zenith > 0)).to_numpy()


def modified_clearness(ghi: FloatArray, sky: pd.DataFrame) -> FloatArray:
    """kt′, which filter iii of GHI limits."""
    return modified_clearness_index(clearness_index(ghi, sky), sky.air_mass.to_numpy())


def closure_fails(ghi: FloatArray, beam_plus_diffuse: FloatArray, sky: pd.DataFrame) -> BoolArray:
    """GHI and DNI cz + DHI differ by over 8 % (15 % with the Sun under 15°), where either is over 50 W/m²."""
    cz = sky.cos_zenith.to_numpy()
    tolerance = np.where(cz > np.cos(np.radians(75)), 0.08, 0.15)
    testable = (np.maximum(ghi, beam_plus_diffuse) > 50) & (cz > 0)
    return testable & (np.abs(ghi - beam_plus_diffuse) > tolerance * beam_plus_diffuse)


@dataclass(frozen=True)
class Envelope:
    """Two Gompertz curves, kn = a exp(−b exp(−c kt)), that hold a site's hours between them: filter iii of DNI."""

    lower: tuple[float, ...]
    upper: tuple[float, ...]

    MARGIN = 0.05
    MIN_HOURS = 300

    @classmethod
    def fitted(cls, kt: FloatArray, kn: FloatArray) -> "Envelope | None":
        """Through the 2nd and 98th percentiles of kn in bins of kt; None with too few hours or too few kinds of sky."""
        bins = pd.DataFrame({"kt": kt, "kn": kn}).groupby(np.floor(kt / 0.05)).filter(lambda rows: len(rows) >= 10)
        groups = bins.groupby(np.floor(bins.kt / 0.05))
        if len(bins) < cls.MIN_HOURS or groups.ngroups < 8:
            return None
        centres = groups.kt.mean().to_numpy()

        def curve(quantile: float) -> tuple[float, ...]:
            edge = groups.kn.quantile(quantile).to_numpy()
            fit = least_squares(lambda p: _gompertz(centres, *p) - edge, (1.0, 30.0, 6.0), bounds=(0, (3, 1e5, 30)))
            return tuple(fit.x)

        return cls(curve(0.02), curve(0.98))

    def bounds(self, kt: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The least and the greatest kn that pass."""
        return _gompertz(kt, *self.lower) - self.MARGIN, _gompertz(kt, *self.upper) + self.MARGIN


def _gompertz(kt: FloatArray, a: float, b: float, c: float) -> FloatArray:
    return a * np.exp(-b * np.exp(-c * np.maximum(kt, 0)))
