"""Monthly solar maps from ground stations that record sunshine hours, irradiation or both."""

from .maps import coefficient_maps, sunshine_maps
from .records import read_stations
from .stations import station_means

__all__ = ["coefficient_maps", "read_stations", "station_means", "sunshine_maps"]
