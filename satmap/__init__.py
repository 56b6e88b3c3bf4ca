"""Hourly solar irradiance from GOES visible imagery. The names in ``__all__`` are the stable Python interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import SatmapError

if TYPE_CHECKING:
    from .goes.simulation import write_simulated
    from .grid import Grid
    from .products.maps import irradiation_map
    from .products.series import point_series
    from .settings import Settings
    from .site import run_site
    from .store import Store
    from .store import open_dataset as open

__version__ = "0.1.0"
__all__ = [
    "Grid",
    "SatmapError",
    "Settings",
    "Store",
    "irradiation_map",
    "open",
    "point_series",
    "run_site",
    "write_simulated",
]

_HOMES = {
    "Grid": ".grid:Grid",
    "Settings": ".settings:Settings",
    "Store": ".store:Store",
    "irradiation_map": ".products.maps:irradiation_map",
    "open": ".store:open_dataset",
    "point_series": ".products.series:point_series",
    "run_site": ".site:run_site",
    "write_simulated": ".goes.simulation:write_simulated",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that a command or a worker loads only what it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module, attribute = _HOMES[name].split(":")
    return getattr(import_module(module, __name__), attribute)
