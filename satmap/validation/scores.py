"""Moved to `satmap.scores`."""

from ..scores import Scores as Scores
from ..scores import pool as pool
from ..scores import score as score
