import numpy as np
import pytest
from pyproj import Geod
from scipy import ndimage

from benchmarks import shadows as scene
from satmap.models.scene import View
from satmap.models.shadows import FARTHEST, ground_temperature, parallax, shading_cells
from satmap.times import DAY, HOUR

SIDE, RESOLUTION = 60, 0.04


def shade(excess, height, cells_east, cells_north):
    """The shift is in cells for each kilometre of height."""
    east, north = (np.full((1, SIDE, SIDE), cells * RESOLUTION) for cells in (cells_east, cells_north))
    excess, height = (np.broadcast_to(values, east.shape).astype(np.float32) for values in (excess, height))
    return excess.ravel()[shading_cells(excess, height, east, north, RESOLUTION)[0]]


def square(size=6):
    found = np.zeros((SIDE, SIDE), bool)
    found[27 : 27 + size, 27 : 27 + size] = True
    return found


@pytest.mark.parametrize(("lat", "lon"), [(40.0, -75.0), (-33.0, -56.0), (45.0, -110.0), (-50.0, -72.0), (5.0, -40.0)])
def test_parallax_is_satpys(lat, lon):
    from satpy.modifiers.parallax import get_parallax_corrected_lonlats

    lat, lon = np.array([lat]), np.array([lon])
    east, north = parallax(lat, View(True, -75.2).direction(lat, lon))
    theirs = get_parallax_corrected_lonlats(-75.2, 0.0, 35_786_000.0, lon, lat, np.array([10_000.0]))
    apart, shift = (
        Geod(ellps="WGS84").inv(*theirs, *to)[2][0] for to in ((lon - 10 * east, lat - 10 * north), (lon, lat))
    )
    assert apart < 0.02 * shift


def test_a_cloud_shades_the_ground_away_from_it_and_not_that_behind_its_image():
    shaded = shade(60 * square(), 8 * square(), 1, 0.5) > 0
    down, across = np.subtract(ndimage.center_of_mass(shaded), ndimage.center_of_mass(square()))
    assert abs(across + 8) <= 1 and abs(down - 4) <= 1
    assert ndimage.label(shaded)[1] == 1 and not shaded[square()].any() and 36 <= shaded.sum() <= 54


def test_an_overcast_of_any_heights_has_no_holes_and_keeps_its_mean():
    random = np.random.default_rng(0)
    excess, height = (ndimage.gaussian_filter(random.normal(size=(SIDE, SIDE)), 2) for _ in range(2))
    excess, height = 50 + 5 * excess / excess.std(), np.where(height > 0, 10, 2)
    shaded = shade(excess, height, -0.8, 0.6)
    assert shaded.min() >= excess.min() and shaded.mean() == pytest.approx(excess.mean(), rel=0.04)


def test_no_beam_leaves_the_margin_however_low_the_sun():
    rows, columns = np.nonzero(shade(60 * square(1), 14 * square(1), 9, -2))
    assert len(rows) and np.abs(np.array([rows, columns]) - 27).max() == round(FARTHEST / RESOLUTION)


def test_the_ground_is_as_warm_as_it_lately_was_at_that_time_of_day():
    seconds = np.arange(0, 6 * DAY, HOUR)
    kelvin = np.where(seconds % DAY < 12 * HOUR, 280.0, 300.0) - 40 * (seconds >= DAY)
    ground = ground_temperature(seconds, kelvin[:, None])[0].reshape(6, 24)
    assert ground[3, [6, 18]].tolist() == [280, 300] and ground[4, 18] == 260


def test_real_land_said_to_be_shaded_is_darker(data):
    image, land, shaded = scene.predictions(data)
    darker = {name: scene.darkening(image, land, cells) for name, cells in shaded.items()}
    assert darker["as shipped"] > 10 + max(darker["reversed"], darker["left out"], 0)
