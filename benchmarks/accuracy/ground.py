"""GHI against the three stations that have imagery beside them."""

from functools import cache
from itertools import product
from unittest.mock import patch

import numpy as np
import pandas as pd

from satmap.models import two_sky
from satmap.models.allsky import excess
from satmap.models.coefficients import TwoSkyCoefficients
from satmap.scores import score
from satmap.sun import solar_geometry
from satmap.validation.regressions import jpt_solver, two_sky_solver
from satmap.validation.samples import Samples

from .records import HOURLY, SITES, scored, without

NEUTRAL = TwoSkyCoefficients(1, 0.8, 0.2, 80, 0.2, 0.1, "a start that knows nothing of the site left out")
CONSTANTS = {"_GROUND_DOUBT": (0.1, 0.17, 0.25), "_SPREAD_WEIGHT": (1, 2, 3), "_BEND": (0.1, 0.2, 0.4)}
AIR = "aod550=0.05,angstrom_alpha=1.3,precipitable_water=1.5"


@cache
def _samples(records, sites):
    return Samples.of([records.station(site) for site in sites], "ghi")


def _fit(samples):
    """The coefficients, and their sum of squares."""

    def predict(one_set):
        return samples.mean(two_sky.global_irradiance(samples.now, one_set)[0])

    found = two_sky_solver(predict, samples.measured, samples.weight, NEUTRAL, ["clear"])(samples.weight)
    return found, samples.weight @ (predict(found) - samples.measured) ** 2


@cache
def two_sky_fit(records, sites=HOURLY):
    return _fit(_samples(records, sites))[0]


def jpt_fit(records, sites=HOURLY):
    samples = _samples(records, sites)
    return jpt_solver(samples, excess(samples.now), "")(samples.weight)


@cache
def left_out(records, site):
    """A site's hours by a fit on the other two."""
    return records.hours(site, two_sky_ghi=two_sky_fit(records, without(site)))


def published(records, site, **sky):
    return records.hours(site, records.run(site, "published", **sky))


def hourly(records):
    rows = {}
    for site in HOURLY:
        series = {
            "published CIM": published(records, site).ghi,
            "two-sky, left out": left_out(records, site).ghi,
            "two-sky, in-sample": records.hours(site).ghi,
            "JPT-v2, left out": records.hours(site, model="jpt-v2", jpt_v2=jpt_fit(records, without(site))).ghi,
        }
        frame = pd.DataFrame(series).assign(measured=left_out(records, site).measured).dropna()
        if (nsrdb := records.read(site, "nsrdb-hourly")) is not None:
            parts = {site: frame, f"{site}, NSRDB's hours": frame.assign(NSRDB=nsrdb.ghi).dropna()}
        else:
            parts = {site: frame}
        if site == "La Quiaca":
            frame = parts.pop(f"{site}, NSRDB's hours")
            parts = {site: frame, "  wet season": frame[:"2022-03"], "  dry season": frame["2022-04":]}
        for name, part in parts.items():
            rows[name] = {"hours": len(part), **{key: scored(part[key], part.measured) for key in part}}
    return pd.DataFrame.from_dict(rows, orient="index").drop(columns="measured")


def constants_left_out(records):
    """The model's fixed constants were set with every site in view. Here the other two choose them from a grid."""
    rows = {}
    for site in HOURLY:
        tried = []
        for values in product(*CONSTANTS.values()):
            with patch.multiple(two_sky, **(constants := dict(zip(CONSTANTS, values, strict=True)))):
                tried.append((*_fit(_samples(records, without(site))), constants))
        found, _, constants = min(tried, key=lambda trial: trial[1])
        with patch.multiple(two_sky, **constants):
            hours = records.hours(site, two_sky_ghi=found)
        rows[site] = {"two-sky": scored(hours.ghi, hours.measured), **constants}
    return pd.DataFrame(rows).T


def faults(records):
    rows = {}
    for site, (model, hours_of) in product(HOURLY, {"published": published, "two-sky": left_out}.items()):
        hours, place = hours_of(records, site).dropna(), SITES[site][1]
        sun = solar_geometry(hours.index + pd.Timedelta("30min"), place.lat, place.lon).set_axis(hours.index)
        classes = {
            "estimated under 0.25 of clear": hours.ghi < 0.25 * hours.ghi_clear,
            "sun over 60°": sun.zenith < 30,
            "morning, under 30°": (sun.zenith > 60) & (sun.azimuth < 180),
            "afternoon, under 30°": (sun.zenith > 60) & (sun.azimuth > 180),
        }
        rows[site, model] = {name: hours.ghi[part].sum() / hours.measured[part].sum() for name, part in classes.items()}
    return pd.DataFrame(rows).T.round(2)


def boxes(records):
    rows = {}
    for site, pixels in product(("Salta", "La Quiaca"), (1, 5, 10, 20, 40)):
        run = records.run(site, column="reflectance_factor" if pixels == 10 else f"box_{pixels}")
        hours = records.hours(site, run, two_sky_ghi=two_sky_fit(records, without(site)))
        rows.setdefault(site, {})[pixels] = score(hours.ghi, hours.measured).rrmsd
    return pd.DataFrame(rows).T.round(1)


def clear_skies(records):
    rows = {}
    for clear_sky, site in product(("kip", "solis", "rest2"), HOURLY):
        sky = {"clear_sky": clear_sky, "atmosphere": None if clear_sky == "kip" else AIR}
        both = {"published": published(records, site, **sky), "two-sky": records.hours(site, records.run(site, **sky))}
        for model, hours in both.items():
            rows.setdefault((clear_sky, model), {})[site] = scored(hours.ghi, np.asarray(hours.measured))
    return pd.DataFrame(rows).T
