"""Drifting clouds over varied ground, written as ABI files."""

import io
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np

from ...arrays import FloatArray, IntArray
from ...errors import InputError
from ...files import replacing
from ...grid import Grid
from ...models.curves import TARPLEY, geometry_terms
from ...models.scene import View
from ...sun import Sun
from ...times import DAY, HOUR, parse_time
from ..calibration import abi_gain
from ..fixed_grid import Axis, Projection
from ..listing import sunlit
from ..satellites import check_in_sight, satellite_longitude, slot_satellite
from ..scan import INFRARED, SNOW_BAND, THERMAL, VISIBLE
from . import abi_writer

SNOW_DAYS = 8
LAPSE_RATE = 0.0065
"""By which a cloud's top is colder than the ground [K/m]."""

_PIXEL = 14e-6
_DISK_PIXELS = 21696
_FIRST_ANGLE = 0.151865
_DURATION = 6
_TEXTURE = 512
"""Side of the repeating patterns, in kilometres below the satellite."""
_WINDS = ((6.0, 31.0), (-11.0, 17.0))
"""Southward and eastward drift of the two cloud layers [km/h]."""
_WEST_OF = -106.0
_METRES_PER_DEGREE = 111_195

_CLOUD_ALBEDO, _SNOW_ALBEDO = 78.0, 68.0
_WATER_CLOUD_1_6, _ICE_CLOUD_1_6, _SNOW_1_6 = 55.0, 30.0, 9.0
_GROUND_1_6 = 1.7
"""Bare ground at 1.6 µm, as a multiple of what it reflects in the red."""
_ICE_ABOVE = 6500.0
_USUAL_HEIGHT = 3000.0
_OPAQUE = 0.2
"""The cover from which a cloud is a black body at 10 µm."""
_SHADE = 0.7
"""The share of the ground's light that a full cloud's shadow takes."""
_LOWEST_SUN = 0.087
"""The cosine of 85°. Shadows grow no longer below it."""


def write_simulated(
    folder: str | Path,
    grid: Grid,
    start: str | int,
    end: str | int,
    every: int = 1800,
    seed: int = 0,
    *,
    infrared: bool = False,
    snowfall: str | int | None = None,
    cloud_height: float | None = None,
) -> list[Path]:
    """Write a scan at each multiple of `every` seconds, from `start` up to `end`, at which the sun is up on the grid.

    The files have the layout and the names of ABI L1b band 2, from the satellite nearer to the grid, and are marked as
    simulated. A scan depends on its time, the grid and `seed`, not on the period asked for. Times are ISO 8601 text, or
    seconds since 1970.

    Parameters
    ----------
    infrared : write bands 5 and 13 too
    snowfall : from this time, snow covers all the ground for eight days
    cloud_height : of every cloud's top [m]. Clouds are then seen displaced by parallax, and cast shadows. Without it
        they are painted on the ground, with the temperature of 3,000 m.
    """
    start, end = _seconds(start, "period"), _seconds(end, "period")
    snow_from = None if snowfall is None else _seconds(snowfall, "snowfall")
    if cloud_height is not None and not 0 <= cloud_height <= 18_000:
        raise InputError(f"cloud_height: {cloud_height:g} is not from 0 to 18,000 m")
    Path(folder).mkdir(parents=True, exist_ok=True)
    times = np.arange(start + -start % every, end, every)
    scenes: dict[tuple[str, float], _Scene] = {}
    paths = []
    for time in times[sunlit(grid, times)].tolist():
        view = _view(grid, time)
        if view not in scenes:
            scenes[view] = _Scene(grid, *view, seed, cloud_height)
        snow = snow_from is not None and 0 <= time - snow_from < SNOW_DAYS * DAY
        for band, radiance in scenes[view].radiances(time, snow, infrared).items():
            name, content = scenes[view].file(band, time, radiance)
            paths.append(Path(folder, name))
            with replacing(paths[-1]) as draft:
                draft.write_bytes(content)
    return paths


def true_shade(grid: Grid, time: int, seed: int = 0, cloud_height: float = 0.0) -> FloatArray:
    """The simulated cloud between each cell's centre and the sun, from 0 to 1. At height 0, that overhead."""
    lat, lon = np.meshgrid(grid.lat, grid.lon, indexing="ij")
    return _Clouds(Projection(_view(grid, time)[1]), np.random.default_rng(seed)).shade(time, lat, lon, cloud_height)


