"""A station's record, checked and ready to be held against estimates."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Any

import pandas as pd

from ..errors import InputError
from ..stations.qc import Site, check, check_clock, hourly_means
from ..stations.qc.impossible import check_size_of_totals, without_impossible
from ..tables import Table
from ..tables.vocabulary import IRRADIANCES
from .periods import period_of


@dataclass(frozen=True)
class Ground:
    name: str
    site: Site
    period: str
    """``hour``, ``day`` or ``month``."""
    values: pd.DataFrame
    """Mean ghi, dni or dhi [W/m²], missing where rejected, by UTC hour or by date. Hours of low sun are in."""
    zone: tzinfo | None
    """That of its days, where a daily or monthly record states one."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    simulated: bool = False

    @classmethod
    def of(cls, table: Table, site: Site, *, qc: bool = True, **limits: Any) -> "Ground":
        """Average a record to hours and apply the filters of ``satmap qc``; or screen one of days or months.

        Without `qc` only values that no sky gives are left out, and the clock is checked.
        `limits` are those of `qc.check`.
        """
        table.require(*IRRADIANCES)
        names = [name for name in IRRADIANCES if name in table.data]
        period = period_of(table)
        warnings = table.warnings
        # GHI is screened last, since its zeros tell those of DNI.
        if period != "hour":
            count = table.data[names].count().sum()
            for name in reversed(names):
                check_size_of_totals(table, site, name)
                table = without_impossible(table, site, name)
            values = table.data[names].set_axis(table.dates)
            rejected = count - values.count().sum()
            notes = [f"{rejected} impossible value(s) of {table.name} are left out"] * bool(rejected)
            return cls(table.name, site, period, values, table.zone, tuple(notes), warnings, table.simulated)
        if not qc:
            for name in reversed(names):
                table = without_impossible(table, site, name)
            clock = check_clock(table, site)
            warnings = table.warnings + tuple(f"ground: {line}" for line in (*clock.faults, clock.remark) if line)
            values, notes = hourly_means(table, site)[names], [f"{table.name} is taken as it is, with no filter"]
            return cls(table.name, site, period, values, None, tuple(notes), warnings, table.simulated)
        checked = check(table, site, **limits)
        counts = checked.counts()
        notes = [
            f"by day, QC keeps {counts.at['kept', name]:,} of {counts.at['daytime', name]:,} hours of {name}"
            + "".join(f"; {step}: {count:,}" for step, count in counts[name].iloc[1:-1].items() if count)
            for name in counts
        ]
        if checked.faults and not counts.loc["kept"].any():
            raise InputError(f"{table.name}: no hour passes quality control: {checked.faults[0]}")
        warnings += tuple(f"ground: {line}" for line in checked.warnings)
        hours = checked.passed(low_sun=True)
        return cls(table.name, site, period, hours, None, tuple(notes), warnings, table.simulated)
