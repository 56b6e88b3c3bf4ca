"""Carry the cloud signal from the scans' times to regular steps.

It is the signal that is interpolated, never the irradiance: the sun moves between scans, and the models follow it.
"""

import math

import numpy as np
from numba import njit

from ..arrays import FloatArray, IntArray
from ..sun import Sun
from ..times import DAY, HOUR, MINUTE
from .conditions import LOWEST_SUN
from .quality import Quality
from .scene import Places
from .signal import Signal

LONGEST_GAP = 130 * MINUTE
"""Between two scans: two hours without one, and the slot that each takes."""

LONGEST_CARRY = 3 * HOUR
"""From the first or last scan of a day into the low sun before or after it."""

_NEAR = 31 * MINUTE
_FROM_LOW_SUN = 65 * MINUTE
"""A scan is its day's first or last if the sun is too low for imaging within this time of it."""

_NONE = np.float32(1e9)
_GAP = int(Quality.GAP_INTERPOLATED)


def interpolate(
    signal: Signal, places: Places, seconds: IntArray, sun: Sun, cos_zenith: FloatArray
) -> tuple[dict[str, FloatArray], IntArray]:
    """The signal's values and the quality at instants, shaped (instants, places): 0 at night, NaN in long gaps."""
    values = np.zeros((len(signal.names), *cos_zenith.shape), np.float32)
    quality = np.zeros(cos_zenith.shape, np.uint8)
    scans = signal.seconds, signal.offset, signal.values, signal.quality
    sky = sun.sin_declination.ravel(), sun.greenwich_hour_angle.ravel(), places.lat, places.lon
    _interpolate(*scans, signal.offset_range, seconds, cos_zenith, *sky, values, quality)
    return dict(zip(signal.names, values, strict=True)), quality


@njit(cache=True, nogil=True, error_model="numpy")
def _interpolate(
    starts: IntArray,
    offset: IntArray,
    signal: FloatArray,
    scan_quality: IntArray,
    offset_range: tuple[int, int],
    seconds: IntArray,
    cos_zenith: FloatArray,
    sin_declination: FloatArray,
    hour_angle: FloatArray,
    lat: FloatArray,
    lon: FloatArray,
    values: FloatArray,
    quality: IntArray,
) -> None:
    places = len(lat)
    distance, scan = np.empty((2, places), np.float32), np.empty((2, places), np.int32)
    since, until, weight = distance[0], distance[1], np.empty(places, np.float32)
    half_day, declination_known = np.empty(places), np.inf
    for step, now in enumerate(seconds):
        first, last = np.searchsorted(starts, now - LONGEST_CARRY), np.searchsorted(starts, now + LONGEST_CARRY)
        begun = np.searchsorted(starts, now - offset_range[0] + 1)
        unfinished = np.searchsorted(starts, now - offset_range[1])
        cz, into_hour, bits_now = cos_zenith[step], now % HOUR, quality[step]
        _nearest(starts, offset, signal[0], now, cz, begun - 1, first - 1, -1, since, scan[0])
        _nearest(starts, offset, signal[0], now, cz, unfinished, last, 1, until, scan[1])
        for place in range(places):
            weight[place] = since[place] / max(since[place] + until[place], np.float32(1))
        # Neighbours nearly always lie between the same two scans, and are blended as one stretch.
        left = 0
        while left < places:
            right = _end_of_stretch(scan[0], scan[1], left)
            before, after, part = scan[0, left], scan[1, left], slice(left, right)
            if min(before, after) >= 0:
                for channel in range(len(signal)):
                    ends = signal[channel, before][part], signal[channel, after][part]
                    _blend(*ends, weight[part], cz[part], values[channel, step][part])
                ends = scan_quality[before][part], scan_quality[after][part]
                _join_bits(*ends, since[part], until[part], cz[part], bits_now[part])
            left = right
        rounded = np.rint(sin_declination[step] * 1000.0) / 1000  # so that one half-day serves for hours
        if rounded != declination_known:
            half_day[:], declination_known = np.nan, rounded
        for place in range(places):
            if cz[place] > 0 and since[place] + until[place] > LONGEST_GAP:
                if np.isnan(half_day[place]):
                    half_day[place] = _half_day(lat[place], rounded)
                turns = (hour_angle[step] + math.radians(lon[place])) / (2 * math.pi)
                from_noon = (turns - np.rint(turns)) * DAY
                side, far = _side_to_carry(into_hour, since[place], until[place], from_noon, half_day[place])
                for channel in range(len(signal)):
                    values[channel, step, place] = np.nan if side < 0 else signal[channel, scan[side, place], place]
                bits_now[place] = 0 if side < 0 else scan_quality[scan[side, place], place] | far * _GAP


