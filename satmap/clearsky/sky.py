"""The clear sky over fixed places, by the model of the user's choice."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from ..arrays import FloatArray, IntArray
from ..times import DAY, HOUR
from . import climatology
from .atmosphere import Atmosphere
from .broadband import angstrom, ineichen_turbidity, kip, linke_turbidity, solis
from .choices import CLIMATOLOGY, INEICHEN
from .cycles import south_of_rio_negro
from .esra import DNI_TURBIDITY_RATIO, esra, relative_pressure
from .fields import Places
from .quantities import QUANTITIES
from .rest2 import STANDARD_PRESSURE, rest2
from .site_files import MCCLEAR_RATIOS, SHAPE_TURBIDITY

_MAX_TURBIDITY = QUANTITIES["linke_turbidity"].high
"""Beyond this, which thick smoke passes, ESRA's polynomial for the diffuse light fails."""

_CLEAN_TURBIDITY = 2.1, 1.7
"""Over the relative pressure, they bring ESRA's GHI and DNI within 3 % of REST2's in high, clean air (β 0.01, 3 mm).

The climatology is lower in the high Andes, where ESRA, which thins the air again for height, outshines any real sky.
"""

Air = Callable[[str], FloatArray]
"""A quantity's values during one block of times, by its name."""

Irradiance = tuple[FloatArray, FloatArray]


