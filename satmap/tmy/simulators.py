"""A year of hours as the text that each simulator reads, with its own clock and never a mark of missing weather.

References
----------
EnergyPlus, Auxiliary Programs, "EnergyPlus Weather File (EPW) Data Dictionary"; SAM's help, "SAM CSV Format for Solar";
PVsyst's help, "PVsyst standard format".
"""

import calendar
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pvlib.atmosphere import gueymard94_pw

from ..arrays import FloatArray
from ..products.planes import ALBEDO, SNOW_ALBEDO, ground_albedo
from ..stations.qc.sky import USUAL_TURBIDITY
from ..sun import SOLAR_CONSTANT
from ..weather import Weather, complete_weather
from .components import clear_sky, sunlight
from .record import IRRADIANCE, Location
from .year import TypicalYear

NOMINAL_YEAR = 1990
"""Dates a typical year wherever time must run in order. pvlib and PVsyst do the same."""

_STEFAN_BOLTZMANN = 5.6697e-8
_LOW_SUN = 0.17
"""cos 80°. A lower sun tells little of the cloud overhead."""
_OVERCAST_LOSS = 0.75
"""The share of a clear sky's GHI that full cloud takes."""
_DECIMALS = {"temp_air": 1, "temp_dew": 1, "wind_speed": 1, "albedo": 2}

# The 29 fields after the date and the flags: a column of ours, or the mark for a missing value.
_EPW_FIELDS = (
    *("temp_air", "temp_dew", "relative_humidity", "pressure"),
    *("ghi_extra", "dni_extra", "infrared", "ghi", "dni", "dhi"),
    *("999999", "999999", "999999", "9999"),  # illuminances and zenith luminance
    *("wind_direction", "wind_speed", "total_cover", "opaque_cover"),
    *("9999", "99999", "9", "999999999"),  # visibility, ceiling, present weather (not observed) and its codes
    "precipitable_water",
    *("0.999", "999", "99"),  # aerosol optical depth, snow depth, days since snowfall
    "albedo",
    *("999", "99"),  # rain and its period
)
_SAM_COLUMNS = {
    "ghi": "GHI",
    "dni": "DNI",
    "dhi": "DHI",
    "temp_air": "Temperature",
    "temp_dew": "Dew Point",
    "relative_humidity": "Relative Humidity",
    "pressure": "Pressure",
    "wind_speed": "Wind Speed",
    "wind_direction": "Wind Direction",
    "albedo": "Surface Albedo",
}

_PVSYST_COLUMNS = {
    "ghi": ("GHI", "W/m2"),
    "dhi": ("DHI", "W/m2"),
    "dni": ("DNI", "W/m2"),
    "temp_air": ("Tamb", "deg.C"),
    "wind_speed": ("WindVel", "m/s"),
}


@dataclass(frozen=True)
class FileYear:
    """A year to write: whole irradiance and any weather, labelled by each hour's start from 1 January, 00:00."""

    data: pd.DataFrame
    location: Location
    description: str
    warnings: list[str]
    simulated: bool
    typical: bool

    @classmethod
    def of_typical(cls, year: TypicalYear, utc_offset: int | None = None) -> "FileYear":
        months = " ".join(f"{calendar.month_abbr[month]}={source}" for month, source in enumerate(year.years, 1))
        about = f"Typical year by the method {year.preset.name} from {year.source} ({' to '.join(year.period)})"
        return cls(year.in_zone(utc_offset), year.location, f"{about}; {months}", year.warnings, year.simulated, True)

    @cached_property
    def weather(self) -> Weather:
        return complete_weather(self.data, self.location.altitude)

    @cached_property
    def hours(self) -> pd.DataFrame:
        """With all the weather, and an albedo: pvlib's ModelChain would take EPW's mark, 999, for the ground's."""
        return self.data[list(IRRADIANCE)].assign(**self.weather.data, albedo=ground_albedo(self.data))

    @property
    def remarks(self) -> list[str]:
        """Stand-ins come first, so that no limit on a header's length cuts them."""
        return list(dict.fromkeys(self.weather.notes + self.warnings))

    @property
    def utc_offset(self) -> int:
        return round(self.data.index[0].utcoffset().total_seconds() / 3600)

    @property
    def maker(self) -> str:
        return "satmap" + " SIMULATED" * self.simulated + " with STAND-IN WEATHER" * self.weather.stand_ins

    @property
    def site_name(self) -> str:
        return _field(self.location.name) or "-"


