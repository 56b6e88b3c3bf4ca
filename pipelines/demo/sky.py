"""Years of made-up cloud, written straight into a store: as files they would take a quarter of an hour."""

import numpy as np

from satmap.arrays import FloatArray, IntArray
from satmap.grid import Grid
from satmap.models.curves import TARPLEY, geometry_terms
from satmap.models.scene import View
from satmap.store import ledger
from satmap.store.cubes import Cubes
from satmap.store.layout import SLOT
from satmap.store.ledger import Day, Entry, Status
from satmap.sun import Sun
from satmap.times import DAY, HOUR, MINUTE, month_start

_EVERY = 30 * MINUTE
_SATELLITE, _LONGITUDE = 16, -75.0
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


def fill_month(cubes: Cubes, month: int) -> dict[int, Day]:
    """In place of ingest, write a scan for every half hour of daylight, and then each day's ledger."""
    grid, start, end = cubes.grid, month_start(month), month_start(month + 1)
    slots = np.arange(start, end, SLOT)
    scanned = (slots % _EVERY == 0) & (Sun.at(slots).cos_zenith(grid.lat.mean(), grid.lon.mean()) > 0)
    images = np.full((len(slots), *grid.shape), np.nan, np.float32)
    images[scanned] = _reflectance(grid, slots[scanned])
    variables = {
        "reflectance_factor": images,
        "scan_offset": np.zeros(images.shape, np.int16),
        "satellite_longitude": np.where(scanned, _LONGITUDE, np.nan),
        "satellite": scanned * _SATELLITE,
    }
    cubes.write("reflectance", start, grid.window(), variables)
    days = {}
    for day in range(start, end, DAY):
        entries = [_entry(time) for time in slots[scanned & (slots // DAY == day // DAY)].tolist()]
        ledger.write_day(cubes.storage, day, entries)
        days[day] = Day.of(entries)
    return days


def _entry(time: int) -> Entry:
    name, satellite = f"simulated-{time}", f"goes{_SATELLITE}"
    return Entry(name, 1, time, Status.USED, satellite=satellite, footprint=1.0, longitude=_LONGITUDE, simulated=True)


def _reflectance(grid: Grid, seconds: IntArray) -> FloatArray:
    """Reflectance factor [%]: the background model's usual shape, blended with cloud."""
    times, lat, lon = seconds[:, None, None], grid.lat[:, None], grid.lon
    terms = geometry_terms(Sun.at(times).direction(lat, lon), *View(True, _LONGITUDE).direction(lat, lon)[:2])
    fields = 1 + 0.1 * np.sin(37 * lat) * np.cos(29 * lon)
    noise = np.random.default_rng(seconds[0]).normal(1, 0.015, terms[0].shape)
    constant, *weights = TARPLEY.prior
    clear = fields * noise * (constant + sum(weight * term for weight, term in zip(weights, terms, strict=True)))
    blended = clear + cloudiness(times, lat, lon) * (_CLOUD_ALBEDO * terms[0] - clear)
    return np.maximum(blended, 0).astype(np.float32)
