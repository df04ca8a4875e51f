"""The games that a solver claims to solve. Drawing and shrinking both keep to them."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations

import numpy as np

from grm_adapters import Game, Objects, Tree
from grm_adapters.forms.game import best_responses, stacked
from grm_adapters.forms.payoffs import over_one_denominator
from grm_adapters.forms.tree import hidden_nodes

from .relations import zero_sum

_MODERATE = (1e-3, 1e4)


def exact_table(game: Game) -> Objects:
    """Return the payoffs as Fractions, indexed by the player and then by the strategies."""
    return np.array(game.exact_payoffs)


def best_cells(game: Game) -> list[Objects]:
    """Mark each player's best responses."""
    everywhere = (slice(None),) * len(game.shape)
    return [best_responses(game, player, everywhere) for player in range(len(game.shape))]


def is_moderate(game: Game) -> bool:
    sizes = np.abs(stacked(game))
    return bool(((sizes == 0) | ((sizes >= _MODERATE[0]) & (sizes <= _MODERATE[1]))).all())


def is_nondegenerate(game: Game) -> bool:
    """No mixture of k strategies has over k best responses. Beyond two players, k is 1."""
    if any(best.sum(axis=player).max() > 1 for player, best in enumerate(best_cells(game))):
        return False
    if len(game.shape) != 2:
        return True
    first, second = game.exact_payoffs
    return not any(surplus > 0 for own in (first, second.T) for surplus in _surplus_labels(own))


def _surplus_labels(payoffs: Objects) -> Iterator[int]:
    """Yield, for each vertex of the best-response polytope, its best rows less its used columns."""
    from flint import fmpz_mat

    table = over_one_denominator(payoffs - payoffs.min() + 1)[0]
    for size in range(2, min(table.shape) + 1):
        for columns in combinations(range(table.shape[1]), size):
            part = table[:, columns]
            for rows in combinations(part.tolist(), size):
                if (square := fmpz_mat(list(rows))).det():
                    weights = square.solve(fmpz_mat([[1]] * size))
                    values = (fmpz_mat(part.tolist()) * weights).entries()
                    if min(weights.entries()) >= 0 and max(values) == 1:
                        yield values.count(1) - size + weights.entries().count(0)


_OF_PAYOFFS: dict[str, Callable[[Game], bool]] = {
    "zero-sum": lambda game: not exact_table(game).sum(axis=0).any(),
    "nonnegative": lambda game: bool(stacked(game).min() >= 0),
    "whole": lambda game: not (stacked(game) % 1).any(),
    "moderate": is_moderate,
}
CLAIMS: dict[str, Callable[[Game], bool]] = _OF_PAYOFFS | {
    "square": lambda game: len(set(game.shape)) == 1,
    "nontrivial": lambda game: min(game.shape) > 1,
    # Last, since it takes longest.
    "nondegenerate": is_nondegenerate,
}


def _has_no_ties(tree: Tree) -> bool:
    paid = [node.payoffs for node in tree.nodes if node.payoffs]
    return all(len(set(own)) == len(own) for own in zip(*paid, strict=True))


# Beside these, a solver of trees can make the claims that are about payoffs alone.
TREE_CLAIMS: dict[str, Callable[[Tree], bool]] = {
    "perfect-information": lambda tree: not hidden_nodes(tree),
    "nondegenerate": _has_no_ties,
}


def payoff_claims(claims: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name for name in claims if name in _OF_PAYOFFS)


def known_claims(only: str | Iterable[str], of_trees: bool) -> tuple[str, ...]:
    known = [*_OF_PAYOFFS, *TREE_CLAIMS] if of_trees else list(CLAIMS)
    names = list(only) if isinstance(only, Iterable) and not isinstance(only, str) else [only]
    for name in names:
        if name not in known:
            other = ', or pass concept="subgame-perfect"' * (name in list(TREE_CLAIMS))
            raise ValueError(f"only holds {name!r:.40}; choose from {', '.join(known)}{other}")
    if {"zero-sum", "nonnegative"} <= set(names):
        raise ValueError("a zero-sum game has negative payoffs; leave one of the two out of only")
    return tuple(name for name in known if name in names)


def game_within(table: Objects, claims: tuple[str, ...]) -> Game | None:
    """Return these Fractions as a game of floats, if that is the same game and keeps the claims."""
    table = zero_sum(table) if "zero-sum" in claims else table
    game = Game(*table.astype(float))
    is_same = np.array_equal(exact_table(game), table)
    return game if is_same and all(CLAIMS[name](game) for name in claims) else None
