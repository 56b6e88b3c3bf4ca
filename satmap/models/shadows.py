"""Find the cloud that shades each cell. docs/infrared.md gives the method and its limits.

Each cell looks for its cloud. Moving each cloud to its cell instead would leave some cells with two and others with
none, as holes in an hour and as stripes in a month.
"""

import math

import numpy as np
from numba import njit

from ..arrays import FloatArray, IntArray
from ..times import HOUR
from .conditions import LOWEST_SUN

FARTHEST = 0.6
"""Degrees of latitude, and of longitude, from a cell to the image of the cloud that shades it."""

_LAPSE_RATE = 6.5
"""K/km, of the standard atmosphere."""
_HIGHEST, _THICKNESS = 14.0, 1.5
"""Of a cloud [km]."""
_LEAST_CLOUD = 3.0
"""Excess of planetary reflectance [%]. A cell with less is ground, however cold."""
_DAYS = 3
_KM_PER_DEGREE = 111.2


def cloud_height(kelvin: FloatArray, ground_kelvin: FloatArray) -> FloatArray:
    """Of its top above the ground [km], taking it for a black body; 0 where a temperature is missing."""
    return np.fmax((ground_kelvin - kelvin) / _LAPSE_RATE, 0)


def ground_temperature(seconds: IntArray, kelvin: FloatArray) -> tuple[FloatArray, IntArray]:
    """The warmest that each cell was at about that time of day, on that day and the three before.

    Returns a row for each hour, and each scan's row.
    """
    hours, first, hour = np.unique(seconds // HOUR, return_index=True, return_inverse=True)
    warmest = np.fmax.reduceat(kelvin, first)
    ground = np.empty_like(warmest)
    alike = (np.arange(-_DAYS, 1)[:, None] * 24 + [-1, 0, 1]).ravel()
    for row, number in enumerate(hours):
        np.fmax.reduce(warmest[np.isin(hours, number + alike)], out=ground[row])
    return ground, hour


def parallax(lat: FloatArray, satellite: tuple[FloatArray, FloatArray, FloatArray]) -> tuple[FloatArray, FloatArray]:
    """From a cloud to where it is seen: degrees east and north for each kilometre of its height."""
    east, north, zenith = satellite
    return _in_degrees(lat, east, north, -np.tan(np.radians(zenith)))


def toward_sun(lat: FloatArray, sun: tuple[FloatArray, FloatArray, FloatArray]) -> tuple[FloatArray, FloatArray]:
    """From a shadow to its cloud, likewise."""
    east, north, up = sun
    return _in_degrees(lat, east, north, 1 / np.maximum(up, LOWEST_SUN))


def _in_degrees(lat: FloatArray, east: FloatArray, north: FloatArray, km: FloatArray) -> tuple[FloatArray, FloatArray]:
    return east * km / (_KM_PER_DEGREE * np.cos(np.radians(lat))), north * km / _KM_PER_DEGREE


def shading_cells(
    excess: FloatArray, height: FloatArray, east: FloatArray, north: FloatArray, resolution: float
) -> IntArray:
    """For each cell, the number within its image of the cell that shows the sky between it and the sun.

    Parameters
    ----------
    excess, height : of the cloud seen in each cell [%, km], shaped (scans, rows from the north, columns)
    east, north : the sum of `parallax` and `toward_sun`
    """
    height = np.where(excess > _LEAST_CLOUD, height, 0).astype(np.float32)
    across, along = ((part / resolution).astype(np.float32).reshape(excess.shape) for part in (east, -north))
    found = np.empty(excess.shape, np.int32)
    _follow_rays(excess, height, across, along, FARTHEST / resolution, found)
    return found


@njit(cache=True, nogil=True, error_model="numpy")
def _follow_rays(
    excess: FloatArray, height: FloatArray, across: FloatArray, along: FloatArray, farthest: float, found: IntArray
) -> None:
    """Come down each sunbeam a cell at a time, and keep the brightest cloud that it passes through.

    A beam that meets none, nor the ground, ends hidden under a higher cloud. What the satellite saw beside that cloud
    is taken to go on beneath it.
    """
    scans, rows, columns = excess.shape
    for scan in range(scans):
        for row in range(rows):
            for column in range(columns):
                dx, dy = across[scan, row, column], along[scan, row, column]
                cells_per_km = max(abs(dx), abs(dy), 1e-6)
                top = min(_HIGHEST, farthest / cells_per_km)
                steps = max(math.ceil(top * cells_per_km), 1)
                half = top / steps / 2
                beside, best, brightest = row * columns + column, -1, -np.inf
                for step in range(steps, -1, -1):
                    level = 2 * half * step
                    y = min(max(row + math.floor(level * dy + 0.5), 0), rows - 1)
                    x = min(max(column + math.floor(level * dx + 0.5), 0), columns - 1)
                    seen, cloud_top = excess[scan, y, x], min(height[scan, y, x], top)
                    if cloud_top < level - half:
                        beside = y * columns + x if seen == seen else beside
                    elif cloud_top - _THICKNESS <= level + half and seen > brightest:
                        best, brightest = y * columns + x, seen
                found[scan, row, column] = best if best >= 0 else beside
