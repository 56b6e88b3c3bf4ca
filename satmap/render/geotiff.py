"""A map as a cloud-optimised GeoTIFF."""

import numpy as np

from .raster import Raster

_LAYOUT = {"driver": "COG", "compress": "deflate", "predictor": "floating_point", "overview_resampling": "average"}


def geotiff_bytes(raster: Raster) -> bytes:
    """A float32 GeoTIFF in EPSG:4326, north up. Band 1 is irradiation, band 2 coverage if there is one; no-data is NaN.

    NaN rather than a number, so that a reader that ignores the no-data tag cannot average it into a result.
    """
    import rasterio.shutil

    array = raster.to_xarray()
    bands = (
        array.reset_coords("coverage")[[raster.name, "coverage"]] if raster.coverage is not None else array.to_dataset()
    )
    stack = bands.to_dataarray("band").astype(np.float32).rio.write_nodata(np.nan)
    stack.attrs |= array.attrs | {"long_name": tuple(bands.data_vars)}
    with rasterio.MemoryFile() as draft, rasterio.MemoryFile() as final:
        stack.rio.to_raster(draft.name, driver="GTiff", recalc_transform=False)
        # rioxarray cannot give bands their units, and a finished cloud-optimised file must not be edited.
        with rasterio.open(draft.name, "r+") as tiff:
            tiff.units = [raster.unit, "1"][: tiff.count]
        rasterio.shutil.copy(draft.name, final.name, **_LAYOUT)
        return final.read()
