"""One map, ready to be written."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import FloatArray
from ..errors import InputError
from ..grid import Grid

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False)
class Raster:
    """Values on a grid, with what a reader needs to understand them.

    Parameters
    ----------
    values : rows from north to south; NaN where there is no data
    coverage : share of the period behind each value, 0 to 1, if that has a meaning
    tags : provenance, written into the file. Four are also drawn on a PNG: ``simulated`` (``true`` or ``false``),
        ``source`` (a credit line), ``note`` (why cells have no data) and ``caution`` (against the values shown).
    """

    grid: Grid
    values: FloatArray
    coverage: FloatArray | None = None
    title: str = ""
    unit: str = "kWh/m²/day"
    tags: Mapping[str, str] = field(default_factory=dict)
    name: str = "irradiation"
    """Of the values, as a band or an array."""
    finest_step: float = 0.0
    """What the data can resolve: isolines are no closer. Zero leaves them to the range of the values."""

    def __post_init__(self) -> None:
        for name, band in ("values", self.values), ("coverage", self.coverage):
            if band is not None and np.shape(band) != self.grid.shape:
                raise InputError(f"{name} has shape {np.shape(band)}, but the grid has {self.grid.shape} cells")

    @property
    def simulated(self) -> bool:
        """Whether the values come from made-up imagery."""
        return str(self.tags.get("simulated", "")).lower() in ("true", "yes", "1")

    def to_xarray(self) -> "xr.DataArray":
        """The values on ``lat`` and ``lon``, with the CRS and transform that rioxarray's ``.rio`` needs.

        ``coverage`` is a coordinate, and the title, unit and tags are attributes.
        """
        # GDAL takes a third of a second to load, which only those who ask for georeferencing should pay.
        import rioxarray  # noqa: F401
        import xarray as xr
        from rasterio.transform import Affine

        grid, cells = self.grid, ("lat", "lon")
        array = xr.DataArray(
            self.values,
            {"lat": grid.lat, "lon": grid.lon}
            | ({} if self.coverage is None else {"coverage": (cells, self.coverage)}),
            cells,
            self.name,
            {"title": self.title, "units": self.unit, **self.tags},
        )
        for name, axis, subject, towards in ("lat", "Y", "latitude", "north"), ("lon", "X", "longitude", "east"):
            array[name].attrs = {"axis": axis, "standard_name": subject, "units": f"degrees_{towards}"}
        transform = Affine(grid.resolution, 0, grid.west, 0, -grid.resolution, grid.north)
        return array.rio.write_crs("EPSG:4326").rio.write_transform(transform).rio.write_nodata(np.nan)