def _seconds(time: str | int, name: str) -> int:
    return parse_time(time, name) if isinstance(time, str) else time


def _view(grid: Grid, time: int) -> tuple[str, float]:
    middle, satellite = (grid.west + grid.east) / 2, "goes16"
    with suppress(InputError):
        satellite = slot_satellite("goes-east" if _WEST_OF < middle < 90 else "goes-west", time)
    return satellite, satellite_longitude(satellite, time)


class _Clouds:
    """Cloud cover above the ground of each block of 2 x 2 pixels of the disk. `ground` holds two patterns to spare."""

    def __init__(self, projection: Projection, random: np.random.Generator) -> None:
        self._projection = projection
        self._layers = [_pattern(random, slope) for slope in (1.7, 1.5)]
        self._phases = random.uniform(0, 2 * np.pi, 3)
        *self.ground, self._relief = (_pattern(random, slope) for slope in (1.2, 1.9, 2.6))

    def cover(self, time: int, rows: IntArray, columns: IntArray) -> FloatArray:
        layers = (
            _under(layer, rows - int(south * time / HOUR), columns - int(east * time / HOUR))
            for layer, (south, east) in zip(self._layers, _WINDS, strict=True)
        )
        weather = float(np.sin(2 * np.pi * time / DAY / np.array([2.3, 4.7, 8.9]) + self._phases).sum())
        cloudiness = 0.35 * _under(self._relief, rows, columns)
        return np.clip(0.45 * (0.7 * sum(layers) + cloudiness + 0.9 * weather - 0.5), 0, 1)

    def shade(self, time: int, lat: FloatArray, lon: FloatArray, height: float) -> FloatArray:
        """The cover where the line from each place to the sun reaches a height."""
        east, north, up = Sun.at(np.array([time])).direction(lat, lon)
        reach = height / np.maximum(up, _LOWEST_SUN) / _METRES_PER_DEGREE
        return self.cover(time, *self.blocks(lat + reach * north, lon + reach * east / np.cos(np.radians(lat))))

    def blocks(self, lat: FloatArray, lon: FloatArray) -> tuple[IntArray, IntArray]:
        """Row and column of the blocks that hold these places."""
        x, y = map(np.nan_to_num, self._projection.angles(lat.astype(float), lon.astype(float)))
        edge = _FIRST_ANGLE + _PIXEL / 2
        return ((edge - y) / (2 * _PIXEL)).astype(int), ((edge + x) / (2 * _PIXEL)).astype(int)


