"""``satmap repair``."""

from pathlib import Path
from typing import Annotated

import pandas as pd
import typer

from satmap.files import as_text, check_outputs, replacing, write_csv
from satmap.repair import references, repair, summary
from satmap.repair.gter import gter_files, read_gter
from satmap.stations.qc import Site
from satmap.store import Store
from satmap.tables import ReadOptions, read_table

from .table_options import print_assumptions, read_station, table_options


@table_options("reference_options", prefix="reference")
@table_options()
def command(
    files: Annotated[
        list[Path],
        typer.Argument(help="One station's GHI, DNI and DHI, hourly or finer; or GTER files or their folder."),
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="CSV of the repaired record. Without it, only the summary.")
    ] = None,
    lat: Annotated[float | None, typer.Option(help="Degrees north, if the files do not say.")] = None,
    lon: Annotated[float | None, typer.Option(help="Degrees east; west is negative.")] = None,
    altitude: Annotated[float | None, typer.Option(help="Metres; from the files or a map if not given.")] = None,
    reference: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE|STORE",
            help="GHI of a neighbouring station or the satellite, to match donors for lost days. Repeat for each.",
        ),
    ] = None,
    days: Annotated[Path | None, typer.Option(help="CSV of each day's class, totals and donor.")] = None,
    report: Annotated[Path | None, typer.Option(help="HTML report with plots.")] = None,
    exact_closure: Annotated[
        bool, typer.Option("--exact-closure", help="Mend by GHI = DNI cos z + DHI, whatever the station's usual bias.")
    ] = False,
    *,
    options: ReadOptions,
    reference_options: ReadOptions,
) -> None:
    """Classify the days of a station's GHI, DNI and DHI and mend them, flagging each changed sample with its rule."""
    daily_files = gter_files(files)
    check_outputs([output, days, report], [*files, *daily_files, *map(Path, reference or [])])
    if daily_files:
        table = read_gter(daily_files, options)
        print_assumptions(table)
        site = Site.of(table, lat, lon, altitude)
    else:
        table, site = read_station(files, options, lat, lon, altitude)
    series = {name: _daily_ghi(name, site, reference_options) for name in reference or []}
    result = repair(table, site, references=series, exact_closure=exact_closure)

    if output:
        write_csv(result.data, output, decimals=6, simulated=table.simulated)
    if days:
        with replacing(days) as draft:
            safe = result.days.assign(reference=result.days.reference.map(as_text, na_action="ignore"))
            safe.round(3).to_csv(draft, lineterminator="\n", encoding="utf-8")
    if report:
        summary.repair_report(result, table, site, exact_closure).write(report)
    for title, frame in (
        ("Days", summary.class_counts(result)),
        ("Samples changed", summary.rule_counts(result)),
        ("Totals", summary.totals(result)),
    ):
        print(frame.rename_axis(columns=title).to_string(na_rep="-", float_format="{:.1f}".format), end="\n\n")
    for line in summary.remarks(result, exact_closure):
        print(f"note: {line}")
    print(f"Wrote {output}." if output else "Give -o FILE to write the repaired record.")


def _daily_ghi(name: str, site: Site, options: ReadOptions) -> pd.Series:
    if "://" in name or Path(name).is_dir():
        return references.from_store(Store.open(name), site)
    table = read_table(name, options)
    print_assumptions(table)
    return references.from_table(table, site)
