"""Equilibria against the parameter that they were followed in."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from grm_adapters.support.arguments import one_of
from grm_plugin.analysis.following.result import FOLD, Branches, frame_kind

from ._style import LITERAL, MOST_NAMED, axes_or_new, legend_below, line_style, shorten

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A continuum is a band round its line, and an event a rule across the axes.
_BAND: dict[str, Any] = {"linewidth": 7, "alpha": 0.3, "solid_capstyle": "butt"}
_RULE: dict[str, Any] = {"color": "0.6", "linewidth": 0.8, "zorder": 0}


def branches(
    found: Branches,
    ax: Axes | None = None,
    *,
    show: Literal["probabilities", "payoffs"] = "probabilities",
    players: Iterable[object] | None = None,
) -> Axes:
    """Draw what `follow` found: each strategy's probability, or each player's payoff.

    `players` are labels or positions, by default all. Players who coincide throughout are drawn
    once. Unused strategies are left out, and so is the second of two, which has the rest.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> found = grm.follow(lambda prize: [[prize, 0], [0, 1]], [1, 2, 3])
    >>> grm.plot.branches(found, show="payoffs").get_ylabel()
    'payoff'
    """
    if not isinstance(found, Branches):
        raise TypeError(f"expected what grm.follow returns, got {type(found).__name__}")
    one_of(show, "show", ("probabilities", "payoffs"))
    if not found.branches:
        raise ValueError("there is no branch to draw; give grm.follow a longer timeout")
    first, ax = found.branches[0].solutions[0], axes_or_new(ax)
    chosen, legend = _chosen(first.players, players), dict[str, Any]()
    ends = np.cumsum([len(each.values) for each in found.branches])[:-1]
    values = np.concatenate([each.values for each in found.branches])
    # A gap between the branches, so that one line draws them all.
    values = np.insert(values, ends, np.nan)
    is_continuum = np.isin(values, [at for each in found.branches for at in each.continua])
    for number, (name, heights) in enumerate(_curves(found, show == "payoffs", chosen)):
        heights, style = np.insert(heights, ends, np.nan), line_style(number)
        (line,) = ax.plot(values, heights, **style, marker="." if len(values) < 3 else "")
        legend |= {name: line} if number < MOST_NAMED else {}
        if is_continuum.any():
            banded = np.where(is_continuum, heights, np.nan)
            ax.plot(values, banded, color=style["color"], **_BAND)
    for event in found.events:
        legend[event.kind] = ax.axvline(
            event.value, ls="--" if event.kind == FOLD else ":", **_RULE
        )
    if is_continuum.any():
        (legend["continuum"],) = ax.plot([], [], color="0.4", **_BAND)
    ax.set(xlabel="value", ylabel="payoff" if show == "payoffs" else "probability")
    ax.set_title(shorten(first.title, 60), **LITERAL)
    legend_below(ax, list(legend.values()), list(legend))
    return ax


def _chosen(everyone: tuple[str, ...], players: Iterable[object] | None) -> set[str]:
    by_key: dict[object, str] = dict(enumerate(everyone)) | {name: name for name in everyone}
    wanted = list(everyone if players is None else players)
    if unknown := [each for each in wanted if each not in by_key]:
        raise ValueError(f"{unknown[0]!r:.40} is no player; give a list of labels or positions")
    return {by_key[each] for each in wanted}


def _curves(found: Branches, of_payoffs: bool, chosen: set[str]) -> Iterator[tuple[str, Any]]:
    """Yield each curve's name, and its heights along all branches."""
    curves: dict[str, dict[Any, list[float]]] = defaultdict(lambda: defaultdict(list))
    for each in (each for branch in found.branches for each in branch.solutions):
        paid = zip(each.players, each.payoffs, strict=True)
        for player, *labels, height in paid if of_payoffs else frame_kind(found).frame_rows(each):
            curves[player][tuple(labels)].append(height)
    alike = defaultdict(list)
    for player in filter(chosen.__contains__, curves):
        alike[tuple((labels, *own) for labels, own in curves[player].items())].append(player)
    for first, *others in alike.values():
        is_all = others and len(others) + 1 == len(curves)
        who = "each player" if is_all else shorten(first, 12) + " etc." * bool(others)
        used = [labels for labels, own in curves[first].items() if of_payoffs or any(own)]
        # In a tree, all labels but the last name the information set.
        for mixture in (list(own) for _, own in groupby(used, lambda labels: labels[:-1])):
            for labels in mixture[:1] if len(mixture) == 2 else mixture:
                yield ": ".join([who, *labels]), curves[first][labels]
