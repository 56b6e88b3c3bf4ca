"""One local day of a three-component record, and the words for what is found in it and done to it."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import BoolArray, FloatArray
from ..stations.qc import faults as lasting
from ..times import MINUTE

COMPONENTS = ("ghi", "dni", "dhi")
GHI, DNI, DHI = range(3)

SHORT = 30 * MINUTE
"""A gap or a dip up to this long is interpolated, and leaves its day correct."""


class Rule(IntEnum):
    """What changed a sample."""

    NONE = 0
    SPIKE = 1
    SHORT_GAP = 2
    SPARE = 3
    CLOSURE = 4
    RAMP = 5
    SHADOW = 6
    NIGHT = 7
    DONOR = 8
    REMOVED = 9
    CLOCK = 10

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-") if self else ""


class DayClass(StrEnum):
    """The classes of de los Bueis Bellota (2020), §4.2."""

    CORRECT = "correct"
    A = "A"
    B1 = "B.1"
    B2 = "B.2"
    C = "C"
    D = "D"
    DISCARD_1 = "discard-1"
    DISCARD_2 = "discard-2"
    DISCARD_3 = "discard-3"


MEANINGS = {
    DayClass.CORRECT: "sound, but for spikes and short gaps",
    DayClass.A: "DNI wrong or absent",
    DayClass.B1: "GHI wrong all day",
    DayClass.B2: "GHI wrong for part of the day",
    DayClass.C: "DHI wrong or absent",
    DayClass.D: "shadow at sunrise or sunset",
    DayClass.DISCARD_1: "no data",
    DayClass.DISCARD_2: "two components wrong at once, or no telling which",
    DayClass.DISCARD_3: "all three absent for over 30 minutes",
}
DISCARDED = (DayClass.DISCARD_1, DayClass.DISCARD_2, DayClass.DISCARD_3)


@dataclass(frozen=True)
class Day:
    """Consecutive samples `interval` seconds long, from one local midnight to the next at most."""

    values: FloatArray
    """GHI, DNI and DHI [W/m²], shaped (3, samples)."""
    interval: int
    sky: pd.DataFrame
    """As `mean_sky` gives it, with a clear sky."""

    @cached_property
    def cos_zenith(self) -> FloatArray:
        """Mean over each sample, counting the night as 0."""
        return self.sky["cos_zenith"].to_numpy(float)

    @cached_property
    def dni_extra(self) -> FloatArray:
        return self.sky["dni_extra"].to_numpy(float)

    @cached_property
    def ghi_clear(self) -> FloatArray:
        return self.sky["ghi_clear"].to_numpy(float)

    @cached_property
    def dni_clear(self) -> FloatArray:
        return self.sky["dni_clear"].to_numpy(float)

    @property
    def daylight(self) -> BoolArray:
        return self.cos_zenith > 0

    def above(self, elevation: float) -> BoolArray:
        """Where the Sun is higher than `elevation` [°]."""
        return self.cos_zenith > np.sin(np.radians(elevation))

    def horizontal(self, values: FloatArray) -> FloatArray:
        """GHI, the beam on the horizontal, and DHI."""
        return np.array([values[GHI], values[DNI] * self.cos_zenith, values[DHI]])

    def duration(self, samples: BoolArray | slice) -> int:
        """In seconds."""
        return self.interval * int(samples.stop - samples.start if isinstance(samples, slice) else samples.sum())

    def lasting(self, samples: BoolArray, seconds: int) -> BoolArray:
        """Those of the samples that lie in an unbroken run longer than `seconds`."""
        kept = np.zeros_like(samples)
        for run in runs(samples):
            kept[run] = self.duration(run) > seconds
        return kept


def runs(samples: BoolArray) -> list[slice]:
    """Each unbroken run of true values."""
    return [slice(*run) for run in lasting.runs(samples)]
