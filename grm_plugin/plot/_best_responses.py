"""The textbook's pictures of a game in which one of two players has two strategies."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from grm_adapters import Game, GameLike, Objects, as_game
from grm_adapters.forms.rounding import as_meant
from grm_plugin.enumeration.listing import Equilibria
from grm_plugin.workflows.all_equilibria import all_equilibria

from ._regions import mark
from ._style import (
    LITERAL,
    MOST_NAMED,
    axes_or_new,
    colour,
    label_square,
    line_style,
    probability_of_first,
    shorten,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# More lines than this below the envelope would only grey the picture, and take long.
_MOST_LINES = 200


def best_responses(game: GameLike, ax: Axes | None = None) -> Axes:
    """Draw a 2x2 game's best-response curves, or a 2xn game's upper envelope, and its equilibria.

    The envelope is the most that the player with n strategies can get against each mix of the
    other's two.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> ax = grm.plot.best_responses([[[3, 0], [0, 2]], [[2, 0], [0, 3]]])
    >>> ax.get_xlabel()
    'Player 1: probability of 1'
    """
    game = as_meant(as_game(game)).game
    if len(game.shape) != 2 or 2 not in game.shape:
        raise ValueError(
            f"best responses are drawn for two players, one of whom has two strategies, and this "
            f"game is {'x'.join(map(str, game.shape))}; use grm.plot.overview"
        )
    found, ax = all_equilibria(game), axes_or_new(ax)
    draw = _draw_curves if game.shape == (2, 2) else _draw_envelope
    draw(ax, game, found)
    ax.set_title(shorten(game.title, 60), **LITERAL)
    return ax


def _options(game: Game, player: int) -> Objects:
    """Return a row for each of the player's strategies: its payoff against the other's two."""
    return np.moveaxis(game.exact_payoffs[player], player, 0)


def _draw_curves(ax: Any, game: Game, found: Equilibria) -> None:
    label_square(ax, game.players, game.strategies)
    handles = []
    for player in range(2):
        first, second = _options(game, player)
        # Curves that overlap both show, since the second is thinner.
        style = {"color": colour(player), "linewidth": 4 - 2 * player}
        if (first == second).all():
            handles += ax.fill([0, 1, 1, 0], [0, 0, 1, 1], alpha=0.2, **style)
        else:
            theirs, own = np.array(_curve(*(first - second)), dtype=float).T
            handles += ax.plot(*((theirs, own) if player else (own, theirs)), **style)
    names = [f"{shorten(name, 8)}'s best response" for name in game.players]
    mark(ax, found, lambda each: [own[0] for own in each.profile], handles, names)


def _curve(at_one: Fraction, at_zero: Fraction) -> list[tuple[Fraction | int, int]]:
    """Return the corners, as the other's probability and one's own of the first strategy.

    That strategy earns `at_one` more than the second against the other's first, and `at_zero` more
    against their second.
    """
    if at_zero * at_one > 0:
        return [(0, int(at_zero > 0)), (1, int(at_zero > 0))]
    tie, before = at_zero / (at_zero - at_one), int(at_zero > at_one)
    return [(0, before), (tie, before), (tie, 1 - before), (1, 1 - before)]


def _draw_envelope(ax: Any, game: Game, found: Equilibria) -> None:
    mixer = game.shape.index(2)
    options, labels = _options(game, 1 - mixer), game.strategies[1 - mixer]
    corners, best = _upper_envelope(options)
    # The ends of each strategy's line: against the second strategy, and against the first.
    lines = options[:, ::-1].astype(float)
    named = range(len(lines)) if len(lines) <= MOST_NAMED else sorted(best)[:MOST_NAMED]
    others = [j for j in range(len(lines)) if j not in named]
    for j in others[:_MOST_LINES]:
        ax.plot([0, 1], lines[j], color="0.8", linewidth=0.6, zorder=0)
    handles = [ax.plot([0, 1], lines[j], **line_style(place))[0] for place, j in enumerate(named)]
    handles += ax.plot(*np.array(corners, dtype=float).T, color="black", alpha=0.35, linewidth=5)
    ax.set_xlabel(probability_of_first(game.players[mixer], game.strategies[mixer]), **LITERAL)
    drawn = len(named) + min(len(others), _MOST_LINES)
    part = f" ({drawn} of {len(lines):,} strategies)" if drawn < len(lines) else ""
    ax.set_ylabel(f"payoff of {shorten(game.players[1 - mixer])}{part}", **LITERAL)
    names = [*(labels[j] for j in named), "upper envelope"]
    mark(ax, found, lambda each: [each.profile[mixer][0], each.payoffs[1 - mixer]], handles, names)


def _upper_envelope(options: Objects) -> tuple[list[tuple[Fraction, Fraction]], list[int]]:
    """Return the corners over the probabilities 0 to 1, and the strategy on each piece."""
    heights, slopes = options[:, 1], options[:, 0] - options[:, 1]
    # Lines come by slope, and each pushes out those that it overtakes before they begin.
    pieces: list[tuple[Fraction, int]] = []
    for j in sorted(range(len(options)), key=lambda j: (slopes[j], -heights[j])):
        if pieces and slopes[j] <= slopes[pieces[-1][1]]:
            continue
        start = Fraction(0)
        while pieces:
            begins, last = pieces[-1]
            if (start := (heights[last] - heights[j]) / (slopes[j] - slopes[last])) > begins:
                break
            start, _ = Fraction(0), pieces.pop()
        if start < 1:
            pieces.append((start, j))
    corners = [(p, heights[j] + p * slopes[j]) for p, j in [*pieces, (Fraction(1), pieces[-1][1])]]
    return corners, [j for _, j in pieces]
