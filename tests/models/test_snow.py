"""Snow, on made-up series for the rules and on three real days for the outcome."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import snow as real
from satmap import Settings, run_site
from satmap.errors import InputError
from satmap.models.quality import Quality
from satmap.pipelines.cli import main
from tests.models.made_up import clear_reflectance

LAT, LON = 41.0, -96.0
SNOW, WATER_CLOUD, ICE_CLOUD = (60, 10, 266), (70, 52, 262), (68, 28, 228)
"""Planetary reflectance at 0.64 and 1.6 µm, and temperature."""


def series(*spells, lat=LAT, lon=LON):
    """January, clear and bare but for some spells of (first day, last day, bands). Cloud flickers."""
    red, cz = clear_reflectance("2024-01-01T06:00", "2024-01-31T06:00", "30min", lat, lon)
    table = pd.DataFrame(
        {"reflectance_factor": red, "reflectance_factor_1_6": 1.6 * red, "brightness_temperature": 278.0}
    )
    day, flicker = (table.index - pd.Timedelta("6h")).day, np.resize([0.93, 1.07], len(table))
    for first, last, bands in spells:
        lit = cz * (flicker if bands in (WATER_CLOUD, ICE_CLOUD) else 1)
        spell = (day >= first) & (day <= last)
        table.loc[spell] = np.column_stack([bands[0] * lit, bands[1] * lit, bands[2] + 0 * lit])[spell]
    return table


def noons(table, lat=LAT, lon=LON, **options):
    hours = run_site(table, lat, lon, satellite="goes16", **options).series().at_time("18:00").iloc[:30]
    return hours.assign(k=hours.ghi / hours.ghi_clear, kb=hours.dni / hours.dni_clear).set_axis(range(1, 31))


def flagged(days, bit):
    return days.index[days.quality & bit > 0].tolist()


def test_clear_days_over_snow_are_clear_and_the_rest_keep_their_values():
    table = series((10, 13, SNOW), (20, 20, WATER_CLOUD), (21, 21, ICE_CLOUD))
    days, visible = noons(table), noons(table["reflectance_factor"])
    assert flagged(days, Quality.SNOW) == flagged(visible, Quality.MAYBE_SNOW) == [10, 11, 12, 13]
    assert not flagged(days, Quality.MAYBE_SNOW)
    assert (days.loc[10:13, ["k", "kb"]] > 0.99).all(axis=None) and (visible.kb.loc[10:13] < 0.1).all()
    np.testing.assert_allclose(days.ghi.loc[14:], visible.ghi.loc[14:], rtol=0.002)


def test_infrared_without_snow_changes_nothing():
    table = series((5, 8, WATER_CLOUD), (20, 21, ICE_CLOUD))
    pd.testing.assert_frame_equal(noons(table), noons(table["reflectance_factor"]), check_exact=True)


@pytest.mark.parametrize("cloud", [WATER_CLOUD, ICE_CLOUD])
def test_snow_lies_a_week_under_cloud_and_brightens_its_diffuse_light(cloud):
    days = noons(series((10, 10, SNOW), (11, 20, cloud)))
    assert flagged(days, Quality.SNOW) == list(range(10, 18))
    assert (days.k.loc[11:17] < 0.6).all() and (days.kb.loc[11:17] < 0.1).all()
    assert days.k[12] > 1.2 * days.k[19]


def test_one_glimpse_of_fresh_snow_is_enough_but_not_of_what_could_be_cloud():
    for glimpse, days in (SNOW, [10, 11, 12]), ((50, 28, 266), []):
        table = series((10, 12, WATER_CLOUD))
        table.loc["2024-01-10 17:05"] = series((10, 10, glimpse)).loc["2024-01-10 17:05"]
        assert flagged(noons(table), Quality.SNOW) == days


def test_snow_is_remembered_across_the_end_of_a_month():
    table = series((24, 24, SNOW), (25, 30, WATER_CLOUD))
    hours = run_site(table.shift(5, "D"), LAT, LON, satellite="goes16").series()
    assert hours.quality["2024-02-04 18:00"] & Quality.SNOW


def test_scans_that_lack_a_band_fall_back_on_the_red():
    table = series((10, 12, SNOW), (13, 13, WATER_CLOUD), (20, 20, SNOW))
    table.loc["2024-01-12 06:00":, ["reflectance_factor_1_6", "brightness_temperature"]] = np.nan
    days = noons(table)
    assert days.k[12] > 0.99 and days.k[13] < 0.7
    assert flagged(days, Quality.MAYBE_SNOW) == [20]


def test_a_month_of_snow_does_not_become_the_background():
    thin = (40, 38, 268)
    days = noons(series((1, 27, SNOW), (30, 30, thin)))
    assert days.k[15] > 0.99 and days.k[29] > 0.99 and days.k[30] < 0.7


def test_snow_all_month_needs_no_background():
    days = noons(series((1, 30, SNOW)))
    assert (days.kb > 0.99).all() and len(flagged(days, Quality.WEAK_BACKGROUND)) == 30


def test_cloud_over_salt_is_seen_at_1_6_and_salt_is_not_snow():
    place, salt, cloud = {"lat": -20.2, "lon": -67.6}, (66, 22, 295), (69, 50, 270)
    table = series((1, 30, salt), (15, 15, cloud), **place)
    days = noons(table, **place)
    assert days.k[15] < 0.75 < 0.9 < noons(table["reflectance_factor"], **place).k[15] and days.k[14] > 0.99
    assert not flagged(days, Quality.SNOW) and len(flagged(days, Quality.BRIGHT_GROUND)) == 30


def test_fog_where_no_snow_lies_is_not_flagged():
    table = series((10, 10, SNOW), lat=10)["reflectance_factor"]
    assert not flagged(noons(table, lat=10), Quality.MAYBE_SNOW)


def test_the_published_model_knows_nothing_of_snow():
    table, settings = series((10, 13, SNOW)), Settings().changed(coefficients="published")
    days = noons(table, settings=settings)
    pd.testing.assert_frame_equal(days, noons(table["reflectance_factor"], settings=settings), check_exact=True)
    assert (days.quality < Quality.SNOW).all()


@pytest.mark.parametrize(
    ("name", "change", "unit"),
    [
        ("brightness_temperature", lambda kelvin: kelvin - 273.15, "kelvin"),
        ("reflectance_factor_1_6", lambda percent: percent / 100, "per cent"),
        ("reflectance_factor_1_6", lambda percent: percent * 100, "per cent"),
    ],
)
def test_another_unit_is_refused(name, change, unit):
    table = series((10, 13, SNOW))
    with pytest.raises(InputError, match=f"{name} .* {unit}"):
        noons(table.assign(**{name: change(table[name])}))


def test_one_band_alone_is_said_to_be_unused(caplog):
    days = noons(series((10, 13, SNOW)).drop(columns="brightness_temperature"))
    assert "there is no brightness_temperature" in caplog.text and flagged(days, Quality.MAYBE_SNOW)


@pytest.mark.parametrize("site", ["tbl", "sxf"])
def test_real_clear_hours_over_snow_by_the_command(site, data, tmp_path):
    file, place = data / f"snow/{site}.csv", pd.read_csv(data / "snow/sites.csv", index_col=0).loc[site]
    options = [f"--{name}={value}" for name, value in place.items()]
    assert not main(["estimate", str(file), *options, "--satellite=goes16", f"--output={tmp_path / 'out.csv'}"])
    hours, clear = real.read(tmp_path / "out.csv"), real.labels(real.read(file))["clear"]
    ghi, dni, count = real.indices(hours, clear)
    assert ghi > 0.9 and dni > 0.75 and count > 5
    assert (hours.loc[clear].query("ghi_clear > 100").quality & Quality.SNOW).all()


@pytest.mark.parametrize("site", ["bon", "dra", "psu"])
def test_real_sites_without_snow_keep_their_values(site, data):
    table, place = real.read(data / f"snow/{site}.csv"), pd.read_csv(data / "snow/sites.csv", index_col=0).loc[site]
    pd.testing.assert_frame_equal(real.hours(table, *place), real.hours(table["reflectance_factor"], *place))


@pytest.mark.parametrize("donor", ["sgp", "gwn"])
def test_real_thick_cloud_laid_over_real_snow_stays_cloudy(donor, data):
    sites, tables = pd.read_csv(data / "snow/sites.csv", index_col=0), {}
    for name in "sxf", donor:
        tables[name] = real.read(data / f"snow/{name}.csv")
    ghi, dni = real.overcast_over_snow(sites, tables, donor, real.OVERCAST[donor])
    assert ghi < 0.6 and dni < 0.15
