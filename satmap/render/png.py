"""A map as a picture for a report. No pyplot and no global style, so that a server's threads may draw at once."""

import io
import math
import textwrap
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.patheffects import AbstractPathEffect, withStroke
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import gaussian_filter

from ..arrays import FloatArray
from ..grid import Grid
from .borders import borders_in
from .colours import COLOURS, scale_levels
from .raster import Raster

Point = tuple[str, float, float]
"""A name, a latitude and a longitude."""

_INK = "#1d2430"
_NO_DATA = "#e4e6ea"
_HALO: list[AbstractPathEffect] = [withStroke(linewidth=2.2, foreground="white", alpha=0.85)]
_LONG_SIDE_INCHES = 6.2
_SMOOTHING = 1 / 90
"""Width of the Gaussian under the isolines, as a share of the map's long side."""
_ISOLINE_CELLS = 400
_MOST_NAMES = 40


def png_bytes(raster: Raster, points: Sequence[Point] = ()) -> bytes:
    """The map with its title, colour bar, isolines and borders; `points` are stations as (name, lat, lon)."""
    picture = io.BytesIO()
    metadata = {"Title": raster.title, "Software": "satmap", **{key: str(tag) for key, tag in raster.tags.items()}}
    map_figure(raster, points).savefig(
        picture, format="png", dpi=150, bbox_inches="tight", pad_inches=0.2, facecolor="white", metadata=metadata
    )
    return picture.getvalue()


def map_figure(raster: Raster, points: Sequence[Point] = ()) -> Figure:
    """The figure that `png_bytes` saves."""
    figure = Figure()
    axes = _frame(figure, raster.grid)
    axes.set_title(textwrap.fill(raster.title, 64), loc="left", fontsize=12, weight="bold", pad=10, parse_math=False)
    note = raster.tags.get("note", "")
    known = np.isfinite(raster.values)
    _draw_points(axes, [point for point in points if raster.grid.contains(*point[1:])])
    if known.any():
        levels = scale_levels(raster.values, raster.finest_step)
        _draw_values(axes, raster, levels)
        legend = _draw_isolines(axes, raster, levels) + ("" if known.all() else " Grey: no data.")
        footer = [raster.tags.get("caution", ""), legend.strip(), note]
    else:
        _draw_box(axes, "No data for this map\n" + textwrap.fill(note, 60), height=0.5, ink=_INK, paper="white")
        footer = []
    _draw_borders(axes, raster.grid)
    if raster.simulated:
        _draw_box(axes, "SIMULATED DATA: not for real use", height=0.95, ink="white", paper="#b3261e")
    footer += [raster.tags.get("source", ""), "Shores and borders: GSHHG, GMT."]
    axes.annotate(
        "\n".join(textwrap.fill(line, 110) for line in footer if line),
        (0, 0),
        (0, -26),
        xycoords="axes fraction",
        textcoords="offset points",
        va="top",
        fontsize=7.5,
        color="#555c68",
        parse_math=False,
    )
    return figure


def _frame(figure: Figure, grid: Grid) -> Axes:
    """Axes in degrees, with true proportions at the middle latitude."""
    stretch = 1 / max(np.cos(np.radians((grid.south + grid.north) / 2)), 0.1)
    sides = np.array([grid.east - grid.west, (grid.north - grid.south) * stretch])
    width, height = np.maximum(sides / sides.max() * _LONG_SIDE_INCHES, 1.5)
    figure.set_size_inches(width, height)
    axes = figure.add_axes((0, 0, 1, 1), facecolor=_NO_DATA)
    axes.set(xlim=(grid.west, grid.east), ylim=(grid.south, grid.north), autoscale_on=False)
    for axis, inches, letters in (axes.xaxis, width, "WE"), (axes.yaxis, height, "SN"):
        axis.set_major_locator(MaxNLocator(max(int(inches * 1.2), 2), steps=[1, 2, 5, 10]))
        axis.set_major_formatter(partial(_compass, letters))
    axes.tick_params(labelsize=8.5, colors=_INK)
    return axes


def _compass(letters: str, degrees: float, _tick: int) -> str:
    degrees = round((degrees + 180) % 360 - 180, 6)
    return f"{abs(degrees):g}°" + ("" if degrees in (0, -180) else letters[int(degrees > 0)])


