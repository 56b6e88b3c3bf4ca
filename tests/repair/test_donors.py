import numpy as np
import pandas as pd
import pytest

from satmap.repair import donors
from satmap.repair.donors import Link

from .conftest import clear_days, mend

# de los Bueis Bellota (2020), tables 4-4 to 4-7: slope error [%], R² and intercept [MJ/m²].
STATIONS = "La Rinconada", "Las Torres", "Guillena", "Sanlúcar"
REGRESSIONS = {
    2016: [(1.35, 0.9911, -0.2616), (5.47, 0.9812, -0.2785), (2.61, 0.9794, -0.7857), (0.16, 0.9721, -0.4981)],
    2017: [(4.96, 0.9715, 0.1288), (0.89, 0.9867, -0.6762), (7.99, 0.9737, 0.4879), (5.31, 0.9803, 0.4348)],
    2018: [(3.31, 0.9782, -0.3783), (7.54, 0.9715, -0.3132), (2.92, 0.9034, -2.3118), (7.71, 0.9403, 0.8856)],
    2019: [(2.51, 0.9875, 0.4026), (5.44, 0.9836, 0.8384), (34.87, 0.7112, 3.2621), (0.11, 0.9808, 1.6627)],
}
# Tables 4-8 to 4-11: day, donor, the neighbour's GHI, target and donor's GHI [kWh/m²], difference [%].
CASES = [
    ("2016-012", "2018-012", 2.886, 3.029, 2.972, -1.89),
    ("2016-013", "2018-012", 2.889, 3.032, 2.972, -1.98),
    ("2016-109", "2018-110", 6.069, 6.218, 6.182, -0.58),
    ("2016-258", "2019-255", 5.150, 5.297, 5.413, 2.20),
    ("2016-259", "2017-262", 5.889, 6.037, 6.025, -0.19),
    ("2016-287", "2019-285", 4.411, 4.557, 4.438, -2.60),
    ("2016-326", "2017-329", 1.731, 1.872, 1.841, -1.66),
    ("2016-327", "2013-325", 2.236, 2.378, 2.305, -3.07),
    ("2016-350", "2017-348", 2.247, 2.389, 2.366, -1.00),
    ("2017-197", "2019-195", 7.792, 8.051, 7.920, -1.63),
    ("2017-198", "2017-199", 6.933, 7.185, 7.220, 0.48),
    ("2018-023", "2017-024", 3.356, 3.579, 3.536, -1.22),
    ("2018-024", "2017-022", 3.128, 3.344, 3.466, 3.66),
    ("2018-079", "2016-080", 5.078, 5.360, 5.370, 0.19),
    ("2018-080", "2018-083", 6.228, 6.550, 6.584, 0.53),
    ("2018-081", "2018-083", 6.306, 6.630, 6.584, -0.69),
    ("2018-086", "2019-087", 6.389, 6.716, 6.511, -3.05),
    ("2018-122", "2019-120", 7.136, 7.489, 7.492, 0.04),
    ("2018-150", "2018-146", 4.492, 4.754, 4.862, 2.27),
    ("2018-154", "2019-156", 7.817, 8.193, 8.239, 0.56),
    ("2018-155", "2016-154", 7.044, 7.394, 7.562, 2.27),
    ("2018-205", "2019-206", 7.533, 7.900, 7.776, -1.57),
    ("2018-206", "2018-204", 7.889, 8.268, 8.395, 1.54),
    ("2018-207", "2019-204", 7.103, 7.455, 7.586, 1.76),
    ("2018-208", "2019-211", 7.742, 8.115, 8.107, -0.10),
    ("2018-209", "2018-212", 7.961, 8.342, 8.238, -1.25),
    ("2018-210", "2019-211", 7.756, 8.130, 8.107, -0.27),
    ("2018-211", "2019-211", 7.767, 8.141, 8.107, -0.42),
    ("2018-217", "2017-220", 7.636, 8.006, 8.036, 0.37),
    ("2018-218", "2019-220", 7.331, 7.690, 7.692, 0.02),
    ("2018-223", "2018-226", 7.278, 7.636, 7.597, -0.51),
    ("2018-224", "2019-224", 7.319, 7.679, 7.704, 0.33),
    ("2018-225", "2018-222", 7.514, 7.880, 7.895, 0.19),
    ("2018-229", "2017-232", 6.778, 7.118, 7.131, 0.18),
    ("2018-235", "2019-239", 6.122, 6.440, 6.720, 4.34),
    ("2018-293", "2016-296", 0.892, 1.031, 1.022, -0.83),
    ("2018-294", "2013-292", 2.519, 2.714, 2.733, 0.68),
    ("2018-362", "2016-360", 2.792, 2.996, 2.985, -0.36),
    ("2019-334", "2019-337", 2.964, 2.925, 2.922, -0.13),
]


