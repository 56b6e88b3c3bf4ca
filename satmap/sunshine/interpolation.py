"""From scattered stations to any place: ordinary kriging with a linear variogram.

It passes through every station, has nothing to tune, and levels off beyond the network where a spline runs away.
Where a trend is known to go on beyond the network, a thin-plate spline continues it.
"""

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ..arrays import FloatArray
from ..errors import InputError

_EARTH_RADIUS_KM = 6371.0
_SAME_PLACE_KM = 0.05
_LEAST_WIDTH = 0.1
"""Of a network over its length, for a trend across it to mean anything."""


def positions(lat: FloatArray, lon: FloatArray) -> FloatArray:
    """Rows of x, y and z [km], so that distances need no projection."""
    phi, lam = np.radians(np.ravel(lat)), np.radians(np.ravel(lon))
    return _EARTH_RADIUS_KM * np.column_stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)])


def krige(stations: FloatArray, values: FloatArray, places: FloatArray) -> FloatArray:
    """Values at `places` from those at `stations`; both are `positions`."""
    return RBFInterpolator(stations, values, kernel="linear", degree=0)(places)


def follow_trend(stations: FloatArray, values: FloatArray, places: FloatArray) -> FloatArray:
    """As `krige`, by a thin-plate spline in the plane of the stations."""
    centre = stations.mean(axis=0)
    _, spread, axes = np.linalg.svd(stations - centre, full_matrices=False)
    if len(stations) < 3 or spread[1] < _LEAST_WIDTH * spread[0]:
        raise InputError("--trend needs a and b at three stations or more that are not in a line; leave it out")
    return RBFInterpolator((stations - centre) @ axes[:2].T, values)((places - centre) @ axes[:2].T)


def leave_one_out(stations: FloatArray, values: FloatArray) -> FloatArray:
    """At each station, what the others predict less what it has, from one inverse for them all.

    References
    ----------
    Dubrule (1983), Mathematical Geology 15, 687.
    """
    system = np.pad(cdist(stations, stations), (0, 1), constant_values=1.0)
    system[-1, -1] = 0.0
    inverse = np.linalg.inv(system)[:-1, :-1]
    return -(inverse @ values) / np.diag(inverse)


def distance_to_nearest(stations: FloatArray, places: FloatArray) -> FloatArray:
    """Kilometres from each place to its nearest station."""
    return KDTree(stations).query(places)[0]


def coincident(stations: FloatArray) -> set[tuple[int, int]]:
    """Pairs of stations so close that no surface can pass through both."""
    return KDTree(stations).query_pairs(_SAME_PLACE_KM)
