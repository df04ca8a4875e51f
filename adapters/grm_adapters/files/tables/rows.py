"""A text table split into rows of cells, whatever its delimiter."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..text import plain_newlines
from .cells import CURRENCY, is_dash, looks_like_payoff

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}

_SPACED_CELL = re.compile(r'"([^"]*+)"|([(\[][^()\[\]]*+[)\]]|(?:[^ \t,]++|,[ \t]?+)++)')
_OPEN_PAIR = re.compile(r"[(\[]\s*+[^\sa-zA-Z)\]][^)\]]*+")
_OPEN_AMOUNT = re.compile(rf"[-(]?{CURRENCY.pattern}[-(]?[0-9]{{1,3}}(,[0-9]{{3}})*")
_NO_DATA = re.compile(r"\s*+(#(\s.*+)?|```\w*+|(?=.*---)[-|:+=\s]++)")
_SAMPLE_LINES = 12


class Row(NamedTuple):
    line: int
    cells: list[str]
    blanks_before: int
    indent: int


def split_rows(text: str, delimiter: str | None) -> tuple[list[Row], str]:
    """Return the rows that hold anything, and the delimiter that was used."""
    lines: list[str | None] = [
        None if _NO_DATA.fullmatch(line) else line for line in plain_newlines(text).split("\n")
    ]
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0] or ""):
        lines[0] = None
        delimiter = delimiter or declared[1]
    delimiter = DELIMITERS.get(delimiter, delimiter) if delimiter else _detect(lines)
    if len(delimiter) != 1:
        raise ValueError(f"delimiter must be one character or one of {', '.join(DELIMITERS)}")

    rows, blanks = [], 0
    for number, cells in _split([line or "" for line in lines], delimiter):
        if any(cells):
            line = lines[number - 1] or ""
            rows.append(Row(number, cells, blanks, len(line) - len(line.lstrip())))
            blanks = 0
        elif lines[number - 1] is not None:
            blanks += 1
    return without_margins(rows), delimiter


def _detect(lines: list[str | None]) -> str:
    filled = [line for line in lines if line and line.strip()]
    sample = filled[:_SAMPLE_LINES] + filled[-_SAMPLE_LINES:]

    def score(delimiter: str) -> tuple[int, int]:
        clean_rows = payoffs = 0
        try:
            rows = [cells for _, cells in _split(sample, delimiter)]
        except ValueError:
            return -1, 0
        for cells in rows:
            # The first cell may be a label. In a CSV, "1 200" is two cells split the wrong way.
            filled = [cell for cell in cells if cell and not is_dash(cell)]
            found = [looks_like_payoff(cell, spaced=delimiter != ",") for cell in filled]
            # With one row an outcome, up to half of the cells are labels.
            labels = (len(found) + 1) // 2 if len(found) > 2 and not any(found[:2]) else 1
            clean_rows += (
                len(cells) > 1 and any(found[len(filled) == len(cells) :]) and all(found[labels:])
            )
            payoffs += sum(found)
        return clean_rows, 0 if clean_rows else payoffs

    # A delimiter that is absent scores on a table of one column only, and then space is the one.
    present = [mark for mark in DELIMITERS.values() if any(mark in line for line in sample)]
    return max([*present, " "], key=score)


def _split(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        for number, line in enumerate(lines, 1):
            cells = _SPACED_CELL.findall(line.replace("\xa0", " "))
            yield number, [(quoted or bare).strip() for quoted, bare in cells]
        return
    source = io.StringIO("\n".join(lines))
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, _rejoin_pairs([cell.strip() for cell in cells], delimiter)
    except csv.Error as error:
        raise ValueError(f"line {reader.line_num}: {error}; check the quotes") from None


def _rejoin_pairs(cells: list[str], delimiter: str) -> list[str]:
    """Undo the split inside an unquoted ``(3, 1)``."""
    text = "".join(cells)
    if delimiter == "," and len(CURRENCY.findall(text)) > 1:
        cells = _rejoin_amounts(cells)
    if ")" not in text and "]" not in text:
        return cells
    joined: list[str] = []
    for cell in cells:
        if joined and cell.endswith((")", "]")) and _OPEN_PAIR.fullmatch(joined[-1]):
            joined[-1] += f"{delimiter} {cell}"
        else:
            joined.append(cell)
    return joined


def _rejoin_amounts(cells: list[str]) -> list[str]:
    """Undo the split inside an unquoted ``$1,200``."""
    joined = cells[:1]
    for cell in cells[1:]:
        if _OPEN_AMOUNT.fullmatch(joined[-1]) and re.fullmatch(r"[0-9]{2,3}(\.[0-9]+)?[)-]?", cell):
            joined[-1] += f",{cell}"
        else:
            joined.append(cell)
    return joined


def without_margins(rows: list[Row]) -> list[Row]:
    """Drop the columns that are empty all the way down, on the left and on the right."""
    left = min((_empty_before(row.cells) for row in rows), default=0)
    right = max((len(row.cells) - _empty_before(row.cells[::-1]) for row in rows), default=0)
    return [row._replace(cells=row.cells[left:right]) for row in rows]


def _empty_before(cells: list[str]) -> int:
    return next(place for place, cell in enumerate(cells) if cell)
