import netCDF4
import numpy as np
import pandas as pd
import pytest

from satmap.clearsky import climatology
from satmap.clearsky.atmosphere import Atmosphere, load_atmosphere
from satmap.clearsky.sky import Sky
from satmap.sun import Sun
from satmap.times import to_seconds


@pytest.fixture(scope="session")
def palaiseau(data):
    return pd.read_csv(
        data / "benchmarks/palaiseau-clear-sky.tsv", sep="\t", comment="#", index_col=0, parse_dates=True
    )


@pytest.fixture
def clear_sky():
    """GHI and DNI at a site, by the path a store takes: load, keep as bytes, read back, run."""

    def run(model, spec, times, lat, lon, altitude=None, bbox=None):
        seconds = to_seconds(pd.DatetimeIndex(times))
        air = load_atmosphere(spec, model, bbox or (lon, lat, lon, lat), int(seconds[0]), int(seconds[-1]) + 1)
        place = np.array([lat]), np.array([lon])
        height = climatology.altitude(*place) if altitude is None else np.array([altitude])
        sun = Sun.at(seconds[:, None])
        sky = Sky(model, Atmosphere.from_bytes(air.to_bytes()), *place, height)
        ghi, dni = sky.irradiance(seconds, sun.cos_zenith(*place), sun.distance_factor)
        assert ghi.dtype == dni.dtype == np.float32
        return pd.DataFrame({"ghi": ghi[:, 0], "dni": dni[:, 0]}, pd.DatetimeIndex(times), dtype=float)

    return run


@pytest.fixture
def granules(tmp_path):
    """Write made-up MERRA-2 granules for a day. A value is a number, or a function of hour, lat and lon."""
    collections = {"aer": ("TOTEXTTAU", "TOTANGSTR"), "slv": ("TQV", "TO3", "PS", "T2M"), "rad": ("ALBEDO",)}
    folder = tmp_path / "merra2"
    folder.mkdir()

    def write(day, box=(-62.5, -36, -55, -30), stream=400, **values):
        lat, lon = np.arange(box[1], box[3] + 0.1, 0.5), np.arange(box[0], box[2] + 0.1, 0.625)
        for collection, names in collections.items():
            if not (names := [name for name in names if name in values]):
                continue
            path = folder / f"MERRA2_{stream}.tavg1_2d_{collection}_Nx.{day.replace('-', '')}.nc4"
            with netCDF4.Dataset(path, "w") as file:
                for axis, nodes in (("time", np.arange(24) * 60), ("lat", lat), ("lon", lon)):
                    file.createDimension(axis, len(nodes))
                    file.createVariable(axis, "i4" if axis == "time" else "f8", axis)[:] = nodes
                file["time"].units = f"minutes since {day} 00:30:00"
                for name in names:
                    value = values[name]
                    value = value(*np.meshgrid(np.arange(24), lat, lon, indexing="ij")) if callable(value) else value
                    file.createVariable(name, "f4", ("time", "lat", "lon"), fill_value=1e15)[:] = value
        return folder

    return write
