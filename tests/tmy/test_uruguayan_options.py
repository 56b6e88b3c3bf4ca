"""Gap limits, the diffuse fraction, the second wind and the Sun's position."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from satmap.errors import InputError
from satmap.files import write_csv
from satmap.tables import read_table
from satmap.tmy import Location, typical_year
from satmap.tmy.components import complete_components, sunlight
from satmap.tmy.split import choose_split

from .records import SALTO, hours, record

POINT = "--lat", SALTO.lat, "--lon", SALTO.lon


def test_nightly_gaps_as_at_rocha_need_a_longer_limit():
    data = hours(3)
    data.loc[data.index.hour.isin(range(1, 9)), "temp_air"] = np.nan
    with pytest.raises(InputError, match="33% of temp_air is missing"):
        typical_year(record(data), max_gap={"air": 7})
    year = typical_year(record(data), max_gap={"air": 8})
    assert year.data.temp_air.notna().all() and "air 8 h" in year.notes[0]
    for wrong in {"rain": 3}, {"air": 25}:
        with pytest.raises(InputError, match="max gap"):
            typical_year(record(data), max_gap=wrong)


def test_seven_coefficients_are_those_of_equation_4_6():
    sun = pd.DataFrame({"sunlit": [1.0], "cos_zenith": 0.5, "distance_factor": 1.0, "ghi_extra": 683.5})
    data = pd.DataFrame({"ghi": [0.6 * 683.5]})
    for split in "ruiz-arias", "0.944, 1.538, 2.808, -5.759, 2.276, -0.125, 0.013":
        derived = data.copy()
        complete_components(derived, pd.DataFrame(index=[0]), sun, 0, choose_split(split, data, data, sun))
        # By hand, with kt 0.6 and m 1.99: the exponent is -0.0253, and 0.944 - 1.538 exp(-0.975) is 0.364.
        assert derived.dhi[0] / derived.ghi[0] == pytest.approx(0.364, abs=0.001)
    for wrong, cause in (
        ("1,2,3", "seven numbers"),
        ("0.98,-1.02,2.88,-5.59,0,-0.11,0", "signs"),
        ("nan," * 6 + "1", "signs"),
    ):
        with pytest.raises(InputError, match=cause):
            choose_split(wrong, data, data, sun)
    with pytest.raises(InputError, match="the record has 0"):
        choose_split("fit", data, data, sun)


def test_a_split_fitted_on_one_year_beats_the_published_ones_in_the_next(data):
    scores = {}
    for name, site in pd.read_csv(data / "snow/sites.csv", index_col=0).drop("sgp").iterrows():
        quarters = pd.read_csv(data / f"surfrad/{name}.csv.gz", index_col=0, parse_dates=True)[["ghi", "dni"]]
        measured = quarters.resample("h").mean().where(quarters.resample("h").count() == 4).dropna()
        sun = sunlight(measured.index, Location(*site))
        known, held_out = measured.index.year == 2023, (measured.index.year == 2024) & (sun.sunlit > 0)
        for split in "ra2s", "ruiz-arias", "fit":
            fraction = choose_split(split, measured[known], 0 * measured[known], sun[known])
            derived, truth = measured.loc[held_out, ["ghi"]], measured.dni[held_out]
            complete_components(derived, pd.DataFrame(index=derived.index), sun[held_out], site.altitude, fraction)
            error = 100 * (derived.dni - truth) / truth.mean()
            scores[split, name] = error.mean(), (error**2).mean() ** 0.5
    table = pd.DataFrame(scores, ["rMBD", "rRMSD"]).T
    print(table.groupby(level=0).agg(["mean", "min", "max"]).round(1))
    assert (table.rRMSD["fit"] < np.minimum(table.rRMSD["ra2s"], table.rRMSD["ruiz-arias"])).all()


def test_the_csv_has_the_second_wind_and_the_suns_position_and_stays_marked_simulated(satmap_cli, tmp_path):
    data = hours(3)
    mast = data[["wind_speed", "wind_direction"]].assign(wind_speed=1.2 * data.wind_speed)[:"2012-12-31"]
    write_csv(data.round(2), tmp_path / "station.csv")
    write_csv(mast.round(2), tmp_path / "mast.csv", simulated=True)
    options = "--second", tmp_path / "mast.csv", "--second-wind-height", 20, "--geometry", "--max-gap", "wind=6"
    outcome = satmap_cli("tmy", tmp_path / "station.csv", *POINT, *options, "--tilt", 0, "-o", tmp_path / "year.csv")
    assert outcome.status == 0 and "wind 6 h" in outcome.text, outcome.text
    year = pd.read_csv(tmp_path / "year.csv", index_col="time", parse_dates=True)
    own = year[(year.source_year < 2013) & (year.index.month < 12)][3:]
    np.testing.assert_allclose(own.wind_speed_20m, 1.2 * own.wind_speed, atol=0.15)
    assert 0 < len(own) < 8000 and year.wind_direction_20m.notna().all()  # 2013's months borrow theirs
    sun = pvlib.solarposition.spa_python(year.index + pd.Timedelta("30min"), SALTO.lat, SALTO.lon)
    np.testing.assert_allclose(year.solar_elevation, sun.elevation, atol=0.3)
    np.testing.assert_allclose(year.cos_zenith, np.cos(np.radians(sun.zenith)).clip(lower=0), atol=0.005)
    assert np.median(np.abs(year.solar_azimuth - sun.azimuth.to_numpy())) < 0.2
    again = read_table(tmp_path / "year.csv")
    assert again.simulated and again.data.wind_speed.tolist() == year.wind_speed.tolist()


def test_a_stores_own_dni_gives_way_to_a_split_that_is_asked_for(satmap_cli, years_store, tmp_path):
    outcome = satmap_cli("tmy", years_store, *POINT, "--split", "ruiz-arias", "-o", tmp_path / "year.epw")
    assert "a diffuse fraction derives them from GHI" in outcome.text and "0.944,1.538" in outcome.text
