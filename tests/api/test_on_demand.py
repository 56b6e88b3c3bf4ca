"""Sites built on request, from simulated files in a folder."""

import shutil
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import httpx
import psutil
import pytest
from fastapi.testclient import TestClient

from satmap import write_simulated
from satmap.api import limits
from satmap.api.app import create_app
from satmap.api.on_demand.builder import build
from satmap.api.on_demand.sites import Sites
from satmap.grid import Grid
from satmap.pipelines.cli.serve import _sites
from satmap.study import plan_site
from tests.hourly_store import write_hourly_store
from tests.server import serve_command

PLACE = {"lat": -34.1, "lon": -57.02}
YEAR = PLACE | {"start": "2023", "end": "2024"}
LOCAL = {"base_url": "http://127.0.0.1:8000", "client": ("127.0.0.1", 50000)}


def until(find, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def ended(client, location):
    return until(lambda: (job := client.get(location).json())["state"] in ("done", "failed") and job)


@pytest.fixture
def sites(tmp_path):
    """Nothing is built unless a test starts the builder, which then has only an empty folder to read."""
    (tmp_path / "imagery").mkdir()
    (tmp_path / "sites").mkdir()
    return Sites(tmp_path / "sites", None, str(tmp_path / "imagery"))


@pytest.fixture
def local(sites):
    return TestClient(create_app([], sites=sites), **LOCAL)


def test_a_site_survives_a_killed_server_and_is_then_served_by_every_worker(tmp_path):
    write_simulated(tmp_path / "imagery", Grid(-57.3, -34.4, -56.7, -33.8), "2024-01-01", "2024-01-07", every=3600)
    options = "--on-demand", tmp_path / "sites", "--source", tmp_path / "imagery", "--quiet"
    with serve_command(*options) as (url, process), httpx.Client(base_url=url, timeout=60) as client:
        assert "/v1/sites" in client.get("/v1/series", params=PLACE).json()["detail"]
        location = client.post("/v1/sites", json=PLACE).headers["location"]
        until(lambda: client.get(location).json()["done"])
        children = psutil.Process(process.pid).children()
        process.kill()
        until(lambda: not any(child.is_running() and child.status() != "zombie" for child in children))
    assert not list((tmp_path / "sites").glob("*.zarr"))

    with serve_command(*options, "--workers=2") as (url, process):
        client = httpx.Client(base_url=url, timeout=60, headers={"Connection": "close"})
        job = ended(client, location)
        assert (job["state"], job["store"], job["detail"]) == ("done", "site_34.10S_57.02W", None)
        with ThreadPoolExecutor(8) as pool:
            replies = list(pool.map(lambda _: client.get("/v1/series", params=PLACE | {"freq": "1d"}), range(24)))
        assert len({(reply.content, reply.headers["etag"]) for reply in replies}) == 1
        assert 100 < max(replies[0].json()["data"]["ghi"]) < 420
        assert client.post("/v1/sites", json=PLACE).json() == job
        metrics = client.get("/metrics").text
        assert 'satmap_requests_total{route="/v1/series",status="200"} 24.0' in metrics
        assert "satmap_requests_active 1.0" in metrics
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=60)[1], process.returncode) == ("", 0)


def test_it_is_off_by_default(client):
    reply = client.post("/v1/sites", json=PLACE)
    assert (reply.status_code, "--on-demand" in reply.json()["detail"]) == (404, True)
    assert client.get("/v1/coverage").json()["on_demand"] is None


def test_the_same_cell_and_period_is_one_job(local):
    with ThreadPoolExecutor(3) as pool:
        replies = list(pool.map(lambda body: local.post("/v1/sites", json=body), [YEAR] * 3))
    replies.append(local.post("/v1/sites", json={"lat": -34.11, "lon": -57.03, "start": 2023, "end": "2024-01-01"}))
    assert len({(reply.status_code, reply.headers["location"]) for reply in replies}) == 1
    other = local.post("/v1/sites", json=YEAR | {"end": "2023-07"})
    assert (other.status_code, other.json()["ahead"], other.json()["store"]) == (202, 1, replies[0].json()["store"])
    assert local.get(other.headers["location"]).json() == other.json()


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://example.org"},
        {"Origin": "http://127.0.0.1:9000"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "example.org", "Origin": "http://example.org", "Sec-Fetch-Site": "same-origin"},
    ],
)
def test_another_origin_starts_nothing(sites, headers):
    client = TestClient(create_app([], sites=sites, cors=["*"]), **LOCAL)
    assert client.post("/v1/sites", json=YEAR, headers=headers).status_code == 403
    with sites.queue() as queue:
        assert queue.pending() == []
    assert client.post("/v1/sites", json=YEAR, headers={"Origin": LOCAL["base_url"]}).status_code == 202


