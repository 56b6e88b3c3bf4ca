"""Full-size 21696 x 21696 ABI files, made from the real mesoscale scene's header and texture."""

import io
import itertools
import tempfile
import time
from pathlib import Path

import deflate
import h5py
import netCDF4
import numpy as np

from satmap.goes.fixed_grid import Axis, Projection
from satmap.goes.satellites import satellite_longitude
from satmap.goes.simulation import abi_writer
from satmap.sun import Sun

SCENE = "abi/OR_ABI-L1b-RadM1-M6C02_G16_s20192091147504_e20192091147562_c20192091147599.nc"
SIDE = 21696
X, Y = Axis(-0.151865, 14e-6, SIDE), Axis(0.151865, -14e-6, SIDE)
DURATIONS = {3: 637, 4: 290, 6: 571}
RED = abi_writer.BANDS[2]
CMI_SCALE = 0.00031746

# Product, variable, chunks, deflate level and shuffle.
LAYOUTS = {
    "tiles": ("ABI-L1b-RadF", "Rad", (226, 226), 1, False),
    "tiles250": ("ABI-L1b-RadF", "Rad", (250, 250), 1, False),
    "strips": ("ABI-L2-CMIPF", "CMI", (6, SIDE), 5, True),
}
_PERIOD = 8 * 226
_NOON = 1.5
"""The scene was taken at sunrise. This brings its counts, and so its size, nearer to a daytime disk's."""


