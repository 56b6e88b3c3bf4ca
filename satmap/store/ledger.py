"""What has been done: for each day, what became of every file; for each product, what it was computed from.

An entry is written only once its data is in place, and removed before that data is touched again.
"""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import orjson

from ..errors import DamagedStoreError
from ..times import date_text, month_text, parse_time
from . import checksums
from .layout import SLOT
from .storage import Storage, dumps

_DAYS = "ledger/days/"
PRODUCTS_KEY = "ledger/products.json"


class Status(StrEnum):
    USED = "used"
    SPARE = "spare"
    """Another scan fills its slot."""
    BLANK = "blank"
    """Sound, but with no valid pixel on the grid."""
    REJECTED = "rejected"
    FAILED = "failed"
    """For a reason that may pass: the next run tries again."""


@dataclass(frozen=True)
class Entry:
    name: str
    size: int
    start: int
    status: Status
    reason: str = ""
    satellite: str = ""
    sector: str = ""
    product_rank: int = 0
    created: int = 0
    footprint: float = 0.0
    longitude: float = 0.0
    simulated: bool = False
    degradation: float | None = None
    """The factor that the user offered when a GOES-8..15 file was read."""
    valid: float | None = None
    """The share of the grid's pixels that were valid; None if it was not recorded."""
    band: int = 2
    """5 or 13 for an infrared image, which is used only beside the visible scan of its slot."""

    @property
    def is_scan(self) -> bool:
        """Whether it is the visible scan that fills a slot."""
        return self.status == Status.USED and self.band == 2


@dataclass(frozen=True)
class Day:
    """What the later stages need to know of a day's entries."""

    digest: str
    scans: int
    first: int
    last: int
    positions: frozenset[tuple[str, float]]
    """Each satellite with its longitude."""
    simulated: bool
    rejected: int
    failed: int
    infrared: int = 0
    """The slots with both infrared bands."""

    @classmethod
    def of(cls, entries: Iterable[Entry]) -> "Day":
        entries = list(entries)
        used = sorted((entry for entry in entries if entry.is_scan), key=lambda entry: entry.start)
        bands = sorted((e.name, e.size, e.start, e.band) for e in entries if e.status == Status.USED and not e.is_scan)
        slots = [{start // SLOT for _, _, start, band in bands if band == number} for number in (5, 13)]
        return cls(
            digest([*((entry.name, entry.size, entry.start, entry.degradation) for entry in used), *bands]),
            len(used),
            used[0].start if used else 0,
            used[-1].start if used else 0,
            frozenset((entry.satellite, entry.longitude) for entry in used),
            any(entry.simulated for entry in used),
            sum(entry.status == Status.REJECTED for entry in entries),
            sum(entry.status == Status.FAILED for entry in entries),
            len(slots[0] & slots[1]),
        )


def digest(inputs: Any) -> str:
    return hashlib.sha256(inputs if isinstance(inputs, bytes) else dumps(inputs)).hexdigest()[:20]


def read_day(storage: Storage, day: int) -> list[Entry]:
    return _entries(storage, day, storage.get(day_key(day)))


def write_day(storage: Storage, day: int, entries: Iterable[Entry]) -> None:
    _put(storage, day_key(day), sorted(entries, key=lambda entry: (entry.start, entry.name, entry.size, entry.band)))


def all_days(storage: Storage) -> Iterator[tuple[int, list[Entry]]]:
    return ((day, _entries(storage, day, content)) for day, content in _contents(storage))


def readable_days(storage: Storage) -> Iterator[tuple[int, list[Entry] | None]]:
    """As `all_days`, but with None for a day that is damaged."""
    for day, content in _contents(storage):
        try:
            entries = _entries(storage, day, content)
        except DamagedStoreError:
            entries = None
        yield day, entries


def read_products(storage: Storage) -> dict[str, dict[str, Any]]:
    products = _parse(storage, PRODUCTS_KEY, storage.get(PRODUCTS_KEY), {})
    for name, record in products.items():
        needed = {"inputs", "asked" if name.startswith("atmosphere") else "mean"}
        if not isinstance(record, dict) or not needed <= record.keys():
            raise storage.damaged(f"{PRODUCTS_KEY} is altered")
    return products


def write_products(storage: Storage, products: dict[str, dict[str, Any]]) -> None:
    _put(storage, PRODUCTS_KEY, products)


def read_atmosphere(storage: Storage, month: int) -> bytes:
    """A store keeps each month's atmosphere, so that workers and servers need none of the user's files."""
    content = storage.get(atmosphere_key(month))
    if content is not None and storage.version > 1:
        content = checksums.unsealed(content)
    if content is None:
        raise storage.damaged(f"{atmosphere_key(month)} is missing or altered")
    return content


def write_atmosphere(storage: Storage, month: int, content: bytes) -> None:
    storage.put(atmosphere_key(month), checksums.sealed(content) if storage.version > 1 else content)


def atmosphere_key(month: int) -> str:
    return f"ledger/atmosphere/{month_text(month)}"


def day_key(day: int) -> str:
    return f"{_DAYS}{date_text(day)}.json"


def listed_days(storage: Storage) -> list[int]:
    """Stray files are passed over."""
    days = []
    for key in storage.names(_DAYS):
        with suppress(ValueError):
            day = parse_time(key.removeprefix(_DAYS)[:10], key)
            days += [day] * (day_key(day) == key)
    return days


def _contents(storage: Storage) -> Iterator[tuple[int, bytes | None]]:
    days = listed_days(storage)
    for first in range(0, len(days), 128):
        batch = days[first : first + 128]
        yield from zip(batch, storage.get_many([day_key(day) for day in batch]), strict=True)


def _put(storage: Storage, key: str, record: Any) -> None:
    record = orjson.loads(dumps(record))  # as it will be read: a dataclass's fields are not sorted
    storage.put(key, dumps({"checksum": digest(record), "record": record} if storage.version > 1 else record))


def _parse(storage: Storage, key: str, content: bytes | None, empty: Any) -> Any:
    record = empty if content is None else storage.parse(key, content)
    if isinstance(record, dict) and record.keys() == {"checksum", "record"}:
        record = record["record"] if record["checksum"] == digest(record["record"]) else None
    if not isinstance(record, type(empty)):
        raise storage.damaged(f"{key} is altered")
    return record


def _entries(storage: Storage, day: int, content: bytes | None) -> list[Entry]:
    records = _parse(storage, day_key(day), content, [])
    try:
        return [Entry(**{**entry, "status": Status(entry["status"])}) for entry in records]
    except (KeyError, TypeError, ValueError):
        raise storage.damaged(f"{day_key(day)} is altered") from None
