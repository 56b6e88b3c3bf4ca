from dataclasses import replace
from datetime import UTC

import numpy as np
import pandas as pd
import pytest

from satmap.errors import InputError
from satmap.tables import Table
from satmap.validation import Ground, validate
from satmap.validation.report import validation_report
from tests.validation.made_up import SALTO, daily_table, hourly_table


def ground_of(hours):
    return Ground.of(hourly_table(hours), SALTO, qc=False)


def overall(result):
    return result.scores.query("by == 'all'").set_index(["period", "series"])


def test_every_series_is_scored_on_the_same_samples(truth):
    spoiled = truth.copy()
    spoiled.loc["2021-02-10":"2021-02-12"] *= 0.1
    holed = (truth * 1.05).drop(truth.loc["2021-02-10":"2021-02-12"].index)
    scores = overall(validate(ground_of(truth), {"a": hourly_table(spoiled), "b": hourly_table(holed)}))
    assert scores.xs("a", level=1).rrmsd.to_dict() == pytest.approx({"hour": 0, "day": 0, "month": 0}, abs=1e-9)
    assert scores.xs("b", level=1).rmbd.to_dict() == pytest.approx({"hour": 5, "day": 5, "month": 5})
    assert scores.n["hour", "a"] == scores.n["hour", "b"]


def test_days_are_plain_local_totals(truth):
    days = validate(ground_of(truth), {"a": hourly_table(truth)}).pairs["day"].measured
    assert days["2021-03-05"] * 24 == pytest.approx(truth.ghi["2021-03-05 04:00":"2021-03-06 03:00"].sum())


def test_a_ground_without_dawn_and_dusk_still_gives_unbiased_days(truth, steps):
    high = truth[steps.cos_zenith.resample("h").mean() > 0.13]
    day = overall(validate(ground_of(high), {"a": daily_table(truth)})).loc["day", "a"]
    assert high.ghi.sum() / truth.ghi.sum() < 0.995
    assert day.n >= 117
    assert abs(day.rmbd) < 0.1


def test_gaps_in_the_ground_are_gaps_in_the_series_too(truth):
    holed = truth.drop(truth.index[truth.index.hour.isin([15, 16])])
    holed = holed.drop(pd.Timestamp("2021-03-05 13:00Z"))
    result = validate(ground_of(holed), {"a": hourly_table(truth)})
    assert overall(result).rrmsd["day", "a"] == pytest.approx(0, abs=1e-9)
    assert "2021-03-04" in result.pairs["day"].measured
    assert "2021-03-05" not in result.pairs["day"].measured


def test_quality_control_does_not_cost_a_day_its_low_sun(truth):
    ghi = truth[["ghi"]]
    day = overall(validate(Ground.of(hourly_table(ghi), SALTO), {"a": daily_table(ghi)})).loc["day", "a"]
    assert day.n >= 117
    assert day.rrmsd < 0.01


def test_a_monthly_series_meets_only_nearly_whole_months(truth):
    months = truth[["ghi"]].resample("MS").mean()
    table = Table(months, pd.Timedelta(days=30), "month")
    result = validate(ground_of(truth.drop(truth.loc["2021-03-01":"2021-03-06"].index)), {"a": table})
    assert list(result.pairs) == ["month"]
    assert result.pairs["month"].measured.index.month.tolist() == [1, 2, 4]
    assert overall(result).rrmsd["month", "a"] < 1e-6


def test_classes_share_out_the_hours(truth):
    result = validate(ground_of(truth), {"a": hourly_table(truth)}, "dni")
    hours = result.scores.query("period == 'hour'")
    assert hours.groupby("by").n.sum().nunique() == 1
    assert hours.query("by == 'sky'").set_index("subset")["mean"].idxmax() == "clear"
    assert hours.query("by == 'sun height'").subset.tolist() == ["7-20°", "20-35°", "35-50°", "over 50°"]


@pytest.mark.parametrize("minutes", [0, 30, -60, 180])
def test_a_lag_is_measured_and_named(steps, minutes):
    fine = (steps.ghi_clear * (1 - steps.reflectance / 100)).rename("ghi")
    late = fine.shift(freq=pd.Timedelta(minutes=minutes)).resample("h").mean()
    result = validate(ground_of(fine.resample("h").mean()), {"a": hourly_table(late)})
    assert result.lags["a"] == pytest.approx(minutes, abs=10, rel=0.1)
    assert any("than the ground" in line for line in result.warnings) == bool(minutes)


def test_a_series_dated_a_day_late_is_named(truth):
    late = daily_table(truth.shift(freq="24h"))
    assert "a is dated 1 day(s) later" in validate(ground_of(truth), {"a": late}).warnings[0]


def test_utc_days_that_cut_the_afternoon_are_named(truth):
    ground = Ground.of(replace(daily_table(truth[["ghi"]], "UTC"), zone=None), replace(SALTO, lon=-116))
    series = replace(daily_table(truth, "UTC"), zone=UTC)
    assert "do not hold the same daylight" in validate(ground, {"a": series}).warnings[0]


def test_another_unit_or_place_is_named(truth):
    series = replace(hourly_table(truth * 3.6), latitude=-32.28, longitude=SALTO.lon)
    warnings = " ".join(validate(ground_of(truth), {"a": series}).warnings)
    assert "3.6 times the ground" in warnings
    assert "111 km" in warnings


@pytest.mark.parametrize("factor", [0.024, 0.0864, 24])
def test_daily_totals_taken_for_irradiance_are_refused(truth, factor):
    with pytest.raises(InputError, match="--unit"):
        Ground.of(daily_table(truth[["ghi"]] * factor), SALTO)


def test_impossible_days_are_left_out(truth):
    table = daily_table(truth[["ghi"]])
    table.data.iloc[[3, 4, 5]] = np.array([[0], [-5], [900]])
    assert np.flatnonzero(Ground.of(table, SALTO).values.ghi.isna()).tolist() == [3, 4, 5]


def test_records_that_do_not_meet_are_refused_with_their_spans(truth):
    with pytest.raises(InputError, match="the ground has 2021-01-01 to 2021-01-31; a has 2021-03-01"):
        validate(ground_of(truth.loc["2021-01"]), {"a": hourly_table(truth.loc["2021-03"])})


def test_the_report_stands_alone_and_keeps_names_as_text(truth):
    html = validation_report(validate(ground_of(truth), {r"<script>$\x$": hourly_table(truth * 1.1)})).html()
    assert html.count('src="data:image/png') == html.count("src=") == 4
    assert "<script>" not in html
    assert "+10.0" in html


@pytest.mark.parametrize("mark", [-99, -9, 9999])
def test_a_value_that_no_sky_gives_is_not_scored(truth, mark):
    marked = truth.copy()
    marked.loc["2021-03-05 15:00":"2021-03-05 17:00"] = mark
    days = daily_table(truth)
    days.data.iloc[40] = mark
    for ground, series in ((truth, hourly_table(marked)), (marked, hourly_table(truth)), (truth, days)):
        result = validate(ground_of(ground), {"a": series})
        assert overall(result).rrmsd.max() == pytest.approx(0, abs=0.01)
        assert any("no sky gives" in line for line in result.warnings)


def test_a_series_that_ignores_the_weather_is_not_called_misdated(truth):
    days = daily_table(truth)
    for seed in range(3):
        shuffled = days.data.sample(frac=1, random_state=seed).set_axis(days.data.index)
        assert not any(
            "dated" in line for line in validate(ground_of(truth), {"a": replace(days, data=shuffled)}).warnings
        )
