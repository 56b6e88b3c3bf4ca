"""pvlib's own clients, with only ``url=`` changed, against a server on loopback."""

import numpy as np
import pandas as pd
import pvlib
import pytest
import requests
from pvlib.iotools import get_nsrdb_psm4_full_disc, get_pvgis_horizon, get_pvgis_hourly
from PySAM import Pvwattsv8

from satmap.products.series import point_series
from satmap.store import open_dataset
from tests.products.conftest import LAT, LON
from tests.server import serving

HALF_HOUR = pd.Timedelta("30min")


@pytest.fixture(scope="module")
def url(years_path):
    with serving(years_path) as base:
        yield base


@pytest.fixture(scope="module")
def cube(years_path):
    """The cell as xarray reads it, stamped at the middle of each hour."""
    frame = open_dataset(years_path)[["ghi", "dni", "dhi"]].sel(lat=LAT, lon=LON, method="nearest").to_dataframe()
    return frame.set_axis(frame.index.tz_localize("UTC") + HALF_HOUR)[["ghi", "dni", "dhi"]]


def nsrdb(url, year, lat=LAT, **options):
    return get_nsrdb_psm4_full_disc(lat, LON, "key", "a@example.org", year, url=f"{url}/compat/nsrdb.csv", **options)


def pvgis(url, lat=LAT, **options):
    return get_pvgis_hourly(lat, LON, url=f"{url}/compat/pvgis/", **options)


def test_nsrdb_defaults(url, cube):
    data, meta = nsrdb(url, 2020)
    assert (len(data), data.index[0].isoformat()) == (8784, "2020-01-01T00:30:00-03:00")
    assert list(data.columns[5:10]) == ["temp_air", "temp_dew", "dhi", "dni", "ghi"]
    np.testing.assert_allclose(data[cube.columns], cube.loc[data.index], atol=1e-3)
    assert (meta["latitude"], meta["longitude"]) == pytest.approx((LAT, LON), abs=0.02)
    assert meta["Source"] == "satmap SIMULATED with STAND-IN WEATHER"
    assert "left out: surface_albedo" in meta["Notes"]


def test_nsrdb_components_close_with_pvlibs_sun_at_the_stamps(url):
    data, meta = nsrdb(url, 2020, utc=True, leap_day=False, parameters=["ghi", "dni", "dhi", "solar_zenith"])
    assert (len(data), data.index[0].isoformat()) == (8760, "2020-01-01T00:30:00+00:00")
    zenith = pvlib.solarposition.get_solarposition(data.index, meta["latitude"], meta["longitude"])["zenith"]
    np.testing.assert_allclose(data["solar_zenith"], zenith, atol=0.02)
    np.testing.assert_allclose(data["dni"] * np.cos(np.radians(zenith)) + data["dhi"], data["ghi"], atol=0.5)


def test_nsrdb_gaps_are_empty_flagged_and_declared(url):
    data, meta = nsrdb(url, 2019, parameters=["ghi", "fill_flag"])
    assert data.index[data["ghi"].isna()].month.unique().tolist() == [5]
    assert (data["Fill Flag"] == data["ghi"].isna()).all()
    assert f"{data['ghi'].isna().sum()} of 8760 rows are empty" in meta["Notes"]


@pytest.mark.parametrize(("minutes", "freq"), [(10, "10min"), (30, "30min"), (60, "1h")])
def test_nsrdb_finer_steps(imaged_path, imaged, minutes, freq):
    expected = point_series(imaged, LAT, LON, freq=freq, model="cim", variables="ghi,ghi_clear")[0]
    with serving(imaged_path) as url:
        data, _ = nsrdb(url, expected.index[0].year, time_step=minutes, utc=True, parameters=[])
    found = data.loc[expected.index + pd.Timedelta(minutes=minutes / 2)]
    np.testing.assert_allclose(found[expected.columns], expected, atol=0.11)
    assert 20 < found["dhi_clear"].max() < 200


