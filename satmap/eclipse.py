"""The share of the Sun's disc that the Moon leaves in sight."""

import numpy as np

from .arrays import BoolArray, FloatArray, IntArray
from .times import DAY

_SUN_RADIUS, _MOON_RADIUS, _EARTH_RADIUS = 696_000e3, 1_737.4e3, 6_378e3
"""Metres."""
_JULIAN_1970 = 2_440_587.5
_DELTA_T = 67.0
"""Seconds by which terrestrial time leads UTC. It is within 7 s from 1994 on, in which the Moon moves 4″."""
_LIGHT_TIME = 499.0

_NEW_MOON, _LUNATION = 2_451_550.098 - _JULIAN_1970, 29.530588861
"""The first mean new moon of 2000, and the time to the next [days]."""
_PAST_NODE, _PAST_NODE_EACH = 160.7108, 390.67050284
"""The Moon's argument of latitude then, and its gain in each lunation [°]."""


def visible_share(seconds: IntArray, lat: FloatArray, lon: FloatArray) -> FloatArray | None:
    """Shaped (times, places), or None if no place sees an eclipse at any of the times. The horizon is ignored.

    Parameters
    ----------
    seconds : since 1970, shaped (times,)
    """
    rows = np.flatnonzero(in_season(seconds))
    if not rows.size:
        return None
    import erfa  # only on the few days a year that need it

    sun, moon = _from_the_earths_centre(seconds[rows])
    close = _angle(sun, moon) < _radius(sun, _SUN_RADIUS) + _radius(moon, _MOON_RADIUS + 1.1 * _EARTH_RADIUS)
    if not close.any():
        return None
    ground = erfa.gd2gc(erfa.WGS84, np.radians(lon), np.radians(lat), 0.0)
    sun, moon = (body[close, None] - ground for body in (sun, moon))
    size = _radius(sun, _SUN_RADIUS)
    share = np.ones((len(seconds), len(ground)), np.float32)
    share[rows[close]] = 1 - _overlap(_angle(sun, moon) / size, _radius(moon, _MOON_RADIUS) / size)
    return share if share.min() < 1 else None


def in_season(seconds: IntArray) -> BoolArray:
    """Within a day of a mean new moon that is near a node of the Moon's orbit (Meeus 1998, chapters 49 and 54)."""
    lunations = (seconds / DAY - _NEW_MOON) / _LUNATION
    nearest = np.rint(lunations)
    from_node = np.sin(np.radians(_PAST_NODE + _PAST_NODE_EACH * nearest))
    return (np.abs(lunations - nearest) * _LUNATION < 1) & (np.abs(from_node) < 0.4)


def _from_the_earths_centre(seconds: IntArray) -> tuple[FloatArray, FloatArray]:
    """The Sun as it is seen and the Moon, on axes that turn with the Earth [m]."""
    import erfa

    universal, terrestrial = seconds / DAY, (seconds + _DELTA_T) / DAY
    sun = -erfa.epv00(_JULIAN_1970, terrestrial - _LIGHT_TIME / DAY)[0]["p"]
    moon = erfa.moon98(_JULIAN_1970, terrestrial)["p"]
    turn = erfa.c2t00b(_JULIAN_1970, terrestrial, _JULIAN_1970, universal, 0.0, 0.0)
    return erfa.rxp(turn, sun) * erfa.DAU, erfa.rxp(turn, moon) * erfa.DAU


def _angle(one: FloatArray, other: FloatArray) -> FloatArray:
    return np.arctan2(np.linalg.norm(np.cross(one, other), axis=-1), (one * other).sum(axis=-1))


def _radius(body: FloatArray, metres: float) -> FloatArray:
    return np.arcsin(metres / np.linalg.norm(body, axis=-1))


def _overlap(apart: FloatArray, radius: FloatArray) -> FloatArray:
    """The share of a unit disc under another. The clipping makes one formula serve when they nest or do not touch."""
    apart = np.maximum(apart, 1e-9)
    own = np.arccos(np.clip((apart**2 + 1 - radius**2) / (2 * apart), -1, 1))
    other = np.arccos(np.clip((apart**2 + radius**2 - 1) / (2 * apart * radius), -1, 1))
    return np.clip((own - np.sin(2 * own) / 2 + radius**2 * (other - np.sin(2 * other) / 2)) / np.pi, 0, 1)
