"""What a backfill from a distant bucket costs, beside inflating the same chunks and fetching the same bytes.

    python -m benchmarks.remote site|uruguay|bands|continent|south-america [--days N] [--against OTHER_SATMAP]

The scans are those of `tests.archive`, served on loopback with 50 ms added to each request. The
server shares the cores. `--against` runs another release's ``satmap`` on them too, and compares the reflectance.
"""

import argparse
import asyncio
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import deflate
import h5py
import numpy as np
import obstore
import psutil
import xarray as xr
from obstore.store import S3Store

from benchmarks import tile
from satmap.goes import Source
from satmap.goes.abi import AbiImage
from satmap.goes.listing import sunlit
from satmap.goes.netcdf import with_file
from satmap.goes.netcdf.ranges import LocalFile
from satmap.grid import Grid, box_text
from satmap.pipelines.ingest import ingest_day
from satmap.pipelines.runner import Runner
from satmap.regions import REGIONS
from satmap.store.cubes import Cubes
from satmap.store.layout import SLOT
from satmap.store.lock import writing
from satmap.store.root import Root
from satmap.store.storage import Storage
from satmap.times import DAY, HOUR, iso, parse_time
from tests.archive import TILE, Archive
from tests.archive_server import serving_folder
from tests.conftest import DATA
from tests.pipelines.conftest import COMMAND

LATENCY = 0.05
START = parse_time("2024-03", "")
SITE = Grid(-57.96, -31.32, -57.84, -31.2)
"""Salto's cell and its neighbours."""
SCANS_A_YEAR = 365 * 73
WORKERS, IN_FLIGHT = 2, 192


@dataclass
class Run:
    store: Path
    scans: int
    wall: float
    cpu: float
    memory: float
    """Of the largest process, sampled ten times a second [MB]."""
    traffic: dict

    def __str__(self):
        requests, size = (self.traffic[name] / self.scans for name in ("requests", "bytes"))
        return (
            f"{self.scans:,} scans in {self.wall:.0f} s; for each, {requests:.1f} requests, {size / 1e3:,.0f} kB and "
            f"{self.cpu / self.scans * 1e3:.1f} ms of CPU (the server {self.traffic['cpu'] / self.scans * 1e3:.1f}); "
            f"{self.memory:.0f} MB in a process"
        )


