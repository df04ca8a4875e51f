"""One or two labelled matrices, from whatever files, made into a game."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from grm_adapters.forms.game import Game
from grm_adapters.forms.labels import distinct, numbered, numbered_players
from grm_adapters.forms.matching import positions
from grm_adapters.forms.notes import Doubt
from grm_adapters.forms.owners import owners
from grm_adapters.forms.payoffs import Objects

from .skipped import check_roles

_ZERO_SUM = "One matrix, so the game is zero-sum: the column player gets the negative."
_SYMMETRIC = "One matrix, taken as a symmetric game: the column player gets its transpose."
_MAY_HAVE_DRAWS = Doubt(
    "These look like win rates with draws. If each player counts their own wins, pass --symmetric "
    "(symmetric=True in Python)."
)


class Matrix(NamedTuple):
    """One player's payoffs, with the row and column labels that came with them."""

    payoffs: Objects
    labels: Sequence[list[str]] = ([], [])
    players: Sequence[str] = ("", "")
    # The text around it, which may say whose it is.
    asides: Sequence[str] = ()


Content = Game | list[Matrix]


def by_owner(matrices: list[Matrix], names: Sequence[str], notes: list[str]) -> list[Matrix]:
    """Put the row player's matrix first, if their `names` say that it is the second."""
    if owners(names, matrices[0].players) != [1, 0]:
        return matrices
    notes.append(f"Going by the names, the column player's payoffs come first: {names[0]!r:.60}.")
    return matrices[::-1]


def one_matrix_each(parts: Sequence[Content], what: str, remedy: str) -> list[Matrix]:
    matrices = [own[0] for own in parts if not isinstance(own, Game) and len(own) == 1]
    if len(matrices) != 2 or matrices[0].payoffs.shape != matrices[1].payoffs.shape:
        raise ValueError(f"{what} are not two players' matrices of one game; {remedy}")
    return matrices


def aligned(matrices: Sequence[Matrix]) -> tuple[list[Objects], list[list[str]]]:
    """Return the payoffs in the order of the first labels given, and those labels."""
    payoffs, strategies = [matrix.payoffs for matrix in matrices], []
    if len(shapes := dict.fromkeys("x".join(map(str, own.shape[:2])) for own in payoffs)) > 1:
        raise ValueError(
            f"the matrices are {' and '.join(shapes)}; give each the first player's strategies as "
            f"its rows"
        )
    for axis, side in enumerate(("row", "column")):
        given = {i: labels for i, own in enumerate(matrices) if (labels := own.labels[axis])}
        first = next(iter(given.values()), list(numbered(payoffs[0].shape[axis])))
        for i, labels in given.items():
            if labels != first:
                what = f"the {side} labels of table {i + 1}"
                order = positions(labels, distinct(first), what, as_names=True)
                payoffs[i] = payoffs[i].take(order, axis)
        strategies.append(first)
    return payoffs, strategies


def player_labels(names: Sequence[str]) -> list[str] | None:
    defaults = numbered_players(len(names))
    return [name or defaults[i] for i, name in enumerate(names)] if any(names) else None


def game_of(matrices: list[Matrix], symmetric: bool = False) -> Game:
    check_roles(matrices[0].asides, matrices[0].players, len(matrices) == 1 and not symmetric)
    payoffs, strategies = aligned(matrices)
    return Game(*payoffs, players=player_labels(matrices[0].players), strategies=strategies)


def of_one_matrix(game: Game, symmetric: bool, notes: list[str]) -> Game:
    """Take the zero-sum game of a lone matrix as it is, or as the symmetric one."""
    rows, columns = game.strategies
    if not symmetric:
        notes.append(_ZERO_SUM)
        if len(rows) > 1 and rows == columns != numbered(len(rows)) and _has_draws(game.payoffs[0]):
            notes.append(_MAY_HAVE_DRAWS)
        return game
    if len(rows) != len(columns):
        raise ValueError(f"a symmetric game needs a square, and this is {len(rows)}x{len(columns)}")
    own = game.exact_payoffs[0]
    if set(rows) == set(columns):
        own, columns = own[:, [columns.index(label) for label in rows]], rows
    notes.append(_SYMMETRIC)
    texts = {"title": game.title, "description": game.description}
    return Game(own, own.T, players=game.players, strategies=[rows, columns], **texts)


def _has_draws(rates: Objects) -> bool:
    """Tell whether opposite cells are rates that fall short of the whole, but not by half."""
    if rates.min() < 0:
        return False
    sums = (rates + rates.T) / (1 if rates.max() <= 1 else 100)
    return bool(np.ptp(sums) > 0.02 and 0.5 < np.median(sums) <= sums.max() <= 1.01)
