"""Providers' formats against pvlib's readers, and as spreadsheets and other programs leave them."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from pvlib import iotools

from satmap.errors import InputError
from satmap.tables import read_table

CASES = Path(__file__).parents[1] / "cases"
PVLIB = Path(pvlib.__file__).parent / "data"
HOUR = pd.Timedelta(hours=1)
LIGHT = ["ghi", "dni", "dhi"]
WEATHER = ["temp_air", "temp_dew", "relative_humidity", "wind_speed", "wind_direction"]
EPW = (CASES / "epw-refused/site.epw").read_text()


def place(table):
    return table.latitude, table.longitude, table.altitude


def agrees(table, expected, meta, names):
    expected = expected.sort_index()
    assert list(table.data.index) == list(expected.index)
    np.testing.assert_allclose(table.data[names], expected[names].astype(float))
    assert place(table) == (meta["latitude"], meta["longitude"], meta["altitude"])
    assert not table.warnings


@pytest.mark.parametrize("file", ["703165TY.csv", "723170TYA.CSV"])
def test_tmy3(file):
    expected, meta = iotools.read_tmy3(PVLIB / file)
    starts = expected.index - HOUR
    # pvlib puts 24:00 of a leap year's 28 February on 1 March.
    expected.index = starts.where((starts.month != 2) | (starts.day != 29), starts - 24 * HOUR)
    expected["pressure"] *= 100
    agrees(read_table(PVLIB / file), expected, meta, [*LIGHT, *WEATHER, "pressure"])


def test_tmy2_with_a_city_of_two_words(read):
    expected, meta = iotools.read_tmy2(PVLIB / "12839.tm2")
    expected = expected.rename(columns=str.lower).assign(temp_air=expected.DryBulb / 10, wind_speed=expected.Wspd / 10)
    text = "".join((PVLIB / "12839.tm2").read_text().splitlines(keepends=True)[:500])
    table = read(text.replace("MIAMI      ", "MIAMI BEACH"))
    agrees(table, expected[:499], meta, [*LIGHT, "temp_air", "wind_speed"])
    assert table.data.pressure.iloc[0] == 101_700


def test_epw(read):
    expected, meta = iotools.read_epw(io.StringIO(EPW))
    agrees(
        read(EPW), expected.rename(columns={"atmospheric_pressure": "pressure"}), meta, [*LIGHT, *WEATHER, "pressure"]
    )


@pytest.mark.parametrize(
    "text",
    [
        EPW.replace("Paso Seco", "Paso Seco, Río Negro"),
        EPW.replace("\n2019,", "\n19,"),
        EPW.replace(",999,999,99\n", "\n"),
        EPW.replace(",", ";").replace(".", ","),
        EPW.replace(",100\n", ",100,,,,\n", 1).replace("COMMENTS 2,\n", ""),
    ],
    ids=["comma in the name", "short years", "32 fields", "decimal commas", "padded"],
)
def test_epw_as_others_write_it(read, text):
    pd.testing.assert_frame_equal(read(text).data, read(EPW).data)
    assert place(read(text)) == (-33, -58, 100)


def test_epw_s_marks_half_hours_and_damage(read):
    head, rows = EPW.splitlines()[:8], EPW.splitlines()[8:12]
    halves = [row.replace(",60,?", f",{minute},?") for row in rows for minute in (30, 60)]
    table = read("\n".join([*head, *halves]).replace("PERIODS,1,1", "PERIODS,1,2").replace("?,15.0,", "?,99.9,"))
    assert list(table.data.index) == list(pd.date_range("2019-01-14 03:00Z", periods=8, freq="30min"))
    assert table.data.temp_air.isna().tolist() == [True] * 2 + [False] * 6
    with pytest.raises(InputError, match="cut short"):
        read(EPW[:-80])


def test_pvgis_s_epw_has_the_hours_of_utc_and_an_offset(read):
    local = EPW.replace("COMMENTS 2,", "COMMENTS 2,Irradiance Time Offset (h):-0.75")
    assert read(local).data.index[0] == pd.Timestamp("2019-01-14 02:45Z")
    table = read(local.replace("-58.0", "-13.0"))
    assert table.data.index[0] == pd.Timestamp("2019-01-13 23:45Z") and "in UTC" in table.warnings[0]


SOLARANYWHERE = """0,Mill Creek,NA,-5,42.0,-76.0,100,"Type: Timeseries / LatLon Resolution: 0.010 / Averaging Method: \
End of Period / Copyright Clean Power Research®, L.L.C."
ObservationTime(LST),Global Horizontal Irradiance (GHI) W/m2,Direct Normal Irradiance (DNI) W/m2,\
AmbientTemperature (deg C),WindSpeed (m/s),Clear Sky GHI,DataVersion,ObservationTime(GMT),\
Diffuse Horizontal Irradiance (DIF) W/m2
02/03/2020 12:00,500,700,3,-999,510,SolarAnywhere3_6,02/03/2020 17:00,90
02/03/2020 13:00,480,690,4,2,505,SolarAnywhere3_6,02/03/2020 18:00,95"""


@pytest.mark.parametrize(("method", "before"), [("End", HOUR), ("Middle", HOUR / 2)])
def test_solaranywhere(read, tmp_path, method, before):
    table = read(SOLARANYWHERE.replace("End", method), saved_as="latin-1")
    expected, meta = iotools.read_solaranywhere(tmp_path / "0.csv")
    agrees(table, expected.shift(freq=-before), meta, [*LIGHT, "ghi_clear", "temp_air", "wind_speed"])


def test_srml(read):
    rows = ["94255\t2018\t1000\t0\t2010\t0\t1002\t0\t9300\t0"]
    rows += [
        f"200\t{clock}\t500\t{flag}\t700\t12\t490\t12\t21.5\t12" for clock, flag in ((1155, 12), (1200, 99), (1205, 12))
    ]
    rows.insert(1, rows[1].replace("1155", "1150"))
    table, expected = read("\n".join(rows)), iotools.read_srml(io.StringIO("\n".join(rows)))
    assert list(table.data.index) == list(expected.index) and table.data.index[0] == pd.Timestamp("2018-07-19 19:45Z")
    np.testing.assert_allclose(table.data[["ghi", "dni", "temp_air"]], expected[["ghi_0", "dni_0", "temp_air_0"]])


def test_uscrn_with_flags_null_characters_and_squeezed_spaces(read):
    lines = next(CASES.glob("uscrn-refused/*")).read_text().splitlines()[140:240]
    expected = iotools.read_crn(io.StringIO("\n".join(lines))).shift(freq="-5min")
    rows = [line.split() for line in lines]
    rows[3][11], expected.iloc[3, expected.columns.get_loc("ghi")] = "3", np.nan
    table = read("\n".join(map(" ".join, rows)) + "\n\0\0\0\0\0\0\n")
    agrees(table, expected, {"latitude": 32, "longitude": -111, "altitude": None}, ["ghi", "temp_air", "wind_speed"])


def pvgis_series(slope, **columns):
    rows = [{"time": f"20190728:{hour}10", **columns, "T2m": 20, "Int": 0} for hour in (12, 13)]
    inputs = {"location": {"latitude": 45.0, "longitude": 8.0, "elevation": 250.0}}
    inputs["mounting_system"] = {"fixed": {"slope": {"value": slope}}}
    title = "Latitude (decimal degrees):\t45.0\nLongitude (decimal degrees):\t8.0\nElevation (m):\t250\n"
    title += f"Radiation database:\tPVGIS-SARAH3\n\n\nSlope: {slope} deg. \nAzimuth: 0 deg. \n"
    return {
        "json": json.dumps({"inputs": inputs, "outputs": {"hourly": rows}, "meta": {"inputs": {}}}, indent=1),
        "csv": title + pd.DataFrame(rows).to_csv(index=False) + "\nT2m: 2-m air temperature (degree Celsius)\n",
    }


@pytest.mark.parametrize("kind", ["csv", "json"])
def test_pvgis_s_series_is_ghi_only_on_the_horizontal(read, kind):
    text = pvgis_series(30, **{"G(i)": 500})[kind]
    expected, _ = iotools.read_pvgis_hourly(io.StringIO(text), pvgis_format=kind)
    meta = {"latitude": 45, "longitude": 8, "altitude": 250}
    agrees(read(text), expected.shift(freq=-HOUR / 2), meta, ["poa_global", "temp_air"])
    assert "ghi" not in read(text).data
    level = read(pvgis_series(0, **{"Gb(i)": 400, "Gd(i)": 100, "Gr(i)": 0})[kind]).data
    assert level.iloc[0].filter(LIGHT).to_dict() == {"ghi": 500, "dhi": 100}


@pytest.mark.parametrize(("offset", "first"), [(0.1667, "2019-01-13 23:40Z"), (None, "2019-01-14 00:00Z")])
def test_pvgis_s_time_offset(read, offset, first):
    line = f"Irradiance Time Offset (h): {offset}\n" * bool(offset)
    table = (CASES / "pvgis-tmy-columns/tmy.csv").read_text().replace("Irradiance Time Offset (h): 0.5\n", line)
    reply = json.loads((CASES / "pvgis-json-refused/tmy.json").read_text())
    reply["inputs"]["location"]["irradiance_time_offset"] = offset
    assert read(table).data.index[0] == read(json.dumps(reply)).data.index[0] == pd.Timestamp(first)


PVSYST = """#Meteo hourly data;;;
#Site;Salto;;
#Time step;Hour;;
#Latitude;-31.28;deg;
#Longitude;-57.92;deg;
#Altitude;56;m;
#Time Zone;-3;;
Year;Month;Day;Hour;Minute;GHI;DHI;Tamb;WindVel
;;;;;W/m2;W/m2;deg.C;m/sec
2019;7;8;9;0;500;100;20;3
2019;7;8;10;0;500;100;20;3"""
SAM = "lat,lon,tz,elev\n-31.28,-57.92,-3,56\nyear,month,day,hour,gh,df,tdry,wspd,pres\n"
SAM += "2019,7,8,9,500,100,20,3,1000\n2019,7,8,10,500,100,20,3,1000"
PVSYST_RESULTS = """PVSYST v7.2.8
;File;File date;Description
Geographical Site;Salto.SIT;01/01/21 10h00;Salto;Uruguay;South America
Simulation date;;14/03/21 10h34
Simulation:;Hourly values;from 01/01/19;to 31/12/19

