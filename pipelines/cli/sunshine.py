"""``satmap sunshine``"""

import sys
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
from typer import Argument, Option

from satmap.errors import InputError
from satmap.files import as_text, check_not_an_input, replacing
from satmap.grid import parse_bbox
from satmap.regions import region_box
from satmap.render import geotiff_bytes, png_bytes
from satmap.sunshine import coefficient_maps, read_stations, station_means, sunshine_maps
from satmap.sunshine.maps import (
    COEFFICIENTS,
    FEWEST_STATIONS,
    PERIODS,
    REACH_KM,
    RESOLUTION,
    SunshineMap,
    has_own_coefficients,
)
from satmap.tables import ReadOptions

from .table_options import printable, table_options


@table_options(without=("tz", "label", "interval", "shift"))
def command(
    tables: Annotated[
        list[Path],
        Argument(
            help="CSV or xlsx: station, then jan..dec, or month or date with sunshine, irradiation. lat and lon, and "
            "any known a and b, may be in the same table or in their own."
        ),
    ],
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="A folder for all maps and stations.csv, or one .tif or .png file."),
    ] = None,
    period: Annotated[
        str | None, Option(help="Write only this map: 01 to 12, annual (a file's default), a or b.")
    ] = None,
    region: Annotated[str | None, Option(help="A named box, such as uruguay.")] = None,
    bbox: Annotated[str | None, Option(help="--bbox=W,S,E,N in degrees. By default, round the stations.")] = None,
    resolution: Annotated[float, Option(help="Cell size in degrees.")] = RESOLUTION,
    reach: Annotated[float, Option(help="A cell more km than this from every station is no-data.")] = REACH_KM,
    values: Annotated[str, Option(help="What columns jan..dec hold: irradiation or sunshine.")] = "irradiation",
    totals: Annotated[bool, Option("--totals", help="Monthly values are sums, not daily means.")] = False,
    trend: Annotated[
        bool, Option("--trend", help="Carry a and b by a spline that continues their trend beyond the stations.")
    ] = False,
    *,
    options: ReadOptions,
) -> None:
    """Make monthly solar maps from ground stations' sunshine hours and irradiation (Ångström-Prescott, kriging)."""
    if region and bbox:
        raise InputError("give --region or --bbox, not both")
    box = region_box(region) if region else parse_bbox(bbox) if bbox else None
    targets = _targets(output, period)
    for path in targets:
        check_not_an_input(path, *tables)
    stations, assumed = read_stations(tables, options, values=values, totals=totals)
    _show(assumed, to_errors=True)
    means, warnings = station_means(stations, trend=trend)
    _show([f"warning: {line}" for line in warnings], to_errors=True)
    maps = {}
    if period in COEFFICIENTS or has_own_coefficients(means).sum() >= FEWEST_STATIONS:
        maps = coefficient_maps(means, box, resolution, reach, trend=trend)
    chosen = period or ("annual" if len(targets) == 1 else None)
    if chosen not in COEFFICIENTS and (chosen or not maps or any(len(station.month) for station in stations)):
        maps = sunshine_maps(means, box, resolution, reach) | maps
    targets = {path: which for path, which in targets.items() if which in maps or not which}
    _show(_summary(means, maps))

    if output and len(targets) > 1:
        output.mkdir(parents=True, exist_ok=True)
    for path, which in targets.items():
        with replacing(path) as draft:
            draft.write_bytes(_map_bytes(maps[which], path) if which else _table_bytes(means))
    print(f"Wrote {output}" if output else "No file is written without -o.", file=sys.stderr)


def _targets(output: Path | None, period: str | None) -> dict[Path, str]:
    """Each file to write and its period, which is empty for the table of stations."""
    period = period and (period if period in COEFFICIENTS else period.zfill(2))
    if period and period not in (*PERIODS, *COEFFICIENTS):
        raise InputError(f"--period: {period!r} is not a month, 01 to 12, or annual, a or b")
    if output is None:
        return {}
    if output.suffix.lower() in (".tif", ".tiff", ".png"):
        return {output: period or "annual"}
    if output.is_file() or (output.suffix[1:].isalpha() and not output.is_dir()):
        raise InputError(f"-o {output}: name a folder, or a file that ends in .tif or .png")
    stems = {which: f"ghi-{which}" for which in PERIODS} | {which: f"angstrom-{which}" for which in COEFFICIENTS}
    chosen = [period] if period else stems
    maps = {output / f"{stems[which]}{suffix}": which for which in chosen for suffix in (".tif", ".png")}
    return maps | {output / "stations.csv": ""}


def _map_bytes(made: SunshineMap, path: Path) -> bytes:
    if path.suffix.lower() == ".png":
        return png_bytes(made.raster, list(made.stations[["lat", "lon"]].itertuples(name=None)))
    return geotiff_bytes(made.raster)


def _table_bytes(means: pd.DataFrame) -> bytes:
    return means.rename(index=as_text).round(4).to_csv(lineterminator="\n").encode()


def _summary(means: pd.DataFrame, maps: dict[str, SunshineMap]) -> list[str]:
    stations = means[["a", "b", "source", "r_squared", "given_months", "estimated_months", "annual"]]
    periods = pd.DataFrame.from_dict(
        {
            period: {
                "stations": len(made.stations),
                "mean": np.nanmean(made.raster.values),
                "lowest": np.nanmin(made.raster.values),
                "highest": np.nanmax(made.raster.values),
                "leave-one-out RMSD": made.leave_one_out_rmsd,
            }
            for period, made in maps.items()
        },
        orient="index",
    )
    blocks = (
        table.rename_axis(None).to_string(float_format="{:.2f}".format, na_rep="-") for table in (stations, periods)
    )
    return "\n\nMaps (irradiation is in kWh/m²/day):\n".join(blocks).split("\n")


def _show(lines: list[str], to_errors: bool = False) -> None:
    for line in lines:
        print(printable(line), file=sys.stderr if to_errors else sys.stdout)
