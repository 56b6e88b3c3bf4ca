"""What a fit works on: ground measurements, each with the ten-minute steps that it spans."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import FloatArray, IntArray
from ..errors import InputError
from ..models.chain import STEP
from ..models.conditions import Conditions
from ..scores import Scores, score
from ..times import DAY, HOUR
from .ground import Ground
from .periods import high_sun, local_dates, solar_zone

_MIN_SEEN = 0.97
"""Of a day's clear-sky energy. Filling a longer gap would put its error into the coefficients."""


@dataclass(frozen=True)
class Station:
    name: str
    steps: pd.DataFrame
    """From `run_site` or `Store.steps`."""
    ground: Ground
    uncertainty: float = 1.0
    """Of its instrument, σ, in any unit that all stations share. A sample weighs 1/σ²."""

    def __post_init__(self) -> None:
        if not 0 < self.uncertainty < np.inf:
            raise InputError(f"{self.name}: the uncertainty must be above zero, not {self.uncertainty:g}")
        if self.ground.period == "month":
            raise InputError(f"{self.ground.name}: its rows are whole months; a fit needs days or finer")


@dataclass(frozen=True)
class Samples:
    """Hours with the Sun over 7°, or whole days for a station that has nothing finer."""

    now: Conditions
    """One value for each sunlit step."""
    sample: IntArray
    """For each step, the sample that it is part of."""
    share: FloatArray
    """For each step, its weight in that sample's mean."""
    measured: FloatArray
    weight: FloatArray
    day: np.ndarray
    station: IntArray

    @classmethod
    def of(cls, stations: Sequence[Station], variable: str) -> "Samples | None":
        """Those of the stations that measure `variable`; None if there is none."""
        parts = [
            _station_steps(station, variable).assign(station=number)
            for number, station in enumerate(stations)
            if variable in station.ground.values
        ]
        if not sum(map(len, parts)):
            return None
        steps = pd.concat([part for part in parts if len(part)], ignore_index=True)
        groups = steps.groupby(["station", "label"], as_index=False)
        first = groups[["measured", "weight", "day"]].first()
        now = Conditions.of(steps)
        measured, weight, station = (first[name].to_numpy() for name in ("measured", "weight", "station"))
        day = first["day"].to_numpy().astype("datetime64[D]")
        return cls(now, groups.ngroup().to_numpy(), steps["share"].to_numpy(), measured, weight, day, station)

    def mean(self, values: FloatArray) -> FloatArray:
        """From a value for each step to one for each sample."""
        return np.bincount(self.sample, self.share * values, len(self.measured)).astype(float, copy=False)

    def scores(self, estimate: FloatArray) -> list[Scores]:
        """For each station that has samples, in order."""
        return [score(estimate[self.station == s], self.measured[self.station == s]) for s in np.unique(self.station)]


def _station_steps(station: Station, variable: str) -> pd.DataFrame:
    ground, steps = station.ground, station.steps[Conditions.among(station.steps)]
    day = local_dates(steps.index, ground.zone or solar_zone(ground.site))
    label = steps.index.floor("h").tz_localize(None) if ground.period == "hour" else day
    values = ground.values[variable].dropna()
    if ground.period == "hour":
        values = values[high_sun(ground.site, values.index)].tz_localize(None)
    seen, lit = steps.notna().all(axis=1), steps["cos_zenith"] > 0

    def total(column: pd.Series) -> pd.Series:
        return column.groupby(label).transform("sum")

    count = total(steps["ghi_clear"].notna())
    if ground.period == "hour":
        usable, share, weight = total(seen) == HOUR // STEP, STEP / HOUR, 1.0
    else:
        coverage = total(steps["ghi_clear"].where(seen, 0)) / total(steps["ghi_clear"])
        usable, share = (coverage >= _MIN_SEEN) & (count >= (DAY - HOUR) // STEP), 1 / (count * coverage)
        # A day counts as its hours of daylight would, each at the day's mean over those hours.
        weight = 24 * count / total(lit)
    measured = values.reindex(label).to_numpy()
    steps = steps.assign(label=label, day=day, measured=measured, share=share, weight=weight / station.uncertainty**2)
    return steps[usable & seen & lit & np.isfinite(measured)]
