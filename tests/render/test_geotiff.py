import numpy as np
import pytest
from rasterio.io import MemoryFile

from satmap.errors import InputError
from satmap.grid import Grid
from satmap.render import Raster, geotiff_bytes

GRID = Grid(-58.0, -35.0, -54.0, -32.0, 0.5)


def test_a_gis_finds_each_value_at_its_place():
    values = np.add.outer(GRID.lat, GRID.lon / 100)
    values[0, 1] = np.nan
    raster = Raster(GRID, values, np.full(GRID.shape, 0.75), "GHI, año 2015", tags={"simulated": "true"})
    with MemoryFile(geotiff_bytes(raster)) as memory, memory.open() as tiff:
        assert tiff.crs.to_epsg() == 4326
        assert tuple(tiff.bounds) == (-58, -35, -54, -32)
        assert tiff.transform.e < 0
        assert next(tiff.sample([(-54.3, -34.8)])) == pytest.approx([-34.75 - 0.5425, 0.75])
        assert np.argwhere(tiff.read(1, masked=True).mask).tolist() == [[0, 1]]
        assert tiff.descriptions == ("irradiation", "coverage")
        assert tiff.units == ("kWh/m²/day", "1")
        assert tiff.tags().items() >= {"title": "GHI, año 2015", "simulated": "true"}.items()


def test_a_large_map_is_tiled_with_overviews():
    grid = Grid(-70, -40, -50, -20, 0.02)
    with MemoryFile(geotiff_bytes(Raster(grid, np.ones(grid.shape)))) as memory, memory.open() as tiff:
        assert tiff.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert tiff.count == 1
        assert tiff.block_shapes == [(512, 512)]
        assert tiff.overviews(1) == [2]


def test_values_that_do_not_fit_the_grid_are_refused():
    with pytest.raises(InputError, match="shape"):
        Raster(GRID, np.ones(GRID.shape).T)


def test_a_map_is_a_dataarray_that_rioxarray_can_cut_and_reproject():
    values = np.add.outer(GRID.lat, GRID.lon / 100)
    array = Raster(GRID, values, np.full(GRID.shape, 0.75), tags={"simulated": "true"}).to_xarray()
    assert (array.rio.crs.to_epsg(), array.rio.bounds(), array.simulated) == (4326, (-58, -35, -54, -32), "true")
    cell = array.rio.clip_box(-54.4, -34.9, -54.1, -34.6, allow_one_dimensional_raster=True)
    assert (cell.item(), cell.coverage.item()) == pytest.approx((-34.75 - 0.5425, 0.75))
    utm = array.rio.reproject("EPSG:32721")  # its central meridian is 57° W
    assert utm.sel(x=523_000, y=6_320_000, method="nearest").item() == pytest.approx(-33.25 - 0.5675)


def test_a_map_of_one_cell_keeps_its_size():
    with (
        MemoryFile(geotiff_bytes(Raster(Grid(-58, -32, -57, -31, 1), np.ones((1, 1))))) as memory,
        memory.open() as tiff,
    ):
        assert tuple(tiff.bounds) == (-58, -32, -57, -31)
