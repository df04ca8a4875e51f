"""A tree, from its root at the left to its payoffs at the right."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from grm_adapters import Behavior, BehaviorLike, ProfileLike, Tree, TreeLike, as_tree
from grm_adapters.convert import behavior_of
from grm_adapters.forms.behaviors import leaf_chances, nodes_reached
from grm_adapters.forms.nodes import CHANCE, LEAF, depths_of
from grm_adapters.forms.showing.numbers import Numerals
from grm_adapters.forms.tree import branch_names
from grm_plugin.trees.outcomes.listing import Outcomes
from grm_validation import regret

from ._style import LITERAL, colour, legend_below, new_figure, shorten

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# More would not be legible. Of a larger tree, the nodes nearest to the root are drawn.
_MOST_NODES, _DEEPEST = 120, 16
# Inches for a level, for an end of the tree, and for the title and the legend.
_LEVEL_WIDTH, _ROW_HEIGHT, _MARGIN = 1.9, 0.42, 1.3
# The share of a level in which a branch fans out. It then runs level, under its label.
_FAN = 0.2
_CHANCE_COLOUR, _FAINT = "0.45", 0.4
_BACKING = {"color": "white", "pad": 1}
_Places = dict[int, tuple[float, float]]


def tree(
    tree: TreeLike,
    solution: BehaviorLike | ProfileLike | Outcomes | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a small tree. The nodes of an information set share a number and a dashed line.

    With a `solution`, each action shows its probability, and what play never reaches is faint.
    With a list of `Outcomes`, each leaf shows which of them end there, and with what chance.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> signalling = grm.example("beer-quiche")
    >>> ax = grm.plot.tree(signalling, grm.solve_tree(signalling))
    """
    return draw_tree(as_tree(tree), solution, ax)


def draw_tree(
    game: Tree,
    solution: BehaviorLike | ProfileLike | Outcomes | None,
    ax: Axes | None = None,
    figure: Figure | None = None,
) -> Axes:
    """Without `ax`, fill `figure` or a new one, at the size that the tree needs."""
    if isinstance(solution, Outcomes):
        behavior, plays = None, [behavior_of(game, each) for each in solution.solutions]
    else:
        behavior = None if solution is None else behavior_of(game, solution)
        plays = [behavior] if behavior else []
    reached = np.any([nodes_reached(game, each) for each in plays], axis=0) if plays else None
    places = _layout(game)
    levels, rows = max(x for x, _ in places.values()) + 1, max(y for _, y in places.values()) + 1
    if ax is None:
        figure = figure or new_figure()
        size = _LEVEL_WIDTH * (max(levels, 2) + 0.6), _ROW_HEIGHT * max(rows, 3) + _MARGIN
        figure.set(size_inches=size, layout_engine="constrained")
        ax = figure.add_subplot()
    ax.set(xlim=(-0.7, levels - 0.3), ylim=(rows - 0.4, -0.6))
    ax.set_axis_off()
    _draw_branches(ax, game, places, behavior, reached)
    _draw_information_sets(ax, game, places)
    _draw_nodes(ax, game, places)
    _draw_legend(ax, game, places, bool(plays))
    lines = [shorten(game.title, 60)]
    if isinstance(solution, Outcomes):
        _mark_outcomes(ax, game, places, plays)
        lines.append(solution._summary)
    if behavior is not None and game.has_perfect_recall:
        stage = f", by {method}" if (method := getattr(solution, "method", "")) else ""
        found = regret(game, behavior)
        lines.append(f"{'Equilibrium' if found <= 1e-9 else 'Play'}: regret {found:.1g}{stage}")
    if len(places) < len(game.nodes):
        lines.append(f"Cut short to the first {len(places)} of {len(game.nodes):,} nodes")
    ax.set_title("\n".join(filter(None, lines)), **LITERAL)
    return ax


def _layout(game: Tree) -> _Places:
    """Give each end a row of its own, and put every other node midway between its children."""
    depths = depths_of(game.nodes)
    nearest = sorted(range(len(depths)), key=depths.__getitem__)[:_MOST_NODES]
    shown = sorted(number for number in nearest if depths[number] <= _DEEPEST)
    children = defaultdict(list)
    for number in shown:
        children[game.nodes[number].parent].append(number)
    ends = (number for number in shown if number not in children)
    rows = {number: float(row) for row, number in enumerate(ends)}
    for number in reversed(shown):
        if number in children:
            rows[number] = (rows[children[number][0]] + rows[children[number][-1]]) / 2
    return {number: (depths[number], rows[number]) for number in shown}


