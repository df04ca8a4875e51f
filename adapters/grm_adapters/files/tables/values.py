"""From cells to plain numbers. They are rewritten all at once, as the lines of one text."""

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

import numpy as np

from grm_adapters.forms.payoffs import Objects, fraction_text

from ..options import PICK_CELLS, question
from ..skipped import change_in
from ..text import NUMBER, plain_minus
from . import win_rates
from .cells import CURRENCIES, FRACTIONS
from .grid import Block, Grid

# Signs of which one must be there, for speed; a pattern; and what replaces it.
Rewriting = tuple[str, str, str | Callable[[re.Match[str]], str]]
# Makes the error for a cell, given its position among those read.
Fault = Callable[[int, str], ValueError]
_MONEY, _SPACE, _GROUPING = f"[{CURRENCIES}]", r"[^\S\n]", "'\u2019\xa0\u202f\u2009"
# The payoffs of a cell end up divided by semicolons. Any comma left stands between digits.
_TIDYING: list[Rewriting] = [
    (f"*†%{CURRENCIES}", rf"(?<=[*†%]),|(?<=\d{_MONEY}),|,(?=-?{_MONEY})", ";"),
    ("*†±", r"[*†]++(?!\d)|(?<!\d)[*†]++|±(?=[0.]++(?![\d/]|,[1-9]))", ""),
    (_GROUPING, rf"(?<=\d)[{_GROUPING}](?=\d{{3}}(?!\d))", ""),
    (f"%{CURRENCIES}", rf"(?<!\d){_MONEY}{_SPACE}?|{_SPACE}?{_MONEY}(?! ?\d)|{_SPACE}(?=%)", ""),
    (" ", ", ", ";"),
    (" \t\xa0", rf"{_SPACE}++[,;]{_SPACE}*+|[,;]{_SPACE}++", ";"),
    (" ", r"(?<=[(\[]) ++| ++(?=[)\]]|-$)", ""),
    (" ", r"^[(\[][^;\n]*+$", lambda m: ";".join(m[0].split())),
    (FRACTIONS, rf"(?<=\d)(?=[{FRACTIONS}])", " "),
    (FRACTIONS, f"[{FRACTIONS}]", lambda m: unicodedata.normalize("NFKC", m[0])),
    ("\u2044", "\u2044", "/"),
    (
        " ",
        r"\b(?<![./])(\d{1,9}) (\d{1,9}/[1-9]\d{0,8})\b",
        lambda m: str(int(m[1]) + Fraction(m[2])),
    ),
]
_GROUPS = r"(?<![\d.,])[1-9]\d{{0,2}}(?:\{0}\d{{3}})++(?![\d{0}])"
# What a comma may mean. A question mark spoils a cell: nobody writes the pair (0, 05) or (-0, 5).
_COMMAS: dict[str, list[Rewriting]] = {
    "pair": [(",", r";[^,\n]*+,|,[^;\n]*+;|,0\d|-0,", "?"), (",", ",", ";")],
    "thousands": [(",", _GROUPS.format(","), lambda m: m[0].replace(",", ""))],
    "decimal": [
        (".", _GROUPS.format("."), lambda m: m[0].replace(".", "")),
        (".", r"\.", "?"),
        (",", ",", "."),
    ],
}
_LOSS: Rewriting = ("(-", r"^(?:\(([\d.]++%?)\)|([\d.]++)-)$", r"-\1\2")
_LONE_NUMBER = re.compile(r"(?m)^(?!0$)[^,;\n]++$")
_PAYOFFS = rf"{NUMBER}%?+(?:;{NUMBER}%?+)"
_READABLE = re.compile(rf"\A(?:(?:{_PAYOFFS}*+|\({_PAYOFFS}++\)|\[{_PAYOFFS}++\])\n)*+")
_NO_PAYOFF = (
    "is not a payoff; write a number such as -1.5 or 2/3, or a pair such as (3, 1), with no "
    "parameter. If it is a label, pass --labels; if the columns are split wrongly, --delimiter; or "
    f"{PICK_CELLS}"
)


def read_blocks(grid: Grid, blocks: list[Block], singles: bool) -> list[Objects]:
    """Return each block's numbers, by row, column and player. `singles` expects no pairs."""
    tables = [grid.cells[np.ix_(*block.spans)] for block in blocks]
    unplayed = [i for i, own in enumerate(tables) if win_rates.has_empty_diagonal(own)]
    if len(tables) == 1 and not singles and grid.options.comma in (None, "pair"):
        tables = [win_rates.with_scores_as_pairs(tables[0], grid.notes)]
    for i in unplayed:
        np.fill_diagonal(tables[i], "0")
    cells = np.concatenate(tables, axis=None).tolist()

    def fault(index: int, cause: str) -> ValueError:
        places = [np.meshgrid(*block.spans, indexing="ij") for block in blocks]
        row, column = np.hstack([np.reshape(own, (2, -1)) for own in places])[:, index]
        empty = f"the cell is empty; fill it in, or {PICK_CELLS}"
        return grid.error(row, column, f"{cells[index]!r:.40} {cause}" if cells[index] else empty)

    numbers = _numbers(_plain_lines(grid, cells, singles, fault), fault, grid.notes)
    parts = np.split(numbers, np.cumsum([own.size for own in tables])[:-1])
    tables = [part.reshape(*own.shape, -1) for part, own in zip(parts, tables, strict=True)]
    for i in unplayed:
        win_rates.fill_diagonal(tables[i], grid.lines[blocks[i].spans[0][0]], grid.notes)
    return tables


