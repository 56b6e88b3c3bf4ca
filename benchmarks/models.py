"""Background and models against pvlib's clear sky site by site, per value.

    python -m benchmarks.models

A value is one cell at one ten-minute step of a month, night included for both. satmap fits the month's background on
its 60 days of ten-minute scans, and makes all eight hourly variables and the flags, solar geometry included. pvlib
makes the clear sky alone.
"""

import sys
import tempfile
import time
import warnings
from dataclasses import replace

import numpy as np
import pvlib

from satmap.clearsky.atmosphere import load_atmosphere
from satmap.models.background import curves_for, fit_background, fit_window, month_view
from satmap.models.chain import INFRARED_REACH, REACH, STEP, Chain
from satmap.models.scene import Places
from satmap.models.signal import cloud_signal
from satmap.pipelines.stages import packed_hours
from satmap.store import Store
from satmap.sun import Sun
from satmap.times import month_of, month_start, parse_time, to_index
from tests.stores import make_store

TARGET = 40
BOX = (-58.0, -33.56, -55.44, -31.0)
"""One tile of 64 x 64 cells, which is one task."""
MONTH = month_of(parse_time("2024-03", "month"))
START, END = month_start(MONTH), month_start(MONTH + 1)
SITES, ROUNDS = 20, 3


def with_infrared(scans, snow):
    """Bands 5 and 13 made up from the red: cloud is cold, and the ground is bare or all snow."""
    red = scans.reflectance
    cz = Sun.at(scans.timeline.seconds + 400).cos_zenith(BOX[1], BOX[0])[:, None, None]
    kelvin = 268 - np.maximum(red / np.maximum(cz, 0.1) - 20, 0)
    infrared = np.array([red * (0.6 if snow else 1.5), kelvin], np.float32)
    return replace(scans, reflectance=np.maximum(red, 60 * cz) if snow else red, infrared=infrared)


def ours(store, scans, shadows=False):
    grid, settings, places = store.grid, store.settings.changed(shadows=shadows), Places.of_grid(store.grid)
    background = fit_background(scans, MONTH, month_view(scans.timeline, MONTH), places, curves_for(two_sky=True))
    nearby = scans.between(START - (REACH if scans.infrared is None else INFRARED_REACH), END + REACH)
    signal = cloud_signal(nearby, [background], places, grid.window(), settings, 0.04)
    air = load_atmosphere(settings.atmosphere, settings.clear_sky, grid.bbox, START, END)
    hours = packed_hours(Chain.of(places, signal, air, settings, False), START, END)
    assert hours["ghi"].min() == 0 < hours["ghi"].max()
    return len(places)


def theirs(store, method):
    times = to_index(np.arange(START, END, STEP))
    for lat, lon in zip(store.grid.lat[:SITES], store.grid.lon[:SITES], strict=True):
        site = pvlib.location.Location(lat, lon, altitude=100)
        site.get_clearsky(times, solar_position=site.get_solarposition(times, method=method))
    return SITES


def rate(action, *arguments):
    before = time.process_time()
    places = action(*arguments)
    return places * (END - START) / STEP / (time.process_time() - before)


def main():
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        store = Store.open(make_store(folder, BOX, start="2024-02-15", end="2024-04-16", every=STEP))
        scans = store.cubes.scans(store.cubes.timeline(*fit_window(MONTH)), store.grid.window())
        rounds = [
            (rate(ours, store, scans), rate(theirs, store, "nrel_numpy"), rate(theirs, store, "ephemeris"))
            for _ in range(ROUNDS)
        ]
        cases = {"infrared, no snow": (False, False), "snow everywhere": (True, False), "shadows": (False, True)}
        slower = {
            name: np.median(
                [
                    rate(ours, store, scans) / rate(ours, store, with_infrared(scans, snow), shadows)
                    for _ in range(ROUNDS)
                ]
            )
            for name, (snow, shadows) in cases.items()
        }
    fast, spa, ephemeris = np.median(rounds, axis=0)
    print(f"Million values per second of CPU, median of {ROUNDS} rounds:")
    print(f"  satmap, background and models          {fast / 1e6:6.2f}")
    print(f"  pvlib, get_clearsky as it comes        {spa / 1e6:6.2f}")
    print(f"  pvlib, with its quicker solar position {ephemeris / 1e6:6.2f}")
    print(f"satmap is {fast / spa:.0f} and {fast / ephemeris:.0f} times as fast (target {TARGET})")
    print("Its time with", "; ".join(f"{name}: x {factor:.2f}" for name, factor in slower.items()))
    return int(fast / max(spa, ephemeris) < TARGET)


if __name__ == "__main__":
    sys.exit(main())
