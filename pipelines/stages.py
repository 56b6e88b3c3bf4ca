"""The tasks after ingest. Each writes one tile, of which it is the only writer."""

from collections.abc import Sequence

import numpy as np

from satmap.arrays import IntArray
from satmap.grid import Window
from satmap.models import aggregate
from satmap.models.background import curves_for, fit_background, fit_window, month_view
from satmap.models.chain import IRRADIANCES, Chain
from satmap.models.curves import SURFACE
from satmap.models.scene import Places
from satmap.settings import Settings
from satmap.store.cubes import Cubes
from satmap.store.layout import VARIABLES
from satmap.times import HOUR, month_of, month_start


def background(cubes: Cubes, month: int, two_sky: bool, tile: Window) -> float:
    """Fit a month's background. Returns how many cells have one."""
    timeline = cubes.timeline(*fit_window(month))
    view, part = month_view(timeline, month), cubes.grid.part(tile)
    timeline = timeline[timeline.seen_from(view)]
    scans = cubes.scans(timeline, tile, cubes.infrared(timeline, tile) if two_sky else None)
    fit = fit_background(scans, month, view, Places.of_grid(part), curves_for(two_sky))
    named = dict.fromkeys(SURFACE.names, np.full(part.shape, np.nan)) | fit.variables()
    variables = {name: values.reshape(1, *part.shape) for name, values in named.items()}
    if tile[0].start == tile[1].start == 0:
        variables |= {"abi": np.array([view.abi]), "satellite_longitude": np.array([view.longitude])}
    cubes.write("background", month_start(month), tile, variables)
    return float(fit.fitted.sum())


def irradiance(
    cubes: Cubes,
    periods: Sequence[tuple[int, int, bool]],
    settings: Settings,
    fitted: Sequence[int],
    tile: Window,
) -> float:
    """Run the models. Each period is a start, an end and whether it is provisional, within a month and one shard."""
    shape = cubes.grid.part(tile).shape
    for start, end, provisional in periods:
        hours = packed_hours(cubes.chain(month_of(start), start, end, tile, settings, fitted, provisional), start, end)
        cubes.write_packed("irradiance", start, tile, {name: hours[name].reshape(-1, *shape) for name in hours})
    return 0.0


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
