"""The chain against published values and ground stations, through ``satmap estimate``."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from pyorbital.orbital import get_observer_look

import satmap

SALTO = "--lat", -31.43, "--lon", -57.91, "--altitude", 50, "--satellite", "goes8"
YUTO = "--lat", -23.5844, "--lon", -64.5066, "--altitude", 401, "--satellite", "goes16"
DESERT_ROCK = "--lat", 36.62373, "--lon", -116.01947, "--altitude", 1007, "--satellite", "goes16"


def read(path):
    return pd.read_csv(path, index_col=0, parse_dates=True)


@pytest.fixture
def estimate(satmap_cli, data, tmp_path):
    def run(name, *options):
        outcome = satmap_cli("estimate", data / "sites" / name, *options, "-o", tmp_path / "out.csv")
        assert outcome.status == 0, outcome.text
        return read(tmp_path / "out.csv")

    return run


def errors(ours, ground):
    """rMBD and rRMSD in per cent, and the number of pairs."""
    pairs = pd.DataFrame({"ours": ours, "ground": ground}).dropna()
    difference = 100 * (pairs.ours - pairs.ground) / pairs.ground.mean()
    return difference.mean(), np.sqrt((difference**2).mean()), len(pairs)


def test_salto_months_and_backgrounds(estimate, data, tmp_path):
    monthly = "salto-2000-goes8.csv", *SALTO, "--freq", "1mo"
    # The published means of 2000 to 2014 [MJ/m² a day], of which one year strays by a few per cent.
    assert (estimate(*monthly)[["ghi", "dni"]].mean() * 0.0864).tolist() == pytest.approx([17.3, 18.7], rel=0.04)
    months = estimate(*monthly, "--coefficients", "published", "--background", tmp_path / "fits.csv")
    independent = [25.7, 22.7, 18.5, 13.0, 9.2, 7.8, 10.0, 13.1, 16.3, 17.8, 23.2, 25.9]
    np.testing.assert_allclose(months.ghi * 0.0864, independent, rtol=0.02)

    times = read(data / "sites" / "salto-2000-goes8.csv").index
    sun = pvlib.solarposition.spa_python(times, -31.43, -57.91)
    look = [np.array([value]) for value in (-75.0, 0.0, 35786.0, -57.91, -31.43, 0.0)]
    gamma = np.radians(sun.azimuth - get_observer_look(*look[:3], np.datetime64("2000-01-01"), *look[3:])[0][0])
    cz, sz = np.cos(np.radians(sun.zenith)), np.sin(np.radians(sun.zenith))
    terms = np.column_stack([cz * 0 + 1, cz, sz * np.cos(gamma), sz * np.cos(gamma) ** 2])
    published = [0.658, 9.160, 0.734, 1.765]  # Laguarda (2021), tables 3.4 and 3.5, station SA
    fits = read(tmp_path / "fits.csv")[list("abcd")].to_numpy()[times.month - 1]
    assert np.sqrt(np.mean((terms * (fits - published)).sum(axis=1)[cz > 0.2] ** 2)) < 0.7


def test_yuto_hours_with_the_published_model(estimate, data):
    ours = estimate("yuto-2018-goes16.csv", *YUTO, "--coefficients", "published").ghi
    ground = read(next((data / "sites").glob("yuto-2018-ground-*h*.csv"))).ghi
    zenith = pvlib.solarposition.spa_python(ground.index + pd.Timedelta("30min"), -23.5844, -64.5066).zenith
    bias, rmsd, count = errors(ours, ground[np.cos(np.radians(zenith.to_numpy())) > 0.12])
    assert count > 300 and abs(bias) <= 3 and rmsd <= 16.5


def test_desert_rock_days(estimate, data):
    days = estimate("desert-rock-2019-goes16.csv", *DESERT_ROCK, "--freq", "1d", "--output-tz", "-8", "--units", "kwh")
    ground = read(data / "sites" / "desert-rock-2019-ground-daily.csv").ghi_mj_m2 / 3.6
    _, rmsd, count = errors(days.ghi_kwh_m2.tz_localize(None), ground)
    assert count > 60 and rmsd <= 8


def test_a_saturated_scan_changes_no_value(data):
    series = read(data / "sites" / "salta-2023-goes16.csv").reflectance_factor["2023-05":"2023-05"]
    assert series["2023-05-30 17:07"] == 129.99
    given, without = (satmap.run_site(s, -24.73, -65.41, satellite="goes16") for s in (series, series[series < 129]))
    pd.testing.assert_frame_equal(given.steps, without.steps)


def test_the_gain_change_is_taken_out_of_the_background(data):
    series = read(data / "sites" / "desert-rock-2019-goes16.csv").reflectance_factor[:"2019-03-15"]
    series = series.drop(series["2019-01-18":"2019-01-19"].index)  # the correction would discard these
    albedo = [
        satmap.run_site(series, 36.62, -116.02, satellite="goes16", correct_gain=correct).background.albedo.iloc[0]
        for correct in (True, False)
    ]
    assert albedo[0] / albedo[1] == pytest.approx(0.9308, abs=0.005)


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        (lambda frame: frame / 100, SALTO, "per cent"),
        (lambda frame: frame * 32, SALTO, "not counts"),
        (lambda frame: frame.shift(-3, "h"), SALTO, "time zone"),
        (lambda frame: frame, (*SALTO, "--lon", 57.91), "signs of --lat and --lon"),
        (lambda frame: frame, (*SALTO, "--satellite", "goes16"), "launched in 2016"),
        (lambda frame: frame, (*SALTO, "--lat", -95), "lat must be"),
        (lambda frame: frame[:12], SALTO, "too few clear scans"),
    ],
)
def test_what_would_mislead_is_refused(satmap_cli, data, tmp_path, change, options, cause):
    change(read(data / "sites" / "salto-2000-goes8.csv")[:900]).to_csv(tmp_path / "in.csv")
    outcome = satmap_cli("estimate", tmp_path / "in.csv", *options, "-o", tmp_path / "out.csv")
    assert outcome.status == 1 and cause in outcome.text
    assert not (tmp_path / "out.csv").exists()


def test_the_background_does_not_overwrite_the_series(satmap_cli, data, tmp_path):
    both = "-o", tmp_path / "out.csv", "--background", tmp_path / "out.csv"
    outcome = satmap_cli("estimate", data / "sites" / "salto-2000-goes8.csv", *SALTO, *both)
    assert outcome.status == 1 and "its own file" in outcome.text and not (tmp_path / "out.csv").exists()
