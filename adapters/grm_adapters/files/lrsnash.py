"""lrsnash's input: the two sizes, then each player's matrix row by row."""

import re

import numpy as np

from grm_adapters.forms.game import Game
from grm_adapters.support.limits import check_shape

from .text import NUMBER, numbers_after

_HEADER = re.compile(r"\s*+([1-9][0-9]{0,8})[ \t]++([1-9][0-9]{0,8})[ \t]*+\n")
_NUMBER = re.compile(NUMBER)


def is_lrsnash(text: str) -> bool:
    """Tell it from a plain matrix, or raise if it could be either."""
    header = _HEADER.match(text)
    if header is None:
        return False
    m, n = int(header[1]), int(header[2])
    lines = [line.split() for line in text[header.end() :].rstrip().split("\n")]
    # lrsnash ignores what follows the matrices.
    end = next((i for i, own in enumerate(lines) if own and not _NUMBER.fullmatch(own[0])), None)
    lines = lines[:end]
    rows = [words for words in lines if words]
    fits = sum(map(len, rows)) == 2 * m * n
    if any(len(words) != 2 for words in rows):
        return fits or all(len(words) == n for words in rows)
    if m == 1 or not rows:
        return False
    blank = "".join("x" if words else " " for words in lines).rstrip()
    if " " in blank and "xx" in blank and (fits or re.fullmatch(rf" +x{{{m}}} +x+", blank)):
        return True
    if fits:
        raise ValueError(
            f"line 1: '{m} {n}' could be the size of a game for lrsnash, or a row of payoffs; pass "
            f"--format lrsnash or --format table (format= in Python)"
        )
    return False


def read_lrsnash(text: str) -> Game:
    shape = [int(size) for size in numbers_after(text, 0, 2, "size", "[1-9][0-9]{0,8}", True)]
    check_shape(shape)
    payoffs = numbers_after(text, 2, 2 * shape[0] * shape[1], "payoff")
    return Game(*np.array(payoffs, dtype=object).reshape(2, *shape))
