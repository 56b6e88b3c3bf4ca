"""From a file's bytes to text: compression, encodings and workbooks."""

import codecs
import csv
import gzip
import io
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..errors import InputError
from .options import ReadOptions

MAX_BYTES = 1_000_000_000
"""Of all the files of one table, unpacked."""
MAX_WHOLE_BYTES = 200_000_000
"""Of a file that is held whole in memory, such as a workbook, unpacked."""
MAX_ROWS = 12_000_000
MAX_VALUES = 80_000_000
TITLE_LINES = 200
"""The header lies within these."""

_HEAD_BYTES = 2_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    b"\x89HDF": "a netCDF or HDF5 file",
    b"CDF\x01": "a netCDF file",
    b"CDF\x02": "a netCDF file",
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
}


@dataclass(frozen=True)
class Source:
    """One file, or one sheet, as text."""

    path: Path
    encoding: str
    head: str
    """Its first whole lines, up to about 2 MB."""
    sheet: str | None = None
    text: str | None = None
    """The whole of it, where that is not what the file holds."""

    @contextmanager
    def open(self) -> Iterator[IO[str]]:
        """The whole text, with every line ending as a newline."""
        if self.text is not None:
            yield io.StringIO(self.text)
            return
        with _binary(self.path) as stream:
            yield io.TextIOWrapper(stream, self.encoding, errors="replace")

    def whole(self) -> str:
        """The text, for a reader that holds it all in memory."""
        with self.open() as stream:
            text = stream.read(MAX_WHOLE_BYTES + 1)
        if len(text) > MAX_WHOLE_BYTES:
            raise InputError(f"{self.path}: over the limit of {MAX_WHOLE_BYTES // 10**6} MB for a file of its format")
        return text

    def rewritten(self, text: str) -> "Source":
        """The same file, laid out as a plain table."""
        return replace(self, head=_whole_lines(text[:_HEAD_BYTES], len(text) > _HEAD_BYTES), text=text, sheet=None)


def check_size(paths: Sequence[Path]) -> None:
    """Refuse what is not a file, and files that are too large or too long, before anything is parsed."""
    total = rows = 0
    for path in paths:
        if not path.is_file():
            problem = "is a folder; name the files in it" if path.is_dir() else "is not a file on disk"
            raise InputError(f"{path}: {problem if path.exists() else 'no such file'}")
        size = path.stat().st_size
        if total + size <= MAX_BYTES:
            size, lines = _measure(path)
            rows += max(lines - TITLE_LINES, 0)
            check_rows(rows, 1, path)
        total += size
        if total > MAX_BYTES:
            raise InputError(f"{path}: over the limit of {MAX_BYTES / 1e9:g} GB for one table; read it in parts")


def check_rows(rows: int, columns: int, path: Path) -> None:
    """Refuse a table that would not fit in memory."""
    if rows > MAX_ROWS or rows * columns > MAX_VALUES:
        raise InputError(f"{path}: over the limit of {MAX_ROWS:,} rows or {MAX_VALUES:,} cells; read it in parts")


def count_lines(path: Path) -> int:
    """Those that are not empty."""
    return _measure(path)[1]


def _measure(path: Path) -> tuple[int, int]:
    """Unpacked bytes and lines that are not empty, as far as the limits. The size in gzip's trailer wraps at 4 GB."""
    size = lines = 0
    with _binary(path) as stream:
        while size <= MAX_BYTES and lines <= MAX_ROWS + TITLE_LINES and (block := stream.read(1 << 20)):
            size += len(block)
            codes = np.frombuffer(block.replace(b"\0", b""), np.uint8)  # UTF-16 has a zero beside each letter
            breaks = (codes == ord("\n")) | (codes == ord("\r"))
            lines += int(np.count_nonzero(breaks[1:] > breaks[:-1]))
    return size, lines


