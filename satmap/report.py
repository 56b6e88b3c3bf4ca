"""Reports as one HTML file that needs nothing else to open."""

import base64
import io
from html import escape
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from .files import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h1, p, li { overflow-wrap: anywhere } h2 { margin-top: 2.2rem; border-bottom: 1px solid #d5dae1 }
figure { margin: 1.2rem 0; overflow-x: auto; break-inside: avoid } img { max-width: 100% }
figcaption { color: #55606e; font-size: .9rem; margin-top: .3rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .7rem; border-bottom: 1px solid #e3e7ec; text-align: left } .number { text-align: right }
.warning { background: #fff4e0; border-left: 4px solid #d97706; padding: .5rem .8rem }
@page {
  margin: 16mm 15mm;
  @bottom-right { content: counter(page) " / " counter(pages); font: 8pt sans-serif; color: #55606e }
}
@media print {
  body { font-size: 9.5pt; line-height: 1.35; margin: 0; padding: 0; max-width: none; print-color-adjust: exact }
  h1 { font-size: 18pt; margin: 0 0 .5rem } h2 { margin: 1.1rem 0 .4rem; break-after: avoid }
  p, ul { margin: .4rem 0 } li, .warning { break-inside: avoid }
  figure { margin: .6rem 0; overflow: visible } figcaption { font-size: 8.5pt } th, td { padding: .12rem .55rem }
}
"""


class Report:
    """A page built from top to bottom. Every string is taken as plain text."""

    def __init__(self, title: str) -> None:
        self._title = escape(title)
        self._parts: list[str] = []

    def heading(self, text: str) -> None:
        """Start a section."""
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def text(self, text: str) -> None:
        """Add a paragraph."""
        self._parts.append(f"<p>{escape(text)}</p>")

    def warning(self, text: str) -> None:
        """Add a paragraph that stands out."""
        self._parts.append(f'<p class="warning">{escape(text)}</p>')

    def items(self, lines: list[str] | tuple[str, ...]) -> None:
        """Add a bulleted list."""
        self._parts.append("<ul>" + "".join(f"<li>{escape(line)}</li>" for line in lines) + "</ul>")

    def table(self, frame: pd.DataFrame, caption: str = "", *, decimals: int = 1, index: bool = True) -> None:
        """Add a table. Floats get `decimals` places, and a missing value is a dash."""
        labels = [name or "" for name in frame.index.names] if index else []
        frame = frame.reset_index(allow_duplicates=True) if index else frame
        labels += [" ".join(map(str, n)) if isinstance(n, tuple) else n for n in frame.columns[len(labels) :]]
        styles = [' class="number"' * (dtype.kind in "fiu") for dtype in frame.dtypes]

        def row(tag: str, cells: list[str]) -> str:
            pairs = zip(styles, cells, strict=True)
            return "<tr>" + "".join(f"<{tag}{style}>{escape(cell)}</{tag}>" for style, cell in pairs) + "</tr>"

        head = row("th", [str(label) for label in labels])
        body = "\n".join(row("td", [_cell(v, decimals) for v in cells]) for cells in frame.itertuples(index=False))
        self._add_figure(f"<table><thead>{head}</thead><tbody>{body}</tbody></table>", caption)

    def figure(self, figure: "Figure", caption: str = "", *, dpi: int = 110) -> None:
        """Add a plot as an embedded PNG. Make it with `matplotlib.figure.Figure`, which needs no display."""
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=dpi, metadata={"Software": None})
        source = base64.b64encode(image.getvalue()).decode()
        self._add_figure(f'<img alt="{escape(caption)}" src="data:image/png;base64,{source}">', caption)

    def html(self) -> str:
        """The whole page."""
        return (
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{self._title}</title><style>{_STYLE}</style></head>\n<body><h1>{self._title}</h1>\n"
            + "\n".join(self._parts)
            + "\n</body></html>\n"
        )

    def write(self, path: str | Path) -> None:
        """Save the page, whole or not at all."""
        with replacing(path) as draft:
            draft.write_text(self.html(), encoding="utf-8", errors="replace")

    def _add_figure(self, content: str, caption: str) -> None:
        below = f"<figcaption>{escape(caption)}</figcaption>" if caption else ""
        self._parts.append(f"<figure>{content}{below}</figure>")


def plot_text(text: str) -> str:
    """A user's text for a matplotlib label, which would take ``$`` for mathematics and hide a leading ``_``."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def _cell(value: object, decimals: int) -> str:
    if pd.isna(value) is True:
        return "–"
    return f"{value:.{decimals}f}" if isinstance(value, Real) and not isinstance(value, Integral) else str(value)
