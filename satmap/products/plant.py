"""A PV plant's output from irradiance and weather: PVWatts's chain, by pvlib.

References
----------
Dobos (2014), PVWatts Version 5 Manual. The defaults are those of version 8.
"""

from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import InputError
from ..terrain import Horizon
from ..times import HOUR
from .planes import Incident, Plane, Sunlight, transpose
from .variables import check_choice, check_range

OUTPUTS = ("ac_power", "temp_cell")
MOUNTINGS = {"open": 45.0, "roof": 49.0}
"""The cells' nominal operating temperature as installed [°C]."""
LOSSES = {
    "horizon": "Horizon",
    "rows": "Shade of other rows",
    "reflection": "Reflection",
    "temperature": "Temperature",
    "system": "Soiling, mismatch, wiring and downtime",
    "inverter": "Inverter",
    "clipping": "Clipping",
}
"""In the order in which they act."""

TRACKER_GCR = 0.3
"""That of PVWatts in SAM. Trackers stand in rows, and a lone one would promise some 4 % too much."""

_MODULE_EFFICIENCY = 0.19
_COATING = 1.3
"""Refractive index of the glass's anti-reflective coating."""


@dataclass(frozen=True)
class Plant:
    """A PV plant.

    Parameters
    ----------
    kwp : the modules' DC rating [kW]
    plane : with a ``gcr``, long rows on level ground that shade each other
    losses : soiling, mismatch, wiring, downtime and the like, all together [%]
    dc_ac : the modules' rating over the inverter's
    inverter_efficiency : nominal [%]
    temp_coefficient : of power [%/K]
    mounting : ``open`` or ``roof``
    free_tilt : the plane's tilt is yet to be chosen
    """

    kwp: float
    plane: Plane = field(default_factory=Plane)
    losses: float = 14.08
    dc_ac: float = 1.2
    inverter_efficiency: float = 96.0
    temp_coefficient: float = -0.37
    mounting: str = "open"
    free_tilt: bool = False

    def __post_init__(self) -> None:
        check_range("kwp", self.kwp, 0.001, 1e7)
        check_range("losses (in per cent)", self.losses, 0, 99)
        check_range("dc_ac", self.dc_ac, 0.5, 3)
        check_range("inverter_efficiency (in per cent)", self.inverter_efficiency, 50, 100)
        check_range("temp_coefficient (in per cent for each kelvin)", self.temp_coefficient, -1, 0)
        for name, least in ("losses", 0.5), ("temp_coefficient", 0.02):
            if 0 < abs(value := getattr(self, name)) < least:
                raise InputError(f"{name}: {value:g} looks like a fraction; give it in per cent")
        check_choice("mounting", self.mounting, MOUNTINGS)

    @classmethod
    def of(cls, kwp: float, **options: Any) -> "Plant":
        """The plant for its own fields and those of its `Plane`, flat. None stands for the default."""
        given = {name: value for name, value in options.items() if value is not None}
        plane = {each.name: given.pop(each.name) for each in fields(Plane) if each.name in given}
        if unknown := given.keys() - ({each.name for each in fields(cls)} - {"plane", "free_tilt"}):
            raise InputError(f"{min(unknown)!r} is not an option of a plant")
        if plane.get("tracker"):
            plane.setdefault("gcr", TRACKER_GCR)
        elif "max_angle" in plane:
            raise InputError("max_angle: applies to a tracker only; add tracker")
        return cls(kwp, Plane(**plane), free_tilt="tilt" not in plane and not plane.get("tracker"), **given)

    def tilted(self, tilt: float, azimuth: float | None = None) -> "Plant":
        """This plant at a tilt, and at another azimuth if one is given [°]."""
        plane = replace(self.plane, tilt=float(tilt), azimuth=self.plane.azimuth if azimuth is None else azimuth)
        return replace(self, plane=plane, free_tilt=False)

    def at_latitude(self, lat: float) -> "Plant":
        """This plant at the rule of thumb's tilt, for when the best one cannot be sought."""
        return self.tilted(min(round(abs(lat)), 60))

    def describe(self) -> dict[str, Any]:
        """The settings in force, but for the plane's, for an output's metadata."""
        return {name: value for name, value in vars(self).items() if name not in ("plane", "free_tilt")}


def run_plant(
    rows: pd.DataFrame, lat: float, lon: float, plant: Plant, interval: int = HOUR, horizon: Horizon | None = None
) -> pd.DataFrame:
    """Run a plant on mean ``ghi``, ``dni``, ``dhi``, ``temp_air`` and ``wind_speed`` over `interval` seconds."""
    light = Sunlight.of(rows, lat, lon, interval)
    columns = convert(light, rows["temp_air"].to_numpy(float), rows["wind_speed"].to_numpy(float), plant, horizon)
    return pd.DataFrame(columns, rows.index, copy=False)


