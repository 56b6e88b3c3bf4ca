"""The demo's sample files: what a user would bring from stations and maps, made up to fit the demo's sky."""

from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from pvlib.atmosphere import rh_from_tdew

from satmap.files import replacing, write_csv
from satmap.store import Store
from satmap.sun import SOLAR_CONSTANT, Sun
from satmap.times import DAY, HOUR, MINUTE, month_start, parse_time, to_index, to_seconds

from .sky import cloudiness

LAT, LON = -34.1, -57.0
MARK = "satmap SIMULATED: made up by satmap demo, and not measurements"

_COMPONENTS = ["ghi", "dni", "dhi"]
_STATIONS = {"north": (-33.86, -57.1), "middle": (LAT, LON), "south": (-34.34, -56.9)}
_SITES = {"farm": (LAT, LON), "school": (-33.9, -57.15), "quarry": (-34.3, -56.85)}
_HELIOGRAPHS = {
    "A": (-30.4, -56.5),
    "B": (-31.4, -57.9),
    "C": (-31.7, -56.0),
    "D": (-32.4, -54.2),
    "E": (-33.2, -58.0),
    "F": (-33.3, -56.5),
    "G": (-34.5, -54.3),
    "H": (-34.8, -56.2),
}
_HILLS = (0.03, 0.012, 420, 1.1), (-0.035, 0.02, 520, 1.4), (0.005, 0.06, 380, 2.0), (0.1, -0.12, 700, 4.0)
"""Degrees east and north of the place, height [m] and radius [km]."""


def write_samples(folder: Path, years: Store) -> None:
    """Write every sample file. The stations see the sky of `years`, through sensors that are a little off."""
    start, end = month_start(years.months[0]), month_start(years.months[-1] + 1)
    last_year, cell = month_start(years.months[-12]), years.grid.cell(LAT, LON)
    random = np.random.default_rng(0)
    weather = _weather(np.arange(start, end + 32 * DAY, HOUR), random)
    hours = years.hourly(*cell, start, end, _COMPONENTS)
    steps = years.steps(*cell, last_year, month_start(years.months[-6]))[_COMPONENTS]
    series = {
        "weather.csv": weather,
        "station.csv": _with_faults(_measured(steps, random)),
        "station-hourly.csv": _measured(hours, random).join(weather),
        "other-model.csv": 1.06 * hours[["ghi"]] * random.normal(1, 0.08, (len(hours), 1)),
        "reflectance.csv": years.reflectance(*cell, last_year, end)[["reflectance_factor"]],
    }
    for name, place in _STATIONS.items():
        seen = years.hourly(*years.grid.cell(*place), last_year, end, _COMPONENTS)
        series[f"station-{name}.csv"] = _measured(seen, random)[["ghi"]]
    tables = {
        "stations.csv": _places(_STATIONS).assign(ground=[f"station-{name}.csv" for name in _STATIONS]),
        "sites.csv": _places(_SITES),
        "sunshine.csv": pd.concat(_sunshine(name, np.arange(start, end, HOUR), random) for name in _HELIOGRAPHS),
    }
    for name, frame in (series | tables).items():
        with replacing(folder / name) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
            stream.write(f"# {MARK}\n")
            if name in series:
                write_csv(frame, stream, decimals=2 if name == "reflectance.csv" else 1)
            else:
                frame.to_csv(stream, index=False, lineterminator="\n")
    _write_terrain(folder / "terrain.tif")
    with replacing(folder / "horizon.csv") as draft:  # PVGIS's form has no room for a remark
        draft.write_text("".join(f"{height}\n" for height in (2, 4, 7, 9, 6, 3, 1, 1, 3, 8, 6, 3)))


