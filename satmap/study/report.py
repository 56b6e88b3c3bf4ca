"""A site's report: one HTML file that needs nothing else to open, and prints on a few pages."""

import calendar
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from .. import __version__
from ..goes.satellites import label
from ..models.aggregate import MIN_COVERAGE
from ..products.summary import DAYS_IN_MONTH
from ..products.variables import COMPONENTS
from ..pv import Plant
from ..report import Report
from ..store import Store
from ..terrain import Terrain
from ..times import date_text, now
from ..weather import WeatherSource
from .charts import horizon_chart, hours_chart, months_chart
from .findings import Findings, plant_text

_DPI = 170
_MONTHS = list(calendar.month_abbr)[1:]
_SPANS = {"one_year": "one year", "ten_years": "mean of ten years"}
_DAYS_CHARTED = 45
_LIMITS = (
    "The irradiance is a satellite's estimate over a few kilometres, not a measurement at the site. Check it against a "
    "pyranometer nearby before money depends on it; DNI is less certain than GHI.",
    "Over snow and salt flats, cloud is hard to tell from the ground. Smoke and dust count only as far as the "
    "atmosphere named above holds them.",
    "The yield is that of a new plant with the stated losses. It leaves out ageing, snow on the modules, curtailment, "
    "and the shade of trees and buildings that the horizon does not hold.",
)


def site_report(
    store: Store,
    lat: float,
    lon: float,
    *,
    plant: Plant | None = None,
    weather: WeatherSource | None = None,
    terrain: Terrain | None = None,
    model: str = "cim",
    name: str = "",
) -> str:
    """The report on a point of a store, as HTML. A short record gives what it can, and says what it cannot.

    Parameters
    ----------
    plant : by default 1 kWp, fixed at the best tilt and azimuth
    """
    findings = Findings.of(store, lat, lon, plant=plant, weather=weather, terrain=terrain, model=model, name=name)
    return report_of(findings).html()


def report_of(found: Findings) -> Report:
    meta = found.summary["meta"]
    where = f"{abs(meta['lat']):.4f}° {'NS'[meta['lat'] < 0]}, {_longitude(meta['lon'])}"
    name = found.record.location.name
    report = Report("SIMULATED: " * found.record.simulated + f"Solar report, {name or where}")
    assert found.store.span
    first, last = found.store.span
    report.text(
        f"{where}, {found.record.location.altitude:,.0f} m. From the GOES imagery of {date_text(first)} to "
        f"{date_text(last - 1)}. Made by satmap {__version__} on {date_text(now())}."
    )
    report.items(found.headline())
    for warning in found.warnings:
        report.warning(warning)
    _resource(report, found)
    if found.pv:
        _yield(report, found.pv)
    _long_term(report, found)
    _horizon(report, found)
    _coverage(report, found)
    _sources(report, found)
    return report


def _resource(report: Report, found: Findings) -> None:
    means = pd.DataFrame(found.summary["monthly"], dtype=float).set_index(DAYS_IN_MONTH.index)
    if means["ghi"].isna().all():
        _days(report, found)
        return
    table = means[["ghi", "dni", "dhi"]].mul(DAYS_IN_MONTH, axis=0)
    pv = pd.DataFrame(found.pv["monthly"] if found.pv else {}, dtype=float)
    pv = pv.reindex(index=range(12), columns=["poa_kwh_m2", "kwh", "kwh_std"]).set_axis(table.index)
    unit, kwh = _energy_unit(found)
    table = table.join(pv.assign(kwh=pv["kwh"] / kwh, kwh_std=pv["kwh_std"] / kwh))
    table.loc[13] = table.sum(min_count=12)
    table.loc[13, list(COMPONENTS)] = [found.summary["annual"][name] or np.nan for name in COMPONENTS]
    columns = {"ghi": "GHI", "dni": "DNI", "dhi": "DHI", "poa_kwh_m2": "On the plane", "kwh": f"Yield [{unit}]"}
    shown = table[list(columns)].rename(columns=columns)
    if "temp_air" in found.record.data:
        air = found.record.data["temp_air"].groupby(found.record.data.index.month).mean().reindex(range(1, 14))
        air[13] = air[:12].mean(skipna=False)
        shown["Air [°C]"] = air.where(table["ghi"].notna())
    shown[columns["kwh"]] = shown[columns["kwh"]].round().astype("Int64")
    shown["Years"] = pd.array([*means["years"].astype(int), None], "Int64")
    report.heading("Month by month")
    caption = "Means over the years of record. Irradiation is in kWh/m²; the plane's is behind the horizon."
    report.table(shown.set_axis([*_MONTHS, "Year"]), caption)
    caption = "The lines reach one standard deviation between years each way." * bool(pv["kwh_std"].notna().any())
    report.figure(months_chart(table.loc[:12], unit), caption, dpi=_DPI)


