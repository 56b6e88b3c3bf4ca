"""The options that adjust quality control, for every command that checks a station."""

from collections.abc import Callable
from typing import Annotated, Any

from typer import Option

from satmap.stations.qc import CEILING_TURBIDITY, KTP_LIMIT

from .spread import Command, spread_parameter

# Keyword of `Ground.of` or `qc.check`: default, help.
_OPTIONS: dict[str, tuple[Any, str]] = {
    "qc": (True, "Apply the filters of satmap qc to a record of hours or finer."),
    "ceiling_turbidity": (
        CEILING_TURBIDITY,
        "Filter ii: Linke turbidity of the cleanest sky that passes. Lower it at high, dry sites.",
    ),
    "ktp_limit": (KTP_LIMIT, "Filter iii: the greatest modified clearness index. Raise it at high, dry sites."),
    "closure": (True, "Reject hours in which GHI, DNI and DHI disagree."),
}


def qc_options(*, optional: bool = False) -> Callable[[Command], Command]:
    """Replace a command's parameter ``checks``, a dict, by the options that fill it. `optional` adds ``--no-qc``."""
    options = {}
    for name, (default, text) in _OPTIONS.items():
        if optional or name != "qc":
            shown = True if isinstance(default, bool) else f"{default:.2f}"
            option = Option(help=text, show_default=shown, rich_help_panel="Quality control of the station")
            options[name] = Annotated[type(default), option], default
    return spread_parameter("checks", options, dict)
