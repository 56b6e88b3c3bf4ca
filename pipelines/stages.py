"""The tasks after ingest. Each writes one tile, of which it is the only writer."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from satmap.arrays import IntArray
from satmap.grid import Window
from satmap.models import aggregate
from satmap.models.background import Background, curves_for, fit_background, fit_window, month_view
from satmap.models.chain import INFRARED_REACH, IRRADIANCES, Chain
from satmap.models.curves import SURFACE
from satmap.models.scene import Places
from satmap.settings import Settings
from satmap.store.cubes import Cubes
from satmap.store.layout import GROUPS, VARIABLES
from satmap.times import HOUR, month_of, month_start

_SCANS_FOR_A_WHOLE_TILE = 1800
"""Each takes 130 kB, and a worker has to stay under 700 MB. Strips take a twelfth longer."""


def background(cubes: Cubes, month: int, two_sky: bool, tile: Window) -> float:
    """Fit a month's background. Returns how many cells have one."""
    timeline = cubes.timeline(*fit_window(month))
    view, shape = month_view(timeline, month), cubes.grid.part(tile).shape
    timeline = timeline[timeline.seen_from(view)]

    def fit(strip: Window) -> Background:
        scans = cubes.scans(timeline, strip, cubes.infrared(timeline, strip) if two_sky else None)
        return fit_background(scans, month, view, Places.of_grid(cubes.grid.part(strip)), curves_for(two_sky))

    fits = [fit(strip) for strip in _strips(tile)]
    variables = dict.fromkeys(SURFACE.names, np.full((1, *shape), np.nan))
    variables |= _joined([each.variables() for each in fits], shape)
    if tile[0].start == tile[1].start == 0:
        variables |= {"abi": np.array([view.abi]), "satellite_longitude": np.array([view.longitude])}
    cubes.write("background", month_start(month), tile, variables)
    return float(sum(each.fitted.sum() for each in fits))


def irradiance(
    cubes: Cubes,
    periods: Sequence[tuple[int, int, bool]],
    settings: Settings,
    fitted: Sequence[int],
    tile: Window,
) -> float:
    """Run the models. Each period is a start, an end and whether it is provisional, within a month and one shard."""
    shape, (row, column) = cubes.grid.part(tile).shape, ((part.start + part.stop) // 2 for part in tile)
    middle = slice(row, row + 1), slice(column, column + 1)

    def hours(start: int, end: int, provisional: bool) -> dict[str, IntArray]:
        # The infrared doubles the memory that a cell takes. The values are the same however the tile is cut.
        timeline = cubes.timeline(start - INFRARED_REACH, end)
        many = len(timeline[timeline.between(start, end)]) > _SCANS_FOR_A_WHOLE_TILE
        heavy = many or (settings.uses_infrared and cubes.infrared(timeline, middle) is not None)
        parts = _strips(tile) if heavy else [tile]
        chain = partial(cubes.chain, month_of(start), start, end)
        return _joined([packed_hours(chain(part, settings, fitted, provisional), start, end) for part in parts], shape)

    # Periods that touch are written at once: a second write would have to read the shard back.
    touching = all(earlier[1] == later[0] for earlier, later in pairwise(periods))
    for run in [periods] if touching else [[period] for period in periods]:
        pieces = [hours(*period) for period in run]
        whole = {name: _end_to_end([piece[name] for piece in pieces], 0) for name in pieces[0]}
        cubes.write_packed("irradiance", run[0][0], tile, whole)
    return 0.0


def _strips(tile: Window) -> list[Window]:
    """A row of the reflectance's chunks each."""
    (rows, columns), height = tile, GROUPS["reflectance"].chunk[1]
    return [(slice(row, min(row + height, rows.stop)), columns) for row in range(rows.start, rows.stop, height)]


def _joined(strips: Sequence[dict[str, np.ndarray]], shape: tuple[int, int]) -> dict[str, np.ndarray]:
    """From arrays whose last axis is a strip's cells to ones shaped (times, rows, columns)."""
    return {name: _end_to_end([strip[name] for strip in strips], -1).reshape(-1, *shape) for name in strips[0]}


def _end_to_end(arrays: Sequence[np.ndarray], axis: int) -> np.ndarray:
    return np.concatenate(arrays, axis) if len(arrays) > 1 else arrays[0]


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
