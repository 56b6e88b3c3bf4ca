"""The list of commands, and the parser of the one that is asked for."""

import sys
from collections import Counter
from importlib import import_module
from typing import Any

import typer
from typer.core import TyperCommand

from satmap import __version__

# Each name is a module of this package with a function ``command``. The lines are here so that the list imports none.
COMMANDS = {
    "Build a record": {
        "demo": "Simulate a month of GOES files, run the whole chain and serve the result, with no network.",
        "site": "Study one site: imagery, weather, horizon, typical year, PV yield and a report.",
        "backfill": "Turn imagery into a store of irradiance, or extend one.",
        "follow": "Add each new scan as it appears, and update the present hour.",
        "info": "Show a store's grid, settings, coverage and gaps.",
        "verify": "Find damage in a store, and repair it.",
    },
    "Use it": {
        "serve": "Serve stores over HTTP: a map to click, series, GeoTIFFs, and NSRDB and PVGIS look-alikes.",
        "series": "Write the irradiance at a point.",
        "map": "Write a map of mean daily irradiation.",
        "summary": "Print a point's long-term means, variability, P50 to P99 and best tilt.",
        "horizon": "Write the skyline that the terrain makes round a point.",
        "pv": "Work out the yield of a PV plant.",
        "estimate": "Turn one site's series of reflectance into irradiance.",
    },
    "Check it on the ground": {
        "qc": "Check a station's GHI, DNI and DHI.",
        "repair": "Classify the days of a station's GHI, DNI and DHI, and mend them.",
        "turbidity": "Fit a station's monthly cycle of Linke turbidity.",
        "clearsky": "Score the clear-sky models against a station's clear hours.",
        "validate": "Score a store or any series against a station.",
        "fit": "Fit the models' coefficients to one station or many, and cross-validate them.",
        "adapt": "Correct a long series by a station's shorter record.",
    },
    "Long-term products": {
        "tmy": "Build a typical meteorological year from station files or a store.",
        "sunshine": "Make monthly solar maps from stations' sunshine hours.",
    },
}


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Warn of each option that is given again though it takes one value: the parser keeps the last in silence."""
        for option, count in Counter(self.make_parser(ctx).parse_args(args=list(args))[2]).items():
            if count > 1 and not option.multiple:
                name = max(option.opts, key=len)
                print(f"warning: {name} is given {count} times; only the last counts", file=sys.stderr)
        return super().parse_args(ctx, args)


def application(asked: str | None) -> typer.Typer:
    """A parser that lists every command and can run the one named `asked`."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback(help=f"Hourly solar irradiance from GOES visible imagery. Version {__version__}.")(lambda: None)
    for panel, commands in COMMANDS.items():
        for name, line in commands.items():
            if name == asked:
                command = import_module(f".{name}", __package__).command
                paragraphs = [" ".join(paragraph.split()) for paragraph in (command.__doc__ or line).split("\n\n")]
                app.command(name, cls=_Command, help="\n\n".join(paragraphs), rich_help_panel=panel)(command)
            else:
                app.command(name, help=line, rich_help_panel=panel)(lambda: None)
    return app
