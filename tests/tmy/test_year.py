from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from satmap.errors import InputError
from satmap.models.quality import Quality
from satmap.tmy import Location, Record, typical_year
from satmap.tmy.components import sunlight
from satmap.tmy.presets import PRESETS
from satmap.tmy.record import Origin

from .records import SALTO, hours, local, record


@pytest.fixture(scope="module")
def plain():
    return typical_year(record(hours()))


@pytest.mark.parametrize("method", PRESETS)
def test_every_method_gives_a_whole_year_of_real_months(method):
    data = hours()
    year = typical_year(record(data), method)
    assert len(year.data) == 8760 and year.data.notna().all(axis=None)
    assert year.data.index.year.tolist() == [year.years[month - 1] for month in year.data.index.month]
    assert year.data["ghi"].to_numpy() == pytest.approx(data["ghi"].reindex(year.data.index).to_numpy())
    assert "only 4 years" in year.warnings[-1]


def test_odd_years_are_never_chosen():
    data = hours()
    data.loc[local(data, "2011"), "ghi"] *= 0.6
    data.loc[local(data, "2014"), ["ghi", "temp_air"]] *= [1.3, 1.5]
    assert set(typical_year(record(data)).years) == {2012, 2013}


def test_the_wind_direction_year_follows_the_rose():
    data = hours(3)
    data["wind_direction"] = np.where(np.arange(len(data)) % 2, 90.0, 270.0)
    data.loc[local(data, "2011"), "wind_direction"], data.loc[local(data, "2013"), "wind_direction"] = 90, 270
    data["wind_direction"] += np.arange(len(data)) % 5  # a vane that never moves counts as stuck
    assert set(typical_year(record(data), "hermosillo-wind-direction").years) == {2012}


def test_joins_are_smoothed_for_four_hours_and_irradiance_is_not(plain):
    source = hours().reindex(plain.data.index)
    changed = plain.data.index[plain.data["temp_air"] != source["temp_air"]]
    assert set(changed.hour) == {20, 21, 22, 23, 0, 1, 2, 3}
    assert ((changed.day == 1) | (changed.day >= 28)).all()
    pairwise_years = zip(plain.years, np.roll(plain.years, 1), strict=True)
    follows = [year == before + (month == 0) for month, (year, before) in enumerate(pairwise_years)]
    assert set(changed.month[changed.day == 1]) >= {month for month in range(1, 13) if not follows[month - 1]}
    jump = [np.abs(frame["temp_air"] - np.roll(frame["temp_air"], 1)).max() for frame in (source, plain.data)]
    assert jump[0] > 5 and jump[1] < jump[0] / 3
    assert (plain.data["temp_dew"] <= plain.data["temp_air"] + 1e-9).all()
    assert (plain.origin["ghi"] == Origin.AS_READ).all()


def test_an_incomplete_day_is_replaced_whole_by_the_nearest_in_ghi():
    data = hours()
    for year in range(2011, 2015):
        data.loc[local(data, f"{year}-06-10 06:00", f"{year}-06-10 14:00"), "temp_air"] = np.nan
    year = typical_year(record(data))
    (swap,) = year.replacements
    assert (swap.day.month, swap.day.day, swap.donor.month) == (6, 10, 6) and swap.donor.year != swap.day.year
    got = year.data[(year.data.index.month == 6) & (year.data.index.day == 10)]
    donor = data.loc[local(data, str(swap.donor))]
    for name in "ghi", "temp_air", "wind_speed":
        assert got[name].to_numpy()[8:16] == pytest.approx(donor[name].to_numpy()[8:16])
    assert got["ghi"].sum() == pytest.approx(data.loc[local(data, str(swap.day)), "ghi"].sum(), rel=0.05)


def test_a_dark_day_with_a_gap_is_replaced_by_a_dark_day():
    data = hours()
    for year in range(2011, 2015):
        day = local(data, f"{year}-06-10")
        data.loc[day, "ghi"] = 0.15 * sunlight(day, SALTO)["ghi_extra"]
        data.loc[day[9:12], "ghi"] = np.nan
    ghi = typical_year(record(data)).in_zone(year=1990)["ghi"]
    assert ghi["1990-06-10"].mean() < 0.55 * ghi["1990-06"].mean()


def test_a_month_that_lacks_a_tenth_is_left_out_with_its_reason(plain):
    data, best = hours(), plain.years[4]
    data.loc[local(data, f"{best}-05-03", f"{best}-05-06"), "pressure"] = np.nan
    may = typical_year(record(data)).choices[4]
    assert may.year != best and may.unusable == {best: "13% of pressure is missing"}


def test_a_month_without_wind_takes_another_years(plain):
    data, best = hours(), plain.years[2]
    data.loc[local(data, f"{best}-03"), ["wind_speed", "wind_direction"]] = np.nan
    year = typical_year(record(data))
    assert year.years == plain.years and [swap.what for swap in year.replacements] == ["wind"] * 31
    (lender,) = {swap.donor.year for swap in year.replacements}
    march = year.data.loc[year.data.index.month == 3, "wind_speed"]
    assert march.tolist() == data.loc[local(data, f"{lender}-03"), "wind_speed"].tolist()


