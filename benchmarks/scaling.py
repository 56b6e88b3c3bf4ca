"""How the cost of ``satmap backfill`` grows with the period and the area, and what a worker's memory peaks at.

    python -m benchmarks.scaling [period] [area] [small] [workers]

Each run is the whole command as a user starts it, cluster included. A continent's memory is in `benchmarks.remote`.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from satmap import Grid, write_simulated
from satmap.goes.listing import sunlit
from satmap.grid import box_text
from satmap.regions import REGIONS
from satmap.times import DAY, HOUR, parse_time
from tests.conftest import DATA
from tests.full_disk import FullDisks
from tests.pipelines.conftest import COMMAND

TILE = Grid(-58.0, -33.56, -55.44, -31.0)
SMALL, LARGE = TILE, Grid(-62.0, -36.12, -53.88, -28.0)
"""64 and 203 cells on a side."""
START, SHORT_END, LONG_END = "2021-01", "2021-02", "2021-11"
WORKER_MB = 700
MARCH = parse_time("2024-03", "")


class Cost(NamedTuple):
    seconds: float
    cpu: float
    memory: float
    """The peak of the largest process [MB]."""


def cost(*command):
    began, quiet = time.monotonic(), {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    _, status, usage = os.wait4(subprocess.Popen(list(map(str, command)), **quiet).pid, 0)
    assert not status, command
    return Cost(time.monotonic() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000)


def measure(store, *options):
    return cost(*COMMAND, "backfill", store, *options)


def compare(title, small, large):
    print(f"Ten times the {title}: {small.cpu:.1f} to {large.cpu:.1f} s of CPU ", end="")
    print(f"({large.cpu / small.cpu:.1f} times, target 10); {small.memory:.0f} to {large.memory:.0f} MB", flush=True)
    return large.cpu <= 10 * small.cpu and large.memory < WORKER_MB


def full_disks(folder, grid, times):
    folder.mkdir()
    maker = FullDisks(DATA, grid)
    for start in times[sunlit(grid, times)].tolist():
        _, key, content = maker.scan(start)
        (folder / Path(key).name).write_bytes(content)
    return "--source", folder


def period(scratch):
    write_simulated(scratch / "files", TILE, START, LONG_END, 2 * HOUR)
    options = "--source", scratch / "files", f"--bbox={box_text(TILE.bbox)}", "--workers", 1
    measure(scratch / "warm", *options, "--end", "2021-01-05")
    short, long = measure(scratch / "short", *options, "--end", SHORT_END), measure(scratch / "long", *options)
    return compare("period (1 to 10 months of 64 x 64 cells)", short, long)


def area(scratch):
    source = full_disks(scratch / "files", LARGE, np.arange(MARCH, MARCH + 6 * DAY, HOUR) + 20)
    little, large = (
        measure(scratch / str(grid.shape[0]), *source, f"--bbox={box_text(grid.bbox)}", "--workers", 1)
        for grid in (SMALL, LARGE)
    )
    return compare("area (64² to 203² cells, six days of hourly full disks)", little, large)


def small(scratch):
    site = Grid(-58.0, -31.2, -57.8, -31.0)
    write_simulated(scratch / "files", site, START, "2021-01-11", HOUR)
    options = "--source", scratch / "files", f"--bbox={box_text(site.bbox)}"
    measure(scratch / "warm", *options)
    here, cluster = measure(scratch / "here", *options), measure(scratch / "cluster", *options, "--workers", 2)
    print(f"Ten days of 5 x 5 cells: {here.cpu:.1f} s of CPU by default, {cluster.cpu:.1f} s with two workers")
    return here.cpu < cluster.cpu


def workers(scratch):
    """The runs take turns, so that a machine whose speed drifts treats both alike."""
    source = full_disks(scratch / "files", Grid(*REGIONS["uruguay"]), np.arange(MARCH, MARCH + 61 * DAY, 600) + 20)
    seconds = {1: 0.0, 2: 0.0}
    for turn, count in enumerate((1, 2, 2, 1)):
        seconds[count] += measure(scratch / str(turn), *source, "--region", "uruguay", "--workers", count).seconds / 2
    print(
        f"Two months of Uruguay, every ten minutes: {seconds[1]:.1f} s with one worker, {seconds[2]:.1f} s with two",
        end="",
    )
    print(f" ({seconds[1] / seconds[2]:.2f} times as fast, target 1.6)")
    return seconds[1] / seconds[2] >= 1.6


def main():
    met = True
    for part in period, area, small, workers:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                met &= part(Path(scratch))
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
