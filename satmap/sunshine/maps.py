"""Twelve monthly maps and an annual one from the stations' means."""

import calendar
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import BoolArray, FloatArray
from ..errors import InputError
from ..grid import Box, Grid
from ..render import Raster
from .angstrom import MONTH_DAYS
from .interpolation import distance_to_nearest, follow_trend, krige, leave_one_out, positions
from .stations import INTERPOLATED, MONTHS

PERIODS = (*(f"{month:02}" for month in range(1, 13)), "annual")
COEFFICIENTS = ("a", "b")
RESOLUTION = 0.2
REACH_KM = 200.0
FEWEST_STATIONS = 3
MOST_CELLS = 1_000_000

_MARGIN = 1.0
_GHI_STEP, _COEFFICIENT_STEP = 0.2, 0.02
"""Between the paper's isolines. Its values are given to half of each."""


@dataclass(frozen=True)
class SunshineMap:
    """One period's map, and how well it predicts a station that it has not seen."""

    raster: Raster
    stations: pd.DataFrame
    """The rows of those that have this period."""
    leave_one_out_rmsd: float
    """[kWh/m²/day], over the stations that have this period. NaN for a coefficient."""


def sunshine_maps(
    means: pd.DataFrame, bbox: Box | None = None, resolution: float = RESOLUTION, reach_km: float = REACH_KM
) -> dict[str, SunshineMap]:
    """Interpolate what `station_means` gives; the keys are ``01`` to ``12`` and ``annual``.

    The box defaults to the stations' own with a margin. A cell further than `reach_km` from every station that has
    the month is no-data. The annual map is the mean of the twelve, weighted by their days.
    """
    grid, sites, cells = _layout(means, bbox, resolution, reach_km)
    counts = means[list(MONTHS)].count()
    if counts.min() < FEWEST_STATIONS:
        few = ", ".join(f"{month} has {count}" for month, count in counts.items() if count < FEWEST_STATIONS)
        raise InputError(f"a map needs at least {FEWEST_STATIONS} stations in every month: {few}")
    fields, errors = np.full((12, len(cells)), np.nan), np.full((12, len(means)), np.nan)
    for month, values in enumerate(means[list(MONTHS)].to_numpy().T):
        have = np.isfinite(values)
        near = distance_to_nearest(sites[have], cells) <= reach_km
        if not near.any():
            raise InputError(f"no cell of {grid} is within {reach_km:g} km of a station; check --bbox and --reach")
        fields[month, near] = np.maximum(krige(sites[have], values[have], cells[near]), 0.0)
        errors[month, have] = leave_one_out(sites[have], values[have])

    fields, errors = (np.vstack([x, np.average(x, axis=0, weights=MONTH_DAYS)]) for x in (fields, errors))
    if np.isnan(fields[-1]).all():
        raise InputError(f"no cell is within {reach_km:g} km of a station in every month; raise --reach")
    maps = {}
    for period, name, field, error in zip(PERIODS, [*calendar.month_name[1:], "annual"], fields, errors, strict=True):
        used = np.isfinite(error)
        tags = {
            "variable": "ghi",
            "period": period,
            "source": "satmap, by kriging of irradiation measured, or estimated from sunshine hours, at the stations.",
        }
        if np.isnan(field).any():
            tags["note"] = f"Cells more than {reach_km:g} km from a station have no data."
        title = f"Global horizontal irradiation, {name} mean"
        raster = Raster(grid, field.reshape(grid.shape), title=title, tags=tags, finest_step=_GHI_STEP)
        maps[period] = SunshineMap(raster, means[used], math.sqrt(pd.Series(error**2).mean()))
    return maps


def coefficient_maps(
    means: pd.DataFrame,
    bbox: Box | None = None,
    resolution: float = RESOLUTION,
    reach_km: float = REACH_KM,
    *,
    trend: bool = False,
) -> dict[str, SunshineMap]:
    """Maps of ``a`` and ``b`` from the stations whose own were given or fitted, as `station_means` carries them.

    A cell is no-data beyond `reach_km` of every station, and where the pair is one that no sky has.
    """
    grid, sites, cells = _layout(means, bbox, resolution, reach_km)
    own = has_own_coefficients(means)
    if own.sum() < FEWEST_STATIONS:
        raise InputError(f"a map of a or b needs {FEWEST_STATIONS} stations with their own, and {own.sum()} have them")
    near = distance_to_nearest(sites, cells) <= reach_km
    if not near.any():
        raise InputError(f"no cell of {grid} is within {reach_km:g} km of a station; check --bbox and --reach")
    pairs = np.full((len(cells), 2), np.nan)
    pairs[near] = (follow_trend if trend else krige)(sites[own], means[["a", "b"]].to_numpy()[own], cells[near])
    pairs[(pairs.min(axis=1) <= 0) | (pairs.sum(axis=1) >= 1)] = np.nan
    maps = {}
    for name, field in zip(COEFFICIENTS, pairs.T, strict=True):
        tags = {"variable": name, "source": f"satmap, by {'a thin-plate spline' if trend else 'kriging'}."}
        title = f"Ångström-Prescott coefficient {name}"
        raster = Raster(grid, field.reshape(grid.shape), None, title, "", tags, name, _COEFFICIENT_STEP)
        maps[name] = SunshineMap(raster, means[own], math.nan)
    return maps


def has_own_coefficients(means: pd.DataFrame) -> BoolArray:
    return (means["a"].notna() & (means["source"] != INTERPOLATED)).to_numpy()


def _box_around(means: pd.DataFrame) -> Box:
    """Edges on multiples of the default cell, at least `_MARGIN` degrees from every station."""
    west, south = np.floor((means[["lon", "lat"]].min() - _MARGIN) / RESOLUTION) * RESOLUTION
    east, north = np.ceil((means[["lon", "lat"]].max() + _MARGIN) / RESOLUTION) * RESOLUTION
    return max(west, -180.0), max(south, -90.0), min(east, 360.0), min(north, 90.0)


def _layout(
    means: pd.DataFrame, bbox: Box | None, resolution: float, reach_km: float
) -> tuple[Grid, FloatArray, FloatArray]:
    """The grid, and the `positions` of the stations and of the cells."""
    grid = Grid(*(bbox or _box_around(means)), resolution)
    if not reach_km > 0:
        raise InputError(f"--reach must be a positive number of kilometres, not {reach_km:g}")
    if math.prod(grid.shape) > MOST_CELLS:
        raise InputError(f"{grid} is over the limit of {MOST_CELLS:,} cells; take a coarser --resolution")
    sites = positions(means.lat.to_numpy(), means.lon.to_numpy())
    return grid, sites, positions(*np.meshgrid(grid.lat, grid.lon, indexing="ij"))
