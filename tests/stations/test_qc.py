"""The filters, on a clear sky from pvlib."""

import numpy as np
import pandas as pd
import pytest
from pvlib.location import Location

from satmap.errors import InputError
from satmap.stations.qc import Flag, Site, check, hourly_means
from satmap.stations.qc.filters import EXTREMELY_RARE, Envelope
from satmap.tables import Table

SITE = Site(-31.28, -57.92, 50)
STEP = pd.Timedelta("10min")
NOON = "2019-01-16 15"


@pytest.fixture(scope="module")
def clear():
    starts = pd.date_range("2019-01-15 04:00Z", periods=3 * 144, freq=STEP).as_unit("s")
    sky = Location(SITE.lat, SITE.lon, altitude=50).get_clearsky(starts + STEP / 2, linke_turbidity=3.5)
    return sky.set_axis(starts)


def minutes(values, start="2019-01-16 15:00Z", step="1min", name="ghi"):
    index = pd.date_range(start, periods=len(values), freq=step).as_unit("s")
    return Table(pd.DataFrame({name: values}, index, dtype=float), pd.Timedelta(step))


def test_an_hour_needs_two_thirds_of_its_samples():
    hours = hourly_means(minutes([100] * 40 + [np.nan] * 20 + [100] * 39 + [np.nan] * 81 + [7] * 60))
    np.testing.assert_array_equal(hours.ghi, [100, np.nan, np.nan, 7])


def test_rows_that_straddle_hours_are_shared_out():
    assert hourly_means(minutes([0, 400, 1200], "2019-01-16 14:45Z", "30min")).ghi.iloc[1] == 500


def test_wind_direction_is_a_vector_and_rain_a_sum():
    assert hourly_means(minutes([350, 30], step="30min", name="wind_direction")).iloc[0, 0] == pytest.approx(10)
    assert hourly_means(minutes([1, 2], step="30min", name="precipitation")).iloc[0, 0] == 3


def test_night_is_zero_and_a_missing_day_is_not():
    hours = hourly_means(minutes([np.nan] * 24, "2019-01-16 00:00Z", "1h"), SITE).ghi
    # Sunrise is at 09:05 UTC and sunset at 22:58.
    assert list(hours.index[hours.isna()].hour) == list(range(9, 23))
    assert (hours.dropna() == 0).all()


def test_bsrn_limits():
    sky = pd.DataFrame({"cos_zenith": [0.5] * 3, "dni_extra": 1367.0})
    for name, ceiling in (("ghi", 764.0), ("dni", 1140.5), ("dhi", 476.3)):
        assert list(EXTREMELY_RARE[name].broken(np.array([-2.1, ceiling - 1, ceiling + 1]), sky)) == [True, False, True]


def test_a_clear_sky_passes_but_for_the_low_sun(clear):
    checked = check(Table(clear, STEP), SITE)
    assert not checked.warnings
    assert set(checked.hour_flags[checked.sky.cos_zenith > 0.13].to_numpy().ravel()) == {0}
    assert checked.passed().ghi.isna().sum() == 6
    assert checked.passed(low_sun=True).ghi.sum() == pytest.approx(clear.ghi.sum() / 6, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "value", "first"),
    [("ghi", 1800, "i BSRN limits"), ("ghi", 1300, "ii clear-sky ceiling"), ("dni", 1250, "ii clear-sky ceiling")],
)
def test_an_hour_is_counted_under_the_first_test_it_fails(clear, name, value, first):
    before = check(Table(clear[[name]], STEP), SITE).counts()[name]
    data = clear[[name]].copy()
    data.loc[NOON] = value
    checked = check(Table(data, STEP), SITE)
    change = checked.counts()[name] - before
    assert change[change != 0].to_dict() == {first: 1, "kept": -1}
    assert (checked.flags.loc[NOON] > 0).all().all()
    for counts in (checked.counts(), checked.counts(samples=True)):
        assert counts[name].iloc[0] == counts[name].iloc[1:].sum()


def test_the_clearness_limit_is_a_setting(clear):
    assert check(Table(clear, STEP), SITE, ktp_limit=0.7).hour_flags.ghi[NOON + ":00Z"] == Flag.CLEARNESS


def test_a_spike_is_left_out_of_its_hour(clear):
    data = clear[["ghi"]].copy()
    data.loc[NOON + ":20Z"] = 9999
    checked = check(Table(data, STEP), SITE)
    assert list(checked.flags.ghi[NOON]) == [0, 0, Flag.LIMITS, 0, 0, 0]
    assert checked.passed().ghi[NOON + ":00Z"] == pytest.approx(clear.ghi[NOON].mean(), rel=0.01)


@pytest.mark.parametrize(("factor", "closure", "flag"), [(0.93, True, 0), (0.91, True, Flag.CLOSURE), (0.91, False, 0)])
def test_closure(clear, factor, closure, flag):
    data = clear.copy()
    data.loc[NOON, "ghi"] *= factor
    assert list(check(Table(data, STEP), SITE, closure=closure).hour_flags.loc[NOON + ":00Z"]) == [flag] * 3


def test_more_beam_than_global_fails_filter_iii(clear):
    data = clear[["ghi", "dni"]].copy()
    data.loc[NOON, "ghi"] = 500
    assert check(Table(data, STEP), SITE).hour_flags.dni[NOON + ":00Z"] == Flag.CLEARNESS


def test_the_envelope_follows_the_cloud_of_points():
    random = np.random.default_rng(1)
    kt = random.uniform(0.05, 0.8, 3000)
    kn = np.maximum(0, 1.6 * (kt - 0.33) + random.uniform(-0.05, 0.05, 3000))
    envelope = Envelope.fitted(kt, kn)
    lower, upper = envelope.bounds(kt)
    assert ((lower < kn) & (kn < upper)).mean() > 0.99
    assert (upper - lower).max() < 0.25
    assert Envelope.fitted(kt[:100], kn[:100]) is None


def test_days_cannot_be_checked():
    with pytest.raises(InputError, match="hours or finer"):
        check(minutes([200, 210], step="24h"), SITE)
