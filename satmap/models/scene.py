"""What the chain works on: a block of places, the scans of them, and the satellite's view."""

from dataclasses import dataclass

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..clearsky import climatology
from ..grid import Grid, Window

BLOCK_VALUES = 49_152
"""Formulas run on float32 blocks of about this many values, so that their temporaries stay in the processor's cache."""

INFRARED = "reflectance_factor_1_6", "brightness_temperature"
"""The names of ABI's bands 5 and 13, in a store and in a table."""

SATURATED = 116.0
"""Reflectance factor [%]. No cloud is this bright over a cell; a scan that saturated reads from 117 to 130."""

_FIRST_ABI = 16
_EARTH_OVER_ORBIT = 6371.0 / 42164.0
_POSITION_STEP = 5.0
"""Degrees. GOES positions are at least 15° apart, and a satellite wanders by under one."""


@dataclass(frozen=True)
class Places:
    """Cells, row after row, or one site."""

    lat: FloatArray
    lon: FloatArray
    altitude: FloatArray

    @classmethod
    def of_grid(cls, grid: Grid) -> "Places":
        lon, lat = (axis.ravel() for axis in np.meshgrid(grid.lon, grid.lat))
        return cls(lat, lon, climatology.altitude(lat, lon))

    @classmethod
    def of_site(cls, lat: float, lon: float, altitude: float | None = None) -> "Places":
        lats, lons = np.array([lat], float), np.array([lon], float)
        return cls(
            lats, lons, climatology.altitude(lats, lons) if altitude is None else np.array([altitude], np.float32)
        )

    def __len__(self) -> int:
        return len(self.lat)

    def within(self, window: Window, columns: int) -> "Places":
        """Part of a grid that has so many columns."""
        return Places(*(values.reshape(-1, columns)[window].ravel() for values in vars(self).values()))


@dataclass(frozen=True)
class View:
    """An instrument at a position. A background holds for one view: the band and the angles differ between views."""

    abi: bool
    longitude: float

    def same_as(self, other: "View") -> bool:
        return bool(_view_code(self.abi, self.longitude) == _view_code(other.abi, other.longitude))

    def direction(self, lat: FloatArray, lon: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The satellite from the ground: east and north parts of its unit bearing, and its zenith angle [°]."""
        phi, apart = np.radians(lat), np.radians(self.longitude - lon)
        east, north = np.sin(apart), -np.sin(phi) * np.cos(apart)
        across = np.maximum(np.hypot(east, north), 1e-9)
        zenith = np.degrees(np.arctan2(across, np.cos(phi) * np.cos(apart) - _EARTH_OVER_ORBIT))
        return (east / across).astype(np.float32), (north / across).astype(np.float32), zenith


@dataclass(frozen=True)
class Timeline:
    """Scans in order of time, without their images."""

    seconds: IntArray
    satellite: IntArray
    """The number, such as 16."""
    longitude: FloatArray

    def __len__(self) -> int:
        return len(self.seconds)

    def __getitem__(self, which: slice | BoolArray) -> "Timeline":
        return Timeline(self.seconds[which], self.satellite[which], self.longitude[which])

    def between(self, start: int, end: int) -> slice:
        return slice(*np.searchsorted(self.seconds, [start, end]))

    def seen_from(self, view: View) -> BoolArray:
        return self._codes() == _view_code(view.abi, view.longitude)

    def views(self) -> list[View]:
        """Each view, that with most scans first."""
        codes = self._codes()
        found, counts = np.unique(codes, return_counts=True)
        groups = (codes == code for code in found[np.argsort(-counts, kind="stable")])
        return [
            View(bool(self.satellite[group][0] >= _FIRST_ABI), round(float(np.median(self.longitude[group])), 1))
            for group in groups
        ]

    def _codes(self) -> IntArray:
        return _view_code(self.satellite >= _FIRST_ABI, self.longitude)


@dataclass(frozen=True)
class Scans:
    """The images of a timeline, shaped (scans, rows, columns)."""

    timeline: Timeline
    reflectance: FloatArray
    """Reflectance factor [%], float32, NaN where there is no pixel."""
    offset: IntArray
    """Seconds from the timeline's instant to that at which each cell was scanned, int16."""
    infrared: FloatArray | None = None
    """`INFRARED`, stacked: at 1.6 µm [%] and at 10.3 µm [K]; NaN where there is none."""

    def __getitem__(self, which: slice | BoolArray) -> "Scans":
        if not isinstance(which, slice) and which.all():
            return self
        infrared = None if self.infrared is None else self.infrared[:, which]
        return Scans(self.timeline[which], self.reflectance[which], self.offset[which], infrared)

    def between(self, start: int, end: int) -> "Scans":
        return self[self.timeline.between(start, end)]

    def within(self, window: Window) -> "Scans":
        infrared = None if self.infrared is None else self.infrared[..., *window]
        return Scans(self.timeline, self.reflectance[:, *window], self.offset[:, *window], infrared)


def blocks(count: int, values_each: int) -> list[slice]:
    """Cut `count` items into runs of about `BLOCK_VALUES` values."""
    size = max(1, BLOCK_VALUES // max(values_each, 1))
    return [slice(first, min(first + size, count)) for first in range(0, count, size)]


def _view_code(abi: BoolArray | bool, longitude: FloatArray | float) -> IntArray:
    return np.rint(np.asarray(longitude) / _POSITION_STEP).astype(int) * 2 + abi
