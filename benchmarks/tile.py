"""The heaviest tasks that a continent has after ingest: one inland tile, on two summer months of ten-minute scans."""

from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np

from benchmarks.models import BOX, with_infrared
from satmap.goes.listing import sunlit
from satmap.grid import Grid
from satmap.models.scene import INFRARED
from satmap.pipelines import stages
from satmap.regions import REGIONS
from satmap.store import Store
from satmap.store.layout import BLOCK, EPOCH, SLOT, SLOTS_PER_DAY, TILE
from satmap.store.lock import writing
from satmap.times import DAY, month_of, month_start, parse_time
from tests.stores import make_store

MONTH = month_of(parse_time("2023-12", ""))
START, END = "2023-11-14", "2024-01-17"
_SIDE = (TILE + 32) * 0.04


def summer_store(path):
    """It has room for the tile's margin on two sides, and a scan whenever the sun is up anywhere on the continent."""
    west, north, continent = BOX[0], BOX[3], Grid(*REGIONS["south-america"])
    with patch("tests.stores.sunlit", lambda _, times: sunlit(continent, times)):
        return make_store(path, (west, north - _SIDE, west + _SIDE, north), start=START, end=END, every=SLOT)


def add_snow(path):
    store = Store.open(path)
    with writing(store.cubes.storage) as storage:
        cubes, window = replace(store.cubes, storage=storage), store.grid.window()
        for day in range(parse_time(START, ""), parse_time(END, ""), DAY):
            scans = with_infrared(cubes.scans(cubes.timeline(day, day + DAY), window), snow=True)
            layers = np.full((3, SLOTS_PER_DAY, *store.grid.shape), np.nan, np.float32)
            layers[:, (scans.timeline.seconds - day) // SLOT] = scans.reflectance, *scans.infrared
            cubes.write("reflectance", day, window, dict(zip(("reflectance_factor", *INFRARED), layers, strict=True)))


def tasks(path, storage):
    """A background, a whole shard of hours and the monthly means, for a locked `storage`."""
    store, tile, start = Store.open(path), (slice(0, TILE), slice(0, TILE)), month_start(MONTH)
    cubes, first = replace(store.cubes, storage=storage), start - (start - EPOCH) % BLOCK
    periods = (first, start, False), (start, first + BLOCK, False)
    return [
        partial(stages.background, cubes, MONTH, True, tile),
        partial(stages.irradiance, cubes, periods, store.settings, store.months, tile),
        partial(stages.monthly, cubes, MONTH, tile),
    ]
