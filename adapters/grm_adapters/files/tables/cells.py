"""The cells of a text table: numbers, pairs, and what a comma between digits means."""

import re
from collections.abc import Callable, Sequence

from ..text import NUMBER, plain_minus

COMMAS = ("decimal", "pair", "thousands")

_NUMBER = re.compile(NUMBER)
_DIGITS = r"[-+]?+[.,]?+[0-9](?:[0-9./'\xa0\u202f\u2009\u2019]|,(?=[-+.0-9])|[eE]?[-+]|[eE])*+"
_PAIR = re.compile(rf"({_DIGITS})\s*+[;,]\s*+({_DIGITS})")
_BRACKETED = re.compile(r"[(\[]\s*+([^()\[\]]*+)[)\]]")
_SPACED = re.compile(rf"{_DIGITS}(?: {_DIGITS})++")
# What a number that went wrong looks like. It must be reported, never taken for a label.
_BROKEN = re.compile(r"[-+]?(nan|inf|infinity)|n/a|#[a-z/0]+[!?]|#n/a", re.IGNORECASE)
_NUMERIC = re.compile(_DIGITS)
CURRENCY = re.compile("[$\u20ac\xa3\xa5\u20b9]")
_UNIT = re.compile(rf"(?<=[0-9)])\s?(?:{CURRENCY.pattern}|%)(?![0-9])|{CURRENCY.pattern}\s*+")
_TRAILING_MINUS = re.compile(r"([0-9.][0-9.,]*+)\s?-")
_BARE_COMMA = re.compile(rf"({NUMBER}),({NUMBER})")
_COMMA_GROUPS = re.compile(r"[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
DOT_GROUPS = re.compile(r"[-+]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?")
_OTHER_GROUPS = re.compile(r"(?<=[0-9])['\xa0\u202f\u2009\u2019](?=[0-9]{3}(?![0-9]))")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]*,[0-9]+([eE][-+]?[0-9]+)?")
# Nobody writes the pair (0, 05) or (-0, 5).
_SURELY_DECIMAL = re.compile(r"[-+]?[0-9]+,0[0-9]+|-0,[0-9]+|[-+]?,[0-9]+")


def without_units(cell: str) -> str:
    """Take off currency and percent signs, and bring a trailing minus to the front."""
    if _NUMBER.fullmatch(cell := plain_minus(cell)):
        return cell
    # In "$3,$1" only the second sign shows that the comma divides a pair.
    cell = _UNIT.sub("", re.sub(rf"(?<=%),|,(?=-?{CURRENCY.pattern})", ", ", cell))
    owed = _TRAILING_MINUS.fullmatch(cell)
    return f"-{owed[1]}" if owed else cell


def is_dash(cell: str) -> bool:
    return plain_minus(cell) in ("-", "--")


def looks_like_payoff(cell: str, spaced: bool = True) -> bool:
    cell = without_units(cell)
    if bracketed := _BRACKETED.fullmatch(cell):
        cell, spaced = bracketed[1].strip(), True
    patterns = (_NUMERIC, _PAIR, _BROKEN, _SPACED) if spaced else (_NUMERIC, _PAIR, _BROKEN)
    return any(pattern.fullmatch(cell) for pattern in patterns)


def are_plain(cells: Sequence[str]) -> bool:
    return all(map(_NUMBER.fullmatch, cells))


def is_pair(cell: str, comma: str | None) -> bool:
    # Brackets around one amount of money mark a loss, even if it has a comma.
    one_amount = len(CURRENCY.findall(cell)) == 1 and not re.search(r"[,;]\s", cell)
    return not one_amount and len(split_cell(without_units(cell), comma)) == 2


def split_cell(cell: str, comma: str | None) -> list[str]:
    """Return the cell's one or two numbers, still as written."""
    cell = plain_minus(cell)
    if bracketed := _BRACKETED.fullmatch(cell):
        inside = bracketed[1].strip()
        for separator in (r"\s*;\s*", r"\s*,\s+", r"\s*,", r"\s+"):
            if len(parts := re.split(separator, inside)) == 2:
                return parts
        return [cell]
    pair = _PAIR.fullmatch(cell) or (comma == "pair" and _BARE_COMMA.fullmatch(cell))
    return list(pair.groups()) if pair else [cell]


def infer_comma(
    cells: Sequence[str], delimiter: str, two_blocks: bool, locate: Callable[[str], str]
) -> str | None:
    """Decide what a comma between digits means, or raise if the table does not tell."""
    parts = {part: cell for cell in cells for part in split_cell(cell, None)}
    marked = [part for part in parts if "," in part and looks_like_payoff(part)]
    if not marked:
        dotted = [part for part in parts if "." in part]
        if delimiter == ";" and dotted and all(map(DOT_GROUPS.fullmatch, dotted)):
            cell = parts[dotted[0]]
            raise ValueError(
                f"{locate(cell)}: the point in {cell!r} is ambiguous; pass --comma decimal if it "
                f"groups thousands, or --comma thousands if it is a decimal point"
                f" (comma= in Python)"
            )
        return None

    fits = []
    if all(_DECIMAL_COMMA.fullmatch(part) or DOT_GROUPS.fullmatch(part) for part in marked):
        fits.append("decimal")
        if any(map(_SURELY_DECIMAL.fullmatch, marked)) and not _all_grouped(marked):
            return "decimal"
    # Spreadsheets that write semicolons or tabs leave whole numbers without a comma.
    some_single = len(marked) < len(parts) and delimiter in ";\t"
    bare = all(_BARE_COMMA.fullmatch(plain_minus(parts[part])) for part in marked)
    has_pairs = any(is_pair(cell, None) for cell in cells)
    if bare and not two_blocks and (has_pairs or not some_single):
        if has_pairs:
            return "pair"
        fits.append("pair")
    if _all_grouped(marked) and not (delimiter == ";" and "decimal" in fits):
        fits.append("thousands")
    if len(fits) > 1:
        cell = parts[marked[0]]
        meanings = {"decimal": "a decimal", "pair": "a pair of payoffs", "thousands": "thousands"}
        raise ValueError(
            f"{locate(cell)}: {cell!r} is ambiguous: it could be "
            f"{' or '.join(meanings[fit] for fit in fits)}; pass "
            f"{' or '.join(f'--comma {fit}' for fit in fits)} (comma= in Python)"
        )
    return fits[0] if fits else None


def _all_grouped(parts: Sequence[str]) -> bool:
    return all(map(_COMMA_GROUPS.fullmatch, parts))


def read_cell(cell: str, comma: str | None) -> list[str] | None:
    """Return the cell's one or two numbers in plain notation, or None if it holds no number."""
    if comma != "decimal" and _NUMBER.fullmatch(cell):
        return [cell]
    numbers = []
    for part in split_cell(cell, comma):
        part = _OTHER_GROUPS.sub("", part)
        if comma == "decimal":
            if "." in part and not DOT_GROUPS.fullmatch(part):
                return None
            part = part.replace(".", "").replace(",", ".")
        elif comma == "thousands" and _COMMA_GROUPS.fullmatch(part):
            part = part.replace(",", "")
        numbers.append(part)
    return numbers if are_plain(numbers) else None
