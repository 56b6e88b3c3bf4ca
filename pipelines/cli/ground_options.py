"""What validate, fit and adapt share: naming a station and the series to hold against it."""

import glob
import os
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
from typer import Option

from satmap.errors import InputError
from satmap.store import Store
from satmap.tables import ReadOptions, Table, read_table
from satmap.tables.vocabulary import IRRADIANCES
from satmap.validation import Ground, cell_series
from satmap.validation.splits import Split

from .table_options import print_assumptions, printable, read_station

GROUND_HELP = "The station's file, or a quoted pattern; FILE:COLUMN names the column. Repeat for more of its files."
GroundFiles = Annotated[list[str], Option("--ground", metavar="FILE", help=GROUND_HELP, show_default=False)]
Latitude = Annotated[float | None, Option(help="The station's degrees north. Needed unless its files state it.")]
Longitude = Annotated[float | None, Option(help="Its degrees east: negative in the Americas.")]
Altitude = Annotated[float | None, Option(help="Its metres; by default from its files, else a world map.")]
Variable = Annotated[str, Option(help="ghi, dni or dhi.")]
SplitChoice = Annotated[
    Split, Option(help="What cross-validation leaves out at a time. auto is months, or days in a short record.")
]


@dataclass(frozen=True)
class Source:
    """An argument that names a store, or files and perhaps their columns: ``WHERE[:COLUMN[,COLUMN...]]``."""

    where: str
    columns: tuple[str, ...]

    @classmethod
    def parse(cls, text: str) -> "Source":
        where, _, columns = text.rpartition(":")
        if _matches(text) or not (_matches(where) or "://" in where) or ("/" in columns and "://" in where):
            return cls(text, ())
        return cls(where, tuple(dict.fromkeys(filter(None, map(str.strip, columns.split(","))))))

    @property
    def is_store(self) -> bool:
        return "://" in self.where or Path(self.where).is_dir()

    @property
    def files(self) -> list[Path]:
        return _matches(self.where) or [Path(self.where)]


def _matches(text: str) -> list[Path]:
    return [Path(text)] if text and os.path.exists(text) else sorted(map(Path, glob.glob(text)))


def files_of(sources: Iterable[Source]) -> list[Path]:
    """Every file that the sources name."""
    return [path for source in sources for path in source.files]


def read_ground(
    sources: Sequence[Source],
    options: ReadOptions,
    place: tuple[float | None, float | None, float | None],
    variable: str,
    **checks: Any,
) -> Ground:
    """Read and check one station's files. `place` is latitude, longitude and altitude, where given."""
    if variable not in IRRADIANCES:
        raise InputError(f"--variable: {variable!r} is not one of {', '.join(IRRADIANCES)}")
    columns = {column for source in sources for column in source.columns}
    if len(columns) > 1:
        raise InputError(
            f"--ground names one column; for more, give {options.flag('column')} ghi=HEADER and dni=HEADER"
        )
    options = replace(options, columns={**options.columns, **dict.fromkeys([variable] * len(columns), *columns)})
    return Ground.of(*read_station(files_of(sources), options, *place, warn=False), **checks)


def options_for_ground(
    ground: Sequence[Source], own: ReadOptions, series: Sequence[Source], options: ReadOptions
) -> ReadOptions:
    """A file that holds both the ground and a series needs its options only once."""
    shared = {path.resolve() for path in files_of(ground)} <= {path.resolve() for path in files_of(series)}
    if not shared:
        return own
    times = {name: header for name, header in options.columns.items() if name not in IRRADIANCES}
    given = {name: value for name, value in vars(own).items() if value not in (None, {}, ())}
    prefix = options.prefix if own == ReadOptions(prefix=own.prefix) else own.prefix
    return replace(options, **{**given, "columns": {**times, **own.columns}, "prefix": prefix})


def read_series(source: Source, options: ReadOptions, ground: Ground, variable: str) -> dict[str, Table]:
    """Each series of a source as a table with a column `variable`. A store has one for each model."""
    if source.is_store:
        models = cell_series(Store.open(source.where), ground.site.lat, ground.site.lon, variable)
        if unknown := [name for name in source.columns if name not in models]:
            raise InputError(f"{source.where} has no model {unknown[0]!r}; it has {' and '.join(models)}")
        return {name: models[name] for name in source.columns or models}
    names = {f"{variable}_{number}": column for number, column in enumerate(source.columns, 1)}
    units = dict.fromkeys(names, options.units[variable]) if variable in options.units else {}
    others = {name: unit for name, unit in options.units.items() if not (names and name == variable)}
    table = read_table(source.files, replace(options, columns={**options.columns, **names}, units=others | units))
    lines = [re.sub(rf"^{variable}_(\d+) is", r"series \1 is", line) for line in table.assumptions]
    print_assumptions(replace(table, assumptions=tuple(lines)), warn=False)
    if not names and variable not in table.data:
        raise InputError(
            f"{table.name}: no column is known to be {variable}; name one or more of "
            f"{', '.join(map(repr, table.data.columns[:20]))} after the file, as in {table.name}:COLUMN"
        )
    if not names:  # with GHI, which tells a filler from a DNI of zero
        return {Path(source.where).stem: replace(table, data=table.data.filter({variable, "ghi"}))}
    return {label: replace(table, data=table.data[name].to_frame(variable)) for name, label in names.items()}


def print_findings(notes: Iterable[str], warnings: Iterable[str]) -> None:
    """On standard error, so that a table or JSON on standard output stays whole."""
    for line in [*(f"note: {note}" for note in notes), *(f"warning: {warning}" for warning in warnings)]:
        print(printable(line), file=sys.stderr)


def print_table(title: str, frame: pd.DataFrame) -> None:
    """A table of text under a title, its labels to the left and its numbers to the right."""
    labels = frame.index.to_frame(index=False).astype(str).map(printable)
    rows = [[*labels.columns, *frame.columns], *np.hstack([labels, frame.astype(str)]).tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    align = [str.ljust] * labels.shape[1] + [str.rjust] * frame.shape[1]
    print(f"\n{title}")
    for row in rows:
        print("  ".join(pad(cell, width) for pad, cell, width in zip(align, row, widths, strict=True)))
