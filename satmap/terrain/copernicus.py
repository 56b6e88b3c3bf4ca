"""The horizon from the Copernicus DEM: cloud-optimised GeoTIFFs of one degree, read by ranges of bytes."""

import io
import math
import re
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import rasterio
from rasterio.errors import RasterioError
from rasterio.io import DatasetReader

from ..arrays import FloatArray
from ..clearsky import climatology
from ..grid import check_point
from ..services import GarbledError, Reply, Service, ServiceError
from .horizon import Horizon
from .skyline import AZIMUTHS, mosaic, pixel_size, trace

URL_VARIABLE = "SATMAP_TERRAIN_URL"

_URL = "https://copernicus-dem-90m.s3.amazonaws.com"
_SPACINGS = ("30", "10")
"""In tiles' names, tenths of a second of arc: the 90 m edition's and the 30 m edition's."""
_BLOCK = 1 << 16
_MARGIN = 0.02
"""Degrees. So near a tile's edge, heights are interpolated with its neighbours' pixels."""
_SURELY_LAND = 100.0
"""Metres, on the coarse map that pvlib ships."""
_CREDIT = (
    "Produced using Copernicus WorldDEM-{edition} (c) DLR e.V. 2010-2014 and (c) Airbus Defence and Space GmbH "
    "2014-2018 provided under COPERNICUS by the European Union and ESA; all rights reserved."
)

Corner = tuple[int, int]


@dataclass(frozen=True)
class Copernicus:
    """Each place's horizon is one small file of the cache."""

    service: Service

    name = "Copernicus DEM"

    @classmethod
    def open(cls, cache: Path | None = None) -> "Copernicus":
        return cls(Service.at(cls.name, URL_VARIABLE, _URL, cache, "give --terrain a file, or none"))

    def horizon(self, lat: float, lon: float) -> Horizon:
        check_point(lat, lon)
        lat, lon = round(lat, 5), round((lon + 180) % 360 - 180, 5)
        name = f"{lat:.5f}_{lon:.5f}"
        if (kept := self.service.recall(name)) is None:
            with ExitStack() as stack:
                tiles = _Tiles(self.service, stack, lat, lon)
                skyline = trace(tiles.heights, lat, lon, pixel_size(tiles.own) if tiles.own else 90.0)
            if skyline is None:
                raise self.service.failure(f"its tile has no height at lat={lat:g}, lon={lon:g}")
            notes = np.array(tiles.notes(), str)
            kept = {"elevation": skyline.elevation, "altitude": np.array(skyline.altitude), "notes": notes}
            kept["edition"] = np.array(3 * int(tiles.spacing))
            if tiles.own:
                self.service.keep(name, kept)
        altitude, remarks = float(kept["altitude"]), tuple(kept["notes"].tolist())
        return Horizon(
            AZIMUTHS, kept["elevation"], altitude, self.name, _CREDIT.format(edition=kept["edition"]), remarks
        )


