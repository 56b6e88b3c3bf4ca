"""A plant's energy: by the hour, by the month and in the long term, with each loss."""

import calendar
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray, IntArray
from ..errors import NotCoveredError
from ..models import aggregate
from ..products.bounds import model_bias
from ..products.notes import partly_seen
from ..products.plant import LOSSES, Plant, run_plant
from ..products.summary import ADVISED_YEARS, DAYS_IN_MONTH, HORIZONS, KWH_PER_DAY, LEVELS, MIN_YEARS, exceedance
from ..products.variables import SIMULATED, check_range, seen_enough
from ..times import HOUR, iso, to_seconds
from ..tmy.local_months import local_months
from ..tmy.record import Record
from ..weather import Weather, complete_weather
from .orientation import best_orientation

PLANT_UNCERTAINTY = 3.0
"""Standard, of transposition and of the plant's model [%]. An allowance: no metered plant has been compared."""

_STAGES = [f"before_{name}" for name in LOSSES]


@dataclass(frozen=True)
class Yield:
    """What a plant gives on a record."""

    plant: Plant
    """As it was run, with its tilt chosen."""
    best: bool
    """Whether that tilt is the best one."""
    record: Record
    weather: Weather
    hourly: pd.DataFrame
    """``ac_power`` [W], the ``poa_*`` behind the horizon [W/m²], ``temp_cell``, ``temp_air`` [°C] and ``wind_speed``
    [m/s] for every hour of the record's local months, labelled by its start in UTC."""
    months: pd.DataFrame
    """The mean day's ``ac_power`` [kWh], ``poa_global`` [kWh/m²] and ``coverage`` of each month seen well enough."""
    stages: pd.Series
    """The energy that comes to each of the losses, and last what is left, over the hours that were seen [kWh]."""
    uncertainty: float
    """Standard, of the long-term yield [%]."""
    data_uncertainty: float | None
    """The part of it that is the satellite model's bias in GHI; None for a file, whose own is unknown."""
    notes: list[str]
    warnings: list[str]

    def describe(self) -> dict[str, Any]:
        """The figures as plain JSON. One for which there is too little data is None, and a ``reason`` says why.

        ``annual_kwh`` is the sum of the calendar months' means, over 365 days.
        """
        place, kwp = self.record.location, self.plant.kwp
        calendar_years, (daily, light, lengths) = _by_year_and_month(self.months)
        totals = daily * DAYS_IN_MONTH.to_numpy()
        counts = np.isfinite(totals).sum(axis=0)
        means, irradiation = (
            np.nansum(each, axis=0) / np.where(counts, counts, np.nan)
            for each in (totals, light * DAYS_IN_MONTH.to_numpy())
        )
        energy, whole = means.sum(), np.isfinite(totals).all(axis=1)
        # Leap days count in a year's own total, but add nothing to the spread.
        years = (daily * lengths)[whole].sum(axis=1)
        spread = totals[whole].sum(axis=1).std(ddof=1) if len(years) >= MIN_YEARS else np.nan
        month_spread = np.sqrt(np.nansum((totals - means) ** 2, axis=0) / np.where(counts > 1, counts - 1, np.nan))
        absent = [calendar.month_name[each] for each in DAYS_IN_MONTH.index[counts == 0]]
        lacking = ", ".join(absent) if len(absent) < 12 else "any month"
        reason = f"a year needs all twelve months, and too little was seen of {lacking}" if absent else None
        few = f"needs {MIN_YEARS} complete calendar years, and there are {len(years)}" if np.isnan(spread) else None

        def levels(percent: float) -> dict[str, Any]:
            return {
                label: {
                    level: _plain(exceedance(energy, spread, len(years), chance, span, percent))
                    for level, chance in LEVELS.items()
                }
                for label, span in HORIZONS.items()
            }

        first, last = to_seconds(self.record.data.index)[self.record.data["ghi"] > 0][[0, -1]]
        lost = 100 * (1 - self.stages.shift(-1) / self.stages.where(self.stages > 0)).iloc[:-1].fillna(0)
        short = f"Complete calendar years: {len(years)}. Long-term figures call for {ADVISED_YEARS} or more."
        return {
            "annual_kwh": _plain(energy),
            "reason": reason,
            "annual_kwh_std": _plain(spread),
            "kwh_per_kwp": _plain(energy / kwp, 1),
            "poa_kwh_m2": _plain(irradiation.sum(), 1),
            "performance_ratio": _plain(self.stages.iloc[-1] / max(self.stages["before_rows"], 1e-9), 4),
            "period": {
                "start": iso(first),
                "end": iso(last + HOUR),
                "kwh": _plain(self.stages.iloc[-1]),
                "hours_missing": int(self.hourly["ac_power"].isna().sum()),
            },
            "monthly": {
                "month": DAYS_IN_MONTH.index.tolist(),
                "years": counts.tolist(),
                "kwh": [_plain(value) for value in means],
                "kwh_std": [_plain(value) for value in month_spread],
                "poa_kwh_m2": [_plain(value, 1) for value in irradiation],
            },
            "yearly": {"year": calendar_years[whole].tolist(), "kwh": [_plain(value) for value in years]},
            "exceedance": {
                **levels(self.uncertainty),
                "uncertainty_percent": self.uncertainty,
                "data_percent": self.data_uncertainty,
                "plant_percent": PLANT_UNCERTAINTY,
                "weather_alone": levels(0),
                "reason": reason or few,
            },
            "losses": [
                {"name": name, "label": label, "percent": round(percent, 2) + 0.0}
                for (name, label), percent in zip(LOSSES.items(), lost.tolist(), strict=True)
            ],
            "plant": self.plant.describe() | self.plant.plane.describe(place.lat) | {"best": self.best},
            "location": {"lat": place.lat, "lon": place.lon, "altitude": round(place.altitude, 1)},
            "source": self.record.source,
            "weather": {"source": self.weather.source, "stand_ins": self.weather.stand_ins},
            "horizon": self.record.horizon and {"source": self.record.horizon.source},
            "simulated": self.record.simulated,
            "notes": self.notes,
            "warnings": self.warnings + [short] * (0 < len(years) < ADVISED_YEARS),
        }


