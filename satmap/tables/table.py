"""A table as the rest of the library takes it."""

from dataclasses import dataclass, field
from datetime import tzinfo

import pandas as pd

from ..errors import InputError
from .options import ReadOptions


@dataclass(frozen=True)
class Table:
    """A time series read from a user's files."""

    data: pd.DataFrame
    """Floats on a sorted, unique UTC index of interval starts (or of instants); absent rows are not filled in.

    Known quantities have pvlib's names and units: irradiance is always the interval's mean in W/m², for days and months
    too. Any other numeric column keeps its header and its values.
    """
    interval: pd.Timedelta
    """What a row spans. For instants, their usual spacing; for months and years, 30 and 365 days."""
    period: str = "interval"
    """``interval`` (under a day), ``instant``, ``day``, ``month`` or ``year``."""
    zone: tzinfo | None = None
    """The file's zone. None for dates that nobody placed in one; their index is 00:00 UTC."""
    latitude: float | None = None
    longitude: float | None = None
    altitude: float | None = None
    name: str = "the table"
    """The files, as messages name them."""
    assumptions: tuple[str, ...] = ()
    """How the files were understood, as lines to show."""
    warnings: tuple[str, ...] = ()
    """What was dropped or looks wrong, as lines to show."""
    options: ReadOptions = field(default_factory=ReadOptions)
    simulated: bool = False
    """Whether a file bears satmap's mark of values from made-up imagery."""

    @property
    def middles(self) -> pd.DatetimeIndex:
        """The instant that best stands for each row."""
        return self.data.index if self.period == "instant" else self.data.index + self.interval / 2

    @property
    def dates(self) -> pd.DatetimeIndex:
        """For days, months and years: each row's first date in the file's own calendar, with no zone."""
        return self.data.index.tz_convert(self.zone or "UTC").tz_localize(None).round("D")

    def require(self, *names: str) -> None:
        """Refuse the table unless it has values for at least one of `names`."""
        present = [name for name in names if name in self.data]
        if any(self.data[name].notna().any() for name in present):
            return
        if present:
            raise InputError(f"{self.name}: every value of {', '.join(present)} is missing")
        raise InputError(
            f"{self.name}: no column is known to be {' or '.join(names)}; if one of "
            f"{', '.join(map(repr, self.data.columns[:20]))} is, name it with "
            f"{self.options.flag('column')} {names[0]}=HEADER"
        )
