from concurrent.futures import ThreadPoolExecutor

import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from satmap.goes import BadFile, OutOfView, Source, cells
from satmap.grid import Grid
from satmap.times import parse_time
from tests.goes.files import BOX, abi_pixels, abi_projection, binned, edited, read, resave

AROUND_BOX = {"y": slice(500, 900), "x": slice(520, 900)}


@pytest.fixture(scope="module")
def crop(scene, tmp_path_factory):
    return resave(scene, tmp_path_factory.mktemp("crop") / scene.name, cut=AROUND_BOX, compression="zlib")


def test_the_real_scene_matches_satpy_bucket_average(scene):
    import dask
    from pyresample import create_area_def
    from satpy import Scene

    grid = Grid(-82, 32, -68, 46, 0.02)
    loaded = Scene([str(scene)], reader="abi_l1b")
    loaded.load(["C02"])
    area = create_area_def("grid", "EPSG:4326", area_extent=grid.bbox, shape=grid.shape)
    with dask.config.set(scheduler="synchronous"):
        expected = loaded.resample(area, resampler="bucket_avg", reduce_data=False)["C02"].values
    scan = read(scene, grid)

    assert_array_equal(np.isnan(scan.reflectance), np.isnan(expected))
    seen = np.isfinite(expected)
    assert np.mean(np.abs(scan.reflectance - expected)[seen] <= 0.05) >= 0.9999
    assert scan.footprint == pytest.approx(seen.mean())
    assert (scan.satellite, scan.satellite_longitude, scan.simulated) == ("goes16", -75.0, False)
    assert scan.start == parse_time("2019-07-28T11:47:50", "start")
    assert (scan.offset == 3).all()


def test_only_the_chunks_under_the_box_are_read(scene):
    source = Source(scene)
    (file,) = source.list(None, None, BOX).files
    assert source.read(file, BOX).bytes_fetched == source.bytes_needed(file, BOX) < 0.12 * file.size


def test_a_grid_finer_than_the_pixels_has_no_holes(crop):
    grid = Grid(-77.0, 40.0, -76.8, 40.2, 0.002)
    lat, lon, values = abi_pixels(crop)
    with netCDF4.Dataset(crop) as file:
        x, y = np.array(abi_projection(file)(*np.meshgrid(grid.lon, grid.lat))) / 35786023
        row, column = (np.abs(angle[..., None] - file[name][:].data).argmin(-1) for name, angle in (("y", y), ("x", x)))
    means = binned(grid, lat, lon, values)
    assert np.isnan(means).mean() > 0.8

    scan = read(crop, grid)
    assert scan.footprint == 1 and np.isfinite(scan.reflectance).all()
    # A centre within float32's reach of a pixel's edge may go to either side.
    assert np.isclose(scan.reflectance, np.where(np.isnan(means), values[row, column], means), atol=1e-3).mean() > 0.995


def test_flagged_and_filled_pixels_are_left_out(crop, tmp_path):
    lat, lon, values = abi_pixels(crop)
    random = np.random.default_rng(0)
    flags = random.choice(np.array([0, 1, 2, 3, 4, -1], "i1"), values.shape)
    flags[100:160] = 3
    filled = random.random(values.shape) < 0.2
    with edited(crop, tmp_path) as file:
        file["DQF"][:] = flags
        file["Rad"][:] = np.where(filled, 4095, file["Rad"][:])
    expected = binned(BOX, lat, lon, np.where(np.isin(flags, (0, 1)) & ~filled, values, np.nan))
    assert 0.1 < np.isnan(expected).mean() < 0.5

    scan = read(tmp_path, BOX)
    assert_allclose(scan.reflectance, expected, atol=1e-3)
    assert scan.footprint == 1