class FullDisks:
    """Makes full-disk files under NOAA's keys, for any time.

    Only the chunks round `grid` are written, so a file is small enough for moto. Scans differ by the Sun's height and
    by passing weather, through their scale factor, so that their chunks are compressed only once.
    """

    def __init__(self, data, grid, layout="tiles"):
        self.scene, self.grid = Path(data, SCENE), grid
        self.product, self.variable, self.chunks, self.level, self.shuffle = LAYOUTS[layout]
        with h5py.File(self.scene) as file:
            radiance = (file["Rad"][:] * RED.scale + RED.offset) * _NOON
        self.scale, self.offset, self.fill = RED.scale, RED.offset, RED.fill
        counts = (radiance - self.offset) / self.scale
        if self.variable == "CMI":
            self.scale, self.offset, self.fill = CMI_SCALE, 0.0, -1
            counts = radiance * 0.0019 / CMI_SCALE
        self._texture = np.clip(np.rint(counts), 0, 4094).astype("<i2")
        self._blanks = {}

    def scan(self, start, satellite="goes16", mode=6, created=None):
        """Bucket, key and content of the scan that starts at `start`. A later `created` makes a re-issue."""
        end = start + DURATIONS[mode]
        created = created or end + 5
        longitude = satellite_longitude(satellite, start)
        if longitude not in self._blanks:
            self._blanks[longitude] = self._blank(longitude)
        name = abi_writer.scan_name(self.product, satellite, start, end, created, mode)
        stream = io.BytesIO(self._blanks[longitude])
        with h5py.File(stream, "r+") as file:
            abi_writer.stamp(file, name, start, end, created)
            file.attrs["platform_ID"] = np.bytes_(satellite.replace("goes", "G"))
            file.attrs["timeline_id"] = np.bytes_(f"ABI Mode {mode}")
            brightness = self._brightness(start, created)
            file[self.variable].attrs.modify("scale_factor", np.float32([self.scale * brightness]))
            file[self.variable].attrs.modify("add_offset", np.float32([self.offset * brightness]))
        return (
            f"noaa-{satellite}",
            time.strftime(f"{self.product}/%Y/%j/%H/{name}", time.gmtime(start)),
            stream.getvalue(),
        )

    def _brightness(self, start, created):
        """Mostly clear, with a cloudy scan now and then."""
        height = Sun.at(np.array([start])).cos_zenith(self.grid.lat.mean(), self.grid.lon.mean())[0]
        cloud = max(np.random.default_rng([start, created]).uniform(-3, 2), 0)
        return max(float(height), 0.01) * (1.5 + 2 * cloud)

    def _blank(self, longitude):
        """As in NOAA's files, the images' headers come first, then their chunks, and last the rest of the header."""
        with tempfile.TemporaryDirectory() as folder, netCDF4.Dataset(self.scene) as scene:
            path = Path(folder, "disk.nc")
            scene.set_auto_maskandscale(False)
            with netCDF4.Dataset(path, "w") as file:
                for name, dimension in scene.dimensions.items():
                    file.createDimension(name, SIDE if name in ("x", "y") else len(dimension))
                storage = {"compression": "zlib", "complevel": self.level, "shuffle": self.shuffle}
                copy_variable(scene["Rad"], file, self.variable, self.fill, chunksizes=self.chunks, **storage)
                copy_variable(scene["DQF"], file, "DQF", -1, chunksizes=self.chunks, **storage)
            with h5py.File(path, "r+") as file:
                self._write_chunks(file, Projection(longitude))
            with netCDF4.Dataset(path, "a") as file:
                file.setncatts(scene.__dict__ | {"scene_id": "Full Disk"})
                for name, variable in scene.variables.items():
                    if name in ("x", "y"):
                        axis = X if name == "x" else Y
                        copy = copy_variable(variable, file, name, None, compression="zlib", chunksizes=[226])
                        copy[:], copy.add_offset = np.arange(SIDE), np.float32(axis.first)
                    elif name not in ("Rad", "DQF"):
                        copy_variable(variable, file, name, getattr(variable, "_FillValue", None))[...] = variable[...]
                file["goes_imager_projection"].longitude_of_projection_origin = longitude
                file["nominal_satellite_subpoint_lon"][...] = longitude - 0.2
            return path.read_bytes()

    def _write_chunks(self, file, projection):
        height, width = self.chunks
        extent = projection.extent(self.grid)
        columns, rows = X.between(*extent[:2]), Y.between(*extent[2:])
        tops = range(rows.start // height * height, rows.stop, height)
        lefts = range(columns.start // width * width, columns.stop, width)
        values, flags = file[self.variable].id, file["DQF"].id
        half_chord = 0.151852 * np.sqrt(np.maximum(1 - (Y.angles(slice(0, SIDE + height)) / 0.151351) ** 2, 0))
        compressed, waiting = {}, []
        for top, left in itertools.product(tops, lefts):
            across = np.arange(left, left + width)
            blank = np.abs(X.first + X.step * across) > half_chord[top : top + height, None]
            blank |= (across < columns.start - 300) | (across > columns.stop + 300)
            look = "space" if blank.all() else ("limb", top, left) if blank.any() else (top % _PERIOD, left)
            if look not in compressed:
                counts = self._counts(top, left)
                counts[blank] = self.fill
                compressed[look] = self._compress(counts), self._compress(-blank.astype("i1"))
            values.write_direct_chunk((top, left), compressed[look][0])
            # In the real files the flags' chunks lie in runs of their own, between runs of the values'.
            waiting.append(((top, left), compressed[look][1]))
            if len(waiting) == 64 or (top, left) == (tops[-1], lefts[-1]):
                for chunk in waiting:
                    flags.write_direct_chunk(*chunk)
                waiting.clear()

    def _counts(self, top, left):
        """The texture repeats, each copy shifted down so that deflate cannot find the last one along a strip."""
        height, width = self.chunks
        down = np.arange(top, top + height)
        copies = range(left // _PERIOD, (left + width - 1) // _PERIOD + 1)
        band = np.hstack([self._texture[(down + 173 * copy) % _PERIOD, :_PERIOD] for copy in copies])
        return band[:, left % _PERIOD :][:, :width]

    def _compress(self, chunk):
        stored = chunk.view("u1").reshape(-1, chunk.itemsize).T if self.shuffle else chunk
        return deflate.zlib_compress(stored.tobytes(), 1)


def copy_variable(variable, file, name, fill, **storage):
    copy = file.createVariable(name, variable.dtype, variable.dimensions, fill_value=fill, **storage)
    copy.set_auto_maskandscale(False)
    copy.setncatts({key: value for key, value in variable.__dict__.items() if key != "_FillValue"})
    return copy
