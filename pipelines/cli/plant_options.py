"""The options of a series and of a PV plant, and those that name weather and terrain."""

import glob
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from satmap.errors import InputError
from satmap.products.plant import Plant
from satmap.products.request import PLANE_OPTIONS, PLANT_OPTIONS, SERIES_OPTIONS, Option, SeriesRequest

from .spread import Command, spread_parameter

WEATHER_HELP = "power (NASA POWER, over the network), a file, a folder or a quoted pattern, or none."
TERRAIN_HELP = (
    "copernicus (over the network), GeoTIFFs of heights (repeat, or name their folder), a horizon file, or none."
)

WeatherNames = Annotated[list[str] | None, typer.Option("--weather", metavar="SOURCE", help=WEATHER_HELP)]
TerrainNames = Annotated[list[str] | None, typer.Option("--terrain", metavar="SOURCE", help=TERRAIN_HELP)]


def series_options(parameter: str = "request") -> Callable[[Command], Command]:
    """Replace a command's `parameter`, a `SeriesRequest`, by the options that fill it."""
    return spread_parameter(parameter, _declared(SERIES_OPTIONS), lambda values: SeriesRequest.of(**values))


def plant_options(parameter: str = "plant", kwp: float | None = None) -> Callable[[Command], Command]:
    """Replace a command's `parameter`, a `Plant`, by the options that fill it. With no size at all it is None."""

    def gather(values: dict[str, Any]) -> Plant | None:
        if values["kwp"] is not None:
            return Plant.of(**values)
        if idle := [name for name, value in values.items() if value is not None and value is not False]:
            raise InputError(f"--{idle[0].replace('_', '-')}: applies to a PV plant; add --kwp")
        return None

    options = _declared(PLANT_OPTIONS)
    return spread_parameter(parameter, options | {"kwp": (options["kwp"][0], kwp)}, gather)


def named_files(*names: list[str] | None) -> list[Path]:
    """The files that ``--weather`` and ``--terrain`` stand for, which an output must not replace."""
    paths = [Path(each) for group in names for name in group or () for each in (name, *glob.glob(name))]
    return [file for path in paths for file in (path.rglob("*") if path.is_dir() else [path])]


def print_notes(notes: Iterable[str]) -> None:
    """On standard error, without the characters of a file's name that would steer a terminal."""
    for note in filter(None, notes):
        print("".join(each if each.isprintable() else "?" for each in note), file=sys.stderr)


def _declared(options: Mapping[str, Option]) -> dict[str, tuple[Any, Any]]:
    declared = {}
    for name, option in options.items():
        panel = "Plane of array" if name in PLANE_OPTIONS else "PV plant" if name in PLANT_OPTIONS else None
        flag = typer.Option(f"--{name.replace('_', '-')}", help=option.help, rich_help_panel=panel)
        declared[name] = Annotated[option.kind, flag], option.default
    return declared
