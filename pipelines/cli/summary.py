"""``satmap summary``"""

import calendar
import json
from typing import Annotated, Any

from typer import Argument, Option

from satmap.products.summary import HORIZONS, LEVELS, point_summary
from satmap.products.variables import COMPONENTS
from satmap.tables import ReadOptions
from satmap.tmy import record_summary, station_record
from satmap.tmy.summary import totals_summary

from .long_term_source import SOURCES, expand, print_warnings, store_among
from .table_options import read_station, table_options

_UNCERTAINTY = "Standard uncertainty of the {} data's long-term mean, in per cent, to count in P75 to P99."


@table_options()
def command(
    sources: Annotated[list[str], Argument(metavar="STORE|FILE...", help=SOURCES)],
    lat: Annotated[float | None, Option(help="Degrees north; south is negative.")] = None,
    lon: Annotated[float | None, Option(help="Degrees east; west is negative.")] = None,
    model: Annotated[str | None, Option(help="For a store: cim (the default) or jpt-v2.")] = None,
    ghi_uncertainty: Annotated[float, Option(help=_UNCERTAINTY.format("GHI"))] = 0,
    dni_uncertainty: Annotated[float, Option(help=_UNCERTAINTY.format("DNI"))] = 0,
    as_json: Annotated[bool, Option("--json", help="Print what /v1/summary gives.")] = False,
    *,
    options: ReadOptions,
) -> None:
    """Print a point's long-term means, year-to-year variability, P50 to P99 and best tilt."""
    uncertainty = {"ghi_uncertainty": ghi_uncertainty, "dni_uncertainty": dni_uncertainty}
    store = store_among(sources, lat, lon, model, options)
    if store and lat is not None and lon is not None:
        figures = point_summary(store, lat, lon, model=model or "cim", **uncertainty)
    else:
        table, site = read_station(expand(sources), options, lat, lon)
        if table.period in ("day", "month"):
            figures = totals_summary(table, site, **uncertainty)
        else:
            figures = record_summary(station_record(table, site), **uncertainty)
    print(json.dumps(figures, indent=2) if as_json else "\n".join(_lines(figures)))
    print_warnings(figures["warnings"])


def _lines(figures: dict[str, Any]) -> list[str]:
    monthly, annual, spread, levels, best = (
        figures[block] for block in ("monthly", "annual", "variability", "exceedance", "best_tilt")
    )
    lines = [_row("kWh/m2/day", [*map(str.upper, COMPONENTS), "years"])]
    for row, month in enumerate(monthly["month"]):
        values = [_number(monthly[name][row], 2) for name in COMPONENTS]
        lines.append(_row(calendar.month_name[month], [*values, monthly["years"][row]]))
    if annual["reason"]:
        return [*lines, "", f"No annual mean, P50 to P99 or best tilt: {annual['reason']}."]
    lines += [_row("kWh/m2 a year", [_number(annual[name], 0) for name in COMPONENTS])]
    for row, year in enumerate(figures["yearly"]["year"]):
        lines.append(_row(f"  {year}", [_number(figures["yearly"][name][row], 0) for name in COMPONENTS]))
    lines.append("")
    if levels["reason"]:
        lines.append(f"No variability or P75 to P99: it {levels['reason']}.")
    else:
        lines.append(
            f"Year-to-year standard deviation over {spread['years']} years: "
            f"GHI {_number(spread['ghi_percent'], 1)} %, DNI {_number(spread['dni_percent'], 1)} %"
        )
        lines += _levels(levels)
        lines += [f"{word.title()}: {'; '.join(levels[word])}." for word in ("includes", "excludes")]
        if biased := levels["with_model_bias"]:
            shares = f"GHI {biased['ghi_percent']:g} %, DNI {biased['dni_percent']:g} %"
            lines += ["", f"With the model's own bias, a standard uncertainty of {shares}:", *_levels(biased)[1:]]
    if best["reason"]:
        return [*lines, "", f"No best tilt: {best['reason']}."]
    return [
        *lines,
        "",
        f"Best tilt {best['tilt']:.0f} degrees, facing {'south' if best['azimuth'] else 'north'}: "
        f"{_number(best['poa_global'], 0)} kWh/m2 a year, {_number(best['gain_percent'], 1)} % above the horizontal",
    ]


def _levels(block: dict[str, Any]) -> list[str]:
    lines = ["", _row("kWh/m2 a year", list(map(str.upper, LEVELS)))]
    for horizon in HORIZONS:
        for name, values in block[horizon].items():
            label = f"{name.upper()}, {horizon.replace('_', ' ')}"
            lines.append(_row(label, [_number(value, 0) for value in values.values()]))
    return lines


def _row(label: str, cells: list[Any]) -> str:
    return f"{label:<16}" + "".join(f"{cell:>7}" for cell in cells)


def _number(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{value:.{decimals}f}"
