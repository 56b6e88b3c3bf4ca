"""What the root of a store records: its grid, its settings, and what it holds."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ..errors import StoreError
from ..grid import Grid
from ..settings import Settings
from ..times import DAY, iso, month_of, month_text, parse_time
from .hierarchy import CONVENTIONS, DOCUMENT, Document, coordinate_chunks, documents
from .holdings import Held, implied
from .layout import FORMAT_VERSION, GROUPS
from .ledger import digest, listed_days
from .storage import Storage, dumps

ROOT_KEY = DOCUMENT
COPY_KEY = "ledger/root.json"
"""Of the root's attributes, as the settings cannot be had from anywhere else."""
SIMULATED = "SIMULATED imagery, for trying out the software: these are not measurements of the real sky"
_SOURCES_KEPT = 100
_REAL = "NOAA GOES visible imagery, processed by satmap"


@dataclass(frozen=True)
class MonthRecord:
    scans: int
    satellites: list[str]
    empty_days: list[int]
    """The days of the month with no scan."""
    rejected: int
    """Files that are damaged or of the wrong kind."""
    failed: int
    """Files that could not be read for a reason that may pass."""
    background: float
    """The share of cells with a background of this month's own."""
    coverage: float
    """The mean over the cells."""
    provisional: bool


@dataclass(frozen=True)
class Root:
    grid: Grid
    settings: Settings = field(default_factory=Settings)
    source: dict[str, Any] = field(default_factory=dict)
    """The last backfill's source and period."""
    months: dict[int, MonthRecord] = field(default_factory=dict)
    scans: tuple[int, int] | None = None
    """The slots of the first and the last."""
    simulated: bool = False
    revision: str = ""
    """A digest of everything that the values were computed from."""
    updating: bool = False
    """A writer is at work, or was stopped: some months may still hold older values."""
    version: int = FORMAT_VERSION
    held: Held = field(default_factory=dict)
    earlier_sources: list[dict[str, Any]] = field(default_factory=list)
    """Where a repair may look for the scans of earlier runs."""
    upgrading: bool = False
    """Its objects are part of one format and part of the next."""

    @property
    def span(self) -> tuple[int, int] | None:
        """The whole UTC days from the first scan to the last."""
        return self.scans and (self.scans[0] // DAY * DAY, (self.scans[1] // DAY + 1) * DAY)

    @classmethod
    def parse(cls, storage: Storage, content: bytes, key: str = ROOT_KEY) -> "Root":
        document = storage.parse(key, content)
        record = document.get("attributes") if isinstance(document, dict) else None
        if not isinstance(record, dict) or not record.keys() & {"format_version", "checksum"}:
            if listed_days(storage):
                raise storage.damaged(f"{key} is altered")
            raise StoreError(f"{storage.location} is a Zarr hierarchy, but not a satmap store")
        try:
            if ("checksum" in record or record["format_version"] in (0, 2)) and not _is_sealed(record):
                raise ValueError
            if record["format_version"] > FORMAT_VERSION:
                raise StoreError(
                    f"{storage.location} has format version {record['format_version']}, and this satmap reads up to "
                    f"version {FORMAT_VERSION}; upgrade satmap"
                )
            return cls._of(record)
        except (AttributeError, LookupError, TypeError, ValueError):
            raise storage.damaged(f"{key} is altered") from None

    @classmethod
    def _of(cls, record: dict[str, Any]) -> "Root":
        grid, version = Grid(**record["grid"]), record["format_version"]
        months = {month_of(parse_time(m, "month")): MonthRecord(**held) for m, held in record["months"].items()}
        scans = record["first_scan"] and (parse_time(record["first_scan"], ""), parse_time(record["last_scan"], ""))
        return cls(
            grid,
            Settings.from_dict(record["settings"]),
            record["imagery"],
            months,
            scans,
            record["simulated"],
            record["revision"],
            record["updating"],
            version,
            implied(grid, months) if version == 1 else record.get("held", {}),
            record.get("earlier_imagery", []),
            record.get("upgrading", False),
        )

    @classmethod
    def of_copy(cls, storage: Storage) -> "Root | None":
        content = storage.get(COPY_KEY)
        return None if content is None else cls.parse(storage, content, COPY_KEY)

    @classmethod
    def read(cls, storage: Storage) -> "Root | None":
        """None where a store can be made; an error where something else is in the way."""
        present = None if storage.in_bucket else storage.top_level()
        if (content := storage.get(ROOT_KEY)) is not None:
            return cls.parse(storage, content).ready(storage)
        require_no_remains(storage)
        present = storage.top_level() if present is None else present
        # A writer that was killed while making the store leaves a ledger and some groups.
        ours = {"ledger", *GROUPS, f"{ROOT_KEY}.__lock"} if "ledger" in present else set()
        if present - ours:
            raise StoreError(f"{storage.location} holds other files and is not a satmap store; name a new folder")
        return None

    def ready(self, storage: Storage) -> "Root":
        if self.upgrading:
            raise StoreError(
                f"{storage.location} is being upgraded; if that was stopped, satmap verify STORE --upgrade resumes it"
            )
        return self

    def drawing_on(self, source: dict[str, Any]) -> "Root":
        """With a new source, and the earlier ones remembered."""
        known = {(old["spec"], old.get("product")): old for old in [*self.earlier_sources, self.source] if old}
        known.pop((source["spec"], source.get("product")), None)
        return replace(self, source=source, earlier_sources=list(known.values())[-_SOURCES_KEPT:])

    @property
    def origin(self) -> str:
        return SIMULATED if self.simulated else _REAL

    def documents(self) -> dict[str, Document]:
        return documents(self.grid, self.version, {"source": self.origin})

    def create(self, storage: Storage) -> None:
        """Write an empty store. The root goes last: until it is there, there is no store."""
        storage.put_many(coordinate_chunks(self.grid, self.version))
        self.write(storage)

    def write(self, storage: Storage, afresh: bool = False) -> None:
        """Record this, and bring the groups and arrays up to the layout.

        The root's consolidated copy of their documents says which are in place, so it is written after them. What
        other programs added is kept, unless all is written `afresh`.
        """
        before, copy = (None, None) if afresh else storage.get_many([ROOT_KEY, COPY_KEY])
        document: Document = storage.parse(ROOT_KEY, before) if before else {"zarr_format": 3, "node_type": "group"}
        nodes = document.get("consolidated_metadata", {}).get("metadata", {})
        wanted = self.documents()
        changed = {
            path: node | {"attributes": nodes.get(path, {}).get("attributes", {}) | node["attributes"]}
            for path, node in wanted.items()
            if not includes(nodes.get(path), node)
        }
        if changed:
            storage.put_many({f"{path}/{DOCUMENT}": dumps(node) for path, node in changed.items()})
        document["consolidated_metadata"] = {"kind": "inline", "must_understand": False, "metadata": nodes | changed}
        record = storage.parse(ROOT_KEY, dumps(self._record()))
        sealed = record | {"checksum": {"of": " ".join(sorted(record)), "digest": digest(record)}}
        document["attributes"] = document.get("attributes", {}) | (sealed if self.version > 1 else record)
        if dumps({"attributes": sealed}) != copy:
            storage.put(COPY_KEY, dumps({"attributes": sealed}))
        if dumps(document) != before:
            storage.put(ROOT_KEY, dumps(document))

    def _record(self) -> dict[str, Any]:
        return CONVENTIONS | {
            "format_version": self.version,
            "source": self.origin,
            "grid": asdict(self.grid),
            "settings": self.settings.to_dict(),
            "imagery": self.source,
            "months": {month_text(month): asdict(held) for month, held in self.months.items()},
            "first_scan": self.scans and iso(self.scans[0]),
            "last_scan": self.scans and iso(self.scans[1]),
            "simulated": self.simulated,
            "revision": self.revision,
            "updating": self.updating,
            "earlier_imagery": self.earlier_sources,
            **({"held": self.held, "upgrading": self.upgrading} if self.version > 1 else {}),
        }


def require_no_remains(storage: Storage) -> None:
    """Where there is no root: a ledger shows that there was one."""
    if listed_days(storage):
        raise storage.damaged(f"{ROOT_KEY} is missing")


def _is_sealed(record: dict[str, Any]) -> bool:
    """The checksum names the attributes that it covers, so that other programs may add their own."""
    seal = record["checksum"]
    return bool(seal["digest"] == digest({name: record[name] for name in seal["of"].split(" ")}))


def includes(found: Any, wanted: Any) -> bool:
    """Whether a document says all that another does."""
    if isinstance(found, dict) and isinstance(wanted, dict):
        return all(name in found and includes(found[name], value) for name, value in wanted.items())
    return bool(found == wanted)
