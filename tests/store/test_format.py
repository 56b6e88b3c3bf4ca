"""A store of format 1 opens, whole, in every later release.

format-1.zip holds 2 × 2 cells of simulated hourly scans of 20 to 31 January 2024, and one rejected file, as satmap
0.1.0 wrote them. It is never remade: a new format gets a migration and an archive of its own.
"""

import os
import zipfile
from contextlib import suppress
from itertools import count
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import satmap
from satmap.errors import DamagedStoreError, StoreError
from satmap.models.quality import Quality
from satmap.pipelines import backfill, verify
from satmap.store.cubes import Cubes
from satmap.store.layout import VARIABLES
from satmap.store.lock import writing
from satmap.store.storage import Storage

JANUARY = slice("2024-01-20", "2024-01-31")
LAT, LON = -31.22, -57.98


def unpack(folder):
    with zipfile.ZipFile(Path(__file__).with_name("format-1.zip")) as archive:
        archive.extractall(folder)
    return folder


@pytest.fixture
def store(tmp_path):
    return unpack(tmp_path / "old.zarr")


@pytest.fixture(scope="module")
def as_written(tmp_path_factory):
    """Each group, read by plain xarray from a copy that satmap never opens."""
    path = unpack(tmp_path_factory.mktemp("untouched"))
    groups = "reflectance", "background", "irradiance", "monthly"
    return {group: xr.open_zarr(path, group=group, chunks=None) for group in groups}


@pytest.mark.parametrize(
    ("group", "times"), [("reflectance", 156), ("background", 1), ("irradiance", 12 * 24), ("monthly", 1)]
)
def test_every_variable_opens(store, as_written, group, times):
    opened = satmap.open(store, group)
    assert opened.sizes["time"] == times
    for name, values in as_written[group].sel(time=opened.time).data_vars.items():
        assert np.isfinite(values).any(), name
        np.testing.assert_array_equal(opened[name], values, name)


def test_series_and_maps_come_from_it(store, as_written):
    hours, _ = satmap.point_series(store, LAT, LON, variables="ghi")
    written = as_written["irradiance"].ghi.sel(time=JANUARY).sel(lat=LAT, lon=LON, method="nearest")
    assert written.max() > 500
    np.testing.assert_allclose(hours.ghi, written, atol=0.01)
    steps, _ = satmap.point_series(store, LAT, LON, variables="ghi", freq="10min")
    np.testing.assert_allclose(steps.ghi.resample("h").mean()[hours.ghi.notna()], hours.ghi.dropna(), atol=0.06)
    raster = satmap.irradiation_map(store, "ghi", "2024-01", min_coverage=0)
    np.testing.assert_allclose(raster.values, as_written["monthly"].ghi.sel(time="2024-01-01"), atol=1e-4)


def test_it_can_be_extended_without_its_imagery(store, as_written, tmp_path):
    satmap.write_simulated(tmp_path / "new", satmap.Store.open(store).grid, "2024-02-02", "2024-02-03", 3600)
    tally = backfill(store, tmp_path / "new", workers=0)
    january, february = satmap.Store.open(store).describe()["months"]
    assert (january["scans"], january["rejected"], february["scans"]) == (156, 1, tally.used)
    kept = xr.open_zarr(store, group="reflectance", chunks=None).reflectance_factor.sel(time=JANUARY)
    np.testing.assert_array_equal(kept, as_written["reflectance"].reflectance_factor.sel(time=JANUARY))
    assert satmap.open(store).ghi.sel(time="2024-02-02").max() > 0


def test_it_keeps_its_model_until_asked_and_can_have_it_back(satmap_cli, store, as_written):
    def ghi():
        return xr.open_zarr(store, group="irradiance", chunks=None).ghi.sel(time=JANUARY).values

    written = as_written["irradiance"].ghi.sel(time=JANUARY).values
    assert "--coefficients default" in satmap_cli("info", store).text
    assert backfill(store, clear_sky="esra", workers=0).months == []
    assert backfill(store, coefficients="default", workers=0).months == ["2024-01"]
    assert np.nanmax(np.abs(ghi() - written)) > 20 and "better model" not in satmap_cli("info", store).text
    backfill(store, coefficients="published", workers=0)
    np.testing.assert_allclose(ghi(), written, atol=0.11)


