import numpy as np
import pytest

from satmap.errors import InputError
from satmap.scores import pool, score
from satmap.validation.splits import Split, cross_validate, hold_out, standard_error

DAYS = np.repeat(np.arange("2021-01-01", "2021-05-01", dtype="datetime64[D]"), 10)
ONE_SITE = np.zeros(len(DAYS), int)


def test_scores_of_a_case_worked_by_hand():
    s = score([110, 190, 330, np.nan, 5], [100, 200, 300, 400, np.nan])
    assert (s.n, s.mean, s.mbd, s.rmbd) == (3, 200, 10, 5)
    assert (s.mad, s.rmad, s.rmsd, s.rrmsd) == pytest.approx((50 / 3, 25 / 3, 19.1485, 9.5743), abs=1e-4)
    assert s.r == pytest.approx(22000 / np.sqrt(24800 * 20000))


def test_ksi_compares_distributions_and_not_pairs():
    assert score([3, 2, 1], [1, 2, 3]).ksi == 0
    assert score([13, 12, 11], [1, 2, 3]).ksi == pytest.approx(10)


def test_undefined_scores_are_missing_and_raise_no_warning(recwarn):
    assert np.isnan([score([], []).rmsd, score([1, 1, 1], [0, 0, 0]).rrmsd, score([1, 1, 1], [1, 2, 3]).r]).all()
    assert not recwarn


def test_sites_pool_by_inverse_variance():
    pooled = pool([score([110], [100]), score([100, 100], [100, 100])], [2, 4])
    assert (pooled.n, pooled.rmbd) == (3, pytest.approx(8))


@pytest.mark.parametrize(("split", "unit", "rounds"), [(Split.AUTO, "M", 4), (Split.DAYS, "D", 60)])
def test_blocks_are_held_out_whole_and_once(split, unit, rounds):
    folds, blocks = hold_out(split, DAYS, ONE_SITE)[1], DAYS.astype(f"datetime64[{unit}]")
    assert len(folds) == rounds
    assert (np.sum(folds, axis=0) == 1).all()
    assert not any(np.isin(blocks[held], blocks[~held]).any() for held in folds)


def test_a_stray_day_does_not_count_as_a_month():
    assert hold_out(Split.AUTO, DAYS[:600], ONE_SITE[:600])[0] == Split.DAYS


def test_too_few_blocks_are_refused():
    with pytest.raises(InputError, match="at least 2 sites"):
        hold_out(Split.SITES, DAYS, ONE_SITE)


@pytest.mark.parametrize("split", [Split.MONTHS, Split.HALVES])
def test_only_held_out_samples_are_scored(split):
    folds, measured = hold_out(split, DAYS, ONE_SITE)[1][:20], np.full(len(DAYS), 100.0)
    predictions = (np.where(held, 107.0, 500.0) for held in folds)
    assert cross_validate(split, folds, predictions, lambda x: [score(x, measured)])[0].rmsd == pytest.approx(7)


def test_the_jackknife_gives_the_standard_error_of_a_mean():
    x = np.random.default_rng(0).normal(size=30)
    left_out = np.array([np.delete(x, i).mean() for i in range(30)])
    assert standard_error(Split.DAYS, left_out) == pytest.approx(x.std(ddof=1) / np.sqrt(30))