class _Tiles:
    """The tiles round one place, opened as rays reach them. Open sea has no tile."""

    def __init__(self, service: Service, stack: ExitStack, lat: float, lon: float) -> None:
        self._service, self._stack = service, stack
        self._files: list[_RemoteTile] = []
        corner = math.floor(lat), math.floor(lon)
        for self.spacing in _SPACINGS:
            if own := self._open(corner):
                break
        else:
            self.spacing = _SPACINGS[0]
            if _map_height(lat, lon) > _SURELY_LAND:
                raise service.failure(
                    f"it has no tile {self._name(corner)}, though there is land; is its address right?"
                )
        self.own: DatasetReader | None = own
        self._rasters = {corner: own}

    def heights(self, lats: FloatArray, lons: FloatArray, finest: float) -> FloatArray:
        south = np.floor(lats + _MARGIN * np.array([[-1], [-1], [1], [1]]))
        west = np.floor(lons + _MARGIN * np.array([[-1], [1], [-1], [1]]))
        codes = np.unique((south.clip(-90, 89) + 90) * 360 + (west + 180) % 360).astype(int).tolist()
        corners = [(code // 360 - 90, code % 360 - 180) for code in codes]
        for corner in corners:
            if corner not in self._rasters:
                self._rasters[corner] = self._open(corner)
        try:
            heights = mosaic([raster for corner in corners if (raster := self._rasters[corner])], lats, lons, finest)
        except RasterioError:
            raise self._failure("a tile's heights are garbled") from None
        for north, east in (corner for corner in corners if not self._rasters[corner]):
            heights[np.isnan(heights) & (np.floor(lats) == north) & (np.floor(lons) == east)] = 0.0
        return heights

    def notes(self) -> list[str]:
        if not self.own:
            return ["The Copernicus DEM has no tile at this place, which is taken for open sea."]
        absent = [corner for corner, raster in self._rasters.items() if not raster]
        land = sum(_map_height(south + 0.5, west + 0.5) > _SURELY_LAND for south, west in absent)
        return [f"The Copernicus DEM lacks {land} tile(s) of land near by, whose hills are not seen."] if land else []

    def _name(self, corner: Corner) -> str:
        south, west = corner
        place = f"{'NS'[south < 0]}{abs(south):02}_00_{'EW'[west < 0]}{abs(west):03}_00"
        return f"Copernicus_DSM_COG_{self.spacing}_{place}_DEM"

    def _open(self, corner: Corner) -> DatasetReader | None:
        name = self._name(corner)
        remote = _RemoteTile(self._service, f"/{name}/{name}.tif")
        if not remote.size:
            return None
        self._files.append(remote)
        try:
            raster = self._stack.enter_context(rasterio.open(f"{name}.tif", driver="GTiff", opener=remote.open))
        except RasterioError:
            raise self._failure(f"the tile {name} is garbled") from None
        box = raster.bounds
        middle = math.floor((box.bottom + box.top) / 2), math.floor((box.left + box.right) / 2)
        if not (raster.crs and raster.crs.is_geographic and middle == corner):
            raise self._failure(f"the tile {name} is of another place")
        return raster

    def _failure(self, otherwise: str) -> ServiceError:
        return next((each.error for each in self._files if each.error), self._service.failure(otherwise))


class _RemoteTile:
    """A tile's bytes, each block fetched once. GDAL swallows what its reads raise, so a failure is kept in `error`."""

    def __init__(self, service: Service, path: str) -> None:
        self._service, self._path = service, path
        self._blocks: dict[int, bytes] = {}
        self._version: str | None = None
        self.error: ServiceError | None = None
        self.size = 0
        self._fetch(0, 1)

    def open(self, path: str, mode: str = "rb") -> io.RawIOBase:
        if not self._path.endswith(f"/{path}"):  # GDAL looks for files beside it
            raise FileNotFoundError(path)
        return _Cursor(self)

    def read(self, start: int, end: int) -> bytes:
        numbers = range(start // _BLOCK, -(-min(end, self.size) // _BLOCK))
        if (lacking := [number for number in numbers if number not in self._blocks]) and not self.error:
            try:
                self._fetch(lacking[0], lacking[-1] + 1)
            except ServiceError as error:
                self.error = error
        if self.error:
            return b""
        return b"".join(self._blocks[number] for number in numbers)[start % _BLOCK :][: end - start]

    def _fetch(self, first: int, last: int) -> None:
        headers = {"Range": f"bytes={first * _BLOCK}-{last * _BLOCK - 1}", "Accept-Encoding": "identity"}
        self._service.get(partial(self._take, first * _BLOCK, last * _BLOCK), self._path, headers=headers)

    def _take(self, start: int, end: int, reply: Reply) -> None:
        if reply.status == 404 and not self.size and b"NoSuchBucket" not in reply.body:
            return
        if reply.status not in (200, 206):
            raise self._service.failure(f"it refused to give {Path(self._path).name} ({reply.status})")
        if reply.status == 200:  # a server that knows no ranges sends it all
            start, size = 0, len(reply.body)
        else:
            stated = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", reply.headers.get("Content-Range", ""))
            size = int(stated[2]) if stated else 0
            if not stated or int(stated[1]) != start or len(reply.body) != min(end, size) - start:
                raise GarbledError("is not the range of bytes that was asked for")
        if start == 0 and not reply.body.startswith((b"II", b"MM")):
            raise GarbledError("is not a GeoTIFF")
        version = f"{size} {reply.headers.get('ETag')}"
        if self._version not in (None, version):
            raise GarbledError("is of a tile that changed while it was read")
        self.size, self._version = size, version
        self._blocks |= {
            (start + at) // _BLOCK: reply.body[at : at + _BLOCK] for at in range(0, len(reply.body), _BLOCK)
        }


class _Cursor(io.RawIOBase):
    def __init__(self, tile: _RemoteTile) -> None:
        self._tile, self._at = tile, 0

    def read(self, size: int = -1) -> bytes:
        data = self._tile.read(self._at, self._tile.size if size < 0 else self._at + size)
        self._at += len(data)
        return data

    def seek(self, offset: int, whence: int = 0) -> int:
        self._at = offset + (0, self._at, self._tile.size)[whence]
        return self._at

    def tell(self) -> int:
        return self._at


def _map_height(lat: float, lon: float) -> float:
    return float(climatology.altitude(np.array([lat]), np.array([lon]))[0])
