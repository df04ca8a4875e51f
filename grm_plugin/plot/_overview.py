"""One figure that shows how GRM fares on a game."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from grm_adapters import Game, GameLike, Profile, StrategicGame, SymmetricGame
from grm_adapters.convert import as_strategic
from grm_adapters.forms.compact import size_text
from grm_adapters.forms.labels import numbered
from grm_adapters.support.arguments import Seed, whole
from grm_plugin.dynamics.diagnosis import diagnose
from grm_plugin.dynamics.iterate import affordable_iterations, iterate
from grm_plugin.dynamics.variants import Order, Rate
from grm_plugin.workflows.solve import solve
from grm_validation import random_profile

from ._paths import paths, pca
from ._series import regret_sums, step_sizes
from ._style import LITERAL, MOST_NAMED, colour, legend_below, new_figure, shorten

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RECORDED_NUMBERS = 12_000_000
_MOST_BARS, _MOST_TICKS = 18, 10


def overview(
    game: GameLike,
    figure: Figure | None = None,
    *,
    rate: Rate | None = None,
    iterations: int | None = None,
    seed: Seed = 0,
    order: Order = "simultaneous",
) -> Figure:
    """Return a figure with a run from a random start, its diagnosis and an equilibrium."""
    game = as_strategic(game)
    steps = affordable_iterations(game, order) if iterations is None else iterations
    steps = whole(steps, "iterations")
    stride = steps * sum(game.shape) // _RECORDED_NUMBERS + 1
    run = iterate(
        game, random_profile(game, seed), rate, steps, record=True, stride=stride, order=order
    )
    found, diagnosis = solve(game, start=run.best, seed=seed), diagnose(run)
    figure = figure or new_figure()
    figure.set(size_inches=(11, 9), layout_engine="constrained")
    (path_axes, bar_axes), (regret_axes, size_axes) = figure.subplots(2, 2, height_ratios=(4, 3))

    is_crowd = len(game.shape) > MOST_NAMED
    if max(game.shape) <= 3:
        paths(run, path_axes, equilibria=[found] * found.converged if is_crowd else None).set_title(
            "Strategy paths"
        )
    else:
        pca(run, path_axes).set_title("Strategy paths (principal components)")
    if isinstance(game, SymmetricGame):
        _draw_bars(bar_axes, ["each"], game.strategies, found.profile[:1], run.best)
    elif is_crowd:
        _draw_weights(bar_axes, game, found.profile)
    else:
        _draw_bars(bar_axes, game.players, game.strategies, found.profile, run.best)
    kind = "Equilibrium" if found.converged else "Not converged"
    bar_axes.set_title(f"{kind}: regret {found.regret:.1g}, by {found.method}")
    regret_sums(run, regret_axes).set_title("Regret sums")
    step_sizes(run, size_axes).set_title("Step sizes")
    is_table = isinstance(game, Game) and not is_crowd
    size = f"A {'x'.join(map(str, game.shape))} game" if is_table else size_text(game.shape)
    title = shorten(game.title, 80) or size
    verdict = textwrap.fill(f"Raw GRM is {diagnosis.verdict}: {diagnosis.evidence}.", 110)
    figure.suptitle(f"{title}\n{verdict}", **LITERAL)
    return figure


def _draw_bars(ax: Any, players: Any, strategies: Any, profile: Profile, raw: Profile) -> None:
    used = [(i, int(j)) for i, own in enumerate(profile) for j in np.flatnonzero(own > 1e-9)]
    shown = sorted(sorted(used, key=lambda key: -profile[key[0]][key[1]])[:_MOST_BARS])
    rows = range(len(shown))
    ax.barh(rows, [profile[i][j] for i, j in shown], 0.6, color=[colour(i) for i, _ in shown])
    style = {"color": "black", "markeredgecolor": "white", "clip_on": False}
    ticks = ax.plot([raw[i][j] for i, j in shown], rows, "D", **style)
    names = [f"{shorten(players[i], 14)}: {shorten(strategies[i][j], 14)}" for i, j in shown]
    ax.set_yticks(rows, names, **LITERAL)
    ax.invert_yaxis()
    part = f" ({len(shown)} largest of {len(used)})" if len(shown) < len(used) else ""
    ax.set_xlabel(f"probability{part}")
    legend_below(ax, ticks, ["raw GRM's best point"])


def _draw_weights(ax: Any, game: StrategicGame, profile: Profile) -> None:
    """Draw a row for each player, and a column for each strategy."""
    weights = np.full((len(profile), max(game.shape)), np.nan)
    for row, own in zip(weights, profile, strict=True):
        row[: len(own)] = own
    image = ax.imshow(weights, "Blues", vmin=0, vmax=1, aspect="auto", interpolation="nearest")
    ax.figure.colorbar(image, ax.inset_axes((1.03, 0, 0.04, 1)), label="probability")
    labels = game.strategies[0]
    if len(set(game.strategies)) > 1:
        labels = numbered(max(game.shape))
    for axis, names in (ax.xaxis, labels), (ax.yaxis, game.players):
        places = range(0, len(names), -(-len(names) // _MOST_TICKS))
        axis.set_ticks(places, [shorten(names[place], 18) for place in places], **LITERAL)
    ax.tick_params(axis="x", labelrotation=30 * (max(map(len, labels)) > 4))
    ax.set(xlabel="strategy", ylabel="player")
