"""The audit's games: Hypothesis draws whole numbers in a structure, which then get their units.

Every drawn number is under 100. Hypothesis mixes in larger ones from the source of whatever is
imported, so that one seed would give different games.
"""

import tempfile
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import chain, zip_longest
from typing import Any, NamedTuple

import hypothesis
import numpy as np
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir

from grm_adapters import Game, Objects
from grm_validation import strategies

from . import relations
from .claims import game_within

# The most strategies for a player, by the number of players who have a choice. Any further players
# get one strategy. These keep a table near 25 cells, which a slow solver still gets through.
_MOST_STRATEGIES = {1: 5, 2: 5, 3: 3, 4: 2, 5: 2, 6: 2}
# Claims may turn most games down, so Hypothesis is asked again, this often at most.
_ROUNDS = 12
_DIGITS, KNOBS = st.integers(0, 9), st.integers(0, 99)
_TEN = Fraction(10)
# Odds that put two equilibria about 1e-3 or 1e-4 apart: alike when rounded, but not to the audit.
_LONG_ODDS = st.sampled_from([600, 5000])


def _table(draw: st.DrawFn, players: int, actions: tuple[int, int], cells: Any = _DIGITS) -> Any:
    return np.array(draw(strategies.games(players, actions, cells)).payoffs, dtype=int)


def without_ties(table: Any) -> Any:
    flat = table.reshape(len(table), -1)
    return table + np.argsort(np.argsort(flat, kind="stable")).reshape(table.shape)


def _generic(draw: st.DrawFn, players: int, most: int) -> Any:
    return without_ties(_table(draw, players, (2, most), KNOBS))


def _matching(draw: st.DrawFn, players: int, most: int, last_is_ahead: bool) -> Any:
    """Each player wants to choose as the next one does."""
    size = draw(st.integers(2, min(most, 4)))
    table = without_ties(_table(draw, players, (size, size)))
    choices = np.indices(table.shape[1:])
    wanted = np.roll(choices, -1, axis=0)
    wanted[-1] += last_is_ahead
    return table + (choices == wanted % size) * (table.max() + 1)


def cyclic(draw: st.DrawFn, players: int, most: int) -> Any:
    """No equilibrium is pure, where a solver could get by on comparing payoffs."""
    return _matching(draw, players, most, last_is_ahead=True)


def coordination(draw: st.DrawFn, players: int, most: int) -> Any:
    return _matching(draw, players, most, last_is_ahead=False)


def _cut(draw: st.DrawFn, table: Any, size: int) -> Any:
    return table.take(range(size), axis=draw(st.integers(1, len(table))))


def _lopsided(draw: st.DrawFn, players: int, most: int) -> Any:
    return _cut(draw, without_ties(_table(draw, players, (most, most + 1), KNOBS)), 2)


def _single(draw: st.DrawFn, players: int, most: int) -> Any:
    return _cut(draw, _table(draw, players, (1, min(most, 3))), 1)


def _ties(draw: st.DrawFn, players: int, most: int) -> Any:
    game = draw(strategies.degenerate_games(players, (2, min(most, 4))))
    return np.array(game.payoffs, dtype=int)


def _copies(draw: st.DrawFn, players: int, most: int) -> Any:
    table = draw(st.sampled_from([cyclic, _generic]))(draw, players, min(most, 3))
    axis = draw(st.integers(1, players))
    strategies = range(table.shape[axis])
    return table.take([*strategies, draw(st.sampled_from(strategies))], axis)


def _mixture(draw: st.DrawFn, players: int, most: int) -> Any:
    return draw(st.sampled_from([cyclic, _generic, _ties]))(draw, players, most)


def _square(draw: st.DrawFn, players: int, most: int) -> Any:
    size = draw(st.sampled_from([min(most, 3), 2, min(most, 4)]))
    table = _table(draw, players, (size, size))
    return table if draw(KNOBS) % 4 == 3 else without_ties(table)


def _close(draw: st.DrawFn, players: int, most: int) -> Any:
    """All want to match, with so much at stake on one side that they mix beside a pure profile."""
    choices = np.indices((2,) * players)
    stakes = np.where(choices, draw(_LONG_ODDS), draw(st.integers(1, 2)))
    return (choices == np.roll(choices, -1, axis=0)) * stakes


def _segment(draw: st.DrawFn, players: int, most: int) -> Any:
    """One player has a safe strategy, which is best while the next one mixes within a range.

    The ends of that range are extreme equilibria with one support, and may lie close together.
    """
    odds = draw(st.integers(1, 9) | _LONG_ODDS)
    table = np.zeros((2, 3, 2), dtype=int)
    table[:, 1:] = [[[odds, -odds - 1], [-odds - 1, odds]], [[0, 1], [1, 0]]]
    table = table if draw(st.booleans()) else table[::-1].swapaxes(1, 2)
    return table if players > 1 else table[:1, :, 0]


