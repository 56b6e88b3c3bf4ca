"""The visible band of the GOES-8..15 imagers, as netCDF from NOAA CLASS."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from ..arrays import FloatArray
from ..grid import Grid, Window
from ..times import MINUTE
from .calibration import PRE_LAUNCH, SPACE_COUNT, imager_gain
from .cells import CellIndex, CellMeans, Measured, remember
from .errors import BadFile
from .fixed_grid import Projection
from .located import index_by_places
from .names import header_satellite, ordinal_time, wrong_band
from .netcdf.variables import NetCDF, Packing, image, number, scalar, text
from .satellites import satellite_longitude
from .scan import Identity, Product
from .scan_time import Frame, cell_offsets, imager_frame

_SHIFT = 32
"""A stored value is the 10-bit count times this."""
_REPACKING_ERROR = 2
_BLOCK_ROWS = 128
_SAMPLE_ROWS = 9


class ImagerImage:
    """One CLASS file. `degradation` is the user's post-launch factor, for dates that have no known one."""

    def __init__(self, file: NetCDF, degradation: float | None) -> None:
        self._file, self._degradation = file, degradation
        sensor = text(file, None, "Satellite Sensor")
        found = re.fullmatch(r"(G-\d+) +IMG", sensor)
        if not found or (satellite := header_satellite(found[1])) not in PRE_LAUNCH:
            raise BadFile(f"foreign: its sensor is {sensor!r}, not the imager of GOES-8 to 15")
        if reason := wrong_band(int(scalar(file, "bands")), 1):
            raise BadFile(reason)
        self.layers = [image(file, "data")]
        self._places = [image(file, "latitude", "lat"), image(file, "longitude", "lon")]
        if any(place.shape[-2:] != self.layers[0].shape[-2:] for place in self._places):
            raise BadFile("corrupt: its coordinates and its image differ in size")
        start = self._start()
        self.identity = Identity(start, satellite, "", Product.CLASS, start)
        self.longitude = satellite_longitude(satellite, start)

    def index(self, grid: Grid) -> CellIndex:
        shape = self.layers[0].shape[-2:]
        key = shape, hashlib.sha256(self._samples.tobytes()).digest(), grid
        return remember(key, lambda: index_by_places(grid, shape[0], self._blocks()))

    def measure(self, grid: Grid, index: CellIndex) -> Measured:
        """Reflectance factor [%] and scan time of each cell."""
        gain = imager_gain(self.identity.satellite, self.identity.start, self._degradation)
        # Lines that were lost on the way down hold count 0.
        packing = Packing.of(self._file, self.layers[0])
        means = CellMeans(index, packing.between(0.5 * _SHIFT, 1023.5 * _SHIFT))
        packing = packing.between(0, 1023.5 * _SHIFT)
        for window, (stored,) in index.read(self._file, self.layers):
            counts = packing.counts(stored)
            values = counts[(counts >= packing.low) & (counts <= packing.high)] * packing.scale + packing.offset
            if (np.abs(values - _SHIFT * np.rint(values / _SHIFT)) > _REPACKING_ERROR).any():
                raise BadFile("foreign: it does not hold 10-bit counts times 32; order 16 bits per pixel from CLASS")
            means.add(window, stored)
        offsets = cell_offsets(self._frame(), Projection(self.longitude), grid)
        return Measured(means.result(gain / _SHIFT, SPACE_COUNT * _SHIFT), offsets, means.valid())

    def _start(self) -> int:
        """The frame's start, which is in the file's name too. ``time`` is that, rounded to a minute."""
        nominal = ordinal_time(f"{scalar(self._file, 'imageDate'):07.0f}{scalar(self._file, 'imageTime'):06.0f}")
        with suppress(BadFile, ValueError):
            exact = ordinal_time(f"{scalar(self._file, 'crDate'):07.0f}{scalar(self._file, 'crTime'):06.0f}")
            if abs(exact - nominal) <= MINUTE:
                return exact
        return nominal

    @cached_property
    def _samples(self) -> FloatArray:
        """Latitude and longitude along a few rows, NaN off the Earth: enough to tell one geometry from another."""
        rows, columns = self.layers[0].shape[-2:]
        picked = np.unique(np.linspace(0, rows - 1, _SAMPLE_ROWS).astype(int)).tolist()
        windows = [(slice(row, row + 1), slice(0, columns)) for row in picked]
        lat, lon = np.concatenate(list(self._degrees(windows)), axis=1).astype(float)
        return np.where((np.abs(lat) <= 90) & (np.abs(lon) <= 360), [lat, lon], np.nan)

    def _frame(self) -> Frame:
        _, y = Projection(self.longitude).angles(*self._samples)
        if np.isnan(y).all():
            raise BadFile(f"foreign: it shows places that are out of sight from {self.longitude:g}°")
        top, bottom = (round(float(edge), 4) for edge in (np.nanmax(y), np.nanmin(y)))
        return imager_frame(self.identity.start, self.longitude, top, bottom)

    def _blocks(self) -> Iterator[tuple[int, FloatArray, FloatArray]]:
        rows, columns = self.layers[0].shape[-2:]
        tops = range(0, rows - 1, _BLOCK_ROWS)
        for top, bottom in zip(tops, [*tops[1:], rows], strict=True):
            ((lat, lon),) = self._degrees([(slice(top, bottom), slice(0, columns))])
            yield top, lat, lon

    def _degrees(self, windows: list[Window]) -> Iterator[list[FloatArray]]:
        """Latitudes and longitudes, which a user may have packed."""
        packings = [
            (number(self._file, place.name, "scale_factor", 1.0), number(self._file, place.name, "add_offset", 0.0))
            for place in self._places
        ]
        for layers in self._file.read(self._places, windows):
            with np.errstate(invalid="ignore"):
                degrees = [stored * scale + offset for stored, (scale, offset) in zip(layers, packings, strict=True)]
            yield degrees