def plant_yield(record: Record, plant: Plant, *, uncertainty: float = 0.0) -> Yield:
    """Run a plant on a record, behind the record's horizon, with stated stand-ins for weather that it lacks.

    A fixed plant with no tilt takes the best one, and the best azimuth too if it has none. Months are those of
    standard time, and count under the same rule as in a series.

    Parameters
    ----------
    uncertainty : standard uncertainty of the long-term yield [%]. It counts if it is greater than satmap's own: a
        store's bias and `PLANT_UNCERTAINTY`, in quadrature.
    """
    check_range("uncertainty (in per cent)", uncertainty, 0, 30)
    place, notes, best = record.location, list(record.notes), plant.free_tilt
    hours, warnings = local_months(record)
    if plant.free_tilt:
        try:
            plant = best_orientation(record, plant, keep_azimuth=plant.plane.azimuth is not None)
        except NotCoveredError as cause:
            plant, best = plant.at_latitude(place.lat), False
            notes.append(f"The tilt is {plant.plane.tilt:g} degrees, from the latitude: {cause}.")
    weather = complete_weather(hours, place.altitude, record.weather_source or record.source)
    air = weather.data[["temp_air", "wind_speed"]]
    run = run_plant(hours.assign(**air), place.lat, place.lon, plant, HOUR, record.horizon)
    months = aggregate.monthly(run[["ac_power", "poa_global"]].assign(ghi_clear=hours["ghi_clear"]), hours.index.tz)
    months = months[seen_enough(months["coverage"].to_numpy(), aggregate.MIN_COVERAGE)]
    months = (months[["ac_power", "poa_global"]] * KWH_PER_DAY).assign(coverage=months["coverage"])
    warnings = [SIMULATED] * record.simulated + weather.notes + record.warnings + warnings
    warnings += partly_seen(months["coverage"].to_numpy(), "months")
    hourly = run.drop(columns=_STAGES).assign(**air).tz_convert("UTC")
    bias = None if record.two_sky is None else model_bias(record.data, record.two_sky)["ghi"]
    stages = pd.Series({name: np.nansum(run[name].to_numpy()) / 1000 for name in (*_STAGES, "ac_power")})
    uncertainty = max(uncertainty, round(math.hypot(bias or 0, PLANT_UNCERTAINTY), 1))
    return Yield(plant, best, record, weather, hourly, months, stages, uncertainty, bias, notes, warnings)


def _by_year_and_month(months: pd.DataFrame) -> tuple[IntArray, FloatArray]:
    """The years, and tables by year and month of the mean day's energy and irradiation, and of the days."""
    years, row = np.unique(months.index.year.to_numpy(), return_inverse=True)
    tables = np.full((3, len(years), 12), np.nan)
    tables[:, row, months.index.month - 1] = months["ac_power"], months["poa_global"], months.index.days_in_month
    return years, tables


def _plain(value: float, decimals: int = 2) -> float | None:
    return round(float(value), decimals) if np.isfinite(value) else None
