import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pvlib import iotools

from satmap.files import write_csv
from satmap.pipelines.cli.long_term_source import expand
from satmap.tables import read_table
from satmap.tmy.sources import table_weather
from tests.services import in_use, serving_power

from .records import hours

POINT = "--lat", -31.43, "--lon", -57.98
STORE_HOURS = pd.date_range("2019", "2023", freq="h", inclusive="left", tz="UTC", name="time")


def saved(frame, path):
    write_csv(frame.round(2), path)
    return path


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    return saved(hours(3), tmp_path_factory.mktemp("station") / "station.csv")


def test_a_store_alone_gives_irradiance_and_says_what_is_missing(satmap_cli, years_store, tmp_path):
    outcome = satmap_cli("tmy", years_store, *POINT, "-o", tmp_path / "year.csv", "--tilt", 30)
    year = pd.read_csv(tmp_path / "year.csv")
    assert outcome.status == 0 and year["poa_global_30"].count() == 8760 and year["temp_air"].isna().all()
    for text in "Method irradiance", "SIMULATED", "lacks all weather", "only 3 to 4 years":
        assert text in outcome.text
    assert re.search(r"2020-03: 4\d% of ghi is missing", (tmp_path / "year.csv.html").read_text())


def test_a_store_with_three_hourly_station_weather(satmap_cli, years_store, tmp_path):
    weather = hours().drop(columns="ghi").set_axis(STORE_HOURS)
    (tmp_path / "synop").mkdir()
    for year, part in weather[::3].groupby(STORE_HOURS[::3].year):
        saved(part, tmp_path / "synop" / f"{year}.csv")
    options = "--weather", tmp_path / "synop", "--weather-label", "instant", "--wind-height", 2
    outcome = satmap_cli("tmy", years_store, *POINT, *options, "-o", tmp_path / "year.epw")
    assert "Method uruguay" in outcome.text
    year = iotools.read_epw(tmp_path / "year.epw")[0]
    noon = year[year["hour"] == 12]
    truth = weather.reindex(noon.index)
    assert noon["temp_air"].to_numpy() == pytest.approx(truth["temp_air"].to_numpy(), abs=0.15)
    assert noon["wind_speed"].to_numpy() == pytest.approx(5 ** (1 / 7) * truth["wind_speed"].to_numpy(), abs=0.2)


def test_a_store_with_powers_weather(satmap_cli, years_store, tmp_path, monkeypatch):
    with in_use(serving_power(), "SATMAP_POWER_URL", monkeypatch, tmp_path / "cache"):
        outcome = satmap_cli("tmy", years_store, *POINT, "--weather", "power", "--tilt", 0, "-o", tmp_path / "year.csv")
    assert outcome.status == 0 and "Method uruguay" in outcome.text and "POWER" in outcome.text, outcome.text
    year = read_table(tmp_path / "year.csv")
    assert year.simulated and year.data[["temp_air", "pressure", "wind_speed"]].notna().all(axis=None)


def test_weather_from_far_away_is_warned_of(satmap_cli, years_store, tmp_path):
    path = saved(hours()[["temp_air"]].set_axis(STORE_HOURS), tmp_path / "far.csv")
    path.write_text("Latitude:,-34.43\nLongitude:,-57.98\n" + path.read_text())
    outcome = satmap_cli("tmy", years_store, *POINT, "--weather", path, "-o", tmp_path / "year.epw")
    assert re.search(r"station 33\d km away", outcome.text)  # three degrees of latitude
    assert "km away" in (tmp_path / "year.epw").read_text()


def merra2_fields(index):
    """At 20 °C and 1000 hPa, 7.31 g/kg is 50 % and dew forms at 9.3 °C. The wind changes at 15:00 only."""
    fields = pd.DataFrame({"T2M": 293.15, "QV2M": 0.00731, "PS": 1e5, "U10M": 3.0, "V10M": -4.0}, index)
    fields.loc[index.hour == 15, "U10M"] = 0.0
    return fields.shift(30, freq="min")


def assert_merra2_weather(weather, day):
    expected = {"temp_air": 20, "temp_dew": 9.3, "relative_humidity": 50, "wind_speed": 5, "wind_direction": 323.1}
    assert weather.loc[f"{day} 14:00Z", list(expected)].to_dict() == pytest.approx(expected, abs=0.3)
    assert weather.loc[f"{day} 15:00Z", "wind_speed"] == 4