def test_weather_that_is_missing_stays_missing():
    data = hours()
    data.loc[data.index.month == 7, "temp_air"] = np.nan
    year = typical_year(record(data[["ghi", "temp_air"]]), "irradiance")
    assert year.data["temp_air"].isna().sum() == 744 and "wind_speed" not in year.data
    assert "temp_air (744 hours)" in year.warnings[-1] and "stand-ins" in year.warnings[-1]


def test_a_dead_sensor_gives_the_year_that_no_reading_gives():
    dead, blank = hours(), hours()
    for data, values in (dead, [-40.0, 0.0]), (blank, np.nan):
        data.loc["2012", ["temp_air", "wind_speed"]] = values
    year = typical_year(record(dead))
    assert year.data.equals(typical_year(record(blank)).data)
    assert "8,784 hours of temp_air" in year.warnings[0] and "at 0 on 2012-01-01" in year.warnings[1]


def test_a_constant_wind_and_a_sea_level_pressure_are_kept_and_named():
    year = typical_year(Record(hours(3).assign(wind_speed=1.0), replace(SALTO, altitude=1000.0)))
    assert (year.data["wind_speed"] == 1).all() and "wind_speed hardly ever changes" in year.warnings[0]
    assert "1008 hPa, where about 899 is usual" in year.warnings[-1]  # the standard atmosphere has 898.7 at 1 km


def test_impossible_weather_counts_as_missing():
    data = hours()
    data.loc[data.index[::500], "temp_air"] = 999.0
    year = typical_year(record(data))
    assert year.data["temp_air"].max() < 50 and "71 hours of temp_air" in year.warnings[0]


def test_scaling_meets_the_long_term_mean_and_keeps_closure():
    data = hours()
    year = typical_year(record(data), tilts=[35], scale=True)
    long_term = data["ghi"][(data.index.month != 2) | (data.index.day != 29)].mean()
    assert year.data["ghi"].mean() == pytest.approx(long_term, rel=5e-4)
    beam = year.data["dni"] * sunlight(year.data.index, SALTO)["cos_zenith"]
    assert (beam + year.data["dhi"]).to_numpy() == pytest.approx(year.data["ghi"].to_numpy())
    assert 1.03 < year.data["poa_global_35"].mean() / long_term < 1.2


def test_the_clear_sky_correction_raises_clear_noons_and_keeps_the_total(plain):
    year = typical_year(record(hours()), clear_sky_correction=True)
    change = year.data["ghi"] - plain.data["ghi"]
    cz = sunlight(year.data.index, SALTO)["cos_zenith"]
    # The made-up clearness is flat through the day, where a real clear sky's peaks at noon.
    assert change[cz > 0.9].sum() > 0 > change[cz.between(0.4, 0.6)].sum()
    assert change[cz > 0.4].sum() == pytest.approx(0, abs=20)
    assert (change[cz.between(0.25, 0.4)] == 0).all()


def test_another_zone_moves_the_clock_and_not_the_sun(plain):
    in_utc = plain.in_zone(0, 1990)
    assert in_utc.index.equals(pd.date_range("1990", periods=8760, freq="h", tz="UTC"))
    assert in_utc.loc["1990-06-10 16:00Z", "ghi"] == plain.data.loc[pd.Timestamp(f"{plain.years[5]}-06-10T16Z"), "ghi"]
    assert in_utc["temp_air"].iloc[:3].tolist() == plain.data["temp_air"].iloc[-3:].tolist()


def test_a_polar_site_has_a_typical_year():
    place = Location(-75.0, 0.0, 100.0)
    index = pd.date_range("2011", "2014", freq="h", inclusive="left", tz="UTC")
    clearness = np.random.default_rng(0).uniform(0.2, 0.7, len(index) // 24).repeat(24)
    year = typical_year(Record(pd.DataFrame({"ghi": sunlight(index, place)["ghi_extra"] * clearness}), place))
    assert year.data.notna().all(axis=None) and year.monthly.loc[6, "ghi"] == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data.loc[:"2012"], "January has only 2011 and 2012"),
        (lambda data: data.assign(temp_air=data["temp_air"].loc[:"2011"]), "in 2012, 100% of temp_air is missing"),
        (lambda data: data.drop(columns="ghi"), "no GHI"),
        (lambda data: data.tz_localize(None), "time zone"),
        (lambda data: data.shift(30, freq="min"), "start on the hour"),
    ],
)
def test_refusals_name_the_cause(change, message):
    with pytest.raises(InputError, match=message):
        typical_year(record(change(hours())))


def test_a_chosen_month_that_is_provisional_is_named():
    data = hours()
    flags = ((data.index.month == 12) & (data["ghi"] > 0)) * Quality.PROVISIONAL.value
    year = typical_year(record(data.assign(quality=flags)), "ghi")
    assert f"The values of {year.years[11]}-12 are provisional" in " ".join(year.warnings)
