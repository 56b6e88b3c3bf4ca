"""``satmap clearsky``."""

import sys
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from typer import Argument, Option

from satmap.files import as_text, check_outputs, replacing
from satmap.stations import qc
from satmap.tables import ReadOptions
from satmap.validation.clear_skies import OWN_CYCLE, score_clear_skies

from .qc_options import qc_options
from .table_options import printable, read_station, table_options

_HEADERS = {"clear_sky": "--clear-sky", "atmosphere": "--atmosphere", "rmbd": "rMBD %", "rrmsd": "rRMSD %"}


@table_options()
@qc_options()
def command(
    files: Annotated[list[Path], Argument(help="One station's GHI, DNI or both, hourly or finer.")],
    lat: Annotated[float | None, Option(help="Degrees north, if the files do not say.")] = None,
    lon: Annotated[float | None, Option(help="Degrees east; west is negative.")] = None,
    altitude: Annotated[float | None, Option(help="Metres; from the files or a map if not given.")] = None,
    atmosphere: Annotated[
        list[str] | None,
        Option(help="Also score on this: NAME=NUMBER,..., a cycle, MERRA-2 or a McClear file. Repeat for each."),
    ] = None,
    output: Annotated[Path | None, Option("--output", "-o", help="Also write the scores to this CSV file.")] = None,
    *,
    checks: dict[str, Any],
    options: ReadOptions,
) -> None:
    """Score the clear-sky models against a station's clear hours, side by side, to choose one.

    ESRA and KIP are scored on the world climatology and on the station's own cycle of turbidity. SOLIS and REST2 need
    aerosol and water, and McClear its file: give them as --atmosphere.
    """
    check_outputs([output], [*files, *map(Path, atmosphere or ())])
    checked = qc.check(*read_station(files, options, lat, lon, altitude), **checks)
    for line in checked.warnings:
        print(f"warning: {line}", file=sys.stderr)
    scores = score_clear_skies(checked, atmosphere or ())
    if output:
        with replacing(output) as draft:
            safe = scores.assign(atmosphere=scores["atmosphere"].map(as_text))
            safe.to_csv(draft, index=False, float_format="%.2f", lineterminator="\n")
    for component, rows in scores.groupby("component", sort=False):
        print(f"{str(component).upper()}: {rows['hours'].iloc[0]:,} clear hours, mean {rows['mean'].iloc[0]:.0f} W/m2")
        print(_table(rows), end="\n\n")
    if OWN_CYCLE in set(scores["atmosphere"]):
        print(f"'{OWN_CYCLE}' is scored on days left out of its fit; satmap turbidity writes it.")
    else:
        print("warning: too few clear hours to fit a cycle on half of the days and score it", file=sys.stderr)


def _table(rows: pd.DataFrame) -> str:
    shown = rows.drop(columns=["component", "hours", "mean"]).rename(columns=_HEADERS | {"ksi": "KSI W/m2"})
    formats = {"rMBD %": "{:+.1f}".format, "--atmosphere": printable}
    return shown.to_string(index=False, float_format="{:.1f}".format, formatters=formats)
