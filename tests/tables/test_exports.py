"""Tables in the shapes that loggers, services and programs write. Each holds 500 W/m² from 12:00 and 13:00 UTC."""

import pandas as pd
import pytest

from satmap.errors import InputError

POWER = """-BEGIN HEADER-
Dates (month/day/year): 07/28/2019 through 07/28/2019 in UTC
Location: latitude  -31.28   longitude -57.92
ALLSKY_SFC_SW_DWN     CERES SYN1deg All Sky Surface Shortwave Downward Irradiance (MJ/m^2)
CLRSKY_SFC_SW_DWN     CERES SYN1deg Clear Sky Surface Shortwave Downward Irradiance (MJ/m^2)
-END HEADER-
YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,CLRSKY_SFC_SW_DWN
2019,7,28,12,1.8,2
2019,7,28,13,1.8,2"""
OPEN_METEO = """latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation
-31.28,-57.92,56.0,-10800,America/Montevideo,GMT-3

time,shortwave_radiation (W/m²),direct_radiation (W/m²),terrestrial_radiation (W/m²)
2019-07-28T10:00,500,300,900
2019-07-28T11:00,500,300,900"""
SOLARGIS = """#Latitude: -31.28
#Longitude: -57.92
#Date - Date of measurement, format DD.MM.YYYY
#Time - Time of measurement, time reference UTC-3, center of interval
#GHI - Global horizontal irradiation [kJ/m2], no data value -9
Date;Time;GHI;TEMP
28.07.2019;09:30;1800;-9
28.07.2019;10:30;1800;-9
28.07.2019;11:30;-9;-9"""
PVGIS = """Latitude (decimal degrees):\t-31.280
Longitude (decimal degrees):\t-57.920
Radiation database:\tPVGIS-ERA5

time,G(i),H_sun
20190728:1230,500,20
20190728:1330,500,30"""
DAVIS = """\t\tTemp\tHi\tLow\tWind\tSolar\tSolar\tHi Solar\tIn
Date\tTime\tOut\tTemp\tTemp\tDir\tRad.\tEnergy\tRad.\tTemp
28/07/19\t1:00 p\t20\t21\t19\tSW\t500\t43\t700\t25
28/07/19\t2:00 p\t20\t21\t19\tSW\t500\t43\t700\t25"""
HOBO = """"Plot Title: 2271742"
"#","Date Time, GMT-03:00","Temp, °F (LGR S/N: 2271742)","Solar Radiation, W/m² (LGR S/N: 2271742, SEN S/N: 106)"
1,07/28/19 09:00:00 AM,68,500
2,07/28/19 10:00:00 AM,68,500"""
R = '"ghi" "temp_air" "time"\n"1" 500 20 "2019-07-28 12:00"\n"2" 500 20 "2019-07-28 13:00"'
UTC = {"tz": "UTC"}
EXPORTS = {
    "NASA POWER": (POWER, {}, {}),
    "Open-Meteo": (OPEN_METEO, {}, {}),
    "Solargis": (SOLARGIS, {}, {"temp_air": -9}),
    "PVGIS": (PVGIS, {"columns": {"ghi": "G(i)"}}, {}),
    "Davis": (DAVIS, UTC, {"temp_air": 20}),
    "HOBO": (HOBO, {}, {"temp_air": 20}),
    "R": (R, UTC, {"temp_air": 20}),
    "MIDC's hours": ("DATE (MM/DD/YYYY),HOUR-MST,Avg Global Horiz [W/m^2]\n7/28/2019,6,500\n7/28/2019,7,500", {}, {}),
    "ends": ("Hasta,GHI J/cm2 horaria\n2019-07-28 13:00,180\n2019-07-28 14:00,180", UTC, {}),
    "two bounds": (
        "TIMESTAMP_START,TIMESTAMP_END,GHI\n201907281200,201907281300,500\n201907281300,201907281400,500",
        UTC,
        {},
    ),
    "parts": ("Ano;Dia do ano;Horário;Minutos;GHI\n2019;209;12;30;500\n2019;209;13;30;500", UTC, {}),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_reads_to_the_truth(read, name):
    text, options, weather = EXPORTS[name]
    table = read(text, **options)
    ghi = table.data.ghi.dropna()
    assert list(ghi.index) == list(pd.date_range("2019-07-28 12:00Z", periods=2, freq="h"))
    assert list(ghi) == pytest.approx([500, 500])
    assert table.data.iloc[0].filter(["dni", "dhi", "temp_air"]).to_dict() == pytest.approx(weather)
    assert (table.latitude, table.longitude) == ((-31.28, -57.92) if "-31.28" in text else (None, None))


def test_rows_between_the_marks_of_their_step_are_middles(read):
    table = read("time,ghi\n2019-07-28T12:15Z,1\n2019-07-28T12:45Z,2")
    assert list(table.data.index.minute) == [0, 30]


def test_a_maximum_or_a_sensor_s_own_temperature_is_not_the_quantity(read):
    head = "TOA5,a\nTIMESTAMP,ghi,Body Temperature\nTS,W/m^2,Deg C\n,Max,Avg\n"
    table = read(head + "2019-07-28 12:00,1,2\n2019-07-28 13:00,1,2", **UTC)
    assert list(table.data) == ["ghi (unused)", "Body Temperature"]


def test_a_beam_on_the_horizontal_is_reported(read):
    text = "\n".join(["time,global,direct,diffuse", *(f"2019-07-28T{h}:00Z,500,400,100" for h in range(10, 20))])
    assert "on the horizontal" in read(text).warnings[0]
    assert "dni" not in read(text, columns={"bhi": "direct"}).data


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Fecha est.,GHI\n2019-07-28 12:00,1\n2019-07-28 13:00,1", "--tz"),
        ("Issued 2020-01-05 10:00 UTC\ntime,GHI\n2019-07-28 12:00,1\n2019-07-28 13:00,1", "--tz"),
        ("year,jornada,hour,GHI\n2019,209,12,1\n2019,209,13,1", "doy=HEADER"),
        ("id,time,ghi\n1,2019-07-28T12:00Z,812,5\n2,2019-07-28T13:00Z,812,5", "more values than the header"),
        ("ghi,dni,t\n1,5,6,2019-07-28T12:00Z\n2,5,6,2019-07-28T13:00Z", "more values than the header"),
    ],
)
def test_what_cannot_be_told_is_refused(read, text, reason):
    with pytest.raises(InputError, match=reason):
        read(text)


