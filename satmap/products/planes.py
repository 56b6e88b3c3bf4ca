"""Irradiance on a tilted or tracking plane, by pvlib's transposition models, and behind a horizon."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import BoolArray, FloatArray
from ..errors import InputError
from ..models.quality import Quality
from ..sun import air_mass, solar_geometry
from ..terrain import Horizon
from ..times import HOUR, MINUTE, to_index, to_seconds
from .variables import COMPONENTS, PLANE_OF_ARRAY, check_choice, check_range

TRANSPOSITIONS = {"hdkr": "reindl", "perez": "perez"}
"""Our names, and pvlib's."""

ALBEDO = 0.2
SNOW_ALBEDO = 0.6
"""Of settled snow; fresh snow is brighter, and patchy snow darker."""

_STEP = 10 * MINUTE
_HORIZON = 0.01745
"""cos 89°. pvlib's models lose energy under this, so light from a lower sun is taken as isotropic."""


@dataclass(frozen=True)
class Plane:
    """A fixed plane, or a one-axis tracker.

    Parameters
    ----------
    tilt : of the plane, or of the tracker's axis, from the horizontal [°]
    azimuth : that the plane faces, or that the axis slopes down to [°, clockwise from north]; the equator by default
    transposition : ``hdkr`` (Reindl et al. 1990) or ``perez`` (Perez et al. 1990)
    albedo : of the ground; by default `ALBEDO`, or `SNOW_ALBEDO` in hours flagged as snow
    max_angle : the tracker's rotation limit [°]
    gcr : the rows' ground coverage ratio; trackers backtrack if it is given
    """

    tilt: float = 0.0
    azimuth: float | None = None
    tracker: bool = False
    transposition: str = "hdkr"
    albedo: float | None = None
    max_angle: float = 60.0
    gcr: float | None = None

    def __post_init__(self) -> None:
        check_range("tilt", self.tilt, 0, 90)
        check_range("azimuth (0 is north, 90 east, 180 south)", self.azimuth or 0, 0, 360)
        check_choice("transposition", self.transposition, TRANSPOSITIONS)
        check_range("albedo", self.albedo or 0, 0, 1)
        check_range("max_angle", self.max_angle, 0, 90)
        if self.gcr is not None:
            check_range("gcr", self.gcr, 0.01, 1)

    @classmethod
    def from_options(cls, tracker: bool = False, **options: Any) -> "Plane | None":
        """The plane that the options other than None describe, if any. An option without effect is refused."""
        if unknown := options.keys() - {field.name for field in fields(cls)}:
            raise InputError(f"{min(unknown)!r} is not an option of a series")
        given = {name: value for name, value in options.items() if value is not None}
        if not tracker:
            if idle := [name for name in ("max_angle", "gcr") if name in given]:
                raise InputError(f"{idle[0]}: applies to a tracker only; add tracker")
            if not given:
                return None
            if "tilt" not in given:
                raise InputError(f"{next(iter(given))}: needs a plane; add tilt or tracker")
        return cls(tracker=tracker, **given)

    def facing(self, lat: float) -> float:
        """The azimuth at a latitude [°]."""
        if self.azimuth is not None:
            return self.azimuth
        return 0.0 if lat < 0 else 180.0

    def describe(self, lat: float) -> dict[str, Any]:
        """The settings in force, for an output's metadata."""
        idle = () if self.tracker else ("max_angle",) if self.gcr else ("max_angle", "gcr")
        settings = {name: value for name, value in asdict(self).items() if name not in idle}
        ground = {"albedo": ALBEDO, "snow_albedo": SNOW_ALBEDO} if self.albedo is None else {}
        return settings | {"azimuth": self.facing(lat)} | ground


