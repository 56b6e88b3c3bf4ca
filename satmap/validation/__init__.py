"""Estimates against ground stations: scores, local coefficients and site adaptation."""

from .adaptation import Adaptation, adapt
from .cells import cell_series
from .comparison import Validation, validate
from .ground import Ground
from ..scores import Scores, score

__all__ = ["Adaptation", "Ground", "Scores", "Validation", "adapt", "cell_series", "score", "validate"]