class _Structure(NamedTuple):
    draw: Callable[[st.DrawFn, int, int], Any]
    # Its games take these in turn, once they have their units.
    kinds: tuple[relations.Relation, ...] = (lambda table: table,)


_STRUCTURES = (
    *map(_Structure, (_generic, cyclic, coordination, _lopsided, _single, _ties, _copies)),
    _Structure(_mixture, (relations.zero_sum, relations.constant_sum)),
    _Structure(_square, (relations.symmetric,)),
    _Structure(_square, (relations.skew_symmetric, relations.symmetric_constant_sum)),
    _Structure(_generic, (relations.common, relations.common, relations.symmetric_common)),
    *map(_Structure, (_close, _segment)),
)


def _some_players(table: Objects, knob: int, change: Callable[[Objects], Objects]) -> Objects:
    """Change everyone's payoffs, or now and then one player's."""
    everyone, lone = knob % 3 > 0, knob // 3 % len(table)
    return np.array([change(own) if everyone or i == lone else own for i, own in enumerate(table)])


def _forbidden(table: Objects, knob: int) -> Objects:
    """Price one of a player's strategies out of reach, or one cell."""
    table, player = table.copy(), knob // 2 % len(table)
    cell = [knob // 4 % size for size in table.shape[1:]]
    where = [each if i == player or knob % 2 else slice(None) for i, each in enumerate(cell)]
    table[(player, *where)] = -(_TEN ** (6 + knob % 15))
    return table


# The games of a structure take these in turn.
_UNITS: tuple[Callable[[Objects, int], Objects], ...] = (
    lambda table, _: table,
    lambda table, k: _some_players(table, k, lambda own: own - own.max() // (1 + k % 2) - 1),
    lambda table, k: table / _TEN ** (1 + k % 2),
    lambda table, k: _some_players(table, k, lambda own: own / _TEN ** (15 - k % 11)),
    lambda table, k: _some_players(table, k, lambda own: own * _TEN ** (13 - k % 8)),
    lambda table, k: _some_players(table, k, lambda own: own + (-_TEN) ** (15 - k % 11)),
    _forbidden,
)


def in_units(table: Objects, first: int, knob: int) -> Iterator[Objects]:
    for turn in range(first, first + len(_UNITS)):
        yield _UNITS[turn % len(_UNITS)](table, knob)


def examples(strategy: st.SearchStrategy[Any], count: int, seed: int) -> list[Any]:
    drawn = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=count,
        phases=[hypothesis.Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(strategy)
    def collect(example: Any) -> None:
        drawn.append(example)

    collect()
    return drawn


def _games(
    place: int, players: int, count: int, seed: int, claims: tuple[str, ...]
) -> Iterator[tuple[int, Game]]:
    """Yield games of one structure. A table takes the next units that the claims allow."""
    structure, choosers = _STRUCTURES[place], min(players, max(_MOST_STRATEGIES))
    tables = st.composite(structure.draw)(choosers, _MOST_STRATEGIES[choosers])
    for number, (knob, drawn) in enumerate(examples(st.tuples(KNOBS, tables), count, seed)):
        table = _with_bystanders(drawn, players, knob).astype(object) * Fraction(1)
        related = structure.kinds[number % len(structure.kinds)]
        for scaled in in_units(table, place + number, knob):
            if game := game_within(related(scaled), claims):
                yield place, game
                break


def _with_bystanders(table: Any, players: int, knob: int) -> Any:
    """Add players who have one strategy and no payoffs, at some place in the order."""
    for _ in range(len(table), players):
        seat = knob % len(table)
        table = np.expand_dims(np.insert(table, seat, 0, axis=0), seat + 1)
    return table


def draw_games(players: int, count: int, seed: int, claims: tuple[str, ...]) -> dict[Game, int]:
    return in_turn(_games, len(_STRUCTURES), players, count, seed, claims)


def in_turn(
    of_structure: Callable[..., Iterator[tuple[int, Any]]],
    structures: int,
    players: int,
    count: int,
    seed: int,
    claims: tuple[str, ...],
) -> dict[Any, int]:
    """Return up to `count` different games, each with the number of its structure.

    This runs in a worker, apart from the caller's own Hypothesis settings, tests and folder.
    """
    games: dict[Any, int] = {}
    with tempfile.TemporaryDirectory() as folder:
        set_hypothesis_home_dir(folder)
        for turn in range(_ROUNDS):
            share = count // structures + 1
            batches = (
                of_structure(place, players, share, (seed * _ROUNDS + turn) * 100 + place, claims)
                for place in range(structures)
            )
            for place, game in filter(None, chain(*zip_longest(*batches))):
                games.setdefault(game, place)
                if len(games) == count:
                    return games
    return games
