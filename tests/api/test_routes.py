import io

import numpy as np
import pandas as pd
import pytest
import rasterio

from satmap.products.series import point_series
from tests.products.conftest import LAT, LON

POINT = f"lat={LAT}&lon={LON}"


def test_series_is_the_librarys(client, years):
    options = {"start": "2020-03", "end": "2020-04", "tz": "-03:00", "freq": "1d", "units": "kwh", "tracker": True}
    options |= {"tilt": 10, "azimuth": 20, "gcr": 0.4, "max_angle": 50, "albedo": 0.3, "transposition": "perez"}
    frame, meta = point_series(years, LAT, LON, **options)
    reply = client.get("/v1/series", params={"lat": LAT, "lon": LON, **options})
    assert reply.json()["meta"] == meta
    assert reply.json()["data"]["poa_global_kwh_m2"] == frame["poa_global_kwh_m2"].tolist()


def test_a_csv_is_labelled_outside_its_rows(client):
    reply = client.get(f"/v1/series?{POINT}&start=2019-05-05&end=2019-05-06&format=csv&variables=ghi")
    lines = reply.text.splitlines()
    assert (lines[0], lines[5], lines[16]) == ("time,ghi", "2019-05-05T04:00:00Z,0.0", "2019-05-05T15:00:00Z,")
    assert reply.headers["x-satmap-simulated"] == "true"
    assert 'filename="simulated_' in reply.headers["content-disposition"]
    assert "of 24 values are missing" in reply.headers["x-satmap-note"]


def test_a_geotiffs_pixel_is_the_points_monthly_value(client):
    month = client.get(f"/v1/series?{POINT}&start=2020-02&end=2020-03&freq=1mo&units=kwh&format=csv")
    with rasterio.open(io.BytesIO(client.get("/v1/maps/dni/2020-02.tif").content)) as tiff:
        value, coverage = next(tiff.sample([(LON, LAT)]))
        assert tiff.tags()["simulated"] == "true"
    assert value * 29 == pytest.approx(pd.read_csv(io.StringIO(month.text))["dni_kwh_m2"][0], rel=1e-5)
    assert coverage == 1


def test_a_no_data_month_says_why(client):
    reply = client.get("/v1/maps/ghi/2019-05.tif")
    with rasterio.open(io.BytesIO(reply.content)) as tiff:
        assert tiff.read(1, masked=True).mask.all()
        assert "min_coverage=0.65" in tiff.tags()["note"]
    assert "min_coverage=0.65" in reply.headers["x-satmap-note"]
    with rasterio.open(io.BytesIO(client.get("/v1/maps/ghi/2019-05.tif?min_coverage=0").content)) as tiff:
        assert np.isfinite(tiff.read(1)).all()


def test_png(client):
    reply = client.get("/v1/maps/ghi/annual.png")
    assert (reply.headers["content-type"], reply.content[:4]) == ("image/png", b"\x89PNG")


def test_coverage_names_no_path(client, years_path):
    reply = client.get("/v1/coverage")
    assert [(store["name"], store["simulated"]) for store in reply.json()["stores"]] == [("years", True)]
    assert str(years_path.parent) not in reply.text


def test_a_point_outside_gets_the_coverage_and_a_command(client, years):
    reply = client.get("/v1/series?lat=-34.9&lon=-56.2")
    assert reply.status_code == 404
    assert reply.json()["coverage"][0]["bbox"] == list(years.grid.bbox)
    assert reply.json()["backfill"].startswith("satmap backfill ")
    assert reply.json()["backfill"] in reply.json()["detail"]


@pytest.mark.parametrize(
    ("target", "status", "helps"),
    [
        ("series?lon=1", 422, "lat: is required"),
        ("series?lat=nan&lon=1", 422, "lat must be from -90 to 90"),
        ("series?lat=1&lon=inf", 422, "lon must be from -180 to 180"),
        ("series?lat=-116&lon=36", 422, "swapped"),
        ("series?lat=31S&lon=1", 422, "lat: should be a valid number"),
        (f"series?lat={LON}&lon={LAT}", 404, "swapped"),
        (f"series?{POINT}&start=2021&end=2020", 422, "not after start"),
        (f"series?{POINT}&start=03/04/2020", 422, "2019-07-28"),
        (f"series?{POINT}&start=2030", 404, "2019-01-01 to 2021-12-31"),
        (f"series?{POINT}&variables=rain", 422, "ghi, dni, dhi"),
        (f"series?{POINT}&variables=temp_air", 422, "--weather"),
        (f"horizon?{POINT}", 422, "--terrain"),
        (f"series?{POINT}&freq=2h", 422, "10min, 15min"),
        (f"series?{POINT}&freq=10min", 422, "limit of 732"),
        (f"series?{POINT}&format=xlsx", 422, "json, csv, netcdf"),
        (f"series?{POINT}&units=mj", 422, "w, kwh"),
        (f"series?{POINT}&tz=Mars", 422, "America/Montevideo"),
        (f"series?{POINT}&store=other", 422, "years"),
        (f"series?{POINT}&timezone=-3", 422, "tz, units"),
        (f"series?{POINT}&variables=ghi&variables=dni", 422, "with commas"),
        ("maps/wind/2020.tif", 422, "ghi, dni"),
        ("maps/ghi/2020.jpg", 422, "tif, png"),
        ("maps/ghi/2020.tif?bbox=-57,-31,-58,-32", 422, "west,south,east,north"),
        ("maps/ghi/2020.tif?bbox=-70,-20,-69,-19", 404, "--bbox=-70,-20,-69,-19"),
        ("maps/ghi/2020.tif?min_coverage=65", 422, "from 0 to 1"),
        ("maps/ghi/2020.tif?box=1,2,3,4", 422, "bbox"),
        ("serie", 404, "/docs"),
    ],
)
def test_a_bad_request_gets_help(client, target, status, helps):
    reply = client.get(f"/v1/{target}")
    assert reply.status_code == status
    assert helps in reply.json()["detail"]
    assert "etag" not in reply.headers


def test_ranges_of_a_geotiff(client):
    target = "/v1/maps/ghi/2020.tif"
    whole = client.get(target).content
    assert client.head(target).headers["content-length"] == str(len(whole))
    part = client.get(target, headers={"Range": "bytes=8-999999"})
    assert (part.status_code, part.content) == (206, whole[8:])
    assert part.headers["content-range"] == f"bytes 8-{len(whole) - 1}/{len(whole)}"
    assert client.get(target, headers={"Range": "bytes=0-0"}).content == whole[:1]
    assert client.get(target, headers={"Range": "bytes=999999-"}).status_code == 416
    assert client.get(target, headers={"Range": "bytes=0-1,5-6"}).content == whole
