"""From the names in a folder or a bucket to the daytime scans of a period."""

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..arrays import BoolArray, IntArray
from ..errors import InputError
from ..grid import Grid
from ..sun import Sun
from .errors import BadFile, Unavailable
from .fixed_grid import lattice
from .names import as_text, parse_name, wrong_band
from .satellites import satellite_longitude
from .scan import INFRARED, VISIBLE, Identity, Listing, Product, ScanFile

_TIMES_AT_ONCE = 2048


def sunlit(grid: Grid, seconds: IntArray) -> BoolArray:
    """Whether the sun is above the horizon anywhere on the grid, at each instant."""
    lat, lon = lattice(grid, 17)
    lit = np.zeros(len(seconds), bool)
    for at in range(0, len(seconds), _TIMES_AT_ONCE):
        part = slice(at, at + _TIMES_AT_ONCE)
        lit[part] = Sun.at(seconds[part, None, None]).cos_zenith(lat, lon).max(axis=(1, 2)) > 0
    return lit


def select(
    entries: Iterable[tuple[str, int]],
    start: int | None,
    end: int | None,
    grid: Grid,
    identify: Callable[[str, int], Identity],
    wants_infrared: Callable[[Grid, int], bool],
) -> Listing:
    """Sort files, given by location and size, into scans, night and the useless.

    `identify` opens a file whose name is not one of NOAA's.
    """
    files: list[ScanFile] = []
    ignored, unwanted, any_visible = [], [], False
    for location, size in entries:
        name = as_text(os.path.basename(location))
        try:
            identity, unfit = parse_name(name) or (_identified(location, size, identify), None)
            satellite_longitude(identity.satellite, identity.start)  # refuses a date before the launch
        except (BadFile, Unavailable, InputError) as error:
            ignored.append((name, str(error)))
            continue
        if (start is not None and identity.start < start) or (end is not None and identity.start >= end):
            continue
        if unfit or not size:
            ignored.append((name, unfit or _why_empty(location)))
            continue
        file = ScanFile(location, name, size, **vars(identity))
        bands = (VISIBLE, *INFRARED) if file.product_rank == Product.MCMIP else (file.band,)
        files += [replace(file, band=band) for band in bands if band == VISIBLE or wants_infrared(grid, file.start)]
        if VISIBLE in bands:
            any_visible = True
        elif not wants_infrared(grid, file.start):
            unwanted.append(
                (name, f"{wrong_band(file.band, VISIBLE)}; --bands all adds this one to a store that has it")
            )
    files.sort(key=lambda file: (file.start, file.product_rank, file.name, file.location, file.band))
    lit = sunlit(grid, np.array([file.start for file in files], np.int64))
    listing = Listing.of([file for file, by_day in zip(files, lit, strict=True) if by_day])
    listing.night = sum(file.band == VISIBLE for file in files) - len(listing.files)
    listing.ignored = sorted(ignored if any_visible else ignored + unwanted)
    return listing


def _identified(location: str, size: int, identify: Callable[[str, int], Identity]) -> Identity:
    if not size:
        raise BadFile(_why_empty(location))
    return identify(location, size)


def _why_empty(location: str) -> str:
    """`walk` gives size 0 to what it cannot measure, too."""
    if not os.path.isabs(location):
        return "empty"
    try:
        return "empty" if stat.S_ISREG(os.stat(location).st_mode) else "foreign: not a regular file"
    except OSError as error:
        return f"{'broken link' if os.path.islink(location) else 'cannot read'}: {error.strerror}"


def walk(root: Path) -> Iterator[tuple[str, int]]:
    """Path and size of a file, or of all under a folder. Links are followed; hidden names and Zarr stores are not.

    What is not a readable regular file has size 0.
    """

    def refuse(error: OSError) -> None:
        raise InputError(f"source: cannot list {error.filename}: {error.strerror}")

    if not os.path.isdir(root):
        yield str(root), _size(str(root))
        return
    seen = set()
    for folder, folders, names in os.walk(root, onerror=refuse, followlinks=True):
        real = os.path.realpath(folder)
        if real in seen or "zarr.json" in names:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for path in (os.path.join(folder, name) for name in names if not name.startswith(".")):
            yield path, _size(path)


def _size(path: str) -> int:
    try:
        status = os.stat(path)
    except OSError:
        return 0
    return status.st_size if stat.S_ISREG(status.st_mode) else 0
