"""The cloud signal of each scan: planetary reflectance beside its background."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numba import njit

from ..arrays import FloatArray, IntArray
from ..eclipse import in_season, visible_share
from ..grid import Window
from ..settings import Settings
from ..sun import Sun
from ..times import HOUR, MINUTE
from .background import BRIGHT_ALBEDO, Background, curves_for, fit_window, season
from .conditions import LOWEST_SUN
from .curves import SURFACE, TARPLEY, Curve, Geometry
from .quality import Quality
from .scene import SATURATED, Places, Scans, View, blocks
from .shadows import FARTHEST, cloud_height, ground_temperature, parallax, shading_cells, toward_sun
from .snow import BARE_GROUND, Cover, maybe_snow, snow_cover

STEEP_VIEW = 70.0

SMOOTHING = HOUR
"""The two-sky model weighs the scans either side of each one, less and less until this far from it."""

_ARCMIN_FOR_IMAGER = 10.0
"""Laguarda (2021), figure 6.4, finds this best for half-hourly images."""
_ARCMIN_FOR_ABI, _ARCMIN_FOR_PUBLISHED_ABI = 3.0, 5.0
"""About 10 and 18 pixels. The first is chosen on the ground: see docs/accuracy.md."""

_LEAST_SUN = 0.4
"""With less of its disc in sight, the Sun's dim limb and a minute's error in time would pass for cloud."""

_CHANNELS = {TARPLEY: ("reflectance", "background"), SURFACE: ("excess", "ground", "spread")}
"""The fields of `Conditions` that each curve gives."""


@dataclass(frozen=True)
class Signal:
    seconds: IntArray
    offset: IntArray
    """Shaped (scans, places)."""
    names: tuple[str, ...]
    values: FloatArray
    """Shaped (names, scans, places); the first is NaN where the scan is of no use."""
    quality: IntArray
    """Shaped (scans, places)."""

    @cached_property
    def offset_range(self) -> tuple[int, int]:
        return int(self.offset.min(initial=0)), int(self.offset.max(initial=0))


def margin_cells(averaging_arcmin: float | None, resolution: float, shadows: bool = False) -> int:
    """How many cells beyond a window the spatial average can reach, and the clouds that shade those."""
    box = _box_weights(_ARCMIN_FOR_IMAGER if averaging_arcmin is None else averaging_arcmin, resolution)
    return len(box) // 2 + shadows * math.ceil(FARTHEST / resolution)


def cloud_signal(
    scans: Scans,
    backgrounds: Sequence[Background | None],
    places: Places,
    inner: Window,
    settings: Settings,
    resolution: float,
) -> Signal:
    """Set each scan against its background, and average the excess over a box.

    Averaging the excess, not the image, keeps a coast or a city from smearing into its neighbours.

    Parameters
    ----------
    scans, backgrounds, places : of a window with its margin
    backgrounds : the month's own, then those that a cell or a view without one may borrow, in order of choice
    inner : the cells wanted, within that window
    """
    count, rows, columns = scans.reflectance.shape
    seconds, offset = scans.timeline.seconds, np.ascontiguousarray(scans.offset[:, *inner])
    two_sky = settings.coefficients.two_sky
    curves = curves_for(two_sky)
    scans = _without_eclipse(_without_saturation(scans), places) if settings.eclipses else scans
    cover = snow_cover(scans, places) if two_sky else None
    kelvin = scans.infrared[1] if settings.shadows and scans.infrared is not None and count else None
    if kelvin is not None:
        ground_kelvin, hour = ground_temperature(seconds, kelvin)
    names = (*(name for curve in curves for name in _CHANNELS[curve]), *["snow"] * bool(cover))
    values, quality = np.empty((len(names), *offset.shape), np.float32), np.empty(offset.shape, np.uint8)
    channel = dict(zip(names, values, strict=True))
    sun, corner = Sun.at(seconds[:, None]), (inner[0].start, inner[1].start)
    for view in scans.timeline.views():
        coefficients, window_start, fitted_view, bits = _choose(backgrounds, curves, view, len(places))
        window_starts, window = np.unique(window_start, return_inverse=True)
        satellite = fitted_view.direction(places.lat, places.lon)
        bits[satellite[2] > STEEP_VIEW] |= int(Quality.STEEP_VIEW)
        weights = _box_weights(_box_side(settings, view), resolution)
        members = np.flatnonzero(scans.timeline.seen_from(view))
        quality[members] = bits.reshape(rows, columns)[inner]
        for part in blocks(len(members), rows * columns):
            which = members[part]
            direction = sun[which].direction(places.lat, places.lon, scans.offset[which].reshape(len(which), -1))
            geometry = Geometry(direction, satellite, season(seconds[which, None], window_starts)[:, window])
            cz = direction[2].reshape(-1, rows, columns)
            image = scans.reflectance[which]
            pairs = [(image, curve.at(coefficients[curve], geometry).reshape(cz.shape)) for curve in curves]
            if cover:
                pairs = [_without_snow(*pair, cz, cover, which) for pair in pairs]
            if kelvin is not None:
                height = cloud_height(kelvin[which], ground_kelvin[hour[which]])
                pairs = _as_shaded(pairs, height, geometry, places, resolution)
            for curve, (image, expected) in zip(curves, pairs, strict=True):
                seen, ground = (channel[name] for name in _CHANNELS[curve][:2])
                _to_planetary(image, expected, cz, weights, which, corner, seen, ground)
    if cover:
        quality |= cover.quality.reshape(count, rows, columns)[:, *inner]
        channel["snow"][:] = cover.brightening.reshape(count, rows, columns)[:, *inner]
    cells = offset.shape[1] * offset.shape[2]
    signal = Signal(
        seconds,
        offset.reshape(count, cells),
        names,
        values.reshape(len(names), count, cells),
        quality.reshape(count, cells),
    )
    if two_sky and count:
        seen, ground, spread = (channel[name].reshape(count, cells) for name in _CHANNELS[SURFACE])
        doubtful = maybe_snow(scans.within(inner), places.within(inner, columns), seen, ground)
        signal.quality[doubtful & (signal.quality & int(Quality.SNOW) == 0)] |= int(Quality.MAYBE_SNOW)
        _smooth(seconds, signal.offset, int(np.ptp(offset)), seen, ground, spread)
    return signal


def _without_snow(
    image: FloatArray, expected: FloatArray, cos_zenith: FloatArray, cover: Cover, which: IntArray
) -> tuple[FloatArray, FloatArray]:
    """Some scans and their backgrounds, as they would be with bare ground under the same sky."""
    covered, cloud = (values[which].reshape(image.shape) for values in (cover.quality, cover.cloud))
    bare = BARE_GROUND * cos_zenith
    return np.where(covered, bare + cloud * cos_zenith, image), np.where(covered, bare, expected)


def _as_shaded(
    pairs: list[tuple[FloatArray, FloatArray]],
    height: FloatArray,
    geometry: Geometry,
    places: Places,
    resolution: float,
) -> list[tuple[FloatArray, FloatArray]]:
    """Scans and their backgrounds, with the cloud that shades each cell put over it. The last pair finds that."""
    cz = geometry.sun[2].reshape(height.shape)
    cz = np.where(cz > LOWEST_SUN, cz, np.nan)
    excesses = [np.where(image > 0, image - expected, np.nan) / cz for image, expected in pairs]
    east, north = map(np.add, parallax(places.lat, geometry.satellite), toward_sun(places.lat, geometry.sun))
    cells = shading_cells(excesses[-1], height, east, north, resolution).reshape(len(height), -1)
    own = (cells == np.arange(len(places))).reshape(height.shape) | np.isnan(excesses[-1])
    moved = (np.take_along_axis(excess.reshape(cells.shape), cells, 1).reshape(cz.shape) for excess in excesses)
    # Another cell's negative excess is its own ground in shadow, and says only that the sky there is clear.
    return [
        (np.where(own, image, expected + np.maximum(excess, 0) * cz), expected)
        for (image, expected), excess in zip(pairs, moved, strict=True)
    ]


def _choose(
    backgrounds: Sequence[Background | None], curves: Sequence[Curve], view: View, places: int
) -> tuple[dict[Curve, FloatArray], IntArray, View, IntArray]:
    """Each place's first background of this view and the start of its window; the view as fitted; the quality bits."""
    coefficients = {curve: np.full((len(curve.names), places), np.nan, np.float32) for curve in curves}
    window_start, quality = np.zeros(places, np.int64), np.zeros(places, np.uint8)
    for rank, background in reversed(list(enumerate(backgrounds))):
        if background is not None and background.view.same_as(view):
            view, fitted = background.view, background.fitted
            for curve, values in coefficients.items():
                values[:, fitted] = background.coefficients[curve][:, fitted]
            window_start[fitted] = fit_window(background.month)[0]
            bits = (background.weak | (rank > 0)) * int(Quality.WEAK_BACKGROUND)
            quality[fitted] = (bits + (background.albedo > BRIGHT_ALBEDO) * int(Quality.BRIGHT_GROUND))[fitted]
    return coefficients, window_start, view, quality


