"""A point's long-term means, year-to-year variability, exceedance levels and best tilt."""

import calendar
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special

from ..errors import NotCoveredError
from ..models.aggregate import MIN_COVERAGE
from ..store import Store
from ..times import month_of, month_start
from .bounds import model_bias
from .catalog import Catalog
from .frequency import at_frequency
from .notes import doubts, may_change, partly_seen
from .planes import Plane, plane_of_array
from .series import describe_point, read_point
from .variables import COMPONENTS, SIMULATED, check_range, stored_name

DAYS_IN_MONTH = pd.Series([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], range(1, 13))
MIN_YEARS = 3
"""Fewer years give neither a spread nor a choice of typical months."""
ADVISED_YEARS = 10
LEVELS = {"p50": 0.50, "p75": 0.75, "p90": 0.90, "p99": 0.99}
HORIZONS = {"one_year": 1, "ten_years": 10}

KWH_PER_DAY = 24 / 1000
"""Irradiation [kWh/m²/day] for a mean of 1 W/m²."""
_TILT_SAMPLE_DAYS = 90
_NO_HOURS = "it needs hours or finer, and the record has only days or months"


def long_term_store(stores: Catalog, lat: float, lon: float) -> Store:
    """The finest store at a point that holds every calendar month three times; failing that, most often."""

    def years(store: Store) -> int:
        return min(int(np.bincount(np.array(store.months, int) % 12, minlength=12).min()), MIN_YEARS)

    return max(stores.covering(lat, lon), key=years)


def point_summary(
    store: Store,
    lat: float,
    lon: float,
    *,
    model: str = "cim",
    ghi_uncertainty: float = 0.0,
    dni_uncertainty: float = 0.0,
) -> dict[str, Any]:
    """The long-term figures of the cell that holds a point, as plain JSON. See :func:`summarise`."""
    point = describe_point(store, lat, lon)
    hourly = whole_record(store, lat, lon, model)
    cell = point["cell"]
    bias = model_bias(hourly, store.settings.coefficients.runs_two_sky(model))
    figures = summarise(hourly, cell["lat"], cell["lon"], ghi_uncertainty, dni_uncertainty, bias)
    figures["meta"] = point | {"model": model} | figures["meta"]
    figures["warnings"][:0] = [SIMULATED] * store.simulated + may_change(store, store.months) + doubts(hourly)
    return figures


def whole_record(store: Store, lat: float, lon: float, model: str) -> pd.DataFrame:
    """Every hour of a store's months at a point: the model's ``ghi``, ``dni`` and ``dhi``, clear sky and quality."""
    names = {stored_name(name, model): name for name in (*COMPONENTS, "ghi_clear", "dni_clear", "quality")}
    if store.span is None:
        raise NotCoveredError(f"{store.name} holds no irradiance yet; `satmap backfill` adds a period to a store")
    start, end = month_start(month_of(store.span[0])), month_start(month_of(store.span[1] - 1) + 1)
    return read_point(store, lat, lon, start, end, list(names))[list(names)].rename(columns=names)


def summarise(
    hourly: pd.DataFrame,
    lat: float,
    lon: float,
    ghi_uncertainty: float = 0.0,
    dni_uncertainty: float = 0.0,
    bias: dict[str, float] | None = None,
) -> dict[str, Any]:
    """Long-term figures from hourly ``ghi``, ``dni``, ``dhi``, ``ghi_clear`` and ``dni_clear`` [W/m²].

    Months are those of UTC and count under the same rule as in series and maps. A figure for which there is too little
    data is None, and its block gives the ``reason``.

    Parameters
    ----------
    ghi_uncertainty, dni_uncertainty : standard uncertainty of the data's own long-term mean [%]
    bias : the same by the model's own account. It gives the levels ``with_model_bias``, in which the greater counts
    """
    months = _monthly(hourly, list(COMPONENTS)).dropna()
    figures = summarise_months(months, ghi_uncertainty, dni_uncertainty, bias)
    if not figures["annual"]["reason"]:
        figures["best_tilt"] = _tilt_block(hourly, lat, lon, _long_term(months)["ghi"]) | {"reason": None}
    return figures


