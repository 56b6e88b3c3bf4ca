"""Faults put into real records are found and named; the records as they are raise no false alarm."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from pvlib.location import Location

from satmap.errors import InputError
from satmap.stations.qc import Flag, Site, check, check_clock
from satmap.stations.qc.impossible import without_impossible
from satmap.tables import ReadOptions, Table, read_table

YUTO = Site(-23.5844, -64.5066, 401)
TEMIXCO = Site(18.84, -99.24, 1250)
PORTO_ALEGRE = Site(-30.05, -51.17, 41)


@pytest.fixture(scope="module")
def esolmet(data):
    return read_table(data / "stations/esolmet-2019.csv", ReadOptions(tz="UTC-6"))


@pytest.fixture(scope="module", params=["10-minute, three components", "hourly, daytime only"])
def sound(request, data, esolmet):
    """Two months of a record, its site, and ten whole days within them."""
    if request.param.startswith("hourly"):
        table, site = read_table(next(data.glob("stations/inmet-porto-alegre/*2019.CSV"))), PORTO_ALEGRE
    else:
        table, site = esolmet, TEMIXCO
    table = replace(table, data=table.data["2019-07-01 05:00Z":"2019-09-01 05:00Z"])
    return table, site, (table.data.index >= "2019-08-01 05:00Z") & (table.data.index < "2019-08-11 05:00Z")


def only_fault(table, site, data):
    checked = check(replace(table, data=data), site)
    (fault,) = checked.faults
    return str(fault), checked


def test_no_fault_before_one_is_put_in(sound):
    assert not check(*sound[:2]).faults


@pytest.mark.parametrize(("hours", "named"), [(1, "1 h late"), (-1, "1 h early"), (-3, "3 h early")])
def test_a_shift_of_the_whole_record(sound, hours, named):
    table, site, _ = sound
    text, _ = only_fault(table, site, table.data.shift(hours, "h"))
    assert text.startswith("clock shift") and named in text and f"--shift={-60 * hours}min" in text


def test_a_shift_of_ten_days(sound):
    table, site, part = sound
    data = table.data.set_axis(table.data.index + pd.to_timedelta(part * 3600, unit="s"))
    text, checked = only_fault(table, site, data[~data.index.duplicated()].sort_index())
    assert text.startswith("clock shift, 2019-08-01 to 2019-08-10") and "1 h late" in text
    assert checked.hour_flags.ghi["2019-08-05 17:00Z"] & Flag.FAULT
    assert not checked.hour_flags.ghi["2019-08-15 17:00Z"] & Flag.FAULT


@pytest.mark.parametrize(("level", "noise"), [(0, 0), (412, 0), (0, 1), (6, 0.3)])
def test_a_dead_sensor(sound, level, noise):
    table, site, part = sound
    reading = np.random.default_rng(0).normal(level, noise, len(part))
    text, checked = only_fault(table, site, table.data.assign(ghi=table.data.ghi.where(~part, reading)))
    assert text.startswith("dead sensor in ghi, 2019-08-01")
    assert not (checked.passed().ghi["2019-08-02":"2019-08-10"] > 15).any()


@pytest.mark.parametrize(("factor", "named"), [(3.6, "--unit ghi=kJ/m2"), (0.001, "ghi=kW/m2"), (1 / 3.6, "as kJ/m²")])
def test_a_wrong_unit(sound, factor, named):
    table, site, _ = sound
    text, _ = only_fault(table, site, table.data.assign(ghi=table.data.ghi * factor))
    assert text.startswith("wrong unit in ghi, 2019-07-01 to 2019-08-31") and named in text


def test_a_wrong_unit_for_ten_days(sound):
    table, site, part = sound
    text, _ = only_fault(table, site, table.data.assign(ghi=table.data.ghi * np.where(part, 0.001, 1)))
    assert text.startswith("wrong unit in ghi, 2019-08-01 to 2019-08-10")


def test_the_days_that_yuto_s_publisher_discards_are_found(data):
    (fault,) = check(read_table(data / "stations/yuto-2018-02-raw.csv", ReadOptions(tz="UTC")), YUTO).faults
    assert str(fault).startswith("dead sensor in ghi, 2018-02-17 09:00 to 2018-03-01")


def test_esolmet_s_own_faults(esolmet):
    checked = check(esolmet, TEMIXCO)
    assert [(fault.kind, fault.column) for fault in checked.faults] == [
        ("dead sensor", name) for name in ("dni", "dni", "dhi", "dhi")
    ]
    assert "components disagree" in checked.warnings[-1]


@pytest.mark.parametrize(
    ("files", "site"),
    [
        ("stations/inmet-porto-alegre/*12-20[12][235].CSV", PORTO_ALEGRE),  # black storms, and twelve days of rain
        ("sites/yuto-2018-ground-10min.csv", YUTO),
        ("benchmarks/pilar-hourly.csv", Site(-31.67, -63.88, 335)),
        ("stations/formats/surfrad-slv16001.dat", Site(37.7, -105.92, 2317)),
    ],
)
def test_weather_is_no_fault(data, files, site):
    assert not check(read_table(sorted(data.glob(files)), ReadOptions(tz="UTC")), site).faults


def test_a_wrong_label_on_quarter_hours_is_remarked_on(data):
    table = read_table(data / "benchmarks/bondville-15min.csv", ReadOptions(tz="UTC"))
    table, site = replace(table, data=table.data.loc["2023-06":"2023-08"]), Site(40.05192, -88.37309, 230)
    clock = check_clock(table, site)
    assert not clock.faults and "15 min late" in clock.remark
    mended = check(replace(table, data=table.data.shift(-15, "min")), site)
    # Three hourly means of DNI on 16 June are equal by chance.
    assert mended.clock.remark is None and not mended.faults


def test_the_wrong_hemisphere_is_named(data):
    table = read_table(next(data.glob("stations/inmet-porto-alegre/*2019.CSV")))
    with pytest.raises(InputError, match=r"fits latitude -30\.05"):
        check_clock(table, replace(PORTO_ALEGRE, lat=30.05))


def test_the_wrong_hemisphere_is_named_in_the_tropics(esolmet):
    south = replace(TEMIXCO, lat=-18.84)
    with pytest.raises(InputError, match=r"fits latitude 18\.84"):
        check_clock(esolmet, south)
    july = replace(esolmet, data=esolmet.data.loc["2019-07"])
    assert "fits latitude 18.84" in check_clock(july, south).remark
    assert check_clock(july, TEMIXCO).remark is None


def hourly_sky(lat, lon, month):
    """Exact hourly means of pvlib's Ineichen sky, which is dimmer at dawn than ESRA, each day at its own height."""
    times = pd.date_range(f"2019-{month}-20", periods=12 * 288, freq="5min", tz="UTC")
    times += pd.Timedelta(hours=round(-lon / 15), seconds=150)
    sky = Location(lat, lon, altitude=100).get_clearsky(times, linke_turbidity=3).ghi
    hours = (sky * np.repeat(np.random.default_rng(month).uniform(0.25, 1, 12), 288)).resample("h").mean()
    return Table(hours.to_frame("ghi"), pd.Timedelta(hours=1)), Site(lat, lon, 100)


