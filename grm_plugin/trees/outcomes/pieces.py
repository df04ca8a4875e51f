"""The outcomes of a subgame that begins with a piece, in which some moves are not seen."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from itertools import chain, islice, product
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Game, Objects, get_limits
from grm_plugin.enumeration.exact_answers import ExactAnswers
from grm_plugin.enumeration.listing import Equilibria
from grm_plugin.enumeration.proved_lists import list_as_meant
from grm_plugin.search.base import Options
from grm_plugin.search.rational import as_fractions
from grm_plugin.search.solution import Solution

from ..subgames import Piece
from .piece_table import PieceTable, table_size
from .room import FEW, Room
from .ways import Family, Outcome, Play, Way, members_of, reached_by

# What a cell's exact payoffs take. Beyond the second, no list of mixed equilibria would end.
_BYTES_PER_CELL, _MOST_CELLS_TO_MIX = 250, 250_000
# The list of one small table takes about so long, and all of a piece's get this share of the time.
_SECONDS_PER_TABLE, _TABLES_SHARE = 2e-3, 0.1
# Far more than floats lose on the way from proved bounds to a profile within them.
_ROUNDING = 1e-12
_TOO_LARGE = "a subgame has too many plans to go through; grm.solve_tree finds one equilibrium"
_MANY_TABLES = "the subgames' outcomes combine in too many ways; pass pure=True, or raise timeout"
_UNFINISHED = "the list of one subgame is not complete; pass pure=True, or raise timeout"


class _Equilibrium(NamedTuple):
    """Of one table: the weight of each sequence, and the chance of each end that is reached."""

    weights: Objects
    reach: tuple[tuple[int, Any], ...]
    stage: str
    # How far all these chances together may be from those of an irrational equilibrium.
    error: Fraction


# Equilibria that hang together, and whether every mixture of their outcomes is one too.
_Set = tuple[list[_Equilibrium], bool]


class Pieces:
    """The stages of a repeated game are alike, so tables and their lists are remembered."""

    def __init__(self, room: Room, options: Options, executor: Executor | None) -> None:
        self._room, self._executor = room, executor
        self._options = options._replace(clock=room.for_search)
        self._tables: dict[object, PieceTable] = {}
        self._lists: dict[object, list[_Set]] = {}

    def outcomes(
        self, node: int, piece: Piece, below: Sequence[list[Family]], pure: bool
    ) -> Iterator[Family]:
        """`below` has the outcomes at each end of the piece."""
        most = get_limits().max_record_bytes // _BYTES_PER_CELL
        if table_size(piece) > (most if pure else min(most, _MOST_CELLS_TO_MIX)):
            self._room.fall_short(_TOO_LARGE)
            return iter(())
        if (structure := piece.structure) not in self._tables:
            self._tables[structure] = PieceTable(piece)
        return (self._pure if pure else self._mixed)(node, piece, self._tables[structure], below)

    def _pure(
        self, node: int, piece: Piece, table: PieceTable, below: Sequence[list[Family]]
    ) -> Iterator[Family]:
        """Only one player can deviate to an end off the path, and meets the worst that it holds."""
        options, movers, clock = list(map(members_of, below)), table.movers, self._room.clock
        paid = [
            np.array([each.payoffs for each in own], dtype=object)[:, movers] for own in options
        ]
        least, most = (np.array([end(own, axis=0) for own in paid]) for end in (np.min, np.max))
        low, high = np.split(table.payoffs(np.hstack([least, most]).tolist(), clock), 2)
        may_hold = [high[k] >= low[k].max(axis=k, keepdims=True) for k in range(len(movers))]
        unsettled, seen = [end for end, own in enumerate(options) if own[0].ways], set()
        for cell in map(tuple, np.argwhere(np.all(may_hold, axis=0))):
            clock.check()
            made = np.any([plans[j] for plans, j in zip(table.plans, cell, strict=True)], axis=0)
            allowed = made[table.moves]
            reached = np.flatnonzero(allowed.all(axis=0) & (table.odds > 0)).tolist()
            threats = [options[e][paid[e][:, allowed[:, e].argmin()].argmin()] for e in unsettled]
            temptations = list(_temptations(table, low, cell, reached))
            for after in product(*(options[end] for end in reached)):
                clock.check()
                rewards = np.array([o.payoffs for o in after], object)[:, movers] - least[reached]
                if after not in seen and all(
                    (lost @ rewards[:, k] >= gains).all() for k, gains, lost in temptations
                ):
                    seen.add(after)
                    parts = [(table.chances[e], o) for e, o in zip(reached, after, strict=True)]
                    way = Way(parts, _play(piece, made.astype(int)), threats, "pure-enumeration")
                    yield Family([reached_by(node, way)])

    def _mixed(
        self, node: int, piece: Piece, table: PieceTable, below: Sequence[list[Family]]
    ) -> Iterator[Family]:
        """Each choice of payoffs for the ends makes a table, and each table has its list."""
        options = [
            self._by_payoffs(families if odds else [Family(families[0].members[:1])], table.movers)
            for families, odds in zip(below, table.odds, strict=True)
        ]
        choices: Iterator[Any] = product(*options)
        room, seen = self._room, set()
        affordable = min(_TABLES_SHARE * room.clock.seconds / _SECONDS_PER_TABLE, room.most)
        if math.prod(map(len, options)) > max(affordable, FEW):
            room.overflow(_MANY_TABLES)
            choices = islice(choices, FEW)
        continuations = members_of(chain(*below))
        if any(each.error for each in continuations):
            room.doubt_ties()
        largest = max(abs(paid) for each in continuations for paid in each.payoffs)
        for at_ends in choices:
            after = [own[paid] for own, paid in zip(options, at_ends, strict=True)]
            threats = [own[0].members[0] for own in after if own[0].members[0].ways]
            for members, is_convex in self._listed(table, at_ends):
                error = largest * max(each.error for each in members)
                ends = sorted({end for each in members for end, _ in each.reach})
                key = frozenset(each.reach for each in members), *(at_ends[end] for end in ends)
                if key in seen:
                    continue
                seen.add(key)
                for families in product(*(after[end] for end in ends)):
                    chosen = dict(zip(ends, families, strict=True))
                    ways = (way for each in members for way in _ways(piece, each, chosen, threats))
                    outcomes = [reached_by(node, way, error) for way in room.some(ways)]
                    yield Family(outcomes, is_convex and all(own.is_convex for own in families))

    def _by_payoffs(self, families: list[Family], movers: list[int]) -> dict[Any, list[Family]]:
        alike = defaultdict(list)
        for family in families:
            paid = [tuple(each.payoffs[player] for player in movers) for each in family.members]
            if len(set(paid)) == 1:
                alike[paid[0]].append(family)
            else:
                self._room.lose_continuum()
                for own, each in zip(paid, family.members, strict=True):
                    alike[own].append(Family([each]))
        return alike

    def _listed(self, table: PieceTable, at_ends: Sequence[tuple[Any, ...]]) -> list[_Set]:
        """Return the table's equilibria, in sets that hang together."""
        self._room.clock.check()
        shifted = [tuple(a - b for a, b in zip(own, at_ends[0], strict=True)) for own in at_ends]
        if (key := (table, *shifted)) not in self._lists:
            game = Game(*table.payoffs(shifted, self._room.clock))
            found = list_as_meant(game, self._options, executor=self._executor)[0]
            if not found.complete:
                self._room.fall_short(_UNFINISHED)
            if not found.convex_sets and any(each.in_continuum for each in found):
                self._room.lose_continuum()
            answers = ExactAnswers(game, self._options)
            read = functools.cache(lambda each: _equilibrium(table, answers.or_floats(each), found))
            sets = (
                _as_set(table, list(map(read, own)), bool(found.convex_sets))
                for own in found.convex_sets or found.components
            )
            self._lists[key] = self._room.some(sets)
        return self._lists[key]


