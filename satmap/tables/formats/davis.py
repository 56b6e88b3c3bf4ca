"""Davis WeatherLink's exports, with tabs or fixed widths: names over two rows, no units, and times that are ends."""

import re

from ..delimited import read_delimited
from ..options import ReadOptions
from ..record import Record
from ..source import Source
from .format import Format, split_rows

_POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
_DEGREES = {point: f"{number * 22.5}" for number, point in enumerate(_POINTS)}
_TWO_ROWS = r"^([ \t,;\"]{2}.*\b(?:Solar|Temp)\b.*)\n+(\W*(?:Date|Fecha|Data)\W+(?:Time|Hora)\W.*\b(?:Rad\.|Out\b).*)"


def _read(source: Source, options: ReadOptions) -> Record:
    if header := re.search(_TWO_ROWS, source.head[:20_000], re.MULTILINE):
        body = source.whole()[header.end() :]
        if re.search(r"[\t,;]", header[2]):
            above, below, *rows = split_rows(f"{header[1]}\n{header[2]}{body}")
            names = [f"{top} {name}".strip() for top, name in zip([*above, *[""] * len(below)], below, strict=False)]
        else:
            names = _stacked(header[1], header[2])
            rows = [re.findall(r"\S+(?: [apAP]\.?[mM]?\.?(?!\S))?", line) for line in body.split("\n")[1:]]
        table = "\n".join("\t".join(_DEGREES.get(cell, cell) for cell in row) for row in [[], names, *rows])
        source = source.rewritten(source.head[: header.start()] + table)
    record = read_delimited(source, options)
    record.label = "end"
    return record


def _stacked(above: str, below: str) -> list[str]:
    """Names are set flush right, so a word above belongs to the first name below that ends after its start."""
    lower = list(re.finditer(r"\S+", below))
    names: list[list[str]] = [[] for _ in lower]
    for word in re.finditer(r"\S+", above):
        names[next((n for n, name in enumerate(lower) if name.end() > word.start()), -1)].append(word[0])
    return [" ".join([*tops, name[0]]) for tops, name in zip(names, lower, strict=True)]


DAVIS = Format("Davis WeatherLink", rf"{_TWO_ROWS}|(?i:^(?=.*solar[ _]rad)(?=.*solar[ _]energy))", _read)