def summarise_months(
    months: pd.DataFrame, ghi_uncertainty: float, dni_uncertainty: float, bias: dict[str, float] | None = None
) -> dict[str, Any]:
    """All but the best tilt, from each month's mean day [kWh/m²] and its ``coverage``. Only ``ghi`` is needed."""
    uncertainty = {"ghi": ghi_uncertainty, "dni": dni_uncertainty}
    for name, percent in uncertainty.items():
        check_range(f"{name}_uncertainty (in per cent)", percent, 0, 30)
    filled = partly_seen(months["coverage"].to_numpy(), "months")
    months = months.reindex(columns=list(COMPONENTS))
    by_month = months.groupby(months.index.month)
    means = _long_term(months)
    counts = by_month.size().reindex(DAYS_IN_MONTH.index, fill_value=0)
    annual = annual_total(means)
    # Every year has 365 days here, so that leap days add nothing to the spread.
    totals = months.mul(DAYS_IN_MONTH[months.index.month].to_numpy(), axis=0)
    years = totals.groupby(months.index.year).sum(min_count=12).dropna(subset="ghi")

    absent = [calendar.month_name[month] for month in counts.index[counts == 0]]
    lacking = ", ".join(absent) if len(absent) < 12 else "any"
    no_year = f"a year needs all twelve months, and too little was seen of {lacking}" if absent else None
    few = f"needs {MIN_YEARS} complete calendar years, and there are {len(years)}" if len(years) < MIN_YEARS else None
    spread = years.std() if few is None else annual * np.nan
    short = f"Complete calendar years: {len(years)}. Long-term figures call for {ADVISED_YEARS} or more."
    return {
        "meta": {
            "units": {"monthly": "kWh/m2/day", "annual": "kWh/m2/year", "angles": "degrees"},
            "tz": "UTC",
            "min_coverage": MIN_COVERAGE,
        },
        "warnings": filled + [short] * (len(years) < ADVISED_YEARS),
        "monthly": {
            "month": means.index.tolist(),
            "years": counts.tolist(),
            **{name: [_plain(value, 3) for value in means[name]] for name in COMPONENTS},
            "ghi_std": [_plain(value, 3) for value in by_month.std()["ghi"].reindex(means.index)],
        },
        "annual": {**{name: _plain(annual[name], 1) for name in COMPONENTS}, "reason": no_year},
        "yearly": {
            "year": years.index.tolist(),
            **{name: [_plain(value, 1) for value in years[name]] for name in years},
        },
        "variability": {
            "years": len(years),
            **{f"{name}_percent": _plain(100 * spread[name] / annual[name], 2) for name in uncertainty},
            "reason": few,
        },
        "exceedance": _exceedance_block(annual, spread, len(years), uncertainty, bias) | {"reason": no_year or few},
        "best_tilt": dict.fromkeys(["tilt", "azimuth", "poa_global", "gain_percent"])
        | {"reason": no_year or _NO_HOURS},
    }


def annual_total(monthly: pd.DataFrame) -> pd.Series:
    """Daily values for calendar months 1 to 12, summed over a year of 365 days; missing if a month is."""
    return monthly.mul(DAYS_IN_MONTH, axis=0).sum(min_count=12)


def exceedance(mean: float, spread: float, years: int, probability: float, horizon: int, uncertainty: float) -> float:
    """The level that the mean of `horizon` coming years exceeds with this probability.

    Years are taken as independent and normal. The weather's part is then the one-sided prediction bound, whose
    Student's t and 1/`years` allow for a mean and a spread that come from a short record. The data's part is normal,
    and the two add in quadrature.

    Parameters
    ----------
    mean, spread : of the record's annual totals; `spread` is their sample standard deviation
    uncertainty : standard uncertainty of the data's mean [%]
    """
    if probability == 0.5:
        return mean
    weather = special.stdtrit(years - 1, probability) * spread * np.sqrt(1 / horizon + 1 / max(years, 1))
    data = special.ndtri(probability) * mean * uncertainty / 100
    return float(np.maximum(mean - np.hypot(weather, data), 0))


