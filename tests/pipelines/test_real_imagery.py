"""Real files, from the folder to HTTP."""

import io
import shutil

import httpx
import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio

import satmap
from satmap.pipelines import backfill
from satmap.store import Store
from tests.pipelines.conftest import snapshot
from tests.server import serving

PARANA = "--bbox=-60.0,-33.9,-59.0,-33.1"


@pytest.fixture(scope="module")
def parana(data, tmp_path_factory):
    path = tmp_path_factory.mktemp("parana") / "parana.zarr"
    backfill(path, data / "goes13-parana", bbox=PARANA.partition("=")[2], workers=0)
    return path


def test_parana_over_http(parana):
    with serving(parana) as url, httpx.Client(base_url=url, trust_env=False) as client:
        for day, expected, tolerance in (12, [576, 765, 902, 977], 0.05), (10, [236, 388, 489, 579], 0.12):
            period = {"start": f"2015-02-{day}T12:00Z", "end": f"2015-02-{day}T16:00Z"}
            reply = client.get("/v1/series", params={"lat": -33.5, "lon": -59.5, **period}).json()
            np.testing.assert_allclose(reply["data"]["ghi"], expected, rtol=tolerance)
        point = {"lat": -33.15, "lon": -59.9, "freq": "1mo", "units": "kwh", "min_coverage": 0}
        month = client.get("/v1/series", params=point).json()["data"]["ghi_kwh_m2"][0]
        with rasterio.open(io.BytesIO(client.get("/v1/maps/ghi/2015-02.tif?min_coverage=0").content)) as tiff:
            assert tiff.bounds == pytest.approx((-60, -33.9, -59, -33.1)) and tiff.transform.e < 0
            assert tiff.read(1, masked=True).count() == 500
            assert next(tiff.sample([(-59.9, -33.15)]))[0] == pytest.approx(month / 28, abs=1e-3)
        default = client.get("/v1/maps/ghi/2015-02.tif")
        with rasterio.open(io.BytesIO(default.content)) as tiff:
            assert tiff.read(1, masked=True).count() == 0 and "min_coverage" in tiff.tags()["note"]


@pytest.mark.parametrize("sky", [{}, {"clear_sky": "kip", "atmosphere": "pampa"}])
def test_a_cell_agrees_with_estimate(parana, tmp_path, satmap_cli, sky):
    path = shutil.copytree(parana, tmp_path / "copy.zarr")
    backfill(path, averaging=0, workers=0, **sky)
    cell = satmap.open(path, "reflectance").isel(lat=7, lon=11).load()
    times = cell.time + cell.scan_offset.astype("timedelta64[s]")
    pd.DataFrame(
        {"reflectance_factor": cell.reflectance_factor}, pd.DatetimeIndex(times, tz="UTC", name="time")
    ).to_csv(tmp_path / "cell.csv")
    cube = satmap.open(path).isel(lat=7, lon=11).to_dataframe()
    site = "--lat", cell.lat.item(), "--lon", cell.lon.item(), "--satellite", "goes13"
    options = [f"--{name.replace('_', '-')}={value}" for name, value in sky.items()]
    for model, suffix in ("cim", ""), ("jpt-v2", "_jpt"):
        outcome = satmap_cli("estimate", tmp_path / "cell.csv", *site, "--model", model, *options)
        series = pd.read_csv(io.StringIO(outcome.out))
        assert (series.ghi > 0).sum() > 30
        for name in "ghi", "dni", "dhi":
            # The cube rounds to 0.1 W/m², and takes the Sun's declination at the start of each scan's slot.
            np.testing.assert_allclose(series[name], cube[name + suffix], atol=0.2 if name != "ghi" else 0.1)
        np.testing.assert_array_equal(series.quality, cube.quality)


def test_one_scan_is_stored_and_is_too_little_for_a_background(data, tmp_path, satmap_cli):
    options = "--bbox=-77,36,-75,38", "--resolution", 0.02, "--workers", 0
    outcome = satmap_cli("backfill", tmp_path / "s.zarr", "--source", data / "abi", *options)
    assert outcome.status == 0 and "1 used" in outcome.out and "too few scans for a background" in outcome.out
    assert "M6C03" in outcome.out and "ACMM1" in outcome.out
    reflectance = satmap.open(tmp_path / "s.zarr", "reflectance").reflectance_factor
    assert reflectance.time.values == np.datetime64("2019-07-28T11:40") and reflectance.notnull().mean() > 0.9
    hours = satmap.open(tmp_path / "s.zarr").load()
    assert hours.ghi.where(hours.ghi_clear > 0).isnull().all() and (hours.ghi.isel(time=5) == 0).all()


