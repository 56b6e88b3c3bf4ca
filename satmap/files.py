"""Write output files whole or not at all."""

import os
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd

from .errors import InputError

SIMULATED_COLUMN = "simulated"
"""A plain CSV has no room for a title, so a column of ones under this header marks values from made-up imagery."""

_ROWS_AT_ONCE = 100_000
"""Years of minutes would not fit in memory as text."""


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a temporary path that takes the place of `path` once the block has succeeded."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file to write")
    if path.exists() and not path.is_file():  # a pipe or a device, such as /dev/stdout
        yield path
        return
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
    _check_outside_stores(path)
    path = path.resolve()
    draft = path.with_name(f".{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        yield draft
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def check_not_an_input(output: Path | None, *inputs: Path) -> None:
    """Refuse an output path that is one of the files being read."""
    if output is not None and output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{output} is also an input; write to another file")


def check_outputs(outputs: Sequence[Path | None], inputs: Sequence[Path]) -> None:
    """Refuse outputs that would replace an input, a part of a store, or one another."""
    targets = [path.resolve() for path in outputs if path]
    for path in filter(None, outputs):
        check_not_an_input(path, *inputs)
        _check_outside_stores(path)
        if targets.count(path.resolve()) > 1:
            raise InputError(f"{path} is named for two outputs, which must be different files; give each its own file")


def _check_outside_stores(output: Path) -> None:
    if stores := [folder for folder in output.resolve().parents if (folder / "zarr.json").exists()]:
        raise InputError(f"{output} is inside the store {stores[-1]}; write it elsewhere")


def write_csv(
    frame: pd.DataFrame, target: str | Path | TextIO, *, decimals: int | None = None, simulated: bool = False
) -> None:
    """Write a series: a header row, then ISO 8601 ``time`` and the variables, empty where missing."""
    if isinstance(target, str | Path):
        with replacing(target) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
            return write_csv(frame, stream, decimals=decimals, simulated=simulated)
    for first in range(0, max(len(frame), 1), _ROWS_AT_ONCE):
        block = frame.iloc[first : first + _ROWS_AT_ONCE].rename(columns=as_text)
        block = block if decimals is None else block.round(decimals)
        block = block.assign(**{SIMULATED_COLUMN: 1}) if simulated else block
        block = block.set_axis(pd.Index(time_labels(pd.DatetimeIndex(block.index)), name="time"))
        block.to_csv(target, header=not first, lineterminator="\n")


def time_labels(times: pd.DatetimeIndex) -> list[str]:
    """ISO 8601 text for each instant: with ``Z`` in UTC, with its offset in any other zone."""
    wall = times.tz_localize(None).as_unit("s").to_numpy()
    if times.tz is None or str(times.tz) == "UTC":
        return np.datetime_as_string(wall, timezone="UTC").tolist()
    minutes, which = np.unique((wall.astype("int64") - times.as_unit("s").asi8) // 60, return_inverse=True)
    offsets = np.array([f"{'-' if m < 0 else '+'}{abs(m) // 60:02d}:{abs(m) % 60:02d}" for m in minutes], dtype=str)
    return np.char.add(np.datetime_as_string(wall), offsets[which]).tolist()


def as_text(cell: str) -> str:
    """Keep a spreadsheet from running a user's text as a formula."""
    return f"'{cell}" if str(cell).startswith(("=", "+", "-", "@", "\t", "\r")) else cell
