import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

from satmap.goes.simulation import write_simulated
from satmap.grid import Grid, box_text
from satmap.pipelines import backfill
from satmap.store import Store
from satmap.store.layout import GROUPS, VARIABLES
from satmap.times import HOUR, month_start, parse_time

BOX = (-58.0, -31.4, -55.2, -31.2)
"""Two tiles wide."""
BBOX = f"--bbox={box_text(BOX)}"
COMMAND = sys.executable, "-c", "import sys; from satmap.pipelines.cli import main; sys.exit(main())"


def arrays(path):
    """Every packed array of a store, a month beyond each end included."""
    store = Store.open(path)
    period = month_start(store.months[0] - 1), month_start(store.months[-1] + 2)
    return {
        f"{group}/{name}": values
        for group in GROUPS
        for name, values in store.cubes.read_packed(group, VARIABLES[group], *period).items()
    }


def assert_same(path, expected):
    ours, theirs = arrays(path), arrays(expected)
    assert (theirs["irradiance/ghi"] > 0).any()
    for name in theirs:
        np.testing.assert_array_equal(ours[name], theirs[name], name)
    assert not Store.open(path).updating


def snapshot(path):
    return {file: file.read_bytes() for file in path.rglob("*") if file.is_file()}


def plain(path, group):
    return xr.open_zarr(path, group=group, chunks=None)


@pytest.fixture
def launch():
    """Start the command line as a process, in a group of its own as a shell would."""
    started = []

    def start(*arguments, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "start_new_session": True}
        started.append(subprocess.Popen([*COMMAND, *map(str, arguments)], **pipes, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    """Hourly simulated scans over the turn of a month."""
    folder = tmp_path_factory.mktemp("files")
    write_simulated(folder, Grid(*BOX), parse_time("2024-01-26", ""), parse_time("2024-02-07", ""), HOUR)
    return folder


@pytest.fixture(scope="session")
def undisturbed(files, tmp_path_factory):
    path = tmp_path_factory.mktemp("undisturbed") / "store.zarr"
    backfill(path, files, bbox=BOX, workers=0)
    return path
