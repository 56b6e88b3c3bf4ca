"""The rules for the time between scans. Local noon is near 16:00 UTC, and the sun is up from 09:45 to 22:15."""

import numpy as np
import pandas as pd
import pytest

from satmap import Settings, run_site
from satmap.models.quality import Quality
from tests.models.made_up import LAT, LON, clear_reflectance

DAY = "2024-03-10"


@pytest.fixture(scope="module")
def clear():
    return clear_reflectance("2024-03-01", "2024-03-16")


def hours(series):
    published = Settings().changed(coefficients="published")
    return run_site(series, LAT, LON, satellite="goes16", settings=published).series().loc[DAY].set_axis(range(24))


def without(series, first, last):
    return series[(series.index < f"{DAY} {first}Z") | (series.index > f"{DAY} {last}Z")]


def flagged(day):
    return day.index[(day.quality & Quality.GAP_INTERPOLATED) > 0].tolist()


def test_a_clear_day_follows_the_clear_sky_from_sunrise_to_sunset(clear):
    day = hours(clear[0])
    np.testing.assert_allclose(day.ghi, (0.876 + 0.088) * day.ghi_clear, rtol=0.01)
    assert day.index[day.ghi > 0].tolist() == list(range(9, 23)) and flagged(day) == []


def test_hourly_scans_give_the_same_day_as_ten_minute_ones(clear):
    np.testing.assert_allclose(hours(clear[0][clear[0].index.minute == 25]).ghi, hours(clear[0]).ghi, rtol=0.01)


def test_a_two_hour_gap_is_interpolated_and_flagged(clear):
    day = hours(without(clear[0], "14:00", "16:00"))
    np.testing.assert_allclose(day.ghi, hours(clear[0]).ghi, rtol=0.01)
    assert flagged(day) == [14, 15]


def test_a_longer_gap_stays_missing(clear):
    day = hours(without(clear[0], "14:00", "17:00"))
    assert day.index[day.ghi.isna()].tolist() == [14, 15, 16] and day.ghi_clear.notna().all()


def test_a_missing_morning_is_not_carried_from_noon(clear):
    day = hours(without(clear[0], "00:00", "13:00"))
    assert day.index[day.ghi.isna()].tolist() == [9, 10, 11, 12]


def test_the_hour_of_the_newest_scan_has_a_value(clear):
    day = hours(clear[0][: f"{DAY} 15:10Z"])
    assert day.ghi[15] == pytest.approx(hours(clear[0]).ghi[15], rel=0.01) and np.isnan(day.ghi[16])
    assert flagged(day) == [15]


def test_the_signal_is_linear_between_scans(clear):
    series, cz = without(clear[0], "15:10", "15:40").copy(), clear[1]
    before, after = pd.Timestamp(f"{DAY} 15:05Z"), pd.Timestamp(f"{DAY} 15:45Z")
    series[before], series[after] = 20 * cz[before], 60 * cz[after]
    steps = run_site(series, LAT, LON, satellite="goes16").steps
    np.testing.assert_allclose(steps.reflectance[f"{DAY} 15:00Z" : f"{DAY} 15:40Z"], [20, 30, 40, 50, 60], rtol=1e-3)
