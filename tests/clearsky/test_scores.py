"""``satmap clearsky``."""

import pandas as pd
import pvlib
import pytest

from satmap.validation.clear_skies import grade

PLACE = pvlib.location.Location(-31.28, -57.92, altitude=56)
OPTIONS = "--lat", PLACE.latitude, "--lon", PLACE.longitude, "--altitude", PLACE.altitude


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    """Eight days of pvlib's SOLIS, in a hazier air than the place has."""
    steps = pd.date_range("2019-07-01 00:05", periods=8 * 144, freq="10min", tz="UTC", name="time")
    extra = pvlib.irradiance.get_extra_radiation(steps, 1367)
    sky = PLACE.get_clearsky(steps, "simplified_solis", dni_extra=extra, aod700=0.1, precipitable_water=2)
    hours = sky[["ghi", "dni"]].resample("h").mean()
    hours.to_csv(path := tmp_path_factory.mktemp("clear") / "station.csv")
    return path, hours


def test_the_model_that_made_the_record_wins_and_all_share_their_hours(station, satmap_cli, tmp_path):
    path, hours = station
    (1.1 * hours[:"2019-07-05"]).add_suffix("_clear").to_csv(tmp_path / "cams.csv")
    given = ["aod550=0.1,angstrom_alpha=0", "precipitable_water=2", tmp_path / "cams.csv", "linke_turbidity=6"]
    sources = [word for spec in given for word in ("--atmosphere", spec)]
    outcome = satmap_cli("clearsky", path, *OPTIONS, *sources, "-o", tmp_path / "scores.csv")
    assert outcome.status == 0 and "lacks" not in outcome.out, outcome.text
    for _, rows in pd.read_csv(tmp_path / "scores.csv").groupby("component"):
        assert len(rows) == 15 and rows.hours.nunique() == 1 and rows.hours.iloc[0] <= 5 * 9
        assert rows.clear_sky.iloc[0] == "solis" and rows.rrmsd.iloc[0] < 1 and rows.grade.iloc[0] == "very good"
        assert rows.rmbd[rows.clear_sky == "mcclear"].item() == pytest.approx(10, abs=0.1)
        assert set(rows.grade[rows.atmosphere == "linke_turbidity=6"]) == {"poor"}


def test_the_stations_own_cycle_is_scored_on_days_that_it_was_not_fitted_on(station, satmap_cli, tmp_path):
    ghi = station[1][["ghi"]]
    ghi.mul(1.06 + 0.03 * (-1) ** ghi.index.day.to_numpy(), axis=0).to_csv(tmp_path / "alternating.csv")
    assert satmap_cli("clearsky", tmp_path / "alternating.csv", *OPTIONS, "-o", tmp_path / "scores.csv").status == 0
    scores = pd.read_csv(tmp_path / "scores.csv").set_index(["clear_sky", "atmosphere"])
    assert scores.rrmsd["esra", "its own cycle"] == pytest.approx(6, abs=0.7)  # a fit on all days would miss by 3 %


def test_a_record_with_no_clear_hours_is_refused(station, satmap_cli, tmp_path):
    (0.5 * station[1]).to_csv(tmp_path / "dull.csv")
    assert "under 10 clear hours" in satmap_cli("clearsky", tmp_path / "dull.csv", *OPTIONS).err


def test_grades_are_those_that_the_thesis_gives_its_own_scores():
    ghi = [(-0.2, 2.9, "very good"), (-2.1, 3.4, "good"), (-3.8, 4.6, "fair"), (-2.4, 4.9, "good")]  # tables 5.3, 5.4
    dni = [(-9.1, 10.6, "poor"), (-6.8, 9.1, "fair"), (-3.1, 6.8, "good"), (-2.8, 6.4, "very good")]  # table 5.7
    for component, printed in ("ghi", ghi), ("dni", dni):
        assert [grade(component, *row[:2]) for row in printed] == [row[2] for row in printed]
