"""Ten years of yield at a point, beside the same tilted series.

    python -m benchmarks.pv

The store is made up, and the weather comes from a stand-in for NASA POWER on loopback, through its cache on disk.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from satmap import Grid, Store, point_series
from satmap.pv import Plant, plant_yield
from satmap.terrain import Horizon
from satmap.tmy import store_record
from satmap.weather import open_weather
from tests.hourly_store import write_hourly_store
from tests.services import serving_power

LAT, LON = -31.29, -57.93
LIMIT = 2.0


def least_cpu(jobs: list[Callable[[], object]], rounds: int = 7) -> list[float]:
    """Each job's best CPU time [s]. They take turns, so that all meet the same noise."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for number, job in enumerate(jobs):
            started = time.process_time()
            job()
            best[number] = min(best[number], time.process_time() - started)
    return best


def main() -> int:
    with tempfile.TemporaryDirectory() as folder, serving_power() as power:
        os.environ["SATMAP_POWER_URL"] = power.url
        store = Store.open(
            write_hourly_store(Path(folder, "a.zarr"), Grid(-58, -31.32, -57.88, -31.24), "2014", "2024")
        )
        site = {"weather": open_weather("power", cache=Path(folder)), "terrain": Horizon.from_elevations([3, 12, 6, 9])}

        def figures(plane: dict) -> dict:
            return plant_yield(store_record(store, LAT, LON, **site), Plant.of(100, **plane)).describe()

        worst = 0.0
        for name, plane in ("fixed", {"tilt": 30}), ("tracker", {"tracker": True, "gcr": 0.3}):
            tilted = partial(point_series, store, LAT, LON, **plane)
            series, hours, whole = least_cpu([tilted, partial(tilted, kwp=100, **site), partial(figures, plane)])
            worst = max(worst, hours / series, whole / series)
            print(
                f"{name:8} tilted series {series:.3f} s; with weather and a horizon, "
                f"ac_power {hours / series:.2f} times that, and the yield's figures {whole / series:.2f}"
            )
    print(f"The limit is {LIMIT:g} times.")
    return int(worst > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
