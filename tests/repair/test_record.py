import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks import repair as benchmark
from satmap.errors import InputError
from satmap.repair import repair
from satmap.stations.qc import Site
from satmap.tables import ReadOptions, read_table

from .conftest import SEVILLE, clear_days, mend

SITE = "--lat", 18.84, "--lon", -99.24, "--altitude", 1250


@pytest.fixture(scope="module")
def esolmet(data):
    return benchmark.read_esolmet(data)


@pytest.fixture
def six_weeks(esolmet, tmp_path):
    """ESOLMET from 10 January, with its real faults of DNI and DHI, and with one day taken out."""
    record = esolmet.data["2019-01-10 07:00":"2019-02-23 06:50"]
    kept = record.drop(record["2019-01-25 07:00":"2019-01-26 06:50"].index)
    kept[["ghi", "dni", "dhi", "temp_air"]].to_csv(tmp_path / "station.csv")
    return tmp_path / "station.csv", record


def test_faults_put_into_held_out_days_are_found_and_mended(esolmet):
    dates = pd.date_range("2019-01-01", "2019-12-31")
    sound = dates[(benchmark.real_faults(dates) == "") & ((dates.day_of_year - 1) // 7 % 2 == 1)]
    overall = benchmark.scores(benchmark.trial(esolmet, benchmark.ESOLMET, sound, rounds=1)).loc["all"]
    assert overall["days"] > 40 and overall["found %"] >= 95 and overall["right class %"] >= 90
    assert overall["error left"] < 0.15 * overall["error before"]
    classes = repair(esolmet, benchmark.ESOLMET).days["class"]
    assert (classes[sound] != "correct").mean() < 0.05
    assert classes[["2019-02-07", "2019-02-17", "2019-02-20", "2019-12-07"]].tolist() == ["A", "discard-2", "C", "B.2"]


@pytest.mark.parametrize("freq", ["D", "h"])
def test_the_command_with_a_neighbour(six_weeks, tmp_path, satmap_cli, freq):
    station, record = six_weeks
    original = station.read_bytes()
    neighbour = (0.96 * record.ghi).tz_convert("Etc/GMT+6").resample(freq).mean()
    if freq == "D":
        neighbour = (neighbour * 0.0864).rename("GHI (MJ/m2)").tz_localize(None)
    neighbour.to_csv(reference := tmp_path / "neighbour.csv")
    out, days, report = (tmp_path / name for name in ("out.csv", "days.csv", "report.html"))
    outcome = satmap_cli(
        "repair", station, *SITE, "-o", out, "--days", days, "--report", report, "--reference", reference
    )
    assert outcome.status == 0, outcome.text
    assert station.read_bytes() == original and "data:image/png" in report.read_text()
    lost = pd.read_csv(days, index_col="date").loc["2019-01-25"]
    true = record.ghi["2019-01-25 07:00":"2019-01-26 06:50"].sum() / 6000
    assert lost["class"] == "discard-1" and lost.target_kwh_m2 == pytest.approx(true, rel=0.02)
    assert lost.ghi_kwh_m2 == pytest.approx(true, rel=0.05)
    mended = pd.read_csv(out, index_col="time", parse_dates=True)
    assert (mended.dni == record.dni)[mended.flag_dni.isna()].all() and mended.ghi.notna().all()
    assert mended.temp_air.count() == len(record) - 144
    again = satmap_cli("qc", out, *SITE)
    assert again.status == 0 and "flag_" not in again.text


def test_the_command_never_writes_over_an_input(six_weeks, tmp_path, satmap_cli):
    station, _ = six_weeks
    original = station.read_bytes()
    (link := tmp_path / "link.csv").symlink_to(station)
    for option in ("-o", "--days", "--report"):
        assert "also an input" in satmap_cli("repair", station, *SITE, option, link).err
    assert "different files" in satmap_cli("repair", station, *SITE, "-o", tmp_path / "a", "--days", tmp_path / "a").err
    assert station.read_bytes() == original


def test_a_record_that_ends_at_noon_gains_no_samples_and_no_total(day):
    result = mend(day[:"2019-04-10 12:00"])
    assert len(result.data) == 721 and result.days["class"].tolist() == ["correct"]
    assert result.days.ghi_kwh_m2.isna().all()


def test_a_doubt_about_the_sun_is_refused_or_noted():
    data = clear_days("2019-06-01", 15, 600)
    with pytest.raises(InputError, match="--lat"):
        mend(data, 600, Site(-37.40, -6.01, 12.0))
    assert "15 min late" in mend(data.assign(ghi=clear_days("2019-05-31 23:45", 15, 600).ghi.to_numpy()), 600).doubt


@pytest.mark.parametrize(
    ("spoil", "step", "cause"),
    [
        (lambda data: data.drop(columns="dhi"), 600, "--column dhi=HEADER"),
        (lambda data: data.assign(dni=np.nan, dhi=np.nan), 600, "no dni or dhi"),
        (lambda data: data.shift(freq="1h"), 600, "clock shift"),
        (lambda data: data / 1000, 600, "not W/m²"),
        (lambda data: data.iloc[::18], 10_800, "divides an hour"),
        (lambda data: pd.concat([data[:100], data[100:].shift(freq="3min")]), 600, "off the step"),
        (lambda data: pd.concat([data, data.shift(freq="400D")]), 1, "over the limit"),
    ],
)
def test_refusals(spoil, step, cause):
    with pytest.raises(InputError, match=cause):
        mend(spoil(clear_days("2019-04-10", 3, 600)), step)


def stamped_late(record, minutes, days):
    late = record.index.day.isin(days)
    return record.mask(pd.Series(late, record.index), record.shift(minutes // 10).fillna(0), axis=0), late


def test_days_of_summer_time_are_moved_back():
    truth = clear_days("2019-04-01", 20, 600)
    record, late = stamped_late(truth, 60, range(4, 18))
    result = mend(record, 600)
    np.testing.assert_allclose(result.data[["ghi", "dni", "dhi"]], truth)
    assert set(result.data.flag_dni[late & (truth.dni > 0)]) == {"clock"} and "moved back" in result.clock[0]


def test_days_that_are_out_by_odd_minutes_are_left_out():
    truth = clear_days("2019-04-01", 20, 600)
    record, late = stamped_late(truth, -40, range(8, 13))
    result = mend(record, 600)
    assert result.days["class"].tolist() == ["correct"] * 7 + ["discard-1"] * 5 + ["correct"] * 8
    assert set(result.data.flag_ghi[late & (truth.ghi > 0)]) == {"removed"} and "left out" in result.clock[0]


def test_the_advice_for_a_record_that_is_wrong_throughout_works(satmap_cli, tmp_path):
    truth = clear_days("2019-04-01", 20, 600)
    stamped_late(truth, 60, range(1, 6))[0].shift(2, "h").to_csv(tmp_path / "in.csv")
    command = "repair", tmp_path / "in.csv", "--lat", SEVILLE.lat, "--lon", SEVILLE.lon, "-o", tmp_path / "out.csv"
    advice = re.search(r"give (--shift=\S+min)", satmap_cli(*command, "--shift=1h").text)[1]
    assert satmap_cli(*command, advice).status == 0
    np.testing.assert_allclose(pd.read_csv(tmp_path / "out.csv").ghi, truth.ghi, atol=1e-5)


def test_cloudy_days_with_a_late_clock_are_known_by_their_diffuse_light(data):
    table = read_table(data / "stations/esolmet-2019.csv", ReadOptions(tz="UTC-6"))
    truth = table.data.loc["2019-07-01 06:00":"2019-07-25 05:50", ["ghi", "dni", "dhi"]]
    record = truth.copy()
    record["2019-07-10 06:00":"2019-07-16 05:50"] = truth.shift(6)["2019-07-10 06:00":"2019-07-16 05:50"]
    result = repair(replace(table, data=record), Site(18.84, -99.24, 1250))
    assert "2019-07-10 to 2019-07-15" in result.clock[0]
    assert (result.data.ghi - truth.ghi).abs().mean() < 1
