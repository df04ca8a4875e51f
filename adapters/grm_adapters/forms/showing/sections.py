"""Tables for the terminal and for notebooks. Whatever a cell holds stays text."""

import html
from abc import ABC, abstractmethod
from collections.abc import Sequence

from grm_adapters.forms.labels import printable

# A paragraph, or rows of cells of which the first is the header.
Section = str | Sequence[Sequence[str]]


class Tabular(ABC):
    """A result that shows itself as paragraphs and tables."""

    @abstractmethod
    def _sections(self) -> list[Section]: ...

    def __repr__(self) -> str:
        return as_text(self._sections())

    def _repr_html_(self) -> str:
        # The classes stop a notebook from typesetting what stands between dollar signs.
        body = "".join(map(_as_html, self._sections()))
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def as_text(sections: Sequence[Section]) -> str:
    text, after_table = "", False
    for section in sections:
        is_table = not isinstance(section, str)
        gap = "\n\n" if is_table or after_table else "\n"
        text += (gap if text else "") + (_aligned(section) if is_table else printable(section))
        after_table = is_table
    return text


def _aligned(table: Sequence[Sequence[str]]) -> str:
    rows = [[printable(cell) for cell in row] for row in table]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _as_html(section: Section) -> str:
    if isinstance(section, str):
        return f"<p>{html.escape(printable(section))}</p>"
    rows = (
        "".join(f"<{tag}>{html.escape(printable(cell))}</{tag}>" for cell in row)
        for row, tag in zip(section, ["th"] + ["td"] * len(section), strict=False)
    )
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"


def figure(value: float | None) -> str:
    return "-" if value is None else f"{value:.2g}"