def test_sam_runs_pvwatts_once_weather_is_added(url, cube, tmp_path):
    query = {"wkt": f"POINT({LON} {LAT})", "names": 2021, "utc": "false", "attributes": "ghi,dni,dhi"}
    lines = requests.get(f"{url}/compat/nsrdb.csv", query).text.splitlines()
    with_weather = [*lines[:2], lines[2] + ",Temperature,Wind Speed", *(line + ",20,2" for line in lines[3:])]
    (tmp_path / "site.csv").write_text("\n".join(with_weather) + "\n")
    model = Pvwattsv8.default("PVWattsNone")
    model.SolarResource.solar_resource_file = str(tmp_path / "site.csv")
    model.SystemDesign.assign({"tilt": 30, "azimuth": 0, "array_type": 0, "gcr": 0.01})
    model.execute()

    assert sum(model.Outputs.gh) == pytest.approx(cube.loc["2021", "ghi"].sum(), rel=1e-6)
    assert 1200 < model.Outputs.kwh_per_kw < 1900
    query = {"lat": LAT, "lon": LON, "start": 2021, "end": 2022, "tz": -3, "tilt": 30, "transposition": "perez"}
    ours = np.array(requests.get(f"{url}/v1/series", query).json()["data"]["poa_global"])
    assert sum(model.Outputs.poa) == pytest.approx(ours.sum(), rel=0.01)
    assert np.corrcoef(model.Outputs.poa, ours)[0, 1] > 0.999  # an hour's shift gives under 0.9


def test_pvgis_defaults(url, cube):
    data, meta = pvgis(url)
    assert data.index.tolist() == cube.index.tolist()
    assert list(data) == ["poa_direct", "poa_sky_diffuse", "poa_ground_diffuse", "solar_elevation", "Int"]
    np.testing.assert_allclose(data.iloc[:, :3].sum(axis=1, skipna=False), cube["ghi"], atol=0.02)
    high = data["solar_elevation"] > 10
    np.testing.assert_allclose(data["poa_sky_diffuse"][high], cube["dhi"][high], atol=3)
    assert (data["Int"] == cube["ghi"].isna()).all()
    assert meta["inputs"]["meteo_data"]["use_horizon"] is False
    assert "SIMULATED" in meta["inputs"]["meteo_data"]["radiation_db"]


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ({"surface_tilt": 30, "surface_azimuth": 0}, {"tilt": 30, "azimuth": 0}),
        ({"surface_tilt": 60, "surface_azimuth": 90, "outputformat": "csv"}, {"tilt": 60, "azimuth": 90}),
        ({"trackingtype": 1}, {"tracker": True, "max_angle": 90}),
    ],
)
def test_pvgis_planes(url, years, theirs, ours):
    data, meta = pvgis(url, start=2019, end=2019, components=False, **theirs)
    assert ("aspect is not used" in str(meta)) == ("tracker" in ours)
    expected = point_series(years, LAT, LON, start="2019", end="2020", **ours)[0]
    np.testing.assert_allclose(data["poa_global"], expected["poa_global"])


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda url: nsrdb(url, 2018), "2019-01-01 to 2021-12-31"),
        (lambda url: nsrdb(url, 2022), "2019-01-01 to 2021-12-31"),
        (lambda url: nsrdb(url, 2020, lat=-20), "satmap backfill"),
        (lambda url: nsrdb(url, "2019,2020"), "one year"),
        (lambda url: nsrdb(url, 2020, time_step=5), "10, 15, 30, 60"),
        (lambda url: nsrdb(url, 2020, parameters=["albedo"]), "surface_albedo"),
        (lambda url: nsrdb(url, 2020, utc="perhaps"), "utc"),
        (lambda url: pvgis(url, lat=-20), "satmap backfill"),
        (lambda url: pvgis(url, lat="north"), "lat"),
        (lambda url: pvgis(url, pvcalculation=True), "peakpower"),
        (lambda url: pvgis(url, optimalangles=True, trackingtype=1), "no angle"),
        (lambda url: pvgis(url, trackingtype=2), "one axis"),
        (lambda url: pvgis(url, trackingtype=1, surface_tilt=20), "trackingtype 5"),
        (lambda url: pvgis(url, raddatabase="PVGIS-ERA5"), "raddatabase"),
        (lambda url: pvgis(url, start=2021, end=2020), "before startyear"),
        (lambda url: get_pvgis_horizon(LAT, LON, url=f"{url}/compat/pvgis/"), "no horizon"),
    ],
)
def test_refusals_reach_the_user_through_pvlib(url, call, named):
    with pytest.raises(requests.HTTPError, match=named):
        call(url)
