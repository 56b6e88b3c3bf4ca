import numpy as np
import pandas as pd
import pytest

from satmap import point_series
from satmap.models.quality import Quality
from satmap.products.bounds import BOUNDS, NEEDED, bounds, model_bias
from satmap.products.frequency import FREQUENCIES, at_frequency
from tests.validation.made_up import SALTO, made_up_steps

PLACE = SALTO.lat, SALTO.lon
NOON = "2021-01-10 15:00"


@pytest.fixture(scope="module")
def clear():
    sky = made_up_steps(days=365)[["ghi_clear", "dni_clear"]].resample("h").mean()
    return sky.assign(ghi=sky.ghi_clear, dni=sky.dni_clear, quality=0)


def widths(hours, freq="1h", two_sky=True, name="ghi"):
    """Half the interval, as a share of the value."""
    frame = at_frequency(hours, freq, "-03:00" if freq == "1d" else "UTC")
    found = bounds(frame, freq, hours, *PLACE, two_sky)
    return (found[f"{name}_high"] - found[f"{name}_low"]) / frame[name] / 2


@pytest.mark.parametrize("name", ["ghi", "dni"])
def test_it_is_wider_under_broken_cloud_low_sun_every_flag_and_the_older_models(clear, name):
    usual = widths(clear, name=name)
    broken = clear.assign(**{key: clear[key] * np.where(clear.index.hour % 2, 0.6, 0.9) for key in ("ghi", "dni")})
    assert widths(broken, name=name)[NOON] > 2 * usual[NOON]
    assert usual["2021-01-10 10:00"] > 1.3 * usual[NOON]
    assert widths(clear, two_sky=False, name=name)[NOON] > usual[NOON]
    dull = clear.assign(ghi=0.4 * clear.ghi, dni=0.1 * clear.dni)
    for flag in Quality:
        assert widths(dull.assign(quality=int(flag)), name=name)[NOON] > widths(dull, name=name)[NOON]


def test_what_may_be_snow_reaches_up_to_the_clear_sky(clear):
    hours = clear.assign(ghi=0.3 * clear.ghi, dni=0.0, quality=int(Quality.MAYBE_SNOW))
    high = bounds(hours, "1h", hours, *PLACE, True).loc[NOON, ["ghi_high", "dni_high"]]
    assert high.tolist() == pytest.approx(clear.loc[NOON, ["ghi_clear", "dni_clear"]].tolist())


def test_longer_periods_keep_the_errors_that_do_not_cancel(clear):
    hours = clear.assign(ghi=0.7 * clear.ghi, dni=0.4 * clear.dni)
    hour, day, month, year = (widths(hours, freq).median() for freq in ("1h", "1d", "1mo", "1y"))
    bias = model_bias(hours, True)["ghi"] / 100
    assert hour > 2 * day > 2 * month > 2 * year and year == pytest.approx(1.28 * bias, rel=0.05)
    assert model_bias(hours.assign(quality=int(Quality.BRIGHT_GROUND)), True)["ghi"] > 500 * bias
    unseen = hours.assign(ghi=hours.ghi.mask(hours.index.day > 20))
    assert widths(unseen, "1mo").median() > 1.3 * month


@pytest.mark.parametrize("freq", FREQUENCIES[:-1])
def test_a_series_offers_them_whatever_its_period(demo_store, freq):
    asked = {"variables": [*NEEDED, *BOUNDS], "freq": freq, "tz": "-03:00"}
    whole = point_series(demo_store, -34.1, -57.0, **asked)[0]
    for name in ("ghi", "dni"):
        low, value, high = (whole[name + end] for end in ("_low", "", "_high"))
        assert low.isna().equals(value.isna()) and not ((low < 0) | (low > value) | (high < value)).any()
        assert (high[whole.ghi_clear == 0] == 0).all() and (high > value)[whole.ghi > 50].all()
    part = point_series(demo_store, -34.1, -57.0, start="2025-01-09T11:00", end="2025-01-09T13:00", **asked)[0]
    pd.testing.assert_frame_equal(part, whole.loc[part.index], check_freq=False)


def test_estimate_gives_a_cells_own(satmap_cli, demo_store, tmp_path):
    from satmap import Store

    store = Store.open(demo_store)
    store.reflectance(*store.grid.cell(-34.1, -57.02), *store.span).iloc[:, :1].to_csv(tmp_path / "cell.csv")
    place = "--lat", -34.1, "--lon", -57.02, "--satellite", "goes16", "--freq", "1d", "--units", "kwh"
    assert satmap_cli("estimate", tmp_path / "cell.csv", *place, "--uncertainty", "-o", tmp_path / "o.csv").status == 0
    names = [f"{bound}_kwh_m2" for bound in BOUNDS]
    cube = point_series(demo_store, -34.1, -57.02, variables=list(BOUNDS), freq="1d", units="kwh")[0]
    assert pd.read_csv(tmp_path / "o.csv")[names].sum().tolist() == pytest.approx(cube[names].sum().tolist(), rel=0.02)
