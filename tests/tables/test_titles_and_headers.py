"""What a title states is used, and a header is taken only for what it names."""

import pandas as pd
import pytest

from satmap.errors import InputError

ROWS = "\ntime,GHI\n2019-07-28 09:00,500\n2019-07-28 10:00,500"


@pytest.mark.parametrize(
    "title",
    [
        "Time zone: UTC-3",
        "# timezone = America/Montevideo",
        "Time Zone,-3",
        "TZ: -03:00",
        "UTC offset (h): -3.0",
        "Zona horaria: GMT-3",
        "Fuso horário: UTC-03:00",
        "Salto station, local standard time (UTC-3)",
        "All timestamps are in UTC-3",
        "Hora local (UTC-3)",
        "Local time: UTC+1\nTimes in UTC-3 (local time is UTC+1)",
        "#Time Zone;-3;;",
        "Time zone: Europe/Paris\nTimes in UTC-3",
        "Station,Latitude,Longitude,Time zone\nSalto,-31.28,-57.92,-3",
        "Export time: 2020-01-05 10:00 UTC\nTime zone: UTC-3",
    ],
)
def test_a_zone(read, title):
    assert read(title + ROWS).data.index[0] == pd.Timestamp("2019-07-28 12:00Z")


@pytest.mark.parametrize(
    "title",
    [
        "Export time: 2020-01-05 10:00:00 UTC",
        "Start time: 2019-07-28T12:00Z",
        "Local time zone: -3",
        "Download timestamp (UTC): 2020-01-05",
        "Local time: 10:00",
        "Time zone: local",
    ],
)
def test_no_zone(read, title):
    with pytest.raises(InputError, match="--tz"):
        read(title + ROWS)


@pytest.mark.parametrize(
    ("title", "start"),
    [
        ("Averaging Method: End of Period", "08:00"),
        ("Values are hour-ending means", "08:00"),
        ("# Timestamps mark the end of each 60 min interval", "08:00"),
        ("Time label: end", "08:00"),
        ("La hora indica el fin del intervalo", "08:00"),
        ("time stamp = centre of the averaging period", "08:30"),
        ("Period beginning", "09:00"),
        ("Period end: 2019-07-28", "09:00"),
        ("End of period: 28/07/2019", "09:00"),
        ("End of period: July 2019", "09:00"),
        ("Site: Land's End", "09:00"),
    ],
)
def test_a_label(read, title, start):
    assert read(title + ROWS, tz="UTC").data.index[0] == pd.Timestamp(f"2019-07-28 {start}Z")


@pytest.mark.parametrize(
    "title",
    [
        "Lat: -31.25, Lon: -57.5, Elevation: 61 m",
        "# latitude=-31.25 longitude=-57.5 altitude=61",
        "Latitude 31.25 S\nLongitude 57.5° W\nElevation (ft): 200",
        "Latitud: 31°15'S; Longitud: 57°30'00'' O; Altitud: 61 msnm",
        "Latitude (S),31.25\nLongitude (deg W),57.5\nAltitude (m),61",
        "Lat/Lon: -31.25, -57.5\nElev. 61 m",
        "Salto (31.25 S, 57.5 W), altitude 61 m",
        "site_latitude,site_longitude,site_elevation\n-31.25,-57.5,61",
        "Lat -31.25 Lon -57.5 Alt 61\nMinimum solar elevation: 5",
    ],
)
def test_a_site(read, title):
    table = read(title + ROWS, tz="UTC")
    assert (table.latitude, table.longitude, round(table.altitude)) == (-31.25, -57.5, 61)


def test_an_offset_of_unknown_sense_is_reported(read):
    assert "--shift" in read("Time offset (min): 30" + ROWS, tz="UTC").warnings[0]
    table = read("Irradiance Time Offset (h): 0.25" + ROWS, tz="UTC")
    assert table.data.index[0] == pd.Timestamp("2019-07-28 08:45Z")


