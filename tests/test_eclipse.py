"""The Moon's shadow, against PyEphem and NASA's published circumstances."""

import ephem
import numpy as np
import pandas as pd
import pytest

from satmap import Settings, run_site
from satmap.eclipse import in_season, visible_share
from satmap.models.quality import Quality
from satmap.times import DAY, to_seconds
from tests.models.made_up import clear_reflectance

DALLAS = 32.78, -96.80


def by_ephem(times, lat, lon):
    """Counts the points of the Sun's disc that the Moon's leaves in sight."""
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-1, 1, 201)] * 2))
    x, y = x[np.hypot(x, y) <= 1], y[np.hypot(x, y) <= 1]
    observer, shares = ephem.Observer(), []
    observer.lat, observer.lon = str(lat), str(lon)
    for time in times:
        observer.date = time.tz_localize(None).to_pydatetime()
        sun, moon = ephem.Sun(observer), ephem.Moon(observer)
        apart = ephem.separation(sun, moon) / sun.radius
        shares.append(np.mean(np.hypot(x - apart, y) > moon.radius / sun.radius))
    return np.array(shares)


@pytest.mark.parametrize(
    ("start", "lat", "lon", "least"),
    [
        ("2024-04-08 17:00", *DALLAS, 0),
        ("2023-10-14 15:00", 35.08, -106.65, 0.10),  # annular at Albuquerque
        ("2023-10-14 18:00", -24.73, -65.41, None),
        ("1994-11-03 11:00", -25.5, -54.6, 0),
        ("2019-07-02 19:00", -29.9, -71.25, 0),
    ],
)
def test_the_covered_share_agrees_with_ephem(start, lat, lon, least):
    times = pd.date_range(start, periods=100, freq="2min", tz="UTC")
    ours = visible_share(to_seconds(times), np.array([lat]), np.array([lon]))[:, 0]
    np.testing.assert_allclose(ours, by_ephem(times, lat, lon), atol=0.01)
    assert ours.min() < 0.9 if least is None else ours.min() == pytest.approx(least, abs=0.01)


def test_no_eclipse_falls_outside_the_seasons():
    date, near = ephem.Date("1994-01-01"), []
    while (date := ephem.next_new_moon(date)) < ephem.Date("2050-01-01"):
        if ephem.separation(ephem.Sun(date), ephem.Moon(date)) < np.radians(1.58):
            near.append(int((date - ephem.Date("1970-01-01")) * DAY))
    assert len(near) > 120 and in_season(np.array(near)[:, None] + [-DAY // 6, DAY // 6]).all()


@pytest.fixture(scope="module")
def eclipsed():
    clear = clear_reflectance("2024-04-01", "2024-04-14", lat=DALLAS[0], lon=DALLAS[1])[0]
    during = clear["2024-04-08 17:00":"2024-04-08 20:30"].index
    share = pd.Series(by_ephem(during, *DALLAS), during)
    return clear * share.reindex(clear.index, fill_value=1), share.shift(-5, "min")


@pytest.mark.parametrize(("sets", "model"), [("default", "cim"), ("published", "cim"), ("default", "jpt-v2")])
def test_a_clear_total_eclipse_dims_the_ground_as_the_sun_is_covered(eclipsed, sets, model):
    seen, share = eclipsed
    run = run_site(seen, *DALLAS, satellite="goes16", settings=Settings().changed(coefficients=sets))
    steps = run.series(model, "10min")
    now, day_before = steps.loc[share.index], steps.shift(1, "D").loc[share.index]
    for name in ("ghi", "dni", "dhi", "ghi_clear"):
        np.testing.assert_allclose(now[name] / day_before[name], share, atol=0.03)
    flagged = steps.index[steps.quality & Quality.ECLIPSE > 0]
    assert flagged.equals(share.index[share < 1].as_unit(flagged.unit))


def test_settings_that_do_not_record_eclipses_keep_their_values_until_new_coefficients(eclipsed):
    record = Settings().changed(coefficients="published").to_dict()
    del record["eclipses"]
    old = Settings.from_dict(record)
    assert old.to_dict() == record and old.changed(coefficients="published").eclipses
    hour = run_site(eclipsed[0], *DALLAS, satellite="goes16", settings=old).series().loc["2024-04-08 18:00"]
    assert hour.ghi > 800 and not int(hour.quality) & Quality.ECLIPSE