def _plain_lines(grid: Grid, cells: list[str], singles: bool, fault: Fault) -> str:
    """Rewrite the cells under the one meaning of the comma that fits them all."""
    text = plain_minus("\0".join(cells).replace("\n", " ").replace("\0", "\n") + "\n")
    money = "".join(sorted((sign for sign in CURRENCIES if sign in text), key=text.index))
    if len(money) > 1:
        index = text.count("\n", 0, text.index(money[1]))
        raise fault(index, f"and {money[0]} mix currencies; use one only")
    text = _rewritten(text, _TIDYING)
    bracketed = text.count(")\n") + text.count("]\n") == len(cells)
    if bracketed and not (money or singles or re.search(r";|,0\d", text)):
        text = text.replace(",", ";")
    # A point may group thousands where commas are decimal, as semicolons and euros suggest.
    dotted = ["decimal"] * ("." in text and (grid.delimiter == ";" or money == "€"))
    names = list(_COMMAS) if "," in text else ["thousands", *dotted]
    names = [grid.options.comma] if grid.options.comma else names
    texts = {name: _rewritten(text, [*_COMMAS[name], _LOSS]) for name in names}
    reach = {name: _READABLE.findall(own)[0].count("\n") for name, own in texts.items()}
    if not (fits := [name for name in names if reach[name] == len(cells)]):
        cause = change_in(cells[index := max(reach.values())])
        raise fault(index, f"is not a payoff: it {cause}" if cause else _NO_PAYOFF)
    # Spreadsheets write whole numbers without their decimal comma.
    some_whole = text.count(",") < len(cells) and re.search(r",\d++%?\n", text)
    has_no_pairs = singles or (money and not bracketed) or (some_whole and grid.delimiter in ";\t")
    # Each of these narrows the meanings that fit, if it holds and leaves one.
    preferences = [
        (";" in text, {"pair"}),
        (money in ("$", "£") and ("," in text or grid.delimiter != ";"), {"thousands"}),
        (has_no_pairs, {"decimal", "thousands"}),
        ("thousands" in fits and _LONE_NUMBER.search(text), {"decimal", "thousands"}),
        (grid.delimiter == "&", {"pair", "thousands"}),
        (grid.delimiter == ";" and "," in text and not money, {"pair", "decimal"}),
    ]
    for holds, likely in preferences:
        fits = [name for name in fits if name in likely or not holds] or fits
    if len(fits) > 1:
        lines = zip(*(texts[name].split("\n") for name in fits), strict=True)
        index, own = next((i, own) for i, own in enumerate(lines) if len(set(own)) > 1)
        readings = {f"comma {name}": own[k].replace(";", ", ") for k, name in enumerate(fits)}
        raise fault(index, question("has several meanings", readings))
    return texts[fits[0]]


def _rewritten(text: str, rewritings: list[Rewriting]) -> str:
    for signs, pattern, replacement in rewritings:
        if any(sign in text for sign in signs):
            text = re.sub(pattern, replacement, text, flags=re.MULTILINE)
    return text


def _numbers(text: str, fault: Fault, notes: list[str]) -> Objects:
    lines = text.translate(dict.fromkeys(b"()[]")).split()
    marks = [line.count(";") for line in lines] if ";" in text else [0]
    most = max(marks)
    for index in np.flatnonzero(np.array(marks) < most).tolist():
        if lines[index] != "0":
            raise fault(index, "and others mix pairs with single payoffs; write every cell alike")
        # Among pairs, a lone 0 is nothing for everybody.
        lines[index] += ";0" * most
    numbers = np.array(";".join(lines).split(";") if most else lines, object).reshape(-1, most + 1)
    for index, own in enumerate(numbers if "%" in text else ()):
        bare = [number for number in own if number[-1] != "%"]
        if bare and (len(bare) <= most or any(abs(Fraction(number)) > 1 for number in bare)):
            raise fault(index, "stands among percentages; give every number a % sign, or none")
        own[:] = bare or [_hundredth(number[:-1]) for number in own]
    notes += ["Percentages are read as fractions: 55% is 0.55."] if "%" in text else []
    return numbers


def _hundredth(number: str) -> str:
    return (
        fraction_text(Fraction(number) / 100) if "/" in number else str(Decimal(number).scaleb(-2))
    )
