"""From the times as written to UTC interval starts: day and month, zone, interval and label."""

from dataclasses import dataclass
from datetime import UTC, timedelta, timezone, tzinfo

import numpy as np
import pandas as pd

from ..arrays import FloatArray, IntArray
from ..errors import InputError
from ..times import DAY, HOUR, MINUTE, date_text, to_index, to_seconds
from ..zones import parse_zone
from .options import ReadOptions, duration_text, parse_duration
from .record import Record
from .skipped_hour import drop_fillers

NOMINAL_SECONDS = {"day": DAY, "month": 30 * DAY, "year": 365 * DAY}

_SHARE_BEFORE_LABEL = {"start": 0.0, "middle": 0.5, "end": 1.0}
_SECOND = pd.Timedelta(seconds=1)
_STEPS = {"day": pd.DateOffset(days=1), "month": pd.DateOffset(months=1), "year": pd.DateOffset(years=1)}


class UnknownZoneError(InputError):
    """Clock times with no zone."""


@dataclass(frozen=True)
class Timeline:
    """A record's rows in time."""

    starts: IntArray
    seconds: FloatArray | None
    """What each row spans; None for instants."""
    interval: int
    """The longest of those, or the usual spacing of instants."""
    period: str
    zone: tzinfo | None


def wall_clocks(records: list[Record], options: ReadOptions) -> list[IntArray]:
    """Each record's times as written, with day and month told apart; a file that cannot tell follows the others."""
    orders = [_own_order(record, options) for record in records]
    told = {order for order in orders if order is not None}
    clocks = []
    for record, order in zip(records, orders, strict=True):
        stamps = record.stamps
        if (doubtful := stamps.day_first != stamps.month_first).any():
            if order is None and len(told) != 1:
                row = int(doubtful.argmax())
                either = " or ".join(date_text(both[row]) for both in (stamps.day_first, stamps.month_first))
                raise InputError(
                    f"{record.path}, line {record.values.index[row]}: the date may be {either}, "
                    "and no other tells day from month; "
                    f"give {options.flag('day-first')} or {options.flag('month-first')}"
                )
            order = next(iter(told)) if order is None else order
            record.assumptions.append("dates have the day first" if order else "dates have the month first")
        clocks.append(np.rint(stamps.day_first if order else stamps.month_first).astype("int64"))
    return clocks


def usual_step(seconds: IntArray) -> int | None:
    """The commonest spacing of distinct times; in a thinned record, the finest, if all are multiples of it."""
    steps = np.diff(seconds)
    steps = np.diff(np.sort(seconds)) if (steps < 0).any() else steps
    counts = pd.Series(steps[steps > 0]).value_counts().sort_index()
    if counts.empty:
        return None
    commonest = int(counts.idxmax())
    if commonest >= 23 * HOUR:
        return int(counts.index[counts.index >= 23 * HOUR][0])
    finest = int(counts.index[0])
    thinned = counts.max() < 0.6 * counts.sum() and finest >= MINUTE and not (counts.index % finest).any()
    return finest if thinned else commonest


def place(record: Record, wall: IntArray, options: ReadOptions, other_step: int | None) -> Timeline:
    """Settle a record's times. `other_step` is that of the files read with it, for a file of one row."""
    if options.interval in ("1mo", "1y"):
        step: int | None = NOMINAL_SECONDS["month" if options.interval == "1mo" else "year"]
    elif options.interval:
        step = parse_duration(options.interval, options.flag("interval"))
    else:
        own = usual_step(wall - np.nan_to_num(record.stamps.offset).astype("int64"))
        step = record.interval or own or other_step
        if not record.has_clock and not (step or 0) >= 28 * DAY:
            coarse = "month" if "month" in record.time_parts else "year"
            step = DAY if {"date", "day", "doy"} & set(record.time_parts or ["date"]) else NOMINAL_SECONDS[coarse]
    label = options.label or record.label
    if step is None and label != "instant":
        raise InputError(
            f"{record.path}: one time alone does not tell what a row spans; give {options.flag('interval')}"
        )
    if label == "instant" and record.has_clock:
        utc, zone = _to_utc(record, wall, options)
        record.assumptions.append("times are instants")
        gaps = np.diff(np.unique(utc))
        spacing = int(np.median(gaps.astype(float))) if gaps.size and not options.interval else step or 1
        return Timeline(utc, None, spacing, "instant", zone)
    assert step is not None
    if step >= 23 * HOUR:
        return _calendar(record, wall, step, label, options)
    if not record.has_clock:
        raise InputError(
            f"{record.path}: its dates have no clock time; name it with {options.flag('column')} time=HEADER"
        )
    utc, zone = _to_utc(record, wall, options)
    spans = np.full(len(utc), float(step)) if options.interval else _spans(utc, step)
    origin = "the file shows" if record.format in ("CSV", "xlsx") else f"{record.format} has it"
    reason = "" if options.label else f" (as {origin})"
    reason = reason if label else f" (not stated: {options.flag('label')} changes it)"
    if label is None and step <= HOUR and (wall % step == step / 2).all() and (utc % step == step / 2).all():
        label = "middle"  # as reanalyses and satellite services stamp their rows
    lengths = " or ".join(map(duration_text, np.sort(pd.unique(spans))))
    record.assumptions.append(f"each time is the {label or 'start'} of {lengths}{reason}")
    starts = utc - (spans * _SHARE_BEFORE_LABEL[label or "start"]).astype("int64")
    return Timeline(starts, spans, int(spans.max()), "interval", zone)


