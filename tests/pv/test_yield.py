import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from satmap.errors import InputError
from satmap.products.series import point_series
from satmap.products.summary import point_summary
from satmap.pv import Plant, best_orientation, plant_yield
from satmap.stations.qc import Site
from satmap.tables import read_table
from satmap.terrain import Horizon
from satmap.tmy import Location, Record, station_record, store_record
from satmap.tmy.weather_files import year_file
from tests.products.conftest import LAT, LON

from .references import by_sam

GREENSBORO = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
PLANTS = {
    "fixed": ({"tilt": 30}, {"tilt": 30}),
    "rows": ({"tilt": 30, "gcr": 0.5}, {"tilt": 30, "gcr": 0.5}),
    "hot roof, small inverter": (
        {"tilt": 15, "mounting": "roof", "dc_ac": 1.8, "losses": 8},
        {"tilt": 15, "array_type": 1, "dc_ac_ratio": 1.8, "losses": 8},
    ),
    "tracker": ({"tracker": True}, {"tilt": 0, "array_type": 3}),
}


@pytest.fixture(scope="module")
def north():
    table = read_table(GREENSBORO)
    return station_record(table, Site(table.latitude, table.longitude, table.altitude))


@pytest.fixture(scope="module")
def south(tmp_path_factory):
    """Greensboro's real weather, half a year later at the opposite latitude."""
    hours = pvlib.iotools.read_tmy3(GREENSBORO)[0][["ghi", "dni", "dhi", "temp_air", "wind_speed"]]
    index = pd.date_range("2019-01-01T05:00Z", periods=8760, freq="h")
    data = pd.DataFrame(np.roll(hours, 182 * 24, axis=0), index, hours.columns)
    record = Record(data, Location(-36.1, -79.95, 273))
    path = tmp_path_factory.mktemp("south") / "south.epw"
    path.write_text(year_file(record, 2019, "epw").text)
    return record, path


def annual(record, **options):
    return plant_yield(record, Plant.of(100, **options)).describe()["annual_kwh"]


@pytest.mark.parametrize("name", PLANTS)
def test_the_yield_is_pvwatts_north_and_south(north, south, name):
    ours, theirs = PLANTS[name]
    assert annual(north, **ours) == pytest.approx(by_sam(GREENSBORO, azimuth=180, **theirs), rel=0.025)
    if name in ("fixed", "tracker"):
        assert annual(south[0], **ours) == pytest.approx(by_sam(south[1], azimuth=0, **theirs), rel=0.025)


def test_the_losses_lead_from_the_open_plane_to_the_yield(north):
    hills = replace(north, horizon=Horizon.from_elevations([5, 20, 10, 15]))
    figures = plant_yield(hills, Plant.of(100, tilt=30, gcr=0.5, dc_ac=1.8)).describe()
    losses = {loss["name"]: loss["percent"] for loss in figures["losses"]}
    assert min(losses.values()) > 0.5 and losses["system"] == 14.08
    unshaded = plant_yield(north, Plant.of(100, tilt=30)).describe()["poa_kwh_m2"]
    left = np.prod([1 - percent / 100 for percent in losses.values()])
    assert 100 * unshaded * left == pytest.approx(figures["annual_kwh"], rel=0.002)
    assert sum(figures["monthly"]["kwh"]) == pytest.approx(figures["annual_kwh"])


def test_the_best_orientation_beats_its_neighbours_and_turns_from_a_hill(north):
    hill = replace(north, horizon=Horizon.from_elevations([0, 35, 35, 35, 0, 0, 0, 0]))
    best = best_orientation(hill, Plant.of(100)).plane
    assert 190 < best.azimuth < 240
    steps = (0, 0), (3, 0), (-3, 0), (0, 6), (0, -6)
    yields = [annual(hill, tilt=best.tilt + up, azimuth=best.azimuth + turn) for up, turn in steps]
    assert np.argmax(yields) == 0
    assert plant_yield(north, Plant.of(1, azimuth=0)).plant.plane.tilt == 0


