"""Hourly weather from NASA POWER, which serves MERRA-2 on cells of 0.5° × 0.625°.

References
----------
https://power.larc.nasa.gov/docs/services/api/temporal/hourly/
"""

import re
import threading
import time
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import orjson
import pandas as pd
from pvlib.atmosphere import rh_from_tdew

from ..arrays import FloatArray, IntArray
from ..grid import check_point
from ..services import GarbledError, Reply, Service, ServiceError
from ..times import DAY, HOUR, date_text, month_of, month_start, now, to_index
from .source import Weather
from .variables import WEATHER

URL_VARIABLE = "SATMAP_POWER_URL"

_HOST, _ROUTE = "https://power.larc.nasa.gov", "/api/temporal/hourly/point"
_CELL = 0.5, 0.625
_FIRST = month_start((2001 - 1970) * 12)
_SETTLED = 120 * DAY
"""Hours older than this are in every sound reply."""
_LAG = 7 * DAY
"""Hours younger than this may not be there in any case, so a failure to get them alone is no error."""
_ASK_AGAIN = HOUR
"""How long a running server goes without asking again for hours that POWER lacked."""
# Our name: POWER's name and unit, the factor to our unit, and the values that the Earth's weather can have.
_PARAMETERS = {
    "temp_air": ("T2M", "C", 1, (-95, 65)),
    "temp_dew": ("T2MDEW", "C", 1, (-100, 45)),
    "relative_humidity": ("RH2M", "%", 1, (0, 105)),
    "pressure": ("PS", "kPa", 1000, (30, 112)),
    "wind_speed": ("WS10M", "m/s", 1, (0, 100)),
    "wind_direction": ("WD10M", "Degrees", 1, (0, 360)),
}
_LAPSE, _DEW_LAPSE = 0.0065, 0.002
"""K/m: the standard atmosphere's, and about that of the dew point of air that keeps its vapour as it rises."""
_KELVIN_PER_METRE = 9.80665 / 287.05
"""g / R of dry air, in the hypsometric equation."""

_TURNS = [threading.Lock() for _ in range(16)]
"""Threads that want the same cell take turns, so that it is asked for once."""


