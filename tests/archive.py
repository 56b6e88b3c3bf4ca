"""NOAA's bucket as a folder of full-size sparse files, laid out as a real full disk is.

The header has that disk's attributes, and the chunks are written in its order and at its sizes, so HDF5 builds the same
index and scatters it in the same way. Only the chunks under a grid hold pixels: tiles of the real mesoscale scene,
shifted from scan to scan and as bright as the Sun's height makes them. Band 3's texture stands in for band 5's.
"""

import json
import mmap
import struct
import tempfile
import time
import zlib
from functools import cache
from itertools import product
from pathlib import Path

import deflate
import h5py
import netCDF4
import numpy as np

from satmap.goes.fixed_grid import Axis, Projection
from satmap.goes.simulation import abi_writer
from satmap.sun import Sun
from tests.full_disk import SIDE, copy_variable

TILE = 226
PRODUCT = "ABI-L1b-RadF"
_SCENES = {2: "abi/*M6C02_G16*", 5: "abi/*M6C03_G16*", 13: "abi-infrared/*M6C13_G16*"}
_LEVELS = 8
_NOON = 2.2
"""The scene was taken at sunrise. A high Sun makes it this much brighter."""
_ROOM = 90_000
"""For a tile under the grid, whose size differs from scan to scan."""
_NODE = 2616


class Archive:
    """Writes GOES-16's scans under `folder`, which is then a server's root."""

    def __init__(self, data, folder, grid, bands=(2,)):
        self.folder, self._grid = Path(folder), grid
        self._disks = {band: _Disk(Path(data), grid, band) for band in bands}

    def add(self, start):
        """Write a scan, and give each band's path. The other bands' files are empty of all but their size."""
        hour = self.folder / time.strftime(f"noaa-goes16/{PRODUCT}/%Y/%j/%H", time.gmtime(start))
        hour.mkdir(parents=True, exist_ok=True)
        times = start, start + 571, start + 576
        paths = {band: hour / abi_writer.scan_name(PRODUCT, "goes16", *times, band=band) for band in range(1, 17)}
        sun = Sun.at(np.array([start])).cos_zenith(self._grid.lat.mean(), self._grid.lon.mean())[0]
        for band, path in paths.items():
            with open(path, "wb") as stream:
                stream.truncate(25_000_000)
            if band in self._disks:
                self._disks[band].write(path, times, max(round(sun * _LEVELS), 1))
        return paths


