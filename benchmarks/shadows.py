"""Whether the shadows that satmap predicts are those that a real scene shows.

    python -m benchmarks.shadows FOLDER [PICTURE.png]

FOLDER holds abi/ and abi-infrared/, with bands 2, 3 and 13 and NOAA's cloud mask of GOES-16's mesoscale scene of
2019-07-28 11:47 UTC. Clear land is NOAA's "clear", brighter at 0.86 µm than in the red, and so not water. Under this
low sun the mask misses much low cloud, so what is bright in the red is left out too. Darkness is judged at 0.86 µm,
which the prediction does not use.
"""

import sys
from pathlib import Path

import numpy as np
import xarray as xr
from pyproj import CRS, Transformer
from scipy.ndimage import uniform_filter

from satmap.goes import Source
from satmap.grid import Grid
from satmap.models.scene import Places, View
from satmap.models.shadows import cloud_height, parallax, shading_cells, toward_sun
from satmap.sun import Sun

GRID = Grid(-80.0, 38.0, -71.0, 44.5, 0.02)
SHADING = 10.0
"""The excess from which a cloud counts [%], after the mean over 3 x 3 cells that stands for the model's box."""


def cell_means(folder, band):
    source = Source(str(folder), bands="all")
    listing = source.list(None, None, GRID)
    files = [file for file in (*listing.files, *listing.infrared) if file.band == band and "s2019209" in file.location]
    return source.read(files[0], GRID)


def nearest(file, name, places):
    with xr.open_dataset(file) as scene:
        projection = scene["goes_imager_projection"].attrs
        x, y = Transformer.from_crs(4326, CRS.from_cf(projection), always_xy=True).transform(places.lon, places.lat)
        x, y = (xr.DataArray(axis / projection["perspective_point_height"]) for axis in (x, y))
        values = scene[name].load().sel(x=x, y=y, method="nearest") * scene.get("kappa0", 1)
    return values.to_numpy().reshape(GRID.shape)


def predictions(folder):
    """The planetary reflectance at 0.86 µm, the clear land, and the cells predicted to be shaded with each shift."""
    scan, places = cell_means(folder / "abi", 2), Places.of_grid(GRID)
    kelvin = cell_means(folder / "abi-infrared", 13).reflectance
    sun = Sun.at(np.array([scan.start])).direction(places.lat, places.lon)
    red = scan.reflectance / sun[2].reshape(GRID.shape)
    near_infrared = 100 * nearest(next(folder.glob("abi/*C03_G16_s2019209*")), "Rad", places)
    clear = nearest(next(folder.glob("abi/*ACMM1*")), "BCM", places) == 0
    land = clear & (near_infrared > 1.2 * scan.reflectance) & (places.altitude.reshape(GRID.shape) > 0)
    # One scan has no history, so the scene's clear land stands for each cell's background and ground temperature.
    excess, height = red - np.nanmedian(red[land]), cloud_height(kelvin, np.nanmedian(kelvin[land]))
    seen = np.array(parallax(places.lat, View(True, scan.satellite_longitude).direction(places.lat, places.lon)))
    cast = np.array(toward_sun(places.lat, sun))
    shifts = {"as shipped": seen + cast, "without parallax": cast, "reversed": -seen - cast, "left out": 0 * cast}
    shaded = {}
    for name, shift in shifts.items():
        moved = excess.ravel()[shading_cells(excess[None], height[None], *shift, GRID.resolution)[0]]
        shaded[name] = uniform_filter(np.nan_to_num(moved), 3) > SHADING
    return near_infrared / sun[2].reshape(GRID.shape), land & (excess < 3), shaded


def darkening(image, land, shaded):
    """Of the clear land said to be shaded, against the rest of it [%]."""
    return 100 * (1 - image[land & shaded].mean() / image[land & ~shaded].mean())


def draw(image, land, shaded, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(14, 18), layout="tight")
    for axes, outlined in zip(figure.subplots(2), (False, True), strict=True):
        axes.imshow(image, cmap="gray", vmin=10, vmax=60, extent=(GRID.west, GRID.east, GRID.south, GRID.north))
        if outlined:
            axes.contour(GRID.lon, GRID.lat, shaded, [0.5], colors="red", linewidths=0.6)
    figure.savefig(path)


def main(folder, picture=None):
    image, land, shaded = predictions(Path(folder))
    print(f"{land.sum():,} cells of clear land. Those predicted to be shaded, with the shift")
    for name, cells in shaded.items():
        print(f"  {name:17} {(cells & land).sum():5} cells, darker by {darkening(image, land, cells):+.1f} %")
    if picture:
        draw(image, land, shaded["as shipped"], picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