def epw(year: FileYear) -> str:
    """EnergyPlus weather. Hours 1 to 24 of standard time label the end of each hour."""
    hours, place, time = year.hours, year.location, year.data.index
    sun = sunlight(time, place)
    total, opaque = sky_cover(hours, sun, place.altitude)
    hours = hours.assign(
        ghi_extra=sun["ghi_extra"],
        dni_extra=SOLAR_CONSTANT * sun["distance_factor"] * sun["sunlit"],
        infrared=sky_infrared(hours["temp_air"], hours["temp_dew"], opaque),
        total_cover=total,
        opaque_cover=opaque,
        precipitable_water=10 * gueymard94_pw(hours["temp_air"], hours["relative_humidity"]),
    )
    header = [
        f"LOCATION,{year.site_name},-,-,{year.maker},999999,"
        f"{place.lat:.4f},{place.lon:.4f},{year.utc_offset:.1f},{place.altitude:.1f}",
        "DESIGN CONDITIONS,0",
        "TYPICAL/EXTREME PERIODS,0",
        "GROUND TEMPERATURES,0",
        "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0",
        f"COMMENTS 1,{_field(year.description)}; sky cover; infrared and precipitable water are derived; "
        f"albedo is a stand-in of {ALBEDO:g} or {SNOW_ALBEDO:g} on snow",
        f"COMMENTS 2,{_field(' '.join(year.remarks))}",
        f"DATA PERIODS,1,1,Data,{'Sunday' if year.typical else time[0].day_name()},1/1,12/31",
    ]
    # The minute may be 0 or 60. Given 0, SAM puts the sun at the start of the hour, thirty minutes early.
    fields = [time.year, time.month, time.day, time.hour + 1, 60, "?"]
    fields += [_cells(hours[name]) if name in hours else name for name in _EPW_FIELDS]
    return "\n".join([*header, _rows(dict(enumerate(fields)))])


def sam(year: FileYear) -> str:
    """SAM's CSV. Standard time labels the middle of each hour."""
    hours, place, time = year.hours, year.location, year.data.index
    about = {
        "Source": year.maker,
        "Location ID": "0",
        "City": year.site_name,
        "State": "-",
        "Country": "-",
        "Latitude": f"{place.lat:.4f}",
        "Longitude": f"{place.lon:.4f}",
        "Time Zone": f"{year.utc_offset}",
        "Elevation": f"{place.altitude:.0f}",
        "Local Time Zone": f"{year.utc_offset or place.utc_offset}",
        "Description": _field(" ".join([*year.weather.notes, year.description])),
    }
    columns = {"Year": time.year, "Month": time.month, "Day": time.day, "Hour": time.hour, "Minute": 30}
    for ours, theirs in _SAM_COLUMNS.items():
        columns[theirs] = _cells(hours[ours] / 100, 1) if ours == "pressure" else _cells(hours[ours])
    return "\n".join([",".join(about), ",".join(about.values()), ",".join(columns), _rows(columns)])


