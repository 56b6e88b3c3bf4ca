"""``satmap adapt``"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from typer import Argument, Option

from satmap.errors import InputError
from satmap.files import check_not_an_input, write_csv
from satmap.tables import ReadOptions
from satmap.validation import adapt
from satmap.validation.score_tables import ADJECTIVES, as_text
from satmap.validation.splits import Split

from . import ground_options as shared
from .ground_options import Source
from .qc_options import qc_options
from .table_options import table_options

_SERIES_HELP = "A store (STORE:jpt-v2 for that model), or any provider's file or quoted pattern (FILE:COLUMN)."


@table_options()
@table_options("ground_options", prefix="ground")
@qc_options(optional=True)
def command(
    series: Annotated[str, Argument(help=_SERIES_HELP)],
    ground: shared.GroundFiles,
    lat: shared.Latitude = None,
    lon: shared.Longitude = None,
    altitude: shared.Altitude = None,
    variable: shared.Variable = "ghi",
    output: Annotated[Path | None, Option("--output", "-o", help="CSV of the whole adapted series, in W/m².")] = None,
    scale_only: Annotated[
        bool, Option("--scale-only", help="Multiply by the ratio of the means, which keeps the series' spread.")
    ] = False,
    split: shared.SplitChoice = Split.AUTO,
    *,
    checks: dict[str, Any],
    options: ReadOptions,
    ground_options: ReadOptions,
) -> None:
    """Correct a long series by its linear regression on a station's shorter record."""
    source, stations = Source.parse(series), [Source.parse(text) for text in ground]
    if len(source.columns) > 1:
        raise InputError(f"adapt takes one series at a time, not {' and '.join(source.columns)}")
    check_not_an_input(output, *shared.files_of([source, *stations]))
    reading = shared.options_for_ground(stations, ground_options, [source], options)
    station = shared.read_ground(stations, reading, (lat, lon, altitude), variable, **checks)
    name, table = next(iter(shared.read_series(source, options, station, variable).items()))
    result = adapt(station, replace(table, name=name), variable, scale_only=scale_only, split=split)
    if output:
        write_csv(result.adapted.round(2).to_frame(variable), output, simulated=table.simulated or station.simulated)

    print(f"adapted {variable} = {result.slope:.4f} × series {result.intercept:+.2f} W/m²")
    stages = {
        "before": result.before,
        "adapted": result.fitted,
        f"cross-validated by {result.split}": result.cross_validated,
    }
    scores = pd.DataFrame([vars(each) for each in stages.values()], pd.Index(list(stages), name="series"))
    shared.print_table(f"{ADJECTIVES[result.period]} means of {variable.upper()} [W/m²]", as_text(scores))
    shared.print_findings(result.notes, result.warnings)
