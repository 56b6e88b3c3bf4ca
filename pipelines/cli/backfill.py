"""``satmap backfill``."""

from typing import Annotated

from typer import Argument, Option

from satmap.errors import SatmapError
from satmap.regions import REGIONS

from ..build import backfill
from ..tally import Tally
from .model_options import AtmosphereChoice, Averaging, ClearSky, CoefficientsChoice, Endpoint, Scheduler, Workers


def command(
    store: Annotated[str, Argument(help="A folder or s3://bucket/prefix, new or existing.")],
    source: Annotated[str | None, Option(help="A folder, s3://bucket/prefix, goes-east or goes-west.")] = None,
    region: Annotated[str | None, Option(help=f"One of {', '.join(REGIONS)}.")] = None,
    bbox: Annotated[str | None, Option(metavar="W,S,E,N", help="Degrees; write it as --bbox=-60,-34,-59,-33.")] = None,
    resolution: Annotated[float | None, Option(metavar="DEG", help="Side of a cell; 0.04 by default.")] = None,
    start: Annotated[str | None, Option(help="UTC, as 2019, 2019-07, 2019-07-28 or 2019-07-28T12:00.")] = None,
    end: Annotated[str | None, Option(help="Exclusive: --end 2026 stops with 2025. Now by default.")] = None,
    endpoint: Endpoint = None,
    product: Annotated[str | None, Option(help="For goes-east and goes-west; ABI-L1b-RadF by default.")] = None,
    degradation: Annotated[
        float | None, Option(help="Post-launch factor for GOES-8..15 dates that have no known one.")
    ] = None,
    bands: Annotated[
        str | None,
        Option(metavar="visible|all|auto", help="Bands 5 and 13 too? auto reads them where and when snow can lie."),
    ] = None,
    first_pass: Annotated[
        bool | None,
        Option(
            "--first-pass/--no-first-pass",
            help="Give a half-hourly record first, then read the rest. By default, for over 400 new days.",
        ),
    ] = None,
    retry_rejected: Annotated[bool, Option("--retry-rejected", help="Read again the files found damaged.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Tell the scans, bytes and size; write nothing.")] = False,
    clear_sky: ClearSky = None,
    atmosphere: AtmosphereChoice = None,
    coefficients: CoefficientsChoice = None,
    averaging: Averaging = None,
    shadows: Annotated[
        bool | None,
        Option(help="Put each cloud where its shadow falls; reads all bands. Not yet checked against a station."),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Turn imagery into a store of irradiance, or extend one.

    The same command again does only what is missing. A store remembers its grid, source and models; new models alone
    are recomputed from the stored reflectance, with no download.
    """
    outcome = backfill(**locals(), progress=True)
    print(outcome)
    if isinstance(outcome, Tally) and outcome.failed:
        raise SatmapError(f"the store lacks {len(outcome.failed):,} that failed; the same command tries them again")