@dataclass(frozen=True)
class Sunlight:
    """Mean irradiance over intervals, spread over steps of at most ten minutes that each have their own sun.

    So the light of a sunrise hour comes from where the sun was while it was up, and an hour can be part shaded.
    The arrays of steps are flat, and hold the `lit` intervals alone.
    """

    known: BoolArray
    lit: BoolArray
    count: int
    """Steps in an interval."""
    lat: float
    zenith: FloatArray
    azimuth: FloatArray
    cos_zenith: FloatArray
    dni_extra: FloatArray
    dni: FloatArray
    dhi: FloatArray
    albedo: FloatArray

    @classmethod
    def of(cls, frame: pd.DataFrame, lat: float, lon: float, interval: int = HOUR) -> "Sunlight":
        """From mean ``ghi``, ``dni`` and ``dhi`` [W/m²] over `interval` seconds, labelled by their start."""
        ghi, dni, dhi = (frame[name].to_numpy(float) for name in COMPONENTS)
        known = np.isfinite(ghi + dni + dhi)
        lit, count = known & (ghi > 0), -(-interval // _STEP)
        middles = to_seconds(frame.index)[lit, None] + (2 * np.arange(count) + 1) * interval // (2 * count)
        sun = solar_geometry(to_index(middles.ravel()), lat, lon)
        zenith, azimuth, cz, extra = (sun[name].to_numpy() for name in ("zenith", "azimuth", "cos_zenith", "dni_extra"))
        beam, diffuse = _spread(ghi[lit], dni[lit], dhi[lit], cz.reshape(-1, count))
        steps = beam.ravel(), diffuse.ravel(), ground_albedo(frame)[lit].repeat(count)
        return cls(known, lit, count, lat, zenith, azimuth, np.maximum(cz, 0), extra, *steps)

    def means(self, steps: FloatArray) -> FloatArray:
        """Each interval's mean of a value at the steps: zero in the dark, and NaN where the irradiance is."""
        means = np.where(self.known, 0.0, np.nan)
        means[self.lit] = steps.reshape(-1, self.count).mean(axis=1)
        return means

    def above(self, horizon: Horizon) -> BoolArray:
        """Whether the sun clears the terrain."""
        seen = 90 - self.zenith > horizon.elevation.max()
        seen[~seen] = 90 - self.zenith[~seen] > horizon.at(self.azimuth[~seen])
        return seen


@dataclass(frozen=True)
class Incident:
    """The light on a plane at each step of a `Sunlight` [W/m²], by where it comes from."""

    direct: FloatArray
    circumsolar: FloatArray
    sky: FloatArray
    """The rest of the sky."""
    ground: FloatArray
    cos_incidence: FloatArray
    rotation: FloatArray | None
    """A tracker's [°]."""
    plane: Plane
    light: Sunlight

    @property
    def total(self) -> FloatArray:
        return self.direct + self.circumsolar + self.sky + self.ground

    def by_orientation(self, factor: Callable[[FloatArray, FloatArray], FloatArray]) -> FloatArray:
        """A smooth function of the surface's tilt and azimuth at each step; a tracker's comes from a table."""
        tilt, facing = self.plane.tilt, self.plane.facing(self.light.lat)
        if self.rotation is None:
            return factor(np.array([tilt], float), np.array([facing], float))
        from pvlib.tracking import calc_surface_orientation

        turns = np.arange(-90.0, 91, 5)
        surface = calc_surface_orientation(turns, tilt, facing)
        return np.interp(self.rotation, turns, factor(surface["surface_tilt"], surface["surface_azimuth"]))

    def behind(self, horizon: Horizon | None) -> "Incident":
        """Without the sun and its aureole while the terrain hides them, nor the terrain's share of the sky."""
        if horizon is None:
            return self
        light, seen = self.light, self.light.above(horizon)
        beam = light.dni * light.cos_zenith
        return replace(
            self,
            direct=self.direct * seen,
            circumsolar=self.circumsolar * seen,
            sky=self.sky * self.by_orientation(horizon.open_sky),
            ground=self.ground * _ratio(beam * seen + light.dhi * horizon.open_sky(0, 0), beam + light.dhi),
        )

    def columns(self) -> dict[str, FloatArray]:
        """The ``poa_*`` of each interval."""
        parts = [self.light.means(part) for part in (self.direct, self.circumsolar + self.sky, self.ground)]
        return dict(zip(PLANE_OF_ARRAY, (np.sum(parts, axis=0), *parts), strict=True))


def plane_of_array(
    frame: pd.DataFrame, lat: float, lon: float, plane: Plane, interval: int = HOUR, horizon: Horizon | None = None
) -> pd.DataFrame:
    """Transpose mean ``ghi``, ``dni`` and ``dhi`` [W/m²] over intervals of `interval` seconds, labelled by their start.

    Returns
    -------
    ``poa_global``, ``poa_direct``, ``poa_sky_diffuse`` and ``poa_ground_diffuse`` [W/m²]; NaN where an input is.
    With no `horizon`, a horizontal plane receives GHI.
    """
    incident = transpose(Sunlight.of(frame, lat, lon, interval), plane).behind(horizon)
    return pd.DataFrame(incident.columns(), index=frame.index)


def behind_horizon(frame: pd.DataFrame, lat: float, lon: float, horizon: Horizon, interval: int = HOUR) -> pd.DataFrame:
    """``ghi``, ``dni`` and ``dhi`` [W/m²] as instruments behind the terrain would read them."""
    light = Sunlight.of(frame, lat, lon, interval)
    hidden = light.dni * ~light.above(horizon)
    dhi = frame["dhi"] * horizon.open_sky(0, 0)[0]
    ghi = frame["ghi"] - light.means(hidden * light.cos_zenith) - (frame["dhi"] - dhi)
    return pd.DataFrame({"ghi": ghi, "dni": frame["dni"] - light.means(hidden), "dhi": dhi}).clip(lower=0)


def ground_albedo(frame: pd.DataFrame) -> FloatArray:
    """Each row's, by its ``quality`` if it has one."""
    bits = frame["quality"].fillna(0).to_numpy(int) if "quality" in frame else np.zeros(len(frame), int)
    return np.where(bits & Quality.SNOW.value, SNOW_ALBEDO, ALBEDO)


def transpose(light: Sunlight, plane: Plane) -> Incident:
    """The light on a plane under an open sky."""
    from pvlib import irradiance

    zenith, azimuth, cz, dni, dhi = light.zenith, light.azimuth, light.cos_zenith, light.dni, light.dhi
    tilt, aspect, rotation = _orientation(plane, plane.facing(light.lat), zenith, azimuth)
    ghi, model = dni * cz + dhi, TRANSPOSITIONS[plane.transposition]
    with np.errstate(divide="ignore", invalid="ignore"):
        sky = irradiance.get_sky_diffuse(
            tilt, aspect, zenith, azimuth, dni, ghi, dhi, light.dni_extra, air_mass(cz), model, return_components=True
        )
    modelled = (cz > _HORIZON) & (dhi > 0)
    diffuse = np.where(modelled, np.maximum(sky["poa_sky_diffuse"], 0), irradiance.isotropic(tilt, dhi))
    circumsolar = np.where(modelled, np.clip(sky["poa_circumsolar"], 0, diffuse), 0)
    cos_incidence = np.maximum(irradiance.aoi_projection(tilt, aspect, zenith, azimuth), 0)
    ground = irradiance.get_ground_diffuse(tilt, ghi, light.albedo if plane.albedo is None else plane.albedo)
    return Incident(
        dni * cos_incidence, circumsolar, diffuse - circumsolar, ground, cos_incidence, rotation, plane, light
    )


def _spread(ghi: FloatArray, dni: FloatArray, dhi: FloatArray, cos_zenith: FloatArray) -> tuple[FloatArray, FloatArray]:
    """DNI and DHI by interval and step, with each interval's GHI and DNI kept.

    The beam starts from the shape of a clear sky's (Meinel and Meinel 1976), and leans towards the steps of higher or
    lower sun until its horizontal part is GHI − DHI. The rest of GHI is diffuse.
    """
    cz = np.maximum(cos_zenith, 0)
    ghi, dni, dhi = ghi[:, None], np.maximum(dni, 0)[:, None], dhi[:, None]
    shape = np.where(cz > _HORIZON, 0.7 ** (air_mass(cz) ** 0.678), 0.0)
    shape = _ratio(shape, _mean(shape))
    mean_cz = _mean(shape * cz)
    above = (cz - mean_cz) * (shape > 0)
    lean = _ratio(_ratio(ghi - dhi, dni) - mean_cz, _mean(shape * above**2))
    steepest = _ratio(np.ones_like(dni), np.abs(above).max(axis=1, keepdims=True))
    beam = dni * shape * np.maximum(1 + np.clip(lean, -steepest, steepest) * above, 0)
    beam *= np.minimum(_ratio(ghi, _mean(beam * cz)), 1)
    diffuse_shape = np.where(cz.any(axis=1, keepdims=True), np.sqrt(cz), 1.0)
    return beam, np.maximum(ghi - _mean(beam * cz), 0) * diffuse_shape / _mean(diffuse_shape)


def _mean(steps: FloatArray) -> FloatArray:
    return steps.mean(axis=1, keepdims=True)


def _ratio(top: FloatArray, bottom: FloatArray) -> FloatArray:
    """Zero where there is nothing to divide by."""
    return top / np.where(bottom > 1e-9, bottom, np.inf)


def _orientation(
    plane: Plane, facing: float, zenith: FloatArray, azimuth: FloatArray
) -> tuple[FloatArray | float, FloatArray | float, FloatArray | None]:
    """The surface's tilt and azimuth, and a tracker's rotation [°]. A tracker rests unturned while the sun is down."""
    if not plane.tracker:
        return plane.tilt, facing, None
    from pvlib import tracking

    turned = tracking.singleaxis(
        zenith,
        azimuth,
        axis_tilt=plane.tilt,
        axis_azimuth=facing,
        max_angle=plane.max_angle,
        backtrack=plane.gcr is not None,
        gcr=plane.gcr or 1.0,
    )
    tilt, aspect = np.nan_to_num(turned["surface_tilt"], nan=plane.tilt), turned["surface_azimuth"]
    return tilt, np.nan_to_num(aspect, nan=facing), np.nan_to_num(turned["tracker_theta"])
