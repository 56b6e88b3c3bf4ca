"""Any CSV or sheet with a time axis."""

import re

import numpy as np
import pandas as pd

from ..errors import InputError
from ..times import HOUR, date_text
from .cells import Cells
from .clock_words import day_first_in, label_in, zone_in
from .layout import Layout, find_layout
from .options import ReadOptions
from .record import Record
from .source import TITLE_LINES, Source, check_rows, count_lines
from .stamps import Stamps, month_numbers
from .time_columns import TimeColumns, find_time_columns
from .title import Title
from .vocabulary import IRRADIANCES, VAGUE, is_mean, recognise, split_unit, unit_within

_SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}


def read_delimited(source: Source, options: ReadOptions) -> Record:
    """Read the values, and what the headers and title say about them."""
    layout = find_layout(source, options)
    if source.text is None:
        check_rows(count_lines(source.path) - TITLE_LINES, len(layout.names), source.path)
    title = Title(layout.title)
    time = find_time_columns(layout, options, source.path, title.year())
    cells = Cells(source, layout, options)
    values, stamps, skipped, midnights = _read_rows(cells, time)
    heading = " ".join([time.heading, *(layout.units[layout.names.index(name)] for name in time.names.values())])
    legend = " ".join(map(title.legend, time.names.values()))
    record = Record(
        source.path,
        values,
        stamps,
        units={name: unit for name, unit in zip(layout.names, layout.units, strict=True) if unit},
        headers=layout.names,
        title=title,
        time_parts=tuple(time.names),
        zone=zone_in(heading) or title.zone(),
        label=label_in(time.heading) or label_in(legend) or title.label(),
        midnights=midnights,
        title_unit=unit_within(" ".join(cell for row in layout.title + layout.sample[:1] for cell in row)),
        no_data=title.no_data(),
        day_first=day_first_in(f"{heading} {legend}"),
        has_clock=time.has_clock,
        site=title.site(),
        unreadable={name: (count, *cells.first_unreadable[name]) for name, count in cells.unreadable.items()},
    )
    _describe_columns(record, layout, title)
    if (hours := title.number("irradiance time offset")) is not None and options.label is None:
        record.label = "middle"  # it leads to the moment that a row stands for
        record.move(hours * HOUR)
    if source.text is None:
        mark = ", decimal commas" * (layout.decimal == ",")
        record.storage = (
            f" in {source.encoding.removesuffix('-sig')}, split by {_SEPARATOR_NAMES[layout.separator]}{mark}"
        )
    elif source.sheet is not None:
        record.storage = f", sheet {source.sheet!r}"
    record.assumptions.append("time is read from " + " and ".join(map(repr, time.names.values())))
    if time.yearless and "year" not in time.names and time.year is None:
        record.warnings.append(
            f"{source.path.name}: its dates have no year, and are placed in the nominal year "
            f"{date_text(np.nanmin(np.fmin(stamps.day_first, stamps.month_first)))[:4]}; "
            f"give the true one as in {options.flag('column')} year=2019"
        )
    record.assumptions += [f"{mark:g} marks a missing value" for mark in sorted(cells.marks)]
    if skipped:
        record.warnings.append(
            f"{source.path.name}: left out {len(skipped)} row(s) with no time, first line {skipped[0]}"
        )
    return record


def _read_rows(cells: Cells, time: TimeColumns) -> tuple[pd.DataFrame, Stamps, list[int], set[int]]:
    """The rows that have a time; the lines of those that have values but none, such as totals; and their midnights."""
    path, layout = cells.source.path, cells.layout
    frames, parts, garbled, rows = [], [], {}, 0
    midnights: set[int] = set()
    named_months = [name for name in [time.names.get("month")] if name and time.month_by_name]
    for block in cells.blocks(text=[*time.text, *named_months]):
        for name in named_months:
            block[name] = month_numbers(block[name])
        stamps = time.read_text(block)
        midnights |= time.midnights(block, stamps)
        unread = block.loc[np.isnan(stamps.day_first) & np.isnan(stamps.month_first), list(time.text)]
        for line, row in unread.dropna(how="all").head(1000).iterrows():
            garbled[line] = " ".join(row[name] for name in time.names.values() if isinstance(row.get(name), str))
        frames.append(block.drop(columns=list(time.text)))
        parts.append(stamps)
        rows += len(block)
        check_rows(rows, len(layout.names), path)
    values = pd.concat(frames)
    del frames
    stamps = time.add_numbers(Stamps.joined(parts), values)
    numeric = [name for name in time.names.values() if name not in time.text]
    timeless = np.isnan(stamps.day_first) & np.isnan(stamps.month_first)
    lost = values[timeless]
    lost = lost[lost.drop(columns=numeric).notna().any(axis=1)]
    for line, row in lost.head(1000).iterrows():
        text = " ".join([garbled.get(line, ""), *(f"{value:.14g}" for value in row[numeric].dropna())]).strip()
        if re.match(r"\W*\d", text) or (len(lost) > max(5, len(values) / 20)):
            raise InputError(
                f"{path}, line {line}: {text[:40]!r} is not a date and time; write them as 2019-07-28 14:30, or name "
                f"another column with {cells.options.flag('column')} time=HEADER"
            )
    if timeless.all():
        raise InputError(f"{path}: no row has both a time and a value")
    values = values.drop(columns=numeric)
    if timeless.any():
        values, stamps = values[~timeless], stamps[~timeless]
    for name, (line, _) in list(cells.first_unreadable.items()):
        if line not in values.index and cells.unreadable[name] <= timeless.sum():
            del cells.unreadable[name]  # words in a footer
    return values, stamps, list(lost.index), midnights


def _describe_columns(record: Record, layout: Layout, title: Title) -> None:
    """Take in what the title's legend and the rows beside the header say about each column."""
    for name, statistic, group in zip(layout.names, layout.statistics, layout.groups, strict=True):
        legend, unit = split_unit(title.legend(name))
        if unit:
            record.units.setdefault(name, unit)
        if not is_mean(statistic):
            record.meanings[name] = ""
        elif (own := recognise(bare := split_unit(name)[0])) == ("ghi", VAGUE):  # "Radiation", over or under "diffuse"
            record.meanings[name] = f"{group} {bare} {statistic}"
        elif not own and (found := recognise(legend)) and found[0] in IRRADIANCES:
            record.meanings[name] = legend
