"""From years of hourly data to one typical year."""

import calendar
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta, timezone
from typing import Any

import numpy as np
import pandas as pd
from pvlib.atmosphere import alt2pres

from ..arrays import FloatArray
from ..errors import InputError
from ..models.quality import Quality
from ..products.notes import provisional
from ..products.planes import Plane, plane_of_array
from ..products.summary import ADVISED_YEARS, DAYS_IN_MONTH, KWH_PER_DAY, annual_total
from ..products.variables import SIMULATED
from ..sun import solar_geometry
from .assembly import Replacement, assemble, plan_days
from .components import complete_components, sunlight
from .correction import correct_clear_sky
from .gaps import fill_ghi, fill_weather
from .presets import Preset, preset_for
from .record import IRRADIANCE, WEATHER, Location, Origin, Record, plausible_weather, whole_months
from .selection import Choice, choose_months, daily_indices
from .split import RA2S, choose_split
from .winds import anemometers

MAX_PLANES = 12

_PRESSURE_TOLERANCE = 3000.0
"""Between a year's mean and the standard atmosphere [Pa]: about 250 m, and twice what climates differ by."""


@dataclass(frozen=True)
class TypicalYear:
    """8,760 hours, and the account of how they were chosen."""

    data: pd.DataFrame
    """From 1 January, 00:00, in standard time. The index labels each hour's start and keeps its month's own year."""
    origin: pd.DataFrame
    """The `Origin` of each value of `data`."""
    location: Location
    preset: Preset
    source: str
    period: tuple[str, str]
    """The record's first and last month."""
    choices: list[Choice]
    replacements: list[Replacement]
    long_term: pd.DataFrame
    """The record's mean of each variable in each calendar month."""
    record_shares: pd.DataFrame
    """The share of the record's hours by variable and origin."""
    notes: list[str]
    warnings: list[str]
    simulated: bool

    @property
    def years(self) -> list[int]:
        """The year that each month comes from."""
        return [choice.year for choice in self.choices]

    @property
    def monthly(self) -> pd.DataFrame:
        """The typical year's counterpart of `long_term`."""
        return _monthly_means(self.data[self.long_term.columns], self.data.index[::24])

    def in_zone(self, utc_offset: int | None = None, year: int | None = None) -> pd.DataFrame:
        """The hours from 1 January, 00:00, at a whole number of hours from UTC; by default, in standard time.

        Hours pushed past one end of the year come round at the other. Each month is dated in the year it comes
        from, or all in `year`, which must not be a leap year.
        """
        offset = self.location.utc_offset if utc_offset is None else utc_offset
        if offset not in range(-12, 15):
            raise InputError(f"utc_offset: {offset} is not a whole number of hours from -12 to 14")
        if year is not None and calendar.isleap(year):
            raise InputError(f"year: {year} is a leap year, and a typical year has no 29 February")
        years = self.years if year is None else [year] * 12
        months = [
            np.datetime64(f"{years[month - 1]}-{month:02}", "h") + np.arange(24 * days)
            for month, days in DAYS_IN_MONTH.items()
        ]
        index = pd.DatetimeIndex(np.concatenate(months), name="time").tz_localize(timezone(timedelta(hours=offset)))
        return self.data.iloc[np.roll(np.arange(len(index)), offset - self.location.utc_offset)].set_axis(index)

    def describe(self) -> dict[str, Any]:
        """The method, the months and the annual irradiation [kWh/m²], as plain JSON."""
        totals = [annual_total(frame[list(IRRADIANCE)]) * KWH_PER_DAY for frame in (self.monthly, self.long_term)]
        return {
            "source": self.source,
            "simulated": self.simulated,
            "lat": self.location.lat,
            "lon": self.location.lon,
            "altitude": self.location.altitude,
            "method": self.preset.name,
            "record": {"first_month": self.period[0], "last_month": self.period[1]},
            "months": [{"month": each.month, "year": each.year, "years": len(each.scores)} for each in self.choices],
            "annual_kwh_m2": {"typical": totals[0].round(1).to_dict(), "long_term": totals[1].round(1).to_dict()},
            "notes": self.notes,
            "warnings": self.warnings,
        }


