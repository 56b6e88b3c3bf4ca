"""The options that choose the models and the cluster, shared by several commands. None keeps what a store remembers."""

from typing import Annotated

from typer import Option

from satmap.clearsky.choices import CLEAR_SKIES

_MODELS, _CLUSTER = "Models", "Cluster"

ClearSky = Annotated[
    str | None,
    Option(help=f"One of {', '.join(CLEAR_SKIES)} (a site only). esra at first.", rich_help_panel=_MODELS),
]
AtmosphereChoice = Annotated[
    list[str] | None,
    Option(
        help="climatology (at first), pampa, ineichen, NAME=NUMBER,..., or a file: from satmap turbidity, MERRA-2 or "
        "McClear. Repeat it, and each model takes what it needs.",
        rich_help_panel=_MODELS,
    ),
]
CoefficientsChoice = Annotated[
    str | None,
    Option(
        help="default (the two-sky model), published (the thesis's CIM), low-sun, or a file from satmap fit.",
        rich_help_panel=_MODELS,
    ),
]
Averaging = Annotated[
    str | None,
    Option(
        metavar="ARCMIN",
        help="Side of the cloud signal's averaging box; 0 is off. auto is 3 for ABI (5 with CIM) and 10 before.",
        rich_help_panel=_MODELS,
    ),
]
Workers = Annotated[
    int | None,
    Option(help="Processes of a local cluster; one for each core by default, 0 for none.", rich_help_panel=_CLUSTER),
]
Scheduler = Annotated[
    str | None, Option(metavar="URL", help="An existing dask cluster, as tcp://host:8786.", rich_help_panel=_CLUSTER)
]
Endpoint = Annotated[str | None, Option(metavar="URL", help="An S3 server other than Amazon's.")]