def _days(report: Report, found: Findings) -> None:
    """In place of the months, for a record that has none."""
    report.heading("The days that were seen")
    report.text(f"There is no monthly table: a month needs {MIN_COVERAGE:.0%} of its clear-sky energy to be seen.")
    hours = found.hourly()
    lit = hours[hours["ghi"] > 0]
    if lit.empty:
        report.text("No hour of daylight has a value yet. The ground's brightness needs clear images on a few days.")
        return
    lit = lit[lit.index > lit.index[-1] - pd.Timedelta(days=_DAYS_CHARTED)]
    report.figure(hours_chart(hours[lit.index[0].floor("D") :]), "Hours with no image are blank.", dpi=_DPI)
    days = (lit.index + pd.Timedelta(hours=found.record.location.utc_offset)).strftime("%Y-%m-%d").rename("Day")
    names = {"ghi": "GHI", "dni": "DNI", "dhi": "DHI", "poa_global": "On the plane", "ac_power": "Yield [kWh]"}
    totals = lit.filter(names).groupby(days).sum().rename(columns=names) / 1000
    totals.insert(0, "Hours", lit.groupby(days).size())
    report.table(totals, "Sums over the hours of daylight that were seen, not over whole days; kWh/m².", decimals=2)


def _yield(report: Report, pv: dict[str, Any]) -> None:
    plant = pv["plant"]
    report.heading("The plant and its losses")
    rows = f"; rows that cover {plant['gcr']:g} of the ground" if plant.get("gcr") else ""
    turn = f"; a limit of {plant['max_angle']:g}°" if plant["tracker"] else ""
    ratio = "" if pv["kwh_per_kwp"] is None else f"{pv['kwh_per_kwp']:,.0f} kWh a year for each kWp, and "
    report.text(
        f"{plant_text(plant)}{' (the best for this site)' * plant['best']}{turn}{rows}; {plant['mounting']} mounting, "
        f"{plant['temp_coefficient']:g} %/K, DC/AC {plant['dc_ac']:g}, an inverter of {plant['inverter_efficiency']:g} "
        f"%, ground albedo {plant['albedo']:g}. It has {ratio}a performance ratio of {pv['performance_ratio']:.2f}."
    )
    losses = pd.DataFrame({"Loss": [each["label"] for each in pv["losses"]]})
    losses["Lost [%]"] = [each["percent"] for each in pv["losses"]]
    losses["Left [%]"] = 100 * (1 - losses["Lost [%]"] / 100).cumprod()
    report.table(losses, "Each loss is a share of what the one above leaves. A negative one is a gain.", index=False)