@pytest.mark.parametrize("month", [1, 4, 7, 10])
@pytest.mark.parametrize(("lat", "lon"), [(36, -80), (-33, -58), (50, 5), (-5, -37.3)])
def test_exact_hours_raise_no_finding(lat, lon, month):
    checked = check(*hourly_sky(lat, lon, month))
    assert (checked.clock.shift, checked.clock.remark, checked.faults) == (0, None, ())


@pytest.mark.parametrize("file", ["703165TY.csv", "723170TYA.CSV"])
def test_the_overcast_of_a_typical_year_is_no_wrong_unit(file):
    table = read_table(Path(pvlib.__file__).parent / "data" / file)
    winter = table.data[table.data.index.month == 2]
    for names in (["ghi", "dni", "dhi"], ["ghi", "dni"], ["ghi"]):
        assert not check(replace(table, data=winter[names]), Site.of(table, None, None)).faults


def test_three_components_in_a_wrong_unit_close_but_are_not_overcast(esolmet):
    data = esolmet.data.loc["2019-03-05":"2019-03-25", ["ghi", "dni", "dhi"]].copy()
    data["2019-03-10 06:00":"2019-03-14 06:00"] /= 3.6
    assert "wrong unit in ghi, 2019-03-10 to 2019-03-13" in str(*check(replace(esolmet, data=data), TEMIXCO).faults[:1])


@pytest.mark.parametrize("name", ["ghi", "dni"])
def test_a_provider_s_zeros_are_left_out_and_its_overcast_is_not(name):
    table, site = hourly_sky(-33, -58, 1)
    data = table.data.assign(dni=0.0)
    data.loc["2019-01-22":"2019-01-24", "ghi"] = 0
    screened = without_impossible(replace(table, data=data), site, name)
    filled = (data.ghi == 0) & (table.data.ghi > 5)
    assert screened.data[name][filled].isna().all() and "zero by day" in screened.warnings[0]
    assert screened.data[name]["2019-01-25 03:00":].notna().all()
