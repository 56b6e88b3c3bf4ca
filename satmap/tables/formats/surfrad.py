"""NOAA's SURFRAD and SOLRAD: UTC, ends of minutes, and a flag of 1 on a bad value (2 is only doubtful)."""

from pvlib import iotools

from ..options import ReadOptions
from ..record import Record
from ..source import Source
from .format import Format, clean_copy, from_pvlib, parsing, without_flagged

_HEAD = r"\A[^\n,;]*\n\s*-?\d+\.\d+ +-?\d+\.\d+ +-?\d+ +"


def _surfrad(source: Source, options: ReadOptions) -> Record:
    with parsing(source.path, "SURFRAD"), clean_copy(source.whole(), "surfrad.dat") as path:
        data, meta = iotools.read_surfrad(path)
        meta["longitude"] = -abs(meta["longitude"])  # some files count it westward; every station is in the USA
        return without_flagged(from_pvlib(source, data, meta, "end", pressure="hPa"), 1)


def _solrad(source: Source, options: ReadOptions) -> Record:
    # pvlib tells Madison's wider rows by the file's name.
    wide = any(len(line.split()) > 22 for line in source.head.split("\n", 6)[2:6])
    with parsing(source.path, "SOLRAD"), clean_copy(source.whole(), "msn.dat" if wide else "solrad.dat") as path:
        data, meta = iotools.read_solrad(path)
        return without_flagged(from_pvlib(source, data, meta, "end"), 1)


SURFRAD = Format("SURFRAD", _HEAD + r"m +version", _surfrad)
SOLRAD = Format("SOLRAD", _HEAD + r"-?\d+ +version", _solrad)