def _draw_branches(
    ax: Any, game: Tree, places: _Places, behavior: Behavior | None, reached: Any
) -> None:
    names = branch_names(game)
    for number, (x, y) in list(places.items())[1:]:
        node = game.nodes[number]
        above, label = game.nodes[node.parent], shorten(names[number], 18)
        style: dict[str, Any] = {"color": _colour_of(above.mover), "linewidth": 1.2}
        if above.mover == CHANCE:
            label += f" ({_chance_text(node.probability)})"
        elif behavior:
            weight = behavior[above.mover][above.infoset][node.action]
            label += f" ({weight:.3g})"
            style |= {"linewidth": 1 + 2.5 * weight, "linestyle": "-" if weight else ":"}
        faint = reached is not None and not reached[number]
        xs, ys = (x - 1, x - 1 + _FAN, x), (places[node.parent][1], y, y)
        ax.plot(xs, ys, alpha=_FAINT if faint else 1, **style)
        _write(
            ax, label, (x - 1 + _FAN, y), (3, 3), va="bottom", color="0.45" if faint else "black"
        )


def _mark_outcomes(ax: Any, game: Tree, places: _Places, plays: list[Behavior]) -> None:
    marks = defaultdict(list)
    for number, behavior in enumerate(plays, 1):
        for leaf, chance in leaf_chances(game, behavior).items():
            marks[leaf].append(str(number) if chance == 1 else f"{number} ({float(chance):.2g})")
    for leaf in marks.keys() & places.keys():
        text = shorten(f"outcome {', '.join(marks[leaf])}", 36)
        _write(ax, text, places[leaf], (5, -6), va="top", style="italic")


def _chance_text(probability: Fraction) -> str:
    return str(probability) if probability.denominator < 1000 else f"{float(probability):.3g}"


def _draw_information_sets(ax: Any, game: Tree, places: _Places) -> None:
    from matplotlib.patches import FancyArrowPatch

    members = defaultdict(list)
    for number, place in places.items():
        if (node := game.nodes[number]).mover >= 0:
            members[node.mover, node.infoset].append(place)
    for (player, _), own in members.items():
        for first, second in pairwise(own):
            # A bow keeps the line clear of other nodes, and is flatter the longer it is.
            bow = f"arc3,rad={-0.7 / (abs(second[1] - first[1]) + 1) ** 0.8}"
            style: dict[str, Any] = {"color": colour(player), "linestyle": "--", "alpha": 0.7}
            ax.add_patch(
                FancyArrowPatch(first, second, arrowstyle="-", connectionstyle=bow, **style)
            )


def _draw_nodes(ax: Any, game: Tree, places: _Places) -> None:
    numerals = Numerals(full=False)
    cut = {node.parent for number, node in enumerate(game.nodes) if number not in places}
    for number, place in places.items():
        node = game.nodes[number]
        if node.mover == LEAF:
            payoffs = shorten(", ".join(map(numerals.payoff, node.payoffs)), 40)
            _write(ax, payoffs, place, (5, 0), va="center", fontweight="bold", bbox=_BACKING)
            continue
        own = _colour_of(node.mover)
        ax.plot(*place, "s" if node.mover == CHANCE else "o", color=own, markersize=13)
        if node.mover >= 0:
            label = game.infosets[node.mover][node.infoset].label
            _write(ax, str(node.infoset + 1), place, (0, -0.5), ha="center", va="center", color="w")
            _write(ax, shorten(label), place, (-8, -4), ha="right", va="top", color=own)
        if number in cut:
            _write(ax, "...", place, (9, 0), va="center")


def _draw_legend(ax: Any, game: Tree, places: _Places, solved: bool) -> None:
    from matplotlib.lines import Line2D

    everyone = range(len(game.players))
    handles = [Line2D([], [], color=colour(i), marker="o", linestyle="none") for i in everyone]
    labels = list(game.players)
    if any(game.nodes[number].mover == CHANCE for number in places):
        handles.append(Line2D([], [], color=_CHANCE_COLOUR, marker="s", linestyle="none"))
        labels.append("chance")
    handles.append(Line2D([], [], color="black", linestyle="--", linewidth=1))
    labels.append("one information set")
    if solved:
        handles.append(Line2D([], [], color="black", alpha=_FAINT, linewidth=2))
        labels.append("never reached")
    legend_below(ax, handles, labels, 0)


def _colour_of(mover: int) -> str:
    return _CHANCE_COLOUR if mover == CHANCE else colour(mover)


def _write(ax: Any, text: str, place: Any, offset: tuple[float, float], **style: Any) -> None:
    ax.annotate(text, place, offset, textcoords="offset points", fontsize=8, **style, **LITERAL)