def test_from_afar_it_needs_the_key(sites, satmap_cli):
    afar = LOCAL | {"client": ("192.0.2.7", 50000)}
    assert TestClient(create_app([], sites=sites), **afar).post("/v1/sites", json=YEAR).status_code == 403
    keyed = TestClient(create_app([], sites=sites, api_key="k"), **afar)
    assert [keyed.post("/v1/sites", json=YEAR, headers={"X-API-Key": key}).status_code for key in "xk"] == [401, 202]
    outcome = satmap_cli("serve", "--on-demand", sites.folder, "--host", "0.0.0.0")
    assert (outcome.status, "SATMAP_API_KEY" in outcome.err) == (1, True)


@pytest.mark.parametrize(
    ("body", "status", "helps"),
    [
        ('{"lat": 48.9, "lon": 32.3}', 422, "GOES cannot see"),
        ('{"lat": -34}', 422, "lon: is required"),
        ('{"lat": true, "lon": -57}', 422, "lat: should be a valid number"),
        ('{"lat": NaN, "lon": -57}', 422, "lat must be"),
        ('{"lat": -34, "lon": -57, "source": "/etc"}', 422, "'source' is not a field"),
        ('{"lat": -34, "lon": -57, "start": "2005", "end": "2020"}', 422, "limit of 3660"),
        ('{"lat": -34, "lon": -57, "start": "2021", "end": "2020"}', 422, "not before"),
        ("[1, 2", 422, "one JSON object"),
        (" " * 5000, 413, "4096 bytes"),
    ],
    ids=range(9),
)
def test_a_bad_request_gets_help(local, body, status, helps):
    reply = local.post("/v1/sites", content=body, headers={"Content-Type": "application/json"})
    assert (reply.status_code, helps in reply.json()["detail"]) == (status, True)


def test_a_form_is_not_taken(local):
    assert local.post("/v1/sites", data=PLACE).status_code == 415


@pytest.mark.parametrize(("limit", "status"), [("MAX_JOBS", 429), ("MAX_SITES", 507), ("disk", 507)])
def test_limits(sites, monkeypatch, limit, status):
    if limit == "disk":
        sites = replace(sites, max_bytes=2.5 * plan_site(source=sites.source, **YEAR).store_bytes)
    else:
        monkeypatch.setattr(limits, limit, 2)
    client = TestClient(create_app([], sites=sites), **LOCAL)
    replies = [client.post("/v1/sites", json=YEAR | {"lat": lat}) for lat in (-31, -32, -33, -31)]
    assert [reply.status_code for reply in replies] == [202, 202, status, 202]


def test_a_failure_says_why_without_a_path_and_can_be_asked_again(sites):
    sites = _sites(sites.folder, sites.source, None, 1)
    client = TestClient(create_app([], sites=sites), **LOCAL)
    location = client.post("/v1/sites", json=YEAR).headers["location"]
    with sites.queue(writing=True) as queue:
        claimed = queue.claim()
        assert queue.claim() is None
    build(sites, claimed)
    job = client.get(location).json()
    assert (job["state"], "the server's imagery" in job["detail"]) == ("failed", True)
    assert str(sites.folder.parent) not in job["detail"]
    assert client.post("/v1/sites", json=YEAR).json()["state"] == "queued"


def test_a_place_is_answered_by_its_own_site_and_a_deleted_site_is_forgotten(sites, local):
    names = {-57.02: "site_34.10S_57.02W", -57.06: "site_34.10S_57.06W"}
    for lon, name in names.items():
        write_hourly_store(sites.path(name), plan_site(-34.1, lon).grid, "2020-01", "2020-02")

    def answering():
        return [local.get("/v1/series", params={"lat": -34.1, "lon": lon}).json()["meta"]["store"] for lon in names]

    assert answering() == list(names.values())
    shutil.rmtree(sites.path(names[-57.06]))
    assert answering() == [names[-57.02]] * 2
