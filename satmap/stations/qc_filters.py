"""Moved to `qc.filters`."""

from .qc.filters import *  # noqa: F403