def open_source(path: Path, options: ReadOptions) -> Source:
    """Find how a file is stored."""
    with _binary(path) as stream:
        start = stream.read(_HEAD_BYTES)
    if start.startswith(b"PK\x03\x04"):
        sheet, text = _workbook(path, options)
        return Source(path, "xlsx", _whole_lines(text[:_HEAD_BYTES], len(text) > _HEAD_BYTES), sheet, text)
    for magic, kind in _FOREIGN.items():
        if start.startswith(magic):
            raise InputError(f"{path}: this is {kind}; save the table as CSV or xlsx")
    encoding = options.encoding or _encoding(start)
    try:
        text = io.TextIOWrapper(io.BytesIO(start), encoding, errors="replace").read()
    except (LookupError, UnicodeError):
        raise InputError(f"{options.flag('encoding')}: {path} cannot be read as {encoding!r}") from None
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    if sum(character < " " and character not in "\t\n\f\x1a" for character in text[:2000]) > len(text[:2000]) / 50:
        raise InputError(f"{path}: this is not text; save the table as CSV or xlsx")
    return Source(path, encoding, _whole_lines(text, len(start) == _HEAD_BYTES))


def _whole_lines(text: str, cut: bool) -> str:
    return text[: text.rfind("\n") + 1] if cut else text


def _is_gzip(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(2) == b"\x1f\x8b"


@contextmanager
def _binary(path: Path) -> Iterator[Any]:
    try:
        with gzip.open(path) if _is_gzip(path) else path.open("rb") as stream:
            yield stream
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path}: the compressed file is damaged or cut short") from None


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if start[:400].count(0) > len(start[:400]) / 3:
        return "utf-16-le" if start[1:400:2].count(0) > start[:400:2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def _workbook(path: Path, options: ReadOptions) -> tuple[str, str]:
    """The chosen sheet's name, and its cells as tab-separated text."""
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(f"{path}: a zip archive but not an xlsx workbook; unpack it, or save it as xlsx")
            if sum(member.file_size for member in archive.infolist()) > MAX_WHOLE_BYTES:
                raise InputError(
                    f"{path}: over the limit of {MAX_WHOLE_BYTES // 10**6} MB, unpacked, for a workbook; "
                    "save the sheet as CSV"
                )
        with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            sheets = openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets
            for sheet in sheets:
                sheet.reset_dimensions()  # some writers state them wrongly
            sheet = _choose_sheet(sheets, path, options)
            text = io.StringIO()
            rows = ([_cell_text(cell) for cell in row] for row in sheet.iter_rows())
            csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
            return sheet.title, text.getvalue()
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, TypeError, SyntaxError):
        raise InputError(f"{path}: the workbook is damaged or cut short") from None


def _choose_sheet(sheets: list[Any], path: Path, options: ReadOptions) -> Any:
    if options.sheet is not None:
        chosen = [sheet for sheet in sheets if sheet.title.strip().lower() == options.sheet.strip().lower()]
        chosen = chosen or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == options.sheet]
    else:
        shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
        chosen = [sheet for sheet in shown if _holds_a_table(sheet)] or shown[:1]
    if len(chosen) != 1:
        names = ", ".join(repr(sheet.title) for sheet in sheets)
        raise InputError(f"{path}: choose one of its sheets ({names}) with {options.flag('sheet')}")
    return chosen[0]


def _holds_a_table(sheet: Any) -> bool:
    rows = sheet.iter_rows(max_row=200, values_only=True)
    return sum(sum(any(map(str.isdigit, str(value))) for value in row) >= 2 for row in rows) >= 2


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, float):
        if "%" in cell.number_format:
            return f"{value * 100:.12e}%"
        # An exponent keeps a true number from being taken for text with a thousands mark.
        return str(int(value)) if value.is_integer() else f"{value:.16e}"
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime) and value.year <= 1900:
        return "24:00:00"  # how a clock time of a whole day comes back
    return "" if value is None else " ".join(str(value).split())