def best_tilt(hourly: pd.DataFrame, lat: float, lon: float, monthly_ghi: pd.Series) -> float:
    """The whole number of degrees at which a plane that faces the equator receives most in a year.

    The optimum is broad, so the search takes up to 90 days of each calendar month, spread over the record.
    """
    known = hourly[list(COMPONENTS)].dropna()
    day = known.index.floor("D")
    dates = day.unique().to_series()
    taken = dates.groupby(dates.index.month).cumcount() % _stride(dates.index.month) == 0
    sample = known[day.isin(dates[taken])]
    month = sample.index.month
    # Each month's sample stands for that month's long-term irradiation.
    weights = (monthly_ghi * DAYS_IN_MONTH / sample["ghi"].groupby(month).sum())[month].to_numpy()

    def loss(tilt: float) -> float:
        return -float(np.nansum(plane_of_array(sample, lat, lon, Plane(tilt))["poa_global"].to_numpy() * weights))

    return float(round(optimize.minimize_scalar(loss, bounds=(0, 90), method="bounded", options={"xatol": 0.3}).x))


def _stride(months: pd.Index) -> np.ndarray:
    return -(-np.bincount(months)[months] // _TILT_SAMPLE_DAYS)


def _monthly(hourly: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Each month's mean day [kWh/m²], and its ``coverage``."""
    months = at_frequency(hourly, "1mo", "UTC", MIN_COVERAGE)
    return (months[names].astype(float) * KWH_PER_DAY).assign(coverage=months["coverage"])


def _long_term(months: pd.DataFrame) -> pd.DataFrame:
    """The mean day of each calendar month."""
    days, month = months.notna().mul(months.index.days_in_month.to_numpy(), axis=0), months.index.month
    return ((months * days).groupby(month).sum() / days.groupby(month).sum()).reindex(range(1, 13))


def _exceedance_block(
    annual: pd.Series, spread: pd.Series, years: int, uncertainty: dict[str, float], bias: dict[str, float] | None
) -> dict[str, Any]:
    includes = [f"year-to-year variability, from {years} complete years", "the shortness of that record"]
    excludes = ["climate trends and volcanic years", "transposition, and every loss and uncertainty of the plant"]
    for name, percent in uncertainty.items():
        if percent:
            includes.append(f"a standard uncertainty of {percent:g} % in the {name.upper()} data")
        else:
            excludes.append(f"any bias in the {name.upper()} data (give {name}_uncertainty to include it)")

    def levels(percents: dict[str, float]) -> dict[str, Any]:
        return {
            label: {
                name: {
                    level: _plain(exceedance(annual[name], spread[name], years, probability, horizon, percent), 1)
                    for level, probability in LEVELS.items()
                }
                for name, percent in percents.items()
            }
            for label, horizon in HORIZONS.items()
        }

    block = {"years": years, "includes": includes if years >= MIN_YEARS else [], "excludes": excludes}
    greater = {name: max(percent, uncertainty[name]) for name, percent in (bias or {}).items()}
    biased = {f"{name}_percent": percent for name, percent in greater.items()} | levels(greater)
    return block | levels(uncertainty) | {"with_model_bias": biased if bias else None}


def _tilt_block(hourly: pd.DataFrame, lat: float, lon: float, monthly_ghi: pd.Series) -> dict[str, Any]:
    plane = Plane(best_tilt(hourly, lat, lon, monthly_ghi))
    months = _monthly(hourly.join(plane_of_array(hourly, lat, lon, plane)["poa_global"]), ["ghi", "poa_global"])
    annual = annual_total(_long_term(months.dropna()))
    return {
        "tilt": plane.tilt,
        "azimuth": plane.facing(lat),
        "poa_global": _plain(annual["poa_global"], 1),
        "gain_percent": _plain(100 * (annual["poa_global"] / annual["ghi"] - 1), 1),
    }


def _plain(value: float, decimals: int) -> float | None:
    return round(float(value), decimals) if np.isfinite(value) else None