class _Disk:
    def __init__(self, data, grid, band):
        self._band, self._kind, self._scene = band, abi_writer.BANDS[band], next(data.glob(_SCENES[band]))
        self._real = json.loads(next(data.glob("abi-layout/*.json")).read_text())["refs"]
        pixels = self._kind.pixels
        first = 0.151865 - (pixels - 1) * 7e-6
        self._x, self._y = (Axis(-sign * first, sign * 14e-6 * pixels, SIDE // pixels) for sign in (1, -1))
        with h5py.File(self._scene) as file:
            self._texture = file["Rad"][:]
        self._tile = cache(self._compress)
        extent = Projection(-75).extent(grid)
        spans = self._y.between(*extent[2:]), self._x.between(*extent[:2])
        self._under = set(product(*(range(part.start // TILE, (part.stop - 1) // TILE + 1) for part in spans)))
        with tempfile.TemporaryDirectory() as folder:
            self._build(Path(folder, "disk.nc"))

    def write(self, path, times, level):
        down, across = np.random.default_rng(times[0]).integers(0, 8, 2).tolist()
        side = len(self._texture) // TILE
        with open(path, "r+b") as stream:
            stream.truncate(self._size)
            for at, content in self._constant:
                stream.seek(at)
                stream.write(content)
            room_end = end = None
            for address, key, (row, column) in self._slots:
                tile = self._tile((row + down) % side, (column + across) % side, 0 if self._band == 13 else level)
                at = end if address == room_end else address  # Neighbours stay neighbours.
                room_end, end = address + _ROOM, at + len(tile)
                for place, content in (
                    (at, tile),
                    (key, struct.pack("<I", len(tile))),
                    (key + 32, struct.pack("<Q", at)),
                ):
                    stream.seek(place)
                    stream.write(content)
        with h5py.File(path, "r+") as file:
            abi_writer.stamp(file, path.name, *times, self._band)

    def _compress(self, row, column, level):
        counts = self._texture[row * TILE :, column * TILE :][:TILE, :TILE]
        if level:
            black = -self._kind.offset / self._kind.scale
            brighter = black + (counts - black) * _NOON * level / _LEVELS
            noise = np.random.default_rng(0).uniform(-1, 1, counts.shape)
            counts = np.rint(brighter + noise).clip(black, 0.9 * self._kind.fill)
        return deflate.zlib_compress(counts.astype("<i2").tobytes(), 1)

    def _build(self, path):
        """As in NOAA's files, the images' headers come first, then their chunks, and last the rest of the header."""
        with netCDF4.Dataset(self._scene) as scene:
            scene.set_auto_maskandscale(False)
            with netCDF4.Dataset(path, "w") as file:
                for name, dimension in scene.dimensions.items():
                    file.createDimension(name, self._x.size if name in ("x", "y") else len(dimension))
                for name in ("Rad", "DQF"):
                    storage = {"compression": "zlib", "complevel": 1, "shuffle": False, "chunksizes": (TILE, TILE)}
                    file.createVariable(
                        name, scene[name].dtype, ("y", "x"), fill_value=scene[name]._FillValue, **storage
                    )
            with h5py.File(path, "r+") as file:
                self._write_chunks(file)
                chunks = {name: [] for name in ("Rad", "DQF")}
                for name, found in chunks.items():
                    file[name].id.chunk_iter(found.append)
            with netCDF4.Dataset(path, "a") as file:
                self._finish_header(file, scene)

        self._size = path.stat().st_size
        every = sorted(
            (chunk.byte_offset, chunk.byte_offset + chunk.size) for found in chunks.values() for chunk in found
        )
        gaps = [(end, start) for (_, end), (start, _) in zip([(0, 0), *every], [*every, (self._size, 0)], strict=True)]
        under = {
            name: [
                (chunk, tile)
                for chunk in found
                if (tile := tuple(at // TILE for at in chunk.chunk_offset)) in self._under
            ]
            for name, found in chunks.items()
        }
        with open(path, "rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as whole:
            pieces = [(start, whole[start:end]) for start, end in gaps if start < end]
            flags = [
                (chunk.byte_offset, whole[chunk.byte_offset : chunk.byte_offset + chunk.size])
                for chunk, _ in under["DQF"]
            ]
        keys, leaves = {}, set()
        for name, found in under.items():
            for chunk, tile in found:
                entry = struct.pack("<II4Q", chunk.size, 0, *chunk.chunk_offset, 0, chunk.byte_offset)
                start, content = next(piece for piece in pieces if entry in piece[1])
                keys[name, tile] = start + content.index(entry)
                leaves.add(start)
        self._slots = sorted((chunk.byte_offset, keys["Rad", tile], tile) for chunk, tile in under["Rad"])
        # Leaves of the index that lead to no pixel are left out, or they would be most of each file.
        idle = [len(content) == _NODE and content[:6] == b"TREE\x01\x00" and at not in leaves for at, content in pieces]
        self._constant = [piece for piece, unused in zip(pieces, idle, strict=True) if not unused] + flags

    def _write_chunks(self, file):
        # By zlib, as there: a smaller chunk of flags would drop into any hole of the file, far from its neighbours.
        pixels, good, zeros = self._kind.pixels, zlib.compress(bytes(TILE * TILE), 1), bytes(200_000)
        # This one first, so that both indexes have their root in the head, as there.
        table = {("DQF", 0, 32 // pixels): len(good)}
        for name, place in sorted(
            ((name, place) for name, place in self._real.items() if name[:4] in ("Rad/", "DQF/") and name[4] != "."),
            key=lambda chunk: chunk[1][1],
        ):
            row, column = (int(number) // pixels for number in name[4:].split("."))
            table.setdefault((name[:3], row, column), place[2])
        images = {name: file[name].id for name in ("Rad", "DQF")}
        for (name, row, column), size in table.items():
            content = zeros[:size]
            if (row, column) in self._under:
                content = zeros[:_ROOM] if name == "Rad" else good
            images[name].write_direct_chunk((row * TILE, column * TILE), content)

    def _finish_header(self, file, scene):
        for name, variable in scene.variables.items():
            if name in ("Rad", "DQF"):
                file[name].setncatts({key: value for key, value in variable.__dict__.items() if key != "_FillValue"})
            elif name in ("x", "y"):
                axis = self._x if name == "x" else self._y
                copy = copy_variable(variable, file, name, None)
                copy[:], copy.add_offset = np.arange(axis.size), np.float32(axis.first)
            else:
                copy_variable(variable, file, name, getattr(variable, "_FillValue", None))[...] = variable[...]
        file.setncatts({key: value for key, value in json.loads(self._real[".zattrs"]).items() if key[0] != "_"})
        file["band_id"][:] = self._band
        file["Rad"].setncatts(
            {"scale_factor": np.float32(self._kind.scale), "add_offset": np.float32(self._kind.offset)}
        )
