"""NOAA's Climate Reference Network, sub-hourly: no header, UTC, ends of five minutes, and the site in every row."""

import io

from pvlib import iotools
from pvlib.iotools.crn import WIDTHS

from ..options import ReadOptions
from ..record import Record
from ..source import Source
from .format import Format, from_pvlib, parsing, without_flagged

_KEPT = r"^(ghi|temp_air|relative_humidity|wind_speed|precipitation)(_flag)?$"
_OVERFLOW, _ERRONEOUS = 1, 3


def _read(source: Source, options: ReadOptions) -> Record:
    rows = [cells for line in source.whole().replace("\0", " ").split("\n") if (cells := line.split())]
    whole = [cells for cells in rows if len(cells) == len(WIDTHS)]
    # pvlib counts characters, so it would misread a row whose spaces an editor has changed.
    lines = ["".join(cell.ljust(width) for cell, width in zip(cells, WIDTHS, strict=True)) for cells in whole]
    with parsing(source.path, "USCRN"):
        data = iotools.read_crn(io.StringIO("\n".join(lines))).rename(columns={"PRECIPITATION": "precipitation"})
        site = data[["latitude", "longitude"]].median().to_dict()
        record = from_pvlib(source, data.filter(regex=_KEPT), site, "end")
    record.interval = 300
    record.assumptions.append("wind is measured at 1.5 m")
    if cut := len(rows) - len(whole):
        record.warnings.append(f"{source.path.name}: left out {cut} row(s) that do not have {len(WIDTHS)} values")
    return without_flagged(record, _OVERFLOW, _ERRONEOUS)


USCRN = Format("USCRN", r"^[\0 ]*\d{4,5}([ \t]+\d{8}[ \t]+\d{1,4}){2}([ \t]+\S+){18}[ \t]*$", _read)
