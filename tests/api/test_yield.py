"""Weather, terrain and PV output over HTTP, against SAM and pvlib. POWER and the DEM are stand-ins on loopback."""

import json
import re

import httpx
import numpy as np
import pandas as pd
import pytest
import requests
from pvlib import iotools, pvsystem

from satmap.grid import Grid
from satmap.terrain import open_terrain
from satmap.weather import open_weather
from tests.hourly_store import write_hourly_store
from tests.pv.references import by_pvlib, by_sam
from tests.server import serving
from tests.services import made_up_weather, serving_dem, serving_power

LAT, LON = -31.42, -57.98
PLANT = {"kwp": 100, "tilt": 25, "azimuth": 0}
WALL = [0, 45, 45, 45, 0, 0, 0, 0]  # to the east


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    path = tmp_path_factory.mktemp("yield") / "salto.zarr"
    return write_hourly_store(path, Grid(-58.0, -31.44, -57.96, -31.4), "2019", "2022", [("2021-03-05", "2021-03-07")])


@pytest.fixture(scope="module")
def services(tmp_path_factory):
    with serving_power() as power, serving_dem() as dem, pytest.MonkeyPatch.context() as patch:
        patch.setenv("SATMAP_POWER_URL", power.url)
        patch.setenv("SATMAP_TERRAIN_URL", dem.url)
        patch.setenv("SATMAP_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield power


@pytest.fixture(scope="module")
def full(store, services):
    with serving(store, weather=open_weather("power"), terrain=open_terrain("copernicus")) as url:
        yield url


@pytest.fixture(scope="module")
def bare(store):
    with serving(store) as url:
        yield url


def get(url, route, **query):
    place = {"wkt": f"POINT({LON} {LAT})"} if "nsrdb" in route else {"lat": LAT, "lon": LON}
    return httpx.get(url + route, params=place | query, timeout=120)


def pvgis(url, **options):
    return iotools.get_pvgis_hourly(LAT, LON, 2020, 2020, url=f"{url}/compat/pvgis/", timeout=120, **options)


@pytest.mark.parametrize("server", ["full", "bare"])
def test_every_weather_file_gives_our_yield_in_sam_and_pvlib(request, server, tmp_path):
    url = request.getfixturevalue(server)
    figures = get(url, "/v1/pv", **PLANT).json()
    open_sky = 1 / (1 - figures["losses"][0]["percent"] / 100)
    ours = {"tmy": figures["annual_kwh"]} | dict(zip(*figures["yearly"].values(), strict=True))
    year = 2021 if server == "full" else 2020  # only a server with weather fills the NSRDB's gaps
    attributes = "air_temperature,dew_point,dhi,dni,ghi,surface_albedo,surface_pressure,wind_direction,wind_speed"
    files = [
        *(("tmy", get(url, "/v1/tmy", format=format)) for format in ("epw", "sam")),
        *((2021, get(url, "/v1/series", start=2021, end=2022, format=format)) for format in ("epw", "sam")),
        ("tmy", get(url, "/compat/pvgis/tmy", outputformat="epw", usehorizon=0)),
        ("tmy", get(url, "/compat/nsrdb.csv", names="tmy", utc=False, attributes=attributes)),
        (year, get(url, "/compat/nsrdb.csv", names=year, attributes=attributes)),
    ]
    for period, reply in files:
        path = tmp_path / re.search('filename="(.*)"', reply.headers["content-disposition"])[1]
        path.write_bytes(reply.content)
        warned = ["stand-in" in path.name, "STAND-IN" in reply.text[:900], "STAND-IN" in reply.headers["x-satmap-note"]]
        assert warned == [server == "bare"] * 3
        theirs = by_sam(path, tilt=25, azimuth=0, gcr=0.01), by_pvlib(path, pvsystem.FixedMount(25, 0))
        assert theirs == pytest.approx([ours[period] * open_sky] * 2, rel=0.03), reply.url


def test_pv_is_the_command_lines_and_the_sum_of_the_series(full, store, satmap_cli):
    flags = [f"--{name}={value}" for name, value in ({"lat": LAT, "lon": LON} | PLANT).items()]
    printed = json.loads(satmap_cli("pv", store, *flags, "--weather=power", "--terrain=copernicus", "--json").out)
    reply = get(full, "/v1/pv", **PLANT).json()
    assert [reply[name] for name in ("annual_kwh", "losses")] == [printed[name] for name in ("annual_kwh", "losses")]
    year = get(full, "/v1/series", start=2020, end=2021, tz=-3, freq="1y", units="kwh", **PLANT).json()
    assert year["data"]["ac_power_kwh"] == pytest.approx([reply["yearly"]["kwh"][1]], rel=1e-4)


def test_the_same_weather_reaches_every_route_at_its_hour(full):
    hours = pd.date_range("2020", "2021", freq="h", tz="UTC", inclusive="left")
    served = made_up_weather(hours, LAT, LON)
    names = "temp_air,wind_speed,pressure"
    ours = pd.DataFrame(get(full, "/v1/series", start=2020, end=2021, variables=names).json()["data"])
    height = get(full, "/v1/horizon").json()["altitude"]
    np.testing.assert_allclose(ours["temp_air"], served["T2M"] - 0.0065 * (height - 250), atol=0.3)
    nsrdb, about = iotools.get_nsrdb_psm4_full_disc(LAT, LON, "", "", 2020, utc=True, url=f"{full}/compat/nsrdb.csv")
    assert (about["altitude"], "STAND-IN" in about["Source"]) == (pytest.approx(height, abs=0.6), False)
    np.testing.assert_allclose(nsrdb["pressure"], ours["pressure"] / 100, atol=0.06)
    for theirs in nsrdb, pvgis(full)[0]:
        np.testing.assert_allclose(theirs[["temp_air", "wind_speed"]], ours[["temp_air", "wind_speed"]], atol=0.06)
    typical, about = iotools.get_pvgis_tmy(LAT, LON, url=f"{full}/compat/pvgis/", timeout=120)
    assert typical["temp_air"].mean() == pytest.approx(ours["temp_air"].mean(), abs=0.3)
    assert about["inputs"]["meteo_data"]["use_horizon"] is True


def test_a_failing_service_is_a_502_and_irradiance_is_still_served(store, services, tmp_path, monkeypatch):
    monkeypatch.setenv("SATMAP_SERVICE_TIMEOUT", "0.5")
    monkeypatch.setattr(services, "fault", "html")
    with serving(store, weather=open_weather("power", cache=tmp_path)) as url:
        failed, plain = get(url, "/v1/pv"), get(url, "/v1/series", start=2020, end="2020-02", tilt=20)
    assert (failed.status_code, "NASA POWER" in failed.json()["detail"], plain.status_code) == (502, True, 200)


def test_a_users_horizon_takes_the_morning_sun_unless_it_is_switched_off(bare, full):
    free, walled = pvgis(bare)[0], pvgis(bare, userhorizon=WALL)[0]
    early, late = (free.index.hour == hour for hour in (11, 19))  # 07:40 and 15:40 in solar time
    assert (walled["poa_direct"][early].sum(), free["poa_direct"][early].sum() > 0) == (0, True)
    np.testing.assert_allclose(walled["poa_direct"][late], free["poa_direct"][late])
    pd.testing.assert_frame_equal(pvgis(full, userhorizon=WALL, usehorizon=False)[0][free.columns], free)
    blank = get(bare, "/compat/pvgis/seriescalc", startyear=2021, usehorizon="", userhorizon="", peakpower="", loss="")
    assert blank.status_code == 200
    assert pvgis(full)[0]["poa_direct"].sum() < free["poa_direct"].sum()
    typical = iotools.get_pvgis_tmy(LAT, LON, userhorizon=WALL, url=f"{bare}/compat/pvgis/", timeout=120)[0]
    assert typical["dni"].groupby(typical.index.hour).max()[[11, 19]].gt(0).tolist() == [False, True]


def test_the_horizon_in_each_form(full, bare):
    ours = get(full, "/v1/horizon").json()
    theirs, _ = iotools.get_pvgis_horizon(LAT, LON, url=f"{full}/compat/pvgis/")
    expected = np.interp(theirs.index, ours["azimuth"], ours["elevation"], period=360).clip(min=0)
    assert (len(theirs), theirs.max() > 2) == (48, True)
    np.testing.assert_allclose(theirs, expected, atol=0.06)
    assert get(full, "/v1/horizon", format="csv").text.startswith("azimuth,elevation\n0.0,")
    given = get(bare, "/compat/pvgis/printhorizon", userhorizon=",".join(map(str, WALL)), outputformat="json").json()
    assert given["outputs"]["horizon_profile"][12] == {"A": -90, "H_hor": 45}
    assert given["outputs"]["winter_solstice"][24]["H_sun(w)"] == pytest.approx(90 + LAT + 23.44, abs=0.1)


def test_pvgis_counts_the_inverter_in_its_loss_and_its_two_tools_agree(full):
    plant = {"peakpower": 100, "loss": 17.5}  # PVWatts's 14.08 % and its inverter's 4 %
    outputs = get(full, "/compat/pvgis/PVcalc", angle=25, aspect=180, outputformat="json", **plant).json()["outputs"]
    totals, ours = outputs["totals"]["fixed"], get(full, "/v1/pv", **PLANT).json()
    assert totals["E_y"] == pytest.approx(ours["annual_kwh"], rel=0.005)
    assert totals["E_y"] == pytest.approx(sum(month["E_m"] for month in outputs["monthly"]["fixed"]))
    assert totals["E_y"] == pytest.approx(100 * totals["H(i)_y"] * (1 + totals["l_total"] / 100), rel=0.002)
    parts = np.prod([1 + float(totals[name]) / 100 for name in ("l_aoi", "l_spec", "l_tg")]) * 0.825
    assert parts == pytest.approx(1 + totals["l_total"] / 100, abs=0.001)
    for outputformat in "json", "csv":
        options = {"surface_tilt": 25, "surface_azimuth": 0, "outputformat": outputformat}
        hours, _ = pvgis(full, pvcalculation=True, **plant, **options)
        assert hours["P"].sum() / 1000 == pytest.approx(ours["yearly"]["kwh"][1], rel=0.005)
    table = get(full, "/compat/pvgis/PVcalc", inclined_axis=1, **plant).text
    flat, tracking = (float(line.split()[2]) for line in table.splitlines() if line.startswith("Year"))
    assert 1.15 < tracking / flat < 1.4


def test_optimal_angles_face_the_equator_and_turn_from_a_wall(bare):
    def best(**query):
        reply = get(bare, "/compat/pvgis/PVcalc", peakpower=1, loss=14, outputformat="json", **query).json()
        return [angle["value"] for angle in reply["inputs"]["mounting_system"]["fixed"].values()]

    tilt, aspect = best(optimalangles=1)
    assert (22 < tilt < 34, abs(aspect) > 172) == (True, True)
    assert 120 < best(optimalangles=1, userhorizon=",".join(map(str, WALL)))[1] < 170
    assert best(optimalinclination=1, aspect=0) == [0, 0]
    mount = pvgis(bare, optimalangles=True)[1]["inputs"]["mounting_system"]["fixed"]
    assert mount["slope"] == {"value": pytest.approx(tilt, abs=1), "optimal": True}


def test_the_report_has_the_plants_yield_and_keeps_a_name_as_text(full):
    reply = get(full, "/v1/report", name="<script>x</script>", **PLANT)
    assert f"{get(full, '/v1/pv', **PLANT).json()['annual_kwh']:,.0f}" in reply.text
    assert ("<script>" in reply.text, "&lt;script&gt;" in reply.text) == (False, True)
    assert "default-src 'none'" in reply.headers["content-security-policy"]


@pytest.mark.parametrize(
    ("route", "query", "helps"),
    [
        ("/v1/pv", {"kwp": 0}, "kwp"),
        ("/v1/pv", {"max_angle": 50}, "tracker"),
        ("/v1/series", {"format": "epw"}, "one calendar year"),
        ("/compat/pvgis/PVcalc", {"peakpower": 1}, "loss"),
        ("/compat/pvgis/PVcalc", {"peakpower": 1, "loss": 14, "twoaxis": 1}, "inclined_axis"),
        ("/compat/pvgis/PVcalc", {"peakpower": 1, "loss": 14, "pvtechchoice": "paint"}, "crystSi"),
        ("/compat/pvgis/seriescalc", {"userhorizon": "5;10"}, "commas"),
        ("/compat/pvgis/seriescalc", {"userhorizon": "5,nan"}, "elevation"),
    ],
)
def test_a_bad_request_gets_help(bare, route, query, helps):
    reply = get(bare, route, **query)
    assert (reply.status_code, helps in reply.text) == (422 if route.startswith("/v1") else 400, True)


def test_a_month_gives_no_yearly_yield(imaged_path):
    with serving(imaged_path) as url:
        place = {"lat": -31.29, "lon": -57.93}
        figures = requests.get(f"{url}/v1/pv", place).json()
        refusal = requests.get(f"{url}/compat/pvgis/PVcalc", place | {"peakpower": 1, "loss": 14})
    assert (figures["annual_kwh"], refusal.status_code, "twelve months" in refusal.json()["message"]) == (
        None,
        404,
        True,
    )
