"""Years of made-up cloud, given straight as cell means: as files they would take a quarter of an hour."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from satmap.arrays import FloatArray, IntArray
from satmap.goes import Listing, Scan, ScanFile, Source
from satmap.grid import Grid
from satmap.models.background import PRIOR, geometry_terms
from satmap.models.scene import View
from satmap.sun import Sun
from satmap.times import DAY, HOUR, MINUTE, iso

_EVERY = 30 * MINUTE
_SATELLITE, _LONGITUDE = "goes16", -75.0
_CLOUD_ALBEDO = 78.0
_WAVES = 48


def cloudiness(seconds: IntArray, lat: FloatArray | float, lon: FloatArray | float) -> FloatArray:
    """From 0 (clear) to 1 (overcast): waves of two hours to two years that travel east, and a duller June."""
    random = np.random.default_rng(11)
    periods = np.geomspace(2 * HOUR, 700 * DAY, _WAVES)
    heights = np.exp(-0.5 * (np.log(periods / (2 * DAY)) / 1.8) ** 2) + 0.12
    phases, slants = random.uniform(0, 2 * np.pi, _WAVES), random.normal(0, 1, _WAVES)
    total = 0.3 * np.cos(2 * np.pi * (seconds / DAY - 172) / 365.25)
    for period, height, phase, slant in zip(periods, heights / np.hypot.reduce(heights), phases, slants, strict=True):
        late = 3 * HOUR * np.asarray(lon + slant * lat)
        now, there = 2 * np.pi * seconds / period + phase, 2 * np.pi * late / period
        total = total + 1.4 * height * (np.sin(now) * np.cos(there) - np.cos(now) * np.sin(there))
    return np.clip(0.5 * total + 0.12, 0, 0.95)


@dataclass(frozen=True)
class MadeUpSky(Source):
    """A source with a scan every half hour of daylight, and no files behind it."""

    def list(self, start: int | None, end: int | None, grid: Grid) -> Listing:
        assert start is not None and end is not None
        times = np.arange(start, end, _EVERY)
        lit = times[Sun.at(times).cos_zenith(grid.lat.mean(), grid.lon.mean()) > 0].tolist()
        return Listing([ScanFile("", f"simulated {iso(time)}", 1, time, _SATELLITE, "F", 0, time) for time in lit])

    def read(self, file: ScanFile, grid: Grid) -> Scan:
        image = _day(grid, file.start // DAY * DAY)[file.start % DAY // _EVERY]
        return Scan(file.start, _SATELLITE, _LONGITUDE, image, np.zeros(grid.shape, np.int16), 1.0, True, 0, 0)


@lru_cache(maxsize=2)
def _day(grid: Grid, day: int) -> FloatArray:
    """Reflectance factor [%] in each half hour: the background model's usual shape, blended with cloud."""
    times, lat, lon = np.arange(day, day + DAY, _EVERY)[:, None, None], grid.lat[:, None], grid.lon
    terms = geometry_terms(Sun.at(times).direction(lat, lon), *View(True, _LONGITUDE).direction(lat, lon)[:2])
    fields = 1 + 0.1 * np.sin(37 * lat) * np.cos(29 * lon)
    noise = np.random.default_rng(day).normal(1, 0.015, terms[0].shape)
    clear = fields * noise * (PRIOR[0] + sum(weight * term for weight, term in zip(PRIOR[1:], terms, strict=True)))
    blended = clear + cloudiness(times, lat, lon) * (_CLOUD_ALBEDO * terms[0] - clear)
    return np.maximum(blended, 0).astype(np.float32)
