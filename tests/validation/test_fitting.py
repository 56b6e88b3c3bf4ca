from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from satmap.errors import InputError
from satmap.models.coefficients import BeamCoefficients, CimCoefficients, JptCoefficients, TwoSkyCoefficients
from satmap.settings import Settings
from satmap.validation import Ground, fitting
from satmap.validation.samples import Station
from satmap.validation.splits import Split
from tests.validation.made_up import SALTO, daily_table, hourly_table, made_up_steps, modelled_hours

PUBLISHED = Settings().changed(coefficients="published")
SHIPPED = PUBLISHED.coefficients
fit = partial(fitting.fit, settings=PUBLISHED)
KNOWN = replace(
    SHIPPED,
    cim_ghi=CimCoefficients(0.82, 0.15, 72, ""),
    cim_dni=CimCoefficients(0.8, 0.04, 56, ""),
    jpt_v2=JptCoefficients(0.62, 0.3, -0.15, -11, ""),
    jpt=JptCoefficients(0.5, 0.5, -0.2, -0.12, ""),
    bd_jpt=replace(
        SHIPPED.bd_jpt,
        clear=JptCoefficients(0.55, 0.4, -0.2, -0.2, ""),
        partly_cloudy=JptCoefficients(0.4, 0.5, -0.1, -0.18, ""),
        overcast=JptCoefficients(0.2, 0.4, 0.0, -0.08, ""),
    ),
)


def station(steps, hours, name="a", uncertainty=1):
    return Station(name, steps, Ground.of(hourly_table(hours), SALTO, qc=False), uncertainty)


def numbers(one_set):
    return [value for value in vars(one_set).values() if not isinstance(value, str)]


@pytest.mark.parametrize(
    ("model", "name"), [("cim", "cim_ghi"), ("cim", "cim_dni"), ("jpt-v2", "jpt_v2"), ("jpt", "jpt")]
)
def test_known_coefficients_are_recovered(steps, model, name):
    found = fit([station(steps, modelled_hours(steps, KNOWN, model))]).coefficients
    assert numbers(getattr(found, name)) == pytest.approx(numbers(getattr(KNOWN, name)), abs=1e-3)


def test_known_two_sky_coefficients_are_recovered(steps):
    ghi, dni = TwoSkyCoefficients(0.96, 0.76, 0.22, 76, 0.25, 0.14, ""), BeamCoefficients(0.93, 3.4, 0.7, 2, "")
    hours = modelled_hours(steps, replace(SHIPPED, two_sky_ghi=ghi, two_sky_dni=dni))
    result = fitting.fit([station(steps, hours)])
    assert numbers(result.coefficients.two_sky_ghi) == pytest.approx(numbers(ghi), rel=0.02)
    assert numbers(result.coefficients.two_sky_dni) == pytest.approx(numbers(dni), rel=0.02)
    scores = result.scores.set_index(["set", "stage"]).rrmsd
    assert scores["two_sky_ghi", "cross-validated"] < 0.2 < 3 < scores["two_sky_ghi", "start"]


def test_known_bands_are_recovered(steps):
    found = fit([station(steps, modelled_hours(steps, KNOWN, "bd-jpt"))]).coefficients
    for band, known in zip(found.bd_jpt.bands, KNOWN.bd_jpt.bands, strict=True):
        assert numbers(band) == pytest.approx(numbers(known), abs=0.01)


def test_noise_leaves_the_truth_within_the_standard_errors_and_no_bias(steps):
    hours = modelled_hours(steps, KNOWN)[["ghi"]]
    hours *= np.random.default_rng(1).normal(1, 0.1, hours.shape)
    result = fit([station(steps, hours)], split=Split.DAYS)
    values = result.values.query("set == 'cim_ghi'")
    assert (abs(values.value - [0.82, 0.15, 72]) < 3 * values.standard_error).all()
    assert (values.standard_error < [0.02, 0.02, 3]).all()
    scores = result.scores.query("set == 'cim_ghi'").set_index("stage")
    assert abs(scores.rmbd["fitted"]) < 0.02
    assert scores.rmsd["fitted"] < scores.rmsd["cross-validated"] < scores.rmsd["start"]


def test_daily_totals_fit_cim_alone(steps):
    ground = Ground.of(daily_table(modelled_hours(steps, KNOWN)[["ghi"]]), SALTO)
    found = fit([Station("a", steps, ground)]).coefficients
    assert numbers(found.cim_ghi) == pytest.approx(numbers(KNOWN.cim_ghi), abs=1e-3)
    assert (found.jpt_v2, found.cim_dni) == (SHIPPED.jpt_v2, SHIPPED.cim_dni)


def test_stations_weigh_as_the_inverse_square_of_their_uncertainty(steps):
    hours = modelled_hours(steps, SHIPPED)[["ghi"]]
    pair = [station(steps, hours, "good", 2), station(steps, hours * 0.9, "poor", 4)]
    result = fit(pair, split=Split.SITES, scan_saturation=False)
    assert result.coefficients.cim_ghi.a == pytest.approx(0.876 * (0.8 + 0.2 * 0.9), abs=1e-3)
    unseen = result.scores.query("set == 'cim_ghi' and stage == 'cross-validated'").set_index("station").rmbd
    assert unseen.to_dict() == pytest.approx({"good": -10, "poor": 11.11, "pooled": -5.78}, abs=0.05)


def test_a_daily_station_weighs_as_much_as_its_hours_would(steps):
    hours = modelled_hours(steps, SHIPPED)[["ghi"]]
    daily = Station("days", steps, Ground.of(daily_table(hours * 0.9), SALTO))
    scores = fit([station(steps, hours), daily], scan_saturation=False).scores
    biases = scores.query("set == 'cim_ghi' and stage == 'fitted'").rmbd
    assert biases.iloc[:2].tolist() == pytest.approx([-5, 100 * (0.95 / 0.9 - 1)], abs=0.2)


def test_blocks_show_an_overfit_that_halves_hide(steps):
    steps = steps.loc["2021-01":"2021-03"]
    hours = modelled_hours(steps, SHIPPED)[["ghi"]]
    drifting = station(steps, hours.mul(np.array([0.94, 1.06, 1.0])[hours.index.month - 1], axis=0))
    drifting = replace(drifting, ground=Ground.of(daily_table(drifting.ground.values), SALTO))
    by_months, by_halves = (fit([drifting], split=s, scan_saturation=False) for s in (Split.MONTHS, Split.HALVES))
    assert by_months.scores.rmsd.iloc[2] > 1.3 * by_halves.scores.rmsd.iloc[2]
    assert any("worse than the starting set" in line for line in by_months.warnings)


def test_a_cloudless_record_does_not_fit_cim(steps):
    clear = steps.assign(reflectance=steps.background)
    with pytest.raises(InputError, match="sky is much the same"):
        fit([station(clear, modelled_hours(clear, KNOWN)[["ghi"]])])


def test_a_winter_record_warns_of_the_summer():
    winter = made_up_steps("2021-06-01", 30)
    warnings = " ".join(fit([station(winter, modelled_hours(winter, KNOWN)[["ghi"]])]).warnings)
    assert "high sun of summer" in warnings
    assert "1 of the 12 calendar months" in warnings


def test_a_station_that_misses_the_imagery_is_refused(steps, truth):
    with pytest.raises(InputError, match=r"late: no hour .* overlap"):
        fit([station(steps, truth), station(steps.loc["2021-01"], truth.loc["2021-03"], "late")])
