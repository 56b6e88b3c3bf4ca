"""What a repair found and did, as tables, as lines of text and as an HTML report."""

import numpy as np
import pandas as pd

from ..report import Report
from ..stations.qc import Site
from ..tables import Table
from . import donors
from .closure import Closure
from .day import COMPONENTS, DISCARDED, MEANINGS, DayClass, Rule
from .record import TOTALS, Repair, day_offset

_PLOTTED_DAYS = 12


def class_counts(result: Repair) -> pd.DataFrame:
    """Days of each class in each year."""
    days = result.days
    counts = pd.crosstab(days["class"], days.index.year).reindex(list(DayClass), fill_value=0)
    return counts.set_axis([f"{name:9} {MEANINGS[name]}" for name in DayClass]).rename_axis(columns=None)


def rule_counts(result: Repair) -> pd.DataFrame:
    """Samples of each component that each rule changed."""
    counts = pd.DataFrame({name: result.data[f"flag_{name}"].value_counts() for name in COMPONENTS})
    return counts.reindex([rule.label for rule in Rule if rule]).rename_axis(None)


def totals(result: Repair) -> pd.DataFrame:
    """kWh/m² of each month and year, NaN unless every one of its days is whole; and the days that are not."""
    days = result.days[TOTALS]
    parts = []
    for unit in "MY":
        groups = days.groupby(days.index.to_period(unit))
        sums = groups.sum()
        length = pd.Series((sums.index.end_time - sums.index.start_time).days + 1, sums.index)
        lacking = groups.count().rsub(length, axis=0)
        parts.append(sums.where(lacking == 0).assign(days_lacking=lacking.max(axis=1)).rename(index=str))
    return pd.concat(parts).rename_axis(None)


def remarks(result: Repair, exact_closure: bool) -> list[str]:
    """What the user should know beyond the counts."""
    lines, closure, days = list(result.clock), result.closure, result.days
    if result.doubt:
        lines.append(f"sound samples may have been changed, since by GHI {result.doubt}")
    if closure != Closure(tolerance=closure.tolerance):
        lines.append(
            f"this station usually has GHI = {closure.beam:.2f} DNI cos z + {closure.diffuse:.2f} DHI (an uncorrected "
            "shadow band, or calibration). That bias is not mended"
            + ("" if exact_closure else ", and computed values share it unless you give --exact-closure")
        )
    for year, links in result.links.items():
        for link in links:
            verdict = "" if link in donors.ranked(links) else f"; not used, under R² {donors.MIN_R2}"
            lines.append(
                f"{year}: daily GHI of {link.reference} = {link.slope:.4f} × the site's {link.intercept:+.2f} MJ/m², "
                f"R² {link.r2:.3f}{verdict}"
            )
        if not links:
            lines.append(f"{year}: no reference shares {donors.MIN_DAYS} whole days with the record")
    lost = days[days["class"].isin(DISCARDED)]
    if replaced := lost.donor.count():
        lines.append(f"{replaced} discarded day(s) are copies of a donor day")
    if len(lost) > replaced:
        cause = (
            f"the references lack them, or no sound day within {donors.WINDOWS[-1]} days of the year is within "
            f"{donors.MAX_DIFFERENCE:g} % of their energy"
            if result.links
            else "give --reference to replace them"
        )
        lines.append(f"{len(lost) - replaced} discarded day(s) keep their gaps; {cause}")
    return lines


def repair_report(result: Repair, table: Table, site: Site, exact_closure: bool) -> Report:
    """The counts, the days that changed most, the totals, and every day that is not correct."""
    report = Report(f"Repair of {table.name}")
    report.text(f"Latitude {site.lat:g}, longitude {site.lon:g}, {site.altitude:g} m.")
    report.items(table.assumptions)
    for line in (*table.warnings, *remarks(result, exact_closure)):
        report.warning(line)
    report.heading("What was found")
    report.table(class_counts(result), "Days by class.")
    report.table(rule_counts(result), "Samples changed, by rule.")
    _plot_days(report, result, table, site)
    report.heading("Totals")
    report.table(totals(result), "A period with a day lacking has no total.")
    report.heading("Days that are not correct")
    days = result.days[result.days["class"] != DayClass.CORRECT].dropna(axis=1, how="all")
    report.table(days.set_axis(days.index.strftime("%Y-%m-%d")), decimals=2)
    return report


def _plot_days(report: Report, result: Repair, table: Table, site: Site) -> None:
    from matplotlib.figure import Figure

    after = result.data[list(COMPONENTS)]
    before = table.data[list(COMPONENTS)].reindex(after.index)
    local = after.index.tz_localize(None) + pd.Timedelta(seconds=day_offset(site.lon))
    change = (after.fillna(0) - before.fillna(0)).abs().sum(axis=1).groupby(local.normalize()).sum()
    change = change.reindex(result.days.index)[lambda total: total > 0].sort_values(ascending=False)
    if change.empty:
        return
    turn = change.groupby(result.days["class"]).cumcount()  # every class is shown before any is shown again
    dates = turn.sort_values(kind="stable").index[:_PLOTTED_DAYS].sort_values()
    rows = -(-len(dates) // 3)
    figure = Figure(figsize=(9.5, 2.3 * rows + 0.4), layout="constrained")
    for number, date in enumerate(dates, 1):
        axes = figure.add_subplot(rows, 3, number, title=f"{date:%Y-%m-%d}: {result.days['class'][date]}")
        day = slice(*np.searchsorted(local, [date, date + pd.Timedelta(days=1)]))
        hours = (local[day] - date) / pd.Timedelta(hours=1)
        for name, colour in zip(COMPONENTS, ("#0072b2", "#d55e00", "#009e73"), strict=True):
            axes.plot(hours, before[name].iloc[day], ":", color=colour, linewidth=1)
            axes.plot(hours, after[name].iloc[day], color=colour, linewidth=1.2, label=name.upper())
        axes.set_xticks(range(0, 25, 6))
    figure.axes[0].legend(fontsize="small", loc="upper left")
    figure.supylabel("W/m²")
    figure.supxlabel(f"Hour, UTC{day_offset(site.lon) // 3600:+}")
    report.figure(figure, "The days of each class that changed most: dotted as measured, solid as repaired.")
