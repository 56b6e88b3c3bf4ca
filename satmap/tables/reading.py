"""Files in, one table out."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError
from ..times import HOUR, to_index, to_seconds
from .averaging import interval_means
from .formats import read_record
from .options import ReadOptions, duration_text, parse_duration
from .quantities import named_values, suspicious_magnitudes
from .record import Record
from .source import check_rows, check_size
from .table import Table
from .timeline import Timeline, place, usual_step, wall_clocks
from .vocabulary import recognise, split_unit

SAME_SITE_DEGREES = 0.1

_NAME_THE_MINUTE = (
    "its times need the hour of a 24-hour clock or AM and PM; if a column with a part of the time is overlooked, "
    "name it, as in {0} minute=HEADER"
)
_OVERLOOKED = {
    "year": "no column is known to be the day or month; name it with {0} doy=HEADER, or month=HEADER and day=HEADER",
    "month": "no column is known to be the day; name it with {0} day=HEADER, or doy=HEADER for the day of the year",
    "day": "no column is known to be the time of day; name it with {0} hour=HEADER, or minute=HEADER for 0 to 1440",
    "interval": _NAME_THE_MINUTE,
    "instant": _NAME_THE_MINUTE,
}
"""For rows that repeat a time, by what they seem to span."""


def read_table(paths: str | PathLike[str] | Iterable[str | PathLike[str]], options: ReadOptions | None = None) -> Table:
    """Read one file, or several of one site, into a time series in UTC with pvlib's names and units.

    What cannot be told from the files or `options` is refused with an `InputError` that names the option to give.
    """
    options = options or ReadOptions()
    files = list(dict.fromkeys(map(Path, [paths] if isinstance(paths, str | PathLike) else paths)))
    if not files:
        raise InputError("no file to read")
    check_size(files)
    name = files[0].name + (f" and {len(files) - 1} more" if len(files) > 1 else "")
    records: list[Record] = []
    for path in files:
        records.append(_read_file(path, options))
        check_rows(sum(len(record.values) for record in records), records[-1].values.shape[1], path)
    if {hour for record in records for hour in record.midnights} == {24}:  # days that run to 24:00 and have no 00:00
        for record in records:
            record.label = record.label or "end"

    clocks = wall_clocks(records, options)
    step = usual_step(np.concatenate(clocks)) if min(map(np.ptp, clocks)) == 0 else None
    timelines = [place(record, wall, options, step) for record, wall in zip(records, clocks, strict=True)]
    del clocks
    longest = _common_timeline(records, timelines)
    frames = [_frame(record, line, longest, options) for record, line in zip(records, timelines, strict=True)]
    assumptions = [line for record in records for line in record.assumptions]
    warnings = [line for record in records for line in record.warnings]
    site, simulated = _common_site(records), any(record.simulated for record in records)
    del records, timelines  # years of minutes are copied below, and should not be held twice over
    data = _merged(frames, name, longest.period, assumptions, warnings, options)
    if data.columns.empty:
        raise InputError(f"{name}: no column holds numbers")
    if options.shift:
        data.index += pd.Timedelta(seconds=parse_duration(options.shift, options.flag("shift"))).as_unit("s")
        assumptions.append(f"times are moved by {options.shift}")
    warnings += [f"{name} is SIMULATED: it comes from made-up imagery and describes no real weather"] * simulated
    warnings += suspicious_magnitudes(data, longest.interval / HOUR, options)
    return Table(
        data,
        pd.Timedelta(seconds=longest.interval),
        longest.period,
        longest.zone,
        *site,
        name,
        tuple(dict.fromkeys(assumptions)),
        tuple(dict.fromkeys(warnings)),
        options,
        simulated,
    )


def _read_file(path: Path, options: ReadOptions) -> Record:
    record = read_record(path, options)
    known = {found[0] for header in record.values if (found := recognise(split_unit(header)[0]))}
    if record.label is None and "reflectance_factor" in {*known, *options.columns}:
        record.label = "instant"
    return record


def _common_timeline(records: list[Record], timelines: list[Timeline]) -> Timeline:
    for record, timeline in zip(records, timelines, strict=True):
        if timeline.period != timelines[0].period:
            raise InputError(
                f"{records[0].path} has a row for each {timelines[0].period} and {record.path} "
                f"for each {timeline.period}: they do not make one table"
            )
    return max(timelines, key=lambda timeline: timeline.interval)


def _common_site(records: list[Record]) -> tuple[float | None, float | None, float | None]:
    placed = [record for record in records if None not in record.site[:2]]
    for record in placed:
        if np.abs(np.subtract(np.array(record.site[:2]), np.array(placed[0].site[:2]))).max() > SAME_SITE_DEGREES:
            raise InputError(
                f"{placed[0].path} is from {placed[0].site[:2]} and {record.path} from {record.site[:2]}: "
                "one table holds one site"
            )
    return placed[-1].site if placed else (None, None, None)


def _frame(record: Record, timeline: Timeline, longest: Timeline, options: ReadOptions) -> pd.DataFrame:
    columns = named_values(record, timeline.seconds, options)
    frame = pd.DataFrame(columns, index=to_index(timeline.starts), copy=False)
    if timeline.period != "interval" or timeline.seconds is None or timeline.seconds.min() == longest.interval:
        return frame
    record.assumptions.append(f"shorter rows are averaged to {duration_text(longest.interval)}, the longest there are")
    spans = pd.Series(timeline.seconds, frame.index).groupby(level=0).min()
    frame = _merged([frame], record.path.name, "interval", record.assumptions, record.warnings, options)
    return interval_means(frame, to_seconds(frame.index), spans.to_numpy(), longest.interval)


def _merged(
    frames: list[pd.DataFrame],
    name: str,
    period: str,
    assumptions: list[str],
    warnings: list[str],
    options: ReadOptions,
) -> pd.DataFrame:
    """Sort the rows, and make one of those that share a time. Where they disagree, neither can be trusted."""
    data = frames[0] if len(frames) == 1 else pd.concat(frames)
    frames.clear()
    if not data.index.is_monotonic_increasing:
        data = data.sort_index(kind="stable")
    again = np.diff(to_seconds(data.index), prepend=np.iinfo("int32").min * 2) == 0
    if not again.any():
        return data
    groups = data[again | np.roll(again, -1)].groupby(level=0)
    low, high = groups.min(), groups.max()
    clash = high - low > 1e-6 * high.abs()
    known = [column for column in clash if recognise(column)] or list(clash)
    times = clash.index[clash[known].any(axis=1)]
    data = data[~again]
    if len(times) > len(data) / 5 and (groups.size()[times] - 1).sum() > 2:
        raise InputError(
            f"{name}: {len(times):,} times come more than once with different values, first {times[0]:%Y-%m-%d %H:%M} "
            f"UTC; a table holds one site, and {_OVERLOOKED[period].format(options.flag('column'))}"
        )
    data.loc[high.index] = high.mask(clash)
    assumptions.append(f"{again.sum():,} row(s) repeat a time and are merged")
    if len(times):
        warnings.append(
            f"{len(times):,} repeated time(s) have different values, which count as missing; "
            f"first {times[0]:%Y-%m-%d %H:%M} UTC"
        )
    return data
