"""The figures on snow in docs/infrared.md.

    python -m benchmarks.snow FOLDER

FOLDER holds snow/ (three days of three bands at eight sites, with CLAVR-x's cloud types) and sites/ (long series of
band 2 at places without snow).
"""

import sys
from itertools import product
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

from satmap import run_site
from satmap.models import snow
from satmap.models.quality import Quality
from satmap.sun import solar_geometry

SNOWY = "tbl", "sxf", "fpk", "sgp"
"""By the albedo in their files. The other four have none."""
CHOICES = {"_WARM_INDEX": (0.1, 0.2, 0.35), "_DARK": (22.0, 30.0, 38.0), "_STEADY": (0.75, 1.5, 3.0)}
OVERCAST = {"bon": "2019-01-02", "sgp": "2019-01-03", "gwn": "2019-01-04", "psu": "2019-01-03"}
LONG_SERIES = {
    "desert-rock-2019-goes16": (36.62373, -116.01947, 1007),
    "la-quiaca-2022-goes16": (-22.103936, -65.599923, 3500),
    "salta-2023-goes16": (-24.7288, -65.4095, 1233),
    "yuto-2018-goes16": (-23.5844, -64.5066, 401),
    "salto-2000-goes8": (-31.43, -57.91, 50),
}
MJ_PER_WATT_HOUR = 0.0036


def read(path):
    return pd.read_csv(path, index_col=0, parse_dates=True, comment="#")


def hours(bands, lat, lon, altitude, satellite="goes16"):
    return run_site(bands, lat, lon, altitude=altitude, satellite=satellite).series()


def labels(table):
    """Whole hours, by the retrieval: clear in nine scans of ten, or under opaque cloud in all."""
    hour = table.index.floor("h")
    whole, on_snow = table.groupby(hour).size() >= 11, table["surface_albedo"].groupby(hour).min() > 0.5
    clear = (table["cloud_type"] <= 1).groupby(hour).mean() >= 0.9
    # Its "water cloud" over snow is often the snow itself, so thick cloud must also be cold or bright at 1.6 µm.
    opaque = (table["brightness_temperature"] < 240) | (
        table["reflectance_factor_1_6"] > 0.8 * table["reflectance_factor"]
    )
    thick = (opaque & (table["cloud_type"] > 1)).groupby(hour).mean() >= 0.9
    return {name: hour.unique()[whole & on_snow & kind] for name, kind in (("clear", clear), ("thick", thick))}


def indices(series, which):
    """GHI and DNI over the clear sky's, and the number of hours, with the sun well up."""
    part = series.reindex(which).query("ghi_clear > 100")
    total = part.sum()
    return (total.ghi / total.ghi_clear, total.dni / total.dni_clear, len(part)) if len(part) else (np.nan, np.nan, 0)


def merit(name, table, series, visible):
    """What the thresholds are chosen for: a clear sky on clear hours over snow, and no snow where there is none."""
    if name in SNOWY:
        clear, thick = (np.nan_to_num(indices(series, which)[1]) for which in labels(table).values())
        return clear - thick
    return -5 * (series["quality"][visible["ghi_clear"] > 0] & int(Quality.SNOW) > 0).mean()