def test_a_real_scene_across_the_limb_and_the_date_line(data, tmp_path):
    (original,) = data.glob("abi/*M3C01_G17*")
    path = tmp_path / "limb.nc"
    with edited(original, path) as file:
        file["band_id"][:], file["kappa0"][...] = 2, 0.0019
    grid = Grid(160, 45, 215, 80, 0.5)
    lat, lon, values = abi_pixels(path)
    with netCDF4.Dataset(path) as file:
        usable = (file["DQF"][:] <= 1).filled(False)
    expected = 0.938 * binned(grid, lat, lon, np.where(usable, values, np.nan))
    seen = np.isfinite(expected)
    assert np.isinf(lat).any() and seen[:, grid.lon < 180].any() and seen[:, grid.lon > 180].any()

    scan = read(path, grid)
    assert_allclose(scan.reflectance[seen], expected[seen], atol=0.01)
    beyond_horizon = np.cos(np.radians(grid.lat))[:, None] * np.cos(np.radians(grid.lon + 137)) < 0.14
    assert beyond_horizon.any() and np.isnan(scan.reflectance[beyond_horizon]).all()


def test_a_real_goes_17_night_scene_that_xarray_saved(data, tmp_path):
    with edited(next(data.glob("abi/*M6C02_G17*")), tmp_path / "night.nc") as file:
        file.time_coverage_start = "2019-12-01T20:00:00.0Z"
    path = resave(tmp_path / "night.nc", tmp_path / "part.nc", cut={"y": slice(800, 1200), "x": slice(800, 1200)})
    grid = Grid(-120.5, 38.5, -119.5, 39.5)
    scan = read(path, grid)
    assert_allclose(scan.reflectance, binned(grid, *abi_pixels(path)), atol=1e-3)
    assert np.abs(scan.reflectance).max() < 0.1 and scan.satellite_longitude == -137


