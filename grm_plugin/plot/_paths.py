"""Strategy paths: on the triangle, on the square, or along principal components."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

import numpy as np

from grm_adapters import Floats, Game, Profile
from grm_adapters.forms.compact import has_table_at_hand
from grm_adapters.forms.kinds import Answer
from grm_adapters.forms.labels import numbered
from grm_adapters.forms.profiles import as_profile, by_label
from grm_adapters.libraries.answers import list_profiles
from grm_plugin.dynamics.diagnosis import recorded
from grm_plugin.dynamics.iterate import Run
from grm_plugin.dynamics.targets import TargetRun
from grm_plugin.enumeration.many_starts import default_starts
from grm_plugin.enumeration.many_starts import equilibria as find_equilibria
from grm_plugin.enumeration.proved_lists import quick_complete_list
from grm_validation import regret

from ._style import (
    EQUILIBRIUM_MARKER,
    LITERAL,
    MOST_NAMED,
    axes_or_new,
    colour,
    label_square,
    legend_below,
    line_style,
    player_names,
    shorten,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

AnyRun = Run | TargetRun
# From a profile, or a path, to the coordinates of each curve that stands for it.
Projection = Callable[[Profile], list[Floats]]

_Item = TypeVar("_Item")

# How many of a crowd are drawn: few enough for a colour each.
_SAMPLE = 6
_CORNERS = np.array([[0, 0], [np.sqrt(2) / 2, np.sqrt(6) / 2], [np.sqrt(2), 0]])
_GRID, _MOST_SEGMENTS = 800, 50_000
_MARKERS: dict[str, dict[str, Any]] = {
    "start": {"marker": "o", "markersize": 6, "markerfacecolor": "white", "zorder": 3},
    "best point": {"marker": "D", "markersize": 6, "markeredgecolor": "white", "zorder": 5},
    "equilibrium": EQUILIBRIUM_MARKER,
}


class _Scene(NamedTuple):
    """What is drawn, for the players who are shown."""

    names: Sequence[str]
    labels: Sequence[Sequence[str]]
    # By run.
    paths: list[Profile]
    best_points: list[Profile]
    equilibria: list[Profile]
    caption: str


def paths(
    runs: AnyRun | Iterable[AnyRun], ax: Axes | None = None, *, equilibria: Answer = None
) -> Axes:
    """Draw one or many recorded runs on the triangle.

    A 2x2 game is drawn on the square, and other two-strategy games with a line per player.
    Of more than 12 players, six are drawn. `equilibria` are the profiles to mark; by default,
    those that `grm.equilibria` finds, if the game is small enough for a table.
    """
    runs = _listed(runs)
    shape = tuple(map(len, runs[0].last))
    if max(shape) > 3:
        raise ValueError(f"the triangle shows 3 strategies and a player has {max(shape)}; use pca")
    scene, ax = _scene(runs, equilibria), axes_or_new(ax)
    names, labels = scene.names, scene.labels
    if shape == (2, 2):
        label_square(ax, names, labels)
        _draw(ax, scene, _on_square, ["path"], 32)
    elif max(shape) <= 2:
        # On the triangle, all of these paths would lie on top of each other along one edge.
        lanes = [
            f"{shorten(name, 14)}: {shorten(own[0], 14)}"
            for name, own in zip(names, labels, strict=True)
        ]
        ax.set_yticks(range(len(lanes)), lanes, **LITERAL)
        ax.set(xlim=(-0.04, 1.04), ylim=(len(lanes) - 0.5, -0.5), xlabel="probability")
        _draw(ax, scene, _on_lanes, [], 32)
    else:
        _draw_triangle(ax, labels)
        _draw(ax, scene, _on_triangle, names, 0)
    return ax


def pca(
    runs: AnyRun | Iterable[AnyRun],
    ax: Axes | None = None,
    *,
    dimensions: int | None = None,
    equilibria: Answer = (),
) -> Axes:
    """Draw each player's path along its own first 2 or 3 principal components.

    `dimensions` follows `ax`, and is 2 without one. No equilibria are marked unless given, since
    one that is far from the path may be projected right onto it.
    """
    runs = _listed(runs)
    room = 3 if ax is not None and ax.name == "3d" else 2
    dimensions = dimensions or room
    if dimensions not in (2, 3) or (ax is not None and dimensions != room):
        raise ValueError('dimensions must be 2, or 3 on axes made with projection="3d"')
    scene = _scene(runs, equilibria)
    ax = axes_or_new(ax, "3d" if dimensions == 3 else None)
    fits = [_principal_axes(own, dimensions) for own in zip(*scene.paths, strict=True)]

    def project(profile: Profile) -> list[Floats]:
        return [own @ axes - mean @ axes for own, (mean, axes) in zip(profile, fits, strict=True)]

    ax.set(**{f"{axis}label": f"component {i + 1}" for i, axis in enumerate("xyz"[:dimensions])})
    ax.locator_params(nbins=5)
    if dimensions == 3:
        cast(Any, ax).set_box_aspect(None, zoom=0.85)
    _draw(ax, scene, project, scene.names, 32 if dimensions == 2 else 6)
    return ax


def _listed(runs: AnyRun | Iterable[AnyRun]) -> list[AnyRun]:
    listed = list(runs) if isinstance(runs, Iterable) else [runs]
    shapes = {tuple(own.shape[1] for own in recorded(run)[0]) for run in listed}
    if len(shapes) != 1:
        raise ValueError("give one or more recorded runs of the same game")
    return listed


def _scene(runs: list[AnyRun], equilibria: Answer) -> _Scene:
    names = player_names(runs[0])
    shown, caption = range(len(names)), ""
    if len(names) > MOST_NAMED:
        shown = range(0, len(names), -(-len(names) // _SAMPLE))
        caption = f"{len(shown)} of {len(names):,} players"

    def some(everyone: Sequence[_Item]) -> tuple[_Item, ...]:
        return tuple(everyone[player] for player in shown)

    return _Scene(
        some(names),
        some(_strategy_labels(runs[0])),
        [some(recorded(run)[0]) for run in runs],
        [some(run.best) for run in runs],
        list(map(some, _marked(runs[0], equilibria))),
        caption,
    )


def _marked(run: AnyRun, given: Any) -> list[Profile]:
    if given is None and isinstance(run, Run):
        game = run.game
        given = quick_complete_list(game) if isinstance(game, Game) else None
        if not given and has_table_at_hand(game):
            given = find_equilibria(game, min(300, default_starts(game)), progress=False)
    shape, listed = [len(own) for own in run.last], list_profiles(given)
    listed = [by_label(each, run.game) for each in listed] if isinstance(run, Run) else listed
    profiles = [as_profile(each, shape, "an equilibrium") for each in listed]
    for profile in profiles:
        if isinstance(run, Run) and (found := regret(run.game, profile)) > 1e-6:
            raise ValueError(
                f"a profile to mark has regret {found:.2g}, so it is not an equilibrium; take "
                f"them from grm.equilibria"
            )
    return profiles


def _strategy_labels(run: AnyRun) -> Sequence[Sequence[str]]:
    if isinstance(run, Run):
        return run.game.strategies
    return [numbered(len(own)) for own in run.last]


def _on_square(profile: Profile) -> list[Floats]:
    return [np.stack([own[..., 0] for own in profile], axis=-1)]


def _on_lanes(profile: Profile) -> list[Floats]:
    return [np.column_stack([own[:, 0], np.full(len(own), i)]) for i, own in enumerate(profile)]


def _on_triangle(profile: Profile) -> list[Floats]:
    return [own @ _CORNERS[: own.shape[-1]] for own in profile]


def _draw_triangle(ax: Any, labels: Sequence[Sequence[str]]) -> None:
    ax.plot(*_CORNERS[[0, 1, 2, 0]].T, color="0.6", linewidth=1, zorder=1)
    for corner, (x, y) in enumerate(_CORNERS):
        names = dict.fromkeys(shorten(own[corner], 16) for own in labels if corner < len(own))
        text = textwrap.fill(" / ".join(names), 28, max_lines=2)
        shift, side = (0.06, "bottom") if y else (-0.06, "top")
        ax.text(x, y + shift, text, ha="center", va=side, **LITERAL)
    ax.set(aspect="equal", xlim=(-0.15, 1.56), ylim=(-0.2, 1.42))
    ax.set_axis_off()


def _principal_axes(paths: Sequence[Floats], dimensions: int) -> tuple[Floats, Floats]:
    sample = np.vstack([own[:: len(own) * len(paths) // 1000 + 1] for own in paths])
    mean = sample.mean(axis=0)
    directions = np.linalg.svd(sample - mean, full_matrices=False)[2][:dimensions]
    return mean, np.pad(directions, ((0, dimensions - len(directions)), (0, 0))).T


def _thinned(curve: Floats) -> Floats:
    """Drop what would not show: moves within one pixel, and laps over ground already drawn."""
    if len(curve) <= _MOST_SEGMENTS // 10:
        return curve
    extent = float(curve.max() - curve.min()) or 1.0
    pixels = np.rint((curve - curve.min()) * (_GRID / extent)).astype(np.int64)
    cells = pixels @ (_GRID + 1) ** np.arange(curve.shape[1])
    moves = np.flatnonzero(np.diff(cells, prepend=-1))
    segments = cells[moves[:-1]] * (_GRID + 1) ** 3 + cells[moves[1:]]
    fresh = np.sort(np.unique(segments, return_index=True)[1])
    fresh = fresh[:: len(fresh) // _MOST_SEGMENTS + 1]
    if not len(fresh):
        return curve[:1]
    # A NaN lifts the pen wherever the next fresh segment does not follow on.
    breaks = np.flatnonzero(np.diff(fresh, append=-1) != 1)
    tails = np.stack([curve[moves[fresh[breaks] + 1]]] * 2, axis=1)
    tails[:, 1] = np.nan
    return np.insert(curve[moves[fresh]], breaks.repeat(2) + 1, np.concatenate(tails), axis=0)


def _draw(
    ax: Any, scene: _Scene, project: Projection, names: Sequence[str], legend_drop: float
) -> None:
    from matplotlib.lines import Line2D

    many_runs = len(scene.paths) > 1
    for path in scene.paths:
        for player, curve in enumerate(project(path)):
            ax.plot(*_thinned(curve).T, alpha=0.6 if many_runs else 1, **line_style(player))
    handles = [Line2D([], [], **line_style(player)) for player in range(len(names))]
    labels = list(names)
    starts = [tuple(own[0] for own in path) for path in scene.paths]
    for kind, profiles in zip(_MARKERS, (starts, scene.best_points, scene.equilibria), strict=True):
        if profiles:
            style = {"linestyle": "none", **_MARKERS[kind]}
            if kind == "best point" and many_runs:
                # A crowd of them must not bury the equilibria.
                style["zorder"] = 3
            stacked = tuple(map(np.array, zip(*profiles, strict=True)))
            for player, points in enumerate(project(stacked)):
                ax.plot(*points.T, color=colour(player), **style)
            handles.append(Line2D([], [], color="0.35", **style))
            labels.append(kind)
    legend_below(ax, handles, labels, legend_drop, scene.caption)
