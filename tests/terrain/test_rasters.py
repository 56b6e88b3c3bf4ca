"""Against geometry worked by hand, and against GRASS."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import rasterio
from matplotlib import cbook
from pyproj import Transformer
from rasterio.merge import merge

from satmap.errors import InputError, NotCoveredError
from satmap.services import ServiceError
from satmap.terrain import open_terrain
from tests.services import in_use, made_up_heights, serving_dem

# GRASS 8.2.1, `r.horizon -d -c step=5` on the same heights: every 15° from north, negative angles as zero.
GRASS_AT_THE_CORNER = (
    "8 6.1 3.7 1 0 0 2 6.2 9.5 10.1 12.5 20.3 20.3 20.3 17.3 15.9 11.8 12.3 8.6 8.1 8.7 10.6 10.9 12.1"
)
GRASS_IN_TENNESSEE = (
    "15.9 16.6 16.3 15.6 15.6 15.1 13.6 13.6 13.6 2.3 .7 4.4 7.3 7.8 8.4 8.2 10.1 9.9 7.8 9.4 12.5 14.6 15.4 15.7"
)


def write(path, heights, transform, crs="EPSG:4326", **options):
    shape = dict(zip(("height", "width"), heights.shape, strict=True))
    layout = {"driver": "GTiff", "count": 1, "dtype": heights.dtype} | shape | options
    with rasterio.open(path, "w", crs=crs, transform=transform, **layout) as raster:
        raster.write(heights, 1)
    return path


def from_grass(horizon, angles):
    return np.abs(horizon.elevation[::15] - np.array(angles.split(), float)).mean()


@pytest.fixture
def dem(monkeypatch, tmp_path):
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    return lambda **options: in_use(serving_dem(**options), "SATMAP_TERRAIN_URL", monkeypatch, tmp_path / "cache")


def test_real_hills_agree_with_grass(tmp_path):
    sample = cbook.get_sample_data("jacksboro_fault_dem.npz")
    transform = rasterio.Affine(1 / 1200, 0, float(sample["xmin"]), 0, -1 / 1200, float(sample["ymin"]))
    horizon = open_terrain(write(tmp_path / "a.tif", sample["elevation"], transform)).horizon(36.575833, -84.273333)
    assert from_grass(horizon, GRASS_IN_TENNESSEE) < 1


def test_four_real_tiles_meet_without_a_seam_as_files_and_from_a_server(data, tmp_path, dem):
    paths = sorted((data / "terrain").glob("*.tif"))
    heights, transform = merge(paths)
    whole = open_terrain(write(tmp_path / "whole.tif", heights[0], transform))
    corners = "N33_00_W118", "N33_00_W119", "N34_00_W118", "N34_00_W119"
    with dem(files={f"Copernicus_DSM_COG_10_{at}_00_DEM": path for at, path in zip(corners, paths, strict=True)}):
        for terrain, place in (
            (open_terrain(data / "terrain"), (34.0001, -118.0001)),
            (open_terrain("copernicus"), (34, -118)),
        ):
            horizon, expected = terrain.horizon(*place), whole.horizon(*place)
            np.testing.assert_allclose(horizon.elevation, expected.elevation, atol=0.01)
            assert horizon.altitude == pytest.approx(expected.altitude, abs=0.01) and horizon.notes
    assert from_grass(horizon, GRASS_AT_THE_CORNER) < 1 and "WorldDEM-30 " in horizon.credit


def test_a_projected_raster_has_true_north_and_its_holes_are_not_pits(tmp_path):
    """3° from UTM's meridian at 50° south, grid north is 2.3° off. A mast stands 1 km to true north."""
    to_utm = Transformer.from_crs(4326, 32719, always_xy=True).transform
    (x, y), mast = to_utm(-72, -50), to_utm(-72, -50 + 1 / 111.23)
    transform = rasterio.Affine(10, 0, x - 1505, 0, -10, y + 1505)
    heights = np.full((301, 301), 500, "int16")
    column, row = (int(each) for each in ~transform * mast)
    heights[row - 1 : row + 2, column - 1 : column + 2] = 600
    heights[150, 151], heights[200:] = -32768, 9999
    horizon = open_terrain(write(tmp_path / "utm.tif", heights, transform, "EPSG:32719", nodata=9999)).horizon(-50, -72)
    assert horizon.altitude == pytest.approx(500)
    assert horizon.elevation[0] == pytest.approx(np.degrees(np.arctan(100 / 990)), abs=0.1)
    assert not horizon.elevation[2:359].any()


