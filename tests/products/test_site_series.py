"""A series with weather, a horizon or a plant, and for several points."""

import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from satmap.errors import InputError
from satmap.products.catalog import Catalog, OutsideError
from satmap.products.formats import series_netcdf
from satmap.products.series import point_series
from satmap.terrain import Horizon
from tests.products.conftest import LAT, LON
from tests.services import CELL_HEIGHT, in_use, made_up_weather, serving_power

MARCH = {"start": "2020-03", "end": "2020-04"}


@pytest.fixture
def power(monkeypatch, tmp_path):
    with in_use(serving_power(), "SATMAP_POWER_URL", monkeypatch, tmp_path) as server:
        yield server


def series(store, **options):
    return point_series(store, LAT, LON, **options)[0]


def test_weather_is_at_the_terrains_height_and_is_averaged_not_summed(years, power):
    summit = Horizon(np.zeros(1), np.zeros(1), altitude=CELL_HEIGHT + 1000)
    options = MARCH | {"variables": "ghi,temp_air,wind_direction", "weather": "power", "terrain": summit, "tz": -3}
    hours, (days, meta) = series(years, **options), point_series(years, LAT, LON, freq="D", units="kwh", **options)
    expected = made_up_weather(hours.index, LAT, LON)
    np.testing.assert_allclose(hours["temp_air"], expected["T2M"] - 6.5, atol=0.011)
    np.testing.assert_allclose(days["temp_air"], hours["temp_air"].resample("D").mean(), atol=0.011)
    turned = (days["wind_direction"].to_numpy() - hours["wind_direction"].to_numpy()[12::24] + 180) % 360 - 180
    assert np.abs(turned).max() < 1.1  # the made-up wind turns steadily, through north too
    assert meta["units"] == {"ghi_kwh_m2": "kWh/m2", "temp_air": "degC", "wind_direction": "degree"}


def test_weather_is_not_asked_for_without_a_use(years, power):
    series(years, tilt=30, weather="power", **MARCH)
    assert not power.requests


def test_missing_weather_stays_missing_while_the_plant_runs_on_stand_ins(years, power):
    power.last = "2020-03-20"
    frame, meta = point_series(years, LAT, LON, variables="temp_air", kwp=2, tilt=30, weather="power", **MARCH)
    assert frame.isna().sum().to_dict() == {"temp_air": 12 * 24, "ac_power": 0}
    assert meta["weather"]["stand_ins"] and "288 of 744 values lack some of the weather." in meta["notes"]
    assert series(years, variables="temp_air", freq="MS", weather="power", **MARCH).isna().all(axis=None)


@pytest.mark.parametrize("freq", ["10min", "15min", "1d"])
def test_a_plants_energy_is_kept_at_any_frequency(imaged, power, freq):
    options = {"start": "2024-01-10", "end": "2024-01-13", "kwp": 100, "tilt": 25, "weather": "power", "units": "kwh"}
    options["variables"] = "ac_power,temp_cell,temp_air"
    hours, (other, meta) = series(imaged, **options), point_series(imaged, LAT, LON, freq=freq, **options)
    assert other["ac_power_kwh"].sum() == pytest.approx(hours["ac_power_kwh"].sum(), rel=0.005)
    np.testing.assert_allclose(other.mean()[1:], hours.mean()[1:], atol=0.1)
    written = xr.open_dataset(io.BytesIO(series_netcdf(other, meta)))
    assert [written[name].units for name in other] == ["kW h", "degC", "degC"]


def test_a_horizon_shades_the_plane_alone(years):
    options = MARCH | {"tilt": 30}
    plain, flat, hills = (
        series(years, terrain=terrain and Horizon.from_elevations(terrain), **options) for terrain in (None, [0], [25])
    )
    pd.testing.assert_frame_equal(flat, plain)
    pd.testing.assert_frame_equal(hills.iloc[:, :3], plain.iloc[:, :3])
    assert 0.75 < hills["poa_global"].sum() / plain["poa_global"].sum() < 0.92


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("h", "1h"),
        ("60min", "1h"),
        ("1D", "1d"),
        ("MS", "1mo"),
        ("ME", "1mo"),
        ("YS", "1y"),
        (pd.offsets.YearBegin(), "1y"),
    ],
)
def test_pandas_frequency_names(years, theirs, ours):
    assert point_series(years, LAT, LON, freq=theirs, **MARCH)[1]["freq"] == ours


def test_several_points_keep_their_labels(years):
    sites = pd.DataFrame({"lat": [LAT, -31.25], "lon": [LON, -57.99]}, ["farm", "roof"])
    frame, meta = point_series(years, sites["lat"], sites["lon"], **MARCH)
    pd.testing.assert_frame_equal(frame.loc["roof"], point_series(years, -31.25, -57.99, **MARCH)[0])
    assert frame.index.names == ["point", "time"] and [point["lat"] for point in meta["points"]] == [LAT, -31.25]
    with pytest.raises(InputError, match="2 and 1"):
        point_series(years, [LAT, LAT], LON)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"variables": "temp_air"}, "needs weather"),
        ({"variables": "ac_power", "tilt": 30}, "add kwp"),
        ({"losses": 10}, "add kwp"),
        ({"freq": "ms"}, "freq"),
        ({"freq": "2h"}, "freq"),
    ],
)
def test_refusals(years, options, said):
    with pytest.raises(InputError, match=said):
        series(years, **options)


def test_an_empty_catalog_says_what_would_cover_a_place():
    with pytest.raises(OutsideError, match=r"no store yet.*satmap backfill"):
        series(Catalog({}))
