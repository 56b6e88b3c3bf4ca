"""Score estimates against a station."""

import calendar
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd
from pyproj import Geod

from ..models.aggregate import MIN_COVERAGE
from ..scores import score
from ..stations.qc import check_clock
from ..stations.qc.impossible import without_impossible
from ..tables import Table
from ..times import HOUR, to_seconds
from .ground import Ground
from .pairing import Pairs, day_zone, pair
from .periods import daily_sky, hourly_sky, local_dates, period_of, to_days
from .timing import lag

UNITS = {"hour": ("W/m²", 1.0), "day": ("kWh/m²/day", 0.024), "month": ("kWh/m²/day", 0.024)}
"""What each period is scored in, and that unit's value for a mean of 1 W/m²."""

_SKY_CLASSES = {"overcast": -np.inf, "partly cloudy": 0.3, "clear": 0.65}
"""The least kt′ of the ground's GHI."""
_SUN_HEIGHTS = {"7-20°": 0, "20-35°": 20, "35-50°": 35, "over 50°": 50}
_LAG_LIMIT_MINUTES = 20
_NEAR_KM = 25
_STEPS = {"hour": pd.Timedelta(hours=1), "day": pd.Timedelta(days=1)}


@dataclass(frozen=True)
class Validation:
    ground: Ground
    variable: str
    zone: tzinfo
    """Of the days."""
    pairs: dict[str, Pairs]
    scores: pd.DataFrame
    """A row for each ``period``, ``by`` (all, sky, sun height, month), ``subset`` and ``series``, with the fields of
    `Scores` in the period's `UNITS`."""
    lags: dict[str, int]
    """Minutes by which each series' labels are later than the ground's, where hours can tell."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Everything but the samples, fit for JSON."""
        scores = self.scores.round(4).astype(object).where(self.scores.notna(), None)
        return {
            "ground": self.ground.name,
            "site": asdict(self.ground.site),
            "variable": self.variable,
            "day_zone": str(self.zone),
            "units": {period: UNITS[period][0] for period in self.pairs},
            "scores": scores.to_dict("records"),
            "lag_minutes": self.lags,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }


def validate(ground: Ground, estimates: Mapping[str, Table], variable: str = "ghi") -> Validation:
    """Score each named table's `variable` by hour, day and month, on the samples that all of them have."""
    estimates = {name: without_impossible(table, ground.site, variable) for name, table in estimates.items()}
    pairs, zone = pair(ground, estimates, variable), day_zone(ground, estimates)
    rows = []
    for period, samples in pairs.items():
        measured, estimated = (part * UNITS[period][1] for part in (samples.measured, samples.estimates))
        for by, subset, chosen in _subsets(ground, samples.measured.index, period, zone, period == next(iter(pairs))):
            where = {"period": period, "by": by, "subset": subset}
            for name in estimates:
                rows.append({**where, "series": name, **vars(score(estimated[name][chosen], measured[chosen]))})
    lags, doubts = _timing(ground, estimates, variable, pairs)
    notes = [*ground.notes, *_notes(pairs, zone)]
    doubts += [*_other_doubts(ground, estimates, pairs, zone), *(w for t in estimates.values() for w in t.warnings)]
    warnings = dict.fromkeys([*ground.warnings, *doubts])
    return Validation(ground, variable, zone, pairs, pd.DataFrame(rows), lags, tuple(notes), tuple(warnings))


