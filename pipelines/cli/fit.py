"""``satmap fit``"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from typer import Argument, Option

from satmap.errors import InputError
from satmap.files import check_not_an_input
from satmap.models.coefficients import write_coefficients
from satmap.settings import Settings
from satmap.site import run_site
from satmap.store import Store
from satmap.tables import ReadOptions, read_table
from satmap.validation import Ground
from satmap.validation.cells import caveats, cell_steps
from satmap.validation.fitting import Fit, fit
from satmap.validation.samples import Station
from satmap.validation.score_tables import as_text
from satmap.validation.splits import Split
from satmap.validation.station_list import Listed, read_station_list

from . import ground_options as shared
from .ground_options import Source
from .model_options import AtmosphereChoice, ClearSky, CoefficientsChoice
from .qc_options import qc_options
from .table_options import print_assumptions, table_options

_SOURCE_HELP = "A store, or a site's file of time and reflectance_factor. Leave it out if --stations names each one's."
_STATIONS_HELP = (
    "A CSV with a row for each station: ground, lat, lon, and optionally name, altitude, uncertainty, reflectance, "
    "satellite, tz, label, unit."
)


@table_options()
@table_options("ground_options", prefix="ground")
@qc_options(optional=True)
def command(
    source: Annotated[str | None, Argument(help=_SOURCE_HELP, show_default=False)] = None,
    ground: Annotated[list[str] | None, Option(metavar="FILE", help=shared.GROUND_HELP)] = None,
    lat: shared.Latitude = None,
    lon: shared.Longitude = None,
    altitude: shared.Altitude = None,
    satellite: Annotated[str | None, Option(help="That of a reflectance file, such as goes16.")] = None,
    stations: Annotated[Path | None, Option(help=_STATIONS_HELP)] = None,
    output: Annotated[Path | None, Option("--output", "-o", help="The JSON file that --coefficients takes.")] = None,
    split: shared.SplitChoice = Split.AUTO,
    keep_saturation: Annotated[bool, Option("--keep-saturation", help="Do not fit full cloud's reflectance.")] = False,
    correct_gain: Annotated[bool, Option(help="Undo ABI's gain change of 2019 in a reflectance file.")] = True,
    clear_sky: ClearSky = None,
    atmosphere: AtmosphereChoice = None,
    coefficients: CoefficientsChoice = None,
    *,
    checks: dict[str, Any],
    options: ReadOptions,
    ground_options: ReadOptions,
) -> None:
    """Fit the two-sky model, CIM and the JPT family to one station or many, and cross-validate them.

    The fit starts from --coefficients, or a store's own, and keeps those of any model that the data cannot fit.
    """
    if bool(ground) == bool(stations):
        raise InputError("give either --ground for one station or --stations for a list of them")
    if stations and (lat, lon, altitude) != (None, None, None):
        raise InputError("with --stations, each station's lat, lon and altitude come from its row")
    listed = read_station_list(stations) if stations else [Listed(tuple(ground or ()), lat, lon, altitude)]
    origin = Source(source, ()) if source else None
    store = Store.open(origin.where) if origin and origin.is_store else None
    settings = (store.settings if store else Settings()).changed(
        clear_sky=clear_sky, atmosphere=atmosphere, coefficients=coefficients
    )
    if store and settings.coefficients.two_sky != store.settings.coefficients.two_sky:
        raise InputError(
            f"{store.name} has another model's backgrounds; first run satmap backfill on it with these --coefficients"
        )
    if len(listed) > 1 and not store and source:
        raise InputError(f"{source} is one site's reflectance; name each station's in a reflectance column of the list")
    named = [text for row in listed for text in (*row.ground, row.reflectance or source) if text]
    others = [Path(path) for path in (stations, *(atmosphere or ()), coefficients) if path]
    check_not_an_input(output, *others, *shared.files_of(map(Source.parse, named)))

    sites = []
    for row in listed:
        place, reading = (row.lat, row.lon, row.altitude), row.options(ground_options)
        record = shared.read_ground([Source.parse(text) for text in row.ground], reading, place, "ghi", **checks)
        shared.print_findings(record.notes, record.warnings)
        if store and not row.reflectance:
            steps = cell_steps(replace(store, root=replace(store.root, settings=settings)), record)
        else:
            chain = {"satellite": row.satellite or satellite, "settings": settings, "correct_gain": correct_gain}
            steps = _site_steps(row.reflectance or source, options, record, chain)
        sites.append(Station(row.name or record.name, steps, record, row.uncertainty))
    result = fit(sites, settings, split=split, scan_saturation=not keep_saturation)
    if output:
        write_coefficients(result.coefficients, output)
    _print(result, len(sites) > 1)
    shared.print_findings(result.notes, [*result.warnings, *(caveats(store) if store else ())])


def _site_steps(file: str | None, options: ReadOptions, ground: Ground, chain: dict[str, Any]) -> pd.DataFrame:
    if file is None:
        raise InputError(f"{ground.name} has no reflectance; name a store or a file of time and reflectance_factor")
    if chain["satellite"] is None:
        raise InputError(f"give the satellite that saw {file}, as in --satellite goes16")
    table = read_table(Source(file, ()).files, options)
    print_assumptions(table)
    table.require("reflectance_factor")
    reflectance, site = table.data["reflectance_factor"].set_axis(table.middles), ground.site
    return run_site(reflectance, site.lat, site.lon, altitude=site.altitude, **chain).steps


def _print(result: Fit, several: bool) -> None:
    values = result.values.set_index(["set", "coefficient"])
    text = values[["start", "value"]].map("{:.4g}".format).assign(error=values["standard_error"].map("{:.2g}".format))
    title = f"Coefficients for the {result.coefficients.clear_sky} clear sky"
    shared.print_table(title, text.set_axis(["start", "fitted", "standard error"], axis=1))
    labels = ["set", "station", "stage"] if several else ["set", "stage"]
    shared.print_table("Means of hours, or of days for a daily record [W/m²]", as_text(result.scores.set_index(labels)))