class Sky:
    """Built once for a month and a set of places, then asked for block after block of times.

    Parameters
    ----------
    atmosphere : as `load_atmosphere` gave it for this model
    lat, lon, altitude : one value for each place [°, °, m]
    at_most_clean : keep the climatology's turbidity from falling under that of clean, dry air
    """

    def __init__(
        self,
        model: str,
        atmosphere: Atmosphere,
        lat: FloatArray,
        lon: FloatArray,
        altitude: FloatArray,
        *,
        at_most_clean: bool = False,
    ) -> None:
        self._model = model
        self._altitude = np.asarray(altitude, np.float32)
        self._series = atmosphere.series
        self._places = Places(self._series, lat, lon) if self._series else None
        zone = south_of_rio_negro(np.asarray(lat), np.asarray(lon)).astype(int)
        self._monthly: dict[str, FloatArray] = {
            name: cycle[:, zone % cycle.shape[1]].astype(np.float32) for name, cycle in atmosphere.monthly.items()
        }
        if atmosphere.turbidity_by == CLIMATOLOGY or not atmosphere.names:
            mapped = self._monthly["linke_turbidity"] = climatology.monthly_turbidity(lat, lon)
            if at_most_clean:
                for_ghi, for_dni = (least / relative_pressure(self._altitude) for least in _CLEAN_TURBIDITY)
                self._monthly["linke_turbidity"] = np.maximum(mapped, for_ghi)
                self._monthly["linke_turbidity_dni"] = np.maximum(DNI_TURBIDITY_RATIO * mapped, for_dni)
        self._names = {*self._monthly, *(self._series.values if self._series else ())}
        self._by_ineichen = atmosphere.turbidity_by == INEICHEN
        self._today: dict[str, tuple[int, FloatArray]] = {}

    def irradiance(self, seconds: IntArray, cos_zenith: FloatArray, distance_factor: FloatArray) -> Irradiance:
        """GHI and DNI [W/m², float32], zero at night, shaped (times, places) like `cos_zenith`.

        `seconds` is shaped (times,) and ascends; `distance_factor` is shaped (times, 1). Daylight that the atmosphere
        does not cover is NaN.
        """
        air = cache(partial(self._quantity, seconds))
        ghi: FloatArray
        dni: FloatArray
        if self._model == "mcclear":
            shapes = esra(cos_zenith, distance_factor, SHAPE_TURBIDITY, 0.0)
            ghi, dni = (shape * air(name) for shape, name in zip(shapes, MCCLEAR_RATIOS, strict=True))
        elif self._model == "esra+rest2":
            ghi, dni = self._esra(air, cos_zenith, distance_factor)[0], self._rest2(air, cos_zenith, distance_factor)[1]
        else:
            model = {"esra": self._esra, "kip": self._kip, "solis": self._solis, "rest2": self._rest2}[self._model]
            ghi, dni = model(air, cos_zenith, distance_factor)
        if self._series:
            ghi, dni = np.where(cos_zenith > 0, ghi, 0), np.where(cos_zenith > 0, dni, 0)
        return ghi.astype(np.float32, copy=False), dni.astype(np.float32, copy=False)

    def _esra(self, air: Air, cos_zenith: FloatArray, distance_factor: FloatArray) -> Irradiance:
        ratio: FloatArray | float = DNI_TURBIDITY_RATIO
        if "linke_turbidity" in self._names:
            turbidity = air("linke_turbidity")
            if "linke_turbidity_dni" in self._names:
                ratio = air("linke_turbidity_dni") / turbidity
        else:  # a formula's turbidity is the beam's own, so it is not lowered for DNI
            of_beam = self._derived_turbidity(air)
            turbidity = np.minimum(of_beam, _MAX_TURBIDITY)
            ratio = of_beam / turbidity
        return esra(cos_zenith, distance_factor, turbidity, self._altitude, dni_turbidity_ratio=ratio)

    def _kip(self, air: Air, cos_zenith: FloatArray, distance_factor: FloatArray) -> Irradiance:
        given = [name for name in ("linke_turbidity_kip", "linke_turbidity") if name in self._names]
        turbidity = air(given[0]) if given else self._derived_turbidity(air)
        return kip(cos_zenith, distance_factor, turbidity, self._altitude)

    def _solis(self, air: Air, cos_zenith: FloatArray, distance_factor: FloatArray) -> Irradiance:
        aod700 = angstrom(air("aod550"), air("angstrom_alpha"), 0.7)
        return solis(cos_zenith, distance_factor, aod700, air("precipitable_water"), self._pressure(air))

    def _rest2(self, air: Air, cos_zenith: FloatArray, distance_factor: FloatArray) -> Irradiance:
        return rest2(
            cos_zenith,
            distance_factor,
            pressure=self._pressure(air),
            alpha=air("angstrom_alpha"),
            beta=angstrom(air("aod550"), air("angstrom_alpha"), 1.0),
            water=air("precipitable_water"),
            ozone=air("ozone"),
            albedo=air("albedo"),
        )

    def _derived_turbidity(self, air: Air) -> FloatArray:
        if self._by_ineichen:
            return ineichen_turbidity(air("aod550"), air("precipitable_water"), self._pressure(air) / STANDARD_PRESSURE)
        return linke_turbidity(angstrom(air("aod550"), air("angstrom_alpha"), 1.0), air("precipitable_water"))

    def _pressure(self, air: Air) -> FloatArray:
        return air("sea_level_pressure") * relative_pressure(self._altitude)

    def _quantity(self, seconds: IntArray, name: str) -> FloatArray:
        """Shaped to broadcast against (times, places)."""
        if name in self._monthly:
            return self._from_cycle(name, seconds)
        if self._series is None or self._places is None or name not in self._names:
            return np.full((1, 1), QUANTITIES[name].default, np.float32)
        if name in MCCLEAR_RATIOS:  # an hour's is held constant, which keeps the hour's energy
            return (self._series.during if self._series.step == HOUR else self._series.at)(name, seconds)
        nodes, default = self._series.at(name, seconds), QUANTITIES[name].default
        return self._places(nodes if default is None else np.nan_to_num(nodes, nan=default))

    def _from_cycle(self, name: str, seconds: IntArray) -> FloatArray:
        day = int(seconds[0]) // DAY
        if day != seconds[-1] // DAY:
            return climatology.daily_from_monthly(self._monthly[name], seconds)
        # One row serves a whole block, and the terms that depend on it alone are worked out once a place.
        if name not in self._today or self._today[name][0] != day:
            self._today[name] = day, climatology.daily_from_monthly(self._monthly[name], seconds[:1])
        return self._today[name][1]