class Bench:
    def __init__(self, folder, server, grid, times, bands=(2,)):
        self.folder, self.server, self.grid = folder, server, grid
        self.archive, self.times = Archive(DATA, folder, grid, bands), times[sunlit(grid, times)]
        self.paths = [self.archive.add(start)[2] for start in self.times.tolist()]

    def backfill(self, end, *options, command=COMMAND):
        """The whole command, from its start to the monthly means."""
        store = Path(tempfile.mkdtemp(dir=self.folder), "store.zarr")
        source = "--source", "goes-east", "--endpoint", self.server.endpoint, f"--bbox={box_text(self.grid.bbox)}"
        period = "--start", iso(START), "--end", iso(end), "--workers", str(WORKERS)
        self.server.traffic()
        began, before = time.monotonic(), sum(os.times()[2:4])
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": self.folder}
        memory = 0
        with psutil.Popen([*command, "backfill", store, *source, *period, *options], **quiet) as process:
            while process.poll() is None:
                with suppress(psutil.Error):
                    memory = max(memory, *(each.memory_info().rss for each in [process, *process.children()]))
                time.sleep(0.1)
        assert not process.returncode, "the backfill failed"
        cost = time.monotonic() - began, sum(os.times()[2:4]) - before, memory / 1e6
        return Run(store, int((self.times < end).sum()), *cost, self.server.traffic())

    def inflating(self):
        """CPU seconds for the pixels and flags under the grid in one scan, over a sample of the scans."""
        chunks, sample = [], self.paths[:: max(len(self.paths) // 73, 1)]
        origins = tiles_in_use(self.paths[0], self.grid)
        for path in sample:
            with h5py.File(path) as file:
                for name, depth in (("Rad", 2), ("DQF", 1)):
                    stored = (file[name].id.read_direct_chunk(origin)[1] for origin in origins)
                    chunks += [(chunk, depth * TILE * TILE) for chunk in stored]
        began = time.process_time()
        for chunk in chunks:
            deflate.zlib_decompress(*chunk)
        return (time.process_time() - began) / len(sample)

    def fetching(self, run):
        """Seconds and CPU seconds for one scan, to make a run's requests with nothing else to do or to wait for."""
        store = S3Store(
            "noaa-goes16", endpoint=self.server.endpoint, skip_signature=True, client_options={"allow_http": True}
        )
        ranges = iter(run.traffic["ranges"])

        async def fetch():
            for path, start, end in ranges:
                await obstore.get_range_async(store, path.removeprefix("/noaa-goes16/"), start=start, end=end)

        async def together():
            await asyncio.gather(*(fetch() for _ in range(IN_FLIGHT)))

        wall, cpu = time.monotonic(), time.process_time()
        asyncio.run(together())
        return (time.monotonic() - wall) / run.scans, (time.process_time() - cpu) / run.scans

    def against(self, other, end, ours):
        """Another release's run, which must give the same reflectance."""
        theirs = self.backfill(end, command=[other])
        print(f"The other release: {theirs}")
        period = slice(*(np.datetime64(time, "s") for time in (START, end)))
        stores = (xr.open_zarr(run.store, group="reflectance", chunks=None).sel(time=period) for run in (ours, theirs))
        xr.testing.assert_equal(*(store[["reflectance_factor", "scan_offset"]] for store in stores))
        print(f"The same reflectance to the bit, for {ours.cpu / theirs.cpu:.2f} of its CPU")
        return theirs


def tiles_in_use(path, grid):
    """First row and column of each chunk that holds a pixel of the grid."""
    blob = LocalFile(str(path), path.stat().st_size)
    index = with_file(blob, None, lambda file: AbiImage(file, "").index(grid))
    rows = np.flatnonzero(index.last_column > index.first_column)
    spans = zip(rows // TILE, index.first_column[rows] // TILE, (index.last_column[rows] - 1) // TILE, strict=True)
    return {(int(row) * TILE, column * TILE) for row, first, last in set(spans) for column in range(first, last + 1)}


def site(bench, end, other):
    short, run = bench.backfill(START + 2 * DAY), bench.backfill(end)
    wall, cpu = ((getattr(run, name) - getattr(short, name)) / (run.scans - short.scans) for name in ("wall", "cpu"))
    year, (fetch_wall, fetch_cpu) = run.wall + wall * (SCANS_A_YEAR - run.scans), bench.fetching(run)
    print(f"One site: {run}\nEach further scan: {wall * 1e3:.1f} ms, {cpu * 1e3:.1f} ms of CPU")
    print(f"Fetching alone: {fetch_wall * 1e3:.1f} ms, {fetch_cpu * 1e3:.1f} ms of CPU")
    print(f"Inflating alone: {bench.inflating() * 1e3:.2f} ms of CPU")
    print(f"A year, scaled from that: {year:.0f} s (target 180), {wall / fetch_wall:.1f} times as long as fetching")
    if other:
        bench.against(other, end, run)
    return year <= 180 and run.traffic["bytes"] <= 300e3 * run.scans and run.traffic["requests"] <= 6 * run.scans


def uruguay(bench, end, other):
    run = bench.backfill(end)
    inflating, (_, fetching) = bench.inflating(), bench.fetching(run)
    ratio = run.cpu / run.scans / inflating
    print(f"Uruguay: {run}\nInflating alone: {inflating * 1e3:.1f} ms of CPU; fetching alone: {fetching * 1e3:.1f} ms")
    print(f"The whole chain takes {ratio:.1f} times the CPU of inflating (target 3)")
    return (not other or run.cpu <= bench.against(other, end, run).cpu / 2) and ratio <= 3


def bands(bench, end, other):
    visible, every = (bench.backfill(end, "--bands", choice) for choice in ("visible", "all"))
    added = every.traffic["bytes"] / visible.traffic["bytes"] - 1
    print(f"Visible: {visible}\nAll bands: {every}\nThe bands add {added:.0%} to the bytes (target 60 %)")
    print(f"All bands and shadows: {bench.backfill(end, '--shadows')}")
    return added <= 0.6


def continent(bench, end, other):
    """One worker's whole life: ingest, whose first scan builds the indexes, and then a tile's models."""
    root, first = Root(bench.grid), int(bench.times[1])
    with Runner(workers=1) as runner:
        with writing(Storage.at(bench.folder / "store.zarr")) as storage:
            root.create(storage)
            for bands, start, stop in (("all", START, first), ("visible", first, end), ("all", first, end)):
                source = Source("goes-east", bench.server.endpoint, bands=bands)
                task = partial(ingest_day, Cubes.of(storage, root), source, start, stop, None)
                (_, tally), cpu, memory = _in_worker(runner, task)
                scans = max(tally.used, tally.infrared)
                print(
                    f"{tally.used} scans, {tally.infrared} pairs of bands: {tally.requests / scans:.0f} requests, "
                    f"{tally.bytes_fetched / scans / 1e6:.0f} MB and {cpu / scans:.1f} s of CPU each; "
                    f"peak {memory:.0f} MB"
                )
        summer = tile.summer_store(bench.folder / "summer.zarr")
        for title, change in ("the visible band", str), ("snow everywhere", tile.add_snow):
            change(summer)
            with writing(Storage.at(summer)) as storage:
                memory = max(_in_worker(runner, task)[2] for task in tile.tasks(summer, storage))
            print(f"Then a tile's models, with {title}: peak {memory:.0f} MB so far")
    print(f"Inflating band 2 alone: {bench.inflating():.2f} s of CPU; the target for memory is 700 MB")
    return memory < 700


def south_america(bench, end, other):
    """The whole command. Its scans are few, so the models' tasks are lighter than those of `continent`."""
    run = bench.backfill(end)
    print(f"South America: {run}")
    return run.memory < 700


def _in_worker(runner, task):
    """A task's result and CPU seconds, and the most memory that its worker has ever had [MB]."""

    def measured():
        began, result = time.process_time(), task()
        peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
        return result, time.process_time() - began, int(peak) * 1024 / 1e6

    ((_, outcome),) = runner.run("", [(None, measured)], 1)
    return outcome


URUGUAY, CONTINENT = (Grid(*REGIONS[name]) for name in ("uruguay", "south-america"))
CASES = {
    "site": (site, SITE, 31, (2,), SLOT),
    "uruguay": (uruguay, URUGUAY, 31, (2,), SLOT),
    "bands": (bands, URUGUAY, 6, (2, 5, 13), SLOT),
    "continent": (continent, CONTINENT, 1, (2, 5, 13), SLOT),
    "south-america": (south_america, CONTINENT, 2, (2, 5, 13), HOUR // 2),
}
"""What to measure, on which grid, for how many days, with which bands, and the seconds between scans."""


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("case", choices=CASES)
    parser.add_argument("--days", type=int)
    parser.add_argument("--against", metavar="OTHER_SATMAP")
    options = parser.parse_args()
    measure, grid, days, held, step = CASES[options.case]
    end = START + (options.days or days) * DAY
    times = np.arange(START, end, step) + 20
    if measure is continent:
        times = times[(times % DAY) // HOUR == 15]
    with tempfile.TemporaryDirectory() as folder, serving_folder(folder, LATENCY) as server:
        bench = Bench(Path(folder), server, grid, times, held)
        if grid is not CONTINENT:
            bench.backfill(START + DAY)  # The first run after an install compiles the kernels.
        return int(not measure(bench, end, options.against))


if __name__ == "__main__":
    sys.exit(main())