class _Scene:
    """What one satellite sees of a grid, worked out for blocks of 2 x 2 pixels."""

    def __init__(self, grid: Grid, satellite: str, longitude: float, seed: int, height: float | None) -> None:
        check_in_sight(grid, longitude)
        self._satellite, self._height = satellite, height
        self._projection = projection = Projection(longitude)
        extent = projection.extent(grid)
        assert extent
        self._x, columns = _crop(Axis(-_FIRST_ANGLE, _PIXEL, _DISK_PIXELS), *extent[:2])
        self._y, rows = _crop(Axis(_FIRST_ANGLE, -_PIXEL, _DISK_PIXELS), *extent[2:])
        self._blanks: dict[int, bytes] = {}

        across, down = (axis.angles(slice(0, axis.size)).reshape(-1, 2).mean(axis=1) for axis in (self._x, self._y))
        self._lat, self._lon = (part.astype(np.float32) for part in projection.places(across, down[:, None]))
        self._bearing = View(True, longitude).direction(self._lat, self._lon)[:2]

        self._clouds, self._seen = _Clouds(projection, np.random.default_rng(seed)), (rows, columns)
        fields, lakes = (_under(pattern, rows, columns) for pattern in self._clouds.ground)
        self._ground = np.where(lakes > 1.7, np.float32(0.55), np.exp(0.14 * fields))
        if height:
            # A line of sight meets the clouds' tops where it would meet a larger Earth.
            radii = projection.equatorial_radius + height, projection.polar_radius + height
            tops = Projection(longitude, projection.height - height, *radii)
            self._seen = self._clouds.blocks(*tops.places(across, down[:, None]))

    def radiances(self, time: int, snow: bool, infrared: bool) -> dict[int, FloatArray]:
        """Of each band. The red ground has the background model's usual shape, and is blended with cloud."""
        terms = geometry_terms(Sun.at(np.array([time])).direction(self._lat, self._lon), *self._bearing)
        sun, cover = terms[0], self._clouds.cover(time, *self._seen)
        constant, *weights = TARPLEY.prior
        bare = self._ground * (constant + sum(weight * term for weight, term in zip(weights, terms, strict=True)))
        lit = 1 - _SHADE * self._clouds.shade(time, self._lat, self._lon, self._height) if self._height else 1

        def reflected(band: int, ground: FloatArray, cloud: float, gain: float = 1.0) -> FloatArray:
            clear = ground * lit
            reflectance = np.maximum(clear + cover * (cloud * sun - clear), 0) * (sun > 0)
            return reflectance / float(100 * abi_writer.kappa(time, band) * gain)

        # Like the real ones, scans before the gain change of 2019 come out too bright.
        gain = float(np.nan_to_num(abi_gain(self._satellite, np.array(time)), nan=1.0))
        red = _SNOW_ALBEDO * sun * self._ground**0.3 if snow else bare
        bands = {VISIBLE: reflected(VISIBLE, red, _CLOUD_ALBEDO, gain)}
        if infrared:
            height = _USUAL_HEIGHT if self._height is None else self._height
            cloud = _ICE_CLOUD_1_6 if height > _ICE_ABOVE else _WATER_CLOUD_1_6
            bands[SNOW_BAND] = reflected(SNOW_BAND, _SNOW_1_6 * sun if snow else _GROUND_1_6 * bare, cloud)
            surface = 266 + 5 * sun if snow else 283 + 14 * sun
            warm, cold = (abi_writer.thermal_radiance(surface - LAPSE_RATE * level) for level in (0, height))
            bands[THERMAL] = warm + np.minimum(cover / _OPAQUE, 1) * (cold - warm)
        return bands

    def file(self, band: int, time: int, radiance: FloatArray) -> tuple[str, bytes]:
        """Name and content of one band of the scan that starts at `time`."""
        kind = abi_writer.BANDS[band]
        if band not in self._blanks:
            x, y = (
                Axis(axis.first + (kind.pixels - 1) / 2 * axis.step, axis.step * kind.pixels, axis.size // kind.pixels)
                for axis in (self._x, self._y)
            )
            self._blanks[band] = abi_writer.blank(self._satellite, self._projection, x, y, band)
        if band == THERMAL:
            radiance = radiance.reshape(len(radiance) // 2, 2, -1, 2).mean(axis=(1, 3))
        counts = kind.counts(radiance)
        times = time, time + _DURATION, time + 2 * _DURATION
        name = abi_writer.scan_name("ABI-L1b-RadM1", self._satellite, *times, band=band)
        stream = io.BytesIO(self._blanks[band])
        with h5py.File(stream, "r+") as file:
            abi_writer.stamp(file, name, *times, band)
            abi_writer.write_radiances(file, counts if band in INFRARED else counts.repeat(2, axis=1).repeat(2, axis=0))
        return name, stream.getvalue()


def _under(pattern: FloatArray, rows: IntArray, columns: IntArray) -> FloatArray:
    """A repeating pattern at some blocks, given by two axes or one by one."""
    rows, columns = rows % _TEXTURE, columns % _TEXTURE
    return pattern[rows].take(columns, axis=1) if rows.ndim == 1 else pattern[rows, columns]


def _crop(disk: Axis, low: float, high: float) -> tuple[Axis, IntArray]:
    """The part of an axis between two angles, in whole pixels of band 13, and the numbers of its blocks."""
    pixels = disk.between(low, high)
    blocks = np.arange(pixels.start // 4 * 2, (pixels.stop + 3) // 4 * 2)
    return Axis(disk.first + 2 * int(blocks[0]) * disk.step, disk.step, 2 * len(blocks)), blocks


def _pattern(random: np.random.Generator, slope: float) -> FloatArray:
    """Repeating noise of unit variance, smoother as `slope` grows."""
    frequency = np.hypot(np.fft.fftfreq(_TEXTURE)[:, None], np.fft.rfftfreq(_TEXTURE))
    spectrum = np.fft.rfft2(random.standard_normal((_TEXTURE, _TEXTURE))) / np.hypot(frequency, 2 / _TEXTURE) ** slope
    noise = np.fft.irfft2(spectrum)
    return ((noise - noise.mean()) / noise.std()).astype(np.float32)
