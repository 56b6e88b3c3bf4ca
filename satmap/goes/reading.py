"""From the bytes of a file to a scan: tell its format and product, and hand it to that reader."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from ..grid import Grid
from ..s3 import Traffic
from ..times import MINUTE, iso
from . import abi
from .cells import CellIndex
from .errors import BadFile, OutOfView
from .gridsat import GridSatImage
from .imager import ImagerImage
from .netcdf import with_file
from .netcdf.ranges import Blob, Remembering, coalesce
from .netcdf.variables import NetCDF, text
from .satellites import check_in_sight, label
from .scan import VISIBLE, Identity, Scan, ScanFile

SIMULATED = "satmap_simulated"
"""The global attribute that marks a file as made up."""

_NAME_TOLERANCE = 2 * MINUTE
_BRIGHTEST = 400
"""Per cent. No sensor's range reaches it, whatever its degradation factor."""

Image = abi.AbiImage | ImagerImage | GridSatImage


def identify(blob: Blob, location: str) -> Identity:
    """Which scan a file holds, by its header."""
    return with_file(blob, None, lambda netcdf: _image(netcdf, location, VISIBLE, None).identity)


def read_scans(blob: Blob, file: ScanFile, grids: Sequence[Grid], degradation: float | None) -> list[Scan | OutOfView]:
    """A file's image as cell means on each grid. A scan counts the traffic since the one before it."""

    def read(netcdf: NetCDF) -> list[Scan | OutOfView]:
        image = _image(netcdf, file.location, file.band, degradation)
        simulated = netcdf.attribute(None, SIMULATED) is not None
        scans: list[Scan | OutOfView] = []
        counted = Traffic()
        for grid in grids:
            try:
                index = _checked_index(image, file, grid)
            except OutOfView as error:
                scans.append(error)
                continue
            values, offset, valid = image.measure(grid, index)
            if (brightest := np.fmax.reduce(values, axis=None)) > _BRIGHTEST:
                raise BadFile(
                    f"corrupt: it gives a reflectance factor of {brightest:.0f} %; its units or scale are wrong"
                )
            # GridSat's grid is the same whatever the satellite saw of it.
            footprint = float(np.isfinite(values).mean()) if isinstance(image, GridSatImage) else index.footprint
            spent = blob.traffic.bytes_fetched - counted.bytes_fetched, blob.traffic.requests - counted.requests
            counted = replace(blob.traffic)
            scans.append(
                Scan(file.start, file.satellite, image.longitude, values, offset, footprint, simulated, *spent, valid)
            )
        return scans

    return with_file(Remembering(blob) if len(grids) > 1 else blob, _kind(file), read)


def bytes_needed(blob: Blob, file: ScanFile, grid: Grid) -> int:
    """What `read_scans` would fetch, from the header alone."""

    def pixel_bytes(netcdf: NetCDF) -> int:
        image = _image(netcdf, file.location, file.band, None)
        batches = _checked_index(image, file, grid).batches(image.layers)
        return sum(end - start for batch in batches for start, end in coalesce(netcdf.ranges(image.layers, batch)))

    return with_file(blob, _kind(file), pixel_bytes) + blob.traffic.bytes_fetched


def _kind(file: ScanFile) -> Hashable:
    """A disk's bytes cost too little to learn from."""
    return (file.satellite, file.sector, file.product_rank, file.band) if file.location.startswith("s3://") else None


def _image(netcdf: NetCDF, location: str, band: int, degradation: float | None) -> Image:
    if any(map(netcdf.variable, abi.images(band))):
        return abi.AbiImage(netcdf, location, band)
    if band != VISIBLE:
        raise BadFile(f"incomplete: it has no image of band {band}")
    if text(netcdf, None, "Satellite Sensor"):
        return ImagerImage(netcdf, degradation)
    if netcdf.variable("ch1"):
        return GridSatImage(netcdf)
    raise BadFile("foreign: a netCDF file, but with no visible image of ABI, CLASS or GridSat")


def _checked_index(image: Image, file: ScanFile, grid: Grid) -> CellIndex:
    held = image.identity
    if held.satellite != file.satellite or abs(held.start - file.start) > _NAME_TOLERANCE:
        raise BadFile(f"misnamed: it holds the scan of {label(held.satellite)} at {iso(held.start)}")
    if held.band != file.band:
        raise BadFile(f"wrong band: {held.band}, where its name says {file.band}")
    index = image.index(grid)
    if not index.footprint:
        check_in_sight(grid, image.longitude)
        raise OutOfView("the scene does not reach the box")
    return index