def typical_year(
    record: Record,
    method: str | None = None,
    *,
    tilts: Sequence[float] = (),
    clear_sky_correction: bool = False,
    scale: bool = False,
    max_gap: Mapping[str, int] | None = None,
    split: str = RA2S,
    geometry: bool = False,
) -> TypicalYear:
    """Build a typical meteorological year by the Sandia method.

    Parameters
    ----------
    method : a name in `PRESETS`. By default the Uruguayan method, on the variables that the record has.
    tilts : of planes that face the equator [°]; each adds a column such as ``poa_global_35``
    clear_sky_correction : put ESRA in place of GHI around clear noons
    scale : multiply the irradiance so that the year's total is the long-term mean
    max_gap : hours that are interpolated, in place of the method's, for any of ``air``, ``wind`` and ``pressure``
    split : how DNI and DHI are derived from GHI: ``ra2s``, ``ruiz-arias``, ``fit``, or seven numbers between commas
    geometry : add ``cos_zenith``, ``solar_elevation`` and ``solar_azimuth`` [°] at the middle of each hour
    """
    if len(tilts) > MAX_PLANES:
        raise InputError(f"tilt: {len(tilts)} planes are over the limit of {MAX_PLANES}")
    planes = {f"poa_global_{tilt:g}": Plane(tilt) for tilt in tilts}
    location = record.location
    data, origin = whole_months(record)
    data, implausible = plausible_weather(data)
    preset, unweighed = preset_for(method, data.columns)
    preset = preset.with_gaps(max_gap or {})
    second_wind = [name for suffix, names in anemometers(data).items() if suffix for name in names]
    origin[second_wind] = np.int8(Origin.AS_READ)
    sun = sunlight(data.index, location)
    fill_ghi(data, origin, sun)
    fill_weather(data, origin, preset)
    fraction = choose_split(split, data, origin, sun)
    derived = complete_components(data, origin, sun, location.altitude, fraction)

    zone = timezone(timedelta(hours=location.utc_offset))
    dates = data.index[::24].tz_convert(zone).tz_localize(None)
    days = daily_indices(data, dates, preset)
    choices = choose_months(data, origin, sun, days, preset)
    plan = plan_days(data, sun, days, choices)
    year, marks = assemble(data, origin, plan, preset)

    # A replacement day brings its own sunrise, which may be a little off this date's.
    year_sun = sun.loc[year.index]
    year.loc[year_sun["sunlit"] == 0, "ghi"] = 0.0
    complete_components(year, marks, year_sun, location.altitude, fraction)
    notes = list(record.notes)
    if max_gap:
        limits = ", ".join(f"{kind} {hours} h" for kind, hours in preset.longest_gap.items())
        notes.append(f"Gaps are interpolated up to: {limits}.")
    if split != RA2S:
        notes.append(f"Where DNI and DHI are derived, it is by {fraction.source}.")
    if clear_sky_correction:
        notes.append(correct_clear_sky(year, marks, year_sun, location))
    year = _with_planes(year, planes, location)

    averaged = [name for name in (*IRRADIANCE, *WEATHER) if name in data and name != "wind_direction"]
    long_term = _monthly_means(_with_planes(data[averaged], planes if scale else {}, location), dates)
    if scale:
        notes.append(_scale(year, long_term, list(planes)))

    warnings = [SIMULATED] * record.simulated + record.warnings + implausible + derived + unweighed
    warnings += _provisional(year, choices) + _short_record(choices) + _odd_pressure(year, location)
    year[second_wind] = year[second_wind].round(1)
    year = year.assign(**(_geometry(year.index, location) if geometry else {}))
    order = [name for name in (*IRRADIANCE, *planes, *WEATHER, *second_wind) if name in year]
    return TypicalYear(
        data=year[[*order, *year.columns.difference(order, sort=False)]].tz_convert(zone),
        origin=marks.filter(order).tz_convert(zone),
        location=location,
        preset=preset,
        source=record.source,
        period=(f"{dates[0]:%Y-%m}", f"{dates[-1]:%Y-%m}"),
        choices=choices,
        replacements=plan.replacements(dates),
        long_term=long_term,
        record_shares=origin_shares(data, origin),
        notes=notes,
        warnings=list(dict.fromkeys(warnings + _missing_weather(year))),
        simulated=record.simulated,
    )