def chosen(year):
    rows = zip(STATIONS, REGRESSIONS[year], strict=True)
    return donors.ranked(Link(name, 1 - error / 100, b, r2) for name, (error, r2, b) in rows)[0]


def date(text):
    return pd.to_datetime(text, format="%Y-%j")


def test_the_published_neighbours_are_chosen():
    assert [chosen(year).reference for year in REGRESSIONS] == [
        "Sanlúcar",
        "Las Torres",
        "La Rinconada",
        "La Rinconada",
    ]


@pytest.mark.parametrize(("day", "donor", "neighbour", "target", "total", "difference"), CASES)
def test_worked_cases(day, donor, neighbour, target, total, difference):
    ours = chosen(date(day).year).target(neighbour)
    assert ours == pytest.approx(target, abs=0.001)
    too_far, too_dim = date(day) + pd.Timedelta(days=6), date(f"2011{day[4:]}")
    found = donors.candidates(date(day), ours, pd.Series({date(donor): total, too_far: target, too_dim: 0.94 * target}))
    rounding = 100 * 0.001 / target + 0.005  # of the two totals, printed to three decimals, and of the difference
    assert found.to_dict() == {date(donor): pytest.approx(difference, abs=rounding)}


def test_the_window_widens_only_if_it_must_and_crosses_new_year():
    sound = pd.Series({date("2016-364"): 3.1, date("2019-005"): 3.0})
    assert donors.candidates(date("2019-001"), 3.0, sound).index.tolist() == [date("2016-364")]


def test_the_regression_is_of_the_reference_on_the_site_in_megajoules():
    site = pd.Series(np.linspace(1, 8, 60), pd.date_range("2018-12-01", periods=60))
    reference = (0.97 * site - 0.5 / 3.6).where(site.index.year == 2019, 2 * site)
    (link,) = donors.fit_links(site, {"near": reference, "short": reference[:5]}, 2019)
    assert (link.slope, link.intercept, link.r2) == pytest.approx((0.97, -0.5, 1))


def test_the_donor_most_like_what_remains_wins():
    curves = np.array([[[1.0, 5, 9]], [[9, 5, 1]]])
    assert donors.likest(np.array([[8, np.nan, np.nan]]), curves, np.array([0.1, 4])) == 1
    assert donors.likest(np.full((1, 3), np.nan), curves, np.array([0.1, -4])) == 0


def test_lost_days_take_a_whole_unscaled_donor_or_stay_missing():
    record = clear_days("2019-04-01", 30, 1800)
    record = record.mul(np.array([1.0, 0.6, 0.8])[record.index.day % 3], axis=0)
    neighbour = 0.95 * record.ghi.resample("D").sum().tz_localize(None) / 2000 + 0.1
    neighbour["2019-04-20"] = 1.0  # no sound day is as dark
    result = mend(record[~record.index.day.isin([10, 20])], 1800, references={"neighbour": neighbour})
    day = result.days.loc["2019-04-10"]
    assert day["class"] == "discard-1" and day.donor in ("2019-04-07", "2019-04-13")
    assert day.target_kwh_m2 == pytest.approx(record.ghi["2019-04-10"].sum() / 2000)
    np.testing.assert_array_equal(result.data.loc["2019-04-10", ["ghi", "dni", "dhi"]], record.loc[day.donor])
    assert (result.data.flag_dni["2019-04-10"] == "donor").all()
    assert np.isnan(result.data.ghi["2019-04-20 12:00"]) and pd.isna(result.days.donor["2019-04-20"])
