"""GameTracer's .gam: the players, their sizes, then one player's payoffs after another."""

import math
import re

import numpy as np

from grm_adapters.forms.game import Game
from grm_adapters.support.limits import check_players, check_shape

from .text import numbers_after

_COUNT = "[1-9][0-9]{0,8}"
_HEADER = re.compile(rf"\s*+([2-9]|[1-6][0-9])[ \t]*+\n\s*+((?:{_COUNT}[ \t]*+){{2,64}}+)\n")


def is_gametracer(text: str) -> bool:
    header = _HEADER.match(text)
    return header is not None and len(header[2].split()) == int(header[1])


def read_gametracer(text: str) -> Game:
    players = int(numbers_after(text, 0, 1, "the number of players, value", _COUNT, True)[0])
    check_players(players)
    shape = [int(size) for size in numbers_after(text, 1, players, "size", _COUNT, True)]
    check_shape(shape)
    payoffs = np.array(
        numbers_after(text, 1 + players, players * math.prod(shape), "payoff"), object
    )
    # The first player's strategy changes fastest.
    return Game(*(own.reshape(shape, order="F") for own in payoffs.reshape(players, -1)))
