"""Verify: prove a store whole, or say what is wrong with it, and mend it if asked."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from satmap.errors import DamagedStoreError, InputError, StoreError
from satmap.goes import Source
from satmap.store import faults
from satmap.store.cubes import Cubes
from satmap.store.faults import DAMAGED, MISSING, Fault, Survey
from satmap.store.layout import FORMAT_VERSION
from satmap.store.lock import writing
from satmap.store.root import ROOT_KEY, Root
from satmap.store.storage import Storage

from .mending import mend, root_from_arrays
from .runner import Runner
from .upgrade import upgrade_store

_UNFINISHED = "a run is under way or was stopped, so some values may be old or missing; the same command resumes it"


@dataclass
class Verdict:
    """What `verify` returns. As text, it is what the command prints."""

    objects: int = 0
    """The shards and chunks that were read."""
    found: list[Fault] = field(default_factory=list)
    """Each has the ``key`` of an object in the store, and its ``problem``."""
    left: list[Fault] = field(default_factory=list)
    """Those that were not mended."""
    notes: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        left = set(self.left)
        mended = [fault for fault in self.found if fault not in left]
        count = f"{len(self.found):,} at fault" if self.found else "no fault"
        lines = [f"Checked {self.objects:,} shards and chunks, the ledger and the metadata: {count}"]
        for title, some in ("Mended:", mended), ("Faults:", self.left):
            lines += [title, *(f"  {line}" for line in faults.described(some))] if some else []
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])


def verify(
    store: str | Path,
    *,
    repair: bool = False,
    source: str | Path | None = None,
    drop_lost: bool = False,
    upgrade: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    endpoint: str | None = None,
    progress: bool = False,
) -> Verdict:
    """Read all of a store, and return what is lost or altered. The arguments are the options of ``satmap verify``."""
    if (source is not None or drop_lost) and not (repair or upgrade):
        raise InputError("--source and --drop-lost go with --repair")
    storage = Storage.at(store, endpoint)
    offered = [] if source is None else [Source(str(source), endpoint=endpoint)]
    root, verdict = _root(storage, drop_lost)
    if root is None:
        return verdict
    with Runner(workers, scheduler, progress) as runner:
        runner.connect()
        if not (repair or upgrade):
            _examine(Cubes.of(storage, root.ready(storage)), root, runner, verdict)
        else:
            with writing(storage) as locked:
                root, verdict = _root(locked, drop_lost)
                root = root and _put_right(locked, root, runner, verdict, offered, drop_lost, upgrade)
    verdict.notes += [_UNFINISHED] * bool(root and root.updating and not verdict.left)
    verdict.notes += [faults.NO_CHECKSUMS] * bool(root and root.version == 1)
    return verdict


def _put_right(
    storage: Storage, root: Root, runner: Runner, verdict: Verdict, offered: list[Source], drop: bool, upgrade: bool
) -> Root:
    if not (upgrade and root.upgrading):
        _examine(Cubes.of(storage, root.ready(storage)), root, runner, verdict)
        if verdict.found or root.updating:  # a repair that was stopped may have left a shard half made
            root, verdict.left, notes = mend(storage, root, verdict.found, runner, offered, drop)
            verdict.notes += notes
    if upgrade and not verdict.left and (root.version < FORMAT_VERSION or root.upgrading):
        root = upgrade_store(storage, root, runner)
        verdict.notes.append(f"upgraded to format {root.version}, with all else checked against the stored reflectance")
    return root


def _root(storage: Storage, drop_lost: bool) -> tuple[Root | None, Verdict]:
    """The store's description, from its copy if need be."""
    content = storage.get(ROOT_KEY) if storage.is_there else None
    try:
        root = Root.read(storage) if content is None else Root.parse(storage, content)
    except DamagedStoreError:
        lost = Fault(ROOT_KEY, MISSING if content is None else DAMAGED)
    else:
        if root is None:
            raise StoreError(f"there is no satmap store at {storage.location}")
        return root, Verdict()
    try:
        root = Root.of_copy(storage)
    except DamagedStoreError:
        root = None
    if root is not None:
        return root, Verdict(found=[lost], left=[lost])
    root = root_from_arrays(storage) if drop_lost else None
    note = (
        "the store's settings and source were lost with it; it takes the default models"
        if root
        else f"{ROOT_KEY} has no sound copy, so nothing else was checked. Restore it from a backup, or give up the "
        "store's settings for the default models with --repair --drop-lost"
    )
    return root, Verdict(found=[lost], left=[lost], notes=[note])


def _examine(cubes: Cubes, root: Root, runner: Runner, verdict: Verdict) -> None:
    survey = Survey.take(cubes)
    bare = Cubes(cubes.storage, cubes.grid)
    tasks = ((None, partial(faults.damaged_among, bare, batch)) for batch in survey.batches())
    damaged = [fault for _, some in runner.run("Verify", tasks, survey.batch_count()) for fault in some]
    known = {fault.key for fault in verdict.found}
    others = faults.ledger_faults(cubes, root) + faults.hierarchy_faults(cubes, root)
    verdict.found += [fault for fault in [*others, *survey.lost(), *damaged] if fault.key not in known]
    verdict.objects, verdict.left = survey.objects, list(verdict.found)