def test_bad_files_are_named_and_the_rest_are_used(data, tmp_path, satmap_cli):
    folder = shutil.copytree(data / "goes13-parana", tmp_path / "files", copy_function=shutil.copyfile)
    cut, empty = folder / "goes13.2015.043.130734.BAND_01.nc", folder / "goes13.2015.043.180000.BAND_01.nc"
    cut.write_bytes(next(folder.glob("*.043.13*")).read_bytes()[:90_000])
    empty.touch()
    (folder / "notes.nc").write_text("not imagery")
    outcome = satmap_cli("backfill", tmp_path / "s.zarr", "--source", folder, PARANA, "--workers", 0)
    assert outcome.status == 0 and "3 rejected" in outcome.out and "Computed: 2015-02" in outcome.out
    assert all(f"rejected {name}: " in outcome.out for name in (cut.name, empty.name, "notes.nc"))
    assert f"{cut.name}: truncated" in satmap_cli("info", tmp_path / "s.zarr").out


def test_a_file_that_is_mended_is_no_longer_reported(data, tmp_path, satmap_cli):
    folder = shutil.copytree(data / "goes13-parana", tmp_path / "files", copy_function=shutil.copyfile)
    cut = next(folder.glob("*.043.13*"))
    whole = cut.read_bytes()
    for content, reported in (whole[:90_000], True), (whole, False):
        cut.write_bytes(content)
        satmap_cli("backfill", tmp_path / "s.zarr", "--source", folder, PARANA, "--workers", 0)
        assert (cut.name in satmap_cli("info", tmp_path / "s.zarr").out) == reported


def test_a_degradation_factor_stays_with_its_period(data, tmp_path):
    original, folder, path = next((data / "goes13-parana").glob("*.043.13*")), tmp_path / "files", tmp_path / "s.zarr"
    folder.mkdir()
    for year in 2011, 2012, 2013:  # when GOES-12 has no known factor
        copy = shutil.copyfile(original, folder / original.name.replace("goes13.2015", f"goes12.{year}"))
        with netCDF4.Dataset(copy, "a") as file:
            file.setncattr("Satellite Sensor", "G-12 IMG")
            file["imageDate"][...] = file["crDate"][...] = year * 1000 + 43
    backfill(path, folder, bbox=PARANA.partition("=")[2], end="2012", degradation=1.2, workers=0)
    backfill(path, start="2012", end="2013", degradation=1.8, workers=0)
    assert Store.open(path).root.source["degradation"] == 1.8 and backfill(path, workers=0).held == 1
    assert "--degradation" in backfill(path, folder, workers=0).failed[0][1]
    first, second = satmap.open(path, "reflectance").reflectance_factor.mean(["lat", "lon"]).values
    assert second / first == pytest.approx(1.8 / 1.2, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--resolution", 0.02], "the store's grid is"),
        (["--region", "uruguay"], "the store's grid is"),
        (["--source", "{data}/abi"], "no usable file"),
        (["--start", "2016"], "no usable file"),
        (["--start", "2016", "--end", "2015"], "not before"),
        (["--clear-sky", "rest2"], "rest2"),
        (["--coefficients", "{data}/README.md"], "README.md"),
        (["--averaging", "wide"], "minutes of arc"),
    ],
)
def test_a_refusal_leaves_the_store_unchanged(parana, data, satmap_cli, options, cause):
    before = snapshot(parana)
    outcome = satmap_cli("backfill", parana, *(str(option).format(data=data) for option in options), "--workers", 0)
    assert outcome.status == 1 and cause in outcome.err and len(outcome.err.splitlines()) == 1
    assert snapshot(parana) == before


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--bbox=100,-33.9,101,-33.1"], "no usable file"),
        (["--bbox=-60,-33.1,-59,-33.9"], "upside down"),
        (["--region", "atlantis"], "unknown region"),
        (["--region", "south-america", "--resolution", 0.005], "over the limit"),
        ([], "--region NAME or --bbox"),
    ],
)
def test_a_refusal_makes_no_store(data, tmp_path, satmap_cli, options, cause):
    outcome = satmap_cli("backfill", tmp_path / "s.zarr", "--source", data / "goes13-parana", *options)
    assert outcome.status == 1 and cause in outcome.err and not (tmp_path / "s.zarr").exists()


def test_a_folder_of_other_files_is_not_made_a_store(data, tmp_path, satmap_cli):
    (tmp_path / "thesis.tex").write_text("years of work")
    outcome = satmap_cli("backfill", tmp_path, "--source", data / "goes13-parana", PARANA)
    assert outcome.status == 1 and "holds other files" in outcome.err and len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize("damaged", ["a", "b"])
def test_a_sound_copy_serves_for_a_damaged_one_and_names_need_not_be_utf_8(data, tmp_path, damaged):
    first, second = sorted((data / "goes13-parana").glob("*.043.13*"))
    for folder in "a", "b":
        (tmp_path / "files" / folder).mkdir(parents=True)
        shutil.copyfile(first, tmp_path / "files" / folder / first.name)
    (tmp_path / "files" / damaged / first.name).write_bytes(bytes(first.stat().st_size))
    shutil.copyfile(second, tmp_path / "files" / "ma\udcf1ana.nc")
    tally = backfill(tmp_path / "s.zarr", tmp_path / "files", bbox=(-60, -33.9, -59.8, -33.7), workers=0)
    assert (tally.used, tally.skipped) == (2, {"a copy of another file": 1})
