"""The infrared bands through the commands."""

import os

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from satmap.goes.simulation import write_simulated
from satmap.grid import Grid
from satmap.pipelines import backfill, verify
from satmap.store import Store
from satmap.times import HOUR, parse_time
from tests.archive import Archive
from tests.archive_server import serving_folder
from tests.pipelines.conftest import plain
from tests.store.test_format import unpack

NAMES = ["reflectance_factor", "reflectance_factor_1_6", "brightness_temperature"]
OVERHEAD = Grid(-97, 43.4, -96.8, 43.6)


def images(store, period):
    return plain(store, "reflectance")[NAMES].sel(time=period).load()


def test_a_store_of_format_1_grows_and_takes_the_bands(tmp_path, satmap_cli):
    store = unpack(tmp_path / "old.zarr")
    before = plain(store, "reflectance").reflectance_factor.sel(time="2024-01").load()
    write_simulated(
        tmp_path / "files", Store.open(store).grid, "2024-02-01T14:00", "2024-02-01T17:00", HOUR, infrared=True
    )
    assert backfill(store, tmp_path / "files", workers=0).used == 3
    assert images(store, "2024-02-01").brightness_temperature.isnull().all()

    outcome = satmap_cli("backfill", store, "--bands", "all", "--workers", "0")
    assert "0 used, 3 already in the store" in outcome.out and "Infrared: 3 scans added, 0 left" in outcome.out
    held = images(store, "2024-02-01")
    for name in NAMES[1:]:
        assert_array_equal(held[name].notnull(), held.reflectance_factor.notnull())
    assert_array_equal(images(store, "2024-01").reflectance_factor, before)
    assert not verify(store).found


def test_from_a_bucket_they_are_added_without_a_byte_of_band_2(data, tmp_path):
    archive, noon = Archive(data, tmp_path, OVERHEAD, (2, 5, 13)), parse_time("2024-01-10T18:00:20", "")
    archive.add(noon)
    archive.add(noon + 600)[5].unlink()
    with serving_folder(tmp_path) as server:
        options = {"endpoint": server.endpoint, "start": "2024-01-10T18:00", "end": "2024-01-10T19:00", "workers": 0}
        backfill(tmp_path / "s.zarr", "goes-east", bbox=OVERHEAD.bbox, bands="visible", **options)
        assert all("C02" in path for path, _, _ in server.traffic()["ranges"])
        assert backfill(tmp_path / "s.zarr", workers=0).infrared == 0
        assert "Infrared images to read: 3" in str(backfill(tmp_path / "s.zarr", bands="auto", dry_run=True))
        tally = backfill(tmp_path / "s.zarr", bands="auto", workers=0)
        assert not any("C02" in path for path, _, _ in server.traffic()["ranges"])
    assert (tally.used, tally.infrared, tally.visible_only, tally.rejected) == (0, 1, 1, [])
    kelvin = images(tmp_path / "s.zarr", "2024-01-10T18").brightness_temperature[:2]
    assert ((kelvin > 200) & (kelvin < 310)).all()


@pytest.mark.parametrize("lost", ["reflectance/brightness_temperature/c/10966/0/0", "ledger/days/2024-01-10.json"])
def test_repair_reads_them_again_from_their_own_folder(tmp_path, lost):
    store, (visible, infrared) = tmp_path / "s.zarr", (tmp_path / name for name in ("visible", "infrared"))
    infrared.mkdir()
    for path in write_simulated(visible, OVERHEAD, "2024-01-10T17:00", "2024-01-10T19:00", HOUR, infrared=True):
        if "C02" not in path.name:
            path.rename(infrared / path.name)
    assert backfill(store, visible, bbox=OVERHEAD.bbox, workers=0).visible_only == 2
    assert backfill(store, infrared, workers=0).infrared == 2
    before, ledger = images(store, "2024-01-10"), (store / "ledger/days/2024-01-10.json").read_bytes()
    os.unlink(store / lost)
    verdict = verify(store, repair=True, workers=0)
    assert [fault.key for fault in verdict.found] == [lost] and not verdict.left
    assert images(store, "2024-01-10").equals(before) and np.isfinite(before.brightness_temperature).any()
    assert (store / "ledger/days/2024-01-10.json").read_bytes() == ledger
