"""The audit's trees: with and without hidden moves, and with and without ties."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any

from hypothesis import strategies as st

from grm_adapters import Tree, chance, move
from grm_adapters.forms.labels import numbered_players
from grm_validation import strategies

from .. import drawing as tables
from .editing import leaf_table, leaves_of, pruned, tree_within

# With these, a solver that lists the equilibria of the strategic form still gets through.
_MOST_LEAVES, _DEEPEST = 10, 4
_UNEVEN = st.sampled_from([Fraction(2, 3), Fraction(1, 4), Fraction(9, 10), Fraction(2, 5)])


def _irregular(draw: st.DrawFn, players: int, public_moves: int) -> Tree:
    tree = draw(strategies.trees(players, draw(st.integers(2, _DEEPEST)), tables.KNOBS))
    return pruned(tree, leaves_of(tree)[:_MOST_LEAVES], public_moves)


def _in_rounds(draw: st.DrawFn, players: int, rounds: Sequence[int | None]) -> Tree:
    """Each round has one mover, counted from a drawn player, or chance. Everything is seen."""
    names, first = numbered_players(players), draw(st.integers(0, players - 1))

    def subtree(left: Sequence[int | None]) -> Any:
        if not left:
            return [draw(tables.KNOBS) for _ in names]
        a, b = subtree(left[1:]), subtree(left[1:])
        if left[0] is None:
            return chance({"a": (p := draw(_UNEVEN), a), "b": (1 - p, b)})
        return move(names[(first + left[0]) % players], None, {"a": a, "b": b})

    return Tree.build(names, subtree(rounds))


def _outside_option(draw: st.DrawFn, players: int) -> Tree:
    """One player may stay out of a subgame of simultaneous moves, which may need mixing."""
    names, choosers = numbered_players(players), min(players, 3)
    table = draw(st.sampled_from([tables.cyclic, tables.coordination]))(draw, choosers, 2)

    def at_once(cells: Any, player: int) -> Any:
        if player == choosers:
            return (*cells, *[0] * (players - choosers))
        a, b = (at_once(cells[:, j], player + 1) for j in range(2))
        return move(names[player], "at once", {"a": a, "b": b})

    out = [draw(st.integers(0, 2)) * table.max() // 2] * players
    root = move(draw(st.sampled_from(names)), None, {"a": out, "b": at_once(table, 0)})
    return Tree.build(names, root)


_SHAPES: list[Callable[..., Tree]] = [
    *(partial(_in_rounds, rounds=each) for each in ([0, 1], [0, None], [0, None, 1], [0, 1, None])),
    *(partial(_irregular, public_moves=each) for each in (_DEEPEST, 1, 0)),
    _outside_option,
]
_STRUCTURES = list(product(_SHAPES, (False, True)))


def _trees(
    place: int, players: int, count: int, seed: int, claims: tuple[str, ...]
) -> Iterator[tuple[int, Tree]]:
    shape, has_ties = _STRUCTURES[place]
    trees = st.tuples(tables.KNOBS, st.composite(lambda draw: shape(draw, players))())
    for number, (knob, drawn) in enumerate(tables.examples(trees, count, seed)):
        table = tables.without_ties(leaf_table(drawn))
        if has_ties:
            # A tie matters most where others still care which way it goes.
            last_mover = [node.mover for node in drawn.nodes if node.mover >= 0][-1:]
            table[last_mover if number % 3 < 2 else slice(None)] %= 2
        for scaled in tables.in_units(table, place + number, knob):
            if tree := tree_within(drawn, scaled, claims):
                yield place, tree
                break


def draw_trees(players: int, count: int, seed: int, claims: tuple[str, ...]) -> dict[Tree, int]:
    return tables.in_turn(_trees, len(_STRUCTURES), players, count, seed, claims)
