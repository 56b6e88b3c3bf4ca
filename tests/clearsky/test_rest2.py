import numpy as np
import pytest

from satmap.clearsky.rest2 import _aerosol_depth, rest2
from satmap.scores import score
from satmap.sun import solar_geometry


def at_palaiseau(minutes, solar_constant=1367, **options):
    cz = np.cos(np.radians(minutes.zenith.to_numpy()))
    factor = solar_geometry(minutes.index, 48.713, 2.208).distance_factor.to_numpy() * solar_constant / 1367
    names = {"pressure": "PS", "alpha": "ALPHA", "beta": "BETA", "water": "TQV", "ozone": "TO3", "albedo": "ALBEDO"}
    ghi, dni = rest2(cz, factor, **{k: minutes[f"merra_{v}"].to_numpy() for k, v in names.items()}, **options)
    return {"ghi": ghi, "bni": dni, "dhi": ghi - dni * cz}


def test_check_value():
    air = {"pressure": 1013.25, "alpha": 1.3, "beta": 0.05, "water": 1.5, "ozone": 0.3, "albedo": 0.2}
    assert rest2(np.cos(np.radians(30)), 1.0, **air) == pytest.approx((929.9, 927.7), abs=0.06)


@pytest.mark.parametrize("name", ["ghi", "bni"])
def test_near_the_independent_rest2(palaiseau, name):
    rrmsd = score(at_palaiseau(palaiseau)[name], palaiseau[f"{name}_clear"]).rrmsd
    print(f"{name}: {rrmsd:.2f} %")
    assert rrmsd < 1.2


@pytest.mark.parametrize("name", ["ghi", "bni", "dhi"])
def test_equal_to_the_independent_rest2_given_its_constants(palaiseau, name):
    ours = at_palaiseau(palaiseau, 1361, scattering_albedo=(0.92, 0.84))
    rrmsd = score(ours[name], palaiseau[f"{name}_clear"]).rrmsd
    print(f"{name}, with its constants: {rrmsd:.2f} %")
    assert rrmsd < 0.5
    near = (palaiseau.merra_ALPHA - 1.3).abs() < 0.05  # it lacks the branches of D.25 and D.28, which meet at 1.3
    assert near.sum() > 50 and score(ours[name][near], palaiseau[f"{name}_clear"][near]).rrmsd < 0.12


def test_the_effective_wavelengths_are_the_thesis_constants_past_an_exponent_of_1_3():
    mass, beta = np.array(3.0), np.array(0.2)
    u = np.log(1 + mass * beta)
    visible = (0.544474 + 0.00877874 * u + 0.196771 * u**2) / (1 + 0.294559 * u**2)
    infrared = (1.038076 - 0.105559 * u + 0.0643067 * u**2) / (1 - 0.109243 * u)
    assert _aerosol_depth(mass, np.array(0.4), beta)[0] == pytest.approx(beta * visible**-0.4, rel=1e-5)
    assert _aerosol_depth(mass, np.array(2.2), beta)[1] == pytest.approx(beta * infrared**-2.2, rel=1e-5)


def test_any_atmosphere_gives_a_possible_sky():
    rng = np.random.default_rng(0)
    ranges = {"pressure": (500, 1050), "alpha": (-0.5, 3), "beta": (0, 2), "water": (0, 9), "ozone": (0.1, 0.6)}
    air = {name: rng.uniform(*limits, 20_000).astype(np.float32) for name, limits in ranges.items()}
    cz = rng.uniform(-0.2, 1, 20_000).astype(np.float32)
    ghi, dni = rest2(cz, 1.0, albedo=0.2, **air)
    assert ghi.dtype == np.float32 and not ghi[cz < 0].any()
    assert ((dni >= 0) & (dni < 1367) & (ghi >= dni * cz) & (ghi <= 1367 * np.maximum(cz, 0))).all()
