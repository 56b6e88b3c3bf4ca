"""What the two-sky model must do whatever its coefficients. tests/test_accuracy.py meets the ground."""

import numpy as np
import pandas as pd
import pytest

from satmap import Settings, run_site
from satmap.clearsky.esra import relative_pressure
from satmap.clearsky.rest2 import rest2
from satmap.models.allsky import cloud_index_model
from satmap.models.conditions import Conditions
from tests.models.made_up import LAT, LON, clear_reflectance

AIR = "aod550=0.1,angstrom_alpha=1.3,precipitable_water=2"


def model(excess, spread=0, cz=0.8, ground=12, ghi_clear=840):
    excess = np.atleast_1d(np.float32(excess))
    seen, ground, cz, one, ghi, dni, spread = (
        np.full_like(excess, value) for value in (0, ground, cz, 1, ghi_clear, 900 * (cz > 0), spread)
    )
    now = Conditions(seen, seen, cz, one, ghi, dni, ground=ground, excess=excess, spread=spread)
    return cloud_index_model(now, Settings().coefficients)


@pytest.mark.parametrize("ground", [3, 12, 30, 75])
def test_light_falls_from_the_clear_sky_to_a_floor_and_closes(ground):
    ghi, dni, dhi = model(np.arange(-5, 101), ground=ground)
    assert (ghi[:6] == 840).all() and (dni[:6] == 900).all()
    assert (np.diff(ghi) < 0.5).all() and 0.06 * 840 < ghi[-1] < 0.15 * 840 and dni[-1] < 1
    np.testing.assert_allclose(dni * 0.8 + dhi, ghi, rtol=1e-6)
    assert (dhi >= 0.05 * ghi).all()


def test_missing_stays_missing_night_is_zero_and_all_is_float32():
    assert np.array(model(0, cz=0, ground=0, ghi_clear=0)).tolist() == [[0], [0], [0]]
    parts = np.array(model([np.nan, 30]))
    assert parts.dtype == np.float32 and np.isnan(parts[:, 0]).all() and (parts[:, 1] > 0).all()


def test_broken_cloud_keeps_more_beam_than_an_even_layer_and_less_than_a_clear_sky():
    assert model(30, spread=20).dni > 1.3 * model(30).dni
    assert model(0, spread=10).dni < 0.9 * model(0).dni


def test_smoke_dims_a_cloudy_sky_too():
    assert model(20, ghi_clear=500).ghi < 0.7 * model(20).ghi


@pytest.mark.parametrize(
    ("clear_sky", "atmosphere"), [("esra", None), ("kip", None), ("solis", AIR), ("rest2", AIR), ("esra+rest2", AIR)]
)
def test_a_clear_pixel_gives_each_clear_sky(clear_sky, atmosphere):
    settings = Settings().changed(clear_sky=clear_sky, atmosphere=atmosphere)
    seen = clear_reflectance("2024-03-01", "2024-03-12", "30min")[0]
    sums = run_site(seen, LAT, LON, satellite="goes16", settings=settings).series().dropna().sum()
    assert (sums.ghi / sums.ghi_clear, sums.dni / sums.dni_clear) == pytest.approx((1, 1), abs=0.005)


def test_ground_with_no_hot_spot_stays_clear_under_a_slanted_view():
    cz = clear_reflectance("2024-02-01", "2024-03-20", "30min", lat=36.6, lon=-116.0)[1]
    hours = run_site(15 * cz, 36.6, -116.0, satellite="goes16").series().query("ghi_clear > 100").dropna()
    assert (hours.dni / hours.dni_clear).min() > 0.97


def test_the_clear_sky_of_the_high_andes_is_no_brighter_than_clean_dry_air():
    seen = clear_reflectance("2022-08-01", "2022-08-08", "30min", lat=-22.1, lon=-65.6)[0]
    steps = run_site(seen, -22.1, -65.6, satellite="goes16", altitude=3500).steps.query("cos_zenith > 0.5")
    air = {"pressure": 1013.25 * relative_pressure(3500), "alpha": 1.3, "beta": 0.01, "water": 0.3, "ozone": 0.28}
    clean = rest2(steps.cos_zenith.to_numpy(), steps.distance_factor.to_numpy(), albedo=0.2, **air)
    np.testing.assert_allclose([steps.ghi_clear, steps.dni_clear], clean, rtol=0.03)


def test_the_signal_is_smoothed_as_pandas_would():
    clear, cz = clear_reflectance("2024-03-01", "2024-03-21")
    cloud = np.random.default_rng(0).uniform(0, 50, len(cz)) * (cz.index.day == 10)
    steps = run_site(clear + cloud * cz, LAT, LON, satellite="goes16").steps.loc["2024-03-10 13:00":"2024-03-10 19:00"]
    excess = pd.Series(cloud, cz.index - pd.Timedelta("5min"))
    mean, squares = (values.rolling(11, win_type="triang", center=True).mean() for values in (excess, excess**2))
    np.testing.assert_allclose(steps.excess, ((excess + mean) / 2)[steps.index], atol=0.6)
    np.testing.assert_allclose(steps.spread, ((squares - mean**2) ** 0.5)[steps.index], atol=0.15)
