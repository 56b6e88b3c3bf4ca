"""Times given in parts. Every table holds the same four half hours, or says what is missing."""

import numpy as np
import pandas as pd
import pytest

from satmap.errors import InputError

TIMES = pd.date_range("2019-07-28 12:00", periods=4, freq="30min")


def table_of(header, pattern, times=TIMES):
    rows = [
        time.strftime(pattern).format(minute=time.hour * 60 + time.minute, second=time.hour * 3600 + time.minute * 60)
        for time in times
    ]
    return "\n".join([f"{header},GHI", *(f"{row},{number}" for number, row in enumerate(rows, 500))])


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("Year,Day of year,Minute of day", "%Y,%j,{minute}"),
        ("year,jday,min", "%Y,%j,{minute}"),
        ("Año,Día,Minuto del día", "%Y,%j,{minute}"),
        ("date,minute", "%Y-%m-%d,{minute}"),
        ("date,seconds since midnight", "%Y%m%d,{second}"),
        ("Year,Month,Day,Minute", "%Y,%m,%d,{minute}"),
        ("Year,Month,Date,Time", "%Y,%b,%d,%H:%M"),
        ("Year,Month,DOY,Time", "%Y,%m,%j,%H%M"),
        ("Year,Julian,Hour_Minute", "%Y,%j,%H%M"),
        ("y,m,d,h,min", "%Y,%m,%d,%H,%M"),
        ("date,time", "%Y%j,%H:%M"),
        ("YY,MM,DD,hh,mm", "%y,%m,%d,%H,%M"),
        ("Year,Date,Time", "%Y,%d/%m,%H:%M"),
        ("Year: 2019\nMonth,Day,Hour,Minute", "%m,%d,%H,%M"),
    ],
)
def test_any_sensible_set_of_parts(read, header, pattern):
    table = read(table_of(header, pattern), tz="UTC")
    assert list(table.data.index) == list(TIMES.tz_localize("UTC"))
    assert (list(table.data.ghi), table.warnings) == ([500, 501, 502, 503], ())


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("Month,Day,Hour,Minute", "%m,%d,%H,%M"),
        ("DOY,Time", "%j,%H:%M"),
        ("Date/Time", " %m/%d  %H:%M:%S"),
        ("Date,Time", "%d-%b,%H:%M"),
    ],
)
def test_dates_with_no_year_get_a_nominal_one_until_the_advice_is_followed(read, header, pattern):
    table = read(table_of(header, pattern), tz="UTC")
    assert table.data.index[0] == pd.Timestamp("1990-07-28 12:00Z")
    assert "nominal year 1990" in table.warnings[0] and "--column year=2019" in table.warnings[0]
    table = read(table_of(header, pattern), tz="UTC", columns={"year": "2019"})
    assert (list(table.data.index), table.warnings) == (list(TIMES.tz_localize("UTC")), ())


def test_a_day_of_the_year_with_decimals(read):
    table = read("Year,DOY,GHI\n2019,209.5,1\n2019,209.5208,2\n2019,209.5417,3\n2019,209.5625,4", tz="UTC")
    assert list(table.data.index) == list(TIMES.tz_localize("UTC"))


def test_a_nominal_year_has_room_for_29_february(read):
    table = read("Month,Day,GHI\n2,28,100\n2,29,110\n3,1,120")
    assert list(table.dates.strftime("%Y-%m-%d")) == ["1992-02-28", "1992-02-29", "1992-03-01"]


def test_counts_that_start_at_one_are_ends(read):
    year = read("Hour of year,GHI\n" + "\n".join(f"{hour},{hour % 24}" for hour in range(1, 8761)), tz="UTC")
    assert list(year.data.index[[0, -1]]) == [pd.Timestamp("1990-01-01 00:00Z"), pd.Timestamp("1990-12-31 23:00Z")]
    day = read("date,minute,GHI\n" + "\n".join(f"2019-07-28,{n},5" for n in range(10, 1441, 10)), tz="UTC")
    assert day.data.index[0] == pd.Timestamp("2019-07-28 00:00Z")


