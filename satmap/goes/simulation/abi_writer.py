"""Write files in the layout of ABI L1b, quickly: a blank is made once, then copied and filled for each scan."""

import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import deflate
import h5py
import netCDF4
import numpy as np
from numpy.typing import NDArray

from ...arrays import FloatArray
from ...sun import Sun
from ...times import iso
from ..fixed_grid import Axis, Projection
from ..reading import SIMULATED
from ..scan import SNOW_BAND, THERMAL, VISIBLE


@dataclass(frozen=True)
class Band:
    """How L1b holds one band's radiances."""

    wavelength: float
    pixels: int
    """Of band 2, along the side of one of this band's."""
    scale: float
    offset: float
    bits: int
    solar_irradiance: float | None = None

    @property
    def fill(self) -> int:
        return 2**self.bits - 1

    def counts(self, radiance: FloatArray) -> NDArray[np.int16]:
        counts = np.rint((radiance - self.offset) / self.scale).clip(0, self.fill - 1)
        return np.nan_to_num(counts, nan=self.fill).astype(np.int16)


BANDS = {
    VISIBLE: Band(0.64, 1, 0.15859237, -20.289911, 12, 1631.3351),
    SNOW_BAND: Band(1.61, 2, 0.0946, -3.06, 10, 242.5),
    THERMAL: Band(10.33, 4, 0.04572892, -1.6443, 12),
}

_PLANCK = {"fk1": 10803.3, "fk2": 1392.74, "bc1": 0.0755, "bc2": 0.99975}
_CHUNK = 250
_NONE = -999
_J2000 = 946728000


def scan_name(
    product: str, satellite: str, start: int, end: int, created: int, mode: int = 6, band: int = VISIBLE
) -> str:
    """NOAA's name for a file of a product such as ``ABI-L1b-RadF``."""
    s, e, c = (time.strftime("%Y%j%H%M%S0", time.gmtime(instant)) for instant in (start, end, created))
    return f"OR_{product}-M{mode}C{band:02}_G{satellite.removeprefix('goes')}_s{s}_e{e}_c{c}.nc"


def kappa(seconds: int, band: int = VISIBLE) -> float:
    """κ0, radiance to reflectance factor, at an instant."""
    irradiance = BANDS[band].solar_irradiance
    assert irradiance
    return np.pi / (irradiance * float(Sun.at(np.array([seconds])).distance_factor[0]))


def thermal_radiance(kelvin: FloatArray) -> FloatArray:
    """Band 13's radiance of a black body."""
    return _PLANCK["fk1"] / np.expm1(_PLANCK["fk2"] / (_PLANCK["bc1"] + _PLANCK["bc2"] * kelvin))


def blank(satellite: str, projection: Projection, x: Axis, y: Axis, band: int = VISIBLE) -> bytes:
    """A mesoscale file marked as simulated, with no time and no radiance yet, and every quality flag good."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "blank.nc")
        with netCDF4.Dataset(path, "w") as file:
            file.setncatts(
                {
                    "Conventions": "CF-1.7",
                    "title": "SIMULATED ABI L1b Radiances",
                    SIMULATED: "Made up by satmap. Not an observation, and not from NOAA.",
                    "platform_ID": f"G{satellite.removeprefix('goes')}",
                    "scene_id": "Mesoscale",
                    "timeline_id": "ABI Mode 6",
                    "spatial_resolution": f"{BANDS[band].pixels / 2:g}km at nadir",
                }
            )
            for name, size in (("y", y.size), ("x", x.size), ("band", 1), ("number_of_time_bounds", 2)):
                file.createDimension(name, size)
            _add_images(file, BANDS[band], (min(_CHUNK, y.size), min(_CHUNK, x.size)))
            _add_navigation(file, projection, x, y)
            _add(file, "band_id", np.array([band], "i1"), ("band",))
            _add(file, "band_wavelength", np.array([BANDS[band].wavelength], "f4"), ("band",), units="um")
            _add(file, "t", np.array(0.0), units="seconds since 2000-01-01 12:00:00", bounds="time_bounds")
            _add(file, "time_bounds", np.zeros(2), ("number_of_time_bounds",))
            _add(file, "esun", np.array(BANDS[band].solar_irradiance or _NONE, "f4"), units="W m-2 um-1")
            _add(file, "kappa0", np.array(_NONE, "f4"), units="(W m-2 um-1)-1")
            _add(file, "earth_sun_distance_anomaly_in_AU", np.array(1, "f4"), units="ua")
            for name, constant in _PLANCK.items():
                _add(file, f"planck_{name}", np.array(constant if band == THERMAL else _NONE, "f4"))
        return path.read_bytes()


def stamp(file: h5py.File, name: str, start: int, end: int, created: int, band: int = VISIBLE) -> None:
    """Set everything in a file's header that depends on its time."""
    file.attrs["dataset_name"] = np.bytes_(name)
    for attribute, instant in (("time_coverage_start", start), ("time_coverage_end", end), ("date_created", created)):
        file.attrs[attribute] = np.bytes_(iso(instant).replace("Z", ".0Z"))
    file["t"][()] = (start + end) / 2 - _J2000
    file["time_bounds"][:] = start - _J2000, end - _J2000
    if band != THERMAL:
        file["kappa0"][()] = kappa(start, band)
    file["earth_sun_distance_anomaly_in_AU"][()] = Sun.at(np.array([start])).distance_factor[0] ** -0.5


