"""Which file fills a ten-minute slot.

A slot holds one scan, whole: the one with the most valid pixels over the grid, to a thousandth, so that a stray bad
pixel does not change the satellite. Among equals it is that of the satellite nearest in longitude, then the earliest,
then the best product (L1b, CMIP, MCMIP, CLASS, GridSat), then the issue with more valid pixels, then the latest. This
is a total order, so the result does not depend on which files came first. Each infrared band is chosen in the same
way, among the files of that scan.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from satmap.errors import SatmapError
from satmap.goes import BadFile, NoCalibration, OutOfView, Scan, ScanFile, Source, Unavailable
from satmap.goes.calibration import file_gain
from satmap.goes.satellites import family, satellite_longitude
from satmap.grid import Grid
from satmap.store.ledger import Entry, Status

Key = tuple[str, int, int, int]
Attempt = Callable[[ScanFile], tuple[Entry, Scan | None]]

_TAKEN = "another scan fills its slot"
_FIXED_SECTORS = "F", "C"
_BANDS_APART = 10
"""Seconds by which the bands of one scan may differ in their start."""


def key(file: ScanFile | Entry) -> Key:
    """The size is part of a file's identity, as a copy that was cut short grows when it is made again."""
    return file.name, file.size, file.start, file.band


def is_remote(file: ScanFile) -> bool:
    return file.location.startswith("s3://")


def entry_for(file: ScanFile, status: Status, reason: str = "") -> Entry:
    identity = file.satellite, file.sector, int(file.product_rank), int(file.created)
    return Entry(file.name, int(file.size), int(file.start), status, reason, *identity, band=file.band)


def is_settled(entry: Entry | None, source: Source, retry_rejected: bool) -> bool:
    """Whether an earlier run's verdict on a file stands."""
    if entry is None or entry.status == Status.FAILED or (retry_rejected and entry.status == Status.REJECTED):
        return False
    return entry.status != Status.USED or _offered(entry.satellite, source) in (None, entry.degradation)


def is_miscalibrated(file: ScanFile) -> bool:
    return bool(np.isnan(file_gain(file.satellite, file.start, file.location)))


def same_scan(one: ScanFile | Entry, other: Entry | None) -> bool:
    """Whether two files are bands of one scan."""
    return (
        other is not None
        and (one.satellite, one.sector) == (other.satellite, other.sector)
        and abs(one.start - other.start) <= _BANDS_APART
    )


def attempt(source: Source, grid: Grid, file: ScanFile) -> tuple[Entry, Scan | None]:
    """Read a file, and say what came of it."""
    try:
        scan = source.read(file, grid)
    except BadFile as error:
        return entry_for(file, Status.REJECTED, error.reason), None
    except OutOfView as error:
        return entry_for(file, Status.BLANK, str(error)), None
    except (NoCalibration, Unavailable) as error:
        return entry_for(file, Status.FAILED, str(error)), None
    if np.isnan(scan.reflectance).all():
        return entry_for(file, Status.BLANK, "it has no valid pixel in the box"), None
    found = replace(
        entry_for(file, Status.USED),
        footprint=round(float(scan.footprint), 9),
        valid=round(float(np.isfinite(scan.reflectance).mean()) if scan.valid is None else scan.valid, 9),
        longitude=round(float(scan.satellite_longitude), 1),
        simulated=bool(scan.simulated),
        degradation=_offered(file.satellite, source),
    )
    return found, scan


def fill_slot(
    held: Entry | None, files: Iterable[ScanFile], source: Source, grid: Grid, read: Attempt
) -> tuple[list[Entry], Scan | None]:
    """The verdicts on new files for one slot, and the scan to write if one of them beats what the slot holds.

    The pixels of a file that cannot win are not read.
    """
    best, winner, verdicts = held, None, []
    for file in sorted(files, key=lambda file: _rank(file, 1, grid)):
        if best and _cannot_beat(file, best, grid):
            verdicts.append(_passed_over(source, grid, file))
            continue
        entry, scan = read(file)
        if scan is None:
            verdicts.append(entry)
        elif (
            best is None
            or key(best) == key(entry)
            or _rank(entry, _valid(entry), grid) < _rank(best, _valid(best), grid)
        ):
            verdicts += [replace(best, status=Status.SPARE, reason=_TAKEN)] if best else []
            best, winner = entry, scan
        else:
            verdicts.append(replace(entry, status=Status.SPARE, reason=_TAKEN))
    return [*verdicts, *([best] if best else [])], winner


def _passed_over(source: Source, grid: Grid, file: ScanFile) -> Entry:
    """A local file's header costs little to read, and the user should hear of a damaged one."""
    try:
        if not is_remote(file):
            source.bytes_needed(file, grid)
    except BadFile as error:
        return entry_for(file, Status.REJECTED, error.reason)
    except SatmapError:
        pass
    return entry_for(file, Status.SPARE, _TAKEN)


def _cannot_beat(file: ScanFile, best: Entry, grid: Grid) -> bool:
    """In NOAA's buckets, scans of one fixed sector cover the same cells. Elsewhere a file may have been cropped."""
    uncropped = file.sector in _FIXED_SECTORS and file.location.startswith(f"s3://noaa-{file.satellite}/")
    kind = file.satellite, file.sector, file.product_rank
    same_scene = uncropped and kind == (best.satellite, best.sector, best.product_rank)
    return _rank(file, best.footprint if same_scene else 1, grid) > _rank(best, _valid(best), grid)


def _valid(entry: Entry) -> float:
    return entry.footprint if entry.valid is None else entry.valid


def _rank(file: ScanFile | Entry, valid: float, grid: Grid) -> tuple[object, ...]:
    apart = (satellite_longitude(file.satellite, file.start) - (grid.west + grid.east) / 2 + 180) % 360 - 180
    return -round(valid, 3), abs(apart), file.start, file.product_rank, -valid, -file.created, file.name, -file.size


def _offered(satellite: str, source: Source) -> float | None:
    return source.degradation if family(satellite) == "imager" else None