def pvsyst(year: FileYear) -> str:
    """PVsyst's standard format. Standard time labels the start of each hour."""
    hours, place, time = year.hours, year.location, year.data.index
    about = {
        "Site": _field(place.name) or f"satmap {place.lat:.4f} {place.lon:.4f}",
        "Country": "-",
        "Data Source": year.maker,
        "Time step": "Hour",
        "Latitude": f"{place.lat:.4f}",
        "Longitude": f"{place.lon:.4f}",
        "Altitude": f"{place.altitude:.0f}",
        "Time Zone": f"{year.utc_offset}",
    }
    dates = {"Year": NOMINAL_YEAR if year.typical else time.year, "Month": time.month, "Day": time.day}
    dates |= {"Hour": time.hour, "Minute": 0}
    columns = dates | {theirs: _cells(hours[ours]) for ours, (theirs, _) in _PVSYST_COLUMNS.items()}
    header = [
        "#TMY hourly data" if year.typical else "#Meteo hourly data",
        *(f"#{tag},{value}" for tag, value in about.items()),
        *(f"#Note,{_field(line)}" for line in (year.description, *year.remarks)),
        ",".join(columns),
        "," * len(dates) + ",".join(unit for _, unit in _PVSYST_COLUMNS.values()),
    ]
    # PVsyst splits at semicolons too.
    return "\n".join([*(line.replace(";", "") for line in header), _rows(columns)])


@dataclass(frozen=True)
class WeatherFormat:
    """How to write a year for a simulator."""

    write: Callable[[FileYear], str]
    suffix: str
    leap_day: bool = False
    """Whether a leap year keeps its 29 February."""


WEATHER_FORMATS = {
    "epw": WeatherFormat(epw, ".epw"),
    "sam": WeatherFormat(sam, ".csv"),
    "pvsyst": WeatherFormat(pvsyst, ".csv", leap_day=True),
}


def sky_cover(hours: pd.DataFrame, sun: pd.DataFrame, altitude: float) -> tuple[FloatArray, FloatArray]:
    """Total and opaque cover [tenths], bridged across the night.

    The total is the share of a clear sky's beam that is lost. Thin cloud takes the beam but little of GHI, so the
    opaque cover is the mean of the total and of GHI's loss, as a share of full cloud's.
    """
    high = ((sun["cos_zenith"] > _LOW_SUN) & (sun["sunlit"] == 1)).to_numpy()
    ghi_clear, dni_clear = clear_sky(sun[high], USUAL_TURBIDITY, altitude)
    total = (1 - hours["dni"].to_numpy()[high] / dni_clear).clip(0, 1)
    dimming = ((1 - hours["ghi"].to_numpy()[high] / ghi_clear) / _OVERCAST_LOSS).clip(0, 1)
    shares = total, np.minimum((total + dimming) / 2, total)
    total, opaque = (np.rint(10 * np.interp(np.arange(len(high)), np.flatnonzero(high), share)) for share in shares)
    return total, opaque


def sky_infrared(temp_air: FloatArray, temp_dew: FloatArray, opaque_cover: FloatArray) -> FloatArray:
    """The sky's long-wave irradiance [W/m²] from temperatures [°C] and opaque cover [tenths].

    References
    ----------
    Clark and Allen (1978) and Walton (1983), as EnergyPlus has them.
    """
    clear = 0.787 + 0.764 * np.log((np.minimum(temp_dew, temp_air) + 273.15) / 273)
    cloud = 1 + 0.0224 * opaque_cover - 0.0035 * opaque_cover**2 + 0.00028 * opaque_cover**3
    return clear * cloud * _STEFAN_BOLTZMANN * (temp_air + 273.15) ** 4


def _cells(values: pd.Series, decimals: int | None = None) -> list[str]:
    decimals = _DECIMALS.get(values.name, 0) if decimals is None else decimals
    return [f"{value:z.{decimals}f}" for value in values.tolist()]


def _rows(columns: Mapping[Any, Any]) -> str:
    return pd.DataFrame(columns).to_csv(header=False, index=False, lineterminator="\n")


def _field(text: str) -> str:
    """Text for one header field. These formats know no quoting or encoding, and spreadsheets open them."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    plain = re.sub(r"(?<=\d),(?=\d{3})", "", plain).replace(",", ";")
    return re.sub(r'[\x00-\x20\x7f"]+', " ", plain).lstrip(" =+-@;").rstrip()[:500]
