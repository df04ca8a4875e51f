"""What each player believes about where they are in a tree."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from .behaviors import Beliefs, infoset_members
from .nodes import infoset_text
from .showing.numbers import Numerals
from .showing.sections import MORE, MOST_ROWS, Section, counted, cut_short
from .tree import Tree, branch_names, moves_to

# By player and information set: the ranges of belief in its first node.
BeliefRanges = dict[tuple[int, int], tuple[tuple[Fraction, Fraction], ...]]
# Beyond these decimals, a belief holds only what the trembles left.
_DECIMALS = 10
# Of a longer history, the first and the last moves are named.
_MOST_MOVES = 12


def belief_table(
    tree: Tree, beliefs: Beliefs, reached: Sequence[Sequence[bool]], full: bool
) -> list[Section]:
    """A set of one node leaves nothing to believe, and is left out."""
    members, names = infoset_members(tree), branch_names(tree)
    sets = [(p, j) for p, own in enumerate(members) for j, each in enumerate(own) if len(each) > 1]
    # Where not all fit, those off the path matter most: the behaviour tells the others.
    sets.sort(key=lambda each: reached[each[0]][each[1]])
    entries = [(p, j, place) for p, j in sets for place in range(len(members[p][j]))]
    shown, total = sorted(entries if full else entries[:MOST_ROWS]), len(entries)
    rows, last_player = [["player", "information set", "after", "belief"]], None
    for player, number, place in shown:
        history = moves_to(tree, names, members[player][number][place])
        if len(history) > _MOST_MOVES and not full:
            history[_MOST_MOVES // 2 : -_MOST_MOVES // 2] = [MORE]
        rows.append(
            [
                "" if player == last_player else tree.players[player],
                "" if place else infoset_text(tree.infosets[player], number),
                ", ".join(history),
                f"{round(beliefs[player][number][place], _DECIMALS):.{_DECIMALS}g}",
            ]
        )
        last_player = player
    cut = [cut_short(f"{len(shown)} of {counted(total, 'belief')}")] * (len(shown) < total)
    return [rows, *cut] if shown else []


def range_lines(tree: Tree, ranges: BeliefRanges, full: bool) -> Iterator[str]:
    members, names, numerals = infoset_members(tree), branch_names(tree), Numerals(full)
    for (player, number), spans in ranges.items():
        first = ", ".join(moves_to(tree, names, members[player][number][0]))
        texts = (" to ".join(map(numerals.answer, dict.fromkeys(each))) for each in spans)
        yield (
            f"At {tree.infoset_name(player, number)} of {tree.players[player]}, the outcome is "
            f'sustained by a belief in "{first}" of {" or ".join(texts)}.'
        )