def _subsets(
    ground: Ground, index: pd.DatetimeIndex, period: str, zone: tzinfo, finest: bool
) -> Iterator[tuple[str, str, np.ndarray]]:
    yield "all", "all", np.ones(len(index), bool)
    if not finest or period == "month":
        return
    ends = index[0], index[-1]
    sky = (hourly_sky(ground.site, *ends) if period == "hour" else daily_sky(ground.site, *ends, zone)).reindex(index)
    groupings: dict[str, tuple[Any, Mapping[str, float]]] = {}
    if "ghi" in ground.values:
        ghi = ground.values["ghi"]
        ghi = ghi if ground.period == period else to_days(ghi.to_frame(), ground.site, zone, "ghi")["ghi"]
        groupings["sky"] = ghi.reindex(index) / sky["ghi_reference"], _SKY_CLASSES
    if period == "hour":
        groupings["sun height"] = np.degrees(np.arcsin(sky["cos_zenith"])), _SUN_HEIGHTS
    months = (local_dates(index, zone) if period == "hour" else index).month
    groupings["month"] = months, {name: number for number, name in enumerate(calendar.month_abbr) if number}
    for by, (values, classes) in groupings.items():
        labels = np.asarray(pd.cut(values, [*classes.values(), np.inf], right=False, labels=list(classes)), object)
        yield from ((by, name, labels == name) for name in classes if (labels == name).any())


def _timing(
    ground: Ground, estimates: Mapping[str, Table], variable: str, pairs: dict[str, Pairs]
) -> tuple[dict[str, int], list[str]]:
    (period, samples), lags, doubts = next(iter(pairs.items())), {}, []
    for name, table in estimates.items():
        doubts += [f"{name}: {fault}" for fault in check_clock(table, ground.site, variable).faults]
        if period == "month":
            continue
        steps = lag(samples.estimates[name], samples.measured, _STEPS[period])
        if steps is None:
            continue
        way = "later" if steps > 0 else "earlier"
        if period == "hour":
            lags[name] = round(60 * steps)
            if abs(lags[name]) >= _LAG_LIMIT_MINUTES:
                doubts.append(
                    f"{name} is labelled about {abs(lags[name])} min {way} than the ground, which spoils the hourly "
                    "scores; check the zone and the label (start, middle or end) of both"
                )
        elif abs(steps) > 0.5:
            doubts.append(f"{name} is dated {abs(round(steps))} day(s) {way} than the ground; check the dates of both")
    return lags, doubts


def _notes(pairs: dict[str, Pairs], zone: tzinfo) -> Iterator[str]:
    if "day" in pairs:
        yield f"days run from midnight in {zone}"
    elif "hour" in pairs:
        yield "no daily scores: no day has all but two of its daylight hours in every record"
    if "month" not in pairs:
        yield f"no monthly scores: no month has {MIN_COVERAGE:.0%} of its days in every record"


def _other_doubts(
    ground: Ground, estimates: Mapping[str, Table], pairs: dict[str, Pairs], zone: tzinfo
) -> Iterator[str]:
    samples = next(iter(pairs.values()))
    for name, table in estimates.items():
        ratio = samples.estimates[name].mean() / max(samples.measured.mean(), 1e-9)
        if not 0.5 < ratio < 2:
            yield f"{name} is {ratio:.3g} times the ground on average; check the units of both, and the place"
        if table.latitude is not None and table.longitude is not None:
            apart = Geod(ellps="WGS84").inv(table.longitude, table.latitude, ground.site.lon, ground.site.lat)[2] / 1000
            if apart > _NEAR_KM:
                yield f"{name} is for {table.latitude:g}, {table.longitude:g}, which is {apart:.0f} km from the station"
        if period_of(table) == "day" and table.zone is not None and _cut_differently(table.zone, zone, ground):
            yield f"the days of {name} ({table.zone}) and of the ground ({zone}) do not hold the same daylight"
        hourly = "hour" in pairs and table.period == "interval" and table.interval == _STEPS["hour"]
        if hourly and (to_seconds(table.data.index) % HOUR).any():
            yield f"the hours of {name} do not start on the UTC hour; sharing them out smooths the series"


def _cut_differently(one: tzinfo, other: tzinfo, ground: Ground) -> bool:
    """Whether two zones differ, and the midnight of either is far enough from the Sun's to fall in daylight."""
    hours = [pd.Timestamp("2020-01-15", tz=zone).utcoffset().total_seconds() / HOUR for zone in (one, other)]
    return hours[0] != hours[1] and max(abs(offset - ground.site.lon / 15) for offset in hours) > 4.5