@njit(cache=True, nogil=True)
def _end_of_stretch(before: IntArray, after: IntArray, left: int) -> int:
    right, one, other = np.uint64(left), before[left], after[left]
    while right < len(before) and (before[right] == one) & (after[right] == other):
        right += np.uint64(1)
    return np.int64(right)  # type: ignore[return-value]


@njit(cache=True, nogil=True, error_model="numpy")
def _blend(before: FloatArray, after: FloatArray, weight: FloatArray, cos_zenith: FloatArray, out: FloatArray) -> None:
    for place in range(len(out)):
        value = before[place] + weight[place] * (after[place] - before[place])
        out[place] = value if cos_zenith[place] > 0 else np.float32(0)


@njit(cache=True, nogil=True)
def _join_bits(
    before: IntArray, after: IntArray, since: FloatArray, until: FloatArray, cos_zenith: FloatArray, out: IntArray
) -> None:
    for place in range(len(out)):
        far = since[place] + until[place] > np.float32(2 * _NEAR)
        out[place] = (before[place] | after[place] | far * _GAP) * (cos_zenith[place] > 0)


@njit(cache=True, nogil=True, error_model="numpy")
def _nearest(
    starts: IntArray,
    offset: IntArray,
    images: FloatArray,
    now: int,
    cos_zenith: FloatArray,
    first: int,
    stop: int,
    way: int,
    distance: FloatArray,
    found: IntArray,
) -> None:
    """Each sunlit place's nearest usable sample one way in time: its distance [s], and its scan or -1."""
    for place in range(len(distance)):
        distance[place], found[place] = _NONE, -1
    for scan in range(first, stop, way):
        ahead, sign, waiting = np.float32(starts[scan] - now), np.float32(way), np.int32(0)
        late, image = offset[scan], images[scan]
        for place in range(len(distance)):
            apart = sign * (ahead + np.float32(late[place]))
            take = (apart >= 0) & (distance[place] == _NONE) & (image[place] == image[place])
            distance[place] = apart if take else distance[place]
            found[place] = np.int32(scan) if take else found[place]
            waiting |= np.int32((distance[place] == _NONE) & (cos_zenith[place] > 0))
        if not waiting:
            return


@njit(cache=True, nogil=True, error_model="numpy")
def _half_day(lat: float, sin_declination: float) -> float:
    """Seconds from solar noon until the sun is too low for imaging."""
    sin_lat = math.sin(math.radians(lat))
    across = math.sqrt((1 - sin_lat * sin_lat) * (1 - sin_declination * sin_declination))
    return math.acos(min(max((LOWEST_SUN - sin_lat * sin_declination) / across, -1), 1)) * DAY / (2 * math.pi)


@njit(cache=True, nogil=True)
def _side_to_carry(into_hour: int, since: float, until: float, from_noon: float, half_day: float) -> tuple[int, bool]:
    """Outside any short gap: the sample to hold (0 before, 1 after, -1 none), and whether it is far.

    A day's first and last samples are held through the low sun. Any sample is held to the ends of its own hour.
    """
    to_dusk, from_dawn = half_day - (from_noon - since), half_day + (from_noon + until)
    if since <= LONGEST_CARRY and to_dusk <= _FROM_LOW_SUN:
        return 0, min(since, to_dusk) > _NEAR
    if until <= LONGEST_CARRY and from_dawn <= _FROM_LOW_SUN:
        return 1, min(until, from_dawn) > _NEAR
    if since <= into_hour:
        return 0, since > _NEAR
    if until < HOUR - into_hour:
        return 1, until > _NEAR
    return -1, False
