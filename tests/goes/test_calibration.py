import numpy as np
import pandas as pd
import pytest

from satmap.goes.calibration import PRE_LAUNCH, abi_gain, post_launch_factor
from satmap.times import parse_time, to_seconds


def at(text):
    return parse_time(text, "time")


def test_pre_launch_coefficients_are_satpys():
    from satpy.readers.goes_imager_nc import CALIB_COEFS

    for name, ours in PRE_LAUNCH.items():
        theirs = CALIB_COEFS[name.replace("goes", "GOES-")]["00_7"]
        assert (ours.slope, ours.kappa) == pytest.approx((np.mean(theirs["slope"]), theirs["k"]), rel=2e-6)


def test_each_of_noaas_factors_is_in_force_late_in_the_next_month(data):
    table = pd.read_csv(data / "goes-imager-postlaunch.csv")
    assert len(table) == 276
    for name, month, factor in table.itertuples(index=False):
        assert post_launch_factor(name, at(f"{pd.Period(month) + 1}-20")) == factor


@pytest.mark.parametrize(
    ("name", "time", "factor"),
    [
        ("goes13", "2015-02-09T23:59", 1.312),
        ("goes13", "2015-02-10", 1.314),
        ("goes13", "2010-04-14", 1.125),
        ("goes13", "2018-01-08", 1.435),
        ("goes8", "2000-01-01", pytest.approx(1.192 * (1 + 0.0001688 * 2089))),
        ("goes10", "1997-04-25", 1.049),
        ("goes14", "2009-12-15", 1.0695),
        ("goes14", "2012-10-01", None),
        ("goes9", "1997-01-01", None),
        ("goes12", "2007-07-31", None),
        ("goes12", "2010-06-01", None),
    ],
)
def test_post_launch_factor(name, time, factor):
    assert post_launch_factor(name, at(time)) == factor


def test_abi_gain_by_date():
    times = ["2018-06", "2019-01-18T14:50", "2019-01-19T20:00", "2019-04-23T12:00", "2019-04-23T16:00", "2019-04-28"]
    seconds = np.array([at(time) for time in times])
    np.testing.assert_array_equal(abi_gain("GOES-16", seconds), [0.9308, 0.9308, np.nan, np.nan, 1, 1])
    np.testing.assert_array_equal(abi_gain("goes17", seconds), [0.938] * 5 + [1])
    assert (abi_gain("goes19", seconds) == 1).all()


@pytest.mark.parametrize("mended", ["2019-01-22T16:20", "2019-04-09T20:30"])
def test_the_scans_that_are_too_bright_at_desert_rock_are_rejected(data, mended):
    series = pd.read_csv(data / "sites/desert-rock-2019-goes16.csv", index_col=0, parse_dates=True).iloc[:, 0]
    seconds = to_seconds(series.index)
    clear_day = np.interp(seconds + 4 * 86400, seconds, series)
    before, after = ((seconds > at(mended) + a) & (seconds < at(mended) + b) for a, b in ((-2400, -600), (0, 1800)))
    assert np.median((series / clear_day)[before]) > 1.08 * np.median((series / clear_day)[after])
    gain = abi_gain("goes16", seconds)
    assert np.isnan(gain[before]).all() and (gain[after] == 0.9308).all()


def test_the_gain_closes_the_step_in_the_desert_rock_record(data):
    series = pd.read_csv(data / "sites/desert-rock-2019-goes16.csv", index_col=0, parse_dates=True).iloc[:, 0]
    corrected = series * abi_gain("goes16", to_seconds(series.index))

    def step(values):
        noon = values.between_time("19:30", "20:10")
        return noon["2019-04-24":"2019-04-28"].median() / noon["2019-04-17":"2019-04-22"].median()

    assert step(series) < 0.96
    assert step(corrected) == pytest.approx(1, abs=0.025)