def test_years_are_the_series_sums_and_a_month_too_little_seen_drops_its_year(years):
    figures = plant_yield(store_record(years, LAT, LON), Plant.of(5, tilt=25)).describe()
    hours = point_series(years, LAT, LON, start=2020, end=2022, tz=-3, kwp=5, tilt=25)[0]["ac_power"]
    assert figures["yearly"]["year"] == [2020, 2021] and figures["monthly"]["years"][3:6] == [3, 2, 3]
    np.testing.assert_allclose(figures["yearly"]["kwh"], hours.groupby(hours.index.year).sum() / 1000, rtol=1e-5)
    assert figures["exceedance"]["one_year"]["p90"] is None and "there are 2" in figures["exceedance"]["reason"]
    bias = point_summary(years, LAT, LON)["exceedance"]["with_model_bias"]["ghi_percent"]
    assert figures["exceedance"]["uncertainty_percent"] == pytest.approx(np.hypot(bias, 3), abs=0.05)
    assert figures["weather"]["stand_ins"] and any("STAND-IN" in line for line in figures["warnings"])


def test_p90_is_the_prediction_bound_of_the_years(south):
    record = south[0]
    data = pd.concat(
        record.data.shift(freq=pd.DateOffset(years=n)) * [scale, scale, scale, 1, 1]
        for n, scale in ((0, 1), (2, 0.9), (3, 0.97))
    )
    figures = plant_yield(replace(record, data=data), Plant.of(100, tilt=30)).describe()
    totals = np.array(figures["yearly"]["kwh"])
    bound = totals.mean() - 1.886 * totals.std(ddof=1) * np.sqrt(1 + 1 / 3)  # Student's t, 2 degrees of freedom
    assert figures["exceedance"]["weather_alone"]["one_year"]["p90"] == pytest.approx(bound, rel=1e-4)
    with_plant = totals.mean() - np.hypot(totals.mean() - bound, 1.2816 * 0.03 * totals.mean())
    assert figures["exceedance"]["one_year"]["p90"] == pytest.approx(with_plant, rel=1e-4)


def test_the_command_takes_a_weather_files_own_site_and_weather(satmap_cli, south, tmp_path):
    figures = json.loads(satmap_cli("pv", south[1], "--kwp", 100, "--json", "-o", tmp_path / "hours.csv").out)
    plant = figures["plant"]
    assert plant["best"] and 25 < plant["tilt"] < 36 and abs((plant["azimuth"] + 180) % 360 - 180) < 10
    assert figures["annual_kwh"] == pytest.approx(annual(south[0], tilt=plant["tilt"]), rel=0.005)
    hours = pd.read_csv(tmp_path / "hours.csv")
    assert hours["ac_power"].sum() / 1000 == pytest.approx(figures["annual_kwh"], rel=1e-3)


def test_the_command_gives_no_year_from_a_month(satmap_cli, imaged_path):
    outcome = satmap_cli("pv", imaged_path, "--lat", LAT, "--lon", LON, "--kwp", 3)
    assert outcome.status == 0 and "No yearly yield" in outcome.out and "from the latitude" in outcome.err


def test_a_record_with_no_daylight_is_refused(south):
    with pytest.raises(InputError, match="no GHI"):
        plant_yield(replace(south[0], data=south[0].data.iloc[:3]), Plant.of(1))


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"kwp": 0}, "kwp"),
        ({"kwp": float("nan")}, "kwp"),
        ({"inverter_efficiency": 0.96}, "per cent"),
        ({"temp_coefficient": -0.0037}, "per cent"),
        ({"losses": 0.14}, "per cent"),
        ({"max_angle": 45}, "tracker only"),
        ({"size": 3}, "not an option"),
    ],
)
def test_refusals(options, named):
    with pytest.raises(InputError, match=named):
        Plant.of(**{"kwp": 1} | options)
