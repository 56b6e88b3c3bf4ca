"""Faults that last, and the search for one of them: a sensor that has died."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import BoolArray, IntArray
from ...times import HOUR, date_text, iso, to_seconds

_SUN_WELL_UP = np.sin(np.radians(15))
_STARK_HOURS = 3
_DOUBTFUL_HOURS = 6


@dataclass(frozen=True)
class Fault:
    """Something wrong from `start` up to `end`, in seconds since 1970."""

    kind: str
    """``clock shift``, ``dead sensor`` or ``wrong unit``."""
    column: str | None
    """None if it concerns them all."""
    start: int
    end: int
    detail: str

    def __str__(self) -> str:
        if self.kind == "dead sensor":
            span = " to ".join(iso(instant)[:16].replace("T", " ") for instant in (self.start, self.end)) + " UTC"
        else:  # whole solar days
            span = f"{date_text(self.start + 12 * HOUR)} to {date_text(self.end - 12 * HOUR)}"
        return f"{self.kind}{f' in {self.column}' if self.column else ''}, {span}: {self.detail}"


def runs(marked: BoolArray) -> list[tuple[int, int]]:
    """First and one-past-last position of each run of True."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def dead_sensor(name: str, hours: pd.DataFrame, sky: pd.DataFrame, samples: pd.Series, interval: int) -> list[Fault]:
    """Hours on end, of those with the Sun above 15°, in which a sensor reads nothing or does not move.

    The ends of each such span are then sought among the `samples`, which last `interval` seconds.
    """
    rows = (sky.cos_zenith > _SUN_WELL_UP) & hours[name].notna()
    values, seconds = hours[name][rows].to_numpy(), to_seconds(hours.index[rows])
    horizontal = (sky.dni_extra * sky.cos_zenith)[rows].to_numpy()
    if name == "dni":
        dark, telling = values < 5, _beam_expected(hours[rows], horizontal)
    else:
        dark, telling = values < 2 + 0.004 * horizontal, np.ones(len(values), bool)
    # GHI must follow the Sun; DHI and DNI can be level for hours, but not to the last digit.
    same = np.abs(np.diff(values, prepend=np.nan)) < (2 if name == "ghi" else 1e-6)
    frozen = (same | np.roll(same, -1)) & ~dark & (values > (20 if name == "dni" else 0))
    bright = values > 0.2 * horizontal
    faults = []
    for first, last in runs(dark | frozen):
        if last - first < _STARK_HOURS:
            continue
        part = values[first:last]
        exact = np.ptp(part) < 1e-6
        if dark[first:last].all():
            # A storm can black out an afternoon, but not between two spells of sunshine, nor to one exact value.
            stark = (
                name == "dni" or exact or (bright[max(first - 2, 0) : first].any() and bright[last : last + 2].any())
            )
        elif dark[first:last].any() or _spread(samples, seconds[first:last]) < (5 if name == "ghi" else 1e-6):
            stark = exact and (interval < HOUR or name == "ghi") and _spread(samples, seconds[first:last]) == 0
        else:
            continue
        if telling[first:last].sum() >= (_STARK_HOURS if stark else _DOUBTFUL_HOURS):
            start, end = _widened(samples, interval, int(seconds[first]), int(seconds[last - 1]) + HOUR, part)
            what = f"stays at {part[0]:.4g}" if exact else f"reads about {np.median(part):z.1f}"
            faults.append(Fault("dead sensor", name, start, end, f"it {what} W/m² for {len(part)} hours of daylight"))
    return faults


def _beam_expected(hours: pd.DataFrame, horizontal: np.ndarray) -> BoolArray:
    """Where GHI, or its excess over DHI, shows the Sun to be out."""
    ghi, dhi = hours.reindex(columns=["ghi", "dhi"]).to_numpy().T
    return (ghi < horizontal) & np.where(dhi > 10, ghi - dhi > 150, ghi > 0.65 * horizontal)


def _spread(samples: pd.Series, hours: IntArray) -> float:
    """Of the samples within some hours, whose means can agree by chance."""
    seconds = to_seconds(samples.index)
    near = slice(*np.searchsorted(seconds, [hours[0], hours[-1] + HOUR]))
    inside = samples.iloc[near][np.isin(seconds[near] // HOUR * HOUR, hours)]
    return float(inside.max() - inside.min())


def _widened(samples: pd.Series, interval: int, start: int, end: int, readings: np.ndarray) -> tuple[int, int]:
    """Take in up to two hours on each side that read the same."""
    seconds = to_seconds(samples.index)
    first, inside, after, last = np.searchsorted(seconds, [start - 2 * HOUR, start, end, end + 2 * HOUR])
    alike = samples.iloc[first:last].between(readings.min() - 1, readings.max() + 1).to_numpy()
    before, beyond = (int(np.cumprod(side).sum()) for side in (alike[: inside - first][::-1], alike[after - first :]))
    if before:
        start = int(seconds[inside - before])
    if beyond:
        end = int(seconds[after + beyond - 1]) + interval
    return start, end
