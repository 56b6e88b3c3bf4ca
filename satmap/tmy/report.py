"""The account of a typical year: what was chosen and why, what was filled, and how it compares with the long term."""

import calendar
from itertools import groupby

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..products.summary import DAYS_IN_MONTH, KWH_PER_DAY, annual_total
from ..report import Report
from .record import IRRADIANCE
from .selection import Choice
from .year import TypicalYear, origin_shares

_LABELS = {
    "ghi": "GHI [kWh/m²/day]",
    "dni": "DNI [kWh/m²/day]",
    "dhi": "DHI [kWh/m²/day]",
    "temp_air": "Temperature [°C]",
    "relative_humidity": "Humidity [%]",
    "wind_speed": "Wind speed [m/s]",
}
_MONTHS = list(calendar.month_abbr)[1:]


def year_report(year: TypicalYear) -> Report:
    """The report, as a page that needs nothing else to open."""
    place, preset = year.location, year.preset
    report = Report(f"Typical year for {place.name or f'{place.lat:.4f}, {place.lon:.4f}'}")
    for warning in year.warnings:
        report.warning(warning)
    total = sum(preset.weights.values())
    weights = ", ".join(f"{index} {weight / total:.3f}" for index, weight in preset.weights.items())
    report.items(
        [
            f"Data: {year.source}, {' to '.join(year.period)}.",
            f"Place: {place.lat:.4f}, {place.lon:.4f}, {place.altitude:.0f} m, UTC{place.utc_offset:+d}.",
            f"Method: {preset.name}, after {preset.source}.",
            "Ranked by the wind rose." if preset.ranking == "wind rose" else f"Weights: {weights}.",
            *year.notes,
        ]
    )

    report.heading("Against the long term")
    typical, long_term = _in_report_units(year.monthly), _in_report_units(year.long_term)
    report.table(
        _scores(typical, long_term),
        "Typical minus long-term. MAD and RMSD are over the twelve monthly means.",
        decimals=2,
    )
    report.figure(_monthly_plot(typical, long_term), "Monthly means. The long term is that of all complete days.")
    months = {
        "Year": year.years,
        "Chosen from": [len(choice.scores) for choice in year.choices],
        "GHI": typical["ghi"].to_numpy(),
        "Long-term GHI": long_term["ghi"].to_numpy(),
        "Difference [%]": 100 * (typical["ghi"] / long_term["ghi"] - 1).to_numpy(),
    }
    report.table(pd.DataFrame(months, pd.Index(_MONTHS, name="Month")), "GHI is in kWh/m²/day.", decimals=2)
    report.figure(_hourly_plot(year), "Every hour of the typical year.")

    report.heading("How each month was chosen")
    report.table(
        pd.DataFrame([row for choice in year.choices for row in _candidate_rows(choice, preset.fallback)]),
        "A lower score is more typical. Runs are spells of two or more dull, cold or warm days.",
        decimals=4,
        index=False,
    )
    if unusable := [f"{y}-{each.month:02}: {why}" for each in year.choices for y, why in each.unusable.items()]:
        report.text("Months that could not be used:")
        report.items(sorted(unusable))

    report.heading("How much was filled")
    for shares, what in (origin_shares(year.data, year.origin), "typical year"), (year.record_shares, "whole record"):
        shown = shares.loc[:, shares.any() | (shares.columns == "missing")]
        table = 100 * shown.rename(columns=lambda name: name.replace("_", " "))
        report.table(table, f"Per cent of the hours of the {what}, by where the value comes from.", decimals=2)
    if year.replacements:
        report.table(_replaced_days(year), "Days taken from another year.", index=False)
    return report


def _verdict(choice: Choice, year: int, fallback: str) -> str:
    """Why a candidate was chosen, or why it fell."""
    hits = ", ".join(choice.rejected[year])
    first = next((each for each, reasons in choice.rejected.items() if not reasons), None)
    if year != choice.year:
        if hits:
            return f"rejected: {hits}"
        return (
            f"passed, but {choice.year} has a much lower RMSD" if year == first else f"passed, but ranks below {first}"
        )
    if year == first:
        return "CHOSEN"
    best = f"none passed, and it has the best {'RMSD of GHI' if fallback == 'rmsd' else 'rank'}"
    close = f"its runs are within a day of {first}'s, and its RMSD of GHI is much lower"
    return f"CHOSEN{f' despite {hits}' * bool(hits)}: {best if first is None else close}"


