"""Whose payoffs a heading, a column or a variable names."""

import re
from collections.abc import Sequence

PAYOFF_WORD = re.compile(
    r"pay-?off|payout|utilit|value|reward|profit|score|gain|\b(?!(?-i:U)\b)(?:u|pi)_?[0-9]*\b",
    re.IGNORECASE,
)
_SIDES = [{"row", "rows"}, {"col", "cols", "column", "columns"}]
_SEATS = [{"1", "i", "a", "one", "first"}, {"2", "ii", "b", "two", "second"}, {"3", "iii", "c"}]


def words(name: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def _own_words(names: Sequence[str]) -> list[set[str]]:
    found = list(map(words, names))
    shared = set.intersection(*found) if len(found) > 1 else set()
    return [own - shared for own in found]


def owners(names: Sequence[str], players: Sequence[str]) -> list[int] | None:
    """Return the player whom each name points to, by the player's name, side or number."""
    numbers = [{str(seat + 1)} for seat in range(len(players))]
    seats = [*_SEATS, *numbers[len(_SEATS) :]][: len(players)]
    # One name that points to nobody takes the player who is left, unless mere numbers decide.
    for keys, spare in ((_own_words(players), 1), (_SIDES[: len(players)], 1), (seats, 0)):
        claims = [[i for i, key in enumerate(keys) if key & own] for own in _own_words(names)]
        taken = {own[0] for own in claims if len(own) == 1}
        if taken and len(taken) == sum(len(own) == 1 for own in claims) >= len(names) - spare:
            rest = min(set(range(len(players))) - taken, default=0)
            return [own[0] if len(own) == 1 else rest for own in claims]
    return None