def test_a_year_with_a_thousands_point_is_not_2002(read):
    with pytest.raises(InputError, match="not a date"):
        read("Year,DOY,GHI\n2.019,1,100.5\n2.019,2,110.5")


def test_beside_days_min_is_a_minimum(read):
    table = read("date,Min,Max,GHI\n2019-07-28,5,15,100\n2019-07-29,7,16,110\n2019-07-30,3,12,120")
    assert (table.period, list(table.data)) == ("day", ["Min", "Max", "ghi"])


@pytest.mark.parametrize(
    ("header", "pattern", "freq", "advice", "columns"),
    [
        ("N,year", "%j,%Y", "D", "doy=HEADER", {"doy": "N"}),
        ("year,M", "%Y,%m", "MS", "month=HEADER", {"month": "M"}),
        ("year,month,D", "%Y,%m,%d", "D", "day=HEADER", {"day": "D"}),
        ("year,month,N", "%Y,%m,%j", "D", "doy=HEADER", {"doy": "N"}),
        ("date,H", "%Y-%m-%d,%H", "h", "hour=HEADER", {"hour": "H"}),
        ("date,M", "%Y-%m-%d,{minute}", "30min", "minute=HEADER", {"minute": "M"}),
        ("date,hour,M", "%Y-%m-%d,%H,%M", "10min", "minute=HEADER", {"minute": "M"}),
        ("time,M", "%Y-%m-%d %H:00,%M", "10min", "minute=HEADER", {"minute": "M"}),
        ("year,N,hour", "%Y,%j,%H", "h", "doy=HEADER", {"doy": "N"}),
    ],
)
def test_the_advice_for_an_overlooked_part_works(read, header, pattern, freq, advice, columns):
    times = pd.date_range("2018-12-01", periods=120, freq=freq)
    text = table_of(header, pattern, times)
    with pytest.raises(InputError, match=advice):
        read(text, tz="UTC")
    assert list(read(text, tz="UTC", columns=columns).data.index) == list(times.tz_localize("UTC"))


def test_one_year_of_unnamed_days_is_not_one_row(read):
    with pytest.raises(InputError, match="doy=HEADER"):
        read(table_of("N,year", "%j,%Y", pd.date_range("2018-01-01", periods=30)))


def spring(zone, freq, filler):
    """Six days round the change in Brussels, stamped in `zone` on a grid with no gap, and their true times."""
    wall = pd.date_range("2021-03-25", "2021-03-31", freq=freq, inclusive="left")
    true = wall.tz_localize(zone, nonexistent="NaT").tz_convert("UTC")
    clouds = np.random.default_rng(1).uniform(0.2, 1, len(wall))
    ghi = np.maximum(700 * np.cos((true.hour + true.minute / 60 - 11.7) * np.pi / 12), 0).to_numpy() * clouds
    cells = [filler if np.isnan(value) else f"{value:.0f}" for value in ghi]
    return "time,GHI\n" + "\n".join(f"{time},{cell}" for time, cell in zip(wall, cells, strict=True)), true.dropna()


@pytest.mark.parametrize(("freq", "filler"), [("h", "0"), ("10min", "0"), ("15min", ""), ("h", "-9999")])
def test_filler_rows_in_a_skipped_hour_are_left_out(read, freq, filler):
    text, true = spring("Europe/Brussels", freq, filler)
    table = read(text, tz="Europe/Brussels")
    assert list(table.data.index) == list(true) and "skips" in table.warnings[0]


def test_a_clock_that_ignores_summer_time_is_told_its_offset(read):
    text, true = spring("Etc/GMT-1", "h", "")
    with pytest.raises(InputError, match=r"by its daylight .* --tz UTC\+01:00"):
        read(text, tz="Europe/Brussels")
    assert list(read(text, tz="UTC+01:00").data.index) == list(true)
