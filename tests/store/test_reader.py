import json
import shutil
import warnings

import numpy as np
import pytest
import rioxarray  # noqa: F401
import xarray as xr

import satmap
from satmap.errors import StoreError
from satmap.store.layout import GROUPS, VARIABLES
from satmap.times import DAY, parse_time

MID_MONTH = parse_time("2025-01-15", "")


@pytest.mark.parametrize("group", GROUPS)
def test_each_group_opens_in_plain_xarray(demo_store, group):
    with warnings.catch_warnings(action="error"):
        dataset = xr.open_zarr(demo_store, group=group)
    assert set(dataset.data_vars) == set(VARIABLES[group]) and "SIMULATED" in dataset.attrs["source"]
    assert dataset.rio.crs.to_epsg() == 4326 and dataset.rio.bounds() == pytest.approx((-58.6, -35.2, -55.8, -33.2))
    first = dataset[next(iter(VARIABLES[group]))].isel(lat=3, lon=3)
    assert first.sel(time=slice("2025-01-01", "2025-01-02")).notnull().any()
    assert first.sel(time=slice("2024-12-01", "2024-12-02")).isnull().all()


def test_open_is_trimmed_and_agrees_with_the_point_reader(demo_store):
    cube = satmap.open(demo_store)
    assert cube.sizes == {"time": 744, "lat": 50, "lon": 70} and cube.attrs["simulated"]
    hours = satmap.Store.open(demo_store).hourly(20, 66, MID_MONTH, MID_MONTH + DAY)
    np.testing.assert_allclose(hours, cube.isel(lat=20, lon=66).sel(time="2025-01-15").to_dataframe()[hours.columns])


@pytest.mark.parametrize("cell", [(0, 0), (20, 63), (20, 64), (49, 69)])
def test_steps_average_to_the_stored_hours_at_edges_and_seams(demo_store, cell):
    store = satmap.Store.open(demo_store)
    hours = store.hourly(*cell, MID_MONTH, MID_MONTH + 3 * DAY).drop(columns="quality")
    steps = store.steps(*cell, MID_MONTH, MID_MONTH + 3 * DAY)[hours.columns]
    assert hours.ghi.max() > 300
    np.testing.assert_allclose(steps.resample("h").mean(), hours, atol=0.051)


def test_outside_the_record_is_missing_not_zero(demo_store):
    store = satmap.Store.open(demo_store)
    for start in parse_time("1993-12-31", ""), parse_time("2025-03", ""):
        for frame in store.hourly(0, 0, start, start + 2 * DAY), store.steps(0, 0, start, start + 2 * DAY):
            assert len(frame) in (48, 288) and frame.ghi.isna().all()


def test_packing_saturates_and_keeps_missing_apart_from_zero():
    ghi = VARIABLES["irradiance"]["ghi"]
    values = ghi.unpack(ghi.pack(np.float32([0, np.nan, 123.44, 1e9, -1e9])))
    np.testing.assert_allclose(values, [0, np.nan, 123.4, 3276.7, -3276.7])


def test_a_newer_format_or_no_store_is_refused(demo_store, tmp_path):
    with pytest.raises(StoreError, match="no satmap store"):
        satmap.Store.open(tmp_path)
    root = json.loads((demo_store / "zarr.json").read_text())
    root["attributes"] = {"format_version": 3}
    (tmp_path / "zarr.json").write_text(json.dumps(root))
    with pytest.raises(StoreError, match="upgrade satmap"):
        satmap.Store.open(tmp_path)


def test_odd_characters_in_the_path(demo_store, tmp_path):
    copy = shutil.copytree(demo_store, tmp_path / "a::b%20[1]*.zarr")
    xr.testing.assert_equal(satmap.open(copy, "monthly"), satmap.open(demo_store, "monthly"))
    with pytest.raises(StoreError, match="not UTF-8"):
        satmap.open(tmp_path / "a\udcf1o.zarr")


def test_a_damaged_shard_is_an_error_not_a_value(demo_store, tmp_path):
    copy = shutil.copytree(demo_store, tmp_path / "copy.zarr")
    for shard in (copy / "irradiance/ghi/c").glob("*/0/0"):
        shard.write_bytes(shard.read_bytes()[:-100])
    with pytest.raises(StoreError, match=r"satmap verify .* --repair"):
        satmap.Store.open(copy).hourly(0, 0, MID_MONTH, MID_MONTH + DAY)
