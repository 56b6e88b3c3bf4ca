"""Work out which backgrounds, hours and months are out of date, and compute those.

Each product is recorded with a digest of its inputs. So the result is the same whatever the order of the scans and
however often a run was stopped, and new scans redo only the months whose background they touch.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from satmap.clearsky.atmosphere import load_atmosphere
from satmap.grid import Grid, Window
from satmap.models.background import fit_window, is_provisional, lenders
from satmap.models.chain import REACH
from satmap.models.scene import Timeline
from satmap.settings import Settings
from satmap.store import ledger
from satmap.store.cubes import Cubes
from satmap.store.holdings import Shard, holdings, without
from satmap.store.layout import BLOCK, EPOCH, SLOT, TILE, VARIABLES
from satmap.store.ledger import Day, digest
from satmap.store.root import MonthRecord, Root
from satmap.times import DAY, HOUR, date_text, month_of, month_start, month_text

from . import stages
from .runner import Runner

METHOD_VERSION = 1
"""Part of every digest. Raise it with any change that alters the values, and each store's next run redoes them."""

_RECENT = 7 * DAY
_SAVE_EVERY = 1.0
"""Seconds between writes of the ledger of products, and so about the most work that a kill can waste."""


@dataclass(frozen=True)
class Unit:
    """Work on every tile, and the products that it completes, each with the digest of its inputs."""

    task: Callable[[Window], float]
    products: dict[str, str]


