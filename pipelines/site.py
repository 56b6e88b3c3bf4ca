"""Build the small stores of one site or of many, reading each scan once for them all."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from satmap.errors import InputError, SatmapError
from satmap.goes import Source
from satmap.settings import Settings
from satmap.store import ledger
from satmap.store.ledger import Day
from satmap.store.root import Root
from satmap.store.storage import Storage
from satmap.study.plan import SitePlan, When, bytes_to_store, plan_site
from satmap.times import DAY, date_text, iso, parse_time

from .build import finish, opened_to_write, prepared
from .preflight import forecast
from .products import Products
from .request import DayOfWork, Imagery, Work
from .runner import Report, Runner
from .shared_day import ingest_shared_day
from .tally import Tally, size_text

_SAMPLE_DAYS = 6
_DEAD_DAYS = 8
"""In a row, on which a bucket gave nothing at all. Going on would only wait for time-outs."""


@dataclass(frozen=True)
class SiteStore:
    """A site's store as it is, as it is to be, and the imagery that takes it there."""

    plan: SitePlan
    storage: Storage
    old: Root | None
    root: Root
    imagery: Imagery
    work: Work = field(default_factory=Work)
    held: frozenset[int] = frozenset()
    """The days of which it has scans, and no file left to try again."""

    @classmethod
    def asked(
        cls,
        store: str | Path,
        lat: float,
        lon: float,
        source: str | Path | None = None,
        start: When = None,
        end: When = None,
        models: dict[str, Any] | None = None,
        **source_options: Any,
    ) -> "SiteStore":
        """Check a request without opening any imagery. A store remembers its source, its start and its models."""
        storage = Storage.at(store)
        old = Root.read(storage)
        remembered = old.source if old else {}
        if source is None:
            source = remembered.get("spec")
        if start is None and remembered.get("start") and Source(str(source)).spec == remembered["spec"]:
            ends_before = end is not None and parse_time(end, "end") <= parse_time(remembered["start"], "start")
            start = None if ends_before else remembered["start"]
        plan = plan_site(lat, lon, source, start, end)
        if old and not np.allclose(_middle(old), _middle(Root(plan.grid)), rtol=0, atol=1e-6):
            raise InputError(
                f"{storage.location} is the store of another place, round lat {_middle(old)[0]:g}, "
                f"lon {_middle(old)[1]:g}; name another folder"
            )
        settings = (old.settings if old else Settings()).changed(**models or {})
        if settings.clear_sky == "mcclear":
            raise InputError("a McClear file cannot make a store: use it with satmap estimate")
        first = None if plan.start is None else iso(plan.start)
        imagery = Imagery.choose(remembered, plan.source, first, end, **source_options)
        return cls(plan, storage, old, replace(old or Root(plan.grid), settings=settings), imagery)

    def listed(self) -> "SiteStore":
        """With the days to read, once a scan is known to be usable."""
        root, work = prepared(self.storage, self.old, self.root, self.imagery)
        days = ((day, Day.of(entries)) for day, entries in (ledger.all_days(self.storage) if self.old else ()))
        held = frozenset(day for day, summary in days if summary.scans and not summary.failed)
        return replace(self, root=root, work=replace(work, days=self._not_done(work.days, held)), held=held)

    def _not_done(self, days: list[DayOfWork], held: frozenset[int]) -> list[DayOfWork]:
        """Listing years of a bucket again takes minutes, so the days that the last run completed are passed over."""
        old, asked = self.old, self.imagery.to_dict() | {"start": None, "end": None}
        if not (old and old.scans and self.imagery.source.by_hour) or old.updating:
            return days
        if old.source | {"start": None, "end": None} != asked or old.source["start"] is None:
            return days
        since, until = parse_time(old.source["start"], "start"), old.scans[1] - DAY
        until = min(until, parse_time(old.source["end"], "end")) if old.source["end"] else until
        return [day for day in days if not (since <= day[0] and day[1] <= until and day[0] in held)]


