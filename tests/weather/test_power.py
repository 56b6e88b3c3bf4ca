import pickle
import socket
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pvlib
import pytest

from satmap.errors import InputError
from satmap.services import ServiceError
from satmap.times import DAY, now, parse_time
from satmap.weather import open_weather
from tests.services import CELL_HEIGHT, in_use, serving_power

LAT, LON = -34.1, -57.0


@pytest.fixture
def power(monkeypatch, tmp_path):
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    with in_use(serving_power(), "SATMAP_POWER_URL", monkeypatch, tmp_path) as server:
        yield server


def ask(start="2020-03-01", end="2020-03-03", altitude=CELL_HEIGHT, lat=LAT, source=None):
    period = parse_time(start, "start"), parse_time(end, "end")
    return (source or open_weather("power")).hourly(lat, LON, altitude, *period)


def test_hours_and_units_are_those_of_pvlibs_client(power):
    names = ["temp_air", "temp_dew", "relative_humidity", "pressure", "wind_speed"]
    theirs, _ = pvlib.iotools.get_nasa_power(LAT, LON, "2019-12-31", "2020-01-01", names, url=power.url)
    ours = ask("2019-12-31", "2020-01-02").data
    assert ours.index.tolist() == theirs.index.tolist()
    np.testing.assert_allclose(ours[names], theirs[names], rtol=1e-5)


def test_a_higher_site_is_colder_and_thinner_as_in_the_standard_atmosphere(power):
    low, high = ask().data, ask(altitude=CELL_HEIGHT + 1000).data
    np.testing.assert_allclose(low["temp_air"] - high["temp_air"], 6.5, atol=1e-4)
    standard = pvlib.atmosphere.alt2pres(CELL_HEIGHT + 1000) / pvlib.atmosphere.alt2pres(CELL_HEIGHT)
    np.testing.assert_allclose(high["pressure"] / low["pressure"], standard, rtol=0.006)
    humidity = pvlib.atmosphere.rh_from_tdew(high["temp_air"], high["temp_dew"])
    np.testing.assert_allclose(high["relative_humidity"], humidity, atol=0.2)


def test_a_cell_is_asked_for_once_by_any_number_of_threads_and_runs(power):
    with ThreadPoolExecutor(4) as pool:
        first, *_ = pool.map(lambda lat: ask(lat=lat).data, [LAT, LAT + 0.01, LAT, LAT])
    power.fault = "error"
    assert ask(source=pickle.loads(pickle.dumps(open_weather("power")))).data.equals(first)
    assert len(power.requests) == 1


def test_hours_that_were_not_yet_there_are_asked_for_in_the_next_run(power):
    power.last, source = "2020-03-02", open_weather("power")
    assert ask(source=source).data["temp_air"].isna().tolist() == [False] * 24 + [True] * 24
    power.last = "2100"
    ask(source=source)
    assert len(power.requests) == 1
    assert ask().data.notna().all(axis=None)


def test_what_was_kept_is_not_lost_when_the_rest_cannot_be_had(power):
    power.last = "2020-03-02"
    ask()
    power.fault = "error"
    with pytest.raises(ServiceError):
        ask()
    assert ask(end="2020-03-02").data.notna().all(axis=None)


def test_years_outside_the_service_are_not_asked_for(power):
    assert "from 2001" in ask("2000-06", "2000-07").notes[0]
    assert open_weather("power").hourly(LAT, LON, 0, now() + DAY, now() + 2 * DAY).data.isna().all(axis=None)
    assert not power.requests


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ("slow", "timed out"),
        ("trickle", "timed out"),
        ("throttle", "throttling"),
        ("error", "503"),
        ("html", "web page"),
        ("garbled", "not whole JSON"),
        ("cut", "broke off"),
    ],
)
def test_a_faulty_service_is_named_and_nothing_is_kept(power, monkeypatch, tmp_path, fault, said):
    power.fault = fault
    if said == "timed out":
        monkeypatch.setenv("SATMAP_SERVICE_TIMEOUT", "0.1")
    with pytest.raises(ServiceError, match=f"NASA POWER .*{said}.*--weather"):
        ask()
    assert not list(tmp_path.rglob("*.npz"))


@pytest.mark.parametrize("fault", ["throttle", "html", "cut"])
def test_a_passing_fault_is_outlasted(power, fault):
    power.fault, power.faulty = fault, range(2)
    assert ask().data.notna().all(axis=None)


def fill(name, value):
    return lambda document: (hours := document["properties"]["parameter"][name]).update(dict.fromkeys(hours, value))


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (lambda document: document["header"].update(time_standard="LST"), "not in UTC"),
        (lambda document: document["parameters"]["PS"].update(units="hPa"), "PS in hPa"),
        (lambda document: document["properties"]["parameter"]["T2M"].popitem(), "lacks hours of T2M"),
        (lambda document: document["geometry"].update(coordinates=[LAT, LON, 9]), "another place"),
        (lambda document: document.pop("properties"), "layout"),
        (fill("T2M", 291.0), "impossible values of T2M"),
        (fill("WS10M", "calm"), "layout"),
    ],
)
def test_a_reply_that_is_json_but_wrong_is_refused(power, tmp_path, edit, said):
    power.edit = edit
    with pytest.raises(ServiceError, match=said):
        ask()
    assert not list(tmp_path.rglob("*.npz"))


def test_an_unreachable_service(power, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("SATMAP_POWER_URL", f"http://user:secret@127.0.0.1:{closed.getsockname()[1]}")
        with pytest.raises(ServiceError, match="cannot be reached") as caught:
            ask()
    assert "secret" not in str(caught.value)


def test_a_damaged_or_unwritable_cache_costs_only_a_request(power, tmp_path):
    first = ask().data
    (kept,) = tmp_path.rglob("*.npz")
    damaged = bytearray(kept.read_bytes())
    damaged[35_000] ^= 1
    kept.write_bytes(damaged)
    pd.testing.assert_frame_equal(ask().data, first)
    pd.testing.assert_frame_equal(ask(source=open_weather("power", cache=kept)).data, first)
    assert len(power.requests) == 3


@pytest.mark.parametrize(("name", "value"), [("SATMAP_POWER_URL", "power.example"), ("SATMAP_SERVICE_TIMEOUT", "soon")])
def test_bad_settings(power, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=name):
        open_weather("power")


def test_a_kept_record_serves_offline_without_its_last_days(power, monkeypatch):
    monkeypatch.setattr("satmap.weather.power.now", lambda: parse_time("2020-03-05", "now"))
    power.last = "2020-03-02"
    first = ask().data
    power.fault = "error"
    pd.testing.assert_frame_equal(ask().data, first)
