"""Several atmospheres at once, each model taking what it needs."""

import json

import numpy as np
import pandas as pd
import pytest

from satmap import Settings
from satmap.clearsky.broadband import ineichen_turbidity
from satmap.errors import InputError

AEROSOL = "aod550=0.125,angstrom_alpha=1,precipitable_water=2"
SALTO = -31.43, -57.91, 50
HOURS = pd.date_range("2024-01-11 00:30", periods=24, freq="h", tz="UTC")


@pytest.mark.parametrize("turbidity", ["pampa", "climatology", "linke_turbidity=4"])
def test_esra_takes_the_turbidity_and_rest2_takes_merra2(clear_sky, granules, turbidity):
    folder = granules("2024-01-11", TOTEXTTAU=lambda hour, lat, lon: hour / 100, TOTANGSTR=1, TQV=20)
    both = clear_sky("esra+rest2", [folder, turbidity], HOURS, *SALTO)
    assert both.ghi.equals(clear_sky("esra", turbidity, HOURS, *SALTO).ghi)
    assert both.dni.equals(clear_sky("rest2", folder, HOURS, *SALTO).dni)
    assert not both.ghi.equals(clear_sky("esra+rest2", folder, HOURS, *SALTO).ghi)


def test_granules_and_tables_of_one_quantity_each_make_a_whole(clear_sky, granules, tmp_path):
    folder = granules("2024-01-11", TOTEXTTAU=0.125, TQV=20)
    for name, value in ("TOTEXTTAU", 0.125), ("TQV", 20):
        pd.DataFrame({name: value}, HOURS.rename("time")).to_csv(tmp_path / f"{name}.csv")
    expected = clear_sky("rest2", AEROSOL, HOURS, *SALTO)
    for files in folder.iterdir(), tmp_path.glob("*.csv"):
        np.testing.assert_allclose(clear_sky("rest2", [*files, "angstrom_alpha=1"], HOURS, *SALTO), expected, atol=0.01)
    water = [folder / "MERRA2_400.tavg1_2d_slv_Nx.20240111.nc4", tmp_path / "TOTEXTTAU.csv"]
    with pytest.raises(InputError, match="differ in their times or their grid"):
        clear_sky("rest2", water, HOURS, *SALTO)


@pytest.mark.parametrize(
    ("model", "specs", "cause"),
    [
        ("esra", ["pampa", "climatology"], "pampa and climatology both give linke_turbidity"),
        ("rest2", [AEROSOL, "aod550=0.3"], "both give aod550"),
        ("esra+rest2", ["pampa"], "add --atmosphere MERRA-2"),
        ("esra", ["ineichen"], "needs aerosol and water"),
        ("mcclear", ["a.csv", "pampa"], "takes one --atmosphere"),
    ],
)
def test_a_clash_or_a_lack_is_refused(clear_sky, model, specs, cause):
    with pytest.raises(InputError, match=cause):
        clear_sky(model, specs, HOURS, *SALTO)


def test_a_source_that_no_model_takes_is_named(clear_sky, granules, caplog):
    folder = granules("2024-01-11", TOTEXTTAU=0.125, TQV=20)
    assert clear_sky("esra", ["pampa", folder], HOURS, *SALTO).equals(clear_sky("esra", "pampa", HOURS, *SALTO))
    assert caplog.messages == [
        f"warning: the esra clear sky takes nothing from --atmosphere {folder}, which is left out"
    ]


def test_ineichens_turbidity_is_equation_2_34(clear_sky):
    # By hand: 3.91 × 0.1 × e^0.689 + 0.376 ln 2 + 2.2, and the same with 1.25 for 1 / P.
    found = ineichen_turbidity(np.array(0.1), np.array(2.0), np.array([1, 0.8]))
    np.testing.assert_allclose(found, [3.2394, 3.3920], atol=2e-4)
    by_formula = clear_sky("esra", ["ineichen", "aod550=0.1,precipitable_water=2"], HOURS, *SALTO[:2], 0)
    given = clear_sky("esra", "linke_turbidity=3.2394,linke_turbidity_dni=3.2394", HOURS, *SALTO[:2], 0)
    np.testing.assert_allclose(by_formula, given, atol=0.05)


def test_settings_record_one_source_as_a_string_and_several_in_any_order():
    assert Settings().changed(atmosphere=["pampa"]).to_dict() == Settings(atmosphere="pampa").to_dict()
    assert Settings(atmosphere="pampa").to_dict()["atmosphere"] == "pampa"
    both = Settings().changed(clear_sky="esra+rest2", atmosphere=["pampa", AEROSOL])
    assert both == Settings().changed(clear_sky="esra+rest2", atmosphere=[AEROSOL, "pampa"])
    assert both == Settings.from_dict(json.loads(json.dumps(both.to_dict())))


@pytest.mark.parametrize(
    ("model", "specs", "fitted_with"),
    [
        ("esra", ["pampa"], None),
        ("kip", ["cycle.csv"], None),
        ("esra+rest2", ["pampa", "merra2"], None),
        ("esra+rest2", ["merra2"], "a monthly cycle of turbidity, not"),
        ("rest2", [AEROSOL], "hourly MERRA-2, not"),
    ],
)
def test_the_published_coefficients_warn_of_another_atmosphere(
    tmp_path, monkeypatch, caplog, model, specs, fitted_with
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "merra2").mkdir()
    (tmp_path / "cycle.csv").write_text("month,linke_turbidity\n1,3.1\n2,3.0\n")
    Settings().changed(clear_sky=model, atmosphere=specs, coefficients="published")
    assert [fitted_with in message for message in caplog.messages] == [True] * bool(fitted_with)
