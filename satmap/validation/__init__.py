"""Estimates against ground stations: scores, local coefficients and site adaptation."""

from ..scores import Scores, score
from .adaptation import Adaptation, adapt
from .cells import cell_series
from .comparison import Validation, validate
from .ground import Ground

__all__ = ["Adaptation", "Ground", "Scores", "Validation", "adapt", "cell_series", "score", "validate"]
