"""From a click on a map with no data to a weather file."""

import re

import httpx
import pytest
from playwright.sync_api import expect

from satmap.api.on_demand.sites import Sites
from satmap.study import plan_site
from satmap.terrain import Horizon
from tests.pv.references import by_sam
from tests.server import serving
from tests.stores import make_store

from .test_page import download, shown


def paint_a_year(path, job, source, progress):
    """The real stages on painted scans, since a year of files would take minutes to simulate."""
    progress("Ingest", 0, 365)
    make_store(path, plan_site(job.lat, job.lon).grid.bbox, start="2023", end="2024", every=7200)
    return 0


def test_a_click_outside_the_coverage_ends_in_a_weather_file(visit, stores, tmp_path):
    (tmp_path / "sites").mkdir()
    sites = Sites(tmp_path / "sites", paint_a_year, str(tmp_path))
    with serving(stores[0], sites=sites, terrain=Horizon.from_elevations([0, 20, 0, 0])) as url:
        page = visit(url)
        page.get_by_role("button", name="Salto").wait_for()
        cells = page.locator("img.cells").bounding_box()
        page.mouse.click(cells["x"] + 1.06 * cells["width"], cells["y"] + 0.5 * cells["height"])
        page.get_by_role("button", name="Build this place").click()
        expect(page.locator("#offer-stage")).to_have_text("Ingest: 0 of 365")
        page.reload()
        expect(page.locator("#store")).to_have_value(re.compile("site_31"), timeout=240_000)

        for label, value in ("Size", "100"), ("Tilt", "25"):
            page.locator("#plant").get_by_label(label).fill(value)
            page.keyboard.press("Tab")
        expect(page.locator("#yield")).to_contain_text("Fixed, 25° tilt at azimuth 0°")
        asked = {name: shown(page)[name] for name in ("lat", "lon", "kwp", "tilt")}
        figures = httpx.get(f"{url}/v1/pv", params=asked, timeout=60).json()
        assert page.locator("#yield dd").first.inner_text() == f"{figures['annual_kwh']:,.0f} kWh".replace(
            ",", "\u202f"
        )
        page.locator("#sky svg").press("End")
        for _ in range(90):
            page.keyboard.press("ArrowLeft")
        expect(page.locator("#sky output")).to_have_text("Azimuth 90° · horizon 20.0°")

        expect(page.locator("#stand-ins")).to_contain_text("not this place's")
        expect(page.locator("#file-year option")).to_have_text(["2023, stand-in weather"])
        epw = download(page, "EPW", tmp_path)
        assert epw.name.endswith("_2023_stand-in-weather.epw")
        open_sky = figures["annual_kwh"] / (1 - figures["losses"][0]["percent"] / 100)
        assert by_sam(epw, tilt=25, azimuth=0, gcr=0.01) == pytest.approx(open_sky, rel=0.03)
        assert "100 kWp" in download(page, "Report", tmp_path).read_text(encoding="utf-8")


def test_a_server_with_no_store_offers_what_goes_sees_and_no_more(visit, tmp_path):
    with serving(sites=Sites(tmp_path, None)) as url:
        page = visit(url, "?lat=-12&lon=-77")
        expect(page.locator("#offer-cost")).to_contain_text("satellite images, a download of about")
        page.get_by_role("combobox", name="Town").fill("48.85, 2.35")
        page.keyboard.press("Enter")
        expect(page.locator("#place-notice")).to_contain_text("GOES cannot see")
        expect(page.locator("#offer")).to_be_hidden()
