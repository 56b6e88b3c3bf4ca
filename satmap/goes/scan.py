"""What a source lists, and what it reads."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

VISIBLE, SNOW_BAND, THERMAL = 2, 5, 13
"""ABI's bands at 0.64, 1.6 and 10.3 µm. The red band of GOES-8 to 15 counts as `VISIBLE` too."""
INFRARED = SNOW_BAND, THERMAL


class Product(IntEnum):
    """The kinds of file, best first."""

    L1B = 0
    CMIP = 1
    MCMIP = 2
    CLASS = 3
    GRIDSAT = 4


@dataclass(frozen=True)
class Identity:
    """Which scan a file holds, by its name or by its header. The fields are those of `ScanFile`."""

    start: int
    satellite: str
    sector: str
    product_rank: int
    created: int
    band: int = VISIBLE


@dataclass(frozen=True, slots=True)
class ScanFile:
    """A file that should hold the image of one band. An MCMIP file is one of these for each band."""

    location: str
    """An absolute path, or ``s3://bucket/key``."""
    name: str
    size: int
    start: int
    """Start of the scan; for GridSat, the nominal time."""
    satellite: str
    sector: str
    """``F``, ``C``, ``M1``, ``M2``, or empty if unknown."""
    product_rank: int
    """Lower is preferred: see `Product`."""
    created: int
    """When the file was made, which tells a re-issued scan from the first; `start` if unknown."""
    band: int = VISIBLE


@dataclass
class Listing:
    """The files of a period."""

    files: list[ScanFile] = field(default_factory=list)
    """Daytime scans in order of time, duplicates and re-issues included."""
    night: int = 0
    """Files left out since the sun was down over the whole grid. A bucket's dark hours are not even listed."""
    ignored: list[tuple[str, str]] = field(default_factory=list)
    """Name and reason of each empty, foreign or wrong-band file."""
    infrared: list[ScanFile] = field(default_factory=list)
    """Bands 5 and 13 of daytime scans, where the source asks for them."""

    @classmethod
    def of(cls, files: list[ScanFile]) -> "Listing":
        """From files of any band."""
        return cls(
            [file for file in files if file.band == VISIBLE], infrared=[file for file in files if file.band != VISIBLE]
        )


@dataclass(frozen=True)
class Scan:
    """One image as cell means on a grid."""

    start: int
    satellite: str
    satellite_longitude: float
    reflectance: NDArray[np.float32]
    """Reflectance factor [%], or for band 13 brightness temperature [K]; NaN where a cell has no valid pixel."""
    offset: NDArray[np.int16]
    """Seconds from `start` to when each cell was seen; negative only in GridSat. Shared among scans: read-only."""
    footprint: float
    """Share of the cells that lie in the scene, however good their pixels; in GridSat, those with a value."""
    simulated: bool
    bytes_fetched: int
    requests: int
    valid: float | None = None
    """Share of each cell's pixels that were valid, averaged over the grid. None stands for the cells with a value."""
