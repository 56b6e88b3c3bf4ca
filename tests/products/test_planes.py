"""Against pvlib run minute by minute on its own clear sky and solar position."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from satmap.errors import InputError
from satmap.products.planes import Plane, behind_horizon, plane_of_array
from satmap.terrain import Horizon

LAT, LON = -31.28, -57.92


@pytest.fixture(scope="module")
def minutes():
    days = [pd.date_range(f"2023-{day} 00:00:30", periods=1440, freq="min", tz="UTC") for day in ("01-05", "06-20")]
    times = days[0].append(days[1])
    site = pvlib.location.Location(LAT, LON, altitude=50)
    sun = site.get_solarposition(times)
    sky = site.get_clearsky(times, solar_position=sun.assign(apparent_zenith=sun["zenith"]))
    return sky.join(sun[["zenith", "azimuth"]])


def means(frame, freq="h"):
    return frame.groupby(frame.index.floor(freq)).mean()


def by_pvlib(minutes, tilt, azimuth, model="reindl"):
    return pvlib.irradiance.get_total_irradiance(
        tilt,
        azimuth,
        *(minutes[name] for name in ("zenith", "azimuth", "dni", "ghi", "dhi")),
        dni_extra=pvlib.irradiance.get_extra_radiation(minutes.index),
        albedo=0.2,
        model=model,
    ).fillna(0)


@pytest.mark.parametrize(("tilt", "azimuth"), [(30, 0), (30, 180), (90, 90), (90, 270)])
@pytest.mark.parametrize(("ours", "theirs"), [("hdkr", "reindl"), ("perez", "perez")])
def test_hours_match_minutes_at_sunrise_and_sunset_too(minutes, tilt, azimuth, ours, theirs):
    found = plane_of_array(means(minutes), LAT, LON, Plane(tilt, azimuth, transposition=ours))
    expected = means(by_pvlib(minutes, tilt, azimuth, theirs))[found.columns]
    assert (found - expected).abs().max().max() < 7
    assert found["poa_global"].sum() == pytest.approx(expected["poa_global"].sum(), rel=0.002)


@pytest.mark.parametrize("gcr", [None, 0.4])
def test_tracker(minutes, gcr):
    turned = pvlib.tracking.singleaxis(
        minutes["zenith"], minutes["azimuth"], max_angle=60, backtrack=bool(gcr), gcr=gcr or 0.3
    )
    expected = means(by_pvlib(minutes, turned["surface_tilt"], turned["surface_azimuth"]))["poa_global"]
    found = plane_of_array(means(minutes), LAT, LON, Plane(tracker=True, gcr=gcr))["poa_global"]
    assert (found - expected).abs().max() < 7
    assert found.sum() == pytest.approx(expected.sum(), rel=0.002)


@pytest.mark.parametrize(("freq", "interval"), [("h", 3600), ("10min", 600)])
def test_a_horizontal_plane_receives_ghi(minutes, freq, interval):
    frame = means(minutes, freq)
    found = plane_of_array(frame, LAT, LON, Plane(0), interval)
    np.testing.assert_allclose(found["poa_global"], frame["ghi"], atol=0.01)
    np.testing.assert_allclose(found["poa_sky_diffuse"], frame["dhi"], atol=1)


def test_missing_stays_missing_and_night_is_zero(minutes):
    frame = means(minutes)
    frame.loc["2023-01-05 15:00", "dni"] = np.nan
    found = plane_of_array(frame, LAT, LON, Plane(tracker=True, transposition="perez"))
    assert found.index[found.isna().any(axis=1)].tolist() == [pd.Timestamp("2023-01-05 15:00Z")]
    assert (found.loc["2023-01-05 04:00"] == 0).all()


def test_a_plane_faces_the_equator_by_default():
    assert (Plane(30).facing(-31), Plane(30).facing(36), Plane(30, 0).facing(36)) == (0, 180, 0)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"tilt": 91}, "tilt"),
        ({"tilt": float("nan")}, "tilt"),
        ({"tilt": 30, "azimuth": -90}, "0 is north"),
        ({"azimuth": 90}, "add tilt or tracker"),
        ({"tilt": 30, "gcr": 0.4}, "tracker only"),
        ({"tracker": True, "transposition": "klucher"}, "hdkr, perez"),
    ],
)
def test_refusals(options, named):
    with pytest.raises(InputError, match=named):
        Plane.from_options(**options)


def test_an_hour_is_part_shaded_as_its_minutes_are(minutes):
    horizon = Horizon.from_elevations([10, 15, 30, 20, 5, 0, 12, 25])
    seen = 90 - minutes["zenith"] > horizon.at(minutes["azimuth"])
    expected = means(by_pvlib(minutes, 30, 0)["poa_direct"] * seen)
    found = plane_of_array(means(minutes), LAT, LON, Plane(30), horizon=horizon)["poa_direct"]
    assert (found - expected).abs().max() < 40 and found.sum() == pytest.approx(expected.sum(), rel=0.01)
    shaded = behind_horizon(means(minutes), LAT, LON, horizon)
    assert shaded["dni"].sum() == pytest.approx(means(minutes["dni"] * seen).sum(), rel=0.01)
    beam = means(minutes["dni"] * seen * np.cos(np.radians(minutes["zenith"])))
    assert (shaded["ghi"] - shaded["dhi"]).sum() == pytest.approx(beam.sum(), rel=0.01)


def test_snow_brightens_the_ground_unless_an_albedo_is_given(minutes):
    bare, snow, maybe = (means(minutes).assign(quality=bits) for bits in (1, 65, 128))
    ground = [
        plane_of_array(frame, LAT, LON, Plane(60, albedo=albedo))["poa_ground_diffuse"].sum()
        for frame, albedo in ((bare, None), (snow, None), (maybe, None), (snow, 0.2))
    ]
    np.testing.assert_allclose(np.divide(ground, ground[0]), [1, 3, 1, 1])