def _without_saturation(scans: Scans) -> Scans:
    """Ingest drops such pixels, but a store of format 1 can hold them."""
    if not np.fmax.reduce(scans.reflectance, None, initial=0) >= SATURATED:
        return scans
    return replace(scans, reflectance=np.where(scans.reflectance < SATURATED, scans.reflectance, np.nan))


def _without_eclipse(scans: Scans, places: Places) -> Scans:
    """With the reflectances that the whole Sun would have given."""
    mended, seconds = scans, scans.timeline.seconds
    for scan in np.flatnonzero(in_season(seconds)):
        # A cell's value must not depend on its tile, so the share is interpolated between whole minutes.
        minutes = (seconds[scan] + scans.offset[scan].ravel().astype(int)) / MINUTE
        whole = np.arange(int(minutes.min()), int(minutes.max()) + 2)
        if (share := visible_share(whole * MINUTE, places.lat, places.lon)) is not None:
            before, place = minutes.astype(int) - whole[0], np.arange(len(places))
            share = share[before, place] + minutes % 1 * (share[before + 1, place] - share[before, place])
            share = np.where(share < _LEAST_SUN, np.nan, share).reshape(scans.offset.shape[1:])
            if mended is scans:
                infrared = None if scans.infrared is None else scans.infrared.copy()
                mended = replace(scans, reflectance=scans.reflectance.copy(), infrared=infrared)
            mended.reflectance[scan] /= share
            if mended.infrared is not None:
                mended.infrared[0, scan] /= share
    return mended


