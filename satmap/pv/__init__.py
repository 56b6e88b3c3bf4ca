"""A PV plant's yield from a record of irradiance and weather, and its best tilt and azimuth."""

from ..products.planes import Plane
from ..products.plant import Plant
from .energy import Yield, plant_yield
from .orientation import best_orientation

__all__ = ["Plane", "Plant", "Yield", "best_orientation", "plant_yield"]