@pytest.mark.parametrize(
    "text",
    [
        "Solar station\nDate,Time,Rad.\n28/07/2019,09:00,500\n28/07/2019,10:00,500",
        "Lat -31, time zone UTC\nSalto\nYear,Month,Day,Hour,Minute,GHI\n2019,7,28,9,0,500\n2019,7,28,10,0,500",
    ],
)
def test_a_title_alone_makes_no_table_a_provider_s(read, text):
    assert read(text, tz="UTC").data.ghi.index[0] == pd.Timestamp("2019-07-28 09:00Z")


def taken_for(read, *headers):
    ones = "".join(f",{number}" for number, _ in enumerate(headers, 1))
    data = read(f"time,{','.join(headers)}\n2019-07-28T12:00Z{ones}\n2019-07-28T13:00Z{ones}").data
    known = data.filter(["ghi", "dni", "dhi", "temp_air", "temp_dew", "relative_humidity", "wind_speed"])
    return {name: headers[int(value) - 1] for name, value in known.iloc[0].items()}


KNOWN = {
    "ghi": "Global PSP (temp corrected)|"
    "GHI2|GHI_1_Avg|ghi_b|irradiance_ghi__2|Rad|IRRAD|SolarRad1|Pyranometer 2|GlobHor|SW_IN_1_1_1|GHI east|"
    "Global Horiz (tracker)|GHI_CMP11|RadGlobal|Solar_Rad_Avg|GHIAvg",
    "dni": "DNI1|dni_2|BeamNorm|Direct normal (tracker)|Rad_Dir",
    "dhi": "DHI2|Diffuse (tracker)|DiffHor|Rad_Dif|DIF_1",
    "temp_air": "Surface air temperature|Temperature 2 m above ground|"
    "Temp1|temp_2|Tair|AirT_C_Avg|T_Amb|Temp Out|Outdoor temperature|Temperature 2m|ambient_temp__3|Tdry",
    "relative_humidity": "Humidity in %|RH2|rh_1_avg|Out Hum",
    "wind_speed": "WS10m|WindSpeed2|WindVel",
}


@pytest.mark.parametrize(("name", "header"), [(name, each) for name in KNOWN for each in KNOWN[name].split("|")])
def test_numbered_and_suffixed_sensors(read, name, header):
    assert taken_for(read, header) == {name: header}


OTHERS = (
    "GlobInc|GlobEff|DiffInc|BeamInc|BeamHor|irradiance_gni__3|Global normal|POA1 irradiance|Irradiance GTI2|"
    "Rad_tilt30|Global 40-South|Global vertical|Irradiance (tracker)|Rear irradiance|Radiación global inclinada|"
    "Diffuse east|GHIMax|GHI_max2|Pyranometer temp|Net rad|Zenith (rad)|azimuth_rad|Tmax|AirTC_Max|TempMin|Temp_Hi|"
    "Temp In|In Temp|Indoor temperature|Room Temperature|Temperatura interior|Battery temperature|"
    "Temperature_inside_1|In Dew|Indoor humidity|RH_in|WS_max"
)


@pytest.mark.parametrize("header", OTHERS.split("|"))
def test_what_is_not_the_quantity(read, header):
    assert taken_for(read, header) == {}


def test_a_header_that_names_its_quantity_wins_over_a_vague_one(read):
    headers = "Radiation", "GHI_1", "Temperature", "Air temperature"
    assert taken_for(read, *headers) == {"ghi": "GHI_1", "temp_air": "Air temperature"}


def test_a_satellite_s_other_bands_rival_nothing(read):
    header = "time,reflectance_factor,reflectance_factor_1_6,Brightness temperature (°C),cloud_pressure,temp_air"
    table = read(f"{header}\n2019-07-28T12:00Z,40,10,-3.15,500,5\n2019-07-28T12:10Z,40,10,-3.15,500,5")
    assert list(table.data)[1:] == ["reflectance_factor_1_6", "brightness_temperature", "cloud_pressure", "temp_air"]
    assert (table.data.iloc[0].tolist(), table.warnings) == (pytest.approx([40, 10, 270, 500, 5]), ())
