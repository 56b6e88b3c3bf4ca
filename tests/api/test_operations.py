import logging
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace

import httpx
import pytest
from fastapi.testclient import TestClient

from satmap.api import limits
from satmap.api.app import create_app
from satmap.grid import Grid
from satmap.store import Store
from satmap.store.lock import writing
from tests.hourly_store import write_hourly_store
from tests.products.conftest import LAT, LON
from tests.server import serving

SERIES = f"/v1/series?lat={LAT}&lon={LON}&start=2020-01&end=2020-02"
CELL = Grid(-58, -32, -57, -31, 1)


@pytest.fixture
def growing(tmp_path):
    return write_hourly_store(tmp_path / "growing.zarr", CELL, "2020-01", "2020-02")


def test_new_data_shows_with_no_restart_and_changes_the_etag(growing):
    client, target = TestClient(create_app([growing])), f"/v1/series?lat={LAT}&lon={LON}&freq=1mo"
    before = client.get(target)
    known = {"If-None-Match": before.headers["etag"]}
    unchanged = client.get(target, headers=known)
    assert (unchanged.status_code, unchanged.content, unchanged.headers["etag"]) == (304, b"", before.headers["etag"])

    write_hourly_store(growing, CELL, "2020-01", "2020-03")
    after = client.get(target, headers=known)
    assert after.headers["etag"] != before.headers["etag"]
    assert (len(before.json()["data"]["ghi"]), len(after.json()["data"]["ghi"])) == (1, 2)
    assert None not in after.json()["data"]["ghi"]


def test_nothing_is_cached_while_a_store_is_written(growing):
    client, store = TestClient(create_app([growing])), Store.open(growing)
    known = {"If-None-Match": client.get(SERIES).headers["etag"]}
    with writing(store.cubes.storage) as storage:
        replace(store.root, updating=True).write(storage)
    reply = client.get(SERIES, headers=known)
    assert (reply.status_code, reply.headers["cache-control"]) == (200, "no-store")
    assert "etag" not in reply.headers


def test_a_lost_store_is_a_503_that_names_no_path(growing):
    client = TestClient(create_app([growing]))
    shutil.rmtree(growing)
    reply = client.get(SERIES)
    assert (reply.status_code, reply.headers["retry-after"]) == (503, "5")
    assert str(growing) not in reply.text


def test_compression(client):
    plain, packed = (client.get(SERIES, headers={"Accept-Encoding": kind}) for kind in ("identity", "gzip"))
    assert packed.content == plain.content
    assert packed.num_bytes_downloaded < plain.num_bytes_downloaded / 3


def test_cors_is_opt_in(client, years_path):
    page = {"Origin": "https://example.org"}
    assert "access-control-allow-origin" not in client.get(SERIES, headers=page).headers
    opened = TestClient(create_app([years_path], cors=["https://example.org"], api_key="k"))
    asking = {"Access-Control-Request-Method": "GET", "Access-Control-Request-Headers": "x-api-key"}
    assert opened.options(SERIES, headers=page | asking).status_code == 200
    assert opened.get(SERIES, headers=page).headers["access-control-allow-origin"] == "https://example.org"
    assert "access-control-allow-origin" not in opened.get(SERIES, headers={"Origin": "https://example.com"}).headers


def test_api_key(years_path):
    client = TestClient(create_app([years_path], api_key="sesame"))
    routes = client.get("/openapi.json").json()["paths"]
    assert [route for route in routes if client.get(route).status_code != 401] == ["/health"]
    assert client.get("/").status_code == 200
    assert TestClient(client.app, root_path="/solar").get(f"/solar{SERIES}").status_code == 401
    assert TestClient(client.app, root_path="/v").get(SERIES).status_code == 401
    for wrong in {"X-API-Key": "sesam"}, {"Authorization": "Basic ???"}, {"X-API-Key": "sésame".encode()}:
        assert client.get(SERIES, headers=wrong).status_code == 401
    assert client.get(SERIES, headers={"X-API-Key": "sesame"}).status_code == 200
    assert client.get(SERIES, headers={"Authorization": "Bearer sesame"}).status_code == 200
    assert client.get(SERIES + "&api_key=sesame").status_code == 200
    assert client.get(SERIES, auth=("me", "sesame")).status_code == 200
    assert "api_key" in client.get("/compat/nsrdb.csv").json()["errors"][0]
    assert "api_key" in client.get("/compat/pvgis/seriescalc").json()["message"]


