"""The options that every command gives for reading a user's table."""

import sys
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from satmap.errors import InputError
from satmap.stations.qc import Site, check_clock
from satmap.tables import ReadOptions, Table, read_table
from satmap.tables.reading import SAME_SITE_DEGREES
from satmap.tables.timeline import UnknownZoneError
from satmap.times import HOUR

from .spread import Command, spread_parameter

# Field of ReadOptions: option, type, placeholder, help.
_OPTIONS: dict[str, tuple[str, Any, str | None, str]] = {
    "columns": (
        "column",
        list[str] | None,
        "NAME=HEADER",
        "Which column (header or number) is ghi, dni, temp_air, time, date... Repeat for each.",
    ),
    "units": (
        "unit",
        list[str] | None,
        "NAME=UNIT",
        "A column's unit, as in ghi=kJ/m2 or pressure=hPa. A unit alone applies to all irradiance.",
    ),
    "tz": ("tz", str | None, "ZONE", "Zone of times that carry none: UTC, UTC-3, America/Montevideo."),
    "label": ("label", str | None, "WHICH", "A time is the start, middle or end of its interval, or an instant."),
    "day_first": ("day-first", bool | None, None, "How to read 01/02/2019."),
    "interval": ("interval", str | None, "SPAN", "What a row spans, if the spacing does not tell: 10min, 1h, 1d, 1mo."),
    "shift": ("shift", str | None, "SPAN", "Add this to every time, to mend a clock: -1h, 20min."),
    "missing": ("missing", list[str] | None, "MARK", "One more mark of a missing value. Repeat for each."),
    "decimal": ("decimal", str | None, "MARK", "The decimal mark, where 1,234 could be read both ways."),
    "encoding": ("encoding", str | None, "NAME", "Text encoding, if not UTF-8, UTF-16 or Windows-1252."),
    "sheet": ("sheet", str | None, "NAME", "A workbook's sheet, by name or number."),
}


def table_options(
    parameter: str = "options", prefix: str = "", without: Collection[str] = ()
) -> Callable[[Command], Command]:
    """Replace a command's `parameter`, a `ReadOptions`, by the options that fill it.

    `without` names fields that the command has no use for. Stack one for each
    kind of input. With ``prefix="ground"`` they are ``--ground-tz`` and so on::

        @table_options()
        @table_options("ground_options", prefix="ground")
        def command(files: list[Path], *, options: ReadOptions, ground_options: ReadOptions) -> None: ...
    """
    flag = ReadOptions(prefix=prefix).flag
    panel = f"Reading the {prefix} files" if prefix else "Reading the files"
    options = {}
    for field, (name, kind, metavar, text) in _OPTIONS.items():
        if field not in without:
            declaration = f"{flag(name)}/{flag('month-first')}" if field == "day_first" else flag(name)
            option = typer.Option(declaration, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)
            options[f"{parameter}_{field}"] = Annotated[kind, option], None

    def gather(values: dict[str, Any]) -> ReadOptions:
        given: dict[str, Any] = {field: values.get(f"{parameter}_{field}") for field in _OPTIONS}
        given["columns"] = _pairs(given["columns"], flag("column"), None)
        given["units"] = _pairs(given["units"], flag("unit"), "*")
        given["missing"] = tuple(given["missing"] or ())
        return ReadOptions(**given, prefix=prefix)

    return spread_parameter(parameter, options, gather)


def print_assumptions(table: Table, *, warn: bool = True) -> None:
    """Say on standard error how a table was understood, and with `warn` what looks wrong in it."""
    index = table.data.index
    lines = [f"{table.name}: {len(index):,} rows, {index[0]:%Y-%m-%d %H:%M} to {index[-1]:%Y-%m-%d %H:%M} UTC"]
    lines += [f"  {line}" for line in table.assumptions] + [f"warning: {line}" for line in table.warnings if warn]
    for line in lines:
        print(printable(line), file=sys.stderr)


def printable(text: str) -> str:
    """A file's text without the characters that would steer a terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)


def read_station(
    files: Sequence[Path],
    options: ReadOptions,
    lat: float | None,
    lon: float | None,
    altitude: float | None = None,
    *,
    warn: bool = True,
) -> tuple[Table, Site]:
    """Read a site's files and print the assumptions. If they name no zone, the Sun suggests one."""
    try:
        table = read_table(files, options)
    except UnknownZoneError as error:
        if lat is None or lon is None:
            raise
        shift = check_clock(read_table(files, replace(options, tz="UTC")), Site.at(lat, lon, altitude)).shift
        hint = "" if shift is None else f"; by solar noon it looks like {options.flag('tz')} UTC{round(shift / HOUR):+}"
        raise InputError(f"{error}{hint.removesuffix('+0')}") from None
    print_assumptions(table, warn=warn)
    site = Site.of(table, lat, lon, altitude)
    if table.latitude is not None and table.longitude is not None:
        apart = max(abs(table.latitude - site.lat), abs(table.longitude - site.lon))
        if apart > SAME_SITE_DEGREES:
            print(f"warning: the file states {table.latitude:g}, {table.longitude:g}, another place", file=sys.stderr)
    return table, site


def _pairs(items: list[str] | None, flag: str, bare_name: str | None) -> dict[str, str]:
    pairs = {}
    for item in items or ():
        name, value = item.split("=", 1) if "=" in item else (bare_name or "", item)
        if not name.strip() or not value.strip():
            raise InputError(f"{flag}: write {item!r} as NAME=VALUE, where NAME is ghi, dni, temp_air or the like")
        pairs[name.strip().lower()] = value.strip()
    return pairs
