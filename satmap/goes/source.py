"""Where imagery comes from: a folder, an S3 prefix, or NOAA's buckets by their slot."""

import os
import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError, require_utf8
from ..grid import Grid
from ..s3 import Bucket, RemoteFile
from ..times import HOUR, MINUTE, parse_time
from . import reading
from .errors import BadFile, OutOfView
from .listing import select, sunlit, walk
from .names import ABI_PRODUCTS, is_other_band
from .netcdf.ranges import Blob, LocalFile
from .satellites import SLOTS, check_in_sight, satellite_longitude, slot_satellite
from .scan import Identity, Listing, Scan, ScanFile
from .snow_season import snow_can_lie

NOAA_BUCKET = re.compile(r"noaa-(goes1[6-9])")

_DEFAULT_PRODUCT = "ABI-L1b-RadF"
_PRODUCTS = [f"ABI-{kind}{sector}" for kind in ABI_PRODUCTS for sector in "FCM"]
_PRODUCTS += ["ABI-L1b-RadF-Reproc", "ABI-L1b-RadC-Reproc"]
_REPROCESSED_UNTIL = {"goes16": "2025", "goes17": "2023"}
_S3 = re.compile(r"s3://(?P<bucket>[A-Za-z0-9][\w.-]*)(?:/(?P<key>.*))?")
_NOAA_FOLDER = re.compile(rf"s3://{NOAA_BUCKET.pattern}(?:/(?P<product>[A-Z]+-L[\w-]+)(?:/(?P<year>20\d\d))?)?/*")
"""The folders that hold too much to be listed whole. A day's is three pages."""


