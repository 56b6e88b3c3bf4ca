"""From the bytes of a file to a scan: tell its format and product, and hand it to that reader."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..grid import Grid
from ..s3 import Traffic
from ..times import MINUTE, iso
from . import abi
from .cells import CellIndex
from .errors import BadFile, OutOfView
from .gridsat import GridSatImage
from .imager import ImagerImage
from .netcdf import classic, hdf5
from .netcdf.blocks import BlockCache
from .netcdf.ranges import Blob, Remembering, coalesce
from .netcdf.variables import NetCDF, text
from .satellites import check_in_sight, label
from .scan import Identity, Scan, ScanFile

SIMULATED = "satmap_simulated"
"""The global attribute that marks a file as made up."""

_HEAD, _TAIL = 32 * 1024, 128 * 1024
"""NOAA's netCDF-4 files keep nearly all of their header at the two ends, which one round trip brings."""
_NAME_TOLERANCE = 2 * MINUTE
_BRIGHTEST = 400
"""Per cent. No sensor's range reaches it, whatever its degradation factor."""
_ARCHIVES = {b"\x1f\x8b": "gzip", b"PK\x03\x04": "zip", b"BZh": "bzip2"}

Image = abi.AbiImage | ImagerImage | GridSatImage


def identify(blob: Blob, location: str) -> Identity:
    """Which scan a file holds, by its header."""
    with _open(blob) as netcdf:
        return _image(netcdf, location, None).identity


def read_scans(blob: Blob, file: ScanFile, grids: Sequence[Grid], degradation: float | None) -> list[Scan | OutOfView]:
    """A file's visible image as cell means on each grid. A scan counts the traffic since the one before it."""
    scans: list[Scan | OutOfView] = []
    counted = Traffic()
    with _open(Remembering(blob) if len(grids) > 1 else blob) as netcdf:
        image = _image(netcdf, file.location, degradation)
        simulated = netcdf.attribute(None, SIMULATED) is not None
        for grid in grids:
            try:
                index = _checked_index(image, file, grid)
            except OutOfView as error:
                scans.append(error)
                continue
            reflectance, offset = image.measure(grid, index)
            if (brightest := np.fmax.reduce(reflectance, axis=None)) > _BRIGHTEST:
                raise BadFile(
                    f"corrupt: it gives a reflectance factor of {brightest:.0f} %; its units or scale are wrong"
                )
            # GridSat's grid is the same whatever the satellite saw of it.
            footprint = float(np.isfinite(reflectance).mean()) if isinstance(image, GridSatImage) else index.footprint
            spent = blob.traffic.bytes_fetched - counted.bytes_fetched, blob.traffic.requests - counted.requests
            counted = replace(blob.traffic)
            scans.append(
                Scan(file.start, file.satellite, image.longitude, reflectance, offset, footprint, simulated, *spent)
            )
    return scans


def bytes_needed(blob: Blob, file: ScanFile, grid: Grid) -> int:
    """What `read_scans` would fetch, from the header alone."""
    with _open(blob) as netcdf:
        image = _image(netcdf, file.location, None)
        batches = _checked_index(image, file, grid).batches(image.layers)
        pixels = sum(end - start for batch in batches for start, end in coalesce(netcdf.ranges(image.layers, batch)))
    return pixels + blob.traffic.bytes_fetched


@contextmanager
def _open(blob: Blob) -> Iterator[NetCDF]:
    if not blob.size:
        raise BadFile("empty")
    cache = BlockCache(blob)
    cache.load([(0, _HEAD), (blob.size - _TAIL, blob.size)])
    head = cache.head()
    try:
        netcdf: NetCDF
        if head[:8] == hdf5.SIGNATURE:
            netcdf = hdf5.Hdf5File(cache)
        elif head[:4] in classic.SIGNATURES:
            netcdf = classic.ClassicFile(blob, head)
        else:
            packed = [kind for signature, kind in _ARCHIVES.items() if head[: len(signature)] == signature]
            raise BadFile(f"packed with {packed[0]}: unpack it first" if packed else "foreign: not a netCDF file")
        with closing(netcdf):
            yield netcdf
    except InputError as error:
        raise BadFile(f"corrupt: {error}") from None
    except (ValueError, LookupError, TypeError, ArithmeticError) as error:
        # A damaged header can hold anything in place of a number, a name or a date.
        raise BadFile(f"corrupt: its header makes no sense ({type(error).__name__}: {error})") from error


def _image(netcdf: NetCDF, location: str, degradation: float | None) -> Image:
    if any(map(netcdf.variable, abi.IMAGES)):
        return abi.AbiImage(netcdf, location)
    if text(netcdf, None, "Satellite Sensor"):
        return ImagerImage(netcdf, degradation)
    if netcdf.variable("ch1"):
        return GridSatImage(netcdf)
    raise BadFile("foreign: a netCDF file, but with no visible image of ABI, CLASS or GridSat")


def _checked_index(image: Image, file: ScanFile, grid: Grid) -> CellIndex:
    held = image.identity
    if held.satellite != file.satellite or abs(held.start - file.start) > _NAME_TOLERANCE:
        raise BadFile(f"misnamed: it holds the scan of {label(held.satellite)} at {iso(held.start)}")
    index = image.index(grid)
    if not index.footprint:
        check_in_sight(grid, image.longitude)
        raise OutOfView("the scene does not reach the box")
    return index
