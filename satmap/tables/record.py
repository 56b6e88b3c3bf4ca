"""One file's contents, before its times and units are settled."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from .options import duration_text
from .stamps import Stamps
from .title import Title
from .vocabulary import recognise, split_unit


@dataclass
class Record:
    """What a file holds, and what it says about itself."""

    path: Path
    values: pd.DataFrame
    """Floats under the file's headers, indexed by line number."""
    stamps: Stamps
    units: dict[str, str] = field(default_factory=dict)
    """From a units row, the title's legend, or the format's definition."""
    meanings: dict[str, str] = field(default_factory=dict)
    """Words by which to recognise a column in place of its header; none, for one that is not what it seems."""
    headers: list[str] = field(default_factory=list)
    """Every column in the file's order, so that an option can name one by number."""
    format: str = ""
    storage: str = ""
    """How the file is saved, as words that follow the format's name."""
    title: Title = field(default_factory=Title)
    time_parts: tuple[str, ...] = ()
    """The roles of the columns that tell the time."""
    simulated: bool = False
    zone: str | None = None
    label: str | None = None
    midnights: set[int] = field(default_factory=set)
    """The hours, 0 or 24, by which it writes midnight."""
    title_unit: str | None = None
    """A unit of irradiance that the rows above the header, or the first under it, mention."""
    no_data: set[float] = field(default_factory=set)
    """Marks of missing irradiance that those rows name. The weather may truly take such a value, as -9."""
    interval: int | None = None
    day_first: bool | None = None
    has_clock: bool = True
    site: tuple[float | None, float | None, float | None] = (None, None, None)
    """Latitude, longitude and altitude."""
    unreadable: dict[str, tuple[int, int, str]] = field(default_factory=dict)
    """For a column with words among its numbers: their count, and the first one's line and text."""
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def name_columns(self, names: Mapping[str, str], units: Mapping[str, str]) -> None:
        """Take a format's headers for our `names`, and its `units` (by our names) for columns that state none."""
        ours = {header.lower(): name for header, name in names.items()}
        for header in self.values:
            if name := ours.get(header.lower()):
                self.meanings[header] = name
            if (found := recognise(name or split_unit(header)[0])) and found[0] in units:
                self.units.setdefault(header, units[found[0]])

    def move(self, seconds: float) -> None:
        """Apply an offset that the title states."""
        if seconds := round(seconds):
            self.stamps = Stamps(self.stamps.day_first + seconds, self.stamps.month_first + seconds, self.stamps.offset)
            self.assumptions.append(f"times are moved by {duration_text(seconds)}, as the title says")
