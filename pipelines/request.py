"""Join what the user asks for with what a store remembers, and refuse what contradicts it."""

from collections import defaultdict
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from satmap.errors import InputError
from satmap.goes import Listing, ScanFile, Source
from satmap.grid import DEFAULT_RESOLUTION, Box, Grid, parse_bbox
from satmap.regions import region_box
from satmap.store.layout import END, EPOCH
from satmap.store.root import Root
from satmap.times import DAY, date_text, iso, now, parse_time

DayOfWork = tuple[int, int, list[ScanFile] | None]
"""A period within one day, and its files of every band unless they are still to be listed."""


def choose_grid(root: Root | None, region: str | None, bbox: str | Box | None, resolution: float | None) -> Grid:
    if region is not None and bbox is not None:
        raise InputError("give --region or --bbox, not both")
    box = region_box(region) if region is not None else parse_bbox(bbox) if isinstance(bbox, str) else bbox
    if root is None:
        if box is None:
            raise InputError("a new store needs --region NAME or --bbox=W,S,E,N")
        return Grid(*box, DEFAULT_RESOLUTION if resolution is None else resolution)
    grid = Grid(*(box or root.grid.bbox), root.grid.resolution if resolution is None else resolution)
    if grid != root.grid:
        raise InputError(
            f"the store's grid is {root.grid}, and cannot become {grid}; leave out --region, --bbox and --resolution, "
            "or name a new store"
        )
    return grid


@dataclass(frozen=True)
class Imagery:
    """A source and the period to take from it."""

    source: Source
    start: int | None = None
    end: int | None = None

    @classmethod
    def choose(
        cls,
        remembered: dict[str, Any],
        spec: str | Path | None,
        start: str | datetime | None,
        end: str | datetime | None,
        **options: Any,
    ) -> "Imagery":
        """`options` are those of `Source`. With neither a source nor a period, it is the last run's."""
        if spec is None and not remembered:
            raise InputError("a new store needs --source: a folder, s3://bucket/prefix, goes-east or goes-west")
        if spec is None and start is None and end is None:
            start, end = remembered["start"], remembered["end"]
        spec = Source(str(remembered["spec"] if spec is None else spec)).spec
        first, last = (None if t is None else parse_time(t, name) for name, t in (("--start", start), ("--end", end)))
        if first is not None and last is not None and first >= last:
            raise InputError(f"--start {iso(first)} is not before --end {iso(last)}; the end is exclusive")
        bands = options.pop("bands", None) or remembered.get("bands")
        if spec == remembered.get("spec"):
            # A sensor fades, so a factor given for one period must not spread to another, or replace another's.
            same_period = (first and iso(first), last and iso(last)) == (remembered["start"], remembered["end"])
            kept = remembered if same_period else remembered | {"degradation": None}
            options = {name: kept[name] if value is None else value for name, value in options.items()}
        return cls(Source(spec, bands=bands, **options), first, last)

    def to_dict(self) -> dict[str, Any]:
        return {**asdict(self.source), "start": self.start and iso(self.start), "end": self.end and iso(self.end)}

    def list(self, grid: Grid) -> "Work":
        """A folder is listed now. NOAA's buckets are listed by each day's task."""
        if not self.source.by_hour:
            return Work.of(self.source.list(self.start, self.end, grid))
        start, end = self.source.period(self.start, self.end)
        if start is None:
            raise InputError(f"--source {self.source.spec} needs --start, such as --start 2024-01")
        if start >= now():
            raise InputError(f"--start {iso(start)} is in the future")
        if end is not None and start >= end:
            raise InputError(f"--start and --end leave out all of {self.source.spec}")
        return self.days(start, min(end or END, now()), grid)

    def days(self, start: int, end: int, grid: Grid) -> "Work":
        self.source.check(start, end, grid)
        days = range(start // DAY * DAY, end, DAY)
        notes = [note] if (note := self.source.caveat(start, end)) else []
        return Work([(max(day, start), min(day + DAY, end), None) for day in days], notes=notes)


@dataclass(frozen=True)
class Work:
    days: list[DayOfWork] = field(default_factory=list)
    night: int = 0
    ignored: list[tuple[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, listing: Listing) -> "Work":
        by_day, ignored = defaultdict(list), list(listing.ignored)
        for file in [*listing.files, *listing.infrared]:
            if EPOCH <= file.start < END:
                by_day[file.start // DAY * DAY].append(file)
            else:
                ignored.append((file.name, f"its date is outside {date_text(EPOCH)} to {date_text(END)}"))
        return cls([(day, day + DAY, files) for day, files in sorted(by_day.items())], listing.night, ignored)
