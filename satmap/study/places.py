"""A list of sites, each with the name of its folder."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..errors import InputError
from ..grid import check_point
from ..tables.cells import read_cells
from ..tables.vocabulary import words

MAX_SITES = 100

_HEADERS = {
    "name": ("name", "site", "station", "nombre", "sitio", "nome", "id"),
    "lat": ("lat", "latitude", "latitud"),
    "lon": ("lon", "long", "lng", "longitude", "longitud"),
}
_LONGEST_FOLDER = 60


@dataclass(frozen=True)
class Place:
    lat: float
    lon: float
    name: str = ""

    @property
    def folder(self) -> str:
        """The name in plain lower-case letters, which every file system takes; failing that, the coordinates."""
        plain = unicodedata.normalize("NFKD", self.name).encode("ascii", "ignore").decode().lower()
        where = f"{abs(self.lat):.4f}{'ns'[self.lat < 0]}-{abs(self.lon):.4f}{'ew'[self.lon < 0]}"
        return "-".join(re.findall("[a-z0-9]+", plain))[:_LONGEST_FOLDER] or where


def read_places(path: Path) -> list[Place]:
    """Read a CSV or xlsx with ``lat``, ``lon`` and perhaps ``name``. Other columns are passed over."""
    cells = read_cells(path, is_text=lambda header: _field(header) not in ("lat", "lon"))
    columns = {field: [header for header in cells if _field(header) == field] for field in _HEADERS}
    if cells.empty or len(columns["lat"]) != 1 or len(columns["lon"]) != 1:
        raise InputError(f"{path}: it needs a header with name, lat and lon, once each, and a row for each site")
    if len(cells) > MAX_SITES:
        raise InputError(f"{path}: {len(cells):,} sites are over the limit of {MAX_SITES}; backfill their region")
    named = min(columns["name"], key=lambda header: _HEADERS["name"].index(words(header).split()[0]), default=None)
    places: dict[str, Place] = {}
    for line, row in cells.iterrows():
        try:
            lat, lon = (_degrees(field, row[columns[field][0]]) for field in ("lat", "lon"))
            check_point(lat, lon)
            place = Place(lat, lon, "" if named is None or pd.isna(row[named]) else row[named])
            if place.folder in places:
                raise InputError(f"an earlier site also goes in the folder {place.folder}; give each its own name")
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
        places[place.folder] = place
    return list(places.values())


def _field(header: str) -> str | None:
    first = next(iter(words(header).split()), "")
    return next((field for field, names in _HEADERS.items() if first in names), None)


def _degrees(field: str, cell: object) -> float:
    if pd.isna(cell):
        raise InputError(f"{field} is empty")
    try:
        return float(str(cell))
    except ValueError:
        raise InputError(f"{field} must be in decimal degrees, such as -34.1, not {cell!r}") from None
