"""The plots and the page of a station's quality control."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter, date2num
from matplotlib.figure import Figure

from ...arrays import FloatArray
from ...report import Report
from ...times import DAY, HOUR, MINUTE, to_seconds
from .checks import Checked
from .clock import TOLERANCE
from .filters import Flag, clearness_index, first_flag

_COLOURS = {
    0: ("kept", "#9aa5b1"),
    Flag.FAULT: ("lasting fault", "#d55e00"),
    Flag.LIMITS: ("i limits", "#000000"),
    Flag.CLEAR_SKY: ("ii ceiling", "#e69f00"),
    Flag.CLEARNESS: ("iii clearness", "#cc79a7"),
    Flag.LOW_SUN: ("iv low sun", "#56b4e9"),
    Flag.CLOSURE: ("closure", "#009e73"),
}


def qc_report(checked: Checked) -> Report:
    """Findings, counts and plots."""
    table, site = checked.table, checked.site
    report = Report(f"Quality control of {table.name}")
    first, last = table.data.index[[0, -1]]
    report.text(
        f"{len(table.data):,} rows from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC, "
        f"at {site.lat:.4f}°, {site.lon:.4f}°, {site.altitude:.0f} m."
    )
    report.heading("Findings")
    for line in [*table.warnings, *checked.warnings]:
        report.warning(line)
    if not checked.faults:
        report.text("No clock shift, dead sensor or wrong unit was found.")
    report.heading("What each test removes")
    report.table(checked.counts(), "Daytime hours. Each is counted under the first test that it fails.")
    if table.interval < pd.Timedelta(hours=1):
        report.table(checked.counts(samples=True), "Daytime samples. Each carries its own flags and its hour's.")
    report.heading("Plots")
    report.figure(_calendar(checked), "Hourly means by day and mean solar time. The lines are sunrise and sunset.")
    if len(checked.clock.daily):
        report.figure(_clock(checked), "How late solar noon is stamped, on days clear enough to tell.")
    report.figure(_against_the_sun(checked), "Each daytime hour, coloured by the first test that it fails.")
    if {"ghi", "dni"} <= set(checked.hours):
        report.figure(_components(checked), "The components against each other, with the limits that apply.")
    report.heading("How the files were read")
    report.items(table.assumptions)
    return report


def _calendar(checked: Checked) -> Figure:
    names = list(checked.hours)
    figure = Figure(figsize=(9, 0.5 + 2.1 * len(names)), layout="constrained")
    solar = to_seconds(checked.hours.index) + HOUR // 2 + checked.site.lon / 360 * DAY
    day, hour = (solar // DAY).astype(int), (solar % DAY // HOUR).astype(int)
    edges = date2num(np.arange(day[0], day[-1] + 2).astype("datetime64[D]"))
    offset = solar[0] % HOUR / HOUR - 0.5

    def grid(values: pd.Series) -> FloatArray:
        cells = np.full((24, day[-1] - day[0] + 1), np.nan)
        cells[hour, day - day[0]] = values
        return cells

    # Night is shown as the file has it, since light there is what gives a wrong clock away.
    for axes, name in zip(figure.subplots(len(names), sharex=True, squeeze=False)[:, 0], names, strict=True):
        image = axes.imshow(
            grid(checked.measured[name]),
            cmap=colormaps["inferno"].with_extremes(bad="#d5dae1"),
            vmin=0,
            vmax=600 if name == "dhi" else 1100,
            origin="lower",
            aspect="auto",
            interpolation="nearest",
            extent=(edges[0], edges[-1], offset, offset + 24),
        )
        noons = np.arange(day[0], day[-1] + 2) * DAY + DAY // 2
        for line in checked.site.sunrise_and_sunset(noons):
            axes.plot(edges, line, color="#56b4e9", linewidth=0.9)
        axes.set(ylabel="solar time [h]", yticks=range(0, 25, 6), ylim=(0, 24))
        _date_axis(axes)
        figure.colorbar(image, label=f"{name.upper()} [W/m²]", extend="max", pad=0.01)
    return figure


def _clock(checked: Checked) -> Figure:
    figure = Figure(figsize=(9, 2.4), layout="constrained")
    axes = figure.subplots()
    daily = checked.clock.daily / MINUTE
    axes.axhspan(-TOLERANCE / MINUTE, TOLERANCE / MINUTE, color="#e3e7ec", label="within tolerance")
    axes.plot(daily.index, daily, ".", markersize=4, color="#0072b2")
    for number, fault in enumerate(checked.clock.faults):
        span = pd.to_datetime([fault.start, fault.end], unit="s")
        axes.axvspan(*span, color="#d55e00", alpha=0.15, label=None if number else "clock shift")
    reach = max(90, 1.3 * daily.abs().quantile(0.98))
    margin = pd.Timedelta(days=1)
    axes.set(ylabel="late [min]", ylim=(-reach, reach), xlim=(daily.index[0] - margin, daily.index[-1] + margin))
    axes.legend(loc="lower right", ncols=2, frameon=False)
    _date_axis(axes)
    return figure


def _against_the_sun(checked: Checked) -> Figure:
    names = list(checked.hours)
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    elevation = np.degrees(np.arcsin(checked.sky.cos_zenith.to_numpy()))
    for axes, name in zip(figure.subplots(1, len(names), squeeze=False)[0], names, strict=True):
        _scatter(axes, elevation, checked.hours[name].to_numpy(), checked, name)
        axes.set(xlabel="Sun's height [°]", ylabel=f"{name.upper()} [W/m²]")
    _legend(figure)
    return figure


def _components(checked: Checked) -> Figure:
    hours, sky = checked.hours, checked.sky
    figure = Figure(figsize=(9, 4.4), layout="constrained")
    panels = figure.subplots(1, 1 + ("dhi" in hours), squeeze=False)[0]
    _scatter(
        panels[0], clearness_index(hours.ghi.to_numpy(), sky), (hours.dni / sky.dni_extra).to_numpy(), checked, "dni"
    )
    kt = np.linspace(0, 1, 101)
    for line in (kt, *(checked.envelope.bounds(kt) if checked.envelope else ())):
        panels[0].plot(kt, line, color="#1c2430", linewidth=0.8)
    panels[0].set(xlabel="kt = GHI / (I₀ cos z)", ylabel="kn = DNI / I₀", xlim=(0, 1), ylim=(-0.02, 1))
    if "dhi" in hours:
        total = (hours.dni * sky.cos_zenith + hours.dhi).to_numpy()
        _scatter(panels[1], total, hours.ghi.to_numpy(), checked, "ghi")
        for slope in (0.92, 1.08):
            panels[1].plot([0, 1100], [0, 1100 * slope], color="#1c2430", linewidth=0.8)
        panels[1].set(xlabel="DNI cos z + DHI [W/m²]", ylabel="GHI [W/m²]")
    _legend(figure)
    return figure


def _scatter(axes: Axes, x: FloatArray, y: FloatArray, checked: Checked, name: str) -> None:
    first = first_flag(checked.hour_flags[name].to_numpy())
    day = checked.sky.cos_zenith.to_numpy() > 0
    size = 5 if day.sum() < 600 else 2
    for flag, (label, colour) in _COLOURS.items():
        rows = day & (first == flag)
        axes.plot(
            x[rows],
            y[rows],
            ".",
            markersize=size,
            color=colour,
            label=label,
            zorder=1 if flag in (0, Flag.CLOSURE) else 2,
        )


def _legend(figure: Figure) -> None:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    legend = figure.legend(
        handles, labels, loc="outside upper center", ncols=len(labels), frameon=False, columnspacing=1, handletextpad=0
    )
    for line in legend.get_lines():
        line.set_markersize(12)


def _date_axis(axes: Axes) -> None:
    axes.xaxis_date()
    axes.xaxis.set_major_formatter(ConciseDateFormatter(axes.xaxis.get_major_locator()))