@pytest.mark.parametrize(
    ("head", "names"),
    [
        (",Difusa,Global\ntime,Radiación,Irradiancia", ["dhi", "ghi"]),
        ("time,Radiación,Irradiancia\n,difusa,global\n,W/m2,W/m2", ["dhi", "ghi"]),
        ("time,Radiación 30°,Module irradiance", ["Radiación 30°", "Module irradiance"]),
        ("time,Radiación infrarroja,Outgoing radiation", ["Radiación infrarroja", "Outgoing radiation"]),
    ],
)
def test_not_all_radiation_is_ghi(read, head, names):
    table = read(f"{head}\n2019-07-28T12:00Z,1,2\n2019-07-28T13:00Z,1,2")
    assert (list(table.data), table.warnings) == (names, ())


def test_units_over_the_header_or_in_a_column(read):
    assert read(",J/cm2\ntime,GHI\n2019-07-28T12:00Z,180\n2019-07-28T13:00Z,180").data.ghi.iloc[0] == 500
    assert "J/cm2" in read("time,GHI,unit\n2019-07-28T12:00Z,180,J/cm2\n2019-07-28T13:00Z,180,J/cm2").warnings[0]


def test_a_logger_s_day_ends_at_the_next_date(read):
    table = read("TOA5,a\nTIMESTAMP,ghi\nTS,W/m^2\n29/07/2019,100\n30/07/2019,200")
    assert list(table.dates.day) == [28, 29]


def test_months_by_name(read):
    table = read("Año;Mes;GHI (kWh/m2/día)\n2019;Julio;2,4\n2019;Agosto;4,8\n2019;Setiembre;4,8")
    assert (list(table.dates.month), list(table.data.ghi)) == ([7, 8, 9], pytest.approx([100, 200, 200]))
