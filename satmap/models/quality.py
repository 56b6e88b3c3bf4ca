"""The bits of the ``quality`` variable."""

from enum import IntEnum


class Quality(IntEnum):
    GAP_INTERPOLATED = 1
    """No scan lies within about half an hour of some part of the interval."""
    WEAK_BACKGROUND = 2
    """The background rests on few or scattered clear samples, or is that of the month before or after."""
    BRIGHT_GROUND = 4
    """Snow, salt or sand is too bright to be told well from cloud."""
    STEEP_VIEW = 8
    """The satellite is more than 70° from the zenith."""
    PROVISIONAL = 16
    """The record ends inside this month's background window, so later scans will change the value a little."""
    ECLIPSE = 32
    """The Moon covers part of the Sun, and the clear sky is lowered by that share."""
    SNOW = 64
    """The infrared bands show snow on the ground, and cloud is estimated over snow."""
    MAYBE_SNOW = 128
    """With no infrared, the ground was bright and still for hours. If that was snow, the estimate is far too low."""
