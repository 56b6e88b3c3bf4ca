"""What the root of a store records: its grid, its settings, and what it holds."""

from dataclasses import asdict, dataclass, field
from typing import Any

from ..errors import StoreError
from ..grid import Grid
from ..settings import Settings
from ..times import DAY, iso, month_of, month_text, parse_time
from .hierarchy import CONVENTIONS, DOCUMENT, coordinate_chunks, documents
from .layout import FORMAT_VERSION, GROUPS
from .storage import Storage, dumps

ROOT_KEY = DOCUMENT
SIMULATED = "SIMULATED imagery, for trying out the software: these are not measurements of the real sky"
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

    @property
    def span(self) -> tuple[int, int] | None:
        """The whole UTC days from the first scan to the last."""
        return self.scans and (self.scans[0] // DAY * DAY, (self.scans[1] // DAY + 1) * DAY)

    @classmethod
    def parse(cls, storage: Storage, content: bytes) -> "Root":
        document = storage.parse(ROOT_KEY, content)
        record = document.get("attributes", {}) if isinstance(document, dict) else {}
        if "format_version" not in record or "grid" not in record:
            raise StoreError(f"{storage.location} is a Zarr hierarchy, but not a satmap store")
        if record["format_version"] not in range(1, FORMAT_VERSION + 1):
            raise StoreError(
                f"{storage.location} has format version {record['format_version']}, and this satmap reads up to "
                f"version {FORMAT_VERSION}; upgrade satmap"
            )
        try:
            months = {month_of(parse_time(m, "month")): MonthRecord(**held) for m, held in record["months"].items()}
            scans = record["first_scan"] and (parse_time(record["first_scan"], ""), parse_time(record["last_scan"], ""))
            state = record["simulated"], record["revision"], record["updating"], record["format_version"]
            settings = Settings.from_dict(record["settings"])
            return cls(Grid(**record["grid"]), settings, record["imagery"], months, scans, *state)
        except (KeyError, TypeError) as error:
            raise StoreError(f"{storage.location}/{ROOT_KEY} is damaged: {error!r}") from None

    @classmethod
    def read(cls, storage: Storage) -> "Root | None":
        """None where a store can be made; an error where something else is in the way."""
        present = None if storage.in_bucket else storage.top_level()
        if content := storage.get(ROOT_KEY):
            return cls.parse(storage, content)
        present = storage.top_level() if present is None else present
        # A writer that was killed while making the store leaves a ledger and some groups.
        ours = {"ledger", *GROUPS, f"{ROOT_KEY}.__lock"} if "ledger" in present else set()
        if present - ours - {"lost+found"}:
            raise StoreError(f"{storage.location} holds other files and is not a satmap store; name a new folder")
        return None

    def create(self, storage: Storage) -> None:
        """Write an empty store. The root goes last: until it is there, there is no store."""
        storage.put_many(coordinate_chunks(self.grid, self.version))
        self.write(storage)

    def write(self, storage: Storage) -> None:
        """Record this, and bring the groups and arrays up to the layout. What other programs added is kept.

        The root's consolidated copy of their documents says which are in place, so it is written after them.
        """
        before = storage.get(ROOT_KEY)
        document = storage.parse(ROOT_KEY, before) if before else {"zarr_format": 3, "node_type": "group"}
        nodes = document.get("consolidated_metadata", {}).get("metadata", {})
        wanted = documents(self.grid, self.version, {"source": SIMULATED if self.simulated else _REAL})
        changed = {
            path: node | {"attributes": nodes.get(path, {}).get("attributes", {}) | node["attributes"]}
            for path, node in wanted.items()
            if not includes(nodes.get(path), node)
        }
        if changed:
            storage.put_many({f"{path}/{DOCUMENT}": dumps(node) for path, node in changed.items()})
        document["consolidated_metadata"] = {"kind": "inline", "must_understand": False, "metadata": nodes | changed}
        document["attributes"] = document.get("attributes", {}) | self._record()
        if dumps(document) != before:
            storage.put(ROOT_KEY, dumps(document))

    def _record(self) -> dict[str, Any]:
        return CONVENTIONS | {
            "format_version": self.version,
            "source": SIMULATED if self.simulated else _REAL,
            "grid": asdict(self.grid),
            "settings": self.settings.to_dict(),
            "imagery": self.source,
            "months": {month_text(month): asdict(held) for month, held in self.months.items()},
            "first_scan": self.scans and iso(self.scans[0]),
            "last_scan": self.scans and iso(self.scans[1]),
            "simulated": self.simulated,
            "revision": self.revision,
            "updating": self.updating,
        }


def includes(found: Any, wanted: Any) -> bool:
    """Whether a document says all that another does."""
    if isinstance(found, dict) and isinstance(wanted, dict):
        return all(name in found and includes(found[name], value) for name, value in wanted.items())
    return bool(found == wanted)
