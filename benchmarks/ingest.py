"""CPU time to bring one real ABI scene to 0.02° cell means in a store, against satpy's cell mean and against inflating.

    python -m benchmarks.ingest [--bbox=W,S,E,N]

satmap ingests a day of 72 copies of the scene into a new store, as a backfill's task does: header, chunks, cell means,
compression, writing and the ledger. satpy only computes the means. Both have run once before they are timed.
"""

import argparse
import shutil
import sys
import tempfile
import time
from pathlib import Path

import dask
import deflate
import h5py
import numpy as np
from pyresample import create_area_def
from satpy import Scene

from satmap.goes import Source
from satmap.goes.fixed_grid import Axis, Projection, lattice
from satmap.goes.simulation import abi_writer
from satmap.grid import Grid, parse_bbox
from satmap.pipelines.ingest import ingest_day
from satmap.store.cubes import Cubes
from satmap.store.lock import writing
from satmap.store.root import Root
from satmap.store.storage import Storage
from satmap.times import DAY, HOUR, MINUTE, parse_time
from tests.conftest import DATA
from tests.full_disk import SCENE

TARGET = 20
SCANS = 72
ROUNDS = 5
DATE = parse_time("2019-07-28", "date")


def write_day(folder):
    """The scene under the times of a day. Each copy has its own brightness, or the store would compress too easily."""
    for number in range(SCANS):
        start = DATE + 11 * HOUR + number * 10 * MINUTE
        name = abi_writer.scan_name("ABI-L1b-RadM1", "goes16", start, start + 6, start + 9)
        with h5py.File(shutil.copyfile(DATA / SCENE, folder / name), "r+") as file:
            abi_writer.stamp(file, name, start, start + 6, start + 9)
            for packing in ("scale_factor", "add_offset"):
                file["Rad"].attrs.modify(packing, file["Rad"].attrs[packing] * np.float32(1 + number / SCANS))


def pixels_under(grid):
    """Rows and columns of the scene that hold the grid."""
    x, y = Projection(-75).angles(*lattice(grid, 65))
    return Axis(0.119833, -14e-6, 2000).between(y.min(), y.max()), Axis(-0.013993, 14e-6, 2000).between(
        x.min(), x.max()
    )


def satpy_means(grid, cropped):
    scene = Scene([str(DATA / SCENE)], reader="abi_l1b")
    scene.load(["C02"])
    if cropped:
        scene = scene.slice(pixels_under(grid))
    area = create_area_def("grid", "EPSG:4326", area_extent=grid.bbox, shape=grid.shape)
    with dask.config.set(scheduler="synchronous"):
        return scene.resample(area, resampler="bucket_avg", reduce_data=False)["C02"].values


def stored_chunks(grid):
    rows, columns = (range(part.start // 250 * 250, part.stop, 250) for part in pixels_under(grid))
    with h5py.File(DATA / SCENE) as file:
        return [file["Rad"].id.read_direct_chunk((row, column))[1] for row in rows for column in columns]


def cpu(action, *arguments):
    before = time.process_time()
    action(*arguments)
    return time.process_time() - before


def cpu_to_ingest(source, grid, store):
    with writing(Storage.at(store)) as storage:
        Root(grid).create(storage)
        before = time.process_time()
        _, tally = ingest_day(Cubes(storage, grid), source, DATE, DATE + DAY, None)
        spent = time.process_time() - before
    assert tally.used == SCANS, tally
    return spent / SCANS


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--bbox", default="-78,36,-72.5,41.5")
    grid = Grid(*parse_bbox(parser.parse_args().bbox), 0.02)

    scene = Source(str(DATA / SCENE))
    (file,) = scene.list(None, None, grid).files
    ours = scene.read(file, grid).reflectance
    for cropped in (False, True):
        theirs = satpy_means(grid, cropped)
        agreement = np.isclose(ours, theirs, rtol=0, atol=0.05)[np.isfinite(theirs) | np.isfinite(ours)].mean()
        assert agreement >= 0.99, agreement
    chunks = stored_chunks(grid)

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "scans")
        folder.mkdir()
        write_day(folder)
        source = Source(str(folder))
        rounds = [
            {
                "satpy bucket_avg": cpu(satpy_means, grid, False),
                "satpy bucket_avg, scene cut to the box first": cpu(satpy_means, grid, True),
                "satmap ingest, writing included": cpu_to_ingest(source, grid, Path(scratch, f"{number}.zarr")),
                "satmap reading to cell means": cpu(lambda: [scene.read(file, grid) for _ in range(10)]) / 10,
                "inflating alone": cpu(lambda: [deflate.zlib_decompress(one, 125_000) for one in chunks * 10]) / 10,
            }
            for number in range(ROUNDS)
        ]
    median = {name: float(np.median([costs[name] for costs in rounds])) for name in rounds[0]}
    plain, cut, ingest, *_ = median.values()
    print(f"{grid}; {agreement:.3%} of cells within 0.05 points of satpy")
    print(f"CPU per scan, median of {ROUNDS} rounds:")
    for name, seconds in median.items():
        print(f"  {name:46} {seconds * 1e3:8.1f} ms")
    print(f"Ingest is {plain / ingest:.0f} times cheaper than satpy, {cut / ingest:.0f} with the cut (target {TARGET})")
    return int(min(plain, cut) / ingest < TARGET)


if __name__ == "__main__":
    sys.exit(main())
