"""Quality control of a station's irradiance: lasting faults, then each sample, then each hour."""

from .checks import MAX_YEARS as MAX_YEARS
from .checks import Checked, check
from .checks import hourly_means as hourly_means
from .clock import check_clock as check_clock
from .filters import KTP_LIMIT as KTP_LIMIT
from .filters import Flag
from .sky import CEILING_TURBIDITY as CEILING_TURBIDITY
from .sky import Site

__all__ = ["Checked", "Flag", "Site", "check"]
