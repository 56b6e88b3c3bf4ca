"""A site's horizon and height: from the Copernicus DEM, from a user's GeoTIFFs, or from a horizon file."""

from .horizon import Horizon
from .source import Terrain, open_terrain

__all__ = ["Horizon", "Terrain", "open_terrain"]
