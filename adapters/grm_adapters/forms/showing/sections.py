"""Paragraphs and tables, for the terminal and for notebooks. Whatever they hold stays text."""

import html
import unicodedata
from abc import abstractmethod
from collections.abc import Sequence

from grm_adapters.forms.labels import printable

# A paragraph, or rows of cells of which the first is the header.
Section = str | Sequence[Sequence[str]]

# About a screenful. A longer table is cut short, unless all of it is asked for.
MOST_ROWS = 60
MORE = "..."
# Room for an information state of OpenSpiel's pokers, and for a solver's error message.
_LONGEST_CELL, _LONGEST_PARAGRAPH = 160, 800
_CELL_STYLE = "text-align: left; white-space: pre"


# Not an ABC, whose isinstance would slow every call that asks whether it was given a Game.
class Shown:
    """Something that `print` and notebooks show as paragraphs and tables."""

    @abstractmethod
    def _sections(self, full: bool) -> list[Section]:
        """Unless `full`, cut short what is large, and say so."""

    def to_string(self) -> str:
        """Return what `print` shows, with nothing cut short."""
        return as_text(self._sections(full=True))

    def __str__(self) -> str:
        return as_text(clipped(self._sections(full=False)))

    def _repr_html_(self) -> str:
        # The classes stop a notebook from typesetting what stands between dollar signs.
        body = "".join(map(_as_html, clipped(self._sections(full=False))))
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


class Tabular(Shown):
    """A result that is nothing but its tables, so that its `repr` shows them too."""

    def __repr__(self) -> str:
        return str(self)


def cut_short(what_is_shown: str) -> str:
    return f"Cut short to {what_is_shown}; to_string() or --full shows everything."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun if count == 1 else noun + 's'}"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def heading(title: str, description: str = "") -> list[Section]:
    return [line for line in (title, *description.splitlines()) if line.strip()]


def height(sections: Sequence[Section]) -> int:
    """Return about how many lines they take."""
    return sum(1 if isinstance(each, str) else len(each) + 3 for each in sections)


def clipped(sections: Sequence[Section]) -> list[Section]:
    """Shorten the texts that would fill a screen."""
    return [
        _clip(section, _LONGEST_PARAGRAPH)
        if isinstance(section, str)
        else [[_clip(cell, _LONGEST_CELL) for cell in row] for row in section]
        for section in sections
    ]


def _clip(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 30]}{MORE} ({len(text):,} characters)"


def as_text(sections: Sequence[Section]) -> str:
    pieces, after_table = list[str](), False
    for section in sections:
        is_table = not isinstance(section, str)
        pieces += [""] if pieces and (is_table or after_table) else []
        pieces.append(_aligned(section) if is_table else printable(section))
        after_table = is_table
    return "\n".join(pieces)


def _aligned(table: Sequence[Sequence[str]]) -> str:
    rows = [[printable(cell) for cell in row] for row in table]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    rows.insert(
        1, [width * ("-" if name else " ") for name, width in zip(rows[0], widths, strict=True)]
    )
    return "\n".join("  ".join(map(_padded, row, widths)).rstrip() for row in rows)


def _padded(text: str, width: int) -> str:
    return text + " " * (width - _width(text))


def _width(text: str) -> int:
    """Count a terminal's columns: none for an accent, and two for a Chinese character."""
    if text.isascii():
        return len(text)
    spacing = (char for char in text if unicodedata.category(char) not in ("Mn", "Me"))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in spacing)


def _as_html(section: Section) -> str:
    if isinstance(section, str):
        return f"<p>{html.escape(printable(section))}</p>"
    head, body = _html_row(section[0], "th"), "".join(_html_row(row, "td") for row in section[1:])
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"


def _html_row(row: Sequence[str], tag: str) -> str:
    cells = (f'<{tag} style="{_CELL_STYLE}">{html.escape(printable(cell))}</{tag}>' for cell in row)
    return f"<tr>{''.join(cells)}</tr>"
