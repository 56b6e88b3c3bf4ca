"""Read a store."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..errors import InputError, StoreError
from ..grid import Grid, Window
from ..models.conditions import Conditions
from ..models.scene import Places
from ..settings import Settings
from ..times import HOUR, iso, month_of, month_start, month_text, to_index
from .cubes import Cubes
from .layout import END, EPOCH, GROUPS, VARIABLES
from .root import ROOT_KEY, Root, require_no_remains
from .storage import Storage

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class Store:
    """A store's description as it was when opened. Arrays are read when asked for, and are always the newest."""

    cubes: Cubes
    root: Root
    _document: bytes

    @classmethod
    def open(cls, where: str | Path) -> "Store":
        """Open a folder or ``s3://bucket/prefix``."""
        return cls._load(Storage.at(where), None)

    def refreshed(self) -> "Store":
        """This store as it is now; the same object if nothing has changed."""
        return self._load(self.cubes.storage, self)

    def through_cache(self) -> "Store":
        """This store, read through the process's cache of chunks. Call it again whenever they may have changed."""
        return replace(self, cubes=replace(self.cubes, storage=replace(self.cubes.storage, cached=True)))

    @classmethod
    def _load(cls, storage: Storage, known: "Store | None") -> "Store":
        document = storage.get(ROOT_KEY) if storage.is_there else None
        if document is None:
            if storage.is_there:
                require_no_remains(storage)
            raise StoreError(
                f"there is no satmap store at {storage.location}; make one with satmap backfill or satmap demo"
            )
        if known and document == known._document:
            return known
        root = Root.parse(storage, document).ready(storage)
        cubes = Cubes.of(storage, root)
        return cls(known.cubes if known and known.cubes == cubes else cubes, root, document)

    @property
    def name(self) -> str:
        return Path(self.cubes.storage.location).name.removesuffix(".zarr")

    @property
    def grid(self) -> Grid:
        return self.root.grid

    @property
    def settings(self) -> Settings:
        return self.root.settings

    @property
    def span(self) -> tuple[int, int] | None:
        return self.root.span

    @property
    def months(self) -> list[int]:
        """Those that hold a scan."""
        return sorted(self.root.months)

    @property
    def revision(self) -> str:
        return self.root.revision

    @property
    def updating(self) -> bool:
        return self.root.updating

    @property
    def simulated(self) -> bool:
        return self.root.simulated

    def altitude(self, row: int, column: int) -> float:
        """That of a cell's clear sky [m]."""
        return _altitude(self.grid.part(_cell(row, column)))

    def hourly(self, row: int, column: int, start: int, end: int, names: Sequence[str] | None = None) -> pd.DataFrame:
        """Every hour that begins in [start, end). Outside the store's months all is NaN, the clear sky too."""
        hours = np.arange(-(-start // HOUR) * HOUR, end, HOUR)
        first, last = (int(np.clip(edge, EPOCH, END)) for edge in (-(-start // HOUR) * HOUR, -(-end // HOUR) * HOUR))
        last = max(first, last)
        columns = self.cubes.read("irradiance", names or VARIABLES["irradiance"], first, last, (row, column), float)
        frame = pd.DataFrame(columns, to_index(np.arange(first, last, HOUR)), copy=False)
        return frame if len(frame) == len(hours) else _padded(frame, hours)

    def steps(self, row: int, column: int, start: int, end: int) -> pd.DataFrame:
        """Every ten minutes in [start, end), computed from the reflectance by the code that made the hours.

        The columns are those of `hourly` and the fields of `Conditions`.
        """
        from ..models.chain import IRRADIANCES, STEP

        start = -(-start // STEP) * STEP
        pieces = []
        for month in range(month_of(start), month_of(end - 1) + 1):
            first, last = max(start, month_start(month)), min(end, month_start(month + 1))
            if month in self.root.months and first < last:
                provisional = self.root.months[month].provisional
                chain = self.cubes.chain(
                    month, first, last, _cell(row, column), self.settings, self.months, provisional
                )
                pieces.append(chain.steps(first, last))
        names = dict.fromkeys([*IRRADIANCES, *(field.name for field in fields(Conditions)), "quality"])
        frame = (
            pd.concat(pieces)
            if pieces
            else pd.DataFrame(index=to_index(np.arange(0)), columns=list(names), dtype=float)
        )
        return _padded(frame, np.arange(start, end, STEP))

    def reflectance(self, row: int, column: int, start: int, end: int) -> pd.DataFrame:
        """A cell's ``reflectance_factor`` [%] and ``satellite``, at the times when it was scanned."""
        scans = self.cubes.scans(self.cubes.timeline(start, end), _cell(row, column))
        columns = {
            "reflectance_factor": scans.reflectance.ravel().astype(float).round(2),
            "satellite": scans.timeline.satellite,
        }
        return pd.DataFrame(columns, to_index(scans.timeline.seconds + scans.offset.ravel())).dropna()

    def monthly(
        self, names: Sequence[str], window: Window | None = None, months: Sequence[int] | None = None
    ) -> "xr.Dataset":
        """Mean daily irradiation [kWh/m²] and ``coverage``, for `months` or all the store's."""
        import xarray as xr

        window = window or self.grid.window()
        months, names = self.months if months is None else months, list(dict.fromkeys([*names, "coverage"]))
        part = self.grid.part(window)
        values = {name: np.full((len(months), *part.shape), np.nan, np.float32) for name in names}
        for number, month in enumerate(months):
            if month in self.root.months:
                read = self.cubes.read("monthly", names, month_start(month), month_start(month + 1), window)
                for name in names:
                    values[name][number] = read[name][0]
        times = np.array(months, "int64").astype("datetime64[M]").astype("datetime64[ns]")
        coordinates = {"time": times, "lat": part.lat, "lon": part.lon}
        return xr.Dataset({name: (tuple(coordinates), array) for name, array in values.items()}, coordinates)

    def describe(self) -> dict[str, Any]:
        """The grid, period, settings, and coverage and gaps by month. It names no path, so a server can show it."""
        root, settings = self.root, self.settings.to_dict()
        settings["atmosphere"] = self.settings.atmosphere_name
        listed = range(self.months[0], self.months[-1] + 1) if self.months else range(0)
        return {
            "name": self.name,
            "format_version": root.version,
            "simulated": root.simulated,
            "bbox": list(self.grid.bbox),
            "resolution": self.grid.resolution,
            "shape": list(self.grid.shape),
            "start": root.span and iso(root.span[0]),
            "end": root.span and iso(root.span[1]),
            "last_scan": root.scans and iso(root.scans[1]),
            "scans": sum(held.scans for held in root.months.values()),
            "satellites": sorted({name for held in root.months.values() for name in held.satellites}),
            "revision": root.revision,
            "updating": root.updating,
            "settings": settings,
            "months": [{"month": month_text(month), **asdict(root.months[month])} for month in self.months],
            "empty_months": [month_text(month) for month in listed if month not in root.months],
        }


def open_dataset(store: str | Path, group: str = "irradiance") -> "xr.Dataset":
    """One group of a store as a lazy dataset, trimmed to the period that is filled.

    Parameters
    ----------
    store : a folder, or ``s3://bucket/prefix``
    group : ``irradiance``, ``monthly``, ``background`` or ``reflectance``, which keeps only the slots with a scan
    """
    if group not in GROUPS:
        raise InputError(f"group: {group!r} is not one of {', '.join(GROUPS)}")
    from .dataset import lazy_dataset  # xarray and dask are slow to import

    opened = Store.open(store)
    return lazy_dataset(opened.cubes, opened.root, group)


@lru_cache(maxsize=4096)
def _altitude(cell: Grid) -> float:
    return float(Places.of_grid(cell).altitude[0])


def _cell(row: int, column: int) -> Window:
    return slice(row, row + 1), slice(column, column + 1)


def _padded(frame: pd.DataFrame, seconds: np.ndarray) -> pd.DataFrame:
    frame = frame.reindex(to_index(seconds))
    return frame.assign(quality=frame["quality"].fillna(0).astype(np.uint8)) if "quality" in frame else frame
