"""Made-up ABI files. They exercise the whole chain and say nothing of accuracy."""

from .scenes import write_simulated

__all__ = ["write_simulated"]
