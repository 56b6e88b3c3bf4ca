"""Every series that satmap writes reads back as it was, with its place and its mark of simulated data."""

import numpy as np
import pandas as pd
import pytest
from fastapi.testclient import TestClient

from satmap.api.app import create_app
from satmap.grid import Grid
from satmap.products.series import point_series
from satmap.store import Store
from satmap.tables import read_table
from tests.hourly_store import write_hourly_store

LAT, LON = -31.42, -57.98
POINT = f"lat={LAT}&lon={LON}"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    path = tmp_path_factory.mktemp("own") / "years.zarr"
    return write_hourly_store(path, Grid(-58.0, -31.44, -57.96, -31.4, 0.04), "2019", "2022")


@pytest.fixture(scope="module")
def hours(store):
    return point_series(Store.open(store), LAT, LON)[0].ghi


@pytest.fixture(scope="module")
def download(store):
    client = TestClient(create_app([store]))

    def get(address):
        reply = client.get(address)
        assert reply.status_code == 200, reply.text
        name = reply.headers.get("content-disposition", "filename=reply").split("filename=")[1].strip('"')
        (store.parent / name).write_bytes(reply.content)
        table = read_table(store.parent / name)
        assert table.simulated
        return table

    return get


@pytest.mark.parametrize("kind", ["csv", "json", "netcdf"])
@pytest.mark.parametrize(("freq", "tz"), [("1h", "UTC"), ("1d", "America/Montevideo"), ("1mo", "UTC-3")])
def test_a_series(store, download, kind, freq, tz):
    truth = point_series(Store.open(store), LAT, LON, start="2020-01", end="2020-03", freq=freq, tz=tz)[0]
    table = download(f"/v1/series?{POINT}&start=2020-01&end=2020-03&freq={freq}&tz={tz}&units=kwh&format={kind}")
    assert list(table.data.index) == list(truth.index)
    np.testing.assert_allclose(table.data[["ghi", "dni"]], truth[["ghi", "dni"]], atol=0.01)
    assert kind == "csv" or (table.latitude, table.longitude) == (LAT, LON)


@pytest.mark.parametrize(
    "address",
    [
        f"/v1/tmy?{POINT}&format=epw",
        f"/v1/tmy?{POINT}&format=sam",
        f"/v1/series?{POINT}&start=2020&end=2021&format=pvsyst",
        f"/compat/pvgis/tmy?{POINT}&outputformat=csv",
        f"/compat/pvgis/tmy?{POINT}&outputformat=json",
        f"/compat/pvgis/seriescalc?{POINT}&startyear=2020&endyear=2020&outputformat=json&components=1",
        f"/compat/nsrdb.csv?wkt=POINT({LON} {LAT})&names=2020&interval=60&utc=false&attributes=ghi",
    ],
)
def test_a_year_in_another_s_format(download, hours, address):
    table = download(address)
    # At the ends of a month, a date in one zone holds hours of the month beside it in another.
    ghi = table.data.ghi[(table.data.index.day > 1) & (table.data.index.day < 28)]
    np.testing.assert_allclose(ghi, hours[ghi.index], atol=1)
    assert len(table.data) >= 8760 and (table.latitude, table.longitude) == (LAT, LON)


def test_a_typical_year_as_json_and_plain_csv(download):
    plain, reply = (download(f"/v1/tmy?{POINT}&format={kind}") for kind in ("csv", "json"))
    pd.testing.assert_series_equal(plain.data.ghi, reply.data.ghi)
    assert (len(reply.data), reply.latitude) == (8760, LAT)


def test_the_mark_survives_adapt_and_qc(satmap_cli, store, hours, tmp_path):
    (1.05 * hours["2020-01":"2020-02"]).to_csv(tmp_path / "ground.csv")
    place, adapted, again = ("--lat", LAT, "--lon", LON), tmp_path / "adapted.csv", tmp_path / "again.csv"
    assert satmap_cli("adapt", store, "--ground", tmp_path / "ground.csv", *place, "--no-qc", "-o", adapted).status == 0
    assert "SIMULATED" in satmap_cli("qc", adapted, *place, "--hourly", again).text
    assert read_table(again).simulated and list(read_table(again).data) == ["ghi"]
    assert not read_table(tmp_path / "ground.csv").simulated


def test_a_user_s_column_of_that_name_is_no_mark(read):
    table = read("time,measured,simulated\n2019-07-28T12:00Z,500,1\n2019-07-28T13:00Z,500,480")
    assert not table.simulated and list(table.data.simulated) == [1, 480]