def _own_order(record: Record, options: ReadOptions) -> bool | None:
    """True for day first, False for month first, None if the record does not tell."""
    fails = {True: np.isnan(record.stamps.day_first), False: np.isnan(record.stamps.month_first)}
    lines = {order: record.values.index[rows.argmax()] for order, rows in fails.items() if rows.any()}
    if len(lines) == 2:
        raise InputError(
            f"{record.path}: line {lines[False]} has the day first and line {lines[True]} the month first; "
            "write all dates one way"
        )
    if options.day_first in lines:
        given, other = ("day", "month") if options.day_first else ("month", "day")
        raise InputError(
            f"{record.path}, line {lines[options.day_first]}: this date has the {other} first, "
            f"against {options.flag(given + '-first')}"
        )
    if lines:
        return False in lines
    return record.day_first if options.day_first is None else options.day_first


def _spans(utc: IntArray, step: int) -> FloatArray:
    """What each row spans: `step`, but where a logger ran at another pace for half a day or more."""
    spans = np.full(len(utc), float(step))
    gaps = np.abs(np.diff(utc))
    edges = np.flatnonzero(np.diff(gaps, prepend=-1, append=-1))
    first, count = edges[:-1], np.diff(edges)
    pace = gaps[first]
    long = (pace != step) & (pace <= 3 * HOUR) & (count >= 8) & (count * pace >= 8 * HOUR)
    if not long.any():
        return spans
    # Short runs between gaps belong to the last long run, whichever pace that has.
    long |= (pace == step) & (count >= 8)
    spans[:] = np.nan
    spans[first[long]] = pace[long]
    return pd.Series(spans).ffill().bfill().to_numpy()


def _zone(record: Record, options: ReadOptions) -> tzinfo | None:
    text = options.tz or record.zone
    return parse_zone(text, options.flag("tz")) if text else None


def _to_utc(record: Record, wall: IntArray, options: ReadOptions) -> tuple[IntArray, tzinfo]:
    offset = record.stamps.offset
    bare = np.isnan(offset)
    utc = wall - np.nan_to_num(offset).astype("int64")
    zone = _zone(record, options)
    if not bare.any():
        own = timezone(timedelta(seconds=float(offset.min())))
        ignored = f"; {options.flag('tz')} does not move them" * (options.tz is not None)
        record.assumptions.append(f"times carry their own zone ({own}){ignored}")
        return utc, zone if options.tz and zone else own
    if zone is None:
        flag = options.flag("tz")
        raise UnknownZoneError(
            f"{record.path}: its times name no zone; give the clock's with {flag}, "
            f"as in {flag} UTC, {flag} UTC-3 or {flag} America/Montevideo"
        )
    local = to_index(wall[bare]).tz_localize(None)
    # When the clocks go back, the first pass through the repeated hour is still summer time.
    earlier = "first" if local[0] <= local[-1] else "last"
    repeated = local.duplicated(earlier) if zone.utcoffset(None) is None else np.zeros(len(local), bool)
    placed = local.tz_localize(zone, ambiguous=~repeated, nonexistent="NaT")
    if placed.hasnans and (options.label or record.label) == "end":
        # An interval may end at the very time that the clocks skip, unless another row has that instant.
        ends = (local - _SECOND).tz_localize(zone, ambiguous=~repeated, nonexistent="NaT") + _SECOND
        placed = placed.where(placed.notna() | ends.isin(placed), ends)
    utc[bare] = to_seconds(placed)
    if placed.hasnans:
        skipped = np.zeros(len(wall), bool)
        skipped[bare] = placed.isna()
        drop_fillers(record, wall, skipped, zone, options)
        utc = utc[~skipped]
    if options.tz and record.zone and parse_zone(record.zone) != zone:
        record.warnings.append(
            f"{record.path.name} says that its times are in {parse_zone(record.zone)}, "
            f"but they are read in {zone}, as {options.flag('tz')} asks"
        )
    record.assumptions.append(f"times are in {zone}" + ("" if options.tz else ", as the file says"))
    return utc, zone


def _calendar(record: Record, wall: IntArray, step: int, label: str | None, options: ReadOptions) -> Timeline:
    """Rows that are whole days, months or years."""
    period = "day" if step < 28 * DAY else "month" if step < 365 * DAY else "year"
    if period == "day" and step > 25 * HOUR:
        raise InputError(
            f"{record.path}: rows are {duration_text(step)} apart; say what one spans with {options.flag('interval')}"
        )
    zone, offset = _zone(record, options), record.stamps.offset
    east = None
    if not np.isnan(offset).any():
        # 03:00Z is some zone's midnight, written in UTC. 12:00Z and 23:59Z only mark their date.
        hidden = (12 * HOUR - wall) % DAY - 12 * HOUR
        hidden *= (offset == 0) & (label != "middle") & (np.abs(hidden) <= 11 * HOUR) & (hidden % (15 * MINUTE) == 0)
        if options.tz is None or (offset + hidden).any():
            wall, east = wall + hidden, (offset + hidden).astype("int64")
            zone = zone if options.tz else timezone(timedelta(seconds=int(east.min())))
    if label == "end" and record.has_clock:
        wall = wall - 1
    first = to_index(wall).tz_localize(None).to_period(period[0].upper()).to_timestamp()

    def midnights(dates: pd.DatetimeIndex) -> IntArray:
        if east is not None:
            return to_seconds(dates) - east
        summer = np.ones(len(dates), bool)
        return to_seconds(dates.tz_localize(zone or UTC, ambiguous=summer, nonexistent="shift_forward"))

    start, end = midnights(first), midnights(first + _STEPS[period])
    where = f"in {zone}" if zone else f"in no stated zone ({options.flag('tz')} gives one)"
    record.assumptions.append(f"each row is a {period}, {where}")
    return Timeline(start, (end - start).astype(float), NOMINAL_SECONDS[period], period, zone)
