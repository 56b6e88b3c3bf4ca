"""The horizon from a user's GeoTIFFs of heights."""

import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
import rasterio
from pyproj.exceptions import ProjError
from rasterio.errors import RasterioError
from rasterio.io import DatasetReader
from rasterio.warp import transform_bounds

from ..errors import InputError, NotCoveredError
from ..grid import Box, box_text, check_point
from .horizon import Horizon
from .skyline import AZIMUTHS, REACH, mosaic, pixel_size, trace

_ENOUGH_REACH = 20_000.0
"""Metres."""


@dataclass(frozen=True)
class Tile:
    path: Path
    box: Box
    written: int
    """So that a file which is replaced is traced again."""

    def near(self, lat: float, lon: float) -> bool:
        west, south, east, north = self.box
        margin, width = REACH / 110_000, east - west + 360 * (east < west)
        across = margin / max(np.cos(np.radians(min(abs(lat) + margin, 90))), 1e-3)
        return south - margin <= lat <= north + margin and (lon - west + across) % 360 <= width + 2 * across


@dataclass(frozen=True)
class GeoTiffs:
    """Rasters of heights in any projection, side by side or one within another."""

    tiles: tuple[Tile, ...]

    @classmethod
    def open(cls, paths: Sequence[Path]) -> "GeoTiffs":
        tiles = []
        for path in paths:
            with _open(path) as raster:
                box = transform_bounds(raster.crs, "EPSG:4326", *raster.bounds)
            south, north = sorted(box[1::2])
            tiles.append(Tile(path.resolve(), (box[0], south, box[2], north), path.stat().st_mtime_ns))
        return cls(tuple(tiles))

    @property
    def name(self) -> str:
        return self.tiles[0].path.name + f" and {len(self.tiles) - 1} more" * (len(self.tiles) > 1)

    def horizon(self, lat: float, lon: float) -> Horizon:
        check_point(lat, lon)
        return _horizon(self, lat, lon)


@lru_cache(maxsize=256)
def _horizon(terrain: GeoTiffs, lat: float, lon: float) -> Horizon:
    skyline = None
    with ExitStack() as stack:
        if rasters := [stack.enter_context(_open(tile.path)) for tile in terrain.tiles if tile.near(lat, lon)]:
            try:
                skyline = trace(partial(mosaic, rasters), lat, lon, min(map(pixel_size, rasters)))
            except (RasterioError, ProjError):
                raise InputError(f"terrain: {terrain.name} cannot be read; a file is damaged or cut short") from None
    if skyline is None:
        boxes = np.array([tile.box for tile in terrain.tiles]).round(3)
        covered = box_text((*boxes.min(axis=0)[:2], *boxes.max(axis=0)[2:]))
        raise NotCoveredError(f"{terrain.name} has no height at lat={lat:g}, lon={lon:g}; it spans {covered} (W,S,E,N)")
    short = f"The heights end {skyline.reach / 1000:.1f} km from the site on one side: hills beyond are not seen."
    notes = (short,) if skyline.reach < _ENOUGH_REACH else ()
    return Horizon(AZIMUTHS, skyline.elevation, skyline.altitude, terrain.name, notes=notes)


def _open(path: Path) -> DatasetReader:
    try:
        with warnings.catch_warnings(action="ignore"):
            raster = rasterio.open(path.resolve(), driver="GTiff")
    except RasterioError:
        raise InputError(f"terrain: {path} is not a GeoTIFF, or is damaged or cut short") from None
    if not raster.crs or raster.transform.is_identity or not (raster.crs.is_geographic or raster.crs.is_projected):
        fault = "does not say where on Earth it lies; save it with its coordinate system"
    elif raster.count > 2 or raster.dtypes[0] == "uint8":
        fault = "is a picture; give a raster of heights"
    else:
        return raster
    raster.close()
    raise InputError(f"terrain: {path} {fault}")