def _candidate_rows(choice: Choice, fallback: str) -> list[dict[str, object]]:
    return [
        {
            "Month": _MONTHS[choice.month - 1] if rank == 0 else "",
            "Year": each.year,
            "Score": each.score,
            "Runs": each.runs.count,
            "Longest dull / cold / warm": f"{each.runs.dull} / {each.runs.cold} / {each.runs.warm}",
            **({"RMSD [kWh/m²]": each.rmsd} if fallback == "rmsd" else {}),
            "Outcome": _verdict(choice, each.year, fallback),
        }
        for rank, each in enumerate(choice.candidates)
    ]


def _in_report_units(monthly: pd.DataFrame) -> pd.DataFrame:
    return monthly.filter(_LABELS).assign(**{name: monthly[name] * KWH_PER_DAY for name in IRRADIANCE})


def _scores(typical: pd.DataFrame, long_term: pd.DataFrame) -> pd.DataFrame:
    ours, theirs = (annual_total(frame) / DAYS_IN_MONTH.sum() for frame in (typical, long_term))
    error = typical - long_term
    columns = {
        "Typical year": ours,
        "Long term": theirs,
        "Difference": ours - theirs,
        "Difference [%]": (100 * (ours / theirs - 1)).filter([*IRRADIANCE, "wind_speed"]),
        "MAD": error.abs().mean(),
        "RMSD": (error**2).mean() ** 0.5,
    }
    return pd.DataFrame(columns, index=typical.columns).rename(index=_LABELS)


def _replaced_days(year: TypicalYear) -> pd.DataFrame:
    """One row for each stretch of days that move together."""
    rows = []
    for _, stretch in groupby(
        enumerate(sorted(year.replacements, key=lambda swap: swap.what)),
        lambda item: (item[1].what, item[1].day.toordinal() - item[0], item[1].donor - item[1].day),
    ):
        first, *rest = (swap for _, swap in stretch)
        rows.append({"From": first.day, "Days": 1 + len(rest), "What": first.what, "Taken from": first.donor})
    return pd.DataFrame(rows)


def _monthly_plot(typical: pd.DataFrame, long_term: pd.DataFrame) -> Figure:
    rows = -(-len(typical.columns) // 3)
    figure = Figure(figsize=(9, 2.5 * rows + 0.4), layout="constrained")
    for position, name in enumerate(typical, 1):
        axes = figure.add_subplot(rows, 3, position)
        axes.plot(long_term[name], color="0.55", linewidth=3, label="Long term")
        axes.plot(typical[name], "o-", color="#c2410c", linewidth=1, markersize=4, label="Typical year")
        axes.set_xticks(range(1, 13), [month[0] for month in _MONTHS])
        axes.set_title(_LABELS[name], fontsize=10)
        axes.grid(alpha=0.25)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False)
    return figure


def _hourly_plot(year: TypicalYear) -> Figure:
    figure = Figure(figsize=(9, 2.8), layout="constrained")
    axes = figure.add_subplot()
    hours = year.data["ghi"].to_numpy().reshape(-1, 24).T
    image = axes.imshow(hours, aspect="auto", origin="lower", extent=(0, 365, 0, 24), cmap="inferno")
    middles = np.cumsum(DAYS_IN_MONTH) - DAYS_IN_MONTH / 2
    axes.set_xticks(middles, [f"{month}\n{source}" for month, source in zip(_MONTHS, year.years, strict=True)])
    axes.set(yticks=range(0, 25, 6), ylabel=f"Hour, UTC{year.location.utc_offset:+d}")
    figure.colorbar(image, label="GHI [W/m²]", pad=0.01)
    return figure