def _weather(seconds: np.ndarray, random: np.random.Generator) -> pd.DataFrame:
    def drift(hours: int) -> np.ndarray:
        knots = seconds[::hours]
        return np.interp(seconds, knots, random.normal(0, 1, len(knots)))

    cloud = cloudiness(seconds, LAT, LON)
    summer, afternoon = (np.cos(2 * np.pi * x) for x in ((seconds / DAY - 20) / 365.25, (seconds / HOUR - 18) / 24))
    mean = 17 + 6.5 * summer + 2.5 * drift(60)
    air = mean + (5.5 - 4 * cloud) * afternoon
    dew = np.minimum(mean - 6.5 + 4 * cloud + drift(30), air - 0.3)
    columns = {
        "temp_air": air,
        "temp_dew": dew,
        "relative_humidity": rh_from_tdew(air, dew),
        "wind_speed": np.abs(4 + 0.8 * afternoon + 1.6 * drift(9)),
        "wind_direction": np.round(100 + 110 * drift(20)) % 360,
        "pressure": np.round(100_700 - 250 * summer + 500 * drift(48)),
    }
    return pd.DataFrame(columns, to_index(seconds))


def _measured(irradiance: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """One factor for all three components, so that they still add up."""
    diffuse = (irradiance["dhi"] / irradiance["ghi"]).fillna(0).to_numpy()
    return irradiance.mul(0.98 + (0.002 + 0.1 * diffuse**2) * random.normal(0, 1, len(irradiance)).clip(-3, 3), axis=0)


def _with_faults(station: pd.DataFrame) -> pd.DataFrame:
    """A tracker that stops for three days, a logger that is off for two, and a stuck pyranometer."""
    seconds = to_seconds(station.index)

    def during(first: str, length: int) -> np.ndarray:
        return (seconds >= parse_time(first, "")) & (seconds < parse_time(first, "") + length)

    stopped = during("2024-02-12T06:00", 3 * DAY)
    station.loc[stopped, "dni"], station.loc[stopped, "dhi"] = 0.0, station["ghi"][stopped]
    station.loc[during("2024-05-06T13:00", 300 * MINUTE), "ghi"] = 312.4
    return station[~during("2024-03-20T06:00", 2 * DAY)]


def _places(places: dict[str, tuple[float, float]]) -> pd.DataFrame:
    return pd.DataFrame([(name, *place) for name, place in places.items()], columns=["name", "lat", "lon"])


def _sunshine(name: str, seconds: np.ndarray, random: np.random.Generator) -> pd.DataFrame:
    """Monthly means by Ångström and Prescott's relation. Every other station has a pyranometer too."""
    lat, lon = _HELIOGRAPHS[name]
    sun = Sun.at(seconds + HOUR // 2)
    up = np.maximum(sun.cos_zenith(lat, lon), 0)
    sunny = (up > 0) * (0.9 + 0.015 * (lat + 32)) * (1 - cloudiness(seconds, lat, lon))
    hourly = pd.DataFrame({"day": up > 0, "sunshine": sunny, "top": SOLAR_CONSTANT * sun.distance_factor * up / 1000})
    months = 24 * hourly.groupby(seconds.astype("datetime64[s]").astype("datetime64[M]")).mean()
    light = months["top"] * (0.22 + 0.52 * months["sunshine"] / months["day"]) * random.normal(1, 0.015, len(months))
    columns = {
        "date": months.index.strftime("%Y-%m"),
        "sunshine": months["sunshine"].round(1),
        "irradiation": light.round(2) if name in "ACEG" else np.nan,
    }
    return pd.DataFrame({"station": name, "lat": lat, "lon": lon, **columns})


def _write_terrain(path: Path) -> None:
    step, half = 1 / 600, 0.6
    offsets = np.arange(-half + step / 2, half, step)
    east, north = offsets, -offsets[:, None]
    heights = 60 + 12 * np.sin(70 * east) * np.sin(55 * north)
    for x, y, height, radius in _HILLS:
        heights = heights + height * np.exp(-((92 * (east - x)) ** 2 + (111 * (north - y)) ** 2) / (2 * radius**2))
    transform = rasterio.Affine(step, 0, LON - half, 0, -step, LAT + half)
    shape = {"height": len(offsets), "width": len(offsets), "count": 1, "dtype": "float32", "compress": "deflate"}
    with replacing(path) as draft, rasterio.open(draft, "w", crs="EPSG:4326", transform=transform, **shape) as file:
        file.write(heights.round(1).astype(np.float32), 1)
        file.update_tags(source=MARK)
