"""What every all-sky model takes and gives."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import FloatArray

LOWEST_SUN = 0.1
"""cos θz. With the sun lower an image says little about cloud, and steps carry the signal of a scan at this height."""


@dataclass(frozen=True)
class Conditions:
    """Arrays that broadcast together. Reflectances are planetary, F_R / cos θz [%]: 0 at night, NaN in a long gap."""

    reflectance: FloatArray
    background: FloatArray
    """Expected without cloud, by Tarpley's curve."""
    cos_zenith: FloatArray
    distance_factor: FloatArray
    """The Sun's strength over its mean. An eclipse lowers it, and the clear sky with it."""
    ghi_clear: FloatArray
    dni_clear: FloatArray
    visible_sun: FloatArray | float = 1.0
    """The share of its disc."""
    ground: FloatArray | None = None
    """Expected without cloud, by the two-sky model's curve. That model alone needs this and the rest."""
    excess: FloatArray | None = None
    """Above `ground`, smoothed in time."""
    spread: FloatArray | None = None
    """The standard deviation of the excess within an hour either side."""
    snow: FloatArray | float = 0.0
    """How much brighter the ground is than bare ground [%]. The fields above then describe the sky as if over that."""

    @classmethod
    def of(cls, steps: pd.DataFrame) -> "Conditions":
        return cls(**{name: steps[name].to_numpy(float) for name in cls.among(steps)})

    @classmethod
    def among(cls, steps: pd.DataFrame) -> list[str]:
        """The columns that are fields."""
        return [field.name for field in fields(cls) if field.name in steps]


class Components(NamedTuple):
    ghi: FloatArray
    dni: FloatArray
    dhi: FloatArray


def closed(
    ghi: FloatArray, dni: FloatArray, cos_zenith: FloatArray, *, min_diffuse_fraction: float = 0.05
) -> Components:
    """Add DHI. DNI is lowered where it would leave that under `min_diffuse_fraction` of GHI."""
    dni = np.minimum(dni, (1 - min_diffuse_fraction) * ghi / np.maximum(cos_zenith, 1e-6))
    return Components(ghi, dni, ghi - dni * cos_zenith)