def write_radiances(file: h5py.File, counts: NDArray[np.int16]) -> None:
    """Store the whole image, compressed by libdeflate, which is several times as fast as HDF5's own filter."""
    radiances = file["Rad"]
    height, width = radiances.chunks
    padded = np.pad(
        counts, ((0, -counts.shape[0] % height), (0, -counts.shape[1] % width)), constant_values=radiances.fillvalue
    )
    for top in range(0, counts.shape[0], height):
        for left in range(0, counts.shape[1], width):
            chunk = padded[top : top + height, left : left + width].astype("<i2").tobytes()
            radiances.id.write_direct_chunk((top, left), deflate.zlib_compress(chunk, 1))


def _add_images(file: netCDF4.Dataset, band: Band, chunks: tuple[int, int]) -> None:
    storage: dict[str, Any] = {"compression": "zlib", "complevel": 1, "shuffle": False, "chunksizes": chunks}
    shared = {"_Unsigned": "true", "grid_mapping": "goes_imager_projection"}
    file.createVariable("Rad", "i2", ("y", "x"), fill_value=band.fill, **storage).setncatts(
        shared
        | {
            "long_name": "SIMULATED ABI L1b Radiances",
            "sensor_band_bit_depth": np.int8(band.bits),
            "valid_range": np.array([0, band.fill - 1], "i2"),
            "scale_factor": np.float32(band.scale),
            "add_offset": np.float32(band.offset),
            "units": "W m-2 sr-1 um-1" if band.solar_irradiance else "mW m-2 sr-1 (cm-1)-1",
            "ancillary_variables": "DQF",
        }
    )
    flags = file.createVariable("DQF", "i1", ("y", "x"), fill_value=-1, **storage)
    flags.setncatts(shared | {"valid_range": np.array([0, 4], "i1")})
    flags[:] = np.zeros(flags.shape, "i1")


def _add_navigation(file: netCDF4.Dataset, projection: Projection, x: Axis, y: Axis) -> None:
    for name, axis in (("y", y), ("x", x)):
        packing = {"scale_factor": np.float32(axis.step), "add_offset": np.float32(axis.first)}
        _add(file, name, np.arange(axis.size, dtype="i2"), (name,), units="rad", axis=name.upper(), **packing)
    _add(
        file,
        "goes_imager_projection",
        np.array(0, "i4"),
        grid_mapping_name="geostationary",
        perspective_point_height=projection.height,
        semi_major_axis=projection.equatorial_radius,
        semi_minor_axis=projection.polar_radius,
        latitude_of_projection_origin=0.0,
        longitude_of_projection_origin=projection.longitude,
        sweep_angle_axis="x",
    )
    _add(file, "nominal_satellite_subpoint_lat", np.array(0, "f4"), units="degrees_north")
    _add(file, "nominal_satellite_subpoint_lon", np.array(projection.longitude, "f4"), units="degrees_east")
    _add(file, "nominal_satellite_height", np.array(projection.height / 1000, "f4"), units="km")
    _add(file, "yaw_flip_flag", np.array(0, "i1"))


def _add(
    file: netCDF4.Dataset, name: str, values: NDArray[Any], dimensions: tuple[str, ...] = (), **attributes: Any
) -> None:
    variable = file.createVariable(name, values.dtype, dimensions)
    variable[...] = values
    variable.setncatts(attributes)
