"""Made-up skies, for tests of the arithmetic. They say nothing about accuracy."""

import numpy as np
import pandas as pd

from satmap.clearsky.esra import esra
from satmap.models.allsky import MODELS
from satmap.models.conditions import Conditions
from satmap.stations.qc import Site
from satmap.sun import solar_geometry
from satmap.tables import Table

SALTO = Site(-31.28, -57.92, 56)
YUTO = ("--lat", -23.5844, "--lon", -64.5066, "--altitude", 401)
DESERT_ROCK = ("--lat", 36.62373, "--lon", -116.01947, "--altitude", 1007)


def made_up_steps(start="2021-01-01", days=120, seed=0):
    """Ten-minute conditions at Salto under cloud that changes from day to day and hour to hour."""
    index = pd.date_range(start, periods=days * 144, freq="10min", tz="UTC", unit="s")
    sun = solar_geometry(index + pd.Timedelta(minutes=5), SALTO.lat, SALTO.lon).set_axis(index)
    cz, random = sun.cos_zenith.clip(lower=0), np.random.default_rng(seed)
    cloud = np.repeat(random.normal(0.15, 0.4, days), 144) + np.repeat(random.normal(0, 0.2, days * 24), 6)
    ghi, dni = esra(cz.to_numpy(), sun.distance_factor.to_numpy(), 3.3, SALTO.altitude)
    columns = {"reflectance": (13 + 65 * cloud.clip(0, 1.1)) * (cz > 0), "background": 13.0 * (cz > 0)}
    spread = np.repeat(random.uniform(0, 15, days * 24), 6) * (cloud > 0) * (cz > 0)
    columns |= {"ground": 13.0 * (cz > 0), "excess": 65 * cloud.clip(0, 1.1) * (cz > 0), "spread": spread}
    return pd.DataFrame(
        {**columns, "cos_zenith": cz, "distance_factor": sun.distance_factor, "ghi_clear": ghi, "dni_clear": dni}
    )


def modelled_hours(steps, coefficients, model="cim"):
    ghi, dni, _ = MODELS[model](Conditions.of(steps), coefficients)
    return pd.DataFrame({"ghi": ghi, "dni": dni}, steps.index).resample("h").mean()


def hourly_table(data, name="hours"):
    return Table(pd.DataFrame(data), pd.Timedelta(hours=1), name=name)


def daily_table(hours, zone="Etc/GMT+3"):
    days = hours.tz_convert(zone).resample("D").mean().iloc[1:-1]
    return Table(pd.DataFrame(days).tz_convert("UTC"), pd.Timedelta(days=1), "day", days.index.tz, name="days")