def build_site(
    store: str | Path,
    lat: float,
    lon: float,
    *,
    source: str | Path | None = None,
    start: When = None,
    end: When = None,
    endpoint: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool | Report = False,
) -> Tally:
    """Make or extend the store of one place. `satmap.study.plan_site` chooses what is left out."""
    site = SiteStore.asked(store, lat, lon, source, start, end, endpoint=endpoint)
    with Runner(workers, scheduler, progress) as runner:
        return build_sites([site.listed()], runner)[0]


def build_sites(sites: Sequence[SiteStore], runner: Runner, reload_atmosphere: bool = False) -> list[Tally]:
    """Do the listed work of each site, with one task for each day of each source."""
    runner.connect()
    tallies = [Tally(night=s.work.night, rejected=list(s.work.ignored), notes=list(s.work.notes)) for s in sites]
    with ExitStack() as locks:
        stores = [locks.enter_context(opened_to_write(site.storage, site.old, site.root, runner)) for site in sites]
        for products in stores:
            products.begin()
        _ingest(sites, stores, tallies, runner)
        return [finish(products, tally, reload_atmosphere) for products, tally in zip(stores, tallies, strict=True)]


def cost(sites: Sequence[SiteStore]) -> str:
    """What the listed work will take. Of a bucket, a few days are listed, and stand for the others."""
    lines = []
    for source in dict.fromkeys(site.imagery.source for site in sites):
        group = [site for site in sites if site.imagery.source == source]
        lacking = [[day for day in site.work.days if not (source.by_hour and day[0] in site.held)] for site in group]
        site, days = max(zip(group, lacking, strict=True), key=lambda pair: len(pair[1]))
        period = " to ".join(date_text(at) for at in _period(group))
        lines.append(f"Imagery: {source.spec}, {period}" + f", for {len(group)} sites" * (len(sites) > 1))
        sample = days[len(days) // (2 * _SAMPLE_DAYS) :: -(-len(days) // _SAMPLE_DAYS) or 1] if source.by_hour else days
        found = forecast(source, Work(sample), site.root.grid, site.storage if site.old else None)
        site_days = sum(map(len, lacking))
        once, each = (count / max(len(sample), 1) for count in (len(days), site_days))
        if found.scans:
            lines.append(
                f"Cost: {'about ' * (once > 1)}{round(found.scans * once):,} scans to read, "
                f"{'at most' if len(group) > 1 else 'about'} {size_text(found.bytes_to_fetch * each)} of them; "
                f"about {size_text(bytes_to_store(found.scans * each, site_days))} to store"
            )
        else:
            lines.append("Cost: " + ("unknown, as the days sampled have no scan" if once > 1 else "no new day to read"))
    return "\n".join(lines)


def _ingest(sites: Sequence[SiteStore], stores: list[Products], tallies: list[Tally], runner: Runner) -> None:
    wanted: dict[tuple[Source, int], dict[int, DayOfWork]] = defaultdict(dict)
    for number, site in enumerate(sites):
        for work in site.work.days:
            wanted[site.imagery.source, work[0] // DAY * DAY][number] = work
    tasks = (
        ((source, day), partial(ingest_shared_day, source, [(stores[n].cubes, work) for n, work in parts.items()]))
        for (source, day), parts in wanted.items()
    )
    dead = 0
    for (source, day), results in runner.run("Ingest", tasks, len(wanted)):
        total = Tally()
        for number, (held, account) in zip(wanted[source, day], results, strict=True):
            stores[number].days[day] = held
            tallies[number].add(account)
            total.add(account)
        dead = dead + 1 if total.failed and not total.used + total.held else 0
        if dead >= _DEAD_DAYS and source.by_hour:
            raise SatmapError(f"{source.spec} has stopped answering ({total.failed[-1][1]}); run again to resume")


def _period(sites: list[SiteStore]) -> tuple[int, int]:
    first = min(site.plan.start or site.work.days[0][0] for site in sites)
    return first, max(site.plan.end or site.work.days[-1][1] for site in sites) - 1


def _middle(root: Root) -> tuple[float, float]:
    west, south, east, north = root.grid.bbox
    return (south + north) / 2, ((west + east) / 2 + 180) % 360 - 180