class Products:
    """A locked store's derived groups. `days` is kept up to date by whoever ingests."""

    def __init__(self, cubes: Cubes, root: Root, runner: Runner) -> None:
        self.cubes, self.root, self.runner = cubes, root, runner
        self.days = {day: Day.of(entries) for day, entries in ledger.all_days(cubes.storage)}
        self._done = ledger.read_products(cubes.storage)
        self._lost: dict[str, list[Shard]] = {}

    @property
    def months(self) -> list[int]:
        return sorted({month_of(day) for day, held in self.days.items() if held.scans})

    def begin(self) -> None:
        """Tell readers that values may change under them."""
        if not self.root.updating:
            self.root = replace(self.root, updating=True)
            self.root.write(self.cubes.storage)

    def update(self, reload_atmosphere: bool = False, last: bool = True) -> list[int]:
        """Bring every month up to date, and return those that were computed. Unless `last`, the run goes on."""
        months = self.months
        for month in set(self.root.months) - set(months):
            self._blank(month)
        for month in months:
            self._keep_atmosphere(month, reload_atmosphere)
        fit = {month: {_name("background", month): self._background_inputs(month)} for month in months}
        two_sky = self.root.settings.coefficients.two_sky
        self._run("Background", [Unit(partial(stages.background, self.cubes, m, two_sky), fit[m]) for m in months])
        inputs = {month: self._irradiance_inputs(month) for month in months}
        self._run("Irradiance", self._irradiance_units(inputs))
        changed = [month for month in months if self._is_stale(_name("monthly", month), inputs[month])]
        self._run("Monthly", [self._monthly_unit(month, inputs[month]) for month in months])
        self.publish(updating=not last)
        return changed

    def redo(self, lost: Sequence[Shard], atmospheres: Sequence[int]) -> list[int]:
        """As `update`, but also make again some shards, and some months' atmosphere."""
        for month in atmospheres:
            self._done.pop(_name("atmosphere", month), None)
        for shard in lost:
            start, end = shard.period
            block = f"/{date_text(start)}" * (shard.group == "irradiance")
            for month in range(month_of(start), month_of(end - 1) + 1):
                self._lost.setdefault(_name(shard.group, month) + block, []).append(shard)
            self.cubes = replace(self.cubes, held=without(self.cubes.held, shard.group, [shard.time]))
        gone = dict.fromkeys(shard.key for shard in lost)
        self.cubes.storage.put_many(gone)
        try:
            return self.update()
        except BaseException:
            self.cubes.storage.put_many(gone)  # one that is half made would pass for whole
            raise

    def update_recent(self, since: int) -> bool:
        """Redo the hours that scans from `since` on can reach, with the backgrounds as they are.

        It leaves those months marked out of date for `update`. Returns False, having done nothing, if they have no
        background yet or `since` is so long ago that `update` is the shorter way.
        """
        if since < self._last_scan() - _RECENT:
            return False
        start, end = (since - REACH) // HOUR * HOUR, (self._last_scan() + REACH) // HOUR * HOUR + HOUR
        months = [month for month in self.months if month_of(start) <= month <= month_of(end - 1)]
        if not all(month in self.root.months and _name("background", month) in self._done for month in months):
            return False
        unrepeatable = digest([self.root.revision, [self.days[day].digest for day in sorted(self.days)]])
        self._run("Irradiance", self._irradiance_units(dict.fromkeys(months, unrepeatable), start, end))
        self._run("Monthly", [self._monthly_unit(month, unrepeatable) for month in months])
        self.publish()
        return True

    def publish(self, updating: bool = False) -> None:
        """Describe at the root what the store now holds."""
        held = [day for _, day in sorted(self.days.items()) if day.scans]
        root = replace(
            self.root,
            months={month: self._month_record(month) for month in self.months},
            scans=(held[0].first // SLOT * SLOT, self._last_scan()) if held else None,
            simulated=self.root.simulated or any(day.simulated for day in held),
            updating=updating,
        )
        inputs = {name: product["inputs"] for name, product in self._done.items()}
        root = replace(root, revision=digest([inputs, root.grid, [root.months[m] for m in sorted(root.months)]]))
        if root != self.root:
            self.root = replace(root, held=holdings(self.cubes.storage, root.grid, root.months, root.held))
            self.root.write(self.cubes.storage)
            self.cubes = replace(self.cubes, held=self.root.held)

    def has_other_views(self, month: int) -> bool:
        """Whether scans from more than one instrument or position reach a month."""
        days = self._days_of(month_start(month) - DAY, month_start(month + 1) + DAY)
        positions = [(int(name.removeprefix("goes")), lon) for day in days for name, lon in day.positions]
        satellites, longitudes = np.array(positions).T
        return len(Timeline(np.zeros(len(positions), int), satellites, longitudes).views()) > 1

    def _run(self, title: str, units: Iterable[Unit]) -> None:
        """A unit that is out of date runs on every tile; one that has only lost some shards, on theirs."""
        every_tile, cells = list(self.cubes.grid.tiles(TILE)), int(np.prod(self.cubes.grid.shape))
        due: list[tuple[Unit, list[Window], float | None]] = []
        for unit in units:
            shards = [shard for name in unit.products for shard in self._lost.pop(name, ())]
            if any(self._is_stale(*product) for product in unit.products.items()):
                due.append((unit, every_tile, None))
            elif shards:
                windows = [shard.window(self.cubes.grid) for shard in shards]
                mean = self._done[next(iter(unit.products))]["mean"]
                due.append((unit, [tile for tile in every_tile if tile in windows], mean))
        if not due:
            return
        self.begin()
        for name in (name for unit, _, _ in due for name in unit.products):
            self._done.pop(name, None)
        ledger.write_products(self.cubes.storage, self._done)
        tasks = ((number, partial(unit.task, tile)) for number, (unit, tiles, _) in enumerate(due) for tile in tiles)
        results: dict[int, list[float]] = defaultdict(list)
        saved = time.monotonic()
        try:
            for number, result in self.runner.run(title, tasks, sum(len(tiles) for _, tiles, _ in due)):
                unit, tiles, known = due[number]
                results[number].append(result)
                if len(results[number]) == len(tiles):
                    mean = sum(sorted(results.pop(number))) / cells if known is None else known
                    self._done |= {name: {"inputs": made, "mean": mean} for name, made in unit.products.items()}
                    if time.monotonic() > saved + _SAVE_EVERY:
                        ledger.write_products(self.cubes.storage, self._done)
                        saved = time.monotonic()
        finally:
            ledger.write_products(self.cubes.storage, self._done)

    def _blank(self, month: int) -> None:
        """Take away what was computed for a month that has lost all its scans."""
        self.begin()
        self._done = {name: done for name, done in self._done.items() if name.split("/")[1] != month_text(month)}
        ledger.write_products(self.cubes.storage, self._done)
        for group in "background", "irradiance", "monthly":
            for tile in self.cubes.grid.tiles(TILE):
                self.cubes.clear(group, VARIABLES[group], month_start(month), month_start(month + 1), tile)

    def _is_stale(self, name: str, inputs: str) -> bool:
        return self._done.get(name, {}).get("inputs") != inputs

    def _keep_atmosphere(self, month: int, reload: bool) -> None:
        settings, name = self.root.settings, _name("atmosphere", month)
        asked = digest([settings.clear_sky, settings.atmosphere])
        if not reload and self._done.get(name, {}).get("asked") == asked and not self._is_provisional(month):
            return
        content = month_atmosphere(settings, self.cubes.grid, month)
        if self._done.get(name) != (record := {"asked": asked, "inputs": digest(content)}):
            self.begin()
            if self._done.pop(name, None):
                ledger.write_products(self.cubes.storage, self._done)
            ledger.write_atmosphere(self.cubes.storage, month, content)
            self._done[name] = record
            ledger.write_products(self.cubes.storage, self._done)

    def _background_inputs(self, month: int) -> str:
        days = [day.digest for day in self._days_of(*fit_window(month)) if day.scans]
        return digest([METHOD_VERSION, days, *["two-sky"] * self.root.settings.coefficients.two_sky])

    def _irradiance_inputs(self, month: int) -> str:
        borrows = self._done[_name("background", month)]["mean"] < 1 or self.has_other_views(month)
        backgrounds = [self._done.get(_name("background", m)) for m in (lenders(month) if borrows else [month])]
        air, settings = self._done[_name("atmosphere", month)]["inputs"], self.root.settings.to_dict()
        return digest([[fit and fit["inputs"] for fit in backgrounds], air, settings, self._is_provisional(month)])

    def _irradiance_units(self, inputs: dict[int, str], start: int = EPOCH, end: int = 2**62) -> Iterator[Unit]:
        """A unit for each shard's length of time, with the parts of the months in it that are out of date."""
        parts: dict[int, dict[str, tuple[int, int, int]]] = defaultdict(dict)
        for month, made_from in inputs.items():
            first, last = max(month_start(month), start), min(month_start(month + 1), end)
            for block in range(first - (first - EPOCH) % BLOCK, last, BLOCK):
                name = f"{_name('irradiance', month)}/{date_text(block)}"
                if self._is_stale(name, made_from) or name in self._lost:
                    parts[block][name] = month, max(first, block), min(last, block + BLOCK)
        fitted = [month for month in self.months if _name("background", month) in self._done]
        for named in parts.values():
            periods = [(first, last, self._is_provisional(month)) for month, first, last in named.values()]
            task = partial(stages.irradiance, self.cubes, periods, self.root.settings, fitted)
            yield Unit(task, {name: inputs[month] for name, (month, _, _) in named.items()})

    def _monthly_unit(self, month: int, inputs: str) -> Unit:
        return Unit(partial(stages.monthly, self.cubes, month), {_name("monthly", month): inputs})

    def _month_record(self, month: int) -> MonthRecord:
        start, end = month_start(month), month_start(month + 1)
        days, total = self._days_of(start, end), Counter[str]()
        for day in days:
            total.update(scans=day.scans, rejected=day.rejected, failed=day.failed)
        empty = [
            (day - start) // DAY + 1
            for day in range(start, end, DAY)
            if day not in self.days or not self.days[day].scans
        ]
        means: dict[str, Any] = {
            field: round(self._done.get(_name(product, month), {}).get("mean", 0.0), 4)
            for field, product in (("background", "background"), ("coverage", "monthly"))
        }
        satellites = sorted({name for day in days for name, _ in day.positions})
        return MonthRecord(
            satellites=satellites, empty_days=empty, provisional=self._is_provisional(month), **total, **means
        )

    def _days_of(self, start: int, end: int) -> list[Day]:
        return [self.days[day] for day in range(start, end, DAY) if day in self.days]

    def _last_scan(self) -> int:
        return max(day.last for day in self.days.values()) // SLOT * SLOT

    def _is_provisional(self, month: int) -> bool:
        return is_provisional(month, self._last_scan())


def month_atmosphere(settings: Settings, grid: Grid, month: int) -> bytes:
    period = month_start(month), month_start(month + 1)
    return load_atmosphere(settings.atmosphere, settings.clear_sky, grid.bbox, *period).to_bytes()


def _name(product: str, month: int) -> str:
    return f"{product}/{month_text(month)}"
