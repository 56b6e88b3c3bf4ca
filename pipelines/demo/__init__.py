"""Stores and files to try satmap on with no network. All are simulated, and say so."""

import tempfile
from functools import partial
from pathlib import Path

from satmap.errors import InputError, StoreError
from satmap.goes.simulation import write_simulated
from satmap.grid import Grid
from satmap.store import Store
from satmap.store.root import Root
from satmap.store.storage import Storage
from satmap.times import DAY, month_of, parse_time

from ..build import build, opened_to_write
from ..request import Imagery
from ..runner import Runner
from ..tally import Tally
from .files import LAT, LON, MARK, write_samples
from .sky import fill_month

__all__: list[str] = []

GRID = Grid(-58.6, -35.2, -55.8, -33.2)
"""The Río de la Plata, from Buenos Aires to Montevideo."""
START, END = parse_time("2025-01", "start"), parse_time("2025-02", "end")
YEARS = "years.zarr"

_YEARS_GRID, _YEARS_START = Grid(-57.2, -34.4, -56.8, -33.8), parse_time("2021", "start")
_IMAGERY_GRID, _IMAGERY_END = Grid(-57.4, -34.6, -56.6, -33.6), START + 10 * DAY
_DAYS_PER_TASK = 4
_README, _BEGUN = "README.txt", f"{MARK}.\n"
_CONTENTS = f"""{_BEGUN}The place is lat {LAT}, lon {LON}. Times are UTC, and label the start of an interval.

years.zarr          a store of 2021 to 2024 round the place
imagery/            GOES files of 1 to 10 January 2025
weather.csv         hourly weather
terrain.tif         heights, with some hills
horizon.csv         the heights of a horizon, clockwise from north, as PVGIS takes them
station.csv         ten-minute GHI, DNI and DHI, with a stopped tracker, a gap and a stuck sensor
station-hourly.csv  four years of hourly GHI, DNI, DHI and weather
stations.csv        a list of three stations: station-north.csv, station-middle.csv and station-south.csv
other-model.csv     hourly GHI from a biased model
reflectance.csv     a year of the place's reflectance factor, as from GOES-16
sunshine.csv        monthly sunshine hours and irradiation at eight stations
sites.csv           a list of three sites
"""


def make_demo(store: str | Path, workers: int | None = None, progress: bool = False) -> Tally | None:
    """Build the demo's month. Returns None if it is there already."""
    with Runner(workers, None, progress) as runner:
        return make_month(store, runner)


def make_month(store: str | Path, runner: Runner) -> Tally | None:
    """Simulated files, taken through the same path as real ones."""
    storage = Storage.at(store)
    old = _own(storage, GRID)
    if _is_whole(old):
        return None
    with tempfile.TemporaryDirectory(prefix="satmap-simulated-") as folder:
        _simulate(Path(folder), GRID, END, runner)
        return build(storage, old, old or Root(GRID), Imagery.choose({}, folder, None, None), runner)


def samples_folder(store: str) -> Path:
    """Where the rest goes: ``demo`` beside ``demo.zarr``. A folder of the user's own is refused."""
    path = Path(store).expanduser()
    name = path.stem if path.suffix == ".zarr" else f"{path.name}-files"
    folder = Path(name) if "://" in store else path.parent / name
    readme = folder / _README
    ours = readme.is_file() and readme.read_bytes().startswith(MARK.encode())
    if folder.exists() and not ours and (folder.is_file() or any(folder.iterdir())):
        raise InputError(f"{folder} is not the demo's folder, and is left as it is; name another store with --store")
    return folder


def make_samples(folder: Path, runner: Runner) -> bool:
    """Make the years and the sample files. Returns False if they are there already."""
    storage, readme = Storage.at(folder / YEARS), folder / _README
    old = _own(storage, _YEARS_GRID)
    if _is_whole(old) and readme.read_text() == _CONTENTS:
        return False
    folder.mkdir(parents=True, exist_ok=True)
    readme.write_text(_BEGUN)
    _simulate(folder / "imagery", _IMAGERY_GRID, _IMAGERY_END, runner)
    with opened_to_write(storage, old, old or Root(_YEARS_GRID, simulated=True), runner) as products:
        products.begin()
        months = range(month_of(_YEARS_START), month_of(START))
        tasks = ((month, partial(fill_month, products.cubes, month)) for month in months)
        for _, days in runner.run("Simulate", tasks, len(months)):
            products.days |= days
        products.update()
    write_samples(folder, Store.open(folder / YEARS))
    readme.write_text(_CONTENTS)
    return True


def _own(storage: Storage, grid: Grid) -> Root | None:
    old = Root.read(storage)
    if old and not (old.simulated and old.grid == grid):
        raise StoreError(f"{storage.location} is not the demo's store, and is left as it is; name another with --store")
    return old


def _is_whole(root: Root | None) -> bool:
    return bool(root and root.months and not root.updating)


def _simulate(folder: Path, grid: Grid, end: int, runner: Runner) -> None:
    days = range(START, end, _DAYS_PER_TASK * DAY)
    tasks = ((day, partial(write_simulated, folder, grid, day, min(day + days.step, end))) for day in days)
    list(runner.run("Simulate", tasks, len(days)))
