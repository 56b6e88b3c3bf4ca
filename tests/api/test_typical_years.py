import io
import json
from unittest.mock import patch

import httpx
import pandas as pd
import pytest
import requests
from pvlib import iotools

from satmap.grid import Grid
from satmap.products.series import point_series
from satmap.store import Store
from tests.hourly_store import write_hourly_store
from tests.server import serving
from tests.tmy.conftest import month_store, years_store
from tests.tmy.outside_checks import minutes_after_noon

__all__ = ["month_store", "years_store"]

LAT, LON = -31.42, -57.98
HALF_HOUR = pd.Timedelta(minutes=30)


@pytest.fixture(scope="module")
def url(years_store, month_store):
    with serving(years_store, month_store) as base:
        yield base


@pytest.fixture(scope="module")
def stored(years_store):
    return point_series(Store.open(years_store), LAT, LON)[0]


def get(url, route, **query):
    return httpx.get(url + route, params={"lat": LAT, "lon": LON} | query, timeout=60, trust_env=False)


def assert_the_stores_hours(frame, starts, stored, tolerance=0.06):
    """Away from the ends of months, where a UTC date holds hours of the local month beside it."""
    inner = (starts.day > 1) & (starts.day < 28)
    expected = stored.reindex(starts)
    assert len(frame) == 8760
    for name in "ghi", "dni", "dhi":
        assert frame[name].to_numpy()[inner] == pytest.approx(expected[name].to_numpy()[inner], abs=tolerance)


@pytest.mark.parametrize("outputformat", ["json", "csv"])
def test_pvlibs_pvgis_client(url, stored, outputformat):
    options = {} if outputformat == "json" else {"outputformat": "csv"}
    frame, meta = iotools.get_pvgis_tmy(LAT, LON, url=f"{url}/compat/pvgis/", **options)
    years = {each["month"]: each["year"] for each in meta["months_selected"]}
    assert set(frame["temp_air"]) == {20} and "STAND-IN" in str(meta) and years[3] != 2020
    starts = pd.DatetimeIndex([(time - HALF_HOUR).replace(year=years[time.month]) for time in frame.index])
    assert_the_stores_hours(frame, starts, stored)
    assert abs(minutes_after_noon(frame["ghi"], frame.index, LON)) < 3


def test_pvlibs_pvgis_client_with_epw(url):
    frame, _ = iotools.get_pvgis_tmy(LAT, LON, outputformat="epw", url=f"{url}/compat/pvgis/")
    assert abs(minutes_after_noon(frame["ghi"], frame.index + HALF_HOUR, LON)) < 3


@pytest.mark.parametrize(
    "options", [{}, {"utc": True, "year": "tdy-2022", "parameters": ["ghi", "dni", "dhi", "fill_flag"]}]
)
def test_pvlibs_nsrdb_client(url, stored, options):
    frame, meta = iotools.get_nsrdb_psm4_tmy(LAT, LON, "key", "a@example.org", url=f"{url}/compat/nsrdb.csv", **options)
    assert meta["Time Zone"] == (0 if options else -3) and ("temp_air" in frame) == (not options)
    assert_the_stores_hours(frame, frame.index - HALF_HOUR, stored)


def test_the_nsrdb_year_may_end_with_the_stores_last_december(tmp_path):
    """Its local evening of the 31st lies beyond the store's last month of UTC."""
    grid = Grid(-58.0, -31.44, -57.96, -31.4, 0.04)
    store = write_hourly_store(tmp_path / "years.zarr", grid, "2019", "2022")
    with serving(store) as base, patch("satmap.tmy.selection.shortlist", lambda scores, preset: [max(scores)]):
        frame, _ = iotools.get_nsrdb_psm4_tmy(
            LAT, LON, "key", "a@example.org", parameters=[], url=f"{base}/compat/nsrdb.csv"
        )
    assert frame.index[-1] == pd.Timestamp("2021-12-31T23:30-03:00") and frame.notna().all(axis=None)
    assert frame[["ghi", "ghi_clear", "Fill Flag"]].iloc[-3:].eq(0).all(axis=None)


def test_refusals_reach_each_client_in_its_own_form(url):
    with pytest.raises(requests.HTTPError, match="too few years"):
        iotools.get_pvgis_tmy(LAT, LON, startyear=2021, url=f"{url}/compat/pvgis/")
    with pytest.raises(requests.HTTPError, match="userhorizon"):
        iotools.get_pvgis_tmy(LAT, LON, userhorizon=[0, 100], url=f"{url}/compat/pvgis/")
    with pytest.raises(requests.HTTPError, match="runs from 2019"):
        iotools.get_nsrdb_psm4_tmy(LAT, LON, "key", "a@example.org", year="tmy-2010", url=f"{url}/compat/nsrdb.csv")


def test_json_has_null_weather_and_the_planes_asked_for(url):
    reply = get(url, "/v1/tmy", tilt=30, scale=True).json()
    totals = reply["meta"]["annual_kwh_m2"]
    assert sum(reply["data"]["ghi"]) / 1000 == pytest.approx(totals["long_term"]["ghi"], abs=0.2)
    assert set(reply["data"]["temp_air"]) == {None} and len(reply["data"]["poa_global_30"]) == 8760
    assert reply["meta"]["simulated"] and any("only 3 to 4 years" in line for line in reply["meta"]["warnings"])


def test_a_simulated_epw_says_so(url):
    reply = get(url, "/v1/tmy", format="epw")
    assert "SIMULATED" in iotools.read_epw(io.StringIO(reply.text))[1]["data_type"]
    assert 'filename="simulated_' in reply.headers["content-disposition"]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"store": "month"}, "too few years"),
        ({"method": "uruguay"}, "irradiance"),
        ({"format": "xls"}, "epw"),
        ({"format": "epw", "tilt": 20}, "tilt"),
        ({"tilt": "nan"}, "tilt"),
        ({"utc_offset": 99}, "utc_offset"),
        ({"startyear": 2022, "endyear": 2019}, "swap them"),
        ({"lat": 10}, "outside"),
    ],
)
def test_bad_requests_are_explained(url, query, message):
    reply = get(url, "/v1/tmy", **query)
    assert 400 <= reply.status_code < 500 and message in reply.text


def test_the_summary_is_the_command_lines(url, years_store, satmap_cli):
    printed = satmap_cli("summary", years_store, "--lat", LAT, "--lon", LON, "--ghi-uncertainty", 3, "--json")
    assert get(url, "/v1/summary", ghi_uncertainty=3).json() == json.loads(printed.out)
