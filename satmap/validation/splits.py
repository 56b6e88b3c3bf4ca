"""Ways to hold samples out of a fit, so that it is judged on data it has not seen."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from enum import StrEnum
from functools import reduce

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..errors import InputError
from ..scores import Scores, pool

MAX_FOLDS = 60
"""With more blocks than this, every sixtieth block is held out together."""

HALVINGS = 1000
_MIN_BLOCKS = 3
_MONTHS_OF_A_YEAR = 9


class Split(StrEnum):
    """What is left out at a time. Neighbouring hours share their weather, so random halves flatter a fit."""

    AUTO = "auto"
    MONTHS = "months"
    DAYS = "days"
    SITES = "sites"
    HALVES = "halves"


def hold_out(split: Split, days: np.ndarray, sites: IntArray) -> tuple[Split, list[BoolArray]]:
    """The split used, and for each round the samples that it holds out.

    Parameters
    ----------
    split : ``auto`` is months where three or more have a fair share of the samples, or else days
    days : each sample's local date. A day or month is left out at all sites at once
    sites : each sample's station number
    """
    if split == Split.HALVES:
        random = np.random.default_rng(0)
        half = np.arange(days.size) < days.size // 2
        return split, [random.permutation(half) for _ in range(HALVINGS)]
    months = days.astype("datetime64[M]")
    if split == Split.AUTO:
        counts = np.unique(months, return_counts=True)[1]
        split = Split.MONTHS if (counts >= counts.max() / 4).sum() >= _MIN_BLOCKS else Split.DAYS
    labels = {Split.MONTHS: months, Split.DAYS: days, Split.SITES: sites}[split]
    blocks, block = np.unique(labels, return_inverse=True)
    needed = 2 if split == Split.SITES else _MIN_BLOCKS
    if blocks.size < needed:
        raise InputError(
            f"cross-validation by {split} needs at least {needed} {split} with data, and there are {blocks.size}; "
            "give a longer record or another --split"
        )
    return split, [block % MAX_FOLDS == fold for fold in range(min(blocks.size, MAX_FOLDS))]


def cross_validate(
    split: Split,
    folds: list[BoolArray],
    predictions: Iterable[FloatArray],
    judge: Callable[[FloatArray], list[Scores]],
) -> list[Scores]:
    """Score each round's prediction on the samples that it held out.

    Blocks are put together and scored once; random halves are scored one by one and averaged, as in Laguarda (2021).
    `judge` takes a value for each sample, NaN where there is none.
    """
    unseen = (np.where(held, values, np.nan) for held, values in zip(folds, predictions, strict=True))
    if split != Split.HALVES:
        return judge(reduce(np.fmax, unseen))
    rounds = zip(*map(judge, unseen), strict=True)
    return [replace(pool(each, [1] * len(each)), n=round(np.mean([s.n for s in each]))) for each in rounds]


def standard_error(split: Split, values: FloatArray) -> FloatArray:
    """Of a fit to all the samples, from the rounds' (first axis): their spread for halves, else the jackknife's."""
    return np.std(values, axis=0) * (1 if split == Split.HALVES else np.sqrt(len(values) - 1))


def short_record(days: np.ndarray) -> list[str]:
    """A warning if the samples' dates miss a season."""
    months = np.unique(days.astype("datetime64[M]").astype(int) % 12).size
    text = f"the samples fall in {months} of the 12 calendar months, so the fit may not hold in the others"
    return [text] * (months < _MONTHS_OF_A_YEAR)
