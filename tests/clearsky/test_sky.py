import numpy as np
import pandas as pd
import pvlib
import pytest

from satmap.clearsky.atmosphere import load_atmosphere
from satmap.clearsky.broadband import solis
from satmap.clearsky.esra import esra
from satmap.clearsky.sky import Sky
from satmap.scores import score
from satmap.sun import Sun, solar_geometry
from satmap.times import to_seconds

TIMES = pd.date_range("2019-07-01", "2019-07-31", freq="37min", tz="UTC")
SITES = [(-31.28, -57.92, 56), (36.62, -116.02, 1007)]


def by_pvlib(site, model, **air):
    location = pvlib.location.Location(site[0], site[1], altitude=site[2])
    extra = pvlib.irradiance.get_extra_radiation(TIMES, 1367, "nrel")
    high = location.get_solarposition(TIMES).elevation > 10  # pvlib adds refraction, which tells at the horizon
    return location.get_clearsky(TIMES, model, dni_extra=extra, **air)[["ghi", "dni"]][high]


@pytest.mark.parametrize("site", SITES)
def test_kip_is_pvlibs_ineichen(clear_sky, site):
    expected = by_pvlib(site, "ineichen")
    np.testing.assert_allclose(clear_sky("kip", "climatology", TIMES, *site).loc[expected.index], expected, atol=2.5)


@pytest.mark.parametrize("site", SITES)
def test_solis_is_pvlibs(clear_sky, site):
    aod700 = pvlib.atmosphere.angstrom_aod_at_lambda(0.2, 550, 1.1, 700)
    expected = by_pvlib(site, "simplified_solis", aod700=aod700, precipitable_water=2.5)
    ours = clear_sky("solis", "aod550=0.2, angstrom_alpha=1.1, precipitable_water=2.5", TIMES, *site)
    np.testing.assert_allclose(ours.loc[expected.index], expected, atol=3)


def test_smoke_never_brightens_solis():
    _, dni = solis(np.array(0.4), 1.0, np.linspace(0, 3, 31), np.array(2.0), np.array(1013.0))
    assert (np.diff(dni) <= 0).all()


def test_the_recommended_pair(clear_sky):
    pair, of_esra, of_rest2 = (
        clear_sky(model, "aod550=0.1,precipitable_water=2", TIMES, *SITES[0])
        for model in ("esra+rest2", "esra", "rest2")
    )
    assert pair.ghi.equals(of_esra.ghi) and pair.dni.equals(of_rest2.dni) and not pair.dni.equals(of_esra.dni)


@pytest.mark.parametrize(
    ("lat", "lon", "july"), [(-31.27, -57.89, 2.60), (-33.28, -54.17, 2.45), (-34.59, -59.06, 2.45)]
)
def test_pampa_cycles_are_brought_to_the_usual_scale(clear_sky, lat, lon, july):
    noon = pd.DatetimeIndex(["2019-07-16 16:00Z"])
    sun = solar_geometry(noon, lat, lon).iloc[0]
    expected = esra(sun.cos_zenith, sun.distance_factor, july / 0.8662, 40.0, dni_turbidity_ratio=0.88)
    assert clear_sky("esra", "pampa", noon, lat, lon, 40).iloc[0].tolist() == pytest.approx(expected, rel=1e-4)
    own = clear_sky("kip", f"linke_turbidity={0.71 * july + 0.49}", noon, lat, lon, 40)
    np.testing.assert_allclose(clear_sky("kip", "pampa", noon, lat, lon, 40), own, rtol=1e-5)


def test_a_dni_turbidity_replaces_the_usual_ratio(clear_sky):
    both = clear_sky("esra", "linke_turbidity=4,linke_turbidity_dni=2.64", TIMES, *SITES[0])
    np.testing.assert_allclose(both.ghi, clear_sky("esra", "linke_turbidity=4", TIMES, *SITES[0]).ghi)
    np.testing.assert_allclose(both.dni, clear_sky("esra", "linke_turbidity=3", TIMES, *SITES[0]).dni, rtol=1e-5)


@pytest.fixture
def palaiseau_air(palaiseau, tmp_path):
    air = pd.DataFrame(
        {
            "TOTEXTTAU": palaiseau.merra_BETA * 0.55**-palaiseau.merra_ALPHA,
            "TOTANGSTR": palaiseau.merra_ALPHA,
            "TQV": palaiseau.merra_TQV * 10,
            "TO3": palaiseau.merra_TO3 * 1000,
            "PS": palaiseau.merra_PS * 100,
            "ALBEDO": palaiseau.merra_ALBEDO,
        }
    )
    hourly = air.groupby(air.index.floor("h") + pd.Timedelta("30min")).mean()
    hourly.rename_axis("time").to_csv(tmp_path / "merra2.csv")
    return tmp_path / "merra2.csv"


def test_rest2_from_a_merra2_table_is_near_the_independent_one(clear_sky, palaiseau, palaiseau_air):
    ours = clear_sky("rest2", palaiseau_air, palaiseau.index, 48.713, 2.208, 156)
    assert ours.notna().all(axis=None)
    assert score(ours.ghi, palaiseau.ghi_clear).rrmsd < 1.2
    assert score(ours.dni, palaiseau.bni_clear).rrmsd < 1.2


@pytest.mark.parametrize("model", ["esra", "kip", "solis", "rest2"])
def test_every_model_meets_the_ground_at_palaiseau(clear_sky, palaiseau, palaiseau_air, model):
    ours = clear_sky(model, palaiseau_air, palaiseau.index, 48.713, 2.208, 156)
    ghi, dni = score(ours.ghi, palaiseau.ghi), score(ours.dni, palaiseau.bni)
    print(f"{model}: GHI {ghi.rmbd:+.1f} {ghi.rrmsd:.1f} %, DNI {dni.rmbd:+.1f} {dni.rrmsd:.1f} %, {ghi.n} minutes")
    assert ghi.rrmsd < 8 and dni.rrmsd < 12


@pytest.mark.parametrize("model", ["esra", "kip", "solis", "rest2", "esra+rest2"])
def test_blocks_and_neighbours_change_nothing(granules, clear_sky, model):
    for day in ("2019-07-01", "2019-07-02"):
        folder = granules(day, TOTEXTTAU=lambda h, lat, lon: 0.01 * (h + lat + 36), TQV=lambda h, lat, lon: lon + 75)
    times = pd.date_range("2019-07-01", "2019-07-02 23:00", freq="50min", tz="UTC")
    seconds, lat, lon = to_seconds(times), np.array([-31.3, -33.1, -34.9]), np.array([-57.9, -56.2, -58.4])
    air = load_atmosphere(str(folder), model, (-59, -35, -56, -31), seconds[0], seconds[-1])
    sky, blocks = Sky(model, air, lat, lon, np.array([50, 100, 0])), []
    for part in np.array_split(seconds, 7):
        sun = Sun.at(part[:, None])
        blocks.append(sky.irradiance(part, sun.cos_zenith(lat, lon), sun.distance_factor))
    alone = clear_sky(model, folder, times, lat[1], lon[1], 100)
    np.testing.assert_allclose(np.concatenate(blocks, axis=1)[:, :, 1].T, alone, rtol=1e-5)
    assert alone.ghi.max() > 400
