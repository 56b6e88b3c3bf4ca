"""validate, fit and adapt as a user runs them."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

from satmap.files import write_csv
from satmap.models.coefficients import published_coefficients, read_coefficients
from satmap.settings import Settings
from satmap.store import Store
from tests.stores import make_store
from tests.validation.made_up import DESERT_ROCK, YUTO

SALTO = ("--lat", -31.2827, "--lon", -57.9181)


def overall(outcome):
    assert outcome.status == 0, outcome.err
    return pd.DataFrame(json.loads(outcome.out)["scores"]).query("by == 'all'").set_index(["period", "series"])


@pytest.fixture
def salto(data):
    return data / "benchmarks" / "salto-daily.csv"


@pytest.fixture
def yuto(data):
    reflectance = data / "sites" / "yuto-2018-goes16.csv", "--satellite", "goes16", *YUTO
    return reflectance, ("--ground", data / "sites" / "yuto-2018-ground-hourly.csv", "--no-qc")


@pytest.fixture(scope="module")
def cell(tmp_path_factory):
    """A simulated store, and a station that reads 0.95 of its cell."""
    folder = tmp_path_factory.mktemp("cell")
    store = Store.open(make_store(folder / "sim.zarr", bbox=(-57.96, -31.32, -57.88, -31.24)))
    write_csv(0.95 * store.hourly(*store.grid.cell(*SALTO[1::2]), *store.span, ["ghi"]), folder / "ground.csv")
    return folder / "sim.zarr", folder / "ground.csv"


def test_the_published_scores_of_les_at_salto(satmap_cli, salto):
    outcome = satmap_cli(
        "validate", f"{salto}:les_cim", "--ground", f"{salto}:ground", "--unit", "kWh/m2", *SALTO, "--json"
    )
    day = overall(outcome).loc["day", "les_cim"]
    assert (day.n, round(day.rmbd, 1), round(day.rrmsd, 1)) == (1279, 1.6, 5.5)


def test_several_providers_share_their_days(satmap_cli, salto):
    raw = pd.read_csv(salto).dropna(subset=["ground", "nsrdb", "cams"])
    outcome = satmap_cli(
        "validate", f"{salto}:nsrdb,cams", "--ground", f"{salto}:2", "--unit", "kWh/m2", *SALTO, "--json"
    )
    days = overall(outcome).loc["day"]
    assert days.n.tolist() == [len(raw)] * 2
    assert days.rmsd["cams"] == pytest.approx(np.sqrt(((raw.cams - raw.ground) ** 2).mean()), abs=1e-4)


def test_low_sun_beats_the_published_cim_at_both_sites(satmap_cli, data, yuto, tmp_path):
    rock = (data / "sites" / "desert-rock-2019-goes16.csv", "--satellite", "goes16", *DESERT_ROCK)
    rock_ground = ("--ground", data / "sites" / "desert-rock-2019-ground-daily.csv", "--ground-tz", "UTC-8")
    files = [tmp_path / "published.csv", tmp_path / "low-sun.csv"]
    # Desert Rock lacks 18 to 22 January, whose images have a wrong gain and are rejected.
    for (reflectance, ground), period, n, limit in ((yuto, "hour", 300, 16.5), ((rock, rock_ground), "day", 84, 8)):
        for file in files:
            satmap_cli("estimate", *reflectance, "--coefficients", file.stem, "-o", file)
        scores = overall(satmap_cli("validate", *files, *ground, *reflectance[3:], "--json")).loc[period]
        assert scores.n.min() >= n
        assert scores.rrmsd["low-sun"] + 0.5 < scores.rrmsd["published"] <= limit


def test_the_documented_fit_gives_the_shipped_jpt_sets(satmap_cli, yuto, tmp_path):
    outcome = satmap_cli("fit", *yuto[0], *yuto[1], "-o", tmp_path / "yuto.json")
    found, shipped = read_coefficients(tmp_path / "yuto.json"), published_coefficients("esra")
    for ours, theirs in zip(*((c.jpt_v2, c.jpt, *c.bd_jpt.bands) for c in (found, shipped)), strict=True):
        assert [getattr(ours, k) for k in "abcd"] == pytest.approx([getattr(theirs, k) for k in "abcd"], 2e-3, 2e-3)
    rows = [line.split() for line in outcome.out.splitlines()]
    unseen = next(row for row in rows if row[:2] == ["jpt_v2", "cross-validated"])
    assert float(unseen[-3]) <= 16

    estimate = ("estimate", *yuto[0], "--coefficients", tmp_path / "yuto.json", "-o", tmp_path / "local.csv")
    assert "fitted with the esra clear sky" in satmap_cli(*estimate, "--clear-sky", "kip").text
    assert "atmosphere climatology" in satmap_cli(*estimate, "--atmosphere", "pampa-north").text
    assert satmap_cli(*estimate).status == 0
    scores = overall(satmap_cli("validate", tmp_path / "local.csv", *yuto[1], *YUTO, "--json"))
    assert abs(scores.rmbd["hour", "local"]) < 0.3


def test_a_store_is_scored_for_both_models_and_called_simulated(satmap_cli, cell, tmp_path):
    outcome = satmap_cli("validate", cell[0], "--ground", cell[1], *SALTO, "--json", "--report", tmp_path / "r.html")
    scores = overall(outcome)
    assert scores.loc["hour"].index.tolist() == ["cim", "jpt-v2"]
    assert scores.xs("cim", level=1).rmbd.tolist() == pytest.approx([100 / 0.95 - 100] * 3, abs=0.01)
    assert "is simulated" in outcome.err
    assert "is simulated" in (tmp_path / "r.html").read_text()


def test_a_list_of_stations_is_fitted_on_a_store(satmap_cli, cell, tmp_path):
    for name in ("a.csv", "b.csv"):
        shutil.copy(cell[1], tmp_path / name)
    rows = "Name;Ground;Latitude;Longitude;Uncertainty\nLE;a.csv;-31,2827;-57,9181;2\nSA;b.csv;-31,29;-57,91;4\n"
    (tmp_path / "list.csv").write_text(rows, encoding="utf-8-sig")
    outcome = satmap_cli("fit", cell[0], "--stations", tmp_path / "list.csv", "-o", tmp_path / "c.json")
    assert "pooled" in outcome.out
    found, shipped = read_coefficients(tmp_path / "c.json").two_sky_ghi, Settings().coefficients.two_sky_ghi
    expected = 0.95, 0.95 * shipped.transmittance, shipped.saturation
    assert (found.clear, found.transmittance, found.saturation) == pytest.approx(expected, rel=5e-3)
    assert "SA (-31.29, -57.91)" in found.source


def test_adapting_cams_at_salto_is_the_plain_regression(satmap_cli, salto, tmp_path):
    ground = ("--ground", f"{salto}:ground", "--unit", "kWh/m2", *SALTO)
    assert satmap_cli("adapt", f"{salto}:cams", *ground, "-o", tmp_path / "adapted.csv").status == 0
    raw = pd.read_csv(salto)
    both = raw.dropna(subset=["ground", "cams"])
    expected = np.polyval(np.polyfit(both.cams, both.ground, 1), raw.cams)
    adapted = pd.read_csv(tmp_path / "adapted.csv")
    assert adapted.ghi.to_numpy() * 0.024 == pytest.approx(expected, abs=1e-3, nan_ok=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("validate {f} --ground {f}:ground --unit kWh/m2", "salto.csv:COLUMN"),
        ("validate {f}:nope --ground {f}:ground --unit kWh/m2", "no single column 'nope'"),
        ("validate {f}:cams --ground {f}:ground", "give its unit with --unit"),
        ("validate {f}:cams --ground {f}:ground --variable poa", "not one of ghi, dni, dhi"),
        ("validate {f}:cams --ground {f}:ground --report {f}", "also an input"),
        ("validate {f}x --ground {f}:ground --ground-unit kWh/m2", "salto.csvx"),
        ("adapt {f}:cams,nsrdb --ground {f}:ground", "one series at a time"),
        ("adapt {f}:cams --ground {f}:ground -o {f}", "also an input"),
        ("fit {f}", "either --ground"),
        ("fit {f} --ground {f}:ground --ground-unit kWh/m2", "--satellite"),
        ("fit x.csv --ground {f}:ground -o {f}", "also an input"),
    ],
)
def test_mistakes_get_one_line(satmap_cli, salto, tmp_path, arguments, message):
    file = shutil.copy(salto, tmp_path / "salto.csv")
    outcome = satmap_cli(*(word.format(f=file) for word in arguments.split()), *SALTO)
    assert outcome.status == 1
    assert message in outcome.err.splitlines()[-1]
    assert file.read_bytes() == salto.read_bytes()


def test_adapted_dates_with_no_zone_do_not_become_utc_days(satmap_cli, salto, tmp_path):
    options = "--ground", f"{salto}:ground", "--unit", "kWh/m2", *SALTO, "-o", tmp_path / "adapted.csv"
    assert satmap_cli("adapt", f"{salto}:cams", *options).status == 0
    assert pd.read_csv(tmp_path / "adapted.csv").time[0] == "2018-01-01T00:00:00-04:00"


def test_what_looks_wrong_in_the_ground_file_reaches_the_json(satmap_cli, tmp_path):
    days = pd.DataFrame({"date": pd.date_range("2021-01-01", periods=9), "ghi": [300] * 8 + ["broken"], "sat": 310})
    days.to_csv(path := tmp_path / "days.csv", index=False)
    outcome = satmap_cli("validate", f"{path}:sat", "--ground", path, *SALTO, "--json")
    assert "'broken' on line 10" in json.loads(outcome.out)["warnings"][0] and outcome.err.count("'broken'") == 1