def test_a_real_conus_scan_gives_each_swath_its_time(data, tmp_path):
    (original,) = data.glob("abi/*RadC-M6C01*")
    with edited(original, tmp_path / "conus.nc") as file:
        file["band_id"][:], file["kappa0"][...] = 2, 0.0019
        file.time_coverage_start, file.time_coverage_end = "2020-01-04T18:16:18.2Z", "2020-01-04T18:18:55.4Z"
    offset = read(tmp_path, Grid(-90, 16, -89, 50, 0.5)).offset
    assert_array_equal(np.unique(offset // 30), range(6))
    assert (np.diff(offset[:, 0]) >= -1).all()


@pytest.mark.parametrize(
    ("product", "names"), [("CMIPM1-M6C02", ("CMI", "DQF")), ("MCMIPM1-M6", ("CMI_C02", "DQF_C02"))]
)
def test_level_2_files_give_the_same_reflectance(crop, tmp_path, product, names):
    path = tmp_path / crop.name.replace("L1b-RadM1-M6C02", f"L2-{product}")
    lat, lon, values = abi_pixels(crop)
    drop = ("Rad", "kappa0", "band_id") if "MCMIP" in product else ("Rad",)
    resave(crop, path, rename={"DQF": names[1]}, drop=drop, compression="zlib")
    with netCDF4.Dataset(path, "a") as file:
        image = file.createVariable(names[0], "i2", ("y", "x"), fill_value=-1, compression="zlib", chunksizes=(6, 380))
        counts = np.rint(values / 100 / 0.00031746)
        counts[:160] = -1
        image[:] = counts
        image.setncatts({"_Unsigned": "true", "scale_factor": 0.00031746, "valid_range": np.int16([0, 4095])})
        file[names[1]][260:] = 2
    values[:160] = values[260:] = np.nan
    assert_allclose(read(path, BOX).reflectance, binned(BOX, lat, lon, values), atol=0.016)
    assert Source(path).list(None, None, BOX).files[0].product_rank == (2 if "MCMIP" in product else 1)


@pytest.mark.parametrize("product", ["L1b", "CMIP"])
@pytest.mark.parametrize("encoding", [None, {}, {"dtype": "int32", "scale_factor": 1e-5, "_FillValue": -(2**31)}])
def test_saturated_pixels_are_left_out_however_they_were_saved(crop, tmp_path, product, encoding):
    path, name = tmp_path / crop.name, "Rad" if product == "L1b" else "CMI"
    lat, lon, values = abi_pixels(crop)
    with netCDF4.Dataset(resave(crop, path, rename={"Rad": name}), "a") as file:
        image = file[name]
        image.set_auto_maskandscale(False)
        if product == "CMIP":
            image[:] = np.rint(values / 100 / 0.00031746)
            image.setncatts({"scale_factor": 0.00031746, "add_offset": 0.0, "valid_range": np.int16([0, 4095])})
            image.delncattr("_FillValue")
        image[:200] = image.valid_range[1]
    if encoding is not None:
        whole = xr.load_dataset(path, decode_times=False)
        whole[name].encoding = encoding
        whole.to_netcdf(path)
    values[:200] = np.nan
    scan = read(path, BOX)
    assert_allclose(scan.reflectance, binned(BOX, lat, lon, values), atol=0.016)
    assert scan.valid == pytest.approx(np.isfinite(scan.reflectance).mean(), abs=0.02) and scan.valid < 0.8


@pytest.mark.parametrize(
    "how",
    [
        {"kind": "NETCDF3_CLASSIC"},
        {"kind": "NETCDF3_64BIT_OFFSET"},
        {"kind": "NETCDF3_64BIT_DATA"},
        {"contiguous": True},
        {"chunksizes": (64, 50)},
        {"compression": "zlib", "shuffle": True, "chunksizes": (6, 380)},
        {"compression": "zlib", "shuffle": True, "endian": "big", "chunksizes": (226, 226)},
        {"compression": "zlib", "fletcher32": True, "chunksizes": (100, 100)},
        {"compression": "zstd", "chunksizes": (100, 100)},
        {"cut": {"y": slice(None, None, -1), "x": slice(None, None, -1)}},
        {"drop": ["DQF"]},
    ],
    ids=str,
)
def test_however_it_was_saved_it_reads_the_same(crop, clean, tmp_path, how):
    if how.get("compression") == "zstd":
        with netCDF4.Dataset(tmp_path / "probe", "w", diskless=True) as probe:
            if not probe.has_zstd_filter():
                pytest.skip("this netCDF4 cannot write Zstandard")
    assert_array_equal(read(resave(crop, tmp_path / "renamed", **how), BOX).reflectance, clean)


@pytest.mark.filterwarnings("ignore:Variable t has")
def test_unpacked_by_xarray_it_reads_the_same(crop, clean, tmp_path):
    with xr.open_dataset(crop) as dataset:
        dataset.drop_encoding().to_netcdf(tmp_path / crop.name)
    assert_allclose(read(tmp_path, BOX).reflectance, clean, atol=1e-4)


@pytest.mark.filterwarnings("ignore:Variable t has")
@pytest.mark.parametrize(
    "encoding",
    [
        {"dtype": "i2", "scale_factor": 0.02, "_FillValue": -32768},
        {"dtype": "i2", "scale_factor": -0.01, "add_offset": 300.0, "_FillValue": -32768},
        {"dtype": "f4", "_FillValue": None, "missing_value": 999.0},
    ],
    ids=str,
)
def test_packed_anew_it_reads_the_same_whatever_its_old_valid_range(crop, tmp_path, encoding):
    lat, lon, values = abi_pixels(crop)
    with xr.load_dataset(crop) as dataset:
        dataset["Rad"][:, ::3] = values[:, ::3] = np.nan
        dataset.to_netcdf(tmp_path / crop.name, encoding={"Rad": encoding})
    assert_allclose(read(tmp_path, BOX).reflectance, binned(BOX, lat, lon, values), atol=0.003)


@pytest.mark.parametrize("leading", [(), ("scan",)])
def test_a_transposed_image_is_refused(scene, tmp_path, leading):
    with xr.open_dataset(scene, decode_cf=False) as dataset:
        square = dataset.isel(x=slice(500, 900), y=slice(500, 900)).expand_dims(leading)
        square.transpose(*leading, "x", "y", ...).drop_encoding().to_netcdf(tmp_path / scene.name)
    with pytest.raises(BadFile, match=r"saved as \(x, y\)"):
        read(tmp_path, BOX)


def test_an_image_with_columns_cut_from_its_middle_is_refused(crop, tmp_path):
    with xr.open_dataset(crop, decode_cf=False) as dataset:
        dataset.drop_isel(x=range(200, 210)).to_netcdf(tmp_path / crop.name)
    with pytest.raises(BadFile, match="evenly spaced"):
        read(tmp_path, BOX)


def test_text_attributes_in_a_long_heap_as_h5netcdf_writes_them(crop, clean, tmp_path):
    path = tmp_path / crop.name
    with h5py.File(crop) as old, h5py.File(path, "w") as new:
        for name in "Rad", "x", "y", "kappa0", "band_id", "goes_imager_projection":
            new[name] = old[name][()]
            new[name].attrs.update({key: value for key, value in old[name].attrs.items() if "_LIST" not in key})
        new.attrs["history"] = "edited; " * 20_000
        new.attrs.update({key: value.decode() for key, value in old.attrs.items()})
        new["after"] = np.ones(20_000)
    assert_array_equal(read(path, BOX).reflectance, clean)

    content = path.read_bytes()
    at = content.index(b"ABI L1b Radiances", content.index(b"GCOL"))
    path.write_bytes(content[: at - 16] + bytes(100) + content[at + 84 :])
    with pytest.raises(BadFile, match=r"^corrupt"):
        read(path, BOX)


def test_unwritten_and_unfiltered_chunks(crop, clean, tmp_path):
    path = resave(crop, tmp_path / crop.name, drop=["Rad"])
    with h5py.File(crop) as old, h5py.File(path, "r+") as new:
        image = new.create_dataset("Rad", (400, 380), "i2", chunks=(200, 380), compression="gzip", fillvalue=4095)
        image.attrs.update({key: old["Rad"].attrs[key] for key in ("scale_factor", "add_offset", "valid_range")})
        image.id.write_direct_chunk((0, 0), old["Rad"][:200].tobytes(), filter_mask=1)
    reflectance = read(path, BOX).reflectance
    assert_array_equal(reflectance[:15], clean[:15])
    assert np.isnan(reflectance[45:]).all()


@pytest.mark.parametrize(
    ("satellite", "day", "name", "gain"),
    [
        ("G16", "2019-04-22", "scan.nc", 0.9308),
        ("G16", "2019-04-24", "scan.nc", 1.0),
        ("G17", "2019-04-24", "scan.nc", 0.938),
        ("G16", "2019-04-22", "ABI-L1b-RadF-Reproc/scan.nc", 1.0),
        ("G16", "2019-01-19", "RP_ABI-scan.nc", 1.0),
    ],
)
def test_the_gain_follows_the_date_but_not_in_reprocessed_files(crop, clean, tmp_path, satellite, day, name, gain):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    with edited(crop, tmp_path / name) as file:
        file.platform_ID, file.time_coverage_start = satellite, f"{day}T17:00:00.0Z"
    assert_allclose(read(tmp_path, BOX).reflectance, gain * clean, rtol=1e-6)


def test_a_scan_with_the_wrong_gain_of_january_2019_is_rejected(crop, tmp_path):
    with edited(crop, tmp_path / "scan.nc") as file:
        file.time_coverage_start = "2019-01-18T17:00:00.0Z"
    with pytest.raises(BadFile, match="miscalibrated"):
        read(tmp_path, BOX)


@pytest.mark.parametrize(
    ("box", "message"), [((-50, -20, -49, -19), "does not reach"), ((20, 40, 21, 41), "out of sight")]
)
def test_a_box_that_the_scene_misses(scene, box, message):
    with pytest.raises(OutOfView, match=message):
        read(scene, Grid(*box))


def test_tiles_batches_and_threads_give_the_very_same_cells(scene, clean, monkeypatch):
    monkeypatch.setattr(cells, "_BATCH_PIXELS", 1)
    monkeypatch.setattr(cells, "_RUNS_IN_MEMORY", 100)
    windows = list(BOX.tiles(28)) * 2
    with ThreadPoolExecutor(6) as pool:
        parts = pool.map(lambda window: read(scene, BOX.part(window)).reflectance, windows)
    for window, part in zip(windows, parts, strict=True):
        assert_array_equal(part, clean[window])
