"""``satmap pv``"""

import calendar
import json as json_text
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from satmap.errors import InputError, NotCoveredError
from satmap.files import check_outputs, write_csv
from satmap.pv import Plant, Yield, best_orientation, plant_yield
from satmap.tables import ReadOptions
from satmap.terrain import open_terrain
from satmap.terrain.source import site_altitude
from satmap.tmy import station_record, store_record
from satmap.tmy.sources import weather_from
from satmap.weather import open_weather

from .long_term_source import check_outside, expand, print_warnings, store_among
from .plant_options import TerrainNames, WeatherNames, named_files, plant_options, print_notes
from .table_options import read_station, table_options


@table_options("weather_options", prefix="weather")
@table_options()
@plant_options(kwp=1.0)
def command(
    sources: Annotated[
        list[str], Argument(metavar="STORE|FILE...", help="A store, a weather file, or a station's tables.")
    ],
    lat: Annotated[float | None, Option(help="Degrees north; south is negative. A weather file has its own.")] = None,
    lon: Annotated[float | None, Option(help="Degrees east; west is negative.")] = None,
    weather: WeatherNames = None,
    terrain: TerrainNames = None,
    model: Annotated[str | None, Option(help="For a store: cim (the default) or jpt-v2.")] = None,
    first_year: Annotated[int | None, Option(help="Leave out earlier years.")] = None,
    last_year: Annotated[int | None, Option(help="Leave out later years.")] = None,
    uncertainty: Annotated[
        float, Option(help="Of the long-term yield, one sigma in per cent, if greater than satmap's own.")
    ] = 0.0,
    output: Annotated[Path | None, Option("--output", "-o", help="A CSV file for the hours.")] = None,
    json: Annotated[bool, Option("--json", help="Print the figures as JSON.")] = False,
    *,
    plant: Plant,
    options: ReadOptions,
    weather_options: ReadOptions,
) -> None:
    """Estimate a PV plant's yield, with each loss, P50 and P90.

    A fixed plant with no --tilt takes the best tilt, and with no --azimuth either, the best azimuth.
    """
    if not weather and weather_options != ReadOptions(prefix="weather"):
        raise InputError("--weather-tz, --weather-label and the like describe the files of --weather; add it")
    store = store_among(sources, lat, lon, model, options)
    files = expand([] if store else sources)
    check_outputs([output], [*files, *named_files(weather, terrain)])
    if output:
        check_outside(output, [*sources, *(weather or [])])
    air, ground = open_weather(weather, weather_options), open_terrain(terrain)
    if store and lat is not None and lon is not None:
        horizon = ground.horizon(lat, lon) if ground else None
        record = store_record(
            store, lat, lon, model or "cim", weather=air, terrain=horizon, years=(first_year, last_year)
        )
    else:
        record = station_record(*read_station(files, options, lat, lon)).between(first_year, last_year)
        if horizon := ground.horizon(record.location.lat, record.location.lon) if ground else None:
            place = replace(record.location, altitude=site_altitude(horizon, record.location.altitude))
            record = replace(record, location=place, horizon=horizon, notes=record.notes + list(horizon.notes))
        record = weather_from(record, air) if air else record
    if air and not record.weather_source:
        raise InputError(f"--weather: {record.warnings[-1]}")

    result = plant_yield(record, plant, uncertainty=uncertainty)
    figures = result.describe()
    figures["best_orientation"] = _best(result, plant)
    if output:
        write_csv(result.hourly, output, decimals=2, simulated=record.simulated)
    print(json_text.dumps(figures, indent=2) if json else "\n".join(_lines(figures)))
    print_notes([*figures["notes"], *(source.credit for source in (air, horizon) if source)])
    print_warnings(figures["warnings"])


def _best(result: Yield, asked: Plant) -> dict[str, Any] | None:
    """The best fixed orientation and its yield, to set beside a fixed plant's."""
    if asked.plane.tracker:
        return None
    if not (result.best and asked.plane.azimuth is None):
        try:
            result = plant_yield(result.record, best_orientation(result.record, asked))
        except NotCoveredError:
            return None
    figures = result.describe()
    return {name: figures["plant"][name] for name in ("tilt", "azimuth")} | {"annual_kwh": figures["annual_kwh"]}


def _lines(figures: dict[str, Any]) -> list[str]:
    plant, place, period, best = (figures[name] for name in ("plant", "location", "period", "best_orientation"))
    mount = "on trackers, axis " if plant["tracker"] else "fixed, "
    lines = [
        f"{plant['kwp']:,.10g} kWp {mount}tilt {plant['tilt']:g}, azimuth {plant['azimuth']:g}"
        + " (the best)" * plant["best"]
        + f", at {place['lat']:g}, {place['lon']:g}, {place['altitude']:.0f} m",
        f"Weather: {figures['weather']['source']}. Horizon: {(figures['horizon'] or {'source': 'none'})['source']}.",
        "",
    ]
    if figures["annual_kwh"] is None:
        lines += [f"No yearly yield: {figures['reason']}."]
        lines += [f"{period['kwh']:,.0f} kWh in the hours seen from {period['start']} to {period['end']}"]
    else:
        lines += [
            f"{figures['annual_kwh']:,.0f} kWh a year: {figures['kwh_per_kwp']:,.0f} kWh/kWp from "
            f"{figures['poa_kwh_m2']:,.0f} kWh/m2 on the plane; performance ratio {figures['performance_ratio']:.1%}"
        ]
        if reason := figures["exceedance"]["reason"]:
            lines += [f"P90 {reason}."]
        for span in () if reason else ("one_year", "ten_years"):
            levels = "  ".join(f"{name.upper()} {kwh:,.0f}" for name, kwh in figures["exceedance"][span].items())
            lines += [f"  {span.replace('_', ' '):<10} {levels}"]
        if not reason:
            lines += [
                f"  counting the years' spread and an uncertainty of {figures['exceedance']['uncertainty_percent']:g} %"
            ]
        if best and best["annual_kwh"] > figures["annual_kwh"]:
            gain = best["annual_kwh"] / figures["annual_kwh"] - 1
            lines += [f"The best tilt and azimuth are {best['tilt']:g} and {best['azimuth']:g}: {gain:+.1%}"]
    monthly = figures["monthly"]
    lines += ["", f"{'Month':<6}{'kWh':>14}{'kWh/m2':>9}{'Years':>7}"]
    for month, kwh, irradiation, years in zip(*map(monthly.get, ("month", "kwh", "poa_kwh_m2", "years")), strict=True):
        if years:
            lines += [f"{calendar.month_abbr[month]:<6}{kwh:>14,.0f}{irradiation:>9.1f}{years:>7}"]
    lines += ["", "Losses, each of what is left"]
    return lines + [f"  {loss['label']:<40}{loss['percent']:>6.1f} %" for loss in figures["losses"]]
