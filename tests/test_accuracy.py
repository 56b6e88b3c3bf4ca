"""The default model against the ground, by the code that makes docs/accuracy.md."""

import pytest

from benchmarks.accuracy import beam, ground, intervals
from benchmarks.accuracy.records import HOURLY, Records
from satmap import Settings
from satmap.models.uncertainty import ERRORS
from satmap.scores import score


@pytest.fixture(scope="module")
def records(data):
    return Records(data)


def test_with_a_site_left_out_ghi_beats_the_published_model_and_nsrdb(records):
    gains = []
    for site in HOURLY:
        hours = ground.left_out(records, site)
        ours, old = (score(ghi, hours.measured) for ghi in (hours.ghi, ground.published(records, site).ghi))
        gains.append(old.rrmsd - ours.rrmsd)
        assert abs(ours.rmbd) < 3
        if (nsrdb := records.read(site, "nsrdb-hourly")) is not None:
            both = hours.assign(nsrdb=nsrdb.ghi).dropna()
            assert score(both.ghi, both.measured).rrmsd < score(both.nsrdb, both.measured).rrmsd
    assert min(gains) > 0.5 and sum(gains) / 3 > 1.5


def test_the_benchmark_gives_the_shipped_numbers(records):
    shipped = Settings().coefficients
    fits = ground.two_sky_fit(records), ground.jpt_fit(records), beam.beam_fit(records)
    for found, ours in zip(fits, (shipped.two_sky_ghi, shipped.jpt_v2, shipped.two_sky_dni), strict=True):
        assert list(vars(found).values())[:-1] == pytest.approx(list(vars(ours).values())[:-1], rel=0.01)
    weights = intervals.weights(intervals.ghi_hours(records).values(), "ghi")
    assert weights == pytest.approx(ERRORS["ghi"].weights, abs=0.02)


def test_the_interval_holds_four_hours_in_five_at_a_site_left_out(records):
    assert all(72 <= int(share.split()[0]) <= 88 for share in intervals.of_ghi(records).hours)


def test_clear_skies_give_the_measured_ghi_and_dni(records):
    rock = beam.desert_rock(records).loc["default", "cim"]
    assert 0.96 < rock["DNI / clear sky"] < 1.04 and rock["% under 0.7"] < 3
    assert (beam.clear_hours(records).loc["all", ["default ghi", "default dni"]].abs() < 2).all()
