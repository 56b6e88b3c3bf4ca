"""GOES-8 and 13, which no coefficient of the two-sky model has seen and no station here has met."""

import tempfile

import pandas as pd

from satmap import point_series
from satmap.pipelines import backfill


def salto(records):
    rows = {}
    for family in ("published", "default"):
        months = records.run("Salto", family).series(freq="1mo")[["ghi", "dni"]] * 0.0864
        year = months.mul(months.index.days_in_month, axis=0).sum() / 366
        rows[family] = {"GHI": year.ghi, "DNI": year.dni, "January": months.ghi.iloc[0], "June": months.ghi.iloc[5]}
    return pd.DataFrame(rows).T.round(1)


def parana(records):
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        store = f"{folder}/parana.zarr"
        backfill(store, records.folder / "goes13-parana", bbox=(-59.8, -33.8, -59.2, -33.2), workers=0)
        for family in ("default", "published"):
            backfill(store, coefficients=family, workers=0)
            hours = point_series(store, -33.5, -59.5, variables="ghi,ghi_clear")[0]
            for day, sky in ((12, "clear"), (10, "overcast")):
                part = hours[f"2015-02-{day} 12:00" : f"2015-02-{day} 15:00"]
                rows[sky, family] = [*part.ghi.round(), round(part.ghi.sum() / part.ghi_clear.sum(), 2)]
    return pd.DataFrame(rows, [12, 13, 14, 15, "of clear sky"]).T.sort_index()