def test_a_store_with_merra2_granules(satmap_cli, years_store, tmp_path):
    nodes = {"lat": [-31.5, -31.0], "lon": [-58.125, -57.5]}
    cube = xr.Dataset(merra2_fields(STORE_HOURS).tz_localize(None)).expand_dims(nodes)
    cube.transpose("time", "lat", "lon").astype("float32").to_netcdf(path := tmp_path / "MERRA2.tavg1_2d_slv_Nx.nc4")
    outcome = satmap_cli("tmy", years_store, *POINT, "--weather", path, "-o", tmp_path / "year.csv", "--tilt", 0)
    assert outcome.status == 0, outcome.text
    assert_merra2_weather(pd.read_csv(tmp_path / "year.csv", index_col="time", parse_dates=True), "1990-06-10")


def test_a_table_of_merra2_columns(tmp_path):
    write_csv(merra2_fields(STORE_HOURS[:48]), tmp_path / "site.csv")
    assert_merra2_weather(table_weather(read_table(tmp_path / "site.csv")), "2019-01-01")


def test_a_second_station_rescues_a_record_that_is_too_short(satmap_cli, station, tmp_path):
    data = hours(3)
    data.loc["2012-05":"2012-06"] = np.nan
    arguments = "tmy", saved(data, tmp_path / "base.csv"), *POINT, "-o", tmp_path / "year.csv", "--format", "sam"
    assert "1,464 hours of temp_air" in satmap_cli(*arguments, "--second", station).text
    assert len((tmp_path / "year.csv").read_text().splitlines()) == 8763


def test_a_wrong_clock_is_refused(satmap_cli, tmp_path):
    late = saved(hours(3).iloc[:2000].shift(3, freq="h"), tmp_path / "late.csv")
    outcome = satmap_cli("tmy", late, *POINT, "-o", tmp_path / "year.epw")
    assert outcome.status == 1 and "clock shift" in outcome.text


def test_the_wrong_hemisphere_is_refused(satmap_cli, station, tmp_path):
    outcome = satmap_cli("tmy", station, "--lat", 31.43, "--lon", -57.98, "-o", tmp_path / "year.epw")
    assert outcome.status == 1 and "south and west are negative" in outcome.text


def test_an_input_is_never_overwritten(satmap_cli, station):
    before = station.read_bytes()
    assert "also an input" in satmap_cli("tmy", station, *POINT, "-o", station).text
    assert "also an input" in satmap_cli("tmy", station.parent, *POINT, "-o", "a.epw", "--report", station).text
    assert station.read_bytes() == before


def test_an_output_never_becomes_data(satmap_cli, years_store, tmp_path):
    for name in "2011.csv", "year.epw", "year.epw.html":
        (tmp_path / name).touch()
    assert expand([str(tmp_path)]) == [tmp_path / "2011.csv"]
    assert "read as data" in satmap_cli("tmy", tmp_path, *POINT, "-o", tmp_path / "year.csv").err
    before = (root := years_store / "zarr.json").read_bytes()
    assert "inside the store" in satmap_cli("series", years_store, *POINT, "-o", root).err
    assert "inside the store" in satmap_cli("tmy", years_store, *POINT, "-o", root, "--format", "csv").err
    assert root.read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("-o", "year.txt"), "--format"),
        (("-o", "year.epw", "--format", "sam"), "end it in .csv"),
        (("-o", "year.epw", "--report", "year.epw"), "two outputs"),
        (("-o", "year.epw", "--weather-tz", "UTC-3"), "files of --weather"),
        (("-o", "year.epw", "--wind-height", 2), "no wind speed"),
        (("-o", "year.epw", "--second-wind-height", 32), "needs a second station"),
        (("-o", "year.epw", "--tilt", 30), "no tilted planes"),
        (("-o", "year.epw", "--method", "best"), "uruguay"),
        (("-o", "year.epw", "--method", "tmy3"), "weighs temp_air"),
        (("-o", "year.epw", "--weather", "nothing*.csv"), "no such file"),
        (("-o", "year.epw", "spilt.csv"), "quoted pattern"),
        (("-o", "year.epw", "--label", "end"), "--weather-tz"),
        (("-o", "year.epw", "--first-year", 2021), "too few years"),
    ],
)
def test_mistakes_are_one_line(satmap_cli, years_store, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    outcome = satmap_cli("tmy", years_store, *POINT, *arguments)
    assert outcome.status == 1 and message in outcome.err and outcome.err.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_summary_prints_what_the_record_allows(satmap_cli, years_store, month_store):
    full, short = (satmap_cli("summary", store, *POINT).text for store in (years_store, month_store))
    assert "P50 P75 P90 P99" in full and "facing north" in full and "Excludes:" in full
    assert "January - - - 0 February" in short and "No annual mean" in short