def test_a_far_range_sinks_with_the_earths_curve_and_the_sea_is_flat(dem):
    def coast(lat, lon):
        return np.where(lon >= -71.3, 3000, 20)

    sea = [(south, west) for south in (-32, -31, -30) for west in (-74, -73)]
    with dem(heights=coast, sea=sea) as server:
        horizon = open_terrain("copernicus").horizon(-30.5, -71.98)
        asked, server.fault = len(server.requests), "error"
        assert (open_terrain("copernicus").horizon(-30.5, -71.98).elevation == horizon.elevation).all()
    assert horizon.altitude == pytest.approx(20) and len(server.requests) == asked and not horizon.notes
    distance = 0.68 * 96_000
    assert horizon.at([90])[0] == pytest.approx(
        np.degrees((2980 - 0.87 * distance**2 / 12_742_000) / distance), abs=0.03
    )
    assert not horizon.elevation[185:355].any()


@pytest.mark.parametrize(("lat", "lon"), [(50.001, -114.001), (-16.999, 179.999)])
def test_a_slope_is_smooth_where_columns_thin_out_and_at_the_date_line(dem, lat, lon):
    with dem(heights=lambda north, _: 2000 + np.clip(11_120 * (north - lat), -1500, 1500)) as server:
        server.ranges = lat > 0
        horizon = open_terrain("copernicus").horizon(lat, lon)
    assert horizon.altitude == pytest.approx(2000, abs=0.1)
    expected = np.degrees(np.arctan(0.1 * np.cos(np.radians(horizon.azimuth)))).clip(0)
    np.testing.assert_allclose(horizon.elevation, expected, atol=0.05)


def test_threads_share_a_terrain(dem):
    with dem(), ThreadPoolExecutor(3) as pool:
        terrain, lats = open_terrain("copernicus"), np.array([-34.4, -34.5, -34.6])
        heights = [horizon.altitude for horizon in pool.map(terrain.horizon, lats, [-57.5] * 3)]
    np.testing.assert_allclose(heights, made_up_heights(lats, -57.5), atol=0.01)


def test_far_tiles_are_read_from_their_overviews(dem):
    with dem(pixels=1200, sea=[(south, west) for south in (-36, -34) for west in (-59, -58, -57)]) as server:
        open_terrain("copernicus").horizon(-34.5, -57.5)
        held = sum(len(server.tile(name) or b"") for name in {path.split("/")[1] for path in server.requests})
    assert server.sent < held / 2


@pytest.mark.parametrize(
    ("fault", "first", "said"),
    [
        ("slow", 0, "timed out"),
        ("throttle", 0, "throttling"),
        ("html", 0, "not a GeoTIFF"),
        ("error", 1, "503"),
        ("cut", 1, "broke off"),
        ("garbled", 0, "garbled"),
        ("garbled", 1, "garbled"),
    ],
)
def test_a_faulty_server_is_not_taken_for_the_sea(dem, monkeypatch, tmp_path, capfd, fault, first, said):
    with dem(pixels=240) as server:
        server.fault, server.faulty = fault, range(first, 1000)
        if fault == "slow":
            monkeypatch.setenv("SATMAP_SERVICE_TIMEOUT", "0.1")
        with pytest.raises(ServiceError, match=f"Copernicus DEM .*{said}"):
            open_terrain("copernicus").horizon(-34.5, -57.5)
    assert not list(tmp_path.rglob("*.npz")) and not capfd.readouterr().err


def test_a_server_with_no_tiles_gives_open_sea_but_not_flat_andes(dem, tmp_path):
    with dem(files={}):
        at_sea = open_terrain("copernicus").horizon(-30, -90)
        with pytest.raises(ServiceError, match="though there is land"):
            open_terrain("copernicus").horizon(-24.7, -65.4)
    assert (at_sea.altitude, at_sea.elevation.max()) == (0, 0) and "open sea" in at_sea.notes[0]
    assert not list(tmp_path.rglob("*.npz"))


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_unusable_rasters(tmp_path):
    heights = np.random.default_rng(0).uniform(0, 99, (200, 200))
    transform = rasterio.Affine(0.001, 0, -57.1, 0, -0.001, -34)
    sound = write(tmp_path / "sound.tif", heights, transform)
    with pytest.raises(NotCoveredError, match=r"spans -57\.1,-34\.2,-56\.9,-34"):
        open_terrain(sound).horizon(34.1, -57)
    (tmp_path / "cut.tif").write_bytes(sound.read_bytes()[:100_000])
    for path, said in (
        (tmp_path / "cut.tif", "cut short"),
        (write(tmp_path / "nowhere.tif", heights, None, None), "where on Earth"),
        (write(tmp_path / "hillshade.tif", heights.astype("uint8"), transform), "picture"),
    ):
        with pytest.raises(InputError, match=said):
            open_terrain(path).horizon(-34.1, -57)
