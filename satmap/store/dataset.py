"""A group as an xarray dataset. It reads through `Cubes`, so that a lost shard is an error here too."""

from dataclasses import dataclass

import dask.array
import numpy as np
import xarray as xr

from ..arrays import IntArray
from .cubes import Cubes
from .hierarchy import coordinate_values
from .layout import EPOCH, GROUPS, VARIABLES
from .root import Root


def lazy_dataset(cubes: Cubes, root: Root, group: str) -> xr.Dataset:
    layout, documents, (start, end) = GROUPS[group], root.documents(), root.span or (EPOCH, EPOCH)
    first, last = layout.index(start), layout.index(end - 1) + 1 if root.span else 0
    values = coordinate_values(group, root.grid) | {"spatial_ref": np.array(0, "int32")}
    values["time"] = values["time"][first:last]
    edges = np.unique([first, *range(-(-first // layout.extent[0]) * layout.extent[0], last, layout.extent[0]), last])
    chunks = tuple(np.diff(edges).tolist()) or (0,), *layout.extent[1:]
    for name, variable in VARIABLES[group].items():
        shape = (last - first, *root.grid.shape)[: 3 if variable.gridded else 1]
        packed = _Packed(cubes, group, name, first, shape, np.dtype(variable.dtype))
        values[name] = dask.array.from_array(
            packed, chunks[: len(shape)], name=False, fancy=False, meta=np.empty([0] * len(shape), packed.dtype)
        )
    nodes = {name: documents[f"{group}/{name}"] for name in values}
    variables = {
        name: (node.get("dimension_names", ()), values[name], node["attributes"]) for name, node in nodes.items()
    }
    dataset = xr.decode_cf(xr.Dataset(variables, attrs=documents[group]["attributes"]))
    if group == "reflectance":
        dataset = dataset.isel(time=np.flatnonzero(cubes.read_packed(group, ["satellite"], start, end)["satellite"]))
    return dataset.assign_attrs(simulated=int(root.simulated))


@dataclass(frozen=True)
class _Packed:
    """A variable's integers from time step `first` on, for dask to slice."""

    cubes: Cubes
    group: str
    name: str
    first: int
    shape: tuple[int, ...]
    dtype: np.dtype

    @property
    def ndim(self) -> int:
        return len(self.shape)

    def __getitem__(self, index: tuple[slice | int, ...]) -> IntArray:
        index = (*index, *[slice(None)] * (self.ndim - len(index)))
        picks = [np.arange(size)[part] for size, part in zip(self.shape, index, strict=True)]
        if not all(pick.size for pick in picks):
            return np.empty([len(pick) for pick in picks if pick.ndim], self.dtype)
        times, *window = (slice(int(pick.min()), int(pick.max()) + 1) for pick in picks)
        period = (GROUPS[self.group].instant(self.first + edge) for edge in (times.start, times.stop))
        box = self.cubes.read_packed(self.group, [self.name], *period, tuple(window))[self.name]  # type: ignore
        return box[tuple(slice(None, None, part.step) if isinstance(part, slice) else 0 for part in index)]
