"""The plots of a site's report, sized for the width of a page and legible in grey."""

import calendar

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ..sun import solar_geometry
from ..terrain import Horizon

_WIDTH = 7.2
_SUN, _SKY, _GROUND, _INK = "#e39a1c", "#27567f", "#8d8578", "#1c2430"
_MONTHS = list(calendar.month_abbr)[1:]
_COMPASS = "N", "NE", "E", "SE", "S", "SW", "W", "NW"
_PATHS = {"21 June": "2023-06-21", "equinox": "2023-03-21", "21 December": "2023-12-21"}


def months_chart(table: pd.DataFrame, unit: str) -> Figure:
    """Bars of each month's ``ghi`` and ``dhi`` [kWh/m²], and beside them its ``kwh`` with ``kwh_std``, in `unit`."""
    figure = _figure(2.2)
    light, energy = figure.subplots(1, 2)
    light.bar(range(12), table["ghi"] - table["dhi"], bottom=table["dhi"], color=_SUN, label="beam")
    light.bar(range(12), table["dhi"], color=_SKY, label="diffuse")
    light.legend(frameon=False, fontsize=8, ncols=2, loc="lower right", bbox_to_anchor=(1, 0.97), columnspacing=1)
    energy.bar(range(12), table["kwh"], color=_SUN)
    energy.errorbar(range(12), table["kwh"], table["kwh_std"], fmt="none", ecolor=_INK, elinewidth=1, capsize=2)
    for axes, title in (light, "GHI [kWh/m²]"), (energy, f"Yield [{unit}]"):
        axes.set_xticks(range(12), [month[0] for month in _MONTHS])
        axes.set_xlim(-0.7, 11.7)
        _tidy(axes, title)
    return figure


def hours_chart(hours: pd.DataFrame) -> Figure:
    """The hourly ``ghi`` of a short record, against ``ghi_clear``."""
    figure = _figure(2.2)
    axes, times = figure.subplots(), hours.index.tz_convert(None)
    axes.step(times, hours["ghi_clear"], where="post", color=_GROUND, linewidth=0.6, label="clear sky")
    seen = hours["ghi"].fillna(0)
    axes.fill_between(times, seen, step="post", color=_SUN, linewidth=0, label="seen")
    axes.legend(frameon=False, fontsize=8, ncols=2, loc="lower right", bbox_to_anchor=(1, 0.97))
    axes.xaxis.set_major_locator(locator := AutoDateLocator())
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    axes.xaxis.get_offset_text().set_fontsize(8)
    axes.set_ylim(bottom=0)
    _tidy(axes, "Hourly GHI [W/m²], by UTC")
    return figure


def horizon_chart(lat: float, lon: float, horizon: Horizon | None) -> Figure:
    """The skyline under the Sun's paths, as seen when facing the equator."""
    figure = _figure(2.5)
    axes, left = figure.subplots(), -180 if lat < 0 else 0
    for (label, date), style in zip(_PATHS.items(), ("-", "--", ":"), strict=True):
        sun = solar_geometry(pd.date_range(date, periods=1441, freq="min", tz="UTC"), lat, lon)
        azimuth = (sun["azimuth"].to_numpy() - left) % 360 + left
        azimuth[np.abs(np.diff(azimuth, prepend=azimuth[0])) > 90] = np.nan  # where the path leaves by one edge
        axes.plot(azimuth, 90 - sun["zenith"], style, color=_INK, linewidth=1, label=label)
    if horizon is not None:
        around = np.arange(left, left + 360.5, 0.5)
        axes.fill_between(around, horizon.at(around % 360), color=_GROUND, alpha=0.85, linewidth=0, zorder=3)
    ticks = range(left, left + 361, 45)
    axes.set_xticks(ticks, [f"{_COMPASS[tick // 45 % 8]}\n{tick % 360}°" for tick in ticks])
    axes.set(xlim=(left, left + 360), ylim=(0, 90), yticks=range(0, 91, 15))
    axes.legend(frameon=False, fontsize=8, ncols=3, loc="lower right", bbox_to_anchor=(1, 0.97))
    _tidy(axes, "Elevation [°]")
    return figure


def _figure(height: float) -> Figure:
    return Figure(figsize=(_WIDTH, height), layout="constrained")


def _tidy(axes: Axes, title: str) -> None:
    axes.set_title(title, loc="left", fontsize=9)
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e3e7ec")
    axes.set_axisbelow(True)
