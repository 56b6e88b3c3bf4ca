import numpy as np
import pytest

from satmap import Settings, run_site
from satmap.models.quality import Quality
from satmap.models.scene import Timeline, View
from tests.models.made_up import GROUND, LAT, LON, clear_reflectance


def run(series, lat=LAT, lon=LON, coefficients="default"):
    return run_site(series, lat, lon, satellite="goes16", settings=Settings().changed(coefficients=coefficients))


@pytest.mark.parametrize("cloudy_share", [0.0, 0.4, 0.7])
@pytest.mark.parametrize(("sets", "curve", "limit"), [("published", "background", 0.25), ("default", "ground", 0.7)])
def test_the_ground_is_found_under_cloud_and_shadow(cloudy_share, sets, curve, limit):
    clear, cz = clear_reflectance("2024-02-15", "2024-04-15")
    random = np.random.default_rng(1)
    cloud = random.uniform(0.05, 1, len(cz)) * (random.random(len(cz)) < cloudy_share)
    shadow = 1 - 0.5 * (random.random(len(cz)) < 0.02)
    result = run(clear * shadow + cloud * (80 * cz - clear) + random.normal(0, 0.2, len(cz)), coefficients=sets)
    steps = result.steps.loc["2024-03"].query("cos_zenith > 0.2")
    found = (steps[curve] * steps.cos_zenith).to_numpy()
    assert np.abs(found - clear[steps.index + np.timedelta64(5, "m")]).max() < limit
    assert 0.15 < result.background.residual.iloc[1] < limit
    assert not (steps.quality & (Quality.WEAK_BACKGROUND | Quality.BRIGHT_GROUND | Quality.STEEP_VIEW)).any()


def test_one_day_gives_no_background_and_no_daytime_value():
    steps = run(clear_reflectance("2024-03-10", "2024-03-11")[0]).steps
    assert steps.ghi[steps.cos_zenith > 0].isna().all() and (steps.ghi[steps.cos_zenith == 0] == 0).all()


def test_a_month_without_enough_borrows_and_is_flagged():
    clear = clear_reflectance("2024-01-01", "2024-03-01")[0]
    result = run(clear[(clear.index < "2024-01-16") | (clear.index >= "2024-02-29")])
    assert result.background.a.notna().tolist() == [True, False]
    day = result.steps.loc["2024-02-29"].query("cos_zenith > 0")
    assert day.ghi.notna().all() and (day.quality & Quality.WEAK_BACKGROUND).all()


@pytest.mark.parametrize(
    ("lon", "ground", "flag"), [(LON, GROUND * 4, Quality.BRIGHT_GROUND), (-140, GROUND, Quality.STEEP_VIEW)]
)
def test_hard_places_are_flagged(lon, ground, flag):
    steps = run(clear_reflectance("2024-03-01", "2024-03-12", lon=lon, ground=ground)[0], lon=lon).steps
    assert (steps.query("ghi > 0").quality & flag).all()


def test_a_month_is_provisional_until_its_window_is_whole():
    steps = run(clear_reflectance("2024-01-01", "2024-02-20", "30min")[0]).steps.query("ghi > 0")
    provisional = (steps.quality & Quality.PROVISIONAL).astype(bool)
    assert not provisional["2024-01"].any() and provisional["2024-02"].all()


def test_a_view_is_an_instrument_at_a_position():
    satellites, longitudes = np.array([13, 13, 14, 16, 19, 19]), np.array([-74.6, -75.4, -105, -75, -75.2, -75.2])
    views = Timeline(np.arange(6), satellites, longitudes).views()
    assert views == [View(True, -75.2), View(False, -75.0), View(False, -105.0)]


@pytest.mark.parametrize("noise", [0.03, 0.06, 0.14])
def test_the_scatter_of_quiet_ground_is_found(noise):
    clear = clear_reflectance("2024-02-15", "2024-04-15", "30min")[0]
    seen = clear + np.random.default_rng(2).normal(0, noise, len(clear))
    fit = run(seen, coefficients="published").background.iloc[1]
    assert fit.residual == pytest.approx(noise, rel=0.1)


def test_a_zero_by_day_is_a_lost_scan_and_not_a_clear_sky():
    clear, cz = clear_reflectance("2024-03-01", "2024-03-12")
    seen = clear.mask(clear.index.day == 5, 70 * cz)
    lost = (seen.index.day == 5) & (seen.index.hour == 15)
    zeroed, dropped = (run(series).series().ghi for series in (seen.mask(lost, 0), seen[~lost]))
    np.testing.assert_array_equal(zeroed, dropped)
