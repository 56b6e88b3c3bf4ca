import pytest
from fastapi.testclient import TestClient

from satmap.api.app import create_app
from satmap.api.web import data
from satmap.api.web.towns import find_towns

URUGUAY = (-58.6, -35.2, -53.0, -30.0)
JANUARY = "/web/data/map?store=salto&variable=ghi&period=2024-01"


@pytest.fixture(scope="module")
def client(stores):
    return TestClient(create_app(stores))


def test_the_key_guards_the_pages_data_and_not_its_files(stores):
    locked = TestClient(create_app(stores, api_key="sesame"))
    assert [locked.get(path).status_code for path in (JANUARY, "/web/data/outline?store=salto")] == [401, 401]
    assert {locked.get(path).status_code for path in ("/", "/docs", "/web/static/leaflet.js")} == {200}


def test_a_large_map_is_thinned_and_keeps_its_corner(client, monkeypatch):
    whole = client.get(JANUARY).json()
    monkeypatch.setattr(data, "_MOST_CELLS_A_SIDE", 3)
    thin = client.get(JANUARY).json()
    assert (thin["shape"], thin["cell"], thin["west"], thin["north"]) == ([2, 2], 0.2, -58.2, -31.2)
    assert thin["values"] == [whole["values"][index] for index in (0, 2, 8, 10)]


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/web/static/data.py", 404),
        ("/web/data/outline?store=other", 422),
        (JANUARY + "&min_coverage=nan", 422),
        ("/web/data/towns?name=(", 200),
        ("/web/data/towns?name=zzzz,", 200),
    ],
)
def test_odd_requests_get_plain_answers(client, path, status):
    assert client.get(path).status_code == status


def test_the_outline_is_an_object_with_the_towns_of_its_store(client):
    assert "Salto" in [town["name"] for town in client.get("/web/data/outline?store=salto").json()["towns"]]


def test_a_browser_keeps_a_script_until_it_changes(client):
    first = client.get("/web/static/page.js")
    assert first.headers["cache-control"] == "no-cache"
    assert client.get("/web/static/page.js", headers={"If-None-Match": first.headers["etag"]}).status_code == 304


@pytest.mark.parametrize(
    ("text", "lat", "lon"),
    [("TACUAREMBO", -31.7, -56.0), ("Salto", -31.4, -58.0), ("salto, br", -23.2, -47.3), ("hermosil", 29.1, -111.0)],
)
def test_towns_are_found_near_the_stores_first(text, lat, lon):
    town = find_towns(text, [URUGUAY], 1)[0]
    assert (town["lat"], town["lon"]) == pytest.approx((lat, lon), abs=0.1)
