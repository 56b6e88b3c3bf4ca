"""What every source of terrain offers, and the one that a user names."""

import glob
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from ..errors import InputError, NotCoveredError
from .horizon import Horizon

Named = str | os.PathLike[str]

_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_TIFF_SUFFIXES = (".tif", ".tiff")


class Terrain(Protocol):
    @property
    def name(self) -> str: ...

    def horizon(self, lat: float, lon: float) -> Horizon:
        """The skyline from a place, with the place's height if the source has heights."""


def open_terrain(source: Named | Sequence[Named] | None, *, cache: Path | None = None) -> Terrain | None:
    """``copernicus``, GeoTIFFs of heights in metres or their folder, one horizon file, or ``none``.

    Parameters
    ----------
    cache : the folder for what is read of Copernicus; by default ``$SATMAP_CACHE`` or ``~/.cache/satmap``
    """
    names = [source] if isinstance(source, str | os.PathLike) else list(source or ())
    words = {name.lower() for name in names if isinstance(name, str)} & {"copernicus", "none"}
    if words and len(names) > 1:
        raise InputError(f"terrain: {min(words)} must stand alone; give either it or files")
    if not names or "none" in words:
        return None
    if words:
        from .copernicus import Copernicus

        return Copernicus.open(cache)
    paths = list(dict.fromkeys(path for name in names for path in _files(name)))
    others = [path for path in paths if not _is_tiff(path)]
    if not others:
        from .geotiffs import GeoTiffs

        return GeoTiffs.open(paths)
    if len(paths) > 1:
        raise InputError(f"terrain: {others[0]} is not a GeoTIFF; give GeoTIFFs, or one horizon file alone")
    from .horizon_file import read_horizon

    return read_horizon(paths[0])


def _files(name: Named) -> list[Path]:
    path = Path(name)
    if path.is_dir():
        found = [each for each in path.rglob("[!.]*") if each.suffix.lower() in _TIFF_SUFFIXES]
    else:
        found = [path] if path.exists() else [Path(match) for match in glob.glob(os.fspath(name))]
    if not found:
        raise InputError(f"terrain: there is no file at {name}; give copernicus, GeoTIFFs, a horizon file, or none")
    return sorted(found)


def _is_tiff(path: Path) -> bool:
    if not path.is_file():  # a pipe can be read only once
        return False
    with path.open("rb") as stream:
        return stream.read(4) in _TIFF_MARKS or path.suffix.lower() in _TIFF_SUFFIXES


def horizon_at(terrain: Terrain | None, lat: float, lon: float) -> tuple[Horizon | None, list[str]]:
    """The horizon and the notes on it. A place outside a user's GeoTIFFs has none, and is told so."""
    try:
        horizon = terrain.horizon(lat, lon) if terrain else None
    except NotCoveredError as error:
        return None, [f"No horizon is applied: {error}."]
    return horizon, list(horizon.notes) if horizon else []


def site_altitude(horizon: Horizon | None, otherwise: float) -> float:
    """The terrain's height at a site [m], if it is known."""
    return otherwise if horizon is None or horizon.altitude is None else horizon.altitude
