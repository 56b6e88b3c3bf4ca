"""Moved to `qc.sky`."""

from .qc.sky import *  # noqa: F403
