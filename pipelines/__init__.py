"""The dask stages, the demo and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .build import backfill
    from .live import follow
    from .verification import verify

__all__ = ["backfill", "follow", "verify"]

_HOMES = {"backfill": ".build", "follow": ".live", "verify": ".verification"}


def __getattr__(name: str) -> Any:
    """Import on first use, so that a command loads only what it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