def _draw_values(axes: Axes, raster: Raster, levels: FloatArray) -> None:
    grid = raster.grid
    image = axes.imshow(
        raster.values,
        extent=(grid.west, grid.east, grid.south, grid.north),
        origin="upper",
        aspect="auto",
        interpolation="nearest",
        cmap=COLOURS,
        vmin=levels[0],
        vmax=levels[-1],
    )
    inch = 1 / axes.figure.bbox.width * axes.figure.dpi
    bar = axes.figure.colorbar(image, cax=axes.inset_axes((1 + 0.18 * inch, 0, 0.2 * inch, 1)), ticks=levels)
    bar.set_label(raster.unit, fontsize=10, parse_math=False)
    bar.ax.tick_params(labelsize=8.5)


def _draw_isolines(axes: Axes, raster: Raster, levels: FloatArray) -> str:
    """Draw them on a lightly smoothed field, as cell-to-cell noise would tangle them; return their legend."""
    some = slice(None, None, math.ceil(max(raster.grid.shape) / _ISOLINE_CELLS))
    values = raster.values[some, some]
    known = np.isfinite(values)
    if min(values.shape) < 2 or not known.any():
        return ""
    sigma = max(values.shape) * _SMOOTHING
    total, weight = (gaussian_filter(layer, sigma) for layer in (np.where(known, values, 0.0), known * 1.0))
    smooth = np.divide(total, weight, out=np.full(known.shape, np.nan), where=known)
    crossed = levels[(levels > np.nanmin(smooth)) & (levels < np.nanmax(smooth))]
    if not crossed.size:
        return ""
    lon, lat = raster.grid.lon[some], raster.grid.lat[some]
    lines = axes.contour(lon, lat, smooth, crossed, colors="white", linewidths=0.7, alpha=0.9)
    for label in axes.clabel(lines, fmt="%g", fontsize=7.5, colors=_INK, manual=_clear_of_names(axes, lines)):
        label.set_path_effects(_HALO)
    return f"White isolines every {f'{levels[1] - levels[0]:g} {raster.unit}'.strip()}, lightly smoothed."


def _clear_of_names(axes: Axes, lines: ContourSet) -> list[FloatArray] | bool:
    """Where each isoline is furthest from the stations' names, other labels and the frame. False with no names."""
    if not axes.texts:
        return False
    room, frame = 0.2 * axes.figure.dpi, axes.bbox
    taken, places = [name.get_window_extent().padded(room / 3).get_points() for name in axes.texts], []
    for line in (line for level in lines.allsegs for line in level if len(line)):
        dots = axes.transData.transform(line)
        gaps = [np.hypot(*np.maximum(np.maximum(low - dots, dots - high), 0).T) for low, high in taken]
        clearance = np.min([*gaps, *(dots - frame.min).T, *(frame.max - dots).T], axis=0)
        if clearance.max() > room and np.ptp(dots, axis=0).max() > 2 * room:
            places.append(line[clearance.argmax()])
            taken.append(dots[[clearance.argmax()] * 2])
    return places


def _draw_borders(axes: Axes, grid: Grid) -> None:
    margin = max(0.1 * (grid.east - grid.west), 1.0)
    borders = borders_in((grid.west - margin, grid.south - margin, grid.east + margin, grid.north + margin))
    layers = (borders.states, 0.35), (borders.lakes, 0.45), (borders.land, 0.8), (borders.countries, 1.0)
    for lines, width in layers:
        axes.add_collection(LineCollection(lines, colors=_INK, linewidths=width), autolim=False)


def _draw_points(axes: Axes, points: Sequence[Point]) -> None:
    west, east = axes.get_xlim()
    for name, lat, lon in points:
        lon = west + (lon - west) % 360
        axes.plot(lon, lat, "o", markersize=5, markerfacecolor="white", markeredgecolor=_INK, zorder=5)
        if len(points) <= _MOST_NAMES:
            offset, side = ((5, 4), "left") if lon < (west + east) / 2 else ((-5, 4), "right")
            label = axes.annotate(name[:30], (lon, lat), offset, textcoords="offset points", parse_math=False)
            label.set(ha=side, fontsize=8, color=_INK, path_effects=_HALO, zorder=6)


def _draw_box(axes: Axes, text: str, *, height: float, ink: str, paper: str) -> None:
    axes.text(
        0.5,
        height,
        text.strip(),
        transform=axes.transAxes,
        ha="center",
        va="center",
        fontsize=10,
        weight="bold",
        color=ink,
        bbox={"boxstyle": "round,pad=0.5", "facecolor": paper, "edgecolor": "none", "alpha": 0.92},
        zorder=10,
        parse_math=False,
    )
