"""DNI: against SURFRAD's pyrheliometers, which have no imagery beside them, and Desert Rock's sun photometer."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pvlib

from satmap import Settings
from satmap.clearsky.atmosphere import load_atmosphere
from satmap.clearsky.sky import Sky
from satmap.models.allsky import cloud_index_model
from satmap.models.coefficients import BeamCoefficients, published_coefficients
from satmap.models.conditions import Conditions, closed
from satmap.models.two_sky import beam_index
from satmap.scores import score
from satmap.sun import solar_geometry
from satmap.times import to_seconds
from satmap.validation.regressions import two_sky_solver

from .records import read_csv, scored, without

STATIONS = ("bon", "dra", "fpk", "gwn", "psu", "sxf", "tbl")
NEUTRAL = BeamCoefficients(1, 3, 0.7, 1.5, "a start that knows nothing of the site left out")


def place(records, station):
    return pd.read_csv(records.folder / "snow" / "sites.csv", index_col=0).loc[station]


@cache
def quarters(records, station):
    """Every quarter hour, with the sun and satmap's clear sky. ``scored`` marks whole hours with the sun over 7°."""
    rows, (lat, lon, altitude) = read_csv(records.folder / "surfrad" / f"{station}.csv.gz"), place(records, station)
    middles = rows.index + pd.Timedelta("450s")
    seconds, sun = to_seconds(middles), solar_geometry(middles, lat, lon).set_axis(rows.index)
    air = load_atmosphere("climatology", "esra", (lon, lat, lon, lat), seconds[0], seconds[-1])
    sky = Sky("esra", air, *np.array([[lat], [lon], [altitude]]), at_most_clean=True)
    cz = sun.cos_zenith.clip(lower=0)
    ghi, dni = sky.irradiance(seconds, cz.to_numpy()[:, None], sun.distance_factor.to_numpy()[:, None])
    rows = rows.assign(
        cos_zenith=cz, zenith=sun.zenith, ghi_clear=ghi[:, 0], dni_clear=dni[:, 0], factor=sun.distance_factor
    )
    hour = rows.index.floor("h")
    whole = rows.notna().all(axis=1).groupby(hour).transform("sum") == 4
    return rows.assign(scored=whole & (cz.groupby(hour).transform("mean") > np.sin(np.radians(7))))


@cache
def inputs(records, station, sky=""):
    """What the split takes, from NSRDB's GHI, in the scored hours. `sky` is ``nsrdb_`` for that clear sky."""
    return signal(quarters(records, station), sky).query("scored")


def signal(rows, sky=""):
    """The clear-sky index is smoothed in time as the chain smooths its own."""
    index = (rows.nsrdb_ghi / rows[f"{sky}ghi_clear"]).where(rows.cos_zenith > 0.1)
    mean, squares = (x.rolling(7, 1, center=True, win_type="triang").mean() for x in (index, index**2))
    variability = np.sqrt((squares - mean**2).clip(lower=0)).fillna(0)
    return rows.assign(
        k=((index + mean) / 2).fillna(mean).fillna(0), variability=variability, sky=rows[f"{sky}dni_clear"]
    )


def split(rows, coefficients):
    dni = rows.sky.to_numpy() * beam_index(rows.k.to_numpy(), rows.variability.to_numpy(), coefficients)
    return closed(rows.nsrdb_ghi.to_numpy(), dni, rows.cos_zenith.to_numpy()).dni


def _hours(values):
    return np.asarray(values).reshape(-1, 4).mean(axis=1)


@cache
def beam_fit(records, stations=STATIONS):
    rows = pd.concat([inputs(records, station) for station in stations])
    measured = _hours(rows.dni)
    weight = np.ones(len(measured))
    return two_sky_solver(lambda one_set: _hours(split(rows, one_set)), measured, weight, NEUTRAL, ["clear"])(weight)