def with_each_site_left_out(sites, tables, visible):
    """Each site's hours, with the thresholds that do best at the other seven. Of equals, the middle one."""
    trials = []
    for values in product(*CHOICES.values()):
        with mock.patch.multiple(snow, **dict(zip(CHOICES, values, strict=True))):
            trials.append((values, {name: hours(tables[name], *sites.loc[name]) for name in tables}))
    merits = pd.DataFrame([{n: merit(n, tables[n], runs[n], visible[n]) for n in tables} for _, runs in trials])
    chosen = {}
    for name in tables:
        others = merits.drop(columns=name).sum(axis=1)
        best = others.index[others >= others.max() - 0.01]
        values, runs = trials[best[len(best) // 2]]
        print(f"  without {name}: {dict(zip(CHOICES, values, strict=True))}, among {len(best)} equals")
        clear = np.array([indices(trials[trial][1][name], labels(tables[name])["clear"]) for trial in best])
        if clear[0, 2]:
            passing = ((clear[:, 0] >= 0.9) & (clear[:, 1] >= 0.75)).sum()
            print(f"    its clear hours reach 0.9 and 0.75 with {passing}; at worst {clear.min(axis=0)[:2].round(2)}")
        chosen[name] = runs[name]
    return chosen


def report(title, runs, tables, visible, ground):
    print(f"\n{title}")
    for name, series in runs.items():
        lit = series[series["ghi_clear"] > 100]
        snowy, maybe = ((lit["quality"] & int(bit) > 0).sum() for bit in (Quality.SNOW, Quality.MAYBE_SNOW))
        moved = 100 * (series["ghi"].sum() / visible[name]["ghi"].sum() - 1) if visible[name]["ghi"].any() else np.nan
        line = f"  {name}: GHI {moved:+5.1f} %; of {len(lit)} hours, {snowy:2} snow and {maybe:2} maybe"
        for kind, which in labels(tables[name]).items():
            if (found := indices(series, which))[2]:
                line += f"; {found[2]} {kind}: GHI {found[0]:.2f}, DNI {found[1]:.2f}"
        print(line)
    for name in ground:
        days = runs[name]["ghi"].shift(-6, "h").resample("D").sum().tz_localize(None).reindex(ground.index)
        days *= MJ_PER_WATT_HOUR
        error = days - ground[name]
        print(f"  {name}, MJ/m²: {days.round(2).tolist()} for {ground[name].tolist()}, off by {error.abs().mean():.2f}")


def overcast_over_snow(sites, tables, donor, day):
    """Sioux Falls' clear first day, and then a day of thick cloud from another site: the `indices` of that.

    No thick cloud passed over snow that had been seen, and thick cloud hides whatever ground is under it.
    """
    table, reflectances = tables["sxf"].loc[:"2019-01-03"].copy(), ["reflectance_factor", "reflectance_factor_1_6"]
    cloud, second = tables[donor].loc[day], table.loc["2019-01-03"].index
    cloud = cloud.iloc[np.linspace(0, len(cloud) - 1, len(second)).round().astype(int)]
    there, here = (solar_geometry(t, *sites.loc[n, ["lat", "lon"]]) for t, n in ((cloud.index, donor), (second, "sxf")))
    table.loc[second] = cloud.to_numpy()
    table.loc[second, reflectances] *= (here["cos_zenith"].to_numpy() / there["cos_zenith"].to_numpy())[:, None]
    return indices(hours(table, *sites.loc["sxf"]), second.floor("h").unique())[:2]


def false_alarms(folder):
    print("\nHours flagged maybe snow, at places without any: as run, and were the snow line ignored")
    for name, place in LONG_SERIES.items():
        reflectance, shares = read(folder / f"{name}.csv")["reflectance_factor"], []
        for line in (snow.above_snow_line, lambda lat, altitude, month: np.isfinite(month + lat)):
            with mock.patch.object(snow, "above_snow_line", line):
                lit = hours(reflectance, *place, name.split("-")[-1]).query("ghi > 0")
            shares.append((lit["quality"] & int(Quality.MAYBE_SNOW) > 0).mean())
        print(f"  {name}: {shares[0]:.1%} and {shares[1]:.1%} of {len(lit)}")


def main(folder):
    sites, ground = pd.read_csv(folder / "snow/sites.csv", index_col=0), read(folder / "snow/ground-daily-mj.csv")
    tables = {name: read(folder / f"snow/{name}.csv") for name in sites.index}
    visible = {name: hours(table["reflectance_factor"], *sites.loc[name]) for name, table in tables.items()}
    report("Band 2 alone", visible, tables, visible, ground)
    shipped = {name: hours(table, *sites.loc[name]) for name, table in tables.items()}
    report("Three bands, with the shipped thresholds (in sample)", shipped, tables, visible, ground)
    for donor, day in OVERCAST.items():
        ghi, dni = overcast_over_snow(sites, tables, donor, day)
        print(f"  the cloud of {donor} on {day} over the snow of sxf: GHI {ghi:.2f}, DNI {dni:.2f}")
    false_alarms(folder / "sites")
    print()
    report("Three bands, each site left out", with_each_site_left_out(sites, tables, visible), tables, visible, ground)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