def _box_side(settings: Settings, view: View) -> float:
    if settings.averaging_arcmin is not None:
        return settings.averaging_arcmin
    if not view.abi:
        return _ARCMIN_FOR_IMAGER
    return _ARCMIN_FOR_ABI if settings.coefficients.two_sky else _ARCMIN_FOR_PUBLISHED_ABI


def _box_weights(arcmin: float, resolution: float) -> FloatArray:
    """The share of each cell in a line that a box centred on the middle one covers."""
    half = max(arcmin / 60 / resolution, 1) / 2
    reach = math.ceil(half - 0.5 - 1e-6)
    return np.minimum(half + 0.5 - np.abs(np.arange(-reach, reach + 1)), 1).astype(np.float32)


@njit(cache=True, nogil=True, error_model="numpy")
def _to_planetary(
    reflectance: FloatArray,
    expected: FloatArray,
    cos_zenith: FloatArray,
    weights: FloatArray,
    which: IntArray,
    corner: tuple[int, int],
    seen: FloatArray,
    ground: FloatArray,
) -> None:
    """Average the excess over the usable cells of each box, add the background back, and divide by cos θz."""
    _, rows, columns = expected.shape
    reach = len(weights) // 2
    stride = columns + 2 * reach
    # Zeros all round let the box slide over one flat array with no test for edges.
    size = (rows + 2 * reach) * stride
    padded, across, boxed = (
        np.zeros((2, size), np.float32),
        np.zeros(2 * size, np.float32),
        np.zeros(2 * size, np.float32),
    )
    zero, one, nan, low = np.float32(0), np.float32(1), np.float32(np.nan), np.float32(LOWEST_SUN)
    for block, scan in enumerate(which):
        for row in range(rows):
            first = (row + reach) * stride + reach
            excess, usable = padded[0, first : first + columns], padded[1, first : first + columns]
            image, clear, cz = reflectance[block, row], expected[block, row], cos_zenith[block, row]
            for column in range(columns):
                difference = image[column] - clear[column]
                # No sunlit ground is black: a zero stands for a lost scan, and would read as the clearest of skies.
                good = (difference == difference) & (image[column] > zero) & (cz[column] > low)
                excess[column], usable[column] = (difference if good else zero), (one if good else zero)
        _slide(padded.reshape(-1), weights, 1, across)
        _slide(across, weights, stride, boxed)
        for row in range(seen.shape[1]):
            top, left = corner[0] + row, corner[1]
            first = top * stride + left
            total, share, usable = boxed[first:], boxed[size + first :], padded[1, first + reach * stride + reach :]
            clear, cz = expected[block, top, left:], cos_zenith[block, top, left:]
            seen_row, ground_row = seen[scan, row], ground[scan, row]
            for column in range(len(seen_row)):
                inverse = one / cz[column] if usable[column] else nan
                ground_row[column] = clear[column] * inverse
                seen_row[column] = (clear[column] + total[column] / share[column]) * inverse


