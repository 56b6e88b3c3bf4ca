"""From a month's cloud signal to irradiance. The cube, a site and the API's sub-hourly values all run this."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import BoolArray, FloatArray, IntArray
from ..clearsky.atmosphere import Atmosphere
from ..clearsky.sky import Sky
from ..eclipse import visible_share
from ..settings import Settings
from ..sun import Sun
from ..times import HOUR, MINUTE, to_index
from . import snow
from .allsky import cloud_index_model, jpt_v2
from .conditions import Conditions
from .interpolate import LONGEST_CARRY, interpolate
from .quality import Quality
from .scene import Places, blocks
from .signal import SMOOTHING, Signal

STEP = 10 * MINUTE
"""The models run at the middle of steps of this length; hours are their means."""

IRRADIANCES = ("ghi", "dni", "dhi", "ghi_jpt", "dni_jpt", "dhi_jpt", "ghi_clear", "dni_clear")

REACH = LONGEST_CARRY + SMOOTHING + snow.FORESIGHT
"""How far before and after a period its scans are taken from."""

INFRARED_REACH = REACH + snow.HISTORY
"""How far before it, where there is infrared. A month's background window is wider still."""

_STEPS_PER_HOUR = HOUR // STEP
_CORONA = 1e-4
"""The share of its light that the Sun keeps in a total eclipse, so that ratios to it stay defined."""


@dataclass(frozen=True)
class Chain:
    """Everything that some places need during one month."""

    places: Places
    signal: Signal
    sky: Sky
    settings: Settings
    provisional: bool

    @classmethod
    def of(cls, places: Places, signal: Signal, air: Atmosphere, settings: Settings, provisional: bool) -> "Chain":
        site = places.lat, places.lon, places.altitude
        sky = Sky(settings.clear_sky, air, *site, at_most_clean=settings.coefficients.two_sky)
        return cls(places, signal, sky, settings, provisional)

    def steps(self, start: int, end: int) -> pd.DataFrame:
        """Every step of the first place: `IRRADIANCES`, ``quality``, and the fields of `Conditions`."""
        starts = np.arange(start, end, STEP)
        now, quality = self._conditions(starts + STEP // 2, Sun.at(starts[:, None] + STEP // 2))
        columns = {**dict(zip(IRRADIANCES, self._irradiances(now), strict=True)), **vars(now)}
        given = {name: np.broadcast_to(values, quality.shape) for name, values in columns.items() if values is not None}
        frame = pd.DataFrame({name: values[:, 0].astype(float) for name, values in given.items()}, to_index(starts))
        return frame.assign(quality=quality[:, 0])

    def hours(self, start: int, end: int) -> Iterator[tuple[IntArray, FloatArray, IntArray]]:
        """Runs of hours, counted from `start`, with the means of `IRRADIANCES`, stacked, and their quality.

        Hours that are dark everywhere are left out: all is zero in them. An hour with a step missing is missing.
        """
        shape = -1, _STEPS_PER_HOUR, len(self.places)
        middles = np.arange(start, end, HOUR)[:, None] + np.arange(STEP // 2, HOUR, STEP)
        lit = np.flatnonzero(self._may_be_lit(middles).any(axis=1))
        middles = middles[lit].ravel()
        sun = Sun.at(middles[:, None])
        share = np.full(_STEPS_PER_HOUR, 1 / _STEPS_PER_HOUR, np.float32)
        for part in blocks(len(lit), _STEPS_PER_HOUR * len(self.places)):
            steps = slice(part.start * _STEPS_PER_HOUR, part.stop * _STEPS_PER_HOUR)
            now, bits = self._conditions(middles[steps], sun[steps])
            means = np.array([share @ values.reshape(shape) for values in self._irradiances(now)])
            yield lit[part], means, np.bitwise_or.reduce(bits.reshape(shape), axis=1)

    def _conditions(self, middles: IntArray, sun: Sun) -> tuple[Conditions, IntArray]:
        cz = np.maximum(sun.cos_zenith(self.places.lat, self.places.lon), 0)
        signal, quality = interpolate(self.signal, self.places, middles, sun, cz)
        if self.provisional:
            quality |= ((cz > 0) & ~np.isnan(signal["reflectance"])) * np.uint8(Quality.PROVISIONAL)
        ghi, dni = self.sky.irradiance(middles, cz, sun.distance_factor)
        now = Conditions(cos_zenith=cz, distance_factor=sun.distance_factor, ghi_clear=ghi, dni_clear=dni, **signal)
        if self.settings.eclipses and (share := visible_share(middles, self.places.lat, self.places.lon)) is not None:
            share = np.where(cz > 0, np.maximum(share, _CORONA), 1)
            quality |= (share < 1) * np.uint8(Quality.ECLIPSE)
            dimmed = {
                "distance_factor": share * sun.distance_factor,
                "ghi_clear": share * ghi,
                "dni_clear": share * dni,
            }
            now = replace(now, visible_sun=share, **dimmed)
        return now, quality

    def _irradiances(self, now: Conditions) -> tuple[FloatArray, ...]:
        sets = self.settings.coefficients
        return *cloud_index_model(now, sets), *jpt_v2(now, sets), now.ghi_clear, now.dni_clear

    def _may_be_lit(self, seconds: IntArray) -> BoolArray:
        """False only where it is surely night at every place."""
        lat, lon = self.places.lat, self.places.lon
        reach = np.radians(np.hypot(np.ptp(lat), np.ptp(lon)) / 2) + 1e-4
        return Sun.at(seconds).cos_zenith((lat.min() + lat.max()) / 2, (lon.min() + lon.max()) / 2) > -reach