def _others(records, station):
    rows = quarters(records, station)
    times, zenith = rows.index + pd.Timedelta("450s"), rows.zenith.to_numpy()
    ghi, ghi_clear, dni_clear = (rows[name].set_axis(times) for name in ("nsrdb_ghi", "ghi_clear", "dni_clear"))
    pressure, sets = pvlib.atmosphere.alt2pres(place(records, station).altitude), published_coefficients("esra")
    # CIM's own relation between its two indices, for ground of 15 %.
    opening = (rows.nsrdb_ghi / rows.ghi_clear - sets.cim_ghi.b) / sets.cim_ghi.a
    now = _conditions(rows, (15 + 65 * (1 - opening)).fillna(15).to_numpy())
    found = {
        "CIM's square": cloud_index_model(now, sets).dni,
        "DIRINT": pvlib.irradiance.dirint(ghi, zenith, times, pressure),
        "DIRINDEX": pvlib.irradiance.dirindex(ghi, ghi_clear, dni_clear, zenith, times, pressure),
        "NSRDB's own": rows.nsrdb_dni,
    }
    return {name: np.nan_to_num(np.asarray(values), posinf=0)[rows.scored] for name, values in found.items()}


def _conditions(rows, reflectance):
    sky = rows[["cos_zenith", "factor", "ghi_clear", "dni_clear"]].to_numpy().T
    ground = np.full(len(rows), 15.0)
    return Conditions(reflectance, ground, *sky, ground=ground, excess=reflectance - ground, spread=0 * ground)


def splits(records):
    frames = {}
    for station in STATIONS:
        fit = beam_fit(records, without(station, STATIONS))
        found = {
            "two-sky, left out": split(inputs(records, station), fit),
            "with NSRDB's clear sky": split(inputs(records, station, "nsrdb_"), fit),
            **_others(records, station),
            "measured": inputs(records, station).dni,
        }
        frames[station] = pd.DataFrame({name: _hours(values) for name, values in found.items()})
    frames["all"] = pd.concat(frames.values())
    rows = {name: {"hours": len(f)} | {key: scored(f[key], f.measured) for key in f} for name, f in frames.items()}
    return pd.DataFrame(rows).T.drop(columns="measured")


def clear_hours(records):
    """An hour is clear if NSRDB says so, and the measured beam is steady and over 0.85 of NSRDB's clear one."""
    frames = {}
    for station in STATIONS:
        rows = inputs(records, station)
        beam, said = (rows.dni / rows.nsrdb_dni_clear).to_numpy().reshape(-1, 4), rows.nsrdb_ghi / rows.nsrdb_ghi_clear
        clear = (beam.min(axis=1) > 0.85) & (beam.std(axis=1) < 0.02) & (_hours(said) > 0.995)
        found = {"ghi": rows.ghi, "dni": rows.dni, "NSRDB ghi": rows.nsrdb_ghi, "NSRDB dni": rows.nsrdb_dni}
        for family in ("published", "default"):
            sets = Settings().changed(coefficients=family).coefficients
            parts = cloud_index_model(_conditions(rows, np.full(len(rows), 15.0)), sets)
            found |= {f"{family} ghi": parts.ghi, f"{family} dni": parts.dni}
        frames[station] = pd.DataFrame({name: _hours(values)[clear] for name, values in found.items()})
    frames["all"] = pd.concat(frames.values())
    rows = {
        name: {"hours": len(f)} | {key: score(f[key], f[key[-3:]]).rmbd for key in f.columns[2:]}
        for name, f in frames.items()
    }
    return pd.DataFrame(rows).T.round(1)


def desert_rock(records):
    rows, days = {}, records.read("Desert Rock", "ground-daily").ghi_mj_m2 / 0.0864
    for family, model in product(("published", "default"), ("cim", "jpt-v2")):
        run = records.run("Desert Rock", family)
        hours = run.series(model).reindex(records.read("Desert Rock", "clear-sun").index).dropna()
        ratio, ours = hours.dni / hours.dni_clear, run.series(model, "1d", "-08:00").ghi.tz_localize(None)
        rows[family, model] = {
            "clear-sun hours": len(hours),
            "DNI / clear sky": round(ratio.mean(), 3),
            "% under 0.7": round(100 * (ratio < 0.7).mean(), 1),
            "days": ours.reindex(days.index).count(),
            "daily GHI": scored(ours.reindex(days.index), days),
        }
    return pd.DataFrame(rows).T
