"""``satmap verify``."""

import shlex
from typing import Annotated

from typer import Argument, Option

from satmap.errors import DamagedStoreError

from ..verification import verify
from .model_options import Endpoint, Scheduler, Workers


def command(
    store: Annotated[str, Argument(help="A folder or s3://bucket/prefix.")],
    repair: Annotated[bool, Option("--repair", help="Recompute or read again what is at fault.")] = False,
    source: Annotated[str | None, Option(help="Where the imagery is, if not where the store remembers.")] = None,
    drop_lost: Annotated[
        bool, Option("--drop-lost", help="Make a gap of each damaged day whose imagery cannot be had.")
    ] = False,
    upgrade: Annotated[bool, Option("--upgrade", help="Repair, then give a store of format 1 checksums.")] = False,
    endpoint: Endpoint = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Read all of a store, and name what is damaged, cut short or missing.

    It writes nothing unless asked to. The exit status is 1 if a fault is left.
    """
    verdict = verify(**locals(), progress=True)
    print(verdict)
    if verdict.left:
        advice = "see the notes" if repair or upgrade else f"run satmap verify {shlex.quote(store)} --repair"
        raise DamagedStoreError(f"the store is {'still ' * (repair or upgrade)}damaged; {advice}")
