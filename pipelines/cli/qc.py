"""``satmap qc``."""

import sys
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

from satmap.files import check_outputs, write_csv
from satmap.stations import qc
from satmap.tables import ReadOptions
from satmap.times import MINUTE

from .qc_options import qc_options
from .table_options import read_station, table_options


@table_options()
@qc_options()
def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help="One station's files, in any known format.")],
    lat: Annotated[float | None, typer.Option(help="Degrees north. Needed unless the files state it.")] = None,
    lon: Annotated[float | None, typer.Option(help="Degrees east: negative in the Americas.")] = None,
    altitude: Annotated[float | None, typer.Option(help="Metres; by default from the files, else a world map.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="CSV of every sample with its flags; 0 is a pass.")
    ] = None,
    hourly: Annotated[Path | None, typer.Option(help="CSV of the hourly means, empty where rejected.")] = None,
    report: Annotated[Path | None, typer.Option(help="HTML page with the findings, counts and plots.")] = None,
    *,
    checks: dict[str, Any],
    options: ReadOptions,
) -> None:
    """Check a station's GHI, DNI and DHI: clock, dead sensors, units, the published filters and closure.

    Flags add up: 1 lasting fault, 2 limits, 4 ceiling, 8 clearness, 16 low sun, 32 closure, 64 incomplete hour.
    """
    check_outputs([output, hourly, report], files)
    table, site = read_station(files, options, lat, lon, altitude)
    checked = qc.check(table, site, **checks)

    if output:
        write_csv(checked.flagged(), output, decimals=6, simulated=table.simulated)
    if hourly:
        write_csv(checked.passed(), hourly, decimals=2, simulated=table.simulated)
    if report:
        from satmap.stations.qc.report import qc_report

        qc_report(checked).write(report)

    shift = checked.clock.shift
    print(f"site: {site.lat:g}, {site.lon:g}, {site.altitude:.0f} m")
    print("clock: " + ("too little sunshine to check it" if shift is None else f"{shift // MINUTE:+} min from the Sun"))
    print(f"faults: {len(checked.faults) or 'none'}")
    for line in checked.warnings:
        print(f"  {line}")
    counts = checked.counts()
    print(f"\nhours\n{counts.to_string()}")
    if table.interval < pd.Timedelta(hours=1):
        print(f"\nsamples\n{checked.counts(samples=True).to_string()}")
    if not counts.loc["daytime"].any():
        print("warning: no daytime hour has two thirds of its samples", file=sys.stderr)
