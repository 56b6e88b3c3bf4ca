"""The skyline round a site, and the share of the sky that it hides."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import InputError

MAX_POINTS = 3600

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


@dataclass(frozen=True, eq=False)
class Horizon:
    """The terrain's elevation angle [°] at rising azimuths [°, clockwise from north]; straight lines join them."""

    azimuth: FloatArray
    elevation: FloatArray
    altitude: float | None = None
    """Of the site [m], if the source knows it."""
    source: str = "the given horizon"
    credit: str = ""
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not 1 <= len(self.elevation) <= MAX_POINTS:
            raise InputError(f"{self.source} has {len(self.elevation):,} points; a horizon has 1 to {MAX_POINTS:,}")
        if (odd := self.elevation[~(np.abs(self.elevation) <= 90)]).size:
            raise InputError(f"{self.source}: {odd[0]:g} is not an elevation from -90 to 90 degrees")

    @classmethod
    def from_elevations(cls, elevations: Sequence[float] | FloatArray, source: str = "the given horizon") -> "Horizon":
        """Elevations at equal steps clockwise from north, as PVGIS takes them."""
        values = np.array(elevations, float)
        return cls(np.linspace(0, 360, len(values), endpoint=False), values, source=source)

    @property
    def name(self) -> str:
        return self.source

    def horizon(self, lat: float, lon: float) -> "Horizon":
        """As a `Terrain`, a horizon is the same everywhere."""
        return self

    def at(self, azimuth: FloatArray | Sequence[float]) -> FloatArray:
        """The elevation in these directions [°]."""
        return np.interp(azimuth, self.azimuth, self.elevation, period=360)

    def open_sky(self, tilt: FloatArray | float, facing: FloatArray | float) -> FloatArray:
        """The share of an even sky's light on planes [°] that comes from above the terrain."""
        azimuth = np.arange(0.5, 360)
        height = np.radians(self.at(azimuth).clip(min=0))
        up = height * (_NODES[:, None] + 1) / 2
        tilt, facing = (np.radians(np.atleast_1d(angle))[:, None, None] for angle in (tilt, facing))
        incidence = np.cos(tilt) * np.sin(up) + np.sin(tilt) * np.cos(up) * np.cos(np.radians(azimuth) - facing)
        hidden = (incidence.clip(min=0) * np.cos(up) * height * _WEIGHTS[:, None]).sum(axis=1).mean(axis=1)
        return (1 - hidden / ((1 + np.cos(tilt[:, 0, 0])) / 2)).clip(0, 1)

    def table(self) -> pd.DataFrame:
        """``azimuth`` and ``elevation`` [°]."""
        return pd.DataFrame({"azimuth": self.azimuth.round(3), "elevation": self.elevation.round(2) + 0.0})

    def describe(self) -> dict[str, Any]:
        """The whole of it as plain JSON."""
        return {
            "source": self.source,
            "credit": self.credit,
            "altitude": None if self.altitude is None else round(self.altitude, 1),
            "sky_view": round(float(self.open_sky(0, 0)[0]), 4),
            "notes": list(self.notes),
            **self.table().to_dict("list"),
        }
