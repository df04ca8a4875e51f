"""Paragraphs and tables, for the terminal and for notebooks. Whatever they hold stays text."""

import html
import unicodedata
from abc import abstractmethod
from collections.abc import Sequence
from typing import Self

from grm_adapters.forms.labels import printable

# A paragraph, or rows of cells of which the first is the header.
Section = str | Sequence[Sequence[str]]

# About a screenful. A longer table is cut short, unless all of it is asked for.
MOST_ROWS = 60
MORE = "..."
# Room for an information state of OpenSpiel's pokers, and for a solver's error message.
_LONGEST_CELL, _LONGEST_PARAGRAPH = 160, 800
# A line names up to this many labels, and of more, the first few.
_MOST_NAMED, _FIRST_NAMED = 8, 3
_CELL_STYLE = "text-align: left; white-space: pre"


class Heading(str):
    """A paragraph that opens a part."""


class Struck(str):
    """A cell that is shown struck out, with a `remark` after it that is not."""

    remark: str

    def __new__(cls, text: str, remark: str = "") -> Self:
        cell = super().__new__(cls, text)
        cell.remark = remark
        return cell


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


def named(names: Sequence[str], full: bool) -> str:
    """List labels in one line. Those of a tree's plans have commas of their own."""
    shown = names if full or len(names) <= _MOST_NAMED else names[:_FIRST_NAMED]
    more = f" and {len(names) - len(shown):,} more" * (len(shown) < len(names))
    return ("; " if any("," in name for name in shown) else ", ").join(shown) + more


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
    if len(text) <= most:
        return text
    short = f"{text[: most - 30]}{MORE} ({len(text):,} characters)"
    return Struck(short, text.remark) if isinstance(text, Struck) else short


def _marked(cell: str, text: str, before: str, after: str) -> str:
    """Put marks around the `text` of a cell that is struck out."""
    return f"{before}{text}{after} {cell.remark}".rstrip() if isinstance(cell, Struck) else text


def as_text(sections: Sequence[Section]) -> str:
    pieces, after_table = list[str](), False
    for section in sections:
        is_table, is_heading = not isinstance(section, str), isinstance(section, Heading)
        pieces += [""] if pieces and (is_table or is_heading or after_table) else []
        pieces.append(_aligned(section) if is_table else printable(section))
        pieces += ["=" * len(section)] * is_heading
        after_table = is_table
    return "\n".join(pieces)


def _aligned(table: Sequence[Sequence[str]]) -> str:
    rows = [[_marked(cell, printable(cell), "~~", "~~") for cell in row] for row in table]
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
    texts = (_marked(cell, html.escape(printable(cell)), "<s>", "</s>") for cell in row)
    cells = (f'<{tag} style="{_CELL_STYLE}">{text}</{tag}>' for text in texts)
    return f"<tr>{''.join(cells)}</tr>"
