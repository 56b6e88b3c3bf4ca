import shutil

import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose

from satmap.errors import InputError
from satmap.goes import BadFile, Source
from satmap.goes.simulation import write_simulated
from satmap.goes.snow_season import snow_can_lie
from satmap.grid import Grid
from satmap.regions import REGIONS
from satmap.times import parse_time
from tests.goes.files import BOX, abi_pixels, binned, edited, resave


@pytest.fixture(scope="module")
def thermal(data):
    return next(data.glob("abi-infrared/*C13*"))


def read_bands(path, grid):
    source = Source(path, bands="all")
    return {file.band: source.read(file, grid).reflectance for file in source.list(None, None, grid).infrared}


def test_band_13_matches_satpy_bucket_average(thermal):
    import dask
    from pyresample import create_area_def
    from satpy import Scene

    grid = Grid(-80, 34, -71, 44, 0.04)
    loaded = Scene([str(thermal)], reader="abi_l1b")
    loaded.load(["C13"])
    area = create_area_def("grid", "EPSG:4326", area_extent=grid.bbox, shape=grid.shape)
    with dask.config.set(scheduler="synchronous"):
        theirs = loaded.resample(area, resampler="bucket_avg", reduce_data=False)["C13"].values
    difference = np.abs(read_bands(thermal, grid)[13] - theirs)[np.isfinite(theirs)]
    assert len(difference) > 40_000 and np.ptp(theirs[np.isfinite(theirs)]) > 60
    assert difference.max() < 0.001


def test_band_5_matches_netcdf4_and_takes_no_gain(tmp_path):
    noon = parse_time("2019-02-01T17:00", "")
    _, path, _ = write_simulated(tmp_path, BOX, noon, noon + 1, infrared=True)
    assert_allclose(read_bands(path, BOX)[5], binned(BOX, *abi_pixels(path)), atol=1e-3)


@pytest.mark.parametrize(("product", "suffix"), [("CMIPM1-M6C13", ""), ("MCMIPM1-M6", "_C13")])
def test_level_2_files_give_the_same_temperature(thermal, tmp_path, product, suffix):
    path = tmp_path / thermal.name.replace("L1b-RadM1-M6C13", f"L2-{product}")
    resave(thermal, path, rename={"DQF": f"DQF{suffix}"}, drop=["Rad"])
    with netCDF4.Dataset(thermal) as old, netCDF4.Dataset(path, "a") as file:
        fk1, fk2, bc1, bc2 = (old[f"planck_{name}"][...] for name in ("fk1", "fk2", "bc1", "bc2"))
        image = file.createVariable(f"CMI{suffix}", "i2", ("y", "x"), fill_value=-1)
        image.setncatts({"scale_factor": 0.06145332, "add_offset": 89.62})
        image[:] = (fk2 / np.log(fk1 / old["Rad"][:] + 1) - bc1) / bc2
    source = Source(path, bands="all")
    *others, file = source.list(None, None, BOX).infrared
    assert_allclose(source.read(file, BOX).reflectance, read_bands(thermal, BOX)[13], atol=0.031)
    for other in others:
        with pytest.raises(BadFile, match="no image of band 5"):
            source.read(other, BOX)


@pytest.mark.parametrize(("name", "value"), [("Rad", 4094), ("Rad", 4095), ("Rad", 0), ("DQF", 4)])
def test_saturated_filled_zeroed_and_overheated_pixels_have_no_temperature(thermal, tmp_path, name, value):
    with edited(thermal, tmp_path) as file:
        file[name][:] = value
    assert np.isnan(read_bands(tmp_path, BOX)[13]).all()


def test_a_band_is_told_by_its_header(thermal, tmp_path):
    shutil.copyfile(thermal, tmp_path / "renamed.nc")
    assert list(read_bands(tmp_path, BOX)) == [13]
    shutil.copyfile(thermal, tmp_path / thermal.name.replace("C13", "C05"))
    with pytest.raises(BadFile, match="wrong band: 13"):
        read_bands(tmp_path, BOX)


def test_by_default_the_bands_are_listed_only_in_the_snow_season(thermal):
    listing = Source(thermal).list(None, None, BOX)
    assert not listing.infrared and "--bands all" in listing.ignored[0][1]
    with pytest.raises(InputError, match="visible, all"):
        Source(thermal, bands="13")


@pytest.mark.parametrize(
    ("box", "snowy", "bare"),
    [
        (REGIONS["uruguay"], [], range(1, 13)),
        ((-74, -5, -40, 0), [], range(1, 13)),
        ((-96.7, 43.6, -96.5, 43.8), [10, 11, 12, 1, 2, 3, 4], [6, 7, 8]),  # Sioux Falls
        ((-105.3, 40.0, -105.1, 40.2), [10, 1, 4, 5], [7, 8]),  # Boulder
        ((-97.6, 36.5, -97.4, 36.7), [12, 1, 2, 3], [5, 6, 7, 8, 9]),  # Oklahoma
        ((-71.4, -41.2, -71.2, -41.0), [5, 6, 7, 8, 9], [1, 2]),  # Bariloche
        (REGIONS["chile"], range(1, 13), []),
    ],
)
def test_the_snow_season(box, snowy, bare):
    months = {month for month in range(1, 13) if snow_can_lie(Grid(*box), parse_time(f"2024-{month:02}", ""))}
    assert months >= set(snowy) and months.isdisjoint(bare)
