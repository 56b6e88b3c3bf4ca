"""Each choice of clear sky, through ``backfill`` and ``estimate``."""

import shutil

import numpy as np
import pandas as pd
import pvlib
import pytest

from satmap.store import Store
from satmap.times import parse_time
from tests.stores import make_store

AEROSOL = "aod550=0.125,angstrom_alpha=1,precipitable_water=2"
SALTO = -31.43, -57.91, 50
DAY = parse_time("2024-01-11", ""), parse_time("2024-01-12", "")
STEPS = pd.date_range("2024-01-11 00:05", periods=144, freq="10min", tz="UTC")


@pytest.fixture(scope="module")
def first_store(tmp_path_factory):
    return make_store(tmp_path_factory.mktemp("sky") / "store.zarr", start="2024-01-08", end="2024-01-14")


@pytest.fixture
def store(first_store, tmp_path):
    return shutil.copytree(first_store, tmp_path / "store.zarr")


def test_a_store_keeps_merra2_and_serves_without_the_files(store, granules, clear_sky, satmap_cli):
    for day in range(1, 32):
        folder = granules(f"2024-01-{day:02}", (-58.75, -32, -57.5, -31), TOTEXTTAU=0.125, TOTANGSTR=1, TQV=20)
    recommended = "--clear-sky", "esra+rest2", "--atmosphere", "pampa", "--atmosphere", folder
    outcome = satmap_cli("backfill", store, *recommended, "--workers", 0)
    assert outcome.status == 0, outcome.text
    shutil.rmtree(folder)
    opened = Store.open(store)
    cell = opened.grid.lat[1], opened.grid.lon[2], opened.altitude(1, 2)
    assert opened.describe()["settings"]["atmosphere"] == "merra2 + pampa"
    expected = clear_sky("esra", "pampa", STEPS, *cell).assign(dni=clear_sky("rest2", AEROSOL, STEPS, *cell).dni)
    np.testing.assert_allclose(opened.steps(1, 2, *DAY)[["ghi_clear", "dni_clear"]], expected, atol=0.2)
    hourly = opened.hourly(1, 2, *DAY)
    np.testing.assert_allclose(hourly[["ghi_clear", "dni_clear"]], expected.resample("h").mean(), atol=0.2)
    assert hourly.ghi.max() > 200


def test_a_refused_choice_leaves_the_store_as_it_was(store, satmap_cli):
    before = {path: path.read_bytes() for path in store.rglob("*") if path.is_file() and "lock" not in path.name}
    for choice, cause in (("rest2", "needs aerosol and water"), ("mcclear", "one site")):
        outcome = satmap_cli("backfill", store, "--clear-sky", choice, "--workers", 0)
        assert outcome.status == 1 and cause in outcome.text
    assert before == {path: path.read_bytes() for path in before}


@pytest.fixture
def estimate(data, tmp_path, satmap_cli):
    lines = (data / "sites/salto-2000-goes8.csv").read_text().splitlines(keepends=True)
    (march := tmp_path / "march.csv").write_text(lines[0] + "".join(line for line in lines if "2000-03-" in line))

    def run(*options):
        site = "--lat", SALTO[0], "--lon", SALTO[1], "--altitude", SALTO[2], "--satellite", "goes8"
        outcome = satmap_cli("estimate", march, *site, "-o", tmp_path / "out.csv", *options)
        assert outcome.status == 0, outcome.text
        return pd.read_csv(tmp_path / "out.csv", index_col="time", parse_dates=True)

    return run


@pytest.mark.parametrize(
    ("model", "air"), [("esra", "pampa"), ("kip", "pampa"), ("solis", AEROSOL), ("rest2", AEROSOL)]
)
def test_estimate_runs_on_the_chosen_sky(estimate, clear_sky, model, air):
    out = estimate("--clear-sky", model, "--atmosphere", air)
    steps = pd.date_range("2000-03-10 00:05", periods=144, freq="10min", tz="UTC")
    expected = clear_sky(model, air, steps, *SALTO).resample("h").mean()
    np.testing.assert_allclose(out.loc[expected.index, ["ghi_clear", "dni_clear"]], expected, atol=0.1)
    assert 0.6 < out.ghi.sum() / out.ghi_clear[out.ghi.notna()].sum() < 0.95


def test_estimate_on_mcclear_is_missing_where_the_file_ends(estimate, tmp_path):
    times = pd.date_range("2000-03-01 00:07:30", "2000-03-16", freq="15min", tz="UTC", name="time")
    sky = pvlib.location.Location(*SALTO[:2], altitude=SALTO[2]).get_clearsky(times)[["ghi", "dni"]]
    sky = sky.shift(freq="-450s").add_suffix("_clear")
    sky.to_csv(tmp_path / "mcclear.csv")
    out = estimate("--clear-sky", "mcclear", "--atmosphere", tmp_path / "mcclear.csv")
    day = slice("2000-03-10 00:00", "2000-03-10 23:59")
    np.testing.assert_allclose(out.ghi_clear[day], sky.ghi_clear[day].resample("h").mean(), atol=1.5)
    assert out.loc["2000-03-20 15:00", ["ghi", "dni", "ghi_clear"]].isna().all() and out.ghi["2000-03-20 03:00"] == 0
