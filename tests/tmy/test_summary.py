import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pvlib import irradiance, solarposition

from satmap.errors import InputError
from satmap.products.maps import irradiation_map
from satmap.products.series import point_series
from satmap.products.summary import exceedance, point_summary
from satmap.store import Store
from satmap.tmy import record_summary

from .records import hours, record

POINT = -31.42, -57.98


@pytest.fixture(scope="module")
def store(years_store):
    return Store.open(years_store)


@pytest.fixture(scope="module")
def figures(store):
    return point_summary(store, *POINT)


def test_means_agree_with_the_long_term_maps(store, figures):
    for name in "ghi", "dni":
        maps = [irradiation_map(store, name, f"{month:02}").values[0, 0] for month in range(1, 13)]
        assert figures["monthly"][name] == pytest.approx(maps, abs=0.002)
    assert figures["annual"]["ghi"] == pytest.approx(
        365 * irradiation_map(store, "ghi", "annual").values[0, 0], rel=5e-4
    )


def test_years_agree_with_the_series_and_one_with_a_thin_month_is_left_out(store, figures):
    series = point_series(store, *POINT, freq="1y", units="kwh")[0]["ghi_kwh_m2"].dropna()
    assert figures["yearly"]["year"] == series.index.year.tolist() == [2019, 2021, 2022]
    assert figures["yearly"]["ghi"] == pytest.approx(series.tolist(), abs=0.06)
    assert figures["monthly"]["years"] == [4, 4, 3, *[4] * 9]
    assert figures["variability"]["ghi_percent"] == pytest.approx(100 * series.std() / series.mean(), abs=0.01)
    assert "SIMULATED" in figures["warnings"][0] and "3 complete years" in figures["exceedance"]["includes"][0]


def test_the_best_tilt_is_pvlibs_best(store, figures):
    frame = point_series(store, *POINT)[0].query("ghi > 0")
    middles = frame.index + pd.Timedelta(minutes=30)
    sun = solarposition.spa_python(middles, *POINT).set_axis(frame.index)
    extra = irradiance.get_extra_radiation(frame.index.day_of_year.to_numpy())

    def total(tilt):
        sky = sun["zenith"], sun["azimuth"], frame["dni"], frame["ghi"], frame["dhi"], extra
        return irradiance.get_total_irradiance(tilt, 0, *sky, albedo=0.2, model="reindl")["poa_global"].sum()

    totals = {tilt: total(tilt) for tilt in range(20, 40)}
    best = figures["best_tilt"]
    assert best["azimuth"] == 0 and best["tilt"] == pytest.approx(max(totals, key=totals.get), abs=1)
    assert best["gain_percent"] == pytest.approx(100 * (max(totals.values()) / frame["ghi"].sum() - 1), abs=0.6)


def test_exceedance_against_statistical_tables():
    # Student's t for 9 degrees of freedom is 1.383 at 90 %; the normal's is 1.2816.
    assert exceedance(1800, 60, 10, 0.9, 1, 0) == pytest.approx(1800 - 1.383 * 60 * 1.1**0.5, abs=0.05)
    assert exceedance(1800, 60, 10, 0.9, 10, 0) == pytest.approx(1800 - 1.383 * 60 * 0.2**0.5, abs=0.05)
    assert exceedance(1800, 0, 10, 0.9, 1, 5) == pytest.approx(1800 - 1.2816 * 90, abs=0.05)


def test_p90_from_five_years_is_exceeded_nine_times_in_ten():
    years = np.random.default_rng(1).normal(1800, 70, (5000, 6))
    exceeded = [row[5] > exceedance(row[:5].mean(), row[:5].std(ddof=1), 5, 0.9, 1, 0) for row in years]
    assert np.mean(exceeded) == pytest.approx(0.9, abs=0.012)


def test_the_datas_uncertainty_counts_only_where_it_is_given(store, figures):
    levels, plain = point_summary(store, *POINT, ghi_uncertainty=4)["exceedance"], figures["exceedance"]
    assert levels["one_year"]["ghi"]["p90"] < plain["one_year"]["ghi"]["p90"] - 50
    assert levels["one_year"]["dni"] == plain["one_year"]["dni"]
    assert "4 % in the GHI" in levels["includes"][-1] and "DNI data" in levels["excludes"][-1]
    with pytest.raises(InputError, match="ghi_uncertainty"):
        point_summary(store, *POINT, ghi_uncertainty=float("nan"))


def test_the_models_own_bias_gives_levels_beside_those_without(store, figures):
    plain, biased = figures["exceedance"], figures["exceedance"]["with_model_bias"]
    assert 2.5 <= biased["ghi_percent"] < biased["dni_percent"] < 15
    p50, p90 = (plain["one_year"]["ghi"][level] for level in ("p50", "p90"))
    expected = p50 - np.hypot(p50 - p90, 1.2816 * p50 * biased["ghi_percent"] / 100)
    assert biased["one_year"]["ghi"]["p90"] == pytest.approx(expected, abs=0.2)
    assert point_summary(store, *POINT, ghi_uncertainty=9)["exceedance"]["with_model_bias"]["ghi_percent"] == 9


def test_one_month_gives_that_month_and_reasons_for_the_rest(month_store):
    figures = json.loads(json.dumps(point_summary(Store.open(month_store), *POINT), allow_nan=False))
    assert [value is not None for value in figures["monthly"]["ghi"]] == [month == 2 for month in range(1, 13)]
    assert figures["annual"]["ghi"] is figures["best_tilt"]["tilt"] is figures["variability"]["ghi_percent"] is None
    assert set(figures["exceedance"]["one_year"]["ghi"].values()) == {None}
    assert all(figures[block]["reason"] for block in ("annual", "variability", "exceedance", "best_tilt"))


def test_two_years_of_a_station_give_a_mean_but_no_p90():
    data = hours().loc[:"2012"]
    figures = record_summary(record(data))
    assert figures["annual"]["ghi"] == pytest.approx(8.76 * data["ghi"].mean(), rel=1e-3)
    levels = figures["exceedance"]
    assert levels["one_year"]["ghi"]["p90"] is None and "there are 2" in levels["reason"]


def test_a_record_of_days_has_all_but_the_best_tilt(satmap_cli):
    file = Path(__file__).parents[1] / "cases/summary-of-daily-record/days.csv"
    figures = json.loads(satmap_cli("summary", file, "--lat", -33, "--lon", -58, "--json").out)
    assert figures["yearly"]["ghi"] == pytest.approx([1716, 1752, 1789], abs=1)
    assert figures["exceedance"]["one_year"]["ghi"]["p50"] == pytest.approx(1752, abs=1)
    assert figures["annual"]["dni"] is None and "needs hours" in figures["best_tilt"]["reason"]
