"""ABI's bands 2, 5 and 13, of GOES-16 to 19, as L1b radiances or as the CMIP and MCMIP products."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import FloatArray
from ..grid import Grid
from ..times import iso
from .calibration import file_gain
from .cells import CellIndex, CellMeans, IndexBuilder, Measured, remember
from .errors import BadFile
from .fixed_grid import Axis, Projection
from .names import header_satellite, wrong_band
from .netcdf.variables import NetCDF, Packing, check_upright, image, number, scalar, text
from .satellites import label
from .scan import INFRARED, SNOW_BAND, THERMAL, VISIBLE, Identity, Product
from .scan_time import abi_swaths, cell_offsets

_PROJECTION = "goes_imager_projection"
_SECTORS = {"Full Disk": "F", "CONUS": "C"}
_LAST_USABLE_FLAG = 1
"""DQF 0 is good and 1 conditionally usable; 2 is out of range, 3 has no value, 4 had too warm a focal plane."""
_PIXELS_AT_ONCE = 100_000
_FLOAT32_SLACK = 1e-7
"""How far a step between two angles may be off once they were unpacked to float32 [rad]."""


class _Solar(NamedTuple):
    kappa: float
    """Near enough, at any time of year, to tell a damaged value."""
    ceiling: float
    """The radiance of L1b's top count [W m⁻² sr⁻¹ µm⁻¹]."""


_SOLAR = {VISIBLE: _Solar(0.00195, 628.987), SNOW_BAND: _Solar(0.013, 93.69)}
_CMI_CEILING = 1.3
_TEMPERATURES = 150.0, 340.0
"""No cloud top is colder [K]. Band 13 saturates at 341 K."""


def images(band: int) -> dict[str, Product]:
    """The variable that holds a band in each product."""
    return {"Rad": Product.L1B, "CMI": Product.CMIP, f"CMI_C{band:02}": Product.MCMIP}


class AbiImage:
    """One band of an ABI file: `band` of an MCMIP file, or the only one of another.

    `location` tells NOAA's reprocessed files from the operational ones.
    """

    def __init__(self, file: NetCDF, location: str, band: int = VISIBLE) -> None:
        self._file = file
        values = image(file, *images(band))
        product = images(band)[values.name]
        if product != Product.MCMIP:
            band = int(scalar(file, "band_id"))
            if band not in INFRARED and (reason := wrong_band(band, VISIBLE)):
                raise BadFile(reason)
        flags = file.variable(f"DQF_C{band:02}" if product == Product.MCMIP else "DQF")
        if flags and flags.shape != values.shape:
            raise BadFile(f"corrupt: {flags.name} and {values.name} differ in size")
        self.layers = [values, flags] if flags else [values]

        own_name = text(file, None, "dataset_name")
        named = re.search(r"(M[12])-M\d", own_name)
        sector = _SECTORS.get(text(file, None, "scene_id"), named[1] if named else "")
        start = self._time("time_coverage_start")
        self._duration = self._time("time_coverage_end", start) - start
        satellite = header_satellite(text(file, None, "platform_ID"))
        created = int(self._time("date_created", start))
        self.identity = Identity(int(start), satellite, sector, product, created, band)
        self._names = own_name, location

        lengths = ("perspective_point_height", "semi_major_axis", "semi_minor_axis")
        self.longitude = round(number(file, _PROJECTION, "longitude_of_projection_origin"), 4)
        self._projection = Projection(self.longitude, *(number(file, _PROJECTION, name) for name in lengths))
        check_upright(file, values, "y", "x")
        self._y, self._x = self._axis("y", values.shape[-2]), self._axis("x", values.shape[-1])

    def index(self, grid: Grid) -> CellIndex:
        return remember((self._projection, self._x, self._y, grid), lambda: self._build_index(grid))

    def measure(self, grid: Grid, index: CellIndex) -> Measured:
        """Reflectance factor [%] or brightness temperature [K], and scan time, of each cell."""
        band, convert, factor = self.identity.band, None, 1.0
        if band == THERMAL:
            convert, packing = self._to_temperature(), Packing.of_floats().between(*_TEMPERATURES)
        else:
            kappa = self._kappa()
            factor = 100 * kappa * self._gain()
            ceiling = _SOLAR[band].ceiling if self.identity.product_rank == Product.L1B else _CMI_CEILING
            packing = Packing.of_brightness(self._file, self.layers[0], 1 / kappa, ceiling)
        means = CellMeans(index, packing)
        for window, (values, *flags) in index.read(self._file, self.layers):
            doubtful = flags and np.count_nonzero(flags[0])
            reject = ~((flags[0] >= 0) & (flags[0] <= _LAST_USABLE_FLAG)) if doubtful else None
            means.add(window, convert(values) if convert else values, reject)
        if swaths := abi_swaths(self.identity.sector, self._duration):
            offsets = cell_offsets(swaths, self._projection, grid)
        else:
            offsets = np.full(grid.shape, np.clip(round(self._duration / 2), 0, 900), np.int16)
        return Measured(means.result(factor), offsets, means.valid())

    def _to_temperature(self) -> Callable[[NDArray[Any]], FloatArray]:
        """Stored values to kelvin, pixel by pixel: Planck's law is not linear, so it comes before the mean."""
        unpack = Packing.of(self._file, self.layers[0]).values
        if self.identity.product_rank != Product.L1B:
            return unpack
        fk1, fk2, bc1, bc2 = (scalar(self._file, f"planck_{name}") for name in ("fk1", "fk2", "bc1", "bc2"))
        if not (10_000 < fk1 < 11_500 and 1350 < fk2 < 1450 and abs(bc1) < 1 and abs(bc2 - 1) < 0.01):
            raise BadFile(f"corrupt: its Planck constants ({fk1:g}, {fk2:g}, {bc1:g}, {bc2:g}) are not band 13's")
        return lambda stored: (fk2 / np.log(fk1 / np.maximum(unpack(stored), 1e-6) + 1) - bc1) / bc2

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
        band = self.identity.band
        if not abs(kappa / _SOLAR[band].kappa - 1) < 0.13:
            raise BadFile(f"corrupt: kappa0 is {kappa:g}, where band {band} has about {_SOLAR[band].kappa:.2g}")
        return kappa

    def _constant(self, name: str) -> float:
        return scalar(self._file, name) if self._file.variable(name) else np.nan

    def _gain(self) -> float:
        satellite, start = self.identity.satellite, self.identity.start
        gain = file_gain(satellite, start, *self._names)
        if np.isnan(gain):
            raise BadFile(f"miscalibrated: the gain of {label(satellite)} at {iso(start)} was wrong or is not known")
        return gain if self.identity.band == VISIBLE else 1.0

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
        ends = self._file.values(name, slice(0, 2)), self._file.values(name, slice(size - 1, size))
        scale, offset = number(self._file, name, "scale_factor", 1.0), number(self._file, name, "add_offset", 0.0)
        first, second, last = (stored * scale + offset for end in ends for stored in end.tolist())
        uneven = abs(second - first - (last - first) / (size - 1))
        slack = _FLOAT32_SLACK if variable.dtype.kind == "f" else 1e-12
        if not (uneven < slack < abs(second - first) and max(abs(first), abs(last)) < 0.2):
            raise BadFile(f"foreign: {name} does not hold the evenly spaced angles of ABI's fixed grid")
        # The fixed grid is defined in whole microradians, which float32 attributes only come near.
        first, last = (round(angle * 1e6) / 1e6 for angle in (first, last))
        return Axis(first, (last - first) / (size - 1), size)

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
