"""What a cell looks like, before anything is read from it."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from ..text import plain_minus

# A row's kinds make a string, which a regular expression can search.
EMPTY, TEXT, PAYOFF, DASH = " ", "t", "n", "-"
CURRENCIES, FRACTIONS = "$€£¥₹", "¼½¾⅐⅑⅒⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"
# Cells that differ only in their digits are of one kind, so a large table has few to judge.
_TO_ZEROS = str.maketrans("123456789" + FRACTIONS, "0" * (9 + len(FRACTIONS)))
_SIGNS = rf"(?:[-+±0\s.,;:/\u2044%*†'\u2019{CURRENCIES}]|(?<=[0.])[eE])++"
_DATE = r"(?:0++-0++-0[0 :]*+|0++/0++/0++|00?\.00?\.0{2,4})$"
_NUMBERS = re.compile(rf"(?=[^0]*+0)(?!{_DATE})(?:{_SIGNS}|[-*$]*+[(\[]{_SIGNS}[)\]][*%$]*+)")
# A number that went wrong must be reported, never taken for a label.
_BROKEN = re.compile(
    r"(?i)[-+]?(nan|inf|infinity)|#?n/a|#[a-z/0]+[!?]|\.\.\.?|[…⋮⋯⋱]|\\[cdlv]dots"
    r"|[-+]?[0.]++ ?[(\[][-+0.%]++[)\]]"
)
# Unlike a strategy's label, a caption or a note speaks of the game, or is a sentence.
is_remark = re.compile(
    r"(?i)\b(game|payoff|matrix|table|figure|player|round|example|exercise|problem|solution"
    r"|equilibrium|saddle|source|note|comment|date|year|version)s?\b|[:=]|\w{4}\.$|^(\S++\s++){4}"
    r"|columns \d++ (through|and|to) "
).search
# What people write in the corner, over the rows' labels and beside the columns'.
is_corner = re.compile(
    r"(?i)(\w+[ _'s]+)?(strateg(y|ies)|action|choice|option|alternative|decision|id|index|name"
    r"|label|row|payoff|price|quantity|no\.|#)s?|(unnamed:|player|firm)( ?\w{1,2})?"
    r"|(p1|a|rows?|player ?1)/.*|.*(\\| / | vs).*"
).fullmatch


def kinds_of(cells: Sequence[str]) -> str:
    shapes = "\0".join(cells).translate(_TO_ZEROS).split("\0")
    if len(shapes) != len(cells):
        shapes = [cell.translate(_TO_ZEROS) for cell in cells]
    return "".join(map(_kind, shapes))


@lru_cache(maxsize=4096)
def _kind(shape: str) -> str:
    if _NUMBERS.fullmatch(shape := plain_minus(shape)) or _BROKEN.fullmatch(shape):
        return PAYOFF
    return {"": EMPTY, "-": DASH, "--": DASH}.get(shape, TEXT)


def usual_count(counts: Sequence[int]) -> int:
    """Return the number of payoffs in a full row: the one that accounts for most of them."""
    return max(set(counts), key=lambda count: (count * counts.count(count), count), default=0)


def payoffs_in(cell: str) -> int:
    """Count those that are plainly apart. A lone comma between digits may be a decimal one."""
    return len(re.split(";|, " if re.search(r";|, |^[^,(\[]*+,[^,]*+$", cell) else ",", cell))


def numeric(cells: Iterable[str]) -> list[str]:
    return [cell for cell in cells if kinds_of([cell]) == PAYOFF]


def counts_up(line: Iterable[str]) -> bool:
    """Tell whether the numbers go 0, 1, 2 or 1, 2, 3, in round steps too, or year by year."""
    numbers = numeric(line)
    first = int(numbers[0]) if numbers and re.fullmatch(r"\d{1,9}", numbers[0]) else 0
    steps = [1, 5, 10, 100] if first == 0 else [first] if first % 5 == 0 else []
    steps += [1] if first == 1 or 1900 < first < 2100 else []
    return any(numbers == [str(first + k * step) for k in range(len(numbers))] for step in steps)