def convert(
    light: Sunlight, temp_air: FloatArray, wind_speed: FloatArray, plant: Plant, horizon: Horizon | None
) -> dict[str, FloatArray]:
    """From sunlight to the grid. The optics work on the steps of `light`, and the rest on its intervals.

    Returns
    -------
    The ``poa_*`` behind the horizon [W/m²], ``temp_cell`` [°C], ``ac_power`` [W], and for each of `LOSSES` the power
    that there would be without it and those after it, as ``before_horizon`` and so on [W].
    """
    from pvlib import inverter, pvsystem, temperature

    unshaded = transpose(light, plant.plane)
    shaded = unshaded.behind(horizon)
    columns = shaded.columns()
    in_rows = _between_rows(shaded)
    received, absorbed = light.means(in_rows.total), light.means(_through_glass(in_rows))
    temp_cell = temperature.noct_sam(received, temp_air, wind_speed, MOUNTINGS[plant.mounting], _MODULE_EFFICIENCY)
    modules = pvsystem.pvwatts_dc(absorbed, temp_cell, 1000 * plant.kwp, plant.temp_coefficient / 100)
    dc = modules * (1 - plant.losses / 100)
    efficiency = plant.inverter_efficiency / 100
    dc_limit = 1000 * plant.kwp / plant.dc_ac / efficiency
    ac = np.where(dc > dc_limit, dc_limit * efficiency, inverter.pvwatts(dc, dc_limit, efficiency))
    optical = light.means(unshaded.total), columns["poa_global"], received, absorbed
    before = (*(plant.kwp * each for each in optical), modules, dc, np.where(dc > dc_limit, dc * efficiency, ac))
    losses = {f"before_{name}": power for name, power in zip(LOSSES, before, strict=True)}
    return {"ac_power": ac, "temp_cell": temp_cell, **columns, **losses}


def _between_rows(incident: Incident) -> Incident:
    """The light on an inner row. Output falls in proportion to the shade, and trackers backtrack out of it."""
    plane, light, gcr = incident.plane, incident.light, incident.plane.gcr
    if gcr is None:
        return incident
    from pvlib.bifacial import utils as view_factors
    from pvlib.shading import shaded_fraction1d

    def sky(tilt: FloatArray, _: FloatArray) -> FloatArray:
        return view_factors.vf_row_sky_2d_integ(tilt, gcr) / ((1 + np.cos(np.radians(tilt))) / 2)

    def ground(tilt: FloatArray, _: FloatArray) -> FloatArray:
        """The strip of ground that a row sees, lit as the field's ground is on average."""
        open_view = np.maximum((1 - np.cos(np.radians(tilt))) / 2, 1e-9)
        return (1 - gcr) * np.clip(view_factors.vf_row_ground_2d_integ(tilt, gcr) / open_view, 0, 1)

    lit = 1.0
    if not plane.tracker:
        along = plane.facing(light.lat) - 90
        lit = 1 - shaded_fraction1d(light.zenith, light.azimuth, along, plane.tilt, collector_width=gcr, pitch=1)
    return replace(
        incident,
        direct=incident.direct * lit,
        circumsolar=incident.circumsolar * lit,
        sky=incident.sky * incident.by_orientation(sky),
        ground=incident.ground * incident.by_orientation(ground),
    )


def _through_glass(incident: Incident) -> FloatArray:
    """What reaches the cells, against light that falls square on [W/m²].

    Diffuse light passes as a beam would at the equivalent angles of Brandemuehl and Beckman (1980).
    """

    def passing(cosine: FloatArray) -> FloatArray:
        table = _transmission()
        return table[np.rint(cosine * (len(table) - 1)).astype(int)]

    def diffuse(*polynomial: float) -> FloatArray:
        return incident.by_orientation(lambda tilt, _: passing(np.cos(np.radians(np.polyval(polynomial, tilt)))))

    beam = (incident.direct + incident.circumsolar) * passing(incident.cos_incidence)
    return beam + incident.sky * diffuse(0.001497, -0.1388, 59.7) + incident.ground * diffuse(0.002693, -0.5788, 90)


@cache
def _transmission() -> FloatArray:
    """At even steps of the cosine of incidence, from 0 to 1."""
    from pvlib import iam

    return iam.physical(np.degrees(np.arccos(np.linspace(0, 1, 4001))), n_ar=_COATING)
