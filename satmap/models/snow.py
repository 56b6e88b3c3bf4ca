"""Tell snow from cloud, and estimate the cloud over it. docs/infrared.md gives the reasons and the evidence.

Arrays are shaped (scans, places), and reflectances are planetary [%]. Each value depends on its own place's scans from
`HISTORY` before it to `FORESIGHT` after, and on nothing else, so any period or tile gives the same.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..sun import Sun
from ..times import DAY, HOUR
from .conditions import LOWEST_SUN
from .quality import Quality
from .scene import Places, Scans
from .snow_line import above_snow_line
from .stillness import NEIGHBOURS, count_within, latest, roughness, soonest

BARE_GROUND = 15.0
"""Cloud over snow is given as it would look over ground this bright."""

_MEMORY = 7 * DAY
"""Snow is taken to lie this long after it was last seen, unless bare ground is seen first."""
_BEFORE_SEEN = 3 * HOUR
"""And to have lain this long before, which covers the low sun of a morning."""
_STILL_SPELL = HOUR
"""Either side of a scan."""

HISTORY = _MEMORY + NEIGHBOURS
FORESIGHT = _BEFORE_SEEN + _STILL_SPELL + NEIGHBOURS

_WARM_INDEX, _COLD_INDEX = 0.2, 0.6
"""The least snow index at `_WARM` and at `_COLD`: the colder a scene, the more surely a cloud in it would be ice."""
_WARM, _COLD, _COLDEST = 265.0, 240.0, 230.0
_UNMISTAKABLE = 0.25
"""With this much to spare in its index, one glimpse between clouds is enough."""
_DARK = 30.0
"""At 1.6 µm. Water cloud that hides the ground is brighter."""
_BRIGHT = 28.0
"""In the red. Muddy water is darker."""
_STEADY, _STEADY_KELVIN = 1.5, 1.0
"""The roughness under which a scan can be of the ground."""
_CLOUD = 72.0
"""Full cloud in the red, under a winter sun."""
_STILL = 1.2
"""The roughness under which the red alone looks like ground."""


@dataclass(frozen=True)
class Cover:
    """Where snow or salt lies, and the sky over it. Half precision keeps a tile's month small."""

    quality: IntArray
    """`Quality.SNOW`, `Quality.BRIGHT_GROUND` for salt, or 0 where the ground is bare."""
    cloud: FloatArray
    """The excess that the cloud would have over `BARE_GROUND`."""
    brightening: FloatArray
    """The ground's reflectance above `BARE_GROUND`."""


def snow_cover(scans: Scans, places: Places) -> Cover | None:
    """None if the infrared shows no snow at any of the places."""
    if scans.infrared is None:
        return None
    seconds, shape = scans.timeline.seconds, (len(scans.timeline), len(places))
    red, offset, infrared = scans.reflectance.reshape(shape), scans.offset.reshape(shape), scans.infrared
    short, kelvin = infrared.reshape(2, *shape)
    sun, whole = Sun.at(seconds[:, None]), None
    for part in _columns(places):
        cz = sun.direction(places.lat[part], places.lon[part], offset[:, part])[2]
        cz = np.where((cz > LOWEST_SUN) & (red[:, part] > 0), cz, np.nan)
        if cover := _cover(seconds, red[:, part] / cz, short[:, part] / cz, kelvin[:, part].copy(), cz):
            whole = whole or Cover(*(np.zeros(shape, values.dtype) for values in vars(cover).values()))
            for name, values in vars(cover).items():
                vars(whole)[name][:, part] = values
    return whole


def _cover(seconds: IntArray, red: FloatArray, short: FloatArray, kelvin: FloatArray, cz: FloatArray) -> Cover | None:
    snow = looks_like_snow(red, short, kelvin, cz)
    if not snow.any():
        return None
    steady = (roughness(seconds, red) < _STEADY) & (roughness(seconds, kelvin) < _STEADY_KELVIN)
    snow &= steady | looks_like_snow(red, short, kelvin, cz, _UNMISTAKABLE)
    # Soil and plants are brighter at 1.6 µm than in the red, which no cloud is by much; towns and water are dark.
    bare = steady & ((short > 1.25 * red) | (red < 20))
    last, coming = latest(snow), soonest(snow)
    lying = (last > latest(bare)) & (_apart(seconds, last) <= _MEMORY)
    # Melting snow fails the test long before it is gone, but stays dark at 1.6 µm and no colder than it was.
    patchy = lying & steady & (short < _DARK) & (kelvin > _at(kelvin, last) - 5)
    before = latest(snow | patchy)
    wait = _apart(seconds, coming)
    soon = (coming < soonest(bare)) & (wait <= _BEFORE_SEEN)
    seen = np.where(soon & ~(lying & (_apart(seconds, before) <= wait)), coming, before)
    covered = (lying | soon) & ~np.isnan(red)
    ground = [_at(values, seen) for values in (red, short, kelvin)]
    # Snow reads above freezing only among patches of soil, which are bright at 1.6 µm. Else this is salt or gypsum.
    salt = _apart(seconds, latest(snow & (kelvin > np.where(short < 12, 277, 288)))) <= _MEMORY
    return Cover(
        np.where(salt, np.uint8(Quality.BRIGHT_GROUND), np.uint8(Quality.SNOW)) * covered,
        np.where(covered, cloud_over_snow(red, short, kelvin, *ground), 0).astype(np.float16),
        np.where(covered, np.clip(ground[0] - BARE_GROUND, 0, _CLOUD - BARE_GROUND), 0).astype(np.float16),
    )


