"""Which cells, satellite and years a place needs. Nothing here reaches the network."""

import math
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..goes import Source
from ..goes.satellites import SLOTS, satellite_longitude, slot_satellite
from ..grid import DEFAULT_RESOLUTION, Grid, check_point
from ..models.signal import margin_cells
from ..times import DAY, MINUTE, iso, month_of, month_start, now, parse_time

DEFAULT_YEARS = 5
"""Whole ones, before the present one. A typical year needs three of each month, and some months are poorly seen."""

_REACH = 70.0
"""Degrees of arc from the point under a satellite. There it stands 11° high, and a pixel is five times as long."""
_BYTES_TO_FETCH = 400_000
"""For a scan: a full disk's header and a few of its tiles."""
_STORED_FOR_A_SCAN, _STORED_FOR_A_DAY = 600, 55_000
"""Bytes. With so few cells, most of a store is its ledger and its shards' indexes."""
_SCANS_A_DAY = DAY // 2 // (10 * MINUTE)

When = str | datetime | None


@dataclass(frozen=True)
class SitePlan:
    """The imagery for a place. A folder may have no `start` or `end`: all that it holds is then read."""

    lat: float
    lon: float
    source: str
    start: int | None
    end: int | None
    grid: Grid
    """The place's cell, in the middle of those that its values depend on."""

    @property
    def scans(self) -> int:
        """Roughly, as are the bytes; 0 with no period."""
        return 0 if self.start is None else ((self.end or now()) - self.start) * _SCANS_A_DAY // DAY

    @property
    def bytes_to_fetch(self) -> int:
        return self.scans * _BYTES_TO_FETCH

    @property
    def store_bytes(self) -> int:
        return bytes_to_store(self.scans, self.scans // _SCANS_A_DAY)


def bytes_to_store(scans: float, days: int) -> int:
    """Roughly what a site's store grows by."""
    return round(scans * _STORED_FOR_A_SCAN + days * _STORED_FOR_A_DAY)


def plan_site(
    lat: float, lon: float, source: str | Path | None = None, start: When = None, end: When = None
) -> SitePlan:
    """Choose what is not given, and refuse a place or a period that GOES has not seen.

    Parameters
    ----------
    source : as for a backfill. By default ``goes-east`` or ``goes-west``, whichever stands higher.
    start, end : UTC; `end` is exclusive. NOAA's buckets are read up to now, from `DEFAULT_YEARS` before that year.
    """
    check_point(lat, lon)
    lon = lon - 360 if lon > 180 else lon
    first, last = (None if at is None else parse_time(at, name) for name, at in (("start", start), ("end", end)))
    chosen = Source(str(source) if source is not None else _best_slot(lat, lon, first))
    if chosen.spec in SLOTS:
        _check_sight(lat, lon, [chosen.spec])
    else:
        _check_ever_seen(lat, lon)
    if first is not None and first >= now():
        raise InputError(f"start {iso(first)} is in the future")
    if first is not None and last is not None and first >= last:
        raise InputError(f"start {iso(first)} is not before end {iso(last)}; the end is exclusive")
    grid = site_grid(lat, lon)
    if chosen.by_hour:
        first, last = chosen.period(first, last)
        last = now() if last is None else min(last, now())
        if first is None:
            first = month_start((month_of(last) // 12 - DEFAULT_YEARS) * 12)
            first = min(max(first, _since(chosen.spec)), last - 1) if chosen.spec in SLOTS else first
        chosen.check(first, last, grid)
    return SitePlan(lat, lon, chosen.spec, first, last, grid)


def site_grid(lat: float, lon: float) -> Grid:
    """The cell that holds a point in any named region, with the margin that the spatial average reaches."""
    side = DEFAULT_RESOLUTION
    degrees = Grid(math.floor(lon), math.ceil(lat) - 1, math.floor(lon) + 1, math.ceil(lat), side)
    row, column = degrees.cell(lat, lon)
    half = (margin_cells(None, side) + 0.5) * side
    y, x = degrees.lat[row], degrees.lon[column]
    x += 360 if x - half < -180 else 0
    return Grid(x - half, y - half, x + half, y + half, side)


def _best_slot(lat: float, lon: float, start: int | None) -> str:
    """The nearer of those that were in service at the start."""
    _check_sight(lat, lon, list(SLOTS))
    seeing = sorted((s for s in SLOTS if _arc(lat, lon, _nadir(s)) <= _REACH), key=lambda s: _arc(lat, lon, _nadir(s)))
    return next((slot for slot in seeing if start is None or _since(slot) <= start), seeing[0])


def _check_sight(lat: float, lon: float, slots: list[str]) -> None:
    def seen(y: float, x: float) -> list[str]:
        return [slot for slot in SLOTS if abs(y) <= 90 and _arc(y, x, _nadir(slot)) <= _REACH]

    if set(seeing := seen(lat, lon)) & set(slots):
        return
    if seeing:
        raise InputError(f"{slots[0]} cannot see lat {lat:g}, lon {lon:g} well enough, but {seeing[0]} can")
    hint = f" West is negative: is it lon {-lon:g}?" if lon > 0 and seen(lat, -lon) else ""
    hint = hint or " Are lat and lon swapped?" * bool(seen(lon, lat))
    raise InputError(
        f"GOES cannot see lat {lat:g}, lon {lon:g}: it covers the Americas and the Pacific, to {_REACH:g}° from "
        f"the equator at {' and '.join(f'{-_nadir(slot):g}° W' for slot in SLOTS)}.{hint}"
    )


def _check_ever_seen(lat: float, lon: float) -> None:
    """Users' files may come from the older satellites that stood at 60° W and at 155° E."""
    moved = (satellite_longitude(name, parse_time("2009", "")) for name in ("goes9", "goes10"))
    if all(_arc(lat, lon, nadir) > _REACH for nadir in moved):
        _check_sight(lat, lon, list(SLOTS))


def _arc(lat: float, lon: float, nadir: float) -> float:
    return float(np.degrees(np.arccos(np.cos(np.radians(lat)) * np.cos(np.radians(lon - nadir)))))


def _nadir(slot: str) -> float:
    return satellite_longitude(slot_satellite(slot, now()), now())


def _since(slot: str) -> int:
    return parse_time(next(iter(SLOTS[slot])), slot)
