"""The layout as Zarr v3 documents: each group's and each array's ``zarr.json``, and the coordinates' chunks.

satmap opens arrays by these documents, never by the stored ones, which are for other readers. So a variable that a
store has yet to gain reads as missing, and a damaged document cannot change a value.
"""

from typing import Any

import numpy as np
import tensorstore as ts

from ..grid import Grid
from ..times import MINUTE
from .layout import GROUPS, VARIABLES, Variable

Document = dict[str, Any]

DOCUMENT = "zarr.json"
CONVENTIONS = {"Conventions": "CF-1.11"}

_COORDINATES = {
    "time": {
        "standard_name": "time",
        "long_name": "start of the interval, UTC",
        "units": "minutes since 1970-01-01",
        "calendar": "proleptic_gregorian",
    },
    "lat": {"standard_name": "latitude", "units": "degrees_north", "axis": "Y"},
    "lon": {"standard_name": "longitude", "units": "degrees_east", "axis": "X"},
}
_WGS_84 = {
    "crs_wkt": 'GEOGCRS["WGS 84",DATUM["World Geodetic System 1984",ELLIPSOID["WGS 84",6378137,298.257223563]],'
    'CS[ellipsoidal,2],AXIS["geodetic latitude (Lat)",north],AXIS["geodetic longitude (Lon)",east],'
    'ANGLEUNIT["degree",0.0174532925199433],ID["EPSG",4326]]',
    "semi_major_axis": 6378137.0,
    "semi_minor_axis": 6356752.314245179,
    "inverse_flattening": 298.257223563,
    "reference_ellipsoid_name": "WGS 84",
    "longitude_of_prime_meridian": 0.0,
    "prime_meridian_name": "Greenwich",
    "geographic_crs_name": "WGS 84",
    "horizontal_datum_name": "World Geodetic System 1984",
    "grid_mapping_name": "latitude_longitude",
}
_LITTLE_ENDIAN = {"name": "bytes", "configuration": {"endian": "little"}}
_CHECKSUM = {"name": "crc32c"}


def documents(grid: Grid, version: int, attributes: dict[str, Any]) -> dict[str, Document]:
    """Every node below the root, by its path. `attributes` go on each group."""
    nodes: dict[str, Document] = {}
    for group in GROUPS:
        nodes[group] = {"zarr_format": 3, "node_type": "group", "attributes": CONVENTIONS | attributes}
        nodes |= {f"{group}/{name}": _coordinate(group, name, grid, version) for name in _COORDINATES}
        nodes[f"{group}/spatial_ref"] = _spatial_ref(grid)
        nodes |= {f"{group}/{name}": variable_document(group, name, grid, version) for name in VARIABLES[group]}
    return nodes


def variable_document(group: str, name: str, grid: Grid, version: int) -> Document:
    layout, variable = GROUPS[group], VARIABLES[group][name]
    rank = 3 if variable.gridded else 1
    chunk, codecs = list(layout.chunk[:rank]), _codecs(variable.dtype, layout.compressor, 1, version)
    if layout.shard and variable.gridded:
        index = {"index_codecs": [_LITTLE_ENDIAN, _CHECKSUM], "index_location": "end"}
        sharding = {"name": "sharding_indexed", "configuration": {"chunk_shape": chunk, "codecs": codecs, **index}}
        chunk, codecs = list(layout.shard), [sharding]
    shape = dict(list(_sizes(group, grid).items())[:rank])
    return _array(shape, chunk, variable.dtype, variable.fill, codecs, _attributes(variable))


def coordinate_values(group: str, grid: Grid) -> dict[str, np.ndarray]:
    return {"time": (GROUPS[group].axis() // MINUTE).astype("int32"), "lat": grid.lat, "lon": grid.lon}


def coordinate_chunks(grid: Grid, version: int) -> dict[str, bytes]:
    """The one chunk of each coordinate, by its key."""
    chunks = {}
    for group in GROUPS:
        for name, values in coordinate_values(group, grid).items():
            spec = {"driver": "zarr3", "kvstore": "memory://", "metadata": _coordinate(group, name, grid, version)}
            array = ts.open(spec | {"store_data_equal_to_fill_value": True}, create=True).result()
            array.write(values).result()
            chunks[f"{group}/{name}/c/0"] = array.kvstore.read("c/0").result().value  # type: ignore[union-attr]
    return chunks


def _sizes(group: str, grid: Grid) -> dict[str, int]:
    return dict(zip(_COORDINATES, (GROUPS[group].length, *map(int, grid.shape)), strict=True))


def _coordinate(group: str, name: str, grid: Grid, version: int) -> Document:
    size, (dtype, fill) = _sizes(group, grid)[name], ("int32", 0) if name == "time" else ("float64", 0.0)
    return _array({name: size}, [size], dtype, fill, _codecs(dtype, "zstd", 3, version), _COORDINATES[name])


def _spatial_ref(grid: Grid) -> Document:
    """It has attributes alone, and no chunk."""
    transform = f"{grid.west} {grid.resolution} 0 {grid.north} 0 {-grid.resolution}"
    codecs = [_LITTLE_ENDIAN, {"name": "zstd", "configuration": {"level": 0, "checksum": False}}]
    return _array({}, [], "int32", 0, codecs, _WGS_84 | {"GeoTransform": transform})


def _codecs(dtype: str, compressor: str, level: int, version: int) -> list[Any]:
    size = np.dtype(dtype).itemsize
    blosc = {"typesize": size, "cname": compressor, "clevel": level, "shuffle": "shuffle", "blocksize": 0}
    codecs = [_LITTLE_ENDIAN if size > 1 else {"name": "bytes"}, {"name": "blosc", "configuration": blosc}]
    return [*codecs, _CHECKSUM] if version > 1 else codecs


def _array(
    shape: dict[str, int], chunk: list[int], dtype: str, fill: float, codecs: list[Any], attributes: dict[str, Any]
) -> Document:
    return {
        "zarr_format": 3,
        "node_type": "array",
        "shape": list(shape.values()),
        **({"dimension_names": list(shape)} if shape else {}),
        "data_type": dtype,
        "fill_value": fill,
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": chunk}},
        "chunk_key_encoding": {"name": "default", "configuration": {"separator": "/"}},
        "codecs": codecs,
        "attributes": attributes,
    }


def _attributes(variable: Variable) -> dict[str, Any]:
    attributes: dict[str, Any] = {"long_name": variable.long_name, **variable.extra}
    if variable.units:
        attributes["units"] = variable.units
    if variable.scale is not None:
        attributes |= {"scale_factor": variable.scale, "_FillValue": variable.fill}
    if variable.gridded:
        attributes |= {"grid_mapping": "spatial_ref", "coordinates": "spatial_ref"}
    return attributes
