"""What a user must be told beside the values, in the same words for every product."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..models.quality import Quality
from ..store import Store
from ..times import month_text
from .variables import IRRADIANCE

UPDATING = "The store is being written, or its backfill was stopped: some values may yet change."

_WELL_SEEN = 0.9
_DOUBTS = {
    Quality.WEAK_BACKGROUND: "the ground's brightness rests on few clear images",
    Quality.BRIGHT_GROUND: "the ground is too bright to be told well from cloud",
    Quality.STEEP_VIEW: "the satellite's view is very slanted",
    Quality.SNOW: "there is snow on the ground, over which cloud is harder to judge",
    Quality.MAYBE_SNOW: "what was taken for cloud may be snow, and the values are then far too low",
}


def may_change(store: Store, months: Iterable[int]) -> list[str]:
    """Why the store's values for these months, counted from January 1970, are not final."""
    held = store.root.months
    return [UPDATING] * store.updating + provisional(m for m in months if m in held and held[m].provisional)


def provisional(months: Iterable[int]) -> list[str]:
    """The note for months whose background window is not complete."""
    named = " and ".join(map(month_text, sorted(set(months))))
    return [f"The values of {named} are provisional: later imagery may change them a little."] if named else []


def partly_seen(coverage: FloatArray, what: str) -> list[str]:
    """The note for values that are much filled in, given the `coverage` of those that are not missing."""
    low = coverage[coverage < _WELL_SEEN]
    if not low.size:
        return []
    return [
        f"Coverage is under {_WELL_SEEN:g} (as low as {low.min():.3g}) in {low.size} of {coverage.size} {what}: "
        "the hours that were not seen are estimated from those that were."
    ]


def doubts(rows: pd.DataFrame) -> list[str]:
    """What the ``quality`` of some rows says against trusting them, if it hits over a twentieth of the daylight."""
    light = next((name for name in rows if name in IRRADIANCE and not name.endswith("_clear")), None)
    if light is None:
        return []
    flags = rows["quality"].to_numpy()[rows[light].to_numpy() > 0]
    shares = {doubt: np.count_nonzero(flags & flag.value) / max(flags.size, 1) for flag, doubt in _DOUBTS.items()}
    return [f"In {share:.0%} of the daylight hours, {doubt}." for doubt, share in shares.items() if share > 0.05]
