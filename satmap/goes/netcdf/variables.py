"""What the readers need of a netCDF file, be it classic or HDF5 inside."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import isfinite
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ...arrays import BoolArray, FloatArray, IntArray
from ...grid import Window
from ..errors import BadFile
from .ranges import Range

MAX_SIDE = 25_000
"""Most rows or columns in an image. The largest that GOES makes, an ABI full disk, has 21,696."""
MAX_CHUNK_BYTES = 256 * 1024 * 1024

INVALID = np.iinfo(np.int32).min
"""The count of a pixel that holds nothing."""

_FLOAT_STEP = 2.0**-15
_FLOAT_LIMIT = 2**31 - 2**10
_BELOW_BLACK = -0.02
"""Noise never gives a lower reflectance factor, but bytes that were zeroed do: an L1b count of 0 is -0.04."""
_PAST_CLOUD = 1.1
_HALF_COUNT = 1e-4
"""Of 12 bits, as a share of the whole range: a saturated pixel that was packed anew is still this near its value."""


@dataclass(frozen=True)
class Variable:
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    chunks: tuple[int, ...] | None = None

    def row_range(self, begin: int, rows: slice) -> Range:
        """Where whole rows lie, if the image is stored in one piece from byte `begin`."""
        row = self.shape[-1] * self.dtype.itemsize
        return begin + rows.start * row, begin + rows.stop * row

    def columns(self, rows: memoryview, columns: slice) -> NDArray[Any]:
        """Some columns of the bytes of whole rows."""
        return np.frombuffer(rows, self.dtype).reshape(-1, self.shape[-1])[:, columns]


class NetCDF(Protocol):
    """Any method may raise `BadFile` or `Unavailable`."""

    def variable(self, name: str) -> Variable | None:
        """A numeric variable, if the file has it."""

    def attribute(self, variable: str | None, name: str) -> Any:
        """An attribute of a variable or of the file, as text or a 1-D array; None if absent."""

    def values(self, name: str, part: slice) -> NDArray[Any]:
        """Stored values of a variable of one dimension or none."""

    def numbers_rows(self, coordinate: str, image: str) -> bool:
        """Whether the file says that a coordinate variable has a value for each row of an image."""

    def ranges(self, images: Sequence[Variable], windows: Sequence[Window]) -> list[Range]:
        """The bytes that `read` would fetch."""

    def read(self, images: Sequence[Variable], windows: Sequence[Window]) -> Iterator[list[NDArray[Any]]]:
        """For each window, the stored values of each image. All their bytes are fetched together."""


@dataclass(frozen=True)
class Packing:
    """How integer counts stand for values: ``scale * count + offset``, for counts from `low` to `high` but `fills`.

    An image that was saved as floats is turned into counts too, so that sums are exact and free of their order.
    """

    scale: float
    offset: float
    low: int
    high: int
    fills: tuple[float, ...]
    unsigned: bool = False
    gap: tuple[int, int] | None = None
    """The first and last of some more counts that are invalid."""

    @classmethod
    def of_floats(cls) -> "Packing":
        """That of plain numbers, with NaN for none."""
        return cls(_FLOAT_STEP, 0.0, -_FLOAT_LIMIT, _FLOAT_LIMIT, ())

    @classmethod
    def of(cls, file: NetCDF, image: Variable) -> "Packing":
        """The packing that a variable's CF attributes describe, but for its ``valid_range``."""
        scale, offset = number(file, image.name, "scale_factor", 1.0), number(file, image.name, "add_offset", 0.0)
        fills = {number(file, image.name, name, INVALID) for name in ("_FillValue", "missing_value")} - {INVALID}
        if not (isfinite(scale) and isfinite(offset) and scale):
            raise BadFile(f"corrupt: {image.name} has a scale of {scale:g} and an offset of {offset:g}")
        if image.dtype.kind == "f":
            return cls(scale * _FLOAT_STEP, offset, -_FLOAT_LIMIT, _FLOAT_LIMIT, tuple(fills))
        if text(file, image.name, "_Unsigned").lower() != "true":
            return cls(scale, offset, -_FLOAT_LIMIT, _FLOAT_LIMIT, tuple(fills))
        wrap = 256**image.dtype.itemsize
        return cls(scale, offset, 0, _FLOAT_LIMIT, tuple(fill + wrap * (-wrap < fill < 0) for fill in fills), True)

    @classmethod
    def of_brightness(cls, file: NetCDF, image: Variable, white: float, ceiling: float | None = None) -> "Packing":
        """That of an image in which a reflectance factor of 1 has the value `white`, and a saturated pixel `ceiling`.

        xarray and NCO leave ``valid_range`` as it was when they pack an image anew, where it would cut off the clouds.
        It holds only if it still runs from black to white.
        """
        packing = cls.of(file, image)
        valid = file.attribute(image.name, "valid_range")
        if valid is not None and image.dtype.kind != "f":
            low, high = map(int, valid)
            high += 256**image.dtype.itemsize * (packing.unsigned and high < 0)
            darkest, brightest = (count * packing.scale + packing.offset for count in (low, high))
            if darkest < 0.01 * white and brightest > 0.99 * white:
                # A top count just past white is reached by bright cloud; one well past it, by a fault or a glint.
                saturates = ceiling is not None and brightest > _PAST_CLOUD * white
                packing = replace(packing, low=low, high=high - saturates)
        packing = packing.between(_BELOW_BLACK * white, np.inf)
        if ceiling is not None:
            near = packing.between(ceiling * (1 - _HALF_COUNT), ceiling * (1 + _HALF_COUNT))
            packing = replace(packing, gap=(near.low, near.high) if near.low <= near.high else None)
        return packing

    def between(self, least: float, most: float) -> "Packing":
        """This packing, with the values outside a range invalid too."""
        counts = ((value - self.offset) / self.scale for value in (least, most))
        low, high = sorted(round(min(max(count, -_FLOAT_LIMIT), _FLOAT_LIMIT)) for count in counts)
        return replace(self, low=max(self.low, low), high=min(self.high, high))

    def values(self, stored: NDArray[Any]) -> FloatArray:
        """Unpacked values, NaN where invalid."""
        counts = self.counts(stored)
        return np.where((counts >= self.low) & (counts <= self.high), counts * self.scale + self.offset, np.nan)

    def counts(self, stored: NDArray[Any], reject: BoolArray | None = None) -> IntArray:
        """Counts, of which every one that is invalid or in `reject` is below `low` or above `high`."""
        if stored.dtype.kind == "f":
            valid = np.abs(stored) < _FLOAT_LIMIT * _FLOAT_STEP
            for fill in self.fills:
                valid &= stored != fill
            counts = np.rint(np.where(valid, stored, INVALID * _FLOAT_STEP) / _FLOAT_STEP).astype(np.int32, order="C")
        else:
            if self.unsigned:
                stored = stored.view(stored.dtype.str.replace("i", "u"))
            fills = [fill for fill in self.fills if self.low <= fill <= self.high]
            if stored.dtype == np.uint16 and reject is None and not (fills or self.gap):
                return np.ascontiguousarray(stored)
            counts = stored.astype(np.int32, order="C")
            if stored.dtype.itemsize > 2:
                counts[counts != stored] = INVALID
            for fill in fills:
                counts[counts == fill] = INVALID
        if self.gap:
            counts[(counts >= self.gap[0]) & (counts <= self.gap[1])] = INVALID
        if reject is not None:
            counts[reject] = INVALID
        return counts


