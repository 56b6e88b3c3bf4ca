"""PVGIS's parameters as our planes, plants and horizons, and back as the ``inputs`` of its replies."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

from fastapi import Depends, Query
from pydantic import BeforeValidator

from satmap.errors import InputError
from satmap.products.planes import Plane
from satmap.products.plant import Plant
from satmap.products.variables import check_choice, check_range
from satmap.terrain import Horizon

from ...parameters import Around, Surroundings, one_of

FORMATS = ("csv", "json")
AXES = {1: "horizontal and north-south", 4: "horizontal and east-west", 5: "tilted by angle towards the equator"}
PV_MODEL = "PV output is by PVWatts's models, with the inverter's loss counted in `loss` as PVGIS counts it."

_THIN_FILM = -0.32
_TECHNOLOGIES = dict.fromkeys(["crystSi", "crystSi2025", "Unknown"], Plant.temp_coefficient)
_TECHNOLOGIES |= {"CIS": _THIN_FILM, "CdTe": _THIN_FILM}
"""PVWatts's temperature coefficients [%/K]."""
_MOUNTINGS = {"free": "open", "building": "roof"}
_UNCLIPPED = 0.85

# Forms send the fields that were left empty too.
_Number = Annotated[float | None, BeforeValidator(lambda given: None if given == "" else given)]
_On = Annotated[bool, BeforeValidator(lambda given: given == "" or given)]

OutputFormat = Annotated[str, Query(json_schema_extra=one_of(FORMATS))]
Angle = Annotated[float, Query(description="Tilt in degrees.")]
Aspect = Annotated[float, Query(description="0 is south, 90 west, -90 east, 180 north.")]
BestTilt = Annotated[bool, Query(description="The tilt of the highest yield, for the aspect given.")]
BestAngles = Annotated[bool, Query(description="The tilt and aspect of the highest yield.")]
Database = Annotated[str | None, Query(description="Refused if set.")]


async def _shading(
    around: Around,
    usehorizon: Annotated[_On, Query(description="Shade by `userhorizon`, or else by the server's terrain.")] = True,
    userhorizon: Annotated[
        str | None, Query(description="Elevations in degrees at equal steps clockwise from north, with commas.")
    ] = None,
) -> Surroundings:
    if not usehorizon:
        return replace(around, terrain=None)
    if not userhorizon:
        return around
    try:
        elevations = [float(text) for text in userhorizon.split(",")]
    except ValueError:
        raise InputError("userhorizon: give elevations in degrees with commas between them, as in 0,10,5,0") from None
    return replace(around, terrain=Horizon.from_elevations(elevations, "userhorizon"))


Shading = Annotated[Surroundings, Depends(_shading)]


@dataclass(frozen=True)
class Modules:
    """A plant, but for its orientation."""

    peakpower: Annotated[_Number, Query(description="The plant's size in kWp.")] = None
    loss: Annotated[_Number, Query(description="System losses in per cent, the inverter's included.")] = None
    pvtechchoice: Annotated[str, Query(json_schema_extra=one_of(_TECHNOLOGIES))] = "crystSi"
    mountingplace: Annotated[str, Query(json_schema_extra=one_of(_MOUNTINGS))] = "free"

    def plant(self, plane: Plane) -> Plant:
        if self.peakpower is None or self.loss is None:
            raise InputError("peakpower, loss: PV output needs both, in kWp and in per cent")
        check_range("peakpower", self.peakpower, 0.001, 1e7)
        check_range("loss", self.loss, 0, 99)
        check_choice("pvtechchoice", self.pvtechchoice, _TECHNOLOGIES)
        check_choice("mountingplace", self.mountingplace, _MOUNTINGS)
        coefficient, mounting = _TECHNOLOGIES[self.pvtechchoice], _MOUNTINGS[self.mountingplace]
        return Plant(self.peakpower, plane, self.loss, _UNCLIPPED, 100.0, coefficient, mounting)

    def describe(self) -> dict[str, Any]:
        technology = self.pvtechchoice.replace("crystSi", "c-Si")
        return {"technology": technology, "peak_power": self.peakpower, "system_loss": self.loss}


def check_no_database(raddatabase: str | None) -> None:
    if raddatabase:
        raise InputError(f"raddatabase: satmap holds its own irradiance and not {raddatabase!r}; leave it out")


def plane_of(trackingtype: int, angle: float, aspect: float) -> Plane:
    """PVGIS's trackers turn all the way, and do not backtrack."""
    check_range("angle", angle, 0, 90)
    check_range("aspect", aspect, -180, 180)
    tracker = Plane(tracker=True, max_angle=90)
    planes = {
        0: Plane(angle, (aspect + 180) % 360),
        1: tracker,
        4: replace(tracker, azimuth=90),
        5: replace(tracker, tilt=angle),
    }
    if trackingtype not in planes:
        raise InputError(f"trackingtype: {trackingtype} is not offered; use 0 (fixed), or 1, 4 or 5 (one axis)")
    if angle != planes[trackingtype].tilt:
        raise InputError(f"angle: the axis of trackingtype {trackingtype} is horizontal; give 0, or use trackingtype 5")
    return planes[trackingtype]


def mounting(plane: Plane, lat: float, *, best_tilt: bool, best_aspect: bool) -> dict[str, Any]:
    angles = {
        "slope": {"value": plane.tilt, "optimal": best_tilt},
        "azimuth": {"value": plane.facing(lat) - 180, "optimal": best_aspect},
    }
    return {"inclined_axis" if plane.tracker else "fixed": angles}


def meteo_data(
    irradiance: str, simulated: bool, years: tuple[int, int], weather: dict[str, Any] | None, horizon: str | None
) -> dict[str, Any]:
    """`weather` has its ``source``, and whether it has ``stand_ins``."""
    stand_ins = weather and weather["stand_ins"]
    return {
        "radiation_db": irradiance + " SIMULATED" * simulated,
        "meteo_db": "STAND-IN WEATHER" if stand_ins else weather and weather["source"],
        "year_min": years[0],
        "year_max": years[1],
        "use_horizon": horizon is not None,
        "horizon_db": horizon,
    }
