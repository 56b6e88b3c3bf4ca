"""Made-up ABI files: drifting clouds over varied ground. They exercise the whole chain and say nothing of accuracy."""

import io
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np

from ...arrays import FloatArray
from ...errors import InputError
from ...files import replacing
from ...grid import Grid
from ...models.background import PRIOR, geometry_terms
from ...models.scene import View
from ...sun import Sun
from ...times import DAY, HOUR, parse_time
from ..calibration import abi_gain
from ..fixed_grid import Axis, Projection
from ..listing import sunlit
from ..satellites import check_in_sight, satellite_longitude, slot_satellite
from . import abi_writer

_PIXEL = 14e-6
_DISK_PIXELS = 21696
_FIRST_ANGLE = 0.151865
_DURATION = 6
_TEXTURE = 512
"""Side of the repeating patterns, in kilometres below the satellite."""
_WINDS = ((6.0, 31.0), (-11.0, 17.0))
"""Southward and eastward drift of the two cloud layers [km/h]."""
_CLOUD_ALBEDO = 78.0
_WEST_OF = -106.0


def write_simulated(
    folder: str | Path, grid: Grid, start: str | int, end: str | int, every: int = 1800, seed: int = 0
) -> list[Path]:
    """Write a scan at each multiple of `every` seconds, from `start` up to `end`, at which the sun is up on the grid.

    The files have the layout and the names of ABI L1b band 2, from the satellite nearer to the grid, and are marked as
    simulated. A scan depends on its time, the grid and `seed`, not on the period asked for. The period is ISO 8601
    text, or seconds since 1970.
    """
    start, end = (parse_time(time, "period") if isinstance(time, str) else time for time in (start, end))
    Path(folder).mkdir(parents=True, exist_ok=True)
    times = np.arange(start + -start % every, end, every)
    scenes: dict[tuple[str, float], _Scene] = {}
    paths = []
    for time in times[sunlit(grid, times)].tolist():
        satellite = _satellite(grid, time)
        view = satellite, satellite_longitude(satellite, time)
        if view not in scenes:
            scenes[view] = _Scene(grid, *view, seed)
        name = abi_writer.scan_name("ABI-L1b-RadM1", satellite, time, time + _DURATION, time + 2 * _DURATION)
        paths.append(Path(folder, name))
        with replacing(paths[-1]) as draft:
            draft.write_bytes(scenes[view].file(name, time))
    return paths


def _satellite(grid: Grid, time: int) -> str:
    middle = (grid.west + grid.east) / 2
    with suppress(InputError):
        return slot_satellite("goes-east" if _WEST_OF < middle < 90 else "goes-west", time)
    return "goes16"


class _Scene:
    """The ground and the cloud patterns under one satellite, worked out for blocks of 2 x 2 pixels."""

    def __init__(self, grid: Grid, satellite: str, longitude: float, seed: int) -> None:
        check_in_sight(grid, longitude)
        projection = Projection(longitude)
        extent = projection.extent(grid)
        assert extent
        x, self._columns = _crop(Axis(-_FIRST_ANGLE, _PIXEL, _DISK_PIXELS), *extent[:2])
        y, self._rows = _crop(Axis(_FIRST_ANGLE, -_PIXEL, _DISK_PIXELS), *extent[2:])
        self._satellite, self._blank = satellite, abi_writer.blank(satellite, projection, x, y)

        across, down = (axis.angles(slice(0, axis.size)).reshape(-1, 2).mean(axis=1) for axis in (x, y))
        self._lat, self._lon = (part.astype(np.float32) for part in projection.places(across, down[:, None]))
        self._bearing = View(True, longitude).direction(self._lat, self._lon)[:2]

        random = np.random.default_rng(seed)
        self._layers = [_pattern(random, slope) for slope in (1.7, 1.5)]
        self._phases = random.uniform(0, 2 * np.pi, 3)
        fields, lakes, relief = (self._under(_pattern(random, slope)) for slope in (1.2, 1.9, 2.6))
        self._ground = np.where(lakes > 1.7, np.float32(0.55), np.exp(0.14 * fields))
        self._cloudiness = 0.35 * relief

    def file(self, name: str, time: int) -> bytes:
        """The scan that starts at `time`."""
        # Like the real ones, scans before the gain change of 2019 come out too bright.
        gain = np.nan_to_num(abi_gain(self._satellite, np.array(time)), nan=1.0)
        radiance = self._reflectance(time) / float(100 * abi_writer.kappa(time) * gain)
        counts = np.nan_to_num(np.rint((radiance - abi_writer.OFFSET) / abi_writer.SCALE), nan=abi_writer.FILL)
        stream = io.BytesIO(self._blank)
        with h5py.File(stream, "r+") as file:
            abi_writer.stamp(file, name, time, time + _DURATION, time + 2 * _DURATION)
            abi_writer.write_radiances(file, counts.astype(np.int16).repeat(2, axis=1).repeat(2, axis=0))
        return stream.getvalue()

    def _reflectance(self, time: int) -> FloatArray:
        """Reflectance factor [%]: the background model's usual shape, blended with cloud."""
        terms = geometry_terms(Sun.at(np.array([time])).direction(self._lat, self._lon), *self._bearing)
        clear = self._ground * (PRIOR[0] + sum(weight * term for weight, term in zip(PRIOR[1:], terms, strict=True)))
        overcast = _CLOUD_ALBEDO * terms[0]
        layers = (
            self._under(layer, *(int(speed * time / HOUR) for speed in wind))
            for layer, wind in zip(self._layers, _WINDS, strict=True)
        )
        weather = float(np.sin(2 * np.pi * time / DAY / np.array([2.3, 4.7, 8.9]) + self._phases).sum())
        cover = np.clip(0.45 * (0.7 * sum(layers) + self._cloudiness + 0.9 * weather - 0.5), 0, 1)
        return np.maximum(clear + cover * (overcast - clear), 0) * (terms[0] > 0)

    def _under(self, pattern: FloatArray, south: int = 0, east: int = 0) -> FloatArray:
        """The part of a repeating pattern that covers the scene, once it has drifted."""
        return pattern[(self._rows - south) % _TEXTURE].take((self._columns - east) % _TEXTURE, axis=1)


def _crop(disk: Axis, low: float, high: float) -> tuple[Axis, np.ndarray]:
    """The part of an axis between two angles, in whole blocks, and the numbers of those blocks."""
    pixels = disk.between(low, high)
    blocks = np.arange(pixels.start // 2, (pixels.stop + 1) // 2)
    return Axis(disk.first + 2 * int(blocks[0]) * disk.step, disk.step, 2 * len(blocks)), blocks


def _pattern(random: np.random.Generator, slope: float) -> FloatArray:
    """Repeating noise of unit variance, smoother as `slope` grows."""
    frequency = np.hypot(np.fft.fftfreq(_TEXTURE)[:, None], np.fft.rfftfreq(_TEXTURE))
    spectrum = np.fft.rfft2(random.standard_normal((_TEXTURE, _TEXTURE))) / np.hypot(frequency, 2 / _TEXTURE) ** slope
    noise = np.fft.irfft2(spectrum)
    return ((noise - noise.mean()) / noise.std()).astype(np.float32)