def looks_like_snow(
    red: FloatArray, short: FloatArray, kelvin: FloatArray, cos_zenith: FloatArray, margin: float = 0.0
) -> BoolArray:
    """Bright at 0.64 µm, dark at 1.6 µm (`short`), and too warm at 10.3 µm to be ice cloud."""
    coldness = np.clip((_WARM - kelvin) / (_WARM - _COLD), 0, 1)
    least_index = margin + _WARM_INDEX + coldness * (_COLD_INDEX - _WARM_INDEX)
    # The air alone, over dark water, has a high index: it scatters red light, and the more under a low sun.
    least_difference = np.maximum(least_index * (red + short), 8 + 2.5 / cos_zenith)
    return (red - short > least_difference) & (red > _BRIGHT) & (short < _DARK) & (kelvin > _COLDEST)


def cloud_over_snow(
    red: FloatArray,
    short: FloatArray,
    kelvin: FloatArray,
    clear_red: FloatArray,
    clear_short: FloatArray,
    clear_kelvin: FloatArray,
) -> FloatArray:
    """The excess that a cloud would have over bare ground, from the three bands and their values without it.

    The red measures the cloud, but badly where the snow is as bright. The other two bound it: water cloud adds about
    as much at 1.6 µm as in the red, and ice cloud less than half as much, but is cold. A missing band bounds nothing.
    """
    index = np.clip((red - clear_red) / np.maximum(_CLOUD - clear_red, 10), 0, 1)
    # The inverse of `two_sky.snow_gain`: some of what a cloud lets through over snow is the snow's own light.
    by_red = (_CLOUD - BARE_GROUND) * index / (1 - (1 - index) * np.clip(clear_red - BARE_GROUND, 0, 70) / 100)
    # Clear ground strays by 2 points as the sun moves, and by 10 K from one day to the next.
    brighter, colder = np.maximum(short - clear_short - 2, 0), np.maximum(clear_kelvin - kelvin - 10, 0)
    least, most = np.fmax(1.15 * brighter, colder), 2.5 * brighter + 1.5 * colder
    # No cloud is brighter than the scene that it is part of.
    return np.maximum(np.minimum(np.fmax(np.fmin(by_red, most), least), red - BARE_GROUND), 0)


def maybe_snow(scans: Scans, places: Places, red: FloatArray, ground: FloatArray) -> BoolArray:
    """What looks like snow in the red, in the scans that have no infrared, where and when snow can lie."""
    seconds = scans.timeline.seconds
    months, month = np.unique(seconds.astype("datetime64[s]").astype("datetime64[M]"), return_inverse=True)
    found = above_snow_line(places.lat, places.altitude, months.astype(int)[:, None])[month]
    if scans.infrared is not None:
        found &= np.isnan(scans.infrared).any(axis=0).reshape(found.shape)
    for part in _columns(places) if found.any() else ():
        found[:, part] &= _bright_and_still(seconds, red[:, part].copy(), ground[:, part])
    return found


def _bright_and_still(seconds: IntArray, red: FloatArray, ground: FloatArray) -> BoolArray:
    """What is bright, in or near a spell in which it was bright and still for hours."""
    bright = red > np.clip(ground + 8, 25, 45)
    rough = roughness(seconds, red)
    still = bright & (rough < _STILL)
    judged = count_within(seconds, ~np.isnan(rough), _STILL_SPELL)
    spell = still & (judged >= 3) & (count_within(seconds, still, _STILL_SPELL) >= 0.85 * judged)
    return bright & (count_within(seconds, spell, _BEFORE_SEEN) > 0)


def _columns(places: Places) -> list[slice]:
    """Wide enough for numpy to run along a row, and narrow enough for a month to stay in the processor's cache."""
    return [slice(first, first + 64) for first in range(0, len(places), 64)]


def _at(values: FloatArray, rows: IntArray) -> FloatArray:
    """A row beyond either end gives some other value, which callers do not use."""
    width = values.shape[1]
    return values.take(rows * width + np.arange(width), mode="clip")


def _apart(seconds: IntArray, rows: IntArray) -> IntArray:
    """Seconds from each scan to that of `rows`; very many where there is none."""
    since = (seconds - seconds[0]).astype(np.int32)
    return np.abs(np.append(since, np.int32(2**30)).take(rows) - since[:, None])
