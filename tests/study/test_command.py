"""``satmap site``, with stand-ins on loopback for NASA POWER and the Copernicus DEM."""

import json
import re

import pandas as pd
import pytest

from satmap import point_series
from tests.pipelines.conftest import snapshot
from tests.services import serving_dem, serving_power

PLACE = "--lat", -33.5, "--lon", -59.5


@pytest.fixture
def services(monkeypatch, tmp_path):
    with serving_power() as power, serving_dem() as dem:
        monkeypatch.setenv("SATMAP_POWER_URL", power.url)
        monkeypatch.setenv("SATMAP_TERRAIN_URL", dem.url)
        monkeypatch.setenv("SATMAP_CACHE", str(tmp_path / "cache"))
        yield power, dem


@pytest.fixture
def site(satmap_cli, data, services, tmp_path):
    source = data / "goes13-parana"
    return lambda *more: satmap_cli("site", "--source", source, "-o", tmp_path / "out", "--workers", 0, *more)


def test_a_short_real_record_gives_what_it_can_and_says_what_it_cannot(site, tmp_path):
    out = tmp_path / "out"
    plan = site(*PLACE, "--dry-run")
    assert "Cost: 62 scans to read" in plan.out and not out.exists()

    outcome = site(*PLACE, "--kwp", 100, "--name", "<b>Delta</b>")
    assert outcome.status == 0 and outcome.out.index("Cost:") < outcome.out.index("Scans: 62 used")
    assert all(f"No {what}" in outcome.out for what in ("yearly figures", "weather file", "typical year"))
    assert sorted(path.name for path in out.iterdir()) == ["hourly.csv", "out.zarr", "report.html", "site.json"]

    hours = pd.read_csv(out / "hourly.csv", index_col="time", parse_dates=True)
    assert hours["ghi"].to_numpy() == pytest.approx(point_series(out / "out.zarr", -33.5, -59.5)[0]["ghi"], nan_ok=True)
    assert hours["ac_power"].isna().equals(hours["ghi"].isna()) and hours["temp_air"].notna().all()
    figures = json.loads((out / "site.json").read_text())
    assert figures["pv"]["period"]["kwh"] == pytest.approx(hours["ac_power"].sum() / 1000, abs=0.1)

    report = (out / "report.html").read_text()
    assert all(text in report for text in ("NASA POWER", "Copernicus", "There is no P90", "&lt;b&gt;Delta"))
    assert "STAND-IN" not in report and not re.search(r"<script|<b>|(src|href)=\"(?!data:)|\bnan\b|None", _text(report))


def test_a_failing_service_is_named_and_costs_nothing_that_was_there(site, services, tmp_path, monkeypatch):
    (power, dem), out = services, tmp_path / "out"
    monkeypatch.setenv("SATMAP_SERVICE_TIMEOUT", "0.1")
    power.fault, dem.fault = "throttle", "slow"
    first = site(*PLACE)
    assert first.status == 0 and "throttling" in first.err and "timed out" in first.err
    report = (out / "report.html").read_text()
    assert "STAND-IN WEATHER" in report and "No horizon is applied" in report
    assert "temp_air" not in pd.read_csv(out / "hourly.csv")

    monkeypatch.setenv("SATMAP_SERVICE_TIMEOUT", "1")
    power.fault, dem.fault = "html", None
    asked = site(*PLACE, "--weather", "power")
    assert asked.status == 1 and "error: the study was made without the weather: NASA POWER" in asked.err

    power.fault = None
    healed = site(*PLACE)
    assert healed.status == 0 and "0 used" in healed.out and "STAND-IN" not in (out / "report.html").read_text()

    monkeypatch.setenv("SATMAP_CACHE", str(tmp_path / "empty"))
    before, dem.fault = snapshot(out), "garbled"
    again = site(*PLACE)
    assert again.status == 1 and "Copernicus" in again.err and "are as they were" in again.err
    assert snapshot(out) == before


def test_a_list_gives_a_folder_for_each_site_and_a_comparison(site, tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_text("name,lat,lon\n@North,-33.3,-59.6\nFar,-31,-57\n")
    refused = site("--sites", sites, "--terrain", "none")
    assert refused.status == 1 and "sites.csv, Far: no usable file" in refused.err and not (tmp_path / "out").exists()

    sites.write_text("name,lat,lon\n@North,-33.3,-59.6\nSouth,-33.7,-59.3\n")
    assert site("--sites", sites, "--terrain", "none").status == 0
    table = pd.read_csv(tmp_path / "out" / "comparison.csv")
    assert table["name"].tolist() == ["'@North", "South"]
    north, south = (pd.read_csv(tmp_path / "out" / folder / "hourly.csv")["ghi"] for folder in table["folder"])
    assert 0.8 < north.corr(south) < 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--lat", 48.85, "--lon", 2.35], "GOES cannot see"),
        (["--lat", -33.5], "give --lat and --lon"),
        ([*PLACE, "--kwp", -1], "kwp"),
        ([*PLACE, "--weather", "absent.csv"], "absent.csv"),
        ([*PLACE, "--terrain", "absent.tif"], "absent.tif"),
    ],
    ids=range(5),
)
def test_a_bad_request_is_refused_before_anything_is_read(arguments, message, satmap_cli, services, tmp_path):
    outcome = satmap_cli("site", *arguments, "--endpoint", services[1].url, "-o", tmp_path / "out")
    assert outcome.status == 1 and message in outcome.err
    assert not (tmp_path / "out").exists() and not services[0].requests and not services[1].requests


def test_files_of_the_users_are_not_replaced(site, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "report.html").write_text("mine")
    assert "is not from satmap site" in site(*PLACE).err and (tmp_path / "out" / "report.html").read_text() == "mine"


def _text(report):
    return re.sub(r"base64,[^\"]+", "", report)
