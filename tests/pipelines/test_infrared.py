"""Snow and shadows in a store, from simulated files."""

import shutil

import numpy as np
import pytest

from satmap.errors import InputError
from satmap.goes.simulation import write_simulated
from satmap.goes.simulation.scenes import true_shade
from satmap.grid import Grid
from satmap.models.quality import Quality
from satmap.pipelines import backfill, stages
from satmap.store import Store
from satmap.times import DAY, HOUR, MINUTE, month_of, parse_time

from .conftest import assert_same

GRID = Grid(-98.0, 40.0, -95.2, 41.4)
"""Two tiles wide, and two chunks high."""
START, SNOWFALL, END = (parse_time(f"2024-{day}T06:00", "") for day in ("02-25", "02-29", "03-03"))
HEIGHT = 6000


@pytest.fixture(scope="module")
def imagery(tmp_path_factory):
    folder = tmp_path_factory.mktemp("imagery")
    write_simulated(folder, GRID, START, END, HOUR, infrared=True, snowfall=SNOWFALL, cloud_height=HEIGHT)
    return folder


@pytest.fixture(scope="module")
def shaded(imagery, tmp_path_factory):
    path = tmp_path_factory.mktemp("stores") / "shaded.zarr"
    backfill(path, imagery, bbox=GRID.bbox, workers=0, shadows=True)
    return path


def signal(store, start, end, window):
    return store.cubes.chain(month_of(start), start, end, window, store.settings, store.months, True).signal


def test_snow_is_flagged_after_it_fell_and_not_before(shaded):
    quality = Store.open(shaded).cubes.read("irradiance", ["quality"], START, END)["quality"][12::24]
    share = (quality & Quality.SNOW > 0).mean(axis=(1, 2))
    assert not share[:4].any() and share[-1] > 0.9


def test_a_cell_and_an_hour_alone_get_the_values_of_their_tile(shaded):
    store = Store.open(shaded)
    for row, column in (0, 0), (31, 63), (32, 64):
        for hour in SNOWFALL - 10 * HOUR, END - 15 * HOUR, END - 12 * HOUR:
            stored, steps = (
                store.hourly(row, column, hour, hour + HOUR).iloc[0],
                store.steps(row, column, hour, hour + HOUR),
            )
            assert steps[["ghi", "dni"]].mean().tolist() == pytest.approx([stored.ghi, stored.dni], abs=0.06)
            assert np.bitwise_or.reduce(steps.quality) == stored.quality


def test_the_order_of_scans_bands_and_settings_does_not_matter_nor_how_tiles_are_cut(
    imagery, shaded, tmp_path, monkeypatch
):
    path = tmp_path / "pieces.zarr"
    monkeypatch.setattr(stages, "_WORKING_BYTES", 1.5e6)  # a day or two of a quarter of a tile
    backfill(path, imagery, bbox=GRID.bbox, workers=0, start="2024-03", bands="visible")
    backfill(path, imagery, workers=0, shadows=True)
    assert_same(path, shaded)


def test_shadows_land_within_a_cell_of_the_true_ones(shaded, tmp_path):
    plain = shutil.copytree(shaded, tmp_path / "plain.zarr")
    backfill(plain, workers=0, shadows=False)
    assert "shadows" not in Store.open(plain).settings.to_dict()

    def best_shift(path):
        found = signal(Store.open(path), START, SNOWFALL, GRID.window())
        scans = np.flatnonzero((found.seconds < SNOWFALL) & np.isin(found.seconds % DAY // HOUR, (17, 19, 20, 21)))
        cloud = (found.values[0] - found.values[1])[scans].reshape(-1, *GRID.shape)
        assert not np.isnan(cloud).any()
        truth = np.array([true_shade(GRID, int(time), 0, HEIGHT) for time in found.seconds[scans] // MINUTE * MINUTE])
        errors = {
            (down, across): np.std((cloud - 60 * np.roll(truth, (down, across), (1, 2)))[:, 6:-6, 12:-12])
            for down in range(-4, 5)
            for across in range(-6, 7)
        }
        return min(errors, key=errors.get), errors[0, 0]

    (shift, error), (plain_shift, plain_error) = best_shift(shaded), best_shift(plain)
    assert shift == (0, 0) != plain_shift and error < 0.6 * plain_error


def test_shadows_need_their_band(shaded):
    with pytest.raises(InputError, match="band 13"):
        backfill(shaded, workers=0, bands="visible")
