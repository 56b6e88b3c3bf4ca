"""ABI band 2 of GOES-16 to 19, as L1b radiances or as the CMIP and MCMIP reflectance factors."""

import re
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from ..grid import Grid
from ..times import iso
from .calibration import abi_gain
from .cells import CellIndex, CellMeans, IndexBuilder, remember
from .errors import BadFile
from .fixed_grid import Axis, Projection
from .names import header_satellite, wrong_band
from .netcdf.variables import NetCDF, Packing, check_upright, image, number, scalar, text
from .satellites import label
from .scan import Identity, Product
from .scan_time import abi_swaths, cell_offsets

IMAGES = {"Rad": Product.L1B, "CMI": Product.CMIP, "CMI_C02": Product.MCMIP}

_PROJECTION = "goes_imager_projection"
_SECTORS = {"Full Disk": "F", "CONUS": "C"}
_LAST_USABLE_FLAG = 1
"""DQF 0 is good and 1 conditionally usable; 2 is out of range, 3 has no value, 4 had too warm a focal plane."""
_PIXELS_AT_ONCE = 100_000
_FLOAT32_SLACK = 1e-7
"""How far a step between two angles may be off once they were unpacked to float32 [rad]."""


class AbiImage:
    """The red band of one ABI file. `location` tells NOAA's reprocessed files from the operational ones."""

    def __init__(self, file: NetCDF, location: str) -> None:
        self._file = file
        values = image(file, *IMAGES)
        product = IMAGES[values.name]
        if product != Product.MCMIP and (reason := wrong_band(int(scalar(file, "band_id")), 2)):
            raise BadFile(reason)
        flags = file.variable("DQF_C02" if product == Product.MCMIP else "DQF")
        if flags and flags.shape != values.shape:
            raise BadFile(f"corrupt: {flags.name} and {values.name} differ in size")
        self.layers = [values, flags] if flags else [values]

        own_name = text(file, None, "dataset_name")
        named = re.search(r"(M[12])-M\d", own_name)
        sector = _SECTORS.get(text(file, None, "scene_id"), named[1] if named else "")
        start = self._time("time_coverage_start")
        self._duration = self._time("time_coverage_end", start) - start
        satellite = header_satellite(text(file, None, "platform_ID"))
        self.identity = Identity(int(start), satellite, sector, product, int(self._time("date_created", start)))
        self._reprocessed = any(re.search(r"RP_ABI-|Rad[FC]-Reproc", name) for name in (own_name, location))

        lengths = ("perspective_point_height", "semi_major_axis", "semi_minor_axis")
        self.longitude = round(number(file, _PROJECTION, "longitude_of_projection_origin"), 4)
        self._projection = Projection(self.longitude, *(number(file, _PROJECTION, name) for name in lengths))
        check_upright(file, values, "y", "x")
        self._y, self._x = self._axis("y", values.shape[-2]), self._axis("x", values.shape[-1])

    def index(self, grid: Grid) -> CellIndex:
        return remember((self._projection, self._x, self._y, grid), lambda: self._build_index(grid))

    def measure(self, grid: Grid, index: CellIndex) -> tuple[NDArray[np.float32], NDArray[np.int16]]:
        """Reflectance factor [%] and scan time of each cell."""
        kappa = self._kappa()
        factor = 100 * kappa * self._gain()
        means = CellMeans(index, Packing.of_brightness(self._file, self.layers[0], 1 / kappa))
        for window, (values, *flags) in index.read(self._file, self.layers):
            doubtful = flags and flags[0].any()
            means.add(window, values, ~((flags[0] >= 0) & (flags[0] <= _LAST_USABLE_FLAG)) if doubtful else None)
        if swaths := abi_swaths(self.identity.sector, self._duration):
            return means.result(factor), cell_offsets(swaths, self._projection, grid)
        return means.result(factor), np.full(grid.shape, np.clip(round(self._duration / 2), 0, 900), np.int16)

    def _kappa(self) -> float:
        """Stored value to reflectance factor: π d² / E_sun for radiances."""
        if self.identity.product_rank != Product.L1B:
            return 1.0
        kappa = self._constant("kappa0")
        if not kappa > 0:
            distance, irradiance = self._constant("earth_sun_distance_anomaly_in_AU"), self._constant("esun")
            if not (distance > 0 and irradiance > 0):
                raise BadFile("incomplete: it has no value of kappa0, nor esun and the Sun's distance to make it from")
            kappa = np.pi * distance**2 / irradiance
        if not 0.0017 < kappa < 0.0022:
            raise BadFile(f"corrupt: kappa0 is {kappa:g}, where band 2 has about 0.0019")
        return kappa

    def _constant(self, name: str) -> float:
        return scalar(self._file, name) if self._file.variable(name) else np.nan

    def _gain(self) -> float:
        satellite, start = self.identity.satellite, self.identity.start
        gain = 1.0 if self._reprocessed else float(abi_gain(satellite, np.array(start)))
        if np.isnan(gain):
            raise BadFile(f"miscalibrated: the gain of {label(satellite)} at {iso(start)} was wrong or is not known")
        return gain

    def _time(self, name: str, default: float | None = None) -> float:
        try:
            time = datetime.fromisoformat(text(self._file, None, name))
        except ValueError:
            if default is None:
                raise BadFile(f"incomplete: it has no {name}") from None
            return default
        return time.replace(tzinfo=time.tzinfo or UTC).timestamp()

    def _axis(self, name: str, size: int) -> Axis:
        variable = self._file.variable(name)
        if variable is None or variable.shape != (size,):
            raise BadFile(f"incomplete: it has no coordinate {name} that fits the image")
        stored = np.r_[self._file.values(name, slice(0, 2)), self._file.values(name, slice(size - 1, size))]
        scale, offset = number(self._file, name, "scale_factor", 1.0), number(self._file, name, "add_offset", 0.0)
        first, second, last = stored.astype(float) * scale + offset
        uneven = abs(second - first - (last - first) / (size - 1))
        slack = _FLOAT32_SLACK if stored.dtype.kind == "f" else 1e-12
        if not (uneven < slack < abs(second - first) and max(abs(first), abs(last)) < 0.2):
            raise BadFile(f"foreign: {name} does not hold the evenly spaced angles of ABI's fixed grid")
        # The fixed grid is defined in whole microradians, which float32 attributes only come near.
        first, last = np.round([first, last], 6)
        return Axis(float(first), float((last - first) / (size - 1)), size)

    def _build_index(self, grid: Grid) -> CellIndex:
        builder = IndexBuilder(grid, self._y.size)
        extent = self._projection.extent(grid)
        if extent is None:
            return builder.build()
        columns, rows = self._x.between(*extent[:2]), self._y.between(*extent[2:])
        x = self._x.angles(columns)
        if not len(x) or rows.start == rows.stop:
            return builder.build()
        step = max(_PIXELS_AT_ONCE // len(x), 32)
        for top in range(rows.start, rows.stop, step):
            y = self._y.angles(slice(top, min(top + step, rows.stop)))
            builder.add(top, columns.start, *self._projection.places(x, y[:, None]))

        empty, lat, lon = builder.empty_cells(), grid.lat, grid.lon
        for at in range(0, len(empty), _PIXELS_AT_ONCE):
            cells = empty[at : at + _PIXELS_AT_ONCE]
            x, y = self._projection.angles(lat[cells // len(lon)], lon[cells % len(lon)])
            row, column = self._y.nearest(y), self._x.nearest(x)
            inside = np.isfinite(row + column)
            builder.fill(cells[inside], row[inside].astype(int), column[inside].astype(int))
        return builder.build()