@dataclass(frozen=True)
class Source:
    """A place to list scans in and read them from. It holds no connection, so it is cheap to make and to pickle."""

    spec: str
    """A folder or a file, ``s3://bucket/prefix``, ``goes-east`` or ``goes-west``. A path is made absolute."""
    endpoint: str | None = None
    """URL of an S3 server other than Amazon's."""
    product: str | None = None
    """The folder to read in NOAA's buckets; ABI-L1b-RadF by default."""
    degradation: float | None = None
    """Post-launch factor of a GOES-8..15 imager, used only for dates that have no known one."""
    bands: str | None = None
    """``visible``, ``all``, or by default ``auto``: ABI's bands 5 and 13 too, where and when snow can lie."""

    def __post_init__(self) -> None:
        spec = os.fspath(self.spec)
        if not spec.strip() or ("://" in spec and not _S3.fullmatch(spec)):
            raise InputError(f"source: {spec!r} is not a folder, a file, s3://bucket/prefix, goes-east or goes-west")
        if "://" in spec and {"", ".", ".."} & set(spec.removeprefix("s3://").rstrip("/").split("/")):
            raise InputError(f"source: {spec!r} has an empty, '.' or '..' part; write the prefix out in full")
        if spec.lower() in SLOTS:
            spec = spec.lower()
        elif "://" not in spec:
            spec = os.path.abspath(os.path.expanduser(spec))
        require_utf8(spec)
        object.__setattr__(self, "spec", spec)
        if self.endpoint and not re.fullmatch(r"https?://[\w.\[\]:-]+(/\S*)?", self.endpoint):
            raise InputError(f"endpoint: {self.endpoint!r} is not a URL such as https://s3.example.org:9000")
        if self.product is not None and self.product not in _PRODUCTS:
            raise InputError(f"product: {self.product!r} is not one of {', '.join(_PRODUCTS)}")
        if self.degradation is not None and not 0.9 <= self.degradation <= 3:
            raise InputError(f"degradation: {self.degradation:g} is not a post-launch factor, which is from 0.9 to 3")
        if self.bands not in (None, "auto", "visible", "all"):
            raise InputError(f"bands: {self.bands!r} is not one of visible, all, auto")

    @property
    def by_hour(self) -> bool:
        """Whether this is one of NOAA's buckets, which are too large to list whole and so need a period."""
        return self.spec in SLOTS or bool(_NOAA_FOLDER.fullmatch(self.spec))

    def period(self, start: int | None, end: int | None) -> tuple[int | None, int | None]:
        """The part of a period that lies in the year whose folder in NOAA's bucket this is, if it is one."""
        found = _NOAA_FOLDER.fullmatch(self.spec)
        if not (found and found["year"]):
            return start, end
        first, last = (parse_time(str(int(found["year"]) + later), "source") for later in (0, 1))
        return first if start is None else max(start, first), last if end is None else min(end, last)

    def wants_infrared(self, grid: Grid, seconds: int) -> bool:
        """Whether bands 5 and 13 are read beside a scan of this time."""
        return self.bands == "all" or (self.bands != "visible" and snow_can_lie(grid, seconds))

    def caveat(self, start: int, end: int) -> str | None:
        """What to tell a user whose period reaches past the reprocessed archive, or it would pass for a gap."""
        if not (self.by_hour and self._product.endswith("-Reproc")):
            return None
        until = _REPROCESSED_UNTIL.get(self._satellite(start))
        if until and end <= parse_time(until, "date"):
            return None
        return (
            "NOAA's reprocessed archive ends with 2024 for GOES-16 and 2022 for GOES-17, as far as is known, and has "
            f"no other satellite; read later scans from the product {self._product.removesuffix('-Reproc')}"
        )

    def check(self, start: int | None, end: int | None, grid: Grid) -> None:
        """Refuse what cannot work, without touching the network: a missing folder, period or line of sight."""
        if self.by_hour:
            start, end = self.period(start, end)
            if start is None or end is None:
                raise InputError(f"source: {self.spec} needs a period: give --start and --end")
            if self._product not in _PRODUCTS:
                raise InputError(f"source: the product {self._product} is not one of {', '.join(_PRODUCTS)}")
            last = max(start, end - 1)
            check_in_sight(grid, satellite_longitude(self._satellite(start), start))
            check_in_sight(grid, satellite_longitude(self._satellite(last), last))
        elif not _S3.fullmatch(self.spec) and not os.path.exists(self.spec):
            raise InputError(
                f"source: {self.spec} does not exist; give a folder, a file, s3://bucket/prefix, goes-east or goes-west"
            )

    def list(self, start: int | None, end: int | None, grid: Grid) -> Listing:
        """The scans that start from `start` up to `end` while the sun is up somewhere on the grid."""
        self.check(start, end, grid)
        if self.by_hour:
            start, end = self.period(start, end)
            assert start is not None and end is not None
            entries = self._hours(start, end, grid)
        elif _S3.fullmatch(self.spec):
            entries = self._prefix()
        else:
            entries = walk(Path(self.spec))
        return select(entries, start, end, grid, self._identify, self.wants_infrared)

    def read(self, file: ScanFile, grid: Grid) -> Scan:
        """The cell means of one file, for which only its header and the chunks under the grid are fetched.

        Threads may call this at once. Raises `BadFile`, `OutOfView`, `NoCalibration` or `Unavailable`.
        """
        (scan,) = self.read_each(file, [grid])
        if isinstance(scan, OutOfView):
            raise scan
        return scan

    def read_each(self, file: ScanFile, grids: Sequence[Grid]) -> Sequence[Scan | OutOfView]:
        """`read` for several small grids, with the header and the chunks that they share fetched once."""
        return reading.read_scans(self._blob(file), file, grids, self.degradation)

    def bytes_needed(self, file: ScanFile, grid: Grid) -> int:
        """How many bytes `read` would fetch. It fetches no pixel."""
        return reading.bytes_needed(self._blob(file), file, grid)

    @property
    def _product(self) -> str:
        found = _NOAA_FOLDER.fullmatch(self.spec)
        return (found and found["product"]) or self.product or _DEFAULT_PRODUCT

    def _satellite(self, seconds: int) -> str:
        found = NOAA_BUCKET.search(self.spec)
        return found[1] if found else slot_satellite(self.spec, seconds)

    def _hours(self, start: int, end: int, grid: Grid) -> Iterator[tuple[str, int]]:
        hours = np.arange(start - start % HOUR, end, HOUR)
        marks = hours[:, None] + np.arange(0, HOUR + 1, 5 * MINUTE)
        folders: dict[str, list[str]] = {}
        for hour in hours[sunlit(grid, marks.ravel()).reshape(marks.shape).any(axis=1)].tolist():
            folder = time.strftime(f"{self._product}/%Y/%j/%H/", time.gmtime(hour))
            folders.setdefault(f"noaa-{self._satellite(hour)}", []).append(folder)
        for bucket, prefixes in folders.items():
            for key, size in self._bucket(bucket).list(prefixes):
                if not is_other_band(key):  # They belong there, and are not worth a word.
                    yield f"s3://{bucket}/{key}", size

    def _prefix(self) -> Iterator[tuple[str, int]]:
        bucket, key = self._split(self.spec)
        entries = bucket.list([key])
        if not entries and key and (size := bucket.size(key)) is not None:
            entries = [(key, size)]
        entries = [entry for entry in entries if not is_other_band(entry[0])] or entries
        return ((f"s3://{bucket.name}/{key}", size) for key, size in entries)

    def _identify(self, location: str, size: int) -> Identity:
        if _S3.fullmatch(location):
            raise BadFile("foreign: in a bucket, files must keep NOAA's names")
        return reading.identify(LocalFile(location, size), location)

    def _blob(self, file: ScanFile) -> Blob:
        if _S3.fullmatch(file.location):
            return RemoteFile(*self._split(file.location), file.size)
        return LocalFile(file.location, file.size)

    def _split(self, url: str) -> tuple[Bucket, str]:
        bucket, _, key = url.removeprefix("s3://").partition("/")
        return self._bucket(bucket), key.strip("/")

    def _bucket(self, name: str) -> Bucket:
        return Bucket(name, self.endpoint, "us-east-1" if NOAA_BUCKET.fullmatch(name) else None)
