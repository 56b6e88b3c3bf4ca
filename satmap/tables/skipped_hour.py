"""Rows in the hour that a zone skips in spring: fillers in a clock that follows the zone, or a clock that does not."""

from datetime import tzinfo

import numpy as np
import pandas as pd

from ..arrays import BoolArray, IntArray
from ..errors import InputError
from ..times import DAY, HOUR, to_index
from .options import ReadOptions
from .record import Record
from .vocabulary import IRRADIANCES, recognise, split_unit

_DAYS = 7
"""On each side of the change, whose daylight is compared."""


def drop_fillers(record: Record, wall: IntArray, skipped: BoolArray, zone: tzinfo, options: ReadOptions) -> None:
    """Leave out the `skipped` rows if they are empty, or if daylight comes an hour later after them. Else refuse."""
    first = int(wall[skipped].min())
    when = to_index(np.array([first])).tz_localize(None)[0]
    if record.values[skipped].notna().any(axis=None) and not (jump := _noon_jump(record, wall, first)) > HOUR / 2:
        winter = (when - pd.Timedelta(days=2)).tz_localize(zone).strftime("%z")
        fixed = f"{options.flag('tz')} UTC{winter[:3]}:{winter[3:]}"
        advice = (
            f"if the logger keeps one offset all year, give that, as in {fixed}; if not, delete that hour's rows"
            if np.isnan(jump)
            else f"by its daylight the logger keeps one offset all year, so give that, as in {fixed}"
        )
        raise InputError(f"{record.path}: {when} does not exist in {zone}, where the clocks went forward; {advice}")
    record.values, record.stamps = record.values[~skipped], record.stamps[~skipped]
    record.warnings.append(
        f"{record.path.name}: left out {skipped.sum():,} row(s) in an hour that {zone} skips, first {when}"
    )


def _noon_jump(record: Record, wall: IntArray, change: int) -> float:
    """Seconds by which the middle of daylight moves at the change; NaN if the record cannot tell.

    Light is weighed by its logarithm, so that dawn and dusk count for more than clouds do.
    """
    meanings = {header: record.meanings.get(header, split_unit(header)[0]) for header in record.values}
    lights = [header for header, text in meanings.items() if (recognise(text) or [""])[0] in IRRADIANCES]
    near = np.abs(wall - change) < _DAYS * DAY
    light = record.values.loc[near, lights].clip(lower=0).max(axis=1).fillna(0).to_numpy()
    if not light.any():
        return np.nan
    weight, (day, clock) = np.log1p(100 * light / np.quantile(light[light > 0], 0.9)), divmod(wall[near] - change, DAY)
    days = pd.DataFrame({"weight": weight, "moment": weight * clock}).groupby(day).sum()
    days = days[days.weight > 0.6 * days.weight.max()]
    noons = days.moment / days.weight
    return float(noons[noons.index >= 0].median() - noons[noons.index < 0].median())
