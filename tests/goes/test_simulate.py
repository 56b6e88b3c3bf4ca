import numpy as np
import pytest

from satmap.goes import Source
from satmap.goes.simulation import write_simulated
from satmap.grid import Grid
from satmap.sun import Sun
from satmap.times import DAY, HOUR, parse_time
from tests.goes.files import read

GRID = Grid(-56.5, -33.5, -56, -33)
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