def test_a_log_line_holds_no_key_or_address(client, caplog):
    with caplog.at_level(logging.INFO, "satmap.api"):
        client.get("/compat/nsrdb.csv?api_key=sesame&email=a@example.org&names=20%0A20")
    (line,) = [record.message for record in caplog.records if record.name.startswith("satmap")]
    assert "GET /compat/nsrdb.csv?api_key=-&email=-&names=20%0A20 400 " in line


def test_metrics_count_by_route(years_path):
    client = TestClient(create_app([years_path]))
    for target in "/v1/maps/ghi/2020.tif", "/v1/maps/dni/2021.tif", "/nowhere":
        client.get(target)
    text = client.get("/metrics").text
    assert 'satmap_requests_total{route="/v1/maps/{variable}/{period}.{format}",status="200"} 2.0' in text
    assert 'satmap_requests_total{route="other",status="404"} 1.0' in text


def test_no_route_writes(client):
    assert {method for route in client.get("/openapi.json").json()["paths"].values() for method in route} == {"get"}
    assert client.post(SERIES).status_code == 405


@pytest.mark.parametrize(("waiting", "seconds", "served"), [(2, 30, 3), (10, 0.1, 1)])
def test_overload_is_turned_away_while_health_answers(years_path, monkeypatch, waiting, seconds, served):
    for name, value in {"MAX_RUNNING": 1, "MAX_WAITING": waiting, "MAX_WAIT_SECONDS": seconds}.items():
        monkeypatch.setattr(limits, name, value)
    disk, hourly = threading.Event(), Store.hourly
    monkeypatch.setattr(Store, "hourly", lambda *arguments: disk.wait(30) and hourly(*arguments))
    with serving(years_path) as url, httpx.Client(base_url=url, timeout=30) as client, ThreadPoolExecutor(6) as pool:
        replies = as_completed([pool.submit(client.get, SERIES) for _ in range(6)])
        refused = [next(replies).result() for _ in range(6 - served)]
        assert client.get("/health").json()["status"] == "ok"
        disk.set()
        assert {(reply.status_code, reply.headers["retry-after"]) for reply in refused} == {(503, "5")}
        assert [reply.result().status_code for reply in replies] == [200] * served
        assert client.get(SERIES).status_code == 200


def test_a_map_is_made_once_for_all_its_ranges_and_again_when_the_store_changes(growing, monkeypatch):
    reads, monthly = [], Store.monthly
    monkeypatch.setattr(Store, "monthly", lambda *arguments: reads.append(arguments[3]) or monthly(*arguments))
    client, target = TestClient(create_app([growing])), "/v1/maps/ghi/01.tif"
    size = int(client.head(target).headers["content-length"])
    parts = [client.get(target, headers={"Range": f"bytes={at}-{at + 499}"}).content for at in range(0, size, 500)]
    assert (b"".join(parts), len(reads)) == (client.get(target).content, 1)
    assert client.get(target, params={"min_coverage": 0.5}).content != b"".join(parts)
    write_hourly_store(growing, CELL, "2020-01", "2021-02")
    assert client.get(target).content != b"".join(parts)


def test_damage_is_no_try_again(growing):
    for shard in (growing / "irradiance/ghi/c").glob("*/0/0"):
        shard.write_bytes(shard.read_bytes()[:-9])
    client = TestClient(create_app([growing]))
    for reply in client.get(SERIES), client.get(f"/compat/pvgis/seriescalc?lat={LAT}&lon={LON}"):
        assert (reply.status_code, "retry-after" in reply.headers) == (500, False)
        assert "satmap verify" in reply.text
        assert str(growing) not in reply.text