def image(file: NetCDF, *names: str) -> Variable:
    """The first of these variables that the file has, which must be one image within the size limit."""
    found = next(filter(None, map(file.variable, names)), None)
    if found is None:
        raise BadFile(f"incomplete: it has no variable {names[0]}")
    size = " x ".join(map(str, found.shape))
    if len(found.shape) < 2 or min(found.shape[-2:]) < 2 or any(length != 1 for length in found.shape[:-2]):
        raise BadFile(f"foreign: {found.name} is {size or 'a number'}, not one image")
    if max(found.shape) > MAX_SIDE:
        raise BadFile(f"over the size limit: {found.name} is {size}, and a side may have {MAX_SIDE} pixels")
    return found


def check_upright(file: NetCDF, image: Variable, down: str, across: str) -> None:
    """Refuse an image whose axes were swapped, which its shape does not show if it is square."""
    if file.numbers_rows(across, image.name):
        raise BadFile(f"foreign: {image.name} was saved as ({across}, {down}); it must be ({down}, {across})")


def text(file: NetCDF, variable: str | None, name: str) -> str:
    """A text attribute; empty if absent."""
    value = file.attribute(variable, name)
    return value.strip("\0 ") if isinstance(value, str) else ""


def number(file: NetCDF, variable: str, name: str, default: float | None = None) -> float:
    """A numeric attribute, which must be there unless it has a default."""
    value = file.attribute(variable, name)
    if value is not None:
        return float(value if isinstance(value, str) else value[0])
    if default is None:
        raise BadFile(f"incomplete: {variable} has no attribute {name}")
    return default


def scalar(file: NetCDF, name: str) -> float:
    """The value of a variable that must be there. A crop by xarray's ``where`` repeats it over the image, amid NaN."""
    found = file.variable(name)
    if found is None or 0 in found.shape or max(found.shape, default=1) > MAX_SIDE:
        raise BadFile(f"incomplete: it has no value of {name}")
    if len(found.shape) < 2:
        values = file.values(name, slice(0, max(found.shape, default=1)))
    else:
        middle = found.shape[-2] // 2
        ((values,),) = file.read([found], [(slice(middle, middle + 1), slice(0, found.shape[-1]))])
    return float(np.fmax.reduce(values, axis=None))
