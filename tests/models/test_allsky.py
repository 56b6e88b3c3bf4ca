"""The all-sky formulas, against values worked by hand from Laguarda (2021)."""

from dataclasses import replace

import numpy as np
import pytest

from satmap.models.allsky import MODELS, cim
from satmap.models.coefficients import JptCoefficients, published_coefficients, read_coefficients
from satmap.models.conditions import Conditions

SHIPPED = published_coefficients("esra")


def conditions(*reflectance, cz=0.5, background=20):
    seen = np.float32(reflectance)
    return Conditions(seen, *(np.full_like(seen, value) for value in (background, cz, 1, 500, 800)))


def test_cim_is_the_published_model():
    ghi, dni, dhi = cim(conditions(5, 20, 35, 50, 120), SHIPPED)
    assert ghi == pytest.approx([503.9, 482, 372.5, 263, 22.1], abs=1e-3)
    assert dni == pytest.approx([785.494, 714.4, 194.2, 20.8, 20.8], abs=1e-3)
    assert dhi == pytest.approx(ghi - dni / 2)


def test_low_sun_keeps_the_clear_level_and_darkens_cloud_as_the_sun_sinks():
    low_sun = read_coefficients("low-sun")
    assert cim(conditions(5, 20), low_sun).ghi == pytest.approx([482, 482])
    index = 30 / (80 * 0.5**0.29 - 20)
    assert cim(conditions(50), low_sun).ghi == pytest.approx([500 * (0.774 * (1 - index) + 0.19)])


def test_the_jpt_family_takes_reflectance_factors():
    one = JptCoefficients(0.4, 0.8, -0.4, -0.2, "")
    bands = replace(SHIPPED.bd_jpt, clear=one, partly_cloudy=replace(one, a=0.3), overcast=replace(one, a=0.2))
    sets = replace(SHIPPED, jpt=one, jpt_v2=replace(one, d=-12), bd_jpt=bands)
    now, top = conditions(20, 40, 60, 140), 1367 * 0.5
    assert MODELS["jpt-v2"](now, sets).ghi == pytest.approx([0.7 * top, 0.7 * top - 120, 0.7 * top - 240, 0])
    assert MODELS["jpt"](now, sets).ghi == pytest.approx([0.7 * top, 0.7 * top - 60, 0.7 * top - 160, 0])
    assert MODELS["bd-jpt"](now, sets).ghi == pytest.approx([0.7 * top, 0.6 * top - 60, 0.5 * top - 160, 0])


def test_twilight_gives_no_more_beam_than_a_clear_sky_would():
    now = Conditions(*np.float32([[20, 20], [20, 20], [0.05, 0.2], [1, 1], [40, 40], [50, 50]]))
    ghi, dni, _ = MODELS["jpt-v2"](now, SHIPPED)
    assert dni[0] == pytest.approx(50 * ghi[0] / 40)
    assert dni[1] > 50


@pytest.mark.parametrize("sets", [SHIPPED, read_coefficients("low-sun")])
@pytest.mark.parametrize("model", MODELS)
def test_missing_stays_missing_night_is_zero_and_all_is_float32(model, sets):
    night = Conditions(*np.float32([[0], [0], [0], [1], [0], [0]]))
    assert np.array(MODELS[model](night, sets)).tolist() == [[0], [0], [0]]
    parts = np.array(MODELS[model](conditions(np.nan, 0, 30, 200), sets))
    assert parts.dtype == np.float32
    assert np.isnan(parts[:, 0]).all()
    assert (parts[:, 1:] >= 0).all()
