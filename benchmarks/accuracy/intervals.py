"""The 80 % intervals: their weights, and how often they hold."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from satmap.models.uncertainty import ERRORS, causes, errors_of
from satmap.products.bounds import interval

from . import beam, ground
from .records import HOURLY, SITES, without

SKIES = {"overcast": (0, 0.4), "broken": (0.4, 0.9), "clear": (0.9, 9)}
"""By the estimate's clear-sky index of GHI."""


@cache
def ghi_hours(records, sites=HOURLY):
    """Each site's hours, latitude and longitude, by the fit on all of `sites`."""
    fit = ground.two_sky_fit(records, sites)
    return {site: (records.hours(site, two_sky_ghi=fit), SITES[site][1].lat, SITES[site][1].lon) for site in HOURLY}


def dni_hours(records, stations=beam.STATIONS):
    found = {}
    for station in beam.STATIONS:
        rows = _signal(records, station)
        dni = beam.split(rows, beam.beam_fit(records, stations))
        rows = rows.assign(measured=rows.dni.where(rows.scored), ghi=rows.nsrdb_ghi, dni=dni, quality=0)
        hours = rows[["ghi", "dni", "ghi_clear", "dni_clear", "quality", "measured"]].resample("h").mean()
        found[station] = hours, *beam.place(records, station)[["lat", "lon"]]
    return found


@cache
def _signal(records, station):
    return beam.signal(beam.quarters(records, station))


def weights(sites, name):
    """Those of the least pinball loss at 80 %, in units of the clear sky. A site counts as the root of its hours."""
    parts = []
    for hours, lat, lon in sites:
        table = np.vstack([causes(hours, name, lat, lon), (hours[name] - hours.measured).abs()])
        table = (table / hours[f"{name}_clear"].clip(lower=1).to_numpy())[:, hours.measured.notna()]
        parts.append(np.vstack([table, np.full(table.shape[1], table.shape[1] ** -0.5)]))
    table = np.hstack(parts)
    squares, error, weight = table[:4].T ** 2, table[4], table[5] / table[5].sum()

    def loss(values):
        outside = error - np.sqrt(squares @ values**2 + 1e-12)
        return weight @ np.maximum(0.8 * outside, -0.2 * outside)

    return tuple(np.abs(minimize(loss, np.full(4, 0.3), method="BFGS").x).round(3).tolist())


def _held(frame, freq, hours, name, lat, lon, errors):
    low, high = interval(frame, freq, hours, name, lat, lon, errors)
    return ((frame.measured >= low) & (frame.measured <= high))[frame.measured.notna() & frame[name].notna()]


def _shares(hours, name, lat, lon, errors):
    """For hours, for each class of sky, and for days, which are the sums of the scored hours."""
    held = _held(hours, "1h", hours, name, lat, lon, errors)
    index = (hours.ghi / hours.ghi_clear)[held.index]
    found = {"hours": held, **{sky: held[index.between(*limits, "left")] for sky, limits in SKIES.items()}}
    scored = hours.mul(hours.measured.notna(), axis=0).fillna(0).tz_convert(f"Etc/GMT{-round(lon / 15):+d}")
    counts = hours.measured.notna().set_axis(scored.index)
    for freq, rule, least in (("1d", "D", 7), ("1mo", "MS", 150)):
        means = scored.resample(rule).mean()[counts.resample(rule).sum() >= least]
        if len(means):
            found[freq] = _held(means, freq, scored, name, lat, lon, errors)
    return {key: f"{100 * part.mean():.0f} of {len(part)}" for key, part in found.items()}


def of_ghi(records):
    rows = {}
    for site in HOURLY:
        fitted = ghi_hours(records, without(site))
        errors = replace(ERRORS["ghi"], weights=weights([fitted[other] for other in without(site)], "ghi"))
        hours, *place = fitted[site]
        rows[site] = _shares(hours, "ghi", *place, errors)
        freq = "10min" if site == "Yuto" else "15min"
        run = records.run(site)
        sets = replace(run.coefficients, two_sky_ghi=ground.two_sky_fit(records, without(site)))
        fine = (
            replace(run, coefficients=sets).series(freq=freq).assign(measured=records.read(site, f"ground-{freq}").ghi)
        )
        fine = fine[hours.measured.reindex(fine.index.floor("h")).notna().to_numpy()]
        rows[site]["10 or 15 minutes"] = round(100 * _held(fine, freq, hours, "ghi", *place, errors).mean())
        old = ground.published(records, site)
        rows[site]["published CIM"] = round(100 * _held(old, "1h", old, "ghi", *place, errors_of("ghi", False)).mean())
    return pd.DataFrame(rows).T


def of_dni(records):
    rows, every = {}, dni_hours(records)
    for station in beam.STATIONS:
        others = without(station, beam.STATIONS)
        errors = replace(ERRORS["dni"], weights=weights([every[other] for other in others], "dni"))
        rows[station] = _shares(every[station][0], "dni", *every[station][1:], errors)
    return pd.DataFrame(rows).T
