import numpy as np
import pandas as pd
import pvlib
import pytest

from satmap.clearsky.atmosphere import load_atmosphere
from satmap.clearsky.broadband import kip
from satmap.stations.qc import Site, check
from satmap.stations.qc.sky import mean_sky
from satmap.stations.turbidity import fit_to_ghi, monthly_turbidity, without_outliers
from satmap.stations.turbidity_hours import clear_dni_hours, clear_ghi_hours
from satmap.tables import ReadOptions, Table, read_table
from satmap.times import month_start, to_seconds

SALTO = Site(-31.28, -57.92, 56.0)
PLACE = "--lat", SALTO.lat, "--lon", SALTO.lon, "--altitude", SALTO.altitude


def record(start, days, ghi_turbidity, dni_turbidity, step=3600):
    """Made-up days: every third is overcast and the others are clear."""
    times = pd.date_range(start, periods=days * 86400 // step, freq=f"{step}s", tz="UTC", unit="s", name="time")
    ghi = mean_sky(SALTO, to_seconds(times), step, ghi_turbidity).ghi_clear.to_numpy(float)
    dni = mean_sky(SALTO, to_seconds(times), step, dni_turbidity).dni_clear.to_numpy(float)
    overcast = (times - pd.Timedelta("4h")).day % 3 == 0
    return pd.DataFrame({"ghi": np.where(overcast, 0.4, 1) * ghi, "dni": np.where(overcast, 0, dni)}, times)


def checked(data, step=3600):
    return check(Table(data, pd.Timedelta(seconds=step)), SALTO)


def test_both_methods_recover_a_known_turbidity_on_the_usual_scale():
    cycle = monthly_turbidity(
        checked(pd.concat([record("2019-01-02", 29, 3.6, 3.1), record("2019-07-02", 29, 2.9, 2.6)]))
    )
    np.testing.assert_allclose(
        cycle.loc[[1, 7], ["linke_turbidity", "linke_turbidity_dni"]], [[3.6, 3.1], [2.9, 2.6]], atol=0.02
    )
    assert cycle.linke_turbidity.count() == 2


def test_kips_turbidity_is_pvlibs():
    minutes = pd.date_range("2019-03-01 13:00:30", periods=360, freq="min", tz="UTC")
    place = pvlib.location.Location(SALTO.lat, SALTO.lon, altitude=SALTO.altitude)
    extra = pvlib.irradiance.get_extra_radiation(minutes, 1367, "nrel")
    ghi = place.get_clearsky(minutes, linke_turbidity=2.7, dni_extra=extra).ghi.resample("h").mean()
    assert fit_to_ghi(ghi, SALTO, kip) == pytest.approx(2.7, abs=0.02)


def test_dni_alone_gives_ghis_turbidity_by_the_usual_ratio():
    cycle = monthly_turbidity(checked(record("2019-07-02", 9, 3.0, 2.64)[["dni"]]))
    assert cycle.linke_turbidity[7] == pytest.approx(3.0, abs=0.02) and "linke_turbidity_kip" not in cycle


def test_bright_hours_of_a_cloudy_day_are_not_clear():
    data = record("2019-01-04", 2, 3.2, 2.9)
    data.loc["2019-01-05 08:00":"2019-01-05 19:00"] *= 0.4
    for clear in (clear_ghi_hours(checked(data)), clear_dni_hours(checked(data))):
        assert set(data.index[clear].day) == {4}


def test_minutes_reveal_a_cloud_that_the_hourly_mean_hides():
    data = record("2019-01-04", 1, 3.2, 2.9, step=60)
    data.loc["2019-01-04 15:00":"2019-01-04 15:59"] *= np.resize([1, 1, 1, 0.7], 60)[:, None]
    clear = clear_dni_hours(checked(data, 60))
    assert clear[[14, 15, 16]].tolist() == [True, False, True]


def test_the_outlier_limits_are_on_the_thesiss_scale():
    hours = pd.Timestamp("2019-01-04 10:00Z") + pd.to_timedelta([0, 1, 2, 3, 4, 6, 8, 10], unit="h")
    turbidity = pd.Series([3.0, 3.55, 3.0, 3.6, 3.0, 3.0, 4.1, 4.2], hours)  # limits of 0.577 and 1.154
    assert without_outliers(turbidity, SALTO).tolist() == [3.0, 3.55, 3.0, 3.0, 3.0, 4.1]


def test_pilar_has_the_pampas_cycle(data):
    table = read_table(data / "benchmarks/pilar-hourly.csv", ReadOptions(tz="UTC"))
    cycle = monthly_turbidity(check(table, Site(-31.67, -63.88, 335)))
    north = [3.13, 3.13, 2.98, 2.78, 2.71, 2.55, 2.60, 2.65, 2.85, 2.87, 2.97, 3.00]  # Laguarda (2021), table E.2
    np.testing.assert_allclose(0.8662 * cycle.linke_turbidity, north, atol=0.25)
    np.testing.assert_allclose(cycle.linke_turbidity_kip, 0.71 * 0.8662 * cycle.linke_turbidity + 0.49, atol=0.15)


def test_the_command_writes_what_atmosphere_takes(tmp_path, satmap_cli):
    record("2019-07-02", 9, 2.9, 2.6).to_csv(station := tmp_path / "station.csv")
    cycle, here, july = tmp_path / "cycle.csv", (SALTO.lon, SALTO.lat) * 2, 49 * 12 + 6
    outcome = satmap_cli("turbidity", station, *PLACE, "-o", cycle)
    assert outcome.status == 0 and "Jun, Aug" in outcome.text
    air = load_atmosphere(str(cycle), "esra", here, month_start(july), month_start(july + 1)).monthly
    assert [air["linke_turbidity"][6, 0], air["linke_turbidity_dni"][6, 0]] == pytest.approx([2.9, 2.6], abs=0.02)

    assert satmap_cli("turbidity", station, *PLACE, "-o", cycle, "--fill").status == 0
    filled = load_atmosphere(str(cycle), "kip", here, 0, month_start(12)).monthly["linke_turbidity"][:, 0]
    middles = pd.date_range("2019-01-01", periods=12, freq="MS", tz="UTC")
    usual = pvlib.clearsky.lookup_linke_turbidity(middles, SALTO.lat, SALTO.lon, interp_turbidity=False).to_numpy()
    np.testing.assert_allclose(filled, usual * 2.9 / usual[6], atol=0.03)
    assert "also an input" in satmap_cli("turbidity", station, *PLACE, "-o", station).err


def test_a_record_with_no_clear_hours_is_refused(tmp_path, satmap_cli):
    (0.5 * record("2019-07-02", 9, 2.9, 2.6)).to_csv(station := tmp_path / "station.csv")
    outcome = satmap_cli("turbidity", station, *PLACE)
    assert outcome.status == 1 and "no month has 10 clear hours" in outcome.err