def _long_term(report: Report, found: Findings) -> None:
    report.heading("From year to year")
    levels, pv, (unit, kwh) = found.summary["exceedance"], found.pv, _energy_unit(found)
    if levels["reason"]:
        report.text(f"There is no P90: {'it ' * levels['reason'].startswith('needs')}{levels['reason']}.")
    else:
        biased = levels["with_model_bias"]
        rows: dict[str, dict[str, float]] = {}
        for span, words in _SPANS.items():
            rows |= {f"Yield, {words} [{unit}]": pv["exceedance"][span]} if pv else {}
            rows |= {f"{name.upper()}, {words} [kWh/m²]": biased[span][name] for name in ("ghi", "dni")}
        rows |= (
            {f"Yield, one year, weather alone [{unit}]": pv["exceedance"]["weather_alone"]["one_year"]} if pv else {}
        )
        table = pd.DataFrame(rows, dtype=float).T.rename(columns=str.upper)
        table[table.index.str.startswith("Yield")] /= kwh
        report.table(table, "P90 is the level that is exceeded with a probability of 90 %.", decimals=0)
        plant = ""
        if pv:
            plant = f", and {pv['exceedance']['uncertainty_percent']:g} % in the yield, with the plant's model"
        report.text(
            f"The levels count the weather's variation over {levels['years']} complete years, and the shortness of "
            "that record. All but those of the weather alone also count the satellite model's own bias: a standard "
            f"uncertainty of {biased['ghi_percent']:g} % in GHI, {biased['dni_percent']:g} % in DNI{plant}. They leave "
            "out climate trends and volcanic years."
        )
    years = pd.DataFrame(found.summary["yearly"]).set_index("year").rename(columns=str.upper)
    if len(years):
        if pv:
            years[f"Yield [{unit}]"] = pd.Series(pv["yearly"]["kwh"], pv["yearly"]["year"], float) / kwh
        report.table(years.rename_axis("Year"), "Each complete year; irradiation is in kWh/m².", decimals=0)


def _horizon(report: Report, found: Findings) -> None:
    place, horizon = found.record.location, found.record.horizon
    report.heading("The horizon and the Sun")
    caption = "The Sun's paths. No horizon is applied."
    if horizon is not None:
        top = int(np.argmax(horizon.elevation))
        caption = (
            f"The horizon is highest, {horizon.elevation[top]:.1f}°, at an azimuth of {horizon.azimuth[top]:.0f}°. It "
            "shades the plane and the yield, but not GHI, DNI, DHI or the weather files."
        )
    report.figure(horizon_chart(place.lat, place.lon, horizon), caption, dpi=_DPI)


def _coverage(report: Report, found: Findings) -> None:
    seen = np.floor(100 * found.coverage() + 1e-6)
    table = seen.groupby([seen.index.year, seen.index.month]).first().unstack().reindex(columns=range(1, 13))
    report.heading("Coverage")
    caption = (
        f"Per cent of each month's clear-sky energy that was seen. A month under {100 * MIN_COVERAGE:.0f} is left out; "
        "in the others, the hours that were not seen are estimated from those that were."
    )
    report.table(table.set_axis(_MONTHS, axis=1).rename_axis("Year"), caption, decimals=0)


def _sources(report: Report, found: Findings) -> None:
    store, meta, horizon = found.store.describe(), found.summary["meta"], found.record.horizon
    settings, cell = store["settings"], meta["cell"]
    satellites = " and ".join(map(label, store["satellites"]))
    origin = f"made up to look like {satellites}'s" if store["simulated"] else f"NOAA's {satellites}"
    weather = f"{found.record.weather_source}. {found.weather_credit}" if found.record.weather_source else "none."
    model = "satmap's two-sky model, built on" if found.record.two_sky else f"the model {meta['model'].upper()} of"
    report.heading("Sources")
    report.items(
        [
            f"Imagery: {store['scans']:,} scans, {origin}, for the {cell['resolution']:g}° cell centred on "
            f"lat {cell['lat']:g}, lon {cell['lon']:g}. These results are not NOAA products.",
            f"Irradiance: {model} Laguarda (2021), with the clear sky {settings['clear_sky']} "
            f"and the atmosphere {PurePath(settings['atmosphere']).name}. The store's revision is {store['revision']}.",
            f"Weather: {weather}",
            f"Horizon: {horizon.source}. {horizon.credit}" if horizon else "Horizon: none.",
            "Yield: PVWatts's chain of models (Dobos, 2014), by pvlib.",
            *found.notes,
        ]
    )
    report.heading("Limits")
    report.items(_LIMITS)


def _energy_unit(found: Findings) -> tuple[str, int]:
    """Its name, and its size in kWh."""
    return ("MWh", 1000) if found.pv and found.pv["plant"]["kwp"] >= 1000 else ("kWh", 1)


def _longitude(lon: float) -> str:
    lon = (lon + 180) % 360 - 180
    return f"{abs(lon):.4f}° {'EW'[lon < 0]}"
