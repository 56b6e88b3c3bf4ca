"""``satmap info``."""

import json
from itertools import groupby
from typing import Annotated, Any

from typer import Argument, Option

from satmap.store import Store, faults, ledger
from satmap.store.ledger import Status
from satmap.store.root import SIMULATED
from satmap.times import month_text

from ..tally import named

_BETTER = (
    "A better model exists: satmap backfill STORE --coefficients default recomputes this store with the two-sky "
    "model, and reads no imagery."
)


def command(
    store: Annotated[str, Argument(help="A folder or s3://bucket/prefix.")],
    as_json: Annotated[bool, Option("--json", help="Everything, with every file that was left out.")] = False,
) -> None:
    """Show a store's grid and settings, its coverage and gaps by month, and the files that it could not use."""
    opened = Store.open(store)
    facts: dict[str, Any] = opened.describe() | {"source": opened.root.source, "rejected": [], "failed": []}
    ingested = 0
    for _, entries in ledger.readable_days(opened.cubes.storage):
        for entry in entries or ():
            ingested += entry.is_scan
            if entry.status in (Status.REJECTED, Status.FAILED):
                facts[entry.status].append({"file": entry.name, "reason": entry.reason})
    facts["scans_waiting"] = max(ingested - facts["scans"], 0)
    found, facts["all_read"] = faults.quick_look(opened.cubes, opened.root)
    facts["faults"] = [{"key": fault.key, "problem": fault.problem} for fault in found]
    print(json.dumps(facts, indent=2) if as_json else "\n".join(_lines(opened, facts, found)))
    faults.refuse(opened.cubes.storage, found)


def _lines(store: Store, facts: dict[str, Any], found: list[faults.Fault]) -> list[str]:
    settings, (rows, columns) = facts["settings"], store.grid.shape
    averaging = "auto" if settings["averaging_arcmin"] is None else f"{settings['averaging_arcmin']:g}′"
    factor = facts["source"].get("degradation")
    period = f"{facts['start'][:10]} to {facts['last_scan'][:10]}" if facts["start"] else "none yet"
    sets = store.settings.coefficients
    lines = [SIMULATED] * store.simulated + [
        f"Grid      {store.grid}, {rows} x {columns} cells",
        f"Period    {period}; {facts['scans']:,} scans from {', '.join(facts['satellites']) or 'no satellite'}",
        f"Source    {facts['source'].get('spec', 'unknown')}" + (f", with --degradation {factor:g}" if factor else ""),
        f"Models    clear sky {settings['clear_sky']}, atmosphere {settings['atmosphere']}, averaging {averaging}"
        + ", shadows" * store.settings.shadows,
        f"Two-sky   {sets.two_sky_ghi.source}" if sets.two_sky_ghi else f"CIM       {sets.cim_ghi.source}",
        f"JPT-v2    {sets.jpt_v2.source}",
    ]
    if not sets.two_sky:
        lines.append(_BETTER + " It replaces the local fit; satmap fit makes one anew." * bool(sets.atmosphere))
    unread = "every shard reads" if facts["all_read"] else faults.NOT_READ
    unread = faults.NO_CHECKSUMS if store.root.version == 1 else unread
    lines.append(f"Integrity {'DAMAGED' if found else unread}")
    lines += [f"  {line}" for line in faults.described(found)]
    damaged = {month_text(month) for fault in found for month in fault.months}
    if store.updating or facts["scans_waiting"]:
        lines.append(
            f"A run is under way or was stopped; {facts['scans_waiting']:,} scans are not yet in the irradiance. "
            "If it was stopped, satmap backfill resumes it."
        )
    months = {month: f"{month}  {0:>6}  no scans" for month in facts["empty_months"]}
    for held in facts["months"]:
        shares = f"{held['coverage']:>8.1%}  {held['background']:>10.0%}"
        state = "damaged" if held["month"] in damaged else "provisional" if held["provisional"] else "final"
        months[held["month"]] = (
            f"{held['month']}  {held['scans']:>6}  {shares}  {state:<11}  {_runs(held['empty_days'])}"
        )
    lines += ["", "Month     Scans  Coverage  Background  State        Days with no scan"]
    lines += [months[month].rstrip() for month in sorted(months)]
    for verdict in ("rejected", "failed"):
        lines += named(verdict, [(file["file"], file["reason"]) for file in facts[verdict]])
    return lines


def _runs(days: list[int]) -> str:
    """Days as ``1-8, 13, 18-28``."""
    runs = [[day for _, day in run] for _, run in groupby(enumerate(days), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
