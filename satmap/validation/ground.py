"""A station's record, checked and ready to be held against estimates."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..stations.qc import Site, check, check_clock, hourly_means
from ..stations.qc.impossible import without_impossible
from ..tables import Table
from ..tables.vocabulary import IRRADIANCES
from .periods import daily_sky, period_of, solar_zone

_CLEAREST_DAY = 0.9
"""Of the extraterrestrial irradiation. The clearest days of high deserts reach about 0.85."""
_DIMMEST_RECORD = 0.08
"""Of the same, for the record's brightest days. Totals in kWh/m² or MJ/m² taken for W/m² fall under it."""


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
        if period != "hour":
            values, rejected = _screened(table, names, site)
            notes = [f"{rejected} impossible value(s) of {table.name} are left out"] * bool(rejected)
            return cls(table.name, site, period, values, table.zone, tuple(notes), warnings)
        if not qc:
            for name in names:
                table = without_impossible(table, site, name)
            clock = check_clock(table, site)
            warnings = table.warnings + tuple(f"ground: {line}" for line in (*clock.faults, clock.remark) if line)
            values, notes = hourly_means(table, site)[names], [f"{table.name} is taken as it is, with no filter"]
            return cls(table.name, site, period, values, None, tuple(notes), warnings)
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
        return cls(table.name, site, period, checked.passed(low_sun=True), None, tuple(notes), warnings)


def _screened(table: Table, names: list[str], site: Site) -> tuple[pd.DataFrame, int]:
    values = table.data[names].set_axis(table.dates)
    sky = daily_sky(site, values.index[0], values.index[-1] + pd.Timedelta(days=31), solar_zone(site))
    sky = (sky.resample("MS").mean() if table.period == "month" else sky).reindex(values.index)
    top = pd.DataFrame({name: sky["dni_top" if name == "dni" else "ghi_top"] for name in names})
    share = values / top
    dead = (values == 0) & (top > 0) & (values.columns != "dni")
    impossible = (values < 0) | (share > _CLEAREST_DAY) | dead
    for name in names:
        usual = share[name].replace(np.inf, np.nan).quantile(0.75)
        if usual > _CLEAREST_DAY or (name == "ghi" and share[name].quantile(0.95) < _DIMMEST_RECORD):
            raise InputError(
                f"{table.name}: {name} is typically {usual:.2g} times what reaches the top of the atmosphere; "
                f"give its unit with {table.options.flag('unit')}, as in kWh/m2 or MJ/m2, and check --lat"
            )
    return values.mask(impossible), int(impossible.to_numpy().sum())
