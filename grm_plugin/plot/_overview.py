"""One figure that shows how GRM fares on a game."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from grm_adapters import GameLike, as_game
from grm_adapters.support.arguments import Seed, whole
from grm_plugin.dynamics.diagnosis import diagnose
from grm_plugin.dynamics.iterate import affordable_iterations, iterate
from grm_plugin.dynamics.variants import Order, Rate
from grm_plugin.solving.solution import Solution
from grm_plugin.workflows.solve import solve
from grm_validation import random_profile

from ._paths import paths, pca
from ._series import regret_sums, step_sizes
from ._style import LITERAL, colour, legend_below, shorten

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RECORDED_NUMBERS = 12_000_000
_MOST_BARS = 18


def overview(
    game: GameLike,
    figure: "Figure | None" = None,
    *,
    rate: Rate | None = None,
    iterations: int | None = None,
    seed: Seed = 0,
    order: Order = "simultaneous",
) -> "Figure":
    """Return a figure with a run from a random start, its diagnosis and an equilibrium."""
    game = as_game(game)
    steps = affordable_iterations(game) if iterations is None else whole(iterations, "iterations")
    stride = steps * sum(game.shape) // _RECORDED_NUMBERS + 1
    run = iterate(
        game, random_profile(game, seed), rate, steps, record=True, stride=stride, order=order
    )
    found, diagnosis = solve(game, start=run.best, seed=seed), diagnose(run)
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure()
    figure.set(size_inches=(11, 9), layout_engine="constrained")
    (path_axes, bar_axes), (regret_axes, size_axes) = figure.subplots(2, 2, height_ratios=(4, 3))

    if max(game.shape) <= 3:
        paths(run, path_axes).set_title("Strategy paths")
    else:
        pca(run, path_axes).set_title("Strategy paths (principal components)")
    _draw_bars(bar_axes, run.game.players, run.game.strategies, found, run.best)
    regret_sums(run, regret_axes).set_title("Regret sums")
    step_sizes(run, size_axes).set_title("Step sizes")
    title = shorten(game.title, 80) or f"A {'x'.join(map(str, game.shape))} game"
    verdict = textwrap.fill(f"Raw GRM is {diagnosis.verdict}: {diagnosis.evidence}.", 110)
    figure.suptitle(f"{title}\n{verdict}", **LITERAL)
    return figure


def _draw_bars(ax: Any, players: Any, strategies: Any, found: Solution, raw: Any) -> None:
    used = [(i, int(j)) for i, own in enumerate(found.profile) for j in np.flatnonzero(own > 1e-9)]
    shown = sorted(sorted(used, key=lambda key: -found.profile[key[0]][key[1]])[:_MOST_BARS])
    rows = range(len(shown))
    ax.barh(rows, [found.profile[i][j] for i, j in shown], 0.6, color=[colour(i) for i, _ in shown])
    style = {"color": "black", "markeredgecolor": "white", "clip_on": False}
    ticks = ax.plot([raw[i][j] for i, j in shown], rows, "D", **style)
    names = [f"{shorten(players[i], 14)}: {shorten(strategies[i][j], 14)}" for i, j in shown]
    ax.set_yticks(rows, names, **LITERAL)
    ax.invert_yaxis()
    kind = "Equilibrium" if found.converged else "Not converged"
    part = f" ({len(shown)} largest of {len(used)})" if len(shown) < len(used) else ""
    ax.set(
        title=f"{kind}: regret {found.regret:.1g}, by {found.method}", xlabel=f"probability{part}"
    )
    legend_below(ax, ticks, ["raw GRM's best point"])
