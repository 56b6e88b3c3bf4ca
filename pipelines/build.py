"""Backfill: imagery to reflectance, background, irradiance and monthly means."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from satmap.errors import InputError, SatmapError
from satmap.goes import Source
from satmap.grid import Box
from satmap.models.aggregate import MIN_COVERAGE
from satmap.models.background import MIN_CLEAR_DAYS, MIN_CLEAR_SAMPLES
from satmap.models.coefficients import Coefficients
from satmap.settings import Settings
from satmap.store import faults
from satmap.store.cubes import Cubes
from satmap.store.lock import writing
from satmap.store.root import SIMULATED, Root
from satmap.store.storage import Storage
from satmap.times import DAY, month_of, month_text

from .first_pass import days_for_first_pass, ingest_half_hours
from .ingest import ingest_day
from .preflight import Forecast, first_usable, forecast
from .products import Products, month_atmosphere
from .request import Imagery, Work, choose_grid
from .runner import Runner
from .tally import Tally

_DEAD_DAYS = 8
"""In a row, on which a bucket gave nothing at all. Going on would only wait for time-outs."""


def backfill(
    store: str | Path,
    source: str | Path | None = None,
    *,
    region: str | None = None,
    bbox: str | Box | None = None,
    resolution: float | None = None,
    start: str | datetime | None = None,
    end: str | datetime | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    endpoint: str | None = None,
    product: str | None = None,
    degradation: float | None = None,
    bands: str | None = None,
    clear_sky: str | None = None,
    atmosphere: str | list[str] | None = None,
    averaging: str | float | None = None,
    coefficients: str | Path | Coefficients | None = None,
    retry_rejected: bool = False,
    first_pass: bool | None = None,
    dry_run: bool = False,
    progress: bool = False,
    shadows: bool | None = None,
) -> Tally | Forecast:
    """Make or extend a store, doing only what is missing. The arguments are the options of ``satmap backfill``.

    An existing store remembers whatever is left out. Given new model settings and no source or period, it recomputes
    from its own reflectance and opens no imagery.
    """
    storage = Storage.at(store, endpoint)
    old = Root.read(storage)
    grid = choose_grid(old, region, bbox, resolution)
    settings = (old.settings if old else Settings()).changed(
        clear_sky=clear_sky, atmosphere=atmosphere, averaging=averaging, coefficients=coefficients, shadows=shadows
    )
    if settings.clear_sky == "mcclear":
        raise InputError("a McClear file is for one site: use it with satmap estimate")
    if settings.shadows and bands not in (None, "all"):
        raise InputError(f"--shadows takes each cloud's height from band 13, so it cannot go with --bands {bands}")
    bands = "all" if shadows else bands
    options = {"endpoint": endpoint, "product": product, "degradation": degradation, "bands": bands}
    imagery = Imagery.choose(old.source if old else {}, source, start, end, **options)
    models_given = any(choice is not None for choice in (clear_sky, atmosphere, averaging, coefficients, shadows))
    models_only = models_given and all(choice is None for choice in (source, start, end, degradation, bands))
    if dry_run:
        return forecast(imagery.source, Work() if models_only else imagery.list(grid), grid, storage if old else None)
    root = replace(old or Root(grid), settings=settings)
    with Runner(workers, scheduler, progress) as runner:
        to_read = None if models_only else imagery
        return build(storage, old, root, to_read, runner, retry_rejected, bool(atmosphere), first_pass)


def build(
    storage: Storage,
    old: Root | None,
    root: Root,
    imagery: Imagery | None,
    runner: Runner,
    retry_rejected: bool = False,
    reload_atmosphere: bool = False,
    first_pass: bool | None = False,
) -> Tally:
    """The whole run. All that can be refused is refused before the store is touched."""
    root, work = prepared(storage, old, root, imagery)
    runner.connect()
    with opened_to_write(storage, old, root, runner) as products:
        products.begin()
        if imagery is None:
            return finish(products, Tally(), reload_atmosphere)
        early, computed = Tally(), []
        if (part := days_for_first_pass(root, work, first_pass)).days:
            early = ingest(products, imagery.source, part, thinned=True)
            computed = products.update(reload_atmosphere, last=False)
            runner.say("The store can be used now, with a scan every half hour. The other scans follow.")
        tally = ingest(products, imagery.source, work, retry_rejected).after(early)
        tally.months = list(map(month_text, computed))
        return finish(products, tally, reload_atmosphere)


def prepared(storage: Storage, old: Root | None, root: Root, imagery: Imagery | None) -> tuple[Root, Work]:
    """The root to write and the days to read, once a scan and the atmosphere are known to be usable."""
    work, months = Work(), set(old.months if old and root.settings != old.settings else ())
    if imagery:
        work = imagery.list(root.grid)
        first = first_usable(imagery.source, work, root.grid, storage if old else None)
        root = replace(root.drawing_on(imagery.to_dict()), simulated=root.simulated or first.simulated)
        months |= {month_of(first.start), month_of(work.days[-1][0])} - set(root.months)
    for month in sorted(months):
        month_atmosphere(root.settings, root.grid, month)
    return root, work


def finish(products: Products, tally: Tally, reload_atmosphere: bool = False) -> Tally:
    """Bring the months up to date after an ingest, and add them to its account."""
    tally.months = sorted({*tally.months, *map(month_text, products.update(reload_atmosphere))})
    tally.notes += _notes(products, tally.months)
    if not tally.months:  # so it is about to be called up to date
        found, complete = faults.quick_look(products.cubes, products.root)
        faults.refuse(products.cubes.storage, found)
        tally.notes += [faults.NOT_READ] * (not complete)
    return tally


@contextmanager
def opened_to_write(storage: Storage, old: Root | None, root: Root, runner: Runner) -> Iterator[Products]:
    """Lock a store that was `old` when last read, and create it or record its new settings and arrays."""
    with writing(storage) as locked:
        if Root.read(locked) != old:
            raise SatmapError(f"another writer has just changed {storage.location}; run the command again")
        if root != old:
            root = replace(root, updating=old is None or old.updating or root.settings != old.settings)
        cubes = Cubes.of(locked, root)
        if old:
            faults.refuse(locked, faults.Survey.take(cubes).lost() + faults.ledger_faults(cubes, root))
        (root.write if old else root.create)(locked)
        yield Products(cubes, root, runner)


def ingest(
    products: Products,
    source: Source,
    work: Work,
    retry_rejected: bool = False,
    patient: bool = False,
    thinned: bool = False,
) -> Tally:
    """Read each day of `work`. Unless `patient`, stop when a bucket has given nothing for days."""
    tally, dead = Tally(night=work.night, rejected=list(work.ignored), notes=list(work.notes)), 0
    title, read_day = ("First pass", ingest_half_hours) if thinned else ("Ingest", ingest_day)
    tasks = (
        (start // DAY * DAY, partial(read_day, products.cubes, source, start, end, files, retry_rejected))
        for start, end, files in work.days
    )
    for day, (held, account) in products.runner.run(title, tasks, len(work.days)):
        products.days[day] = held
        tally.add(account)
        dead = dead + 1 if account.failed and not account.used + account.held else 0
        if dead >= _DEAD_DAYS and source.by_hour and not patient:
            raise SatmapError(f"{source.spec} has stopped answering ({tally.failed[-1][1]}); run again to resume")
    return tally


def _notes(products: Products, computed: list[str]) -> list[str]:
    """What a user should know of the months just computed."""
    months = {month: held for month, held in products.root.months.items() if month_text(month) in computed}
    cases = {
        f"too few scans for a background, so there is reflectance but no daytime irradiance yet; a cell needs "
        f"{MIN_CLEAR_SAMPLES} clear half-hours with the sun over 7°, on at least {MIN_CLEAR_DAYS} "
        "days": lambda m: not months[m].coverage,
        "some cells have too few clear scans for a background of their own; they borrow that of the month before "
        "or after, or stay missing": lambda m: months[m].coverage and months[m].background < 1,
        f"under {MIN_COVERAGE:.0%} of the month was seen, so its maps are no-data unless min_coverage is "
        "lowered": lambda m: 0 < months[m].coverage < MIN_COVERAGE,
        "scans come from more than one instrument or position; those of the lesser one are used only if the month "
        "before or after has its background": products.has_other_views,
    }
    notes = [
        (", ".join(month_text(month) for month in months if applies(month)), text) for text, applies in cases.items()
    ]
    return [f"{which}: {text}" for which, text in notes if which] + [SIMULATED] * products.root.simulated
