"""The stations, their records, and the runs of the chain on them."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from satmap import Settings, run_site
from satmap.scores import score
from satmap.stations.qc import Site
from satmap.tables import Table
from satmap.validation import Ground
from satmap.validation.periods import high_sun
from satmap.validation.samples import Station

SITES = {
    "Yuto": ("yuto-2018", Site(-23.5844, -64.5066, 401)),
    "Salta": ("salta-2023", Site(-24.7288, -65.4095, 1233)),
    "La Quiaca": ("la-quiaca-2022", Site(-22.103936, -65.599923, 3500)),
    "Desert Rock": ("desert-rock-2019", Site(36.62373, -116.01947, 1007)),
    "Salto": ("salto-2000", Site(-31.43, -57.91, 50)),
}
HOURLY = ("Yuto", "Salta", "La Quiaca")
"""Those with hourly GHI."""


@dataclass(frozen=True)
class Records:
    folder: Path

    def read(self, site, kind):
        """None if the site has no such file."""
        path = self.folder / "sites" / f"{SITES[site][0]}-{kind}.csv"
        return read_csv(path) if path.exists() else None

    def run(self, site, coefficients="default", column="reflectance_factor", **sky):
        return _run(self, site, Settings().changed(coefficients=coefficients, **sky), column)

    def hours(self, site, run=None, model="cim", **sets):
        """A run's hours, with other `sets` of coefficients if given, and the ``measured`` GHI of those that count."""
        run, ground = run or self.run(site), self.read(site, "ground-hourly").ghi
        hours = replace(run, coefficients=replace(run.coefficients, **sets)).series(model)
        return hours.assign(measured=ground[high_sun(SITES[site][1], ground.index)]).pipe(_paired)

    def station(self, site, run=None):
        """Weighted so that each site counts as the square root of its hours, in per cent of its mean."""
        measured = self.hours(site).measured.dropna()
        ground = Ground.of(Table(measured.to_frame("ghi"), pd.Timedelta(hours=1), name=site), SITES[site][1], qc=False)
        return Station(site, (run or self.run(site)).steps, ground, measured.mean() * len(measured) ** 0.25)


@cache
def read_csv(path):
    return pd.read_csv(path, index_col=0, parse_dates=True)


@cache
def _run(records, site, settings, column):
    place, satellite = SITES[site][1], "goes8" if site == "Salto" else "goes16"
    seen = records.read(site, satellite)[column]
    return run_site(seen, place.lat, place.lon, satellite=satellite, altitude=place.altitude, settings=settings)


def _paired(hours):
    return hours.assign(measured=hours.measured.where(hours.ghi.notna()))


def without(site, among=HOURLY):
    return tuple(other for other in among if other != site)


def scored(estimate, measured):
    found = score(np.asarray(estimate), np.asarray(measured))
    return f"{found.rmbd:+.1f} / {found.rrmsd:.1f}"
