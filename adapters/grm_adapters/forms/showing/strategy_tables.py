"""What each player does: a mixed strategy, or an action at each information set."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from grm_adapters.forms.nodes import InformationSet, action_name, infoset_text

from .brief import MOST_LISTED
from .numbers import Numerals
from .sections import MORE, MOST_ROWS, Section, counted, cut_short, named

_NEVER_REACHED = "set never reached"
# Of a table that is cut short, this many players share the rows.
_MOST_PLAYERS = 20


def profile_table(
    players: Sequence[str],
    strategies: Sequence[Sequence[str]],
    profile: Sequence[Any],
    payoffs: Sequence[Any],
    full: bool,
    figure: str = "payoff",
) -> list[Section]:
    numerals = Numerals(full)
    if len(players) > MOST_LISTED and _all_alike(strategies, profile, payoffs):
        players, profile = [f"each of {len(players):,}"], profile[:1]
    listed = [_listed(own, len(players)) for own in profile]
    total = sum(map(len, listed))
    shown, room = _room(len(players), total, full)
    rows, count = [["player", figure, "strategy", "probability"]], 0
    for player, own in enumerate(profile[:shown]):
        kept = _likeliest(own, listed[player], room)
        lines = [[strategies[player][j], numerals.answer(own[j])] for j in kept]
        lines += [[MORE, ""]] * (len(kept) < len(listed[player]))
        rows += _led_by([players[player], numerals.answer(payoffs[player])], lines)
        count += len(kept)
    notes = numerals.notes()
    if count < total:
        some = f", of the first {shown} players" if shown < len(players) else ""
        notes.append(cut_short(f"{count} of {total:,} rows: the likeliest strategies{some}"))
    elif total < sum(map(len, profile)):
        notes.append("Strategies that are never played are left out.")
    return [rows, *notes]


def mixture_text(labels: Sequence[str], weights: Mapping[int, Any], numerals: Numerals) -> str:
    """Name a pure strategy by its label, and a mixture by its members and their weights."""
    if len(weights) == 1:
        return labels[min(weights)]
    return named(
        [f"{labels[j]} ({numerals.term(own)})" for j, own in weights.items()], numerals.full
    )


def behavior_table(
    players: Sequence[str],
    infosets: Sequence[Sequence[InformationSet]],
    behavior: Sequence[Sequence[Any]],
    reached: Sequence[Sequence[bool]],
    payoffs: Sequence[Any],
    full: bool,
) -> list[Section]:
    numerals = Numerals(full)
    actions = sum(len(mixed) for own in behavior for mixed in own)
    shown, room = _room(len(players), actions, full)
    rows = [["player", "payoff", "information set", "action", "probability", ""]]
    count, whole = 0, True
    for player, own in enumerate(behavior[:shown]):
        blocks, left = dict[int, list[list[str]]](), room
        # Where not all fit, those that play reaches matter most.
        for number in sorted(range(len(own)), key=reached[player].__getitem__, reverse=True):
            listed, names = _listed(own[number]), infosets[player][number].actions
            if blocks and len(listed) > left:
                break
            kept = _likeliest(own[number], listed, left)
            lines = [[action_name(names, j), numerals.answer(own[number][j]), ""] for j in kept]
            lines[0][-1] = "" if reached[player][number] else _NEVER_REACHED
            lines += [[MORE, "", ""]] * (len(kept) < len(listed))
            blocks[number] = _led_by([infoset_text(infosets[player], number)], lines)
            left, whole = left - len(kept), whole and len(kept) == len(listed)
        lines = [line for number in sorted(blocks) for line in blocks[number]]
        lines += [[MORE, "", "", ""]] * (len(blocks) < len(own))
        lead = [players[player], numerals.answer(payoffs[player])]
        rows += _led_by(lead, lines or [[""] * 4])
        count += len(blocks)
    notes, total = numerals.notes(), sum(map(len, behavior))
    if unreached := total - sum(map(sum, reached)):
        notes.append(
            f"Play never reaches {unreached:,} of the {counted(total, 'information set')}."
        )
    if count < total or shown < len(players) or not whole:
        notes.append(cut_short(f"{count} of {counted(total, 'information set')}"))
    return [rows if any(row[-1] for row in rows) else [row[:-1] for row in rows], *notes]


def _all_alike(
    strategies: Sequence[Sequence[str]], profile: Sequence[Any], payoffs: Sequence[Any]
) -> bool:
    if len(set(strategies)) > 1 or (np.array(profile) != profile[0]).any():
        return False
    return len(set(map(Numerals(full=False).answer, payoffs))) == 1


def _listed(weights: Any, players: int = 1) -> list[int]:
    """Among many strategies or players, those that are never played get no row."""
    few = max(len(weights), players) <= MOST_LISTED
    return list(range(len(weights))) if few else np.flatnonzero(weights).tolist()


def _room(players: int, rows: int, full: bool) -> tuple[int, int]:
    """Return how many players to show, and how many rows each may take."""
    if full or rows <= MOST_ROWS:
        return players, rows
    shown = min(players, _MOST_PLAYERS)
    return shown, MOST_ROWS // shown


def _likeliest(weights: Any, listed: list[int], room: int) -> list[int]:
    return sorted(sorted(listed, key=weights.__getitem__, reverse=True)[:room])


def _led_by(lead: list[str], lines: list[list[str]]) -> list[list[str]]:
    """Put `lead` before the first line, and blanks before the others."""
    return [([""] * len(lead) if place else lead) + line for place, line in enumerate(lines)]
