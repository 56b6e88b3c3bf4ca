"""What PVGIS's columns mean, and the lines round its tables."""

from collections.abc import Iterable
from typing import Any

_LEGEND = {
    "P": ("PV system power", "W"),
    "G(i)": ("Global irradiance on the plane", "W/m2"),
    "Gb(i)": ("Beam irradiance on the plane", "W/m2"),
    "Gd(i)": ("Sky-diffuse irradiance on the plane", "W/m2"),
    "Gr(i)": ("Ground-reflected irradiance on the plane", "W/m2"),
    "G(h)": ("Global irradiance on the horizontal plane", "W/m2"),
    "Gb(n)": ("Beam irradiance on a plane normal to the sun's rays", "W/m2"),
    "Gd(h)": ("Diffuse irradiance on the horizontal plane", "W/m2"),
    "H_sun": ("Sun height", "degree"),
    "T2m": ("Air temperature at 2 m", "degree Celsius"),
    "RH": ("Relative humidity", "%"),
    "WS10m": ("Wind speed at 10 m", "m/s"),
    "WD10m": ("Wind direction, clockwise from north", "degree"),
    "SP": ("Surface pressure", "Pa"),
    "Int": ("1 where the value is interpolated between images or is missing", "flag"),
    "E_d": ("Energy of a mean day", "kWh/d"),
    "E_m": ("Energy of a mean month", "kWh/mo"),
    "E_y": ("Energy of a mean year", "kWh/y"),
    "H(i)_d": ("Irradiation on the plane in a mean day", "kWh/m2/d"),
    "H(i)_m": ("Irradiation on the plane in a mean month", "kWh/m2/mo"),
    "H(i)_y": ("Irradiation on the plane in a mean year", "kWh/m2/y"),
    "SD_m": ("Standard deviation of a month's energy from year to year", "kWh"),
    "SD_y": ("Standard deviation of a year's energy", "kWh"),
    "l_aoi": ("Change by reflection", "%"),
    "l_spec": ("Change by the spectrum, which is not modelled", "%"),
    "l_tg": ("Change by temperature and low load", "%"),
    "l_total": ("Change by all causes", "%"),
    "A": ("Azimuth (0 = S, 90 = W, -90 = E)", "degree"),
    "H_hor": ("Horizon height", "degree"),
    "A_sun(w)": ("Sun azimuth on 21 December (0 = S, 90 = W, -90 = E)", "degree"),
    "H_sun(w)": ("Sun height on 21 December", "degree"),
    "A_sun(s)": ("Sun azimuth on 21 June (0 = S, 90 = W, -90 = E)", "degree"),
    "H_sun(s)": ("Sun height on 21 June", "degree"),
}
HOURLY = {"type": "time series", "timestamp": "hourly averages"}


def legend(columns: Iterable[str]) -> dict[str, Any]:
    return {"variables": {name: {"description": _LEGEND[name][0], "units": _LEGEND[name][1]} for name in columns}}


def legend_lines(columns: Iterable[str]) -> list[str]:
    return [f"{name}: {_LEGEND[name][0]} ({_LEGEND[name][1]})" for name in columns]


def notes_line(notes: Iterable[str]) -> str:
    """pvlib splits the lines round a table at colons."""
    return "Notes: " + " ".join(" ".join(notes).replace(":", ";").split())


def place_lines(inputs: dict[str, Any]) -> list[str]:
    location = inputs["location"]
    return [
        f"Latitude (decimal degrees):\t{location['latitude']}",
        f"Longitude (decimal degrees):\t{location['longitude']}",
        f"Elevation (m):\t{location['elevation']:.0f}",
        f"Radiation database:\t{inputs['meteo_data']['radiation_db']}",
    ]
