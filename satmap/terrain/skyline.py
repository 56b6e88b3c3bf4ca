"""Trace a horizon through rasters of heights."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from pyproj import CRS, Geod, Transformer
from rasterio.enums import Resampling
from rasterio.io import DatasetReader
from rasterio.windows import Window
from scipy.ndimage import map_coordinates

from ..arrays import FloatArray

REACH = 100_000.0
"""Metres. At this distance, a peak must stand 2.4 km above the site to hide one degree."""
AZIMUTHS = np.arange(360.0)

_EARTH_RADIUS = 6_371_000 / (1 - 0.13)
"""Metres, enlarged by the usual coefficient of refraction."""
_RINGS = (400.0, 1_600.0, 6_400.0, 25_000.0, REACH)
"""Outer radii [m]. Each ring is read no finer than it needs, so memory does not grow with a raster's detail."""
_PIXELS_IN_RADIUS = 800
_GROWTH = 1.005
"""Of the distance from one far sample to the next."""
_HEIGHTS = -450.0, 9000.0
"""Metres. Anything else is sea floor or an undeclared mark of no data."""
_METRES_PER_DEGREE = 111_200.0
_FEET = ("ft", "foot", "feet", "us survey foot", "us-ft", "ftus")

Sampler = Callable[[FloatArray, FloatArray, float], FloatArray]
"""Heights [m] at latitudes and longitudes, from pixels that need be no finer than so many metres; NaN if unknown."""


@dataclass(frozen=True)
class Skyline:
    altitude: float
    elevation: FloatArray
    """At `AZIMUTHS` [°]; never under zero, since the sun sets there."""
    reach: float
    """How far the heights are known in every direction [m]."""


def trace(sample: Sampler, lat: float, lon: float, pixel: float) -> Skyline | None:
    """The highest angle along each degree's ray, from the ground at a place; None if its height is unknown.

    Rays start one `pixel` [m] away, and follow geodesics over a curved Earth.
    """
    altitude = float(sample(np.array([lat]), np.array([lon]), 0.0)[0])
    if np.isnan(altitude):
        return None
    switch = min(pixel / 2 / (_GROWTH - 1), REACH)
    far = switch * _GROWTH ** np.arange(math.ceil(math.log(REACH / switch, _GROWTH)))
    distances = np.concatenate([np.arange(pixel, switch, pixel / 2), far])
    slope, reach = np.zeros(len(AZIMUTHS)), np.zeros(len(AZIMUTHS))
    for radius, ring in zip(_RINGS, np.split(distances, np.searchsorted(distances, _RINGS[:-1])), strict=True):
        if ring.size:
            towards, away = np.meshgrid(AZIMUTHS, ring)
            lons, lats, _ = Geod(ellps="WGS84").fwd(np.full(away.shape, lon), np.full(away.shape, lat), towards, away)
            heights = sample(lats.ravel(), lons.ravel(), radius / _PIXELS_IN_RADIUS).reshape(away.shape)
            slope = np.fmax(slope, np.fmax.reduce((heights - altitude) / away - away / (2 * _EARTH_RADIUS)))
            reach = np.maximum(reach, (away * np.isfinite(heights)).max(axis=0))
    return Skyline(altitude, np.degrees(np.arctan(slope)), float(reach.min()))


def pixel_size(raster: DatasetReader) -> float:
    """From one row to the next [m]."""
    unit = _METRES_PER_DEGREE if raster.crs.is_geographic else CRS(raster.crs).axis_info[0].unit_conversion_factor
    return float(raster.res[1] * unit)


def mosaic(rasters: Sequence[DatasetReader], lats: FloatArray, lons: FloatArray, finest: float) -> FloatArray:
    """A `Sampler` over rasters. Those of one resolution are interpolated across their seams; finer ones go first."""

    def fineness(raster: DatasetReader) -> float:
        return float(f"{pixel_size(raster):.3g}")

    heights = np.full(len(lats), np.nan)
    for _, group in groupby(sorted(rasters, key=fineness), fineness):
        total, weight = sum((_weighted(raster, lats, lons, finest) for raster in group), np.zeros((2, len(lats))))
        heights = np.where(np.isnan(heights) & (weight > 0.2), total / np.maximum(weight, 0.2), heights)
    return heights


def _weighted(raster: DatasetReader, lats: FloatArray, lons: FloatArray, finest: float) -> FloatArray:
    """Rows of the bilinear sum over the raster's own pixels, and of its weights, which fall to zero past an edge."""
    columns, rows = _pixels(raster, lats, lons)
    stride = 2 ** max(math.ceil(math.log2(max(finest / pixel_size(raster), 1))), 0)
    inside = (np.minimum(columns, rows) > -stride) & (columns < raster.width + stride) & (rows < raster.height + stride)
    sums = np.zeros((2, len(lats)))
    if not inside.any():
        return sums
    spans = [
        (max(int(at[inside].min() // stride - 1) * stride, 0), min(int(at[inside].max() // stride + 2) * stride, size))
        for at, size in ((rows, raster.height), (columns, raster.width))
    ]
    shape = tuple(-((first - last) // stride) for first, last in spans)
    read = raster.read(
        1, window=Window.from_slices(*spans), out_shape=shape, masked=True, resampling=Resampling.nearest
    )
    metres = 0.3048 if (raster.units[0] or "").lower() in _FEET else 1.0
    heights = (read.astype(float).filled(np.nan) * raster.scales[0] + raster.offsets[0]) * metres
    known = (heights > _HEIGHTS[0]) & (heights < _HEIGHTS[1])
    where = [
        (at[inside] - first) * size / (last - first) - 0.5
        for at, (first, last), size in zip((rows, columns), spans, shape, strict=True)
    ]
    for row, values in zip(sums, (np.where(known, heights, 0), known.astype(float)), strict=True):
        row[inside] = map_coordinates(values, where, order=1, mode="grid-constant")
    return sums


def _pixels(raster: DatasetReader, lats: FloatArray, lons: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Fractional columns and rows, from the raster's corner."""
    x, y = lons, lats
    if raster.crs != "EPSG:4326":
        x, y = Transformer.from_crs("EPSG:4326", raster.crs, always_xy=True).transform(lons, lats)
        x, y = (np.nan_to_num(each, posinf=1e12, neginf=-1e12) for each in (x, y))
    if raster.crs.is_geographic:
        middle = (raster.bounds.left + raster.bounds.right) / 2
        x = (x - middle + 180) % 360 - 180 + middle
    a, b, c, d, e, f = (~raster.transform)[:6]
    return a * x + b * y + c, d * x + e * y + f