@dataclass(frozen=True)
class Power:
    """NASA POWER. Each cell's year is one file of the cache, and only months with hours that it lacks are asked for."""

    service: Service
    _asked: dict[tuple[str, int, int], float] = field(default_factory=dict, compare=False)

    name = "NASA POWER"
    credit = "Weather from the POWER project of NASA's Langley Research Center (MERRA-2)."

    @classmethod
    def open(cls, cache: Path | None = None) -> "Power":
        remedy = "give --weather a file, or none for stand-ins"
        return cls(Service.at(cls.name, URL_VARIABLE, _HOST + _ROUTE, cache, remedy))

    def hourly(self, lat: float, lon: float, altitude: float, start: int, end: int) -> Weather:
        check_point(lat, lon)
        lon = (lon + 180) % 360 - 180
        hours = np.arange(-(-start // HOUR) * HOUR, end, HOUR)
        values, height = np.full((len(WEATHER), len(hours)), np.nan), None
        first, last = max(start, _FIRST), min(end, now() // DAY * DAY)
        for year in range(month_of(first) // 12, month_of(last - 1) // 12 + 1):
            edges = max(first, month_start(12 * year)), min(last, month_start(12 * year + 12))
            if (asked := hours[rows := slice(*np.searchsorted(hours, edges))]).size:
                values.T[rows], height = self._year(lat, lon, year, asked)
        data = pd.DataFrame(_raised(values, 0 if height is None else altitude - height), to_index(hours), copy=False)
        if height is None:
            return Weather(data, self.name, ["NASA POWER has hourly weather from 2001 to a few days ago only."])
        note = f"Weather is NASA POWER's, brought from its cell's mean height of {height:.0f} m to {altitude:.0f} m."
        return Weather(data, self.name, [note])

    def _year(self, lat: float, lon: float, year: int, hours: IntArray) -> tuple[FloatArray, float]:
        """Consecutive hours of one year, counted from 1970, and the cell's height."""
        cell = f"{round(lat / _CELL[0]) * _CELL[0]:.1f}_{round(lon / _CELL[1]) * _CELL[1]:.3f}"
        name, (first, last) = f"{cell}_{1970 + year}", (month_start(12 * edge) for edge in (year, year + 1))
        rows = slice((hours[0] - first) // HOUR, (hours[-1] - first) // HOUR + 1)
        with _TURNS[hash(cell) % len(_TURNS)]:
            empty = np.full(((last - first) // HOUR, len(WEATHER)), np.nan, np.float32)
            kept = self.service.recall(name) or {}
            values, height = kept.get("values", empty), float(kept.get("height", np.nan))
            lacking = hours[np.isnan(values[rows]).any(axis=1)]
            if lacking.size:
                start = month_start(month_of(lacking[0]))
                end = min(month_start(month_of(lacking[-1]) + 1), now() // DAY * DAY)
                if not kept or time.monotonic() > self._asked.get((cell, start, end), -np.inf):
                    span = slice((start - first) // HOUR, (end - first) // HOUR)
                    try:
                        fetched, height = self._fetch(lat, lon, start, end)
                        values[span] = np.where(np.isnan(fetched), values[span], fetched)
                        self.service.keep(name, {"values": values, "height": np.array(height)})
                    except ServiceError:
                        if not kept or lacking[0] < now() - _LAG:
                            raise
                    if np.isnan(values[span]).any():
                        self._asked[cell, start, end] = time.monotonic() + _ASK_AGAIN
        return values[rows], height

    def _fetch(self, lat: float, lon: float, start: int, end: int) -> tuple[FloatArray, float]:
        query = {
            "latitude": f"{lat:.4f}",
            "longitude": f"{lon:.4f}",
            "start": date_text(start).replace("-", ""),
            "end": date_text(end - 1).replace("-", ""),
            "parameters": ",".join(theirs for theirs, *_ in _PARAMETERS.values()),
            "community": "re",
            "format": "json",
            "time-standard": "utc",  # the default is local solar time
        }
        host_alone = self.service.url.count("/") == 2
        return self.service.get(partial(self._read, lat, lon, np.arange(start, end, HOUR)), _ROUTE * host_alone, query)

    def _read(self, lat: float, lon: float, hours: IntArray, reply: Reply) -> tuple[FloatArray, float]:
        if reply.status != 200:
            raise self.service.failure(f"it refused the request ({reply.status}){_complaint(reply.body)}")
        try:
            document = orjson.loads(reply.body)
        except orjson.JSONDecodeError:
            page = reply.body.lstrip().startswith(b"<")
            raise GarbledError("is a web page, not data" if page else "is not whole JSON") from None
        try:
            return _values(document, hours), _height(document, lat, lon)
        except (KeyError, IndexError, TypeError, ValueError, AttributeError):
            raise GarbledError("does not have the layout of POWER's hourly data") from None


def _values(document: dict[str, Any], hours: IntArray) -> FloatArray:
    header = document["header"]
    if (clock := str(header.get("time_standard", "UTC")).upper()) != "UTC":
        raise GarbledError(f"is in {_plain(clock)}, not in UTC")
    stamps = np.datetime_as_string(hours.astype("datetime64[s]"), unit="h").tolist()
    keys = [stamp.replace("-", "").replace("T", "") for stamp in stamps]
    settled = int(np.searchsorted(hours, now() - _SETTLED))
    columns = []
    for name in WEATHER:
        theirs, unit, factor, (low, high) = _PARAMETERS[name]
        given = document["properties"]["parameter"].get(theirs, {})
        stated = str(document.get("parameters", {}).get(theirs, {}).get("units") or unit)
        if name == "pressure" and stated != unit:
            raise GarbledError(f"gives {theirs} in {_plain(stated)}, not in {unit}")
        if not all(key in given for key in keys[:settled]):
            raise GarbledError(f"lacks hours of {theirs}")
        values = np.array([given.get(key) for key in keys], float)
        values[values == float(header.get("fill_value", -999))] = np.nan
        if ((values < low) | (values > high)).any():
            raise GarbledError(f"has impossible values of {theirs}")
        columns.append(values * factor)
    if settled and np.isnan(columns).all():
        raise GarbledError("marks every value as missing")
    return np.column_stack(columns)


def _height(document: dict[str, Any], lat: float, lon: float) -> float:
    east, north, height = map(float, document["geometry"]["coordinates"])
    if not (abs(north - lat) <= _CELL[0] and abs((east - lon + 180) % 360 - 180) <= _CELL[1]):
        raise GarbledError(f"is for another place, lat {north:g}, lon {east:g}")
    if not -500 <= height <= 9000:
        raise GarbledError(f"puts the ground at {height:g} m")
    return height


def _raised(values: FloatArray, rise: float) -> dict[str, FloatArray]:
    """The weather `rise` metres higher up. The wind stays as it is."""
    low = dict(zip(WEATHER, values, strict=True))
    air = low["temp_air"] - _LAPSE * rise
    dew = np.minimum(low["temp_dew"] - _DEW_LAPSE * rise, air)
    moister = rh_from_tdew(air, dew) / rh_from_tdew(low["temp_air"], np.minimum(low["temp_dew"], low["temp_air"]))
    layer = 273.15 + np.nan_to_num((air + low["temp_air"]) / 2, nan=15)
    return low | {
        "temp_air": air,
        "temp_dew": dew,
        "relative_humidity": np.minimum(low["relative_humidity"] * np.nan_to_num(moister, nan=1), 100),
        "pressure": low["pressure"] * np.exp(-_KELVIN_PER_METRE * rise / layer),
    }


def _complaint(body: bytes) -> str:
    """What a refusal says for itself."""
    try:
        document = orjson.loads(body)
        said = document.get("messages") or document.get("detail") or document.get("message")
    except (orjson.JSONDecodeError, AttributeError):
        return ""
    return f": {_plain(' '.join(map(str, said)) if isinstance(said, list) else str(said))}" if said else ""


def _plain(text: str) -> str:
    return re.sub(r"[^ -~]+", " ", text)[:300].rstrip(". ")