def test_it_gains_the_arrays_that_it_lacks_when_written(store, as_written, monkeypatch):
    assert "brightness_temperature" not in as_written["reflectance"]
    opened = satmap.Store.open(store)
    assert np.isnan(
        opened.cubes.read("reflectance", ["brightness_temperature"], *opened.span)["brightness_temperature"]
    ).all()

    put = Storage.put
    with monkeypatch.context() as killed, pytest.raises(KeyboardInterrupt):
        killed.setattr(
            Storage, "put", lambda self, key, value: interrupt() if key == "zarr.json" else put(self, key, value)
        )
        backfill(store, clear_sky="esra", workers=0)
    assert satmap.Store.open(store).root == opened.root

    backfill(store, clear_sky="esra", workers=0)
    for consolidated in (True, False):
        for group, variables in VARIABLES.items():
            assert set(xr.open_zarr(store, group=group, consolidated=consolidated).data_vars) == set(variables)
    assert xr.open_zarr(store, group="irradiance").quality.flag_masks == [int(bit) for bit in Quality]
    assert satmap.Store.open(store).describe()["format_version"] == 1


def interrupt():
    raise KeyboardInterrupt


def test_it_is_sound_and_says_what_it_cannot_prove(store, satmap_cli):
    said = satmap_cli("verify", store)
    assert said.status == 0 and "no checksums" in said.out and "--upgrade" in satmap_cli("info", store).out


def test_its_lost_and_cut_shards_are_found_and_mended(store, as_written):
    (store / "irradiance/ghi/c/365/0/0").unlink()
    os.truncate(store / "monthly/dni/c/360/0/0", 20)
    with pytest.raises(DamagedStoreError, match="satmap verify"):
        satmap.point_series(store, LAT, LON)
    verdict = verify(store, repair=True)
    assert len(verdict.found) == 2 and not verdict.left
    assert_as_written(store, as_written, 1.01)  # another processor may round the other way


@pytest.mark.parametrize("writes_before_a_kill", [1, 8, 30])
def test_an_upgrade_keeps_every_value_though_it_is_stopped(store, as_written, monkeypatch, writes_before_a_kill):
    put_many, writes = Storage.put_many, count()

    def until_killed(storage, contents):
        return put_many(storage, contents) if next(writes) < writes_before_a_kill else interrupt()

    with monkeypatch.context() as killed, pytest.raises(KeyboardInterrupt):
        killed.setattr(Storage, "put_many", until_killed)
        verify(store, upgrade=True)
    with suppress(StoreError):
        assert satmap.open(store).ghi.max() == as_written["irradiance"].ghi.sel(time=JANUARY).max()
    assert not verify(store, upgrade=True).left
    assert not verify(store).found and satmap.Store.open(store).describe()["format_version"] == 2
    assert_as_written(store, as_written)

    shard = store / "reflectance/reflectance_factor/c/10980/0/0"
    shard.write_bytes(shard.read_bytes()[:30] + b"\xff" + shard.read_bytes()[31:])
    with pytest.raises(ValueError, match="checksum"):
        xr.open_zarr(store, group="reflectance", chunks=None).reflectance_factor.sel(time=JANUARY).load()


def test_an_upgrade_does_not_seal_a_wrong_value_in(store, as_written):
    opened = satmap.Store.open(store)
    with writing(opened.cubes.storage) as storage:
        noon = opened.span[0] + 15 * 3600
        Cubes.of(storage, opened.root).write(
            "irradiance", noon, opened.grid.window(), {"ghi": np.full((1, 2, 2), 1909)}
        )
    assert not verify(store, upgrade=True).found
    assert_as_written(store, as_written)


def test_a_root_with_no_copy_is_given_up_only_when_asked(store, as_written):
    grid = satmap.Store.open(store).grid
    (store / "zarr.json").unlink()
    with pytest.raises(DamagedStoreError):
        backfill(store, "anywhere", bbox=grid.bbox)
    assert verify(store, repair=True).left and not verify(store, repair=True, drop_lost=True).left
    assert satmap.Store.open(store).grid == grid and satmap.open(store).ghi.max() > 500


def assert_as_written(store, as_written, last_digits=0):
    for group, written in as_written.items():
        now = xr.open_zarr(store, group=group, chunks=None).sel(time="2024-01")
        for name in written.data_vars:
            rounding = last_digits * written[name].encoding.get("scale_factor", 0) * (group != "reflectance")
            np.testing.assert_allclose(now[name], written[name].sel(time="2024-01"), 0, rounding, err_msg=name)
