"""Games with private types, as networks whose players are the types."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from grm_adapters.support.limits import check_cells

from . import labels
from .frames import align_frames
from .matching import holds_labels, in_order
from .network import NetworkGame, StrategyLabels, with_type_chances
from .notes import warn_of_doubts
from .payoffs import Floats, Nested, as_array, by_own_strategy, to_floats
from .profiles import SIMPLEX_TOLERANCE


def bayesian_game(
    prior: Nested,
    payoffs: Iterable[Nested],
    *,
    players: Iterable[object] | None = None,
    types: StrategyLabels | None = None,
    strategies: StrategyLabels | None = None,
    title: str = "",
    description: str = "",
) -> NetworkGame:
    """Return a game with private types as a network of the types, the first player's first.

    Each type is paid what it expects, knowing itself. A type of zero chance keeps its place, and
    its label says that it never occurs: it is paid nothing, so any strategy will do for it.

    Parameters
    ----------
    prior
        ``prior[t1, ..., tn]`` is the chance of those types. They need not be independent.
    payoffs
        ``payoffs[i][t1, ..., tn, a1, ..., an]`` is what player i gets.
    players, types, strategies
        A label per player; and for the last two a list of labels per player, or one for everybody.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> import numpy as np
    >>> payoffs = np.zeros((2, 2, 1, 3, 3))
    >>> grm.bayesian_game([[0.5], [0.5]], payoffs, players=["Ann", "Bo"]).players
    ('Ann, type 1', 'Ann, type 2', 'Bo, type 1')
    """
    chances = _checked_prior(prior)
    count = chances.ndim
    given = labels.numbered_players(count) if players is None else players
    names = list(labels.checked(given, count, "players"))
    if holds_labels(prior):
        types = None if types is None else labels.lists_for(types, count, "types")
        notes: list[str] = []
        chances = _checked_prior(align_frames([prior], names, types, notes)[0][0])
        warn_of_doubts(notes)
    tables = _checked_payoffs(payoffs, chances.shape, names)
    kinds = _labels(types, chances.shape, names, "types", "type ")
    actions = _labels(strategies, tables[0].shape[count:], names, "strategies", "")
    if holds_labels(payoffs):
        axes = {} if strategies is None else dict(enumerate(actions, -count))
        tables = _checked_payoffs(in_order(payoffs, axes, "the payoffs"), chances.shape, names)

    marginals = [by_own_strategy(chances, i).sum(1) for i in range(count)]
    firsts = np.cumsum([0, *chances.shape[:-1]])
    meetings = {}
    for met in np.argwhere(chances):
        cell = tuple(met)
        meetings[tuple((firsts + met).tolist())] = tuple(
            chances[cell] / marginals[i][own] * tables[i][cell] for i, own in enumerate(cell)
        )
    agents = [
        f"{name}, {kind}" + ("" if chance else " (never occurs)")
        for name, own, marginal in zip(names, kinds, marginals, strict=True)
        for kind, chance in zip(own, marginal, strict=True)
    ]
    choices = [own for own, size in zip(actions, chances.shape, strict=True) for _ in range(size)]
    game = NetworkGame(meetings, agents, choices, title=title, description=description)
    return with_type_chances(game, marginals)


def _checked_prior(prior: Any) -> Floats:
    try:
        chances = to_floats(as_array(prior, "the prior"), "the prior").astype(float)
    except (TypeError, ValueError):
        raise ValueError("the prior must be an array of chances, one axis per player") from None
    if not (chances >= 0).all():
        cell = np.argwhere(~(chances >= 0))[0].tolist()
        raise ValueError(f"the prior at {cell} is {chances[*cell]:g}; give a chance from 0 to 1")
    if not abs(chances.sum() - 1) <= SIMPLEX_TOLERANCE:
        raise ValueError(f"the prior sums to {chances.sum():.12g}; make it sum to 1")
    return chances


def _checked_payoffs(payoffs: Any, types: tuple[int, ...], names: list[str]) -> list[Floats]:
    given = list(payoffs) if isinstance(payoffs, Iterable) else []
    if len(given) != len(types):
        raise ValueError(
            f"the prior has {len(types)} axes, one per player; give as many payoff arrays"
        )
    arrays = list(map(as_array, given, names))
    wanted = (*types, *arrays[0].shape[len(types) :])
    for array, name in zip(arrays, names, strict=True):
        if array.shape != wanted or array.ndim != 2 * len(types):
            raise ValueError(
                f"the payoffs of {name} have shape {array.shape}; index every player's by the "
                f"types, {types} as in the prior, and then by each player's action"
            )
    check_cells(len(types) * math.prod(wanted))
    tables = [np.asarray(to_floats(*each), float) for each in zip(arrays, names, strict=True)]
    for table, name in zip(tables, names, strict=True):
        if not np.isfinite(table).all():
            cell = np.argwhere(~np.isfinite(table))[0].tolist()
            raise ValueError(
                f"the payoff of {name} for types {cell[: len(types)]} and actions "
                f"{cell[len(types) :]} is {table[*cell]}; use a finite number"
            )
    return tables


def _labels(
    given: Any, sizes: tuple[int, ...], names: list[str], what: str, prefix: str
) -> list[tuple[str, ...]]:
    if given is None:
        return [tuple(f"{prefix}{number + 1}" for number in range(size)) for size in sizes]
    return [
        labels.checked(own, size, f"the list of {what} of {name}")
        for own, size, name in zip(
            labels.lists_for(given, len(sizes), what), sizes, names, strict=True
        )
    ]
