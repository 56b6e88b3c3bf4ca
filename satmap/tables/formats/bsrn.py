"""BSRN's station-to-archive files, record 0100: UTC, and starts of minutes."""

from pvlib import iotools

from ..options import ReadOptions
from ..record import Record
from ..source import Source
from .format import Format, clean_copy, from_pvlib, parsing


def _read(source: Source, options: ReadOptions) -> Record:
    with parsing(source.path, "BSRN"), clean_copy(source.whole(), "bsrn.dat") as path:
        data, meta = iotools.read_bsrn(path)
        return from_pvlib(source, data, meta, "start", pressure="hPa")


BSRN = Format("BSRN", r"\A\s*\*[CU]0001", _read)