date;GlobInc;GlobHor;DiffHor;BeamHor;T_Amb;TArray;WindVel
;W/m²;W/m²;W/m²;W/m²;°C;°C;m/s

08/07/19 09:00;700;500;100;400;20;45;3
08/07/19 10:00;700;500;100;400;20;45;3"""
POWER = """-BEGIN HEADER-
Dates (month/day/year): 07/08/2019 through 07/08/2019 in LST
Location: Latitude  -31.28   Longitude -57.92
ALLSKY_SFC_SW_DWN      CERES SYN1deg All Sky Surface Shortwave Downward Irradiance (Wh/m^2)
ALLSKY_SFC_SW_DIFF     CERES SYN1deg All Sky Surface Shortwave Diffuse Irradiance (Wh/m^2)
T2M                    MERRA-2 Temperature at 2 Meters (C)
PS                     MERRA-2 Surface Pressure (kPa)
-END HEADER-
YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DIFF,T2M,WS10M,PS
2019,7,8,8,500,100,20,3,100
2019,7,8,9,500,100,20,3,100"""
SAME_TWO_HOURS = {
    "PVsyst": PVSYST,
    "PVsyst at half past": PVSYST.replace(";0;500", ";30;500"),
    "PVsyst in UT": PVSYST.replace("-3;;", "-3;;\n#Time reference;UT;;").replace(";9;", ";12;").replace(";10;", ";13;"),
    "PVsyst shifted": PVSYST.replace("-3;;", "-4;;\n#Time shift;-60;min;"),
    "PVsyst with one year": PVSYST.replace("Year;", "#Year;2019\n").replace("2019;7", "7").replace(";;;;;W", ";;;;W"),
    "PVsyst results": PVSYST_RESULTS,
    "SAM": SAM,
    "SAM with minutes": SAM.replace("hour,", "hour,minute,").replace(",500", ",30,500"),
    "SAM with units": SAM.replace("pres\n", "pres\nyr,mo,day,hr,W/m2,W/m2,C,m/s,mbar\n"),
    "SAM with decimal commas": SAM.replace(",", ";").replace(".", ","),
    "POWER": POWER,
}


@pytest.mark.parametrize("name", SAME_TWO_HOURS)
def test_the_same_two_hours(read, name):
    text = SAME_TWO_HOURS[name]
    table = read(text, tz="UTC-3" if text is PVSYST_RESULTS else None)
    assert list(table.data.index) == list(pd.date_range("2019-07-08 12:00Z", periods=2, freq="h"))
    values = table.data.iloc[0].filter([*LIGHT, *WEATHER, "pressure"]).to_dict()
    assert {"pressure": 1e5} | values == {"ghi": 500, "dhi": 100, "temp_air": 20, "wind_speed": 3, "pressure": 1e5}
    assert place(table)[:2] == ((-31.28, -57.92) if text is not PVSYST_RESULTS else (None, None))
    assert not table.warnings


def test_power_s_months_with_a_gap_a_region_and_no_years(read):
    text = (CASES / "nasa-power-monthly/power.csv").read_text()
    table = read(text.replace("2019,7.1,", "2019,-999,").replace(",", ";").replace(".", ","))
    assert (table.period, len(table.data), table.data.ghi.count()) == ("month", 48, 47)
    assert table.data.iloc[1].tolist() == pytest.approx([6790 / 24, 27.17])
    with pytest.raises(InputError, match="single point"):
        read(text.replace("DWN,2020", "DWN,2019"))
    with pytest.raises(InputError, match="climatology"):
        read(text.replace("PARAMETER,YEAR", "PARAMETER"))


def test_davis_with_a_twelve_hour_clock(read):
    text = (CASES / "davis-fixed-width-refused/downld02.txt").read_text()
    lines = text.splitlines()
    rows = [
        f"{pd.to_datetime(line[:15], format='%d/%m/%y %H:%M'):%m/%d/%y %I:%M%p}"[:-1].lower() + line[15:]
        for line in lines[3:]
    ]
    table = read("\n".join(lines[:3] + rows), tz="UTC")
    pd.testing.assert_frame_equal(table.data, read(text, tz="UTC").data)
    assert table.data.wind_direction.iloc[0] == 45


def test_other_json_is_refused_by_name(read):
    with pytest.raises(InputError, match="download it as CSV"):
        read('{"hourly": {"time": [], "ghi": []}}')
