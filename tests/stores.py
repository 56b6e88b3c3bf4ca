"""Small stores for tests, made by the real stages."""

import tempfile
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from satmap.goes import Listing, Scan, ScanFile, Source
from satmap.goes.listing import sunlit
from satmap.goes.simulation import write_simulated
from satmap.grid import Grid
from satmap.models.curves import TARPLEY, geometry_terms
from satmap.models.scene import Places, View
from satmap.pipelines import backfill
from satmap.pipelines.build import ingest, opened_to_write
from satmap.pipelines.request import Imagery, Work
from satmap.pipelines.runner import Runner
from satmap.settings import Settings
from satmap.store.root import Root
from satmap.store.storage import Storage
from satmap.sun import Sun
from satmap.times import DAY, HOUR, parse_time

BOX = (-58.0, -31.4, -57.8, -31.2)


def make_store(path, bbox=BOX, resolution=0.04, start="2024-01", end="2024-02", every=HOUR, seed=0, **settings):
    """A simulated store with a scan every `every` seconds of daylight. No files are written, so years take seconds."""
    grid, storage = Grid(*bbox, resolution), Storage.at(path)
    source = PaintedSource(str(path), grid=grid, every=every, seed=seed)
    work = Work.of(source.list(parse_time(start, "start"), parse_time(end, "end"), grid))
    old = Root.read(storage)
    root = old or Root(grid, Settings().changed(**settings), Imagery(Source(str(path))).to_dict(), simulated=True)
    with Runner(workers=0) as runner, opened_to_write(storage, old, root, runner) as products:
        ingest(products, source, work)
        products.update()
    return path


def store_from_files(path, bbox=BOX, start="2024-01-10", end="2024-01-14", **options):
    """A simulated store made from files in ABI's layout, as a user would make it."""
    with tempfile.TemporaryDirectory() as folder:
        write_simulated(folder, Grid(*bbox), parse_time(start, "start"), parse_time(end, "end"))
        backfill(path, folder, bbox=bbox, workers=0, **options)
    return path


@dataclass(frozen=True)
class PaintedSource(Source):
    """Scans painted straight onto the grid: each day and each scan draws its own cloud."""

    grid: Grid = None
    every: int = HOUR
    seed: int = 0

    def list(self, start, end, grid):
        times = np.arange(start, end, self.every) + 20
        files = [ScanFile("", f"painted-{t}", 1, t, "goes16", "F", 0, t) for t in times[sunlit(grid, times)].tolist()]
        return Listing(files)

    def read(self, file, grid):
        lat, lon, east, north = self._geometry
        cz, along, along_squared = geometry_terms(Sun.at(np.array([file.start])).direction(lat, lon, 400), east, north)
        a, b, c, d = TARPLEY.prior
        ground = (a + b * cz + c * along + d * along_squared) * (1 + 0.1 * np.sin(40 * lon))
        overcast = np.random.default_rng([self.seed, file.start // DAY]).uniform(-1, 0.9)
        random = np.random.default_rng([self.seed, file.start])
        cloud = np.clip(overcast + random.normal(0, 0.15) + random.normal(0, 0.05, len(lat)), 0, 1)
        seen = np.maximum(ground + cloud * (78 * cz - ground), 0) + random.normal(0, 0.1, len(lat))
        offset = np.full(grid.shape, 400, np.int16)
        return Scan(file.start, "goes16", -75.0, seen.reshape(grid.shape).astype(np.float32), offset, 1.0, True, 0, 0)

    @cached_property
    def _geometry(self):
        places = Places.of_grid(self.grid)
        return places.lat, places.lon, *View(True, -75.0).direction(places.lat, places.lon)[:2]
