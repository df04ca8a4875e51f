"""GAMUT's default output: comments, then a line per outcome, ``[1  2] :  [ 0.0 5.0 ]``."""

import re

from grm_adapters.forms.game import Game
from grm_adapters.forms.labels import numbered
from grm_adapters.support.limits import check_shape

from .tables.outcome_rows import game_from_outcomes
from .text import NUMBER, plain_minus

_OUTCOME = re.compile(r"\s*+\[([0-9\s]++)\]\s*+:\s*+\[([^\]]*+)\]\s*+")
_SIZES = re.compile(r"^#\s*+Actions:((?:[ \t]++[0-9]{1,9}+)++)[ \t]*+$", re.MULTILINE)
_NUMBER = re.compile(NUMBER)


def is_gamut(text: str) -> bool:
    return re.search(r"^[ \t]*+\[[0-9 \t]++\][ \t]*+:[ \t]*+\[", text, re.MULTILINE) is not None


def read_gamut(text: str) -> Game:
    choices: list[tuple[str, ...]] = []
    lines, payoffs = [], []
    for number, line in enumerate(plain_minus(text).split("\n"), 1):
        if not line.strip() or line.lstrip().startswith("#") or not (choices or "[" in line):
            continue
        outcome = _OUTCOME.fullmatch(line)
        choice, paid = (outcome[1].split(), outcome[2].split()) if outcome else ([], [])
        expected = len(choices[0]) if choices else len(choice)
        if not 0 < len(choice) == len(paid) == expected or not all(map(_NUMBER.fullmatch, paid)):
            raise ValueError(
                f"line {number}: expected an outcome such as [1 2] : [ 0.0 5.0 ], with a strategy "
                f"and a payoff for each player"
            )
        lines.append(number)
        choices.append(tuple(choice))
        payoffs.append(paid)
    if not choices:
        raise ValueError("line 1: found no outcomes; expected lines such as [1 2] : [ 0.0 5.0 ]")
    # Only the declared sizes show that a file was cut off after a whole strategy.
    declared = _SIZES.search(text)
    sizes = [int(size) for size in declared[1].split()] if declared else []
    used = [{int(each[:18]) for each in own} for own in zip(*choices, strict=True)]
    sizes = sizes if len(sizes) == len(used) else [0] * len(used)
    check_shape(sizes := [max(size, *own) for size, own in zip(sizes, used, strict=True)])
    strategies = list(map(numbered, sizes))
    if any(0 in own for own in used):
        raise ValueError(f"line {lines[0]} or after: GAMUT numbers strategies from 1, not from 0")
    return game_from_outcomes(choices, payoffs, None, lambda k: f"line {lines[k]}", strategies)
