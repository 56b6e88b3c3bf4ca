"""The files of a study of several years."""

import json

import pandas as pd
import pytest
from pvlib.iotools import read_epw

from satmap.grid import Grid
from satmap.pv import Plant
from satmap.store import Store
from satmap.study import site_report
from satmap.study.findings import Findings
from satmap.study.folder import SiteFolder
from satmap.terrain import Horizon
from satmap.weather import open_weather
from tests.hourly_store import write_hourly_store
from tests.services import serving_power

GRID, PLACE = Grid(-57.0, -34.12, -56.96, -34.08), (-34.1, -56.98)


def test_years_give_weather_files_that_replace_those_with_stand_ins(tmp_path, monkeypatch):
    store = Store.open(write_hourly_store(tmp_path / "years.zarr", GRID, "2021", "2024-03"))
    options = {"plant": Plant.of(100, tilt=30), "terrain": Horizon.from_elevations([10])}
    SiteFolder.at(tmp_path).write(Findings.of(store, *PLACE, **options))
    assert len(list(tmp_path.glob("satmap_*_stand-in-weather.*"))) == (3 + 1) * 3

    with serving_power() as power:
        monkeypatch.setenv("SATMAP_POWER_URL", power.url)
        found = Findings.of(store, *PLACE, weather=open_weather("power", cache=tmp_path / "cache"), **options)
    assert "2021, 2022, 2023, the typical year" in SiteFolder.at(tmp_path).write(found)[0]
    figures = json.loads((tmp_path / "site.json").read_text())
    assert {path.name for path in tmp_path.glob("satmap_*")} == set(figures["weather_files"])
    assert len(figures["weather_files"]) == 12 and not any("stand-in" in name for name in figures["weather_files"])

    hours = pd.read_csv(tmp_path / "hourly.csv", index_col="time", parse_dates=True)
    year, _ = read_epw(next(tmp_path.glob("*_2022.epw")))
    for name in "ghi", "temp_air":
        assert year[name].to_numpy() == pytest.approx(hours[name][year.index].to_numpy(), abs=0.51)
    energy = figures["pv"]["annual_kwh"]
    assert energy == pytest.approx(hours["ac_power"]["2021":"2023"].sum() / 3000, rel=0.01)

    report = (tmp_path / "report.html").read_text()
    assert "<h1>SIMULATED" in report and f"{energy:,.0f} kWh a year (P50)" in report and hours["simulated"].all()
    p90 = figures["pv"]["exceedance"]["one_year"]["p90"]
    assert f"P90 for one year is {p90:,.0f} kWh" in report
    assert p90 < 0.97 * energy  # the made-up years hardly differ; the model's bias counts


@pytest.mark.parametrize(
    ("end", "gaps", "said"),
    [
        ("2021-05", [], "too little was seen of May, June"),
        ("2021-02", [("2021-01", "2021-02")], "No hour of daylight has a value"),
    ],
)
def test_a_report_says_what_a_record_cannot_give(tmp_path, end, gaps, said):
    store = Store.open(write_hourly_store(tmp_path / "short.zarr", GRID, "2021", end, gaps))
    report = site_report(store, *PLACE)
    assert said in report and "(P50)" not in report
