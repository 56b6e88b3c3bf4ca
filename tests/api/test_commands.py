"""``satmap series``, ``map`` and ``serve``, against what the routes give."""

import signal
import socket

import httpx
import pytest
import rasterio

from tests.products.conftest import LAT, LON
from tests.server import serve_command

POINT = ("--lat", LAT, "--lon", LON)


@pytest.mark.parametrize(("suffix", "format"), [("csv", "csv"), ("json", "json"), ("nc", "netcdf")])
def test_series_writes_what_the_route_gives(satmap_cli, client, years_path, tmp_path, suffix, format):
    options = {"start": "2019-04", "end": "2019-07", "freq": "1mo", "tz": "-3", "units": "kwh", "min_coverage": 0.2}
    options |= {"variables": "dni,quality", "tilt": 10, "azimuth": 20, "gcr": 0.4, "max_angle": 50, "albedo": 0.3}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    outcome = satmap_cli("series", years_path, *POINT, *flags, "--tracker", "-o", tmp_path / f"point.{suffix}")
    reply = client.get("/v1/series", params={"lat": LAT, "lon": LON, "tracker": True, "format": format, **options})
    assert (tmp_path / f"point.{suffix}").read_bytes() == reply.content
    assert "SIMULATED" in outcome.err


def test_series_keeps_its_notes_off_standard_output(satmap_cli, years_path):
    outcome = satmap_cli("series", years_path, *POINT, "--start", "2019-05", "--end", "2019-06", "--freq", "1mo")
    assert outcome.out == "time,ghi,dni,dhi\n2019-05-01T00:00:00Z,,,\n"
    assert "min_coverage=0.65" in outcome.err


def test_map_says_why_a_month_is_no_data(satmap_cli, years_path, tmp_path):
    command = "map", years_path, "--variable", "ghi", "--period", "2019-05", "-o", tmp_path / "may.tif"
    for options, empty in ((), True), (("--min-coverage", 0), False):
        outcome = satmap_cli(*command, *options)
        assert (outcome.status, "under min_coverage=0.65" in outcome.err) == (0, empty)
        with rasterio.open(tmp_path / "may.tif") as tiff:
            assert tiff.read(1, masked=True).mask.all() == empty


@pytest.mark.parametrize(
    ("command", "named"),
    [
        (("series", "--lat", -20, "--lon", -60, "-o", "out.csv"), "satmap backfill"),
        (("series", *POINT, "-o", "out.xlsx"), ".json, .csv, .nc"),
        (("series", *POINT, "--format", "netcdf"), "-o"),
        (("map", "--period", "2030", "-o", "out.tif"), "2019-01-01 to 2021-12-31"),
        (("map", "--period", "2020", "-o", "out.jpg"), ".tif or .png"),
        (("serve", "absent.zarr"), "no satmap store"),
        (("serve", "--api-key", ""), "empty"),
        (("serve", "--source", "goes-east"), "--on-demand"),
        (("serve", "--on-demand", "sites", "--source", "goes-eest", "--port", 0), "goes-east"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(satmap_cli, years_path, tmp_path, monkeypatch, command, named):
    monkeypatch.chdir(tmp_path)
    outcome = satmap_cli(command[0], years_path, *command[1:])
    assert (outcome.status, outcome.err.count("\n"), list(tmp_path.iterdir())) == (1, 1, [])
    assert named in outcome.err


def test_serve_on_a_port_in_use(satmap_cli, years_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = satmap_cli("serve", years_path, "--port", taken.getsockname()[1])
    assert outcome.status == 1
    assert "another --port" in outcome.err


def test_serve_answers_logs_and_stops_on_ctrl_c(years_path, imaged_path):
    with serve_command(years_path, imaged_path, "--api-key=k") as (url, process):
        assert httpx.get(f"{url}/v1/coverage").status_code == 401
        stores = httpx.get(f"{url}/v1/coverage", headers={"X-API-Key": "k"}).json()["stores"]
        process.send_signal(signal.SIGINT)
        log = process.communicate(timeout=30)[1]
    assert [store["name"] for store in stores] == ["years", "imaged"]
    assert (process.returncode, log.count("GET /v1/coverage"), "Traceback" in log) == (0, 2, False)
