"""What a user asks of a series, checked once, and the table of options from which commands and routes are built."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import Any

from ..errors import InputError
from ..models.aggregate import MIN_COVERAGE
from ..times import parse_time
from ..weather import WEATHER
from ..zones import parse_zone
from .bounds import BOUNDS
from .frequency import CALENDAR, FREQUENCIES, frequency_name
from .planes import ALBEDO, SNOW_ALBEDO, TRANSPOSITIONS, Plane
from .plant import MOUNTINGS, OUTPUTS, TRACKER_GCR, Plant
from .variables import COMPONENTS, IRRADIANCE, MODELS, PLANE_OF_ARRAY, check_choice, check_range

VARIABLES = (*IRRADIANCE, *BOUNDS, *PLANE_OF_ARRAY, *WEATHER, *OUTPUTS, "quality", "coverage")
UNITS = ("w", "kwh")


@dataclass(frozen=True)
class Option:
    """An option of a command or a parameter of a route."""

    kind: Any
    default: Any
    help: str
    choices: Collection[str] = ()


def _number(help: str) -> Option:
    return Option(float | None, None, help)


PLANE_OPTIONS = {
    "tilt": _number("Degrees from the horizontal, of a plane or of a tracker's axis."),
    "azimuth": _number("Degrees clockwise from north: 0 north, 90 east, 180 south. By default, towards the equator."),
    "tracker": Option(bool, False, "A one-axis tracker, by default horizontal and north-south."),
    "max_angle": _number("The tracker's rotation limit in degrees; 60 by default."),
    "gcr": _number(
        "Ground coverage ratio. Trackers backtrack if it is given, and a plant's rows shade each other. "
        f"A plant's trackers have {TRACKER_GCR:g} by default."
    ),
    "transposition": Option(str | None, None, "hdkr (the default) or perez.", TRANSPOSITIONS),
    "albedo": _number(f"Of the ground. By default {ALBEDO:g}, or {SNOW_ALBEDO:g} in hours flagged as snow."),
}
PLANT_OPTIONS = {
    "kwp": _number("The PV plant's size: its modules' DC rating in kW."),
    **PLANE_OPTIONS,
    "losses": _number(f"Soiling, mismatch, wiring, downtime and the like, in per cent; {Plant.losses:g} by default."),
    "dc_ac": _number(f"The modules' rating over the inverter's; {Plant.dc_ac:g} by default."),
    "inverter_efficiency": _number(f"In per cent; {Plant.inverter_efficiency:g} by default."),
    "temp_coefficient": _number(f"Of power, in per cent for each kelvin; {Plant.temp_coefficient:g} by default."),
    "mounting": Option(str | None, None, "open (a rack, the default) or roof, which runs hotter.", MOUNTINGS),
}
SERIES_OPTIONS = {
    "start": Option(
        str | None,
        None,
        "2019, 2019-07, 2019-07-28 or 2019-07-28T12:00Z; in tz unless it has an offset. By default, the first.",
    ),
    "end": Option(str | None, None, "As start, and exclusive. By default, the end of the record."),
    "variables": Option(
        str,
        ",".join(COMPONENTS),
        f"With commas, from {', '.join(VARIABLES)}. A plane adds poa_global, and kwp adds ac_power.",
    ),
    "model": Option(str, "cim", "cim or jpt-v2.", MODELS),
    "freq": Option(str, "1h", f"One of {', '.join(FREQUENCIES)}.", FREQUENCIES),
    "tz": Option(str, "UTC", "The zone of labels, days and months: America/Montevideo, -03:00 or UTC."),
    "units": Option(str, "w", "w for each interval's mean in W/m² or W, kwh for its total in kWh/m² or kWh.", UNITS),
    "min_coverage": Option(float, MIN_COVERAGE, "A month of which less was seen is missing."),
    **PLANT_OPTIONS,
}


@dataclass(frozen=True)
class SeriesRequest:
    """A series, but for its place. Make one with `of`."""

    period: tuple[int | None, int | None]
    """Seconds since 1970; None leaves an end open."""
    variables: tuple[str, ...]
    model: str
    freq: str
    zone: tzinfo
    units: str
    min_coverage: float
    plane: Plane | None
    """None too if there is a `plant`, which has its own."""
    plant: Plant | None

    @classmethod
    def of(cls, **options: Any) -> "SeriesRequest":
        """The request for `SERIES_OPTIONS`, as `point_series` describes them. None stands for the default."""
        if unknown := options.keys() - SERIES_OPTIONS.keys():
            raise InputError(f"{min(unknown)!r} is not an option of a series")
        given = {name: option.default for name, option in SERIES_OPTIONS.items()}
        given |= {name: value for name, value in options.items() if value is not None}
        freq, tz = frequency_name(given["freq"]), given["tz"]
        check_choice("model", given["model"], MODELS)
        check_choice("units", given["units"], UNITS)
        check_range("min_coverage", given["min_coverage"], 0, 1)
        zone = parse_zone(tz if isinstance(tz, tzinfo) else str(tz))
        plane, plant = None, None
        if given["kwp"] is not None:
            plant = Plant.of(**{name: given[name] for name in PLANT_OPTIONS})
        elif idle := [name for name in PLANT_OPTIONS if name not in PLANE_OPTIONS and given[name] is not None]:
            raise InputError(f"{idle[0]}: applies to a PV plant; add kwp")
        else:
            plane = Plane.from_options(**{name: given[name] for name in PLANE_OPTIONS})
        variables = _chosen(given["variables"], plane, plant, freq)
        period = _asked(given["start"], given["end"], zone)
        return cls(period, variables, given["model"], freq, zone, given["units"], given["min_coverage"], plane, plant)

    @property
    def weather(self) -> tuple[str, ...]:
        """The variables that only a source of weather can give."""
        return tuple(name for name in self.variables if name in WEATHER)


def _chosen(variables: str | Sequence[str], plane: Plane | None, plant: Plant | None, freq: str) -> tuple[str, ...]:
    given = variables.split(",") if isinstance(variables, str) else variables
    names = list(dict.fromkeys(name.strip() for name in given if name.strip())) or list(COMPONENTS)
    for name in names:
        check_choice("variables", name, VARIABLES)
    tilted, outputs = ([name for name in names if name in kind] for kind in (PLANE_OF_ARRAY, OUTPUTS))
    if tilted and not (plane or plant):
        raise InputError(f"variables: {tilted[0]} needs a plane; add tilt or tracker")
    if outputs and not plant:
        raise InputError(f"variables: {outputs[0]} needs a plant; add kwp")
    if "coverage" in names and freq not in CALENDAR:
        raise InputError(f"variables: coverage is given for freq {', '.join(CALENDAR)}, not for {freq}")
    return (*names, *["poa_global"] * bool(plane and not tilted), *["ac_power"] * bool(plant and not outputs))


def _asked(
    start: str | int | datetime | None, end: str | int | datetime | None, zone: tzinfo
) -> tuple[int | None, int | None]:
    # A number is a year; pandas would take it for nanoseconds.
    first, last = (
        parse_time(edge if isinstance(edge, datetime) else str(edge), name, zone) if edge else None
        for name, edge in (("start", start), ("end", end))
    )
    if first is not None and last is not None and last <= first:
        remedy = "end is exclusive, so give the next day, month or year" if last == first else "swap them"
        raise InputError(f"end: {end} is not after start, {start}; {remedy}")
    return first, last
