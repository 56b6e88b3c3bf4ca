"""The simulator is in `simulation`."""

from .simulation import write_simulated as write_simulated