def _temptations(
    table: PieceTable, low: Objects, cell: tuple[int, ...], reached: list[int]
) -> Iterator[tuple[int, Objects, Objects]]:
    """Per mover: what plans gain if all ends pay their least, and which reached ends they forgo."""
    for k, plans in enumerate(table.plans):
        gains = low[k][*cell[:k], :, *cell[k + 1 :]] - low[k][cell]
        forgone = ~plans[np.ix_(gains > 0, table.moves[k][reached])]
        yield k, gains[gains > 0], forgone * table.odds[reached]


def _equilibrium(table: PieceTable, found: Solution, listed: Equilibria) -> _Equilibrium:
    weights = table.sequence_weights(list(map(as_fractions, found.profile)))
    chances = weights[table.moves].prod(axis=0) * table.chances
    reach = tuple((end, chance) for end, chance in enumerate(chances) if chance)
    error = 0.0 if found.profile[0].dtype == object else _ROUNDING + max(map(_width, listed.bounds))
    return _Equilibrium(weights, reach, found.method, Fraction(error))


def _width(bounds: tuple[Any, Any]) -> float:
    return float(sum((high - low).sum() for low, high in zip(*bounds, strict=True)))


def _as_set(table: PieceTable, members: list[_Equilibrium], is_convex: bool) -> _Set:
    """Outcomes mix as plans do only if, on the way to each end, one mover at most varies."""
    distinct = list({each.reach: each for each in members}.values())
    weights = np.array([each.weights for each in distinct])[:, table.moves]
    varying = (weights != weights[0]).any(axis=0).sum(axis=0) * weights.any(axis=0).all(axis=0)
    return distinct, len(distinct) == 1 or (is_convex and varying.max() < 2)


def _ways(
    piece: Piece, found: _Equilibrium, after: dict[int, Family], threats: list[Outcome]
) -> Iterator[Way]:
    play, (ends, chances) = _play(piece, found.weights), zip(*found.reach, strict=True)
    for picks in product(*(after[end].members for end in ends)):
        yield Way(list(zip(chances, picks, strict=True)), play, threats, found.stage)


def _play(piece: Piece, weights: Objects) -> Play:
    return {
        (choice.player, choice.infoset): used
        for choice in piece.choices
        if (used := {j: each for j, each in enumerate(weights[choice.moves].tolist()) if each})
    }
