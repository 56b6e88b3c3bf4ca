"""Every rule leans on the Sun's height. Days on which the clock was wrong are moved back, or else left out."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..errors import InputError
from ..stations.qc import Site, check_clock
from ..stations.qc.clock import advice
from ..stations.qc.faults import Fault
from ..stations.qc.sky import mean_sky
from ..tables import Table
from ..times import HOUR, to_seconds
from .day import COMPONENTS, Rule

_WHOLE_RECORD = 0.9
"""Of its days. So many are wrong through the options, and not through the logger."""


@dataclass(frozen=True)
class Timing:
    table: Table
    """With the right times."""
    mended: list[tuple[Fault, Rule]]
    doubt: str | None
    """About the clock or the latitude, where GHI raises one and DNI does not."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done about each fault."""
        return tuple(
            f"{str(fault).split(';')[0]}; "
            + (
                "those days are moved back"
                if rule == Rule.CLOCK
                else "that is no whole hour, so those days are left out"
            )
            for fault, rule in self.mended
        )


def set_clock(table: Table, site: Site) -> Timing:
    """Mend the shifts that cover part of a record, and refuse one that is wrong throughout."""
    components = replace(table, data=table.data[list(COMPONENTS)])
    clock = check_clock(components, site)
    # A faulty GHI sensor can mimic a shift; a true one moves the beam or the diffuse light as well.
    beam = check_clock(components, site, "dni") if clock.faults or clock.remark else clock
    if clock.remark and beam.remark:
        raise InputError(f"{table.name}: {clock.remark}; repair needs the right place and times")
    shifts = {
        fault: shift
        for fault, shift in zip(clock.faults, clock.fault_shifts, strict=True)
        if beam.shift is None
        or any(other.start < fault.end and fault.start < other.end for other in beam.faults)
        or _diffuse_at_night(components, site, fault)
    }
    if not shifts:
        return Timing(table, [], clock.remark)
    seconds = to_seconds(table.data.index)
    spans = {fault: (seconds >= fault.start) & (seconds < fault.end) for fault in shifts}
    lit = (components.data.max(axis=1) > 0.1 * components.data.quantile(0.99).max()).to_numpy()
    if np.any(list(spans.values()), axis=0)[lit].mean() > _WHOLE_RECORD:
        longest = max(shifts, key=lambda fault: fault.end - fault.start)
        finding = str(longest).split(";")[0] + advice(shifts[longest], table)
        raise InputError(f"{table.name}: {finding}; repair needs the right times")
    data, mended = table.data.copy(), []
    for fault, shift in shifts.items():
        inside = table.data[spans[fault]]
        if shift % HOUR:  # the Sun tells it only to some minutes, which would spoil closure at dawn and dusk
            data.loc[inside.index, list(COMPONENTS)] = np.nan
        else:
            moved = inside.shift(-shift, "s")
            moved = moved[(to_seconds(moved.index) >= fault.start) & (to_seconds(moved.index) < fault.end)]
            data = pd.concat([data.drop(inside.index), moved, inside[:0].reindex(inside.index.difference(moved.index))])
        mended.append((fault, Rule.REMOVED if shift % HOUR else Rule.CLOCK))
    return Timing(replace(table, data=data.sort_index()), mended, clock.remark)


def _diffuse_at_night(table: Table, site: Site, fault: Fault) -> bool:
    """Whether DHI shares the light that GHI has with the Sun down. On cloudy days the beam cannot tell."""
    seconds, middles = int(table.interval.total_seconds()), to_seconds(table.middles)
    rows = (middles >= fault.start) & (middles < fault.end) & (table.data["ghi"] > 15).to_numpy()
    lit = table.data[rows][mean_sky(site, middles[rows] - seconds // 2, seconds).cos_zenith.to_numpy() < 0.01]
    return len(lit) > 1 and bool((lit["dhi"] / lit["ghi"]).median() > 0.4)
