"""Units as files spell them, and their conversion to pvlib's."""

import re
import unicodedata
from dataclasses import dataclass

from ..arrays import FloatArray


@dataclass(frozen=True)
class Unit:
    """Ours = (theirs + `offset`) × `factor`, and for a total, over the seconds that it sums."""

    text: str
    factor: float = 1.0
    offset: float = 0.0
    total: bool = False

    def convert(self, values: FloatArray, seconds: FloatArray | float) -> FloatArray:
        """To our unit; `seconds` is what each value spans."""
        if (self.factor, self.offset, self.total) == (1, 0, False):
            return values
        return (values + self.offset) * self.factor / (seconds if self.total else 1)


_JOULES = {"J/m²": 1, "kJ/m²": 1e3, "MJ/m²": 1e6, "Wh/m²": 3600, "kWh/m²": 3.6e6, "J/cm²": 1e4, "cal/cm²": 41840}
_LANGLEYS = "ly langley langleys"

# For each dimension, our unit first; then other spellings.
_UNITS: dict[str, list[tuple[Unit, str]]] = {
    "irradiance": [
        (Unit("W/m²"), "wattm2 wattsm2 vatiosm2 wattsmeter2 wmeter2 wsqm"),
        (Unit("kW/m²", 1e3), ""),
        (Unit("mW/cm²", 10), ""),
        *((Unit(text, joules, total=True), _LANGLEYS * text.startswith("cal")) for text, joules in _JOULES.items()),
        *((Unit(f"{text}/day", joules / 86400), "lyday" * text.startswith("cal")) for text, joules in _JOULES.items()),
        *((Unit(f"{text}/h", joules / 3600), "") for text, joules in _JOULES.items()),
    ],
    "temperature": [
        (Unit("°C"), "degc degreesc celsius oc gradosc grausc"),
        (Unit("K", offset=-273.15), "kelvin degk"),
        (Unit("°F", 5 / 9, -32), "degf degreesf fahrenheit"),
    ],
    "absolute temperature": [(Unit("K"), "kelvin degk"), (Unit("°C", offset=273.15), "degc celsius")],
    "percent": [(Unit("%"), "percent pct %rh %hr"), (Unit("fraction", 100), "")],
    "pressure": [
        (Unit("Pa"), ""),
        (Unit("hPa", 100), "mbar mb millibar millibars"),
        (Unit("kPa", 1e3), ""),
        (Unit("bar", 1e5), ""),
        (Unit("mmHg", 133.322), ""),
        (Unit("inHg", 3386.39), ""),
    ],
    "speed": [
        (Unit("m/s"), "ms1 msec meterssecond mps mseg"),
        (Unit("km/h", 1 / 3.6), "kph kmh1"),
        (Unit("knots", 1852 / 3600), "kt kts kn knot nudos"),
        (Unit("mph", 0.44704), ""),
    ],
    "angle": [(Unit("°"), "deg degree degrees gr grados graus degfromn")],
    "depth": [(Unit("mm"), ""), (Unit("cm", 10), ""), (Unit("in", 25.4), "inch inches")],
}


def _key(text: str) -> str:
    text = "".join(c for c in unicodedata.normalize("NFKD", text.replace("º", "°")) if not unicodedata.combining(c))
    key = re.sub(r"[^a-z0-9%]", "", text.lower()).replace("whr", "wh")
    key = re.sub(r"(?<=m2)(per)?(d|dia|d1|day1)$", "day", key)
    key = re.sub(r"(?<=m2)(hr|hour|h1)$", "h", key)
    return key or ("deg" if "°" in text else "")


_BY_KEY = {
    dimension: {key: unit for unit, others in units for key in (_key(unit.text), *others.split())}
    for dimension, units in _UNITS.items()
}


def our_unit(dimension: str) -> Unit:
    """The unit that a table gives a dimension in."""
    return _UNITS[dimension][0][0]


def find_unit(text: str, dimension: str | None = None) -> Unit | None:
    """The unit that `text` spells, of one dimension or of any."""
    # The second key is for a ² or ° that has been through a wrong encoding.
    keys = _key(text), _key(re.sub(r"[^ -~]+(?=[CF]$)", "", re.sub(r"(?<=/m)([^ -~]+2?|\?)", "2", text)))
    tables = [units for name, units in _BY_KEY.items() if dimension in (None, name)]
    return next((units[key] for key in keys for units in tables if key in units), None)


def unit_names(dimension: str) -> str:
    """For a message."""
    return ", ".join(unit.text.replace("²", "2") for unit, _ in _UNITS[dimension] if unit.text.count("/") < 2)


def totals_and_rates() -> list[Unit]:
    """The units that irradiance is commonly mistaken from."""
    return [unit for unit, _ in _UNITS["irradiance"] if not re.search("cm|day", unit.text)]
