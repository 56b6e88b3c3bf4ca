import numpy as np
import pytest

from satmap.goes import Source
from satmap.goes.simulation import write_simulated
from satmap.goes.simulation.scenes import true_shade
from satmap.grid import Grid
from satmap.sun import Sun
from satmap.times import DAY, HOUR, parse_time, to_index
from tests.goes.files import read

GRID = Grid(-56.5, -33.5, -56, -33)
WIDE = Grid(-57, -34, -55, -32, 0.02)
START = parse_time("2024-03-01", "")


def test_a_fortnight_has_clear_and_cloudy_skies_over_varied_ground(tmp_path):
    paths = write_simulated(tmp_path, GRID, START, START + 14 * DAY, every=3 * HOUR)
    source = Source(tmp_path)
    listing = source.list(None, None, GRID)
    assert [file.name for file in listing.files] == [path.name for path in paths]
    assert (len(paths), listing.night) == (14 * 4, 0)

    scans = [source.read(file, GRID) for file in listing.files]
    assert all(scan.simulated and scan.footprint == 1 for scan in scans)
    height = Sun.at(np.array([scan.start for scan in scans])).cos_zenith(-33.25, -56.25)
    albedo = np.array([scan.reflectance for scan in scans]) / height[:, None, None]
    assert 0.25 < np.mean(albedo < 20) < 0.8 and 60 < albedo.max() < 85
    assert 0.3 < albedo.min(axis=0).std() < 5


def test_a_scan_depends_on_its_time_and_seed_alone(tmp_path):
    def noon(folder, start, seed):
        path = write_simulated(tmp_path / folder, GRID, start, START + 15 * HOUR + 1, seed=seed)[-1]
        return read(path, GRID).reflectance

    first = noon("a", START + 15 * HOUR, 0)
    np.testing.assert_array_equal(noon("b", START + 13 * HOUR + 7, 0), first)
    assert not np.allclose(noon("c", START + 15 * HOUR, 1), first)


def bands(folder, grid, time, **options):
    write_simulated(folder, grid, time, time + 1, infrared=True, **options)
    source = Source(folder, bands="all")
    listing = source.list(time, time + 1, grid)
    return [source.read(file, grid).reflectance for file in listing.files + listing.infrared]


def test_snow_is_bright_in_the_red_and_dark_in_band_5(tmp_path):
    noon = START + 16 * HOUR
    clear = true_shade(WIDE, noon) == 0
    assert clear.mean() > 0.1
    for snowfall, snow in ((noon + 1, False), (noon - DAY, True), (noon - 9 * DAY, False)):
        red, band_5, kelvin = (np.median(image[clear]) for image in bands(tmp_path, WIDE, noon, snowfall=snowfall))
        assert ((red - band_5) / (red + band_5) > 0.6, red > 50, kelvin < 273) == (snow,) * 3


def test_a_high_cloud_is_seen_where_satpy_says_and_shades_the_ground_where_pvlib_says(tmp_path):
    from pvlib.solarposition import get_solarposition
    from satpy.modifiers.parallax import get_parallax_corrected_lonlats

    time, height, (lat, lon) = START + 12 * HOUR, 9000.0, (-33.0, -56.0)
    overhead = true_shade(WIDE, time)

    def offset(image):
        """Degrees north and east from a place to where the cloud overhead matches what `image` has there."""
        moves = [(down, right) for down in range(-12, 13) for right in range(-12, 13)]
        match = [
            np.corrcoef(np.roll(image, m, (0, 1))[12:-12, 12:-12].flat, overhead[12:-12, 12:-12].flat)[0, 1]
            for m in moves
        ]
        return np.array(moves[np.argmax(match)]) * (-WIDE.resolution, WIDE.resolution)

    _, _, kelvin = bands(tmp_path, WIDE, time, cloud_height=height)
    true_lon, true_lat = get_parallax_corrected_lonlats(-75.0, 0.0, 35_786_023.0, lon, lat, height)
    assert offset(-kelvin) == pytest.approx([true_lat - lat, true_lon - lon], abs=0.015)
    assert np.ptp(kelvin) == pytest.approx(6.5 * 9, abs=1)

    sun = get_solarposition(to_index(np.array([time])), lat, lon).iloc[0]
    reach, azimuth = height * np.tan(np.radians(sun.zenith)) / 111_195, np.radians(sun.azimuth)
    expected = reach * np.cos(azimuth), reach * np.sin(azimuth) / np.cos(np.radians(lat))
    assert offset(true_shade(WIDE, time, cloud_height=height)) == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize(("grid", "satellite"), [(GRID, "GOES-16"), (Grid(179.7, -17, 180.3, -16.5), "GOES-18")])
def test_satpy_opens_one_and_sees_the_same(tmp_path, grid, satellite):
    from satpy import Scene

    (path,) = write_simulated(tmp_path, grid, START + 21 * HOUR, START + 21 * HOUR + 1)
    loaded = Scene([str(path)], reader="abi_l1b")
    loaded.load(["C02"])
    image = loaded["C02"]
    lon, lat = image.attrs["area"].get_lonlats()
    inside = ((lon - grid.west) % 360 < grid.east - grid.west) & (lat > grid.south) & (lat < grid.north)
    assert image.attrs["platform_name"] == satellite
    assert image.values[inside].mean() == pytest.approx(read(path, grid).reflectance.mean(), rel=0.005)
