"""A long backfill first reads a scan every half hour, so that there is a record to use while it reads the rest."""

from satmap.goes import ScanFile, Source, Unavailable
from satmap.goes.scan import VISIBLE
from satmap.store.cubes import Cubes
from satmap.store.layout import SLOT
from satmap.store.ledger import Day
from satmap.store.root import Root
from satmap.times import HOUR, month_of

from .ingest import ingest_day
from .request import Work
from .tally import Tally

_LONG = 400
"""Days. A year and its margins are quick enough to wait for, and the first pass costs a second run of the models."""


def days_for_first_pass(root: Root, work: Work, asked: bool | None) -> Work:
    """Those of months that the store lacks; none if there are few, or if their scans are half-hourly already."""
    days = [day for day in work.days if month_of(day[0]) not in root.months]
    denser = any(files is None or len(half_hourly(files)) < len(files) for _, _, files in days)
    return Work(days if denser and (len(days) > _LONG if asked is None else asked) else [])


def half_hourly(files: list[ScanFile]) -> list[ScanFile]:
    """All the files, of every band, of the first slot that has a scan in each half hour."""
    slots = sorted({file.start // SLOT for file in files if file.band == VISIBLE}, reverse=True)
    first = set({slot * SLOT // (HOUR // 2): slot for slot in slots}.values())
    return [file for file in files if file.start // SLOT in first]


def ingest_half_hours(
    cubes: Cubes, source: Source, start: int, end: int, files: list[ScanFile] | None, retry_rejected: bool = False
) -> tuple[Day, Tally]:
    """As `ingest_day`."""
    if files is None:
        try:
            listing = source.list(start, end, cubes.grid)
        except Unavailable:
            return ingest_day(cubes, source, start, end, None)  # which tries again, or records the failure
        files = [*listing.files, *listing.infrared]
    return ingest_day(cubes, source, start, end, half_hourly(files), retry_rejected)
