"""The CPU that a command takes from start to exit, as a ratio to ``import pvlib`` in the same run.

python -m benchmarks.startup
"""

import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from satmap.grid import Grid
from tests.hourly_store import write_hourly_store

ROUNDS = 11
SATMAP = "import sys; from satmap.pipelines.cli import main; sys.exit(main())"


def cpu_seconds(code: str, *arguments: str) -> float:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    subprocess.run([sys.executable, "-c", code, *arguments], check=True, capture_output=True)
    return spent() - before


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        store = str(write_hourly_store(Path(folder, "year.zarr"), Grid(-58, -31.6, -57.6, -31.2, 0.04), "2021", "2022"))
        jobs = {
            "import pvlib": ["import pvlib"],
            "import pandas": ["import pandas"],
            "satmap --help": [SATMAP, "--help"],
            "satmap series, a year": [SATMAP, "series", store, "--lat", "-31.4", "--lon", "-57.9"],
        }
        # Each round runs every job, so that a busy spell of the machine weighs on all alike.
        rounds = [{name: cpu_seconds(*job) for name, job in jobs.items()} for _ in range(ROUNDS)]
    print(f"{f'Median of {ROUNDS}':24} CPU s  ratio")
    for name in jobs:
        seconds = statistics.median(each[name] for each in rounds)
        ratio = statistics.median(each[name] / each["import pvlib"] for each in rounds)
        print(f"{name:24} {seconds:5.2f}  {ratio:5.2f}")


if __name__ == "__main__":
    main()
