import io
import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from satmap.files import write_csv
from satmap.products.formats import series_csv, series_json, series_netcdf, series_parquet
from satmap.products.series import point_series
from tests.products.conftest import LAT, LON


@pytest.mark.parametrize(
    ("options", "first"),
    [
        ({}, "2019-04-01T00:00:00Z"),
        ({"tz": "America/Santiago", "freq": "1d", "units": "kwh", "tilt": 20}, "2019-04-01T00:00:00-03:00"),
        ({"tz": "America/St_Johns"}, "2019-03-31T23:30:00-02:30"),
    ],
)
def test_every_format_holds_the_same_series(years, tmp_path, options, first):
    frame, meta = point_series(
        years, LAT, LON, start="2019-04", end="2019-06", variables="ghi,ghi_low,quality", **options
    )
    assert frame.isna().any(axis=None)

    content = json.loads(series_json(frame, meta))
    from_json = pd.DataFrame(content["data"]).set_index("time")
    from_csv = pd.read_csv(io.BytesIO(series_csv(frame, meta)), index_col="time")
    assert content["meta"] == meta
    assert from_json.index[0] == first
    assert from_json.index.tolist() == from_csv.index.tolist()

    write_csv(frame, by_pandas := io.StringIO())
    assert series_csv(frame, meta).decode() == by_pandas.getvalue()

    from_parquet = pd.read_parquet(io.BytesIO(series_parquet(frame, meta)))
    assert (from_parquet.attrs, from_parquet.index[0].isoformat()[:19]) == (meta, first[:19])

    (tmp_path / "point.nc").write_bytes(series_netcdf(frame, meta))
    dataset = xr.load_dataset(tmp_path / "point.nc", engine="netcdf4")
    assert dataset.attrs["simulated"] == "true"
    np.testing.assert_array_equal(dataset["time_bounds"][1:, 0], dataset["time_bounds"][:-1, 1])

    for table in from_json, from_csv, from_parquet, dataset.to_dataframe().xs(0, level="bound"):
        assert pd.to_datetime(table.index, utc=True).tolist() == frame.index.tolist()
        np.testing.assert_allclose(table[frame.columns].astype(float), frame)
