"""GridSat-GOES and GridSat-CONUS: the GOES-8..15 imagers, already calibrated and on a 0.04° grid.

References
----------
Knapp and Wilkins (2018), Earth System Science Data 10, 1417.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import netCDF4
import numpy as np

from ..arrays import FloatArray
from ..grid import Grid
from ..times import MINUTE
from .cells import CellIndex, CellMeans, Measured, remember
from .errors import BadFile
from .located import index_by_places
from .names import header_satellite
from .netcdf.variables import NetCDF, Packing, check_upright, image, scalar, text
from .satellites import satellite_longitude
from .scan import Identity, Product

_BLOCK_ROWS = 128
_MAX_DELAY = 55
"""Minutes from the nominal time. Pixels that were not seen hold -56, which is not marked as fill."""


class GridSatImage:
    """The visible channel of one GridSat file."""

    def __init__(self, file: NetCDF) -> None:
        self._file = file
        self.layers = [image(file, "ch1"), image(file, "delta_time")]
        rows, columns = self.layers[0].shape[-2:]
        if self.layers[1].shape != self.layers[0].shape:
            raise BadFile("corrupt: ch1 and delta_time differ in size")
        if not text(file, "delta_time", "units").startswith("min"):
            raise BadFile("foreign: delta_time is not in minutes")
        check_upright(file, self.layers[0], "lat", "lon")
        self._lat, self._lon = self._coordinate("lat", rows), self._coordinate("lon", columns)

        own_name = text(file, None, "id")
        found = re.search(r"goes-?\d+", f"{own_name} {text(file, None, 'platform')}", re.IGNORECASE)
        satellite = header_satellite(found[0] if found else own_name)
        time = netCDF4.num2date(np.array(scalar(file, "time")), text(file, "time", "units"))
        start = MINUTE * round(float(netCDF4.date2num(time, "minutes since 1970-01-01")))
        self.identity = Identity(start, satellite, "C" if "CONUS" in own_name else "F", Product.GRIDSAT, start)
        stated = scalar(file, "satlon") if file.variable("satlon") else np.nan
        # To the whole degree, since the satellite's daily wander is no change of position.
        self.longitude = (
            float((round(stated) + 180) % 360 - 180) if abs(stated) <= 360 else satellite_longitude(satellite, start)
        )

    def index(self, grid: Grid) -> CellIndex:
        key = self._lat.tobytes(), self._lon.tobytes(), grid
        return remember(key, lambda: index_by_places(grid, len(self._lat), self._blocks()))

    def measure(self, grid: Grid, index: CellIndex) -> Measured:
        """Reflectance factor [%] and scan time of each cell."""
        value_packing = Packing.of_brightness(self._file, self.layers[0], 1.0)
        delay_packing = Packing.of(self._file, self.layers[1]).between(-_MAX_DELAY, _MAX_DELAY)
        # Delays are stored as bytes from -100 minutes, which overflow into the sign at 28.
        delay_packing = replace(delay_packing, unsigned=delay_packing.low >= 0)
        values, delays = CellMeans(index, value_packing), CellMeans(index, delay_packing)
        for window, (value, delay) in index.read(self._file, self.layers):
            counts = delay_packing.counts(delay)
            values.add(window, value, (counts < delay_packing.low) | (counts > delay_packing.high))
            delays.add(window, delay)
        offsets = np.rint(np.nan_to_num(delays.result(MINUTE))).astype(np.int16)
        return Measured(values.result(100), offsets, values.valid())

    def _coordinate(self, name: str, size: int) -> FloatArray:
        variable = self._file.variable(name)
        if variable is None or variable.shape != (size,):
            raise BadFile(f"incomplete: it has no coordinate {name} that fits the image")
        return np.round(self._file.values(name, slice(0, size)).astype(float), 4)

    def _blocks(self) -> Iterator[tuple[int, FloatArray, FloatArray]]:
        tops = range(0, len(self._lat) - 1, _BLOCK_ROWS)
        for top, bottom in zip(tops, [*tops[1:], None], strict=True):
            lat, lon = np.broadcast_arrays(self._lat[top:bottom, None], self._lon)
            yield top, lat, lon
