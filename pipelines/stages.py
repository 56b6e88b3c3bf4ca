"""The tasks after ingest. Each writes one tile, of which it is the only writer."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise, product
from math import ceil, prod

import numpy as np

from satmap.arrays import IntArray
from satmap.grid import Window
from satmap.models import aggregate
from satmap.models.background import Background, curves_for, fit_background, fit_window, month_view
from satmap.models.chain import INFRARED_REACH, IRRADIANCES, Chain
from satmap.models.curves import SURFACE
from satmap.models.scene import Places, Timeline
from satmap.settings import Settings
from satmap.store.cubes import Cubes
from satmap.store.layout import VARIABLES
from satmap.times import HOUR, month_of, month_start

_WORKING_BYTES = 120e6
"""For the scans that are worked on at once. A worker that has ingested a continent then stays under 700 MB."""
_BYTES_TO_FIT, _BYTES_TO_MODEL = (10, 28), (38, 80)
"""For each cell and scan: without the infrared, and with it. The last allows for the week before, which snow needs."""
_SHAPES = (64, 64), (32, 64), (32, 32), (16, 32), (8, 32)
"""To cut a tile into, along the reflectance's chunks while that is possible. The values are the same for any cut."""


def background(cubes: Cubes, month: int, two_sky: bool, tile: Window) -> float:
    """Fit a month's background. Returns how many cells have one."""
    timeline = cubes.timeline(*fit_window(month))
    view, shape = month_view(timeline, month), cubes.grid.part(tile).shape
    timeline = timeline[timeline.seen_from(view)]

    def fit(part: Window) -> Background:
        scans = cubes.scans(timeline, part, cubes.infrared(timeline, part) if two_sky else None)
        return fit_background(scans, month, view, Places.of_grid(cubes.grid.part(part)), curves_for(two_sky))

    whole, fitted = dict[str, np.ndarray](), 0
    each_cell = len(timeline) * _BYTES_TO_FIT[two_sky and _has_infrared(cubes, timeline, tile)]
    sides = next((sides for sides in _SHAPES if prod(sides) * each_cell <= _WORKING_BYTES), _SHAPES[-1])
    for part in _parts(tile, sides):
        found = fit(part)
        _place(found.variables(), whole, (1, *shape), slice(0, 1), part, tile)
        fitted += int(found.fitted.sum())
    variables = dict.fromkeys(SURFACE.names, np.full((1, *shape), np.nan)) | whole
    if tile[0].start == tile[1].start == 0:
        variables |= {"abi": np.array([view.abi]), "satellite_longitude": np.array([view.longitude])}
    cubes.write("background", month_start(month), tile, variables)
    return float(fitted)


def irradiance(
    cubes: Cubes,
    periods: Sequence[tuple[int, int, bool]],
    settings: Settings,
    fitted: Sequence[int],
    tile: Window,
) -> float:
    """Run the models. Each period is a start, an end and whether it is provisional, within a month and one shard."""
    # Periods that touch are written at once: a second write would have to read the shard back.
    touching = all(earlier[1] == later[0] for earlier, later in pairwise(periods))
    for run in [periods] if touching else [[period] for period in periods]:
        first, whole = run[0][0], dict[str, np.ndarray]()
        shape = (run[-1][1] - first) // HOUR, *cubes.grid.part(tile).shape
        for period in run:
            for start, end, part in _pieces(cubes, *period[:2], settings, tile):
                hours = slice((start - first) // HOUR, (end - first) // HOUR)
                chain = partial(cubes.chain, month_of(start), start, end, part, settings, fitted, period[2])
                _place(packed_hours(chain(), start, end), whole, shape, hours, part, tile)
        cubes.write_packed("irradiance", first, tile, whole)
    return 0.0


def _pieces(cubes: Cubes, start: int, end: int, settings: Settings, tile: Window) -> Iterator[tuple[int, int, Window]]:
    """Periods and windows that fit in memory. A cut in time costs least, unless each has to read the week before."""
    timeline = cubes.timeline(start - INFRARED_REACH, end)
    infrared = settings.uses_infrared and _has_infrared(cubes, timeline, tile)
    seconds = timeline.seconds[timeline.between(start, end)]
    for part in _parts(tile, _SHAPES[2 if infrared else 0]):
        needed = len(seconds) * prod(cubes.grid.part(part).shape) * _BYTES_TO_MODEL[infrared]
        spells = np.array_split(seconds, max(ceil(needed / _WORKING_BYTES), 1))
        edges = sorted({start, end, *(int(spell[0]) // HOUR * HOUR for spell in spells[1:])})
        yield from ((first, last, part) for first, last in pairwise(edges))


def _has_infrared(cubes: Cubes, timeline: Timeline, tile: Window) -> bool:
    row, column = ((part.start + part.stop) // 2 for part in tile)
    return cubes.infrared(timeline, (slice(row, row + 1), slice(column, column + 1))) is not None


def _parts(tile: Window, sides: tuple[int, int]) -> Iterator[Window]:
    cuts = (
        [slice(at, min(at + side, span.stop)) for at in range(span.start, span.stop, side)]
        for span, side in zip(tile, sides, strict=True)
    )
    return product(*cuts)


def _place(
    values: dict[str, np.ndarray],
    whole: dict[str, np.ndarray],
    shape: tuple[int, ...],
    times: slice,
    part: Window,
    tile: Window,
) -> None:
    """Copy arrays whose last axis is the cells of `part` into the tile's, which have this `shape`."""
    window = (slice(own.start - span.start, own.stop - span.start) for own, span in zip(part, tile, strict=True))
    place = times, *window
    for name, array in values.items():
        if name not in whole:
            whole[name] = np.empty(shape, array.dtype)
        whole[name][place] = array.reshape(whole[name][place].shape)


def packed_hours(chain: Chain, start: int, end: int) -> dict[str, IntArray]:
    """Each block is packed while it is still in the processor's cache."""
    shape, packing = ((end - start) // HOUR, len(chain.places)), VARIABLES["irradiance"]["ghi"]
    counts, quality = np.zeros((len(IRRADIANCES), *shape), packing.dtype), np.zeros(shape, np.uint8)
    for hours, means, bits in chain.hours(start, end):
        counts[:, hours], quality[hours] = packing.pack(means), bits
    return dict(zip(IRRADIANCES, counts, strict=True), quality=quality)


def monthly(cubes: Cubes, month: int, tile: Window) -> float:
    """Reduce a month's stored hours to mean daily irradiation. Returns the sum of the cells' coverage."""
    start, end = month_start(month), month_start(month + 1)

    def days(name: str) -> np.ndarray:
        hours = cubes.read("irradiance", [name], start, end, tile)[name]
        return hours.reshape(-1, 24, *hours.shape[1:])

    clear = {name: days(name) for name in ("ghi_clear", "dni_clear")}
    means: dict[str, np.ndarray] = {}
    for name in IRRADIANCES:
        hours = clear[name] if name in clear else days(name)
        means[name] = aggregate.filled_total(hours, clear[aggregate.clear_sky_of(name)]) / (1000 * len(hours))
        if name == "ghi":
            means["coverage"] = aggregate.coverage(hours, clear["ghi_clear"])
    cubes.write("monthly", start, tile, {name: values[None] for name, values in means.items()})
    return float(means["coverage"].sum())