@njit(cache=True, nogil=True)
def _slide(values: FloatArray, weights: FloatArray, stride: int, sums: FloatArray) -> None:
    """sums[i] = Σ weights[k] values[i + k stride]."""
    size = len(values) - (len(weights) - 1) * stride
    sums[:] = 0
    for k, weight in enumerate(weights):
        shifted = values[k * stride :]
        for i in range(size):
            sums[i] += weight * shifted[i]


@njit(cache=True, nogil=True, error_model="numpy")
def _smooth(
    seconds: IntArray, offset: IntArray, offset_range: int, seen: FloatArray, ground: FloatArray, spread: FloatArray
) -> None:
    """Turn `seen` into the excess over `ground`, moved half-way to its mean in time, and fill in its `spread`.

    The clouds that shade a point during an hour are not the ones that a scan happens to find over it.
    """
    count, places = seen.shape
    zero, one, most, per_second = np.float32(0), np.float32(1), np.float32(100), np.float32(1 / SMOOTHING)
    excess, sums = np.empty_like(seen), np.empty((3, places), np.float32)
    for scan in range(count):
        for place in range(places):
            ground[scan, place] = np.maximum(ground[scan, place], zero)
            excess[scan, place] = np.minimum(seen[scan, place] - ground[scan, place], most)
    weights, total, squares = sums[0], sums[1], sums[2]
    reach = SMOOTHING + offset_range
    firsts, lasts = np.searchsorted(seconds, seconds - reach + 1), np.searchsorted(seconds, seconds + reach)
    for scan in range(count):
        sums[:] = 0
        own, late = excess[scan], offset[scan]
        for other in range(firsts[scan], lasts[scan]):
            ahead, values, later = np.float32(seconds[other] - seconds[scan]), excess[other], offset[other]
            for place in range(places):
                step = values[place] - own[place]
                weight = max(one - abs(ahead + np.float32(later[place]) - np.float32(late[place])) * per_second, zero)
                weight, step = (weight, step) if step == step else (zero, zero)
                weights[place] += weight
                total[place] += weight * step
                squares[place] += weight * step * step
        smoothed, deviation = seen[scan], spread[scan]
        for place in range(places):
            mean = total[place] / weights[place]
            smoothed[place] = own[place] + mean / np.float32(2)
            deviation[place] = np.sqrt(np.maximum(squares[place] / weights[place] - mean * mean, zero))
