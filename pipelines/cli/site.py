"""``satmap site``"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import pandas as pd
from typer import Option

from satmap.errors import InputError, SatmapError
from satmap.files import as_text, check_outputs, replacing
from satmap.pv import Plant
from satmap.services import ServiceError
from satmap.store import Store
from satmap.study.findings import Findings
from satmap.study.folder import FIGURES, HOURLY, REPORT, SiteFolder
from satmap.study.places import Place, read_places
from satmap.study.surroundings import Surroundings

from ..runner import Runner
from ..site import SiteStore, build_sites, cost
from ..tally import Tally
from .model_options import AtmosphereChoice, ClearSky, CoefficientsChoice, Endpoint, Scheduler, Workers
from .plant_options import TerrainNames, WeatherNames, named_files, plant_options, print_notes

COMPARISON = "comparison.csv"
_IMAGERY = "Imagery"


@plant_options(kwp=1.0)
def command(
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder to fill, new or from before.")],
    lat: Annotated[float | None, Option(help="Degrees north; south is negative.")] = None,
    lon: Annotated[float | None, Option(help="Degrees east; west is negative.")] = None,
    name: Annotated[str, Option(help="The site's name, for the report and the weather files.")] = "",
    sites: Annotated[
        Path | None, Option(metavar="FILE", help="A table of name, lat and lon. Each site gets a folder in DIR.")
    ] = None,
    start: Annotated[str | None, Option(help="UTC, as 2019 or 2019-07. By default, five whole years back.")] = None,
    end: Annotated[str | None, Option(help="Exclusive: --end 2026 stops with 2025. Now by default.")] = None,
    weather: WeatherNames = None,
    terrain: TerrainNames = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Tell the cost and stop; write nothing.")] = False,
    source: Annotated[
        str | None,
        Option(
            help="A folder, s3://bucket/prefix, goes-east or goes-west. By default, the satellite that stands higher.",
            rich_help_panel=_IMAGERY,
        ),
    ] = None,
    endpoint: Endpoint = None,
    degradation: Annotated[
        float | None,
        Option(help="Post-launch factor for GOES-8..15 dates that have no known one.", rich_help_panel=_IMAGERY),
    ] = None,
    bands: Annotated[
        str | None,
        Option(
            metavar="visible|all|auto",
            help="Whether to read bands 5 and 13 too; auto: where and when snow can lie.",
            rich_help_panel=_IMAGERY,
        ),
    ] = None,
    clear_sky: ClearSky = None,
    atmosphere: AtmosphereChoice = None,
    coefficients: CoefficientsChoice = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    *,
    plant: Plant,
) -> None:
    """From coordinates to a folder with the hourly record, weather files, a plant's yield and a report.

    By default it reads NOAA's imagery, NASA POWER's weather and the Copernicus DEM, over the network. It tells the cost
    first. The same command again resumes, or adds what is new.
    """
    places = _places(output, lat, lon, name, sites)
    models = {"clear_sky": clear_sky, "atmosphere": atmosphere, "coefficients": coefficients}
    options = {"endpoint": endpoint, "degradation": degradation, "bands": bands}
    folders, stores = {}, {}
    for place, path in places.items():
        with _about(place, sites):
            folders[place] = folder = SiteFolder.at(path)
            stores[place] = SiteStore.asked(folder.store, place.lat, place.lon, source, start, end, models, **options)
    outputs = [path / file for path in places.values() for file in (HOURLY, REPORT, FIGURES)]
    check_outputs([*outputs, sites and output / COMPARISON], [*named_files(weather, terrain), *filter(None, [sites])])
    around = Surroundings.open(weather, terrain)
    with Runner(workers, scheduler, progress=True) as runner:
        for place in places:
            with _about(place, sites):
                around.check_files(place.lat, place.lon)
                stores[place] = stores[place].listed()
        print(cost(list(stores.values())), flush=True)
        if dry_run:
            print("Dry run: nothing was written.")
            return
        tallies = build_sites(list(stores.values()), runner, reload_atmosphere=bool(atmosphere))

    studies, faults = {}, []
    for (place, folder), tally in zip(folders.items(), tallies, strict=True):
        if sites:
            print(f"\n{folder.path}")
        try:
            studies[place] = _study(place, folder, tally, around, plant)
        except SatmapError as error:
            faults.append(f"{place.name or place.folder}: " * bool(sites) + str(error))
    if sites and studies:
        _compare(studies, output / COMPARISON)
    if failed := sum(len(tally.failed) for tally in tallies):
        faults.append(f"the record lacks {failed:,} scans that failed; the same command tries them again")
    if faults := faults or around.unmet():
        print_notes(f"error: {fault}" for fault in faults[:-1])
        raise SatmapError(faults[-1])


def _places(output: Path, lat: float | None, lon: float | None, name: str, sites: Path | None) -> dict[Place, Path]:
    if sites is not None:
        if lat is not None or lon is not None or name:
            raise InputError("give either --sites, or --lat, --lon and --name")
        return {place: output / place.folder for place in read_places(sites)}
    if lat is None or lon is None:
        raise InputError("give --lat and --lon, or a list of places as --sites FILE")
    return {Place(lat, lon, name): output}


@contextmanager
def _about(place: Place, sites: Path | None) -> Iterator[None]:
    """Name the site of a list that an error is about."""
    try:
        yield
    except SatmapError as error:
        if sites is None:
            raise
        raise SatmapError(f"{sites}, {place.name or place.folder}: {error}") from None


def _study(place: Place, folder: SiteFolder, tally: Tally, around: Surroundings, plant: Plant) -> Findings:
    print(tally, flush=True)
    cautions = [f"{len(tally.failed):,} scans could not be read this time, and are missing."] * bool(tally.failed)
    try:
        found = around.findings(Store.open(folder.store), place, plant, cautions, folder.earlier)
    except ServiceError as error:
        raise SatmapError(f"{error}. The imagery is kept, and the files in {folder.path} are as they were") from None
    print("\n".join([*found.headline(), *folder.write(found)]), flush=True)
    print_notes(f"warning: {warning}" for warning in found.warnings)
    return found


def _compare(studies: dict[Place, Findings], path: Path) -> None:
    rows = []
    for place, found in studies.items():
        pv = found.pv or {"annual_kwh": None, "exceedance": {"one_year": {"p90": None}}, "plant": {}}
        rows.append(
            {
                "name": as_text(place.name),
                "folder": place.folder,
                "lat": place.lat,
                "lon": place.lon,
                "altitude": round(found.record.location.altitude),
                **{f"{name}_kwh_m2": found.summary["annual"][name] for name in ("ghi", "dni")},
                **{angle: pv["plant"].get(angle) for angle in ("tilt", "azimuth")},
                "p50_kwh": pv["annual_kwh"],
                "p90_kwh": pv["exceedance"]["one_year"]["p90"],
                "warnings": as_text(" ".join(found.warnings)),
            }
        )
    with replacing(path) as draft:
        pd.DataFrame(rows).to_csv(draft, index=False, lineterminator="\n")
    print(f"\nWrote {path}, with a row for each site.")
