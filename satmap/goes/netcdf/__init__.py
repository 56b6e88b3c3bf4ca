"""netCDF files, classic or HDF5 inside, read by byte ranges. Nothing here knows an instrument."""

import struct
from collections.abc import Callable, Hashable
from contextlib import closing, suppress
from typing import TypeVar

from ...errors import InputError
from ..errors import BadFile
from . import classic
from .direct import DirectFile
from .hdf5 import Hdf5File
from .pieces import Pieces
from .ranges import Blob
from .structures import SIGNATURE, Unfamiliar
from .variables import NetCDF

__all__: list[str] = []

_ARCHIVES = {b"\x1f\x8b": "gzip", b"PK\x03\x04": "zip", b"BZh": "bzip2"}
_NONSENSE = ValueError, LookupError, TypeError, ArithmeticError
"""A damaged header can hold anything in place of a number, a name or a date."""

T = TypeVar("T")


def with_file(blob: Blob, kind: Hashable, action: Callable[[NetCDF], T]) -> T:
    """Run `action` on a file: the quick way, and again through h5py if the file is not laid out as NOAA's are.

    Files of one `kind` are expected to keep their headers in the same places. None is no kind.
    """
    if not blob.size:
        raise BadFile("empty")
    pieces = Pieces(blob, kind)
    head = pieces.head
    try:
        if head[:8] == SIGNATURE:
            with suppress(Unfamiliar, struct.error, *_NONSENSE):
                result = action(DirectFile(pieces))
                pieces.teach()
                return result
            with closing(Hdf5File(blob)) as file:
                return action(file)
        if head[:4] in classic.SIGNATURES:
            return action(classic.ClassicFile(blob, head))
    except InputError as error:
        raise BadFile(f"corrupt: {error}") from None
    except _NONSENSE as error:
        raise BadFile(f"corrupt: its header makes no sense ({type(error).__name__}: {error})") from error
    packed = [name for signature, name in _ARCHIVES.items() if head[: len(signature)] == signature]
    raise BadFile(f"packed with {packed[0]}: unpack it first" if packed else "foreign: not a netCDF file")
