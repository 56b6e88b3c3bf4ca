"""The published cases print each candidate's score and the filters that hit it, but not its days.

So each case's days are built to show the printed marks. The engine must count their runs, give the same marks, and
elect the published year.
"""

import numpy as np
import pandas as pd
import pytest

from satmap.errors import InputError
from satmap.tmy.persistence import Runs, count_runs
from satmap.tmy.presets import PRESETS, preset_for
from satmap.tmy.selection import Candidate, daily_indices, elect, finkelstein_schafer, shortlist, wind_rose

MARKS = {"F1": "most runs", "F3": "longest dull run", "F4": "longest cold and warm runs"}
LONG_TERM = pd.DataFrame({"ghi": np.linspace(2, 8, 300), "temp_air_mean": np.linspace(10, 25, 300)})

# Alonso-Suárez et al. (2019), chapter 5: year -> score and marks; then the year chosen.
URUGUAY = {
    "Montevideo, January": (
        {2002: (0.0527, ""), 2012: (0.0566, "F3F4"), 2013: (0.0577, ""), 2003: (0.0592, "F1"), 2011: (0.0593, "")},
        2002,
    ),
    "Montevideo, April": (
        {2001: (0.0459, "F4"), 2013: (0.0498, ""), 2012: (0.0588, "F3"), 2005: (0.0594, "F1"), 2011: (0.0597, "")},
        2013,
    ),
    "Colonia, March": (
        {2003: (0.0461, "F4"), 2010: (0.0597, "F1"), 2012: (0.0632, "F3"), 2009: (0.0733, ""), 2011: (0.0923, "")},
        2009,
    ),
}


def days_of(sky, air):
    """Days from two patterns: d is dull, c cold, w warm, ? missing and a dot ordinary."""
    ghi = [{"d": 2.5, ".": 5.0, "?": np.nan}[day] for day in sky.ljust(30, ".")]
    temperature = [{"c": 11.0, "w": 24.0, ".": 17.5}[day] for day in air.ljust(30, ".")]
    return pd.DataFrame({"ghi": ghi, "temp_air_mean": temperature})


def candidate(year, score, marks):
    sky = ("ddddd." if "F3" in marks else "dd.") + ("dd.dd.dd." if "F1" in marks else "")
    air = "cccc.wwww" if "F4" in marks else "cc.www"
    return Candidate(year, score, count_runs(days_of(sky, air), LONG_TERM), 1.0)


def reasons(marks):
    return tuple(reason for mark, reason in MARKS.items() if mark in marks)


@pytest.mark.parametrize("case", URUGUAY)
def test_the_uruguayan_cases_give_the_published_years(case):
    printed, published = URUGUAY[case]
    # The book prints the best five of fifteen years; the other ten scored worse.
    scores = {year: printed.get(year, (0.1,))[0] for year in range(2000, 2015)}
    best = shortlist(scores, PRESETS["uruguay"])
    assert best == list(printed)
    year, rejected = elect([candidate(year, *printed[year]) for year in best], PRESETS["uruguay"])
    assert rejected == {year: reasons(marks) for year, (_, marks) in printed.items()}
    assert year == published


def test_a_tie_rejects_the_worst_in_uruguay_and_all_in_hermosillo():
    tied = [candidate(1, 0.01, "F3"), candidate(2, 0.02, "F3"), candidate(3, 0.03, "F1F4"), candidate(4, 0.04, "")]
    assert elect(tied, PRESETS["uruguay"])[0] == 1
    assert elect(tied, PRESETS["hermosillo-solar"])[0] == 4


def test_with_no_survivor_uruguay_takes_the_first_and_hermosillo_the_lowest_rmsd():
    fallen = [Candidate(1, 0.01, Runs(5, 2, 2, 2), 1.4), Candidate(2, 0.02, Runs(0, 0, 0, 0), 1.1)]
    assert elect(fallen, PRESETS["uruguay"])[1][2] == ("no runs",)
    assert elect(fallen, PRESETS["uruguay"])[0] == 1
    assert elect(fallen, PRESETS["hermosillo-solar"])[0] == 2


def test_tmy3_rejects_the_longest_run_of_any_kind():
    years = [Candidate(1, 0, Runs(2, 2, 0, 7), 1), Candidate(2, 0, Runs(3, 5, 4, 4), 1)]
    assert elect([*years, Candidate(3, 0, Runs(6, 2, 2, 2), 1)], PRESETS["tmy3"])[0] == 2


def test_a_run_needs_two_days_and_ends_at_a_missing_one():
    assert count_runs(days_of("d.dd?ddd", "c.wwwwcc"), LONG_TERM) == Runs(count=4, dull=3, cold=2, warm=4)


def test_finkelstein_schafer_by_hand():
    # At 1, 2 and 2 the sample's distribution is 1/3, 1 and 1; the pool's is 1/6, 3/6 and 3/6.
    pool = np.array([1, 2, 2, 3, 4, 5, np.nan])
    assert finkelstein_schafer(np.array([2, np.nan, 1, 2]), pool) == pytest.approx((1 / 6 + 1 / 2 + 1 / 2) / 3)
    assert finkelstein_schafer(pool, pool) == 0


def test_a_short_record_offers_only_its_better_half():
    assert shortlist({2020: 0.3, 2021: 0.1, 2022: 0.2, 2023: 0.4}, PRESETS["uruguay"]) == [2021, 2022]


def test_the_wind_rose_centres_on_north_and_leaves_out_calms():
    hours = pd.DataFrame({"wind_speed": [3, 3, 3, 3, 0.5], "wind_direction": [340, 22, 360, 23, 180]})
    assert wind_rose(hours).tolist() == [0.75, 0.25, 0, 0, 0, 0, 0, 0]


def test_daily_direction_is_a_vector_mean():
    hours = pd.DataFrame({"ghi": 100.0, "wind_speed": 2.0, "wind_direction": [350.0, 30.0] * 12})
    day = daily_indices(hours, pd.DatetimeIndex(["2020-01-01"]), PRESETS["hermosillo-wind-direction"]).iloc[0]
    assert day.to_dict() == pytest.approx({"ghi": 2.4, "wind_speed_mean": 2, "wind_direction": 10})


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("uruguay", [6 / 12, 2 / 12, 1 / 12, 1 / 12, 1 / 12, 1 / 12]),
        ("hermosillo-balanced", [1 / 4] * 4),
        ("hermosillo-solar", [1 / 2, 1 / 4, 3 / 20, 1 / 10]),
        ("hermosillo-thermal", [1 / 4, 1 / 2, 3 / 20, 1 / 10]),
        ("hermosillo-wind", [1 / 6, 1 / 6, 1 / 6, 1 / 4, 1 / 4]),
        ("tmy3", np.array([5, 5, 2, 1, 1, 2, 1, 1, 1, 1]) / 20),
    ],
)
def test_weights_are_the_published_ones(name, published):
    weights = np.array(list(PRESETS[name].weights.values()))
    assert weights / weights.sum() == pytest.approx(published)


def test_the_default_does_with_the_weather_there_is_and_a_named_method_does_not():
    preset, warnings = preset_for(None, ["temp_air", "relative_humidity"])
    assert preset.name == "uruguay" and "pressure_mean" not in preset.weights and "pressure" in warnings[0]
    assert preset_for(None, ["wind_speed"])[0].name == "irradiance"
    with pytest.raises(InputError, match="weighs pressure"):
        preset_for("uruguay", ["temp_air", "relative_humidity"])
    with pytest.raises(InputError, match="not one of uruguay"):
        preset_for("tmy2", [])
