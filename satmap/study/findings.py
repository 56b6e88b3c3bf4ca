"""All that a store can say of one site, and why it cannot say the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..models.aggregate import MIN_COVERAGE
from ..products.frequency import at_frequency
from ..products.summary import point_summary
from ..products.variables import COMPONENTS, SIMULATED
from ..pv import Plant, Yield, plant_yield
from ..store import Store
from ..terrain import Terrain
from ..times import to_index
from ..tmy import Record, store_record
from ..tmy.record import whole_months
from ..weather import WEATHER, WeatherSource

NO_HORIZON = "No horizon is applied: the yield is that of an open sky, and is too high where hills shade the site."


@dataclass(frozen=True)
class Findings:
    """A site's record, long-term figures and yield."""

    store: Store
    record: Record
    summary: dict[str, Any]
    """As `point_summary` gives it."""
    energy: Yield | None
    """None if too little was seen for any."""
    pv: dict[str, Any] | None
    """`energy`, described."""
    weather_credit: str
    warnings: list[str]
    notes: list[str]

    @classmethod
    def of(
        cls,
        store: Store,
        lat: float,
        lon: float,
        *,
        plant: Plant | None = None,
        weather: WeatherSource | None = None,
        terrain: Terrain | None = None,
        model: str = "cim",
        name: str = "",
        cautions: Sequence[str] = (),
    ) -> "Findings":
        """`cautions` are the caller's own warnings. With no plant, it is 1 kWp at the best tilt."""
        record = store_record(store, lat, lon, model, weather=weather, terrain=terrain)
        record = replace(record, location=replace(record.location, name=name))
        summary = point_summary(store, lat, lon, model=model)
        energy = plant_yield(record, plant or Plant.of(1.0)) if _has_daylight(record) else None
        pv = energy.describe() if energy else None
        warnings = [SIMULATED] * record.simulated + [*cautions] + (pv or {"warnings": record.warnings})["warnings"]
        warnings += [NO_HORIZON] * (record.horizon is None and pv is not None) + summary["warnings"]
        warnings = list(dict.fromkeys(warnings))
        notes = pv["notes"] if pv else record.notes
        return cls(store, record, summary, energy, pv, weather.credit if weather else "", warnings, notes)

    def hourly(self) -> pd.DataFrame:
        """Every hour from the first day with a scan to the last. What is not known is missing, never stood in for."""
        assert self.store.span
        names = [*COMPONENTS, "ghi_clear", "dni_clear", *WEATHER]
        hours = self.record.data.filter(names).astype(float)
        if self.energy:
            hours = hours.join(self.energy.hourly[["poa_global", "ac_power"]])
        first, last = to_index(np.array(self.store.span))
        hours = hours[(hours.index >= first) & (hours.index < last)]
        return hours.round(2).assign(quality=self.record.data["quality"].reindex(hours.index).fillna(0).astype(int))

    def coverage(self) -> pd.Series:
        """The share of each UTC month's clear-sky energy that was seen."""
        hours = self.record.data[["ghi", "ghi_clear", "dni_clear"]].dropna(how="all")
        return at_frequency(hours, "1mo", "UTC", MIN_COVERAGE)["coverage"].fillna(0)

    def headline(self) -> list[str]:
        """The main figures in a few sentences, or why there are none."""
        annual, pv = self.summary["annual"], self.pv
        if annual["ghi"] is None:
            lines = [f"No yearly figures: {annual['reason']}."]
        else:
            lines = [f"GHI {annual['ghi']:,.0f} and DNI {annual['dni']:,.0f} kWh/m² a year."]
        if pv is None:
            return [*lines, "No yield: too few hours of daylight have a value."]
        plant, levels = plant_text(pv["plant"]), pv["exceedance"]
        if pv["annual_kwh"] is None:
            seen = f"{pv['period']['start'][:10]} to {pv['period']['end'][:10]}"
            return [*lines, f"{plant} gives {kwh_text(pv['period']['kwh'])} kWh in the hours that were seen, {seen}."]
        p90 = levels["one_year"]["p90"]
        bound = f"P90 {levels['reason']}" if p90 is None else f"P90 for one year is {kwh_text(p90)} kWh"
        return [*lines, f"{plant} gives {kwh_text(pv['annual_kwh'])} kWh a year (P50). {bound}."]


def plant_text(plant: dict[str, Any]) -> str:
    """A described plant, as the subject of a sentence."""
    if plant["tracker"]:
        leaning = f" whose axes are tilted by {plant['tilt']:g}°" if plant["tilt"] else ""
        return f"{plant['kwp']:,.10g} kWp on one-axis trackers{leaning}"
    return f"{plant['kwp']:,.10g} kWp at a tilt of {plant['tilt']:g}° and an azimuth of {plant['azimuth']:g}°"


def kwh_text(kwh: float | None) -> str:
    return "–" if kwh is None else f"{kwh:,.0f}" if kwh >= 100 else f"{kwh:.1f}"


def _has_daylight(record: Record) -> bool:
    try:
        whole_months(record)
    except InputError:
        return False
    return True
