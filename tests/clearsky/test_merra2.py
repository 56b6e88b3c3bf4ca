import time

import numpy as np
import pandas as pd
import pytest

from satmap.clearsky import merra2
from satmap.clearsky.atmosphere import load_atmosphere
from satmap.errors import InputError
from satmap.times import parse_time

AIR = {"TOTEXTTAU": 0.125, "TOTANGSTR": 1.0, "TQV": 20, "TO3": 250, "ALBEDO": 0.25}
CONSTANTS = "aod550={},angstrom_alpha=1,precipitable_water=2,ozone=0.25,albedo=0.25"
NOON = ["2019-07-01 15:00Z"]
SITE = -33.2, -58.3, 30
DAY = parse_time("2019-07-01", ""), parse_time("2019-07-02", "")


def test_units_place_and_time(granules, clear_sky):
    def aerosol(hour, lat, lon):
        return 0.02 * hour + 0.1 * (lat + 36) + 0.05 * (lon + 62.5)

    folder = granules("2019-07-01", **{**AIR, "TOTEXTTAU": aerosol})
    expected = clear_sky("rest2", CONSTANTS.format(aerosol(14.5, *SITE[:2])), NOON, *SITE)  # 15:00 is between stamps
    np.testing.assert_allclose(clear_sky("rest2", folder, NOON, *SITE), expected, rtol=1e-3)


def test_on_a_plain_pressure_keeps_its_weather_and_goes_to_the_sites_height(granules):
    # On the map the ground there is at sea level; a site 500 m above it has exp(-500 / 8434.5) times the pressure.
    series = merra2.site_series([granules("2019-07-01", PS=103_000, T2M=280)], -35.5, -57.5, 500)
    assert series.index[0] == pd.Timestamp("2019-07-01 00:00Z") and list(series) == ["T2M", "PS"]
    np.testing.assert_allclose(series, [[280, 103_000 * 0.9424]] * 24, rtol=1e-3)


@pytest.mark.filterwarnings("error")
def test_a_real_granule_reads_in_silence_and_meets_a_barometer_in_the_mountains(data):
    barometer = pd.read_csv(data / "stations/esolmet-2019.csv", skiprows=4, header=None, encoding="latin-1", nrows=1500)
    ours = merra2.site_series([data / "merra2"], 18.84, -99.24, 1250).PS / 100
    assert ours.tolist() == pytest.approx([barometer[8].median()] * 2, abs=5)  # January 2021 against January 2019
    andes = merra2.read_granules([data / "merra2"], ["PS"], (-80, -38, -62, 10), None).values["PS"] / 100
    assert andes.min() > 985 and andes.max() < 1030


def test_a_missing_day_is_missing_by_day_and_zero_by_night(granules, clear_sky, caplog):
    granules("2019-07-01", **AIR)
    folder = granules("2019-07-03", **AIR)
    sky = clear_sky("esra", folder, pd.date_range("2019-07-01", "2019-07-03 23:00", freq="h", tz="UTC"), *SITE)
    assert sky.loc["2019-07-02 12:00":"2019-07-02 20:00"].isna().all(axis=None)
    assert sky.isna().sum().tolist() == [9, 9] and (sky.loc["2019-07-02 03:00"] == 0).all()
    assert "lacks 10 daylight hours" in caplog.text


def test_albedo_that_is_fill_at_night_takes_nothing_away(granules, clear_sky):
    folder = granules("2019-07-01", **{**AIR, "ALBEDO": lambda hour, lat, lon: np.where(hour < 12, 1e15, 0.25)})
    sky = clear_sky("rest2", folder, ["2019-07-01 11:40Z", *NOON], *SITE)
    np.testing.assert_allclose(sky, clear_sky("rest2", CONSTANTS.format(0.125), sky.index, *SITE), rtol=0.01)


def test_a_reprocessed_granule_wins(granules, clear_sky):
    granules("2019-07-01", stream=401, **AIR)
    folder = granules("2019-07-01", TOTEXTTAU=0.9)
    expected = clear_sky("rest2", CONSTANTS.format(0.125), NOON, *SITE)
    np.testing.assert_allclose(clear_sky("rest2", folder, NOON, *SITE), expected, rtol=1e-3)


def test_across_the_date_line(granules, clear_sky):
    aerosol = {"TOTEXTTAU": lambda hour, lat, lon: np.where(lon < 0, 0.25, 0.125)}
    folder, noon = granules("2019-07-01", (-180, 19, 179.375, 21), **{**AIR, **aerosol}), ["2019-07-01 00:40Z"]
    ours = clear_sky("rest2", folder, noon, 20, 179.6875, 0, bbox=(179, 19.5, 181, 20.5))
    np.testing.assert_allclose(ours, clear_sky("rest2", CONSTANTS.format(0.1875), noon, 20, 179.6875, 0), rtol=1e-3)


def test_the_same_files_give_the_same_bytes_at_any_time(granules, monkeypatch):
    folder = granules("2019-07-01", **AIR)
    first = load_atmosphere(str(folder), "rest2", (-59, -34, -58, -33), *DAY).to_bytes()
    monkeypatch.setattr(time, "time", lambda: 2e9)
    assert load_atmosphere(str(folder), "rest2", (-59, -34, -58, -33), *DAY).to_bytes() == first


def test_refusals(granules, clear_sky, tmp_path):
    (tmp_path / "empty").mkdir()
    with pytest.raises(InputError, match="no hourly MERRA-2 granules"):
        clear_sky("rest2", tmp_path / "empty", NOON, *SITE)
    folder = granules("2019-07-01", TOTEXTTAU=0.1)
    with pytest.raises(InputError, match="TQV"):
        clear_sky("rest2", folder, NOON, *SITE)
    granules("2019-07-01", TQV=20)
    with pytest.raises(InputError, match="from 2019-08-01"):
        clear_sky("rest2", folder, ["2019-08-01 15:00Z"], *SITE)
    with pytest.raises(InputError, match="fetch MERRA-2 for the whole box"):
        clear_sky("rest2", folder, NOON, -20, -58)
    cut = next(folder.glob("*slv*"))
    cut.write_bytes(cut.read_bytes()[:3000])
    with pytest.raises(InputError, match=f"{cut.name} is not a sound"):
        clear_sky("rest2", folder, NOON, *SITE)
