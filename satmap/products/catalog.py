"""Several stores as one: which of them answers, and what to run where none does."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, NotCoveredError
from ..grid import Box, Grid, box_text, check_point
from ..store import Store
from ..times import date_text, iso, month_of, month_text
from .variables import check_choice

_SATELLITES = {"goes-east": -75.2, "goes-west": -137.0}
_REACH = math.cos(math.radians(70))
"""Beyond 70° of arc from the point under the satellite, the view is too slanted to suggest a backfill."""


class OutsideError(NotCoveredError):
    """A place outside every store, with the command that would cover it if GOES sees it."""

    def __init__(self, message: str, coverage: list[dict[str, Any]], backfill: str | None) -> None:
        super().__init__(message)
        self.coverage, self.backfill = coverage, backfill


@dataclass(frozen=True)
class Catalog:
    """Stores by name, in the order given."""

    stores: dict[str, Store]

    @classmethod
    def open(cls, locations: Iterable[str | os.PathLike[str]]) -> "Catalog":
        """Open stores from paths or URLs."""
        stores: dict[str, Store] = {}
        for location in dict.fromkeys(os.fspath(location) for location in locations):
            store = Store.open(location)
            if store.name in stores:
                raise InputError(f"two stores are called {store.name!r}; rename one, since requests name them")
            stores[store.name] = store
        if not stores:
            raise InputError("give at least one store")
        return cls(stores)

    @classmethod
    def of(cls, store: "Stores") -> "Catalog":
        """A store, or its path or URL, as a catalog; a catalog as it is."""
        if isinstance(store, Catalog):
            return store
        return cls({store.name: store}) if isinstance(store, Store) else cls.open([store])

    def refreshed(self) -> "Catalog":
        """The same stores as they are now."""
        return Catalog({name: store.refreshed() for name, store in self.stores.items()})

    def named(self, name: str | None) -> "Catalog":
        """The store called `name` alone; with no name, all of them."""
        if name is None:
            return self
        check_choice("store", name, self.stores)
        return Catalog.of(self.stores[name])

    def covering(self, lat: float, lon: float) -> list[Store]:
        """The stores that cover a point, finest first and empty ones last; at least one."""
        check_point(lat, lon)
        stores = list(self.stores.values())
        if found := [store for store in stores if store.grid.contains(lat, lon)]:
            return sorted(found, key=_preference)
        swapped = any(store.grid.contains(lon, lat) for store in stores)
        hint = f" Are lat and lon swapped? lat={lon:g}, lon={lat:g} is covered." if swapped else ""
        south, west = (round(math.floor(edge * 5) / 5 - 0.4, 1) for edge in (lat, (lon + 180) % 360 - 180))
        west += 360 if west < -180 else 0
        box = (west, south, west + 1, south + 1)
        raise _outside(f"lat={lat:g}, lon={lon:g}", hint, box, stores)

    def overlapping(self, bbox: Box | None) -> list[Store]:
        """The stores for a map, those that hold most of the box first, then the finest. Without a box, as given."""
        stores = list(self.stores.values())
        if bbox is None:
            if not stores:
                raise NotCoveredError("there is no store yet, so there is nothing to map")
            return stores
        if found := [store for store in stores if _overlap(store.grid, bbox) > 0]:
            return sorted(found, key=lambda store: (-round(_overlap(store.grid, bbox), 9), *_preference(store)))
        west, south, east, north = bbox
        swapped = any(_overlap(store.grid, (south, west, north, east)) > 0 for store in stores)
        hint = " Is it written as west,south,east,north?" if swapped else ""
        raise _outside(f"bbox={box_text(bbox)}", hint, bbox, stores)


Stores = Catalog | Store | str | os.PathLike[str]


def extent(store: Store) -> dict[str, Any]:
    """The store's box and period, for metadata."""
    start, end = map(iso, store.span) if store.span else (None, None)
    return {"bbox": list(store.grid.bbox), "start": start, "end": end}


def period_held(store: Store) -> str:
    """The store's period, for a message."""
    if store.span is None:
        return "no irradiance yet"
    period = f"{date_text(store.span[0])} to {date_text(store.span[1] - 1)}"
    empty = month_of(store.span[1] - 1) - month_of(store.span[0]) + 1 - len(store.months)
    return f"{period} with {empty} of its months empty" if empty else period


def _preference(store: Store) -> tuple[bool, float]:
    return store.span is None, store.grid.resolution


def _overlap(grid: Grid, bbox: Box) -> float:
    width = max(min(grid.east, bbox[2] + turn) - max(grid.west, bbox[0] + turn) for turn in (-360, 0, 360))
    height = min(grid.north, bbox[3]) - max(grid.south, bbox[1])
    return max(width, 0) * max(height, 0)


def _outside(place: str, hint: str, box: Box, stores: list[Store]) -> OutsideError:
    held = "; ".join(
        f"{store.name} holds {box_text(store.grid.bbox)} (W,S,E,N), {period_held(store)}" for store in stores
    )
    held = held or "there is no store yet"
    coverage = [{"store": store.name} | extent(store) for store in stores]
    command = _backfill_command(box, stores)
    remedy = f"To cover it, run: {command}" if command else "Neither GOES satellite has a good view of it."
    return OutsideError(f"{place} is outside the coverage: {held}.{hint} {remedy}", coverage, command)


def _backfill_command(box: Box, stores: list[Store]) -> str | None:
    """A backfill of the box from the satellite that sees it best, over the months of the stores beside it."""
    west, south, east, north = map(math.radians, box)
    views = {
        source: min(math.cos(y) * math.cos(x - math.radians(nadir)) for x in (west, east) for y in (south, north))
        for source, nadir in _SATELLITES.items()
    }
    source = max(views, key=lambda name: views[name])
    if views[source] < _REACH:
        return None
    spans = [store.span for store in stores if store.span and not store.simulated]
    start, end = "2024", "2025"
    # NOAA's buckets hold both positions from 2019.
    if spans and (first := month_text(month_of(min(span[0] for span in spans)))) >= "2019-03":
        start, end = first, month_text(month_of(max(span[1] for span in spans) - 1) + 1)
    return f"satmap backfill site.zarr --source {source} --bbox={box_text(box)} --start {start} --end {end}"
