"""Why a file gave no scan. The kind tells a backfill whether to try the file again."""

from ..errors import SatmapError
from ..s3 import Unavailable as Unavailable


class BadFile(SatmapError):
    """Corrupt, truncated, foreign, of the wrong band or over the size limit: reading it again will not help."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class OutOfView(SatmapError):
    """A sound file, or a satellite, that does not see the grid."""


class NoCalibration(SatmapError):
    """No degradation factor is known for this satellite and date, and the user gave none."""
