from urllib.parse import parse_qsl, urlsplit

import httpx
import pandas as pd
import pytest
import rasterio
from fastapi import FastAPI
from playwright.sync_api import expect
from pvlib.iotools import read_epw

import tests.server
from satmap.api.app import create_app
from satmap.api.routes import coverage, maps

DURAZNO = "?lat=-33.38&lon=-56.52"


def shown(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def download(page, name, folder):
    with page.expect_download() as saved:
        page.get_by_role("link", name=name).click()
    saved.value.save_as(folder / saved.value.suggested_filename)
    return folder / saved.value.suggested_filename


def test_a_click_on_the_map_gives_that_cells_values_a_csv_and_a_geotiff(visit, url, tmp_path):
    page = visit(url)
    expect(page.get_by_text("Simulated data.")).to_be_visible()
    page.get_by_role("button", name="Salto").wait_for()
    cells = page.locator("img.cells").bounding_box()
    page.mouse.click(cells["x"] + 0.875 * cells["width"], cells["y"] + 0.375 * cells["height"])
    expect(page.locator("#place-cell")).to_contain_text("31.350° S, 57.850° W")
    assert (float(shown(page)["lat"]), float(shown(page)["lon"])) == pytest.approx((-31.35, -57.85), abs=0.003)
    for chart in "series", "heat", "monthly":
        expect(page.locator(f"#{chart} svg")).to_be_visible()
    expect(page.locator("#long-term")).to_contain_text("a year needs all twelve months")

    csv = download(page, "CSV", tmp_path)
    assert csv.name.startswith("simulated_")
    hours = pd.read_csv(csv, index_col="time")
    assert (hours.index[0], len(hours)) == ("2024-01-01T00:00:00-03:00", 31 * 24)
    with rasterio.open(download(page, "GeoTIFF", tmp_path)) as tiff:
        value, _ = next(tiff.sample([(-57.85, -31.35)]))
    assert hours.ghi.sum() / 31 / 1000 == pytest.approx(value, rel=0.005)
    assert float(page.locator("#headline dd").first.inner_text().split()[0]) == pytest.approx(value, abs=0.006)
    assert float(page.locator("#under-pointer").text_content().split()[0]) == pytest.approx(value, abs=0.006)


def test_the_keyboard_reaches_a_day_and_its_link_shows_the_same(visit, url):
    page = visit(url)
    page.get_by_role("button", name="Salto").wait_for()
    page.locator("#map").press("Enter")
    expect(page.locator("#place-name")).to_have_text("31.400° S, 58.000° W")
    for key in "Home", "ArrowRight", "ArrowRight", "Enter":
        page.locator("#heat svg").press(key)
    expect(page.locator("#series output")).to_have_text("3 Jan 2024, every ten minutes, UTC-3")
    page.get_by_label("Variable").select_option("dni")

    asked = "lat=-31.4&lon=-58&start=2024-01-03&tz=-3&freq=10min&variables=dni,dni_low,dni_high"
    noon = [
        f"{column[72] + 1e-6:.0f}" for column in list(httpx.get(f"{url}/v1/series?{asked}").json()["data"].values())[1:]
    ]
    expect(page.locator("#series-key")).to_contain_text("DNI80 % interval")
    page.locator("#series svg").press("Home")
    for _ in range(72):
        page.keyboard.press("ArrowRight")
    expect(page.locator("#series output")).to_contain_text("12:00 · DNI {} W/m² ({} to {})".format(*noon))

    again = visit(url, "?" + urlsplit(page.url).query)
    again.locator("#series svg").press("End")
    expect(again.locator("#series output")).to_have_text("3 Jan 23:50 · DNI 0 W/m² · Clear-sky DNI 0 W/m²")


def test_the_keyboards_marker_shows_for_the_keyboard_alone(visit, url):
    page = visit(url)
    page.locator("img.cells").wait_for()
    page.locator("#map").click()
    expect(page.locator("#place-name")).to_be_visible()
    expect(page.locator("#sight")).to_be_hidden()
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#sight")).to_be_visible()


def test_back_returns_to_the_place_before(visit, url):
    page = visit(url)
    page.get_by_role("button", name="Salto").click()
    page.get_by_label("Length shown").select_option("month")
    page.get_by_role("combobox", name="Town").fill("durazno")
    page.keyboard.press("Enter")
    expect(page.locator("#place-name")).to_contain_text("Durazno")
    page.go_back()
    expect(page.locator("#place-name")).to_contain_text("Salto")
    expect(page.locator("#store")).to_have_value("salto")
    page.go_back()
    expect(page.locator("#welcome")).to_be_visible()
    page.go_forward()
    expect(page.locator("#span")).to_have_value("month")


def test_what_the_server_would_refuse_is_not_offered(visit, url, tmp_path, monkeypatch):
    for module in coverage, maps:
        monkeypatch.setattr(module, "MAX_MAP_CELLS", 15)
    page = visit(url, DURAZNO)
    page.locator("#export-freq").select_option("10min")
    page.locator("#export-period").select_option("all")
    expect(page.locator("#export-freq")).to_have_value("1h")
    expect(page.locator("#export-freq option[value='10min']")).to_be_disabled()
    page.get_by_label("Panel tilt").fill("91")
    assert page.locator("#get-csv").get_attribute("href") is None

    page.locator("#store").select_option("salto")
    expect(page.locator("#map-part")).to_contain_text("Zoom in")
    while page.locator("#get-tif").get_attribute("href") is None:
        page.get_by_role("button", name="Zoom in").click()
        page.wait_for_timeout(300)
    with rasterio.open(download(page, "GeoTIFF", tmp_path)) as tiff:
        assert tiff.width * tiff.height <= 15


def test_typed_places_are_found_and_one_outside_gets_its_command(visit, url):
    page = visit(url, viewport={"width": 360, "height": 740}, is_mobile=True, has_touch=True)
    page.locator("img.cells").wait_for()
    for text, where, expected in [
        ("31°18'S 57°54'W", "#place-name", "31.300° S, 57.900° W"),
        ("-31,25 -57,95", "#place-name", "31.250° S, 57.950° W"),
        ("córdoba", "#place-notice code", "satmap backfill site.zarr --source goes-east"),
        ("<b>nowhere", "#toast", "No town is called “<b>nowhere”"),
        ("durazno", "#place-name", "Durazno, Durazno Department, UY"),
    ]:
        page.get_by_role("combobox", name="Town").fill(text)
        page.keyboard.press("Enter")
        expect(page.locator(where)).to_contain_text(expected)
    expect(page.locator("#store option:checked")).to_have_text("<i>years")
    expect(page.locator("#long-term table").first).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_long_term_figures_and_downloads_are_those_of_the_routes(visit, url, tmp_path):
    page = visit(url, DURAZNO + "&period=annual")
    page.get_by_label("GHI data uncertainty").fill("4")
    page.keyboard.press("Tab")
    expect(page.locator("#long-term")).to_contain_text("uncertainty of 4 % in the GHI data")
    summary = httpx.get(f"{url}/v1/summary{DURAZNO}&ghi_uncertainty=4").json()
    levels = page.get_by_role("row", name="GHI, one year").get_by_role("cell").all_inner_texts()
    blocks = summary["exceedance"]["with_model_bias"], summary["exceedance"]
    expected = [level for block in blocks for level in block["one_year"]["ghi"].values()]
    assert list(map(float, levels)) == pytest.approx(expected, abs=0.5)
    expect(page.locator("#long-term")).to_contain_text(f"{summary['best_tilt']['tilt']:.0f}° facing north")

    page.get_by_label("Panel tilt").fill("40")
    page.locator("#export-freq").select_option("1d")
    days = pd.read_csv(download(page, "CSV", tmp_path))
    asked = "&start=2023-12&tz=America/Montevideo&freq=1d&tilt=40&azimuth=0"
    assert days.poa_global.tolist() == httpx.get(f"{url}/v1/series{DURAZNO}{asked}").json()["data"]["poa_global"]
    year, site = read_epw(download(page, "EPW", tmp_path))
    assert (len(year), site["latitude"], site["TZ"]) == (8760, -33.35, -3)
    assert year.ghi.sum() / 1000 == pytest.approx(summary["annual"]["ghi"], rel=0.02)


def test_a_half_hour_zone_adds_no_day_to_the_month(visit, url):
    page = visit(url, DURAZNO + "&period=2023-02&tz=America/St_Johns")  # its first hour starts on 31 January
    page.locator("#heat svg").press("End")
    expect(page.locator("#heat output")).to_contain_text("28 Feb")


def test_an_incomplete_month_is_explained_and_its_gap_is_not_drawn_as_zero(visit, url):
    page = visit(url, DURAZNO + "&period=2023-11&variable=<img src=x>&day=NaN&span=constructor&tz=<b>")
    expect(page.locator("#map-notice")).to_contain_text("No cell has data")
    expect(page.locator("#headline dd")).to_have_text("– kWh/m²/day")
    expect(page.locator("#series .gap")).to_have_count(5)  # the daylight of 3 to 7 November
    page.get_by_role("button", name="Show them anyway").click()
    expect(page.locator("#map-notice")).to_contain_text("may be far from the truth")
    expect(page.locator("img.cells")).to_be_visible()
    assert "min_coverage=0" in page.locator("#get-tif").get_attribute("href")


def test_page_and_docs_work_under_a_prefix_with_a_key(visit, stores, tmp_path, monkeypatch):
    outer = FastAPI()
    outer.mount("/solar", create_app(stores, api_key="sesame"))
    monkeypatch.setattr(tests.server, "create_app", lambda _: outer)
    with tests.server.serving() as root:
        page = visit(f"{root}/solar", "?lat=-31.3&lon=-57.9")
        page.locator("#key").fill("wrong")
        page.keyboard.press("Enter")
        expect(page.get_by_text("That key was not accepted.")).to_be_visible()
        page.locator("#key").fill("sesame")
        page.keyboard.press("Enter")
        assert download(page, "CSV", tmp_path).read_text().startswith("time,ghi,")
        assert "sesame" not in page.url

        page.get_by_role("link", name="API").click()
        page.get_by_role("button", name="Authorize").first.click()
        page.locator(".auth-container input").first.fill("sesame")
        page.get_by_role("button", name="Apply credentials").first.click()
        page.get_by_role("button", name="Close").first.click()
        page.get_by_text("The stores, their boxes and months").click()
        with page.expect_response(f"{root}/solar/v1/coverage") as reply:
            page.get_by_role("button", name="Execute").click()
        assert reply.value.status == 200