def origin_shares(data: pd.DataFrame, origin: pd.DataFrame) -> pd.DataFrame:
    """The share of hours that have each `Origin` or are missing (columns), for each variable (rows)."""
    names = [name for name in origin if name in data]
    known = data[names].notna()
    shares = {kind.name.lower(): ((origin[names] == kind) & known).mean() for kind in Origin}
    return pd.DataFrame(shares | {"missing": 1 - known.mean()})


def _monthly_means(hours: pd.DataFrame, dates: pd.DatetimeIndex) -> pd.DataFrame:
    """Over complete days only: a day that lacks its noon would bias the mean."""
    daily = hours.to_numpy().reshape(len(dates), 24, -1).mean(axis=1)
    return pd.DataFrame(daily, columns=hours.columns).groupby(dates.month.to_numpy()).mean()


def _with_planes(hours: pd.DataFrame, planes: dict[str, Plane], location: Location) -> pd.DataFrame:
    tilted = {name: plane_of_array(hours, location.lat, location.lon, plane) for name, plane in planes.items()}
    return hours.assign(**{name: frame["poa_global"] for name, frame in tilted.items()})


def _geometry(hours: pd.DatetimeIndex, location: Location) -> dict[str, FloatArray]:
    sun = solar_geometry(hours + pd.Timedelta(minutes=30), location.lat, location.lon)
    return {
        "cos_zenith": sun["cos_zenith"].clip(lower=0).round(4).to_numpy(),
        "solar_elevation": (90 - sun["zenith"]).round(2).to_numpy(),
        "solar_azimuth": sun["azimuth"].round(2).to_numpy(),
    }


def _scale(year: pd.DataFrame, long_term: pd.DataFrame, planes: list[str]) -> str:
    """Bring GHI and each plane to its long-term annual mean, in place.

    Alonso-Suárez et al. (2019, §6.4) leave DNI alone. Here DNI and DHI take GHI's factor, since simulators work from
    those two and would not see the scaling otherwise.
    """
    factors = (24 * annual_total(long_term) / year.sum())[["ghi", *planes]]
    year[list(IRRADIANCE)] *= factors["ghi"]
    year[planes] *= factors[planes]
    others = "".join(f", {name} by {factors[name]:.3f}" for name in planes)
    return f"Scaled to the long-term annual mean: GHI, DNI and DHI by {factors['ghi']:.3f}{others}."


def _provisional(year: pd.DataFrame, choices: Sequence[Choice]) -> list[str]:
    """Of the chosen months, those that a store has flagged at their middle."""
    if "quality" not in year:
        return []
    flagged = year["quality"].fillna(0).to_numpy(int) & Quality.PROVISIONAL.value > 0
    middles = 24 * (DAYS_IN_MONTH.cumsum() - 15)
    return provisional(
        (each.year - 1970) * 12 + each.month - 1 for each in choices if flagged[middles[each.month] :][:24].any()
    )


def _short_record(choices: Sequence[Choice]) -> list[str]:
    counts = [len(choice.scores) for choice in choices]
    if min(counts) >= ADVISED_YEARS:
        return []
    span = f"{min(counts)}" if min(counts) == max(counts) else f"{min(counts)} to {max(counts)}"
    return [f"The months are chosen from only {span} years; under {ADVISED_YEARS}, the result may not be typical."]


def _odd_pressure(year: pd.DataFrame, location: Location) -> list[str]:
    """Simulators want the station's own pressure, and synoptic reports give that of sea level."""
    usual = alt2pres(location.altitude)
    if "pressure" not in year or not abs((mean := year["pressure"].mean()) - usual) > _PRESSURE_TOLERANCE:
        return []
    return [
        f"Pressure averages {mean / 100:.0f} hPa, where about {usual / 100:.0f} is usual at {location.altitude:.0f} m. "
        "It is written as read: check the altitude, and that it is not reduced to sea level."
    ]


def _missing_weather(year: pd.DataFrame) -> list[str]:
    hours = year.reindex(columns=list(WEATHER)).isna().sum()
    gaps = ", ".join(f"{name} ({count:,} hours)" for name, count in hours.items() if count)
    lacking = "all weather" if (hours == len(year)).all() else gaps
    advice = "Files for simulators carry stand-ins there, and plain CSV leaves it empty."
    return [f"The year lacks {lacking}. {advice}"] if gaps else []
