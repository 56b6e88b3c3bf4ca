"""Take a store from format 1 to format 2, in place. It may be stopped at any point, and run again."""

from dataclasses import replace
from functools import partial

import numpy as np

from satmap.arrays import IntArray
from satmap.grid import Window
from satmap.store import checksums, ledger
from satmap.store.cubes import Cubes
from satmap.store.faults import Survey
from satmap.store.hierarchy import coordinate_chunks
from satmap.store.holdings import ALWAYS, Shard, holdings
from satmap.store.layout import FORMAT_VERSION, GROUPS, VARIABLES
from satmap.store.root import Root
from satmap.store.storage import Storage

from .products import Products
from .runner import Runner


class _Checking(Cubes):
    """Keeps a stored value that the new one confirms to the last digit, which another processor may round otherwise."""

    def write_packed(self, group: str, start: int, window: Window | tuple[()], variables: dict[str, IntArray]) -> None:
        kept, layout = dict(variables), GROUPS[group]
        for name, counts in variables.items():
            if VARIABLES[group][name].scale is not None:
                end = layout.instant(layout.index(start) + len(counts))
                stored = self.read_packed(group, [name], start, end, window)[name]
                kept[name] = np.where(abs(stored.astype(np.int64) - counts) <= 1, stored, counts)
        super().write_packed(group, start, window, kept)


def upgrade_store(storage: Storage, root: Root, runner: Runner) -> Root:
    """A checksum cannot vouch for what came before it. So only the reflectance is trusted, and the rest is redone."""
    root = replace(root, version=FORMAT_VERSION, upgrading=True, updating=True)
    cubes = replace(Cubes.of(storage, root), held={})
    storage = cubes.storage
    root.write(storage)
    storage.put_many(coordinate_chunks(root.grid, root.version))

    survey = Survey.take(cubes)
    tasks = ((None, partial(_add_checksums, storage, batch)) for batch in survey.batches())
    list(runner.run("Checksums", tasks, survey.batch_count()))
    owed = holdings(storage, root.grid, root.months, {})
    scans = {f"reflectance/{name}": owed.get(f"reflectance/{name}", []) for name in ALWAYS["reflectance"]}
    empty = [shard for inventory in survey.inventories for shard in inventory.lost(scans)]  # format 1 left them out
    clears = ((None, partial(cubes.clear, s.group, [s.name], *s.period, s.window(root.grid))) for s in empty)
    list(runner.run("Empty tiles", clears, len(empty)))

    for day, entries in ledger.all_days(storage):
        ledger.write_day(storage, day, entries)
    kept = {name: record for name, record in ledger.read_products(storage).items() if name.startswith("atmosphere/")}
    for month in root.months:
        content = storage.get(ledger.atmosphere_key(month))
        if content is not None and checksums.unsealed(content) is None:
            ledger.write_atmosphere(storage, month, content)
    ledger.write_products(storage, kept)

    root = replace(root, upgrading=False, held=root.held | scans)
    root.write(storage)
    products = Products(_Checking.of(storage, root), root, runner)
    products.update()
    return products.root


def _add_checksums(storage: Storage, shards: list[Shard]) -> None:
    """An object whose index does not read is left for the next verify to find."""
    changed = {}
    for shard, content in zip(shards, storage.get_many([shard.key for shard in shards]), strict=True):
        if (sealed := content and checksums.with_checksums(shard.group, shard.name, content)) and sealed != content:
            changed[shard.key] = sealed
    storage.put_many(changed)
