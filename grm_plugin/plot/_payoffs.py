"""What two players can earn together, under each concept of equilibrium."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from grm_adapters import Floats, Game, GameLike, as_game
from grm_adapters.support.arguments import seconds, two_players
from grm_plugin.analysis.correlated.search import find
from grm_plugin.runtime.clock import TIMEOUT, Clock
from grm_plugin.search.base import Options
from grm_plugin.search.solution import warn
from grm_plugin.workflows.all_equilibria import all_equilibria
from grm_validation.concepts import COARSE, CORRELATED, in_words

from ._regions import hull, mark, outline
from ._style import LITERAL, axes_or_new, colour, shorten

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _Unsolved(Exception):
    pass


def payoffs(game: GameLike, ax: Axes | None = None, *, timeout: float | None = TIMEOUT) -> Axes:
    """Draw the payoffs of two players: feasible, coarse correlated, correlated, and Nash.

    Each region and the list of Nash equilibria get a third of the `timeout`. A region that is not
    traced by then is left out, with a `ConvergenceWarning`.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> grm.plot.payoffs([[[6, 2], [7, 0]], [[6, 7], [2, 0]]]).get_xlabel()
    'payoff of Player 1'
    """
    game, share = as_game(game), seconds(timeout) / 3
    two_players(len(game.shape), "the picture of payoffs", "print grm.correlated(game) instead")
    ax, cells = axes_or_new(ax), np.reshape(game.payoffs, (2, -1)).T
    handles, names = ax.fill(*hull(cells).T, facecolor="0.93", edgecolor="0.6"), ["feasible"]
    # Regions that coincide both show, since the inner one has the thinner edge.
    for concept, shade, width in (COARSE, colour(1), 5), (CORRELATED, colour(0), 2):
        try:
            with Clock(share, progress=True) as clock:
                corners = outline(partial(_farthest, game, concept, Options(clock, 1e-9)))
        except _Unsolved as error:
            warn(f"the {in_words(concept)} payoffs are left out: {error}")
            continue
        handles += ax.fill(*corners.T, facecolor=(shade, 0.3), edgecolor=shade, linewidth=width)
        names.append(in_words(concept))
    nash = all_equilibria(game, share)
    mark(ax, nash, lambda each: each.payoffs, handles, names, "Nash equilibrium")
    ax.set_xlabel(f"payoff of {shorten(game.players[0])}", **LITERAL)
    ax.set_ylabel(f"payoff of {shorten(game.players[1])}", **LITERAL)
    ax.set_title(shorten(game.title, 60), **LITERAL)
    return ax


def _farthest(game: Game, concept: str, options: Options, direction: Floats) -> Floats:
    found = find(game, concept, list(map(Fraction, direction)), False, options)
    if not options.clock.running():
        raise _Unsolved("time ran out; raise timeout")
    if not found.converged:
        raise _Unsolved("floats cannot find them; make the huge payoffs smaller")
    return np.array(found.payoffs)
