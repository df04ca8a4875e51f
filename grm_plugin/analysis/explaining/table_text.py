"""A table's worked solution in words."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from grm_adapters import Profile
from grm_adapters.forms.game import table_sections
from grm_adapters.forms.showing.numbers import LONGEST_TERM, Numerals
from grm_adapters.forms.showing.sections import (
    MOST_ROWS,
    Heading,
    Section,
    cut_short,
    height,
    named,
)
from grm_adapters.forms.showing.strategy_tables import mixture_text
from grm_plugin.search.solution import Solution, headline

from .table import MOST_PURE, WorkedTable

# Of a longer list, the first are shown.
_MOST_LISTED = 15
# Lines for the mixed equilibria. A small game has room for all those of a 4x4 game without ties.
_ROOM_IF_SMALL, _ROOM_IF_LARGE = 3 * MOST_ROWS, MOST_ROWS // 3
# A longer sum would not fit on a line.
_MOST_TERMS = 4
_COLUMNS = ("player", "strategy", "probability", "earns")
_ALL_STARRED = "In these cells everybody plays a best response, so nobody gains by changing alone."
_INDIFFERENCE = (
    "Against the others' play, the strategies that a player uses earn the same, and no other earns "
    "more."
)
_NOT_ALL = "There may be more equilibria than these; grm solve --all looks for every one."


def table_text(worked: WorkedTable, full: bool) -> Iterator[Section]:
    game, security, numerals = worked.game, worked.security, Numerals(full, LONGEST_TERM)
    yield Heading("Best responses")
    if full or worked.is_small:
        yield from table_sections(game, full)
    else:
        yield cut_short(f"a summary, as the table is {'x'.join(map(str, game.shape))}")
    yield Heading("Dominance")
    yield from worked.dominance._rounds(numerals)
    yield Heading("Pure equilibria")
    yield from _pure(worked, numerals)
    yield Heading("Mixed equilibria")
    yield from _mixed(worked, numerals)
    yield Heading("Security levels")
    yield security._headline()
    yield _plays(worked, "security level", security.values, security.profile, numerals)
    if len(worked.equilibria) > 1:
        yield Heading("Comparing the equilibria")
        yield from _comparisons(worked, full)
    yield from numerals.notes()


def _pure(worked: WorkedTable, numerals: Numerals) -> Iterator[Section]:
    if not worked.pure:
        yield "There are none: in every cell, somebody gains by changing."
        return
    yield _ALL_STARRED if worked.has_all_pure else f"{_ALL_STARRED} There are over {MOST_PURE:,}."
    rows = [["equilibrium", *worked.game.players, "payoffs"]]
    shown, cut = _first(worked.pure, numerals.full, "pure equilibria")
    for number, each in enumerate(shown, 1):
        labels = (
            own[np.argmax(mix)] for own, mix in zip(each.strategies, each.profile, strict=True)
        )
        rows.append([str(number), *labels, ", ".join(map(numerals.payoff, each.payoffs))])
    yield from [rows, *cut]


def _mixed(worked: WorkedTable, numerals: Numerals) -> Iterator[Section]:
    full, mixed = numerals.full, worked.mixed
    is_worked = full or worked.is_small
    room = math.inf if full else _ROOM_IF_SMALL if is_worked else _ROOM_IF_LARGE
    sections: list[Section] = [_INDIFFERENCE] * bool(mixed and is_worked)
    for place, each in enumerate(mixed):
        if height(sections) > room:
            sections.append(cut_short(f"the first {place} of {len(mixed):,} mixed equilibria"))
            break
        sections.append(headline(each, len(worked.pure) + place + 1))
        if is_worked:
            sections.append([_COLUMNS, *_earnings(worked, each, numerals)])
        else:
            sections.append(_plays(worked, "payoff", each.payoffs, each.profile, numerals))
    yield from sections
    continua, cut = _first(worked.continua, full, "continua")
    yield from (f"A continuum passes through {_numbered(places, full)}." for places in continua)
    yield from cut
    if worked.complete:
        rest = "no others outside a continuum" if continua else "no others" if mixed else "none"
        yield f"It is proved that there are {rest}."
    else:
        yield _NOT_ALL if worked.equilibria else "None was found before time ran out."


def _earnings(worked: WorkedTable, found: Solution, numerals: Numerals) -> Iterator[list[str]]:
    def product(chance: Any, payoff: Any) -> str:
        text = numerals.payoff(payoff)
        return f"{numerals.term(chance)} x {f'({text})' if payoff < 0 else text}"

    for player, own in enumerate(found.profile):
        payoffs, chances = worked.prospects(found.profile, player)
        for j, row in enumerate(payoffs):
            earns = numerals.answer(row @ chances)
            if 1 < len(row) <= _MOST_TERMS:
                earns = f"{' + '.join(map(product, chances, row))} = {earns}"
            name = "" if j else found.players[player]
            yield [name, found.strategies[player][j], numerals.answer(own[j]), earns]


def _plays(
    worked: WorkedTable, figure: str, values: Sequence[Any], profile: Profile, numerals: Numerals
) -> Section:
    """A line for each player."""
    rows, game = [["player", figure, "plays"]], worked.game
    for player, own in enumerate(profile):
        weights = {j: own[j] for j in np.flatnonzero(own).tolist()}
        plays = mixture_text(game.strategies[player], weights, numerals)
        rows.append([game.players[player], numerals.answer(values[player]), plays])
    return rows


def _comparisons(worked: WorkedTable, full: bool) -> Iterator[Section]:
    beaten = [(place, better) for place, better in enumerate(worked.beaten_by) if better]
    if not beaten:
        yield "None of those listed pays everybody more than another does."
    shown, cut = _first(beaten, full, "that are beaten")
    for place, better in shown:
        yield f"Everybody earns more in {_numbered(better, full)} than in equilibrium {place + 1}."
    yield from cut


def _numbered(places: list[int], full: bool) -> str:
    numbers = named([str(place + 1) for place in places], full)
    return f"{'equilibrium' if len(places) == 1 else 'equilibria'} {numbers}"


def _first(items: list[Any], full: bool, what: str) -> tuple[list[Any], list[str]]:
    shown = items if full else items[:_MOST_LISTED]
    cut = cut_short(f"the first {len(shown)} of {len(items):,} {what}")
    return shown, [cut] * (len(shown) < len(items))
