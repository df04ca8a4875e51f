"""Quantities against the step, or against a setting."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from grm_adapters import Floats
from grm_plugin.dynamics.diagnosis import diagnose, recorded
from grm_plugin.dynamics.iterate import Run
from grm_plugin.dynamics.sweeps import Sweep
from grm_plugin.dynamics.targets import TargetRun

from ._style import MOST_NAMED, axes_or_new, colour, legend_below, line_style, player_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BUCKETS = 1500


def regret_sums(run: Run | TargetRun, ax: "Axes | None" = None) -> "Axes":
    """Draw each player's regret sum along a recorded run; of a crowd, the largest and the mean."""
    (errors, names), ax = _summarised(recorded(run)[1], player_names(run)), axes_or_new(ax)
    lines = [
        _draw_series(ax, own, 0, run.stride, line_style(player) | {"alpha": 0.7})
        for player, own in enumerate(errors.T)
    ]
    _log_scale(ax, errors)
    ax.set(xlabel="step", ylabel="regret sum" if isinstance(run, Run) else "gap to the target")
    legend_below(ax, lines, names)
    return ax


def step_sizes(run: Run | TargetRun, ax: "Axes | None" = None, *, metric: str = "sum") -> "Axes":
    """Draw the distances d_t, and their ratios q_t on a second scale at the right."""
    found, ax = diagnose(run, metric), axes_or_new(ax)
    right = ax.twinx()
    lines = [
        _draw_series(ax, found.d, 1, run.stride, line_style(0)),
        _draw_series(right, found.q, 1, run.stride, line_style(1) | {"linewidth": 0.7}),
    ]
    _log_scale(ax, found.d)
    ratios = found.q[np.isfinite(found.q)]
    if len(ratios):
        # The first steps would flatten the fluctuation around 1 that matters.
        reach = 2 * max(float(np.quantile(np.abs(ratios - 1), 0.98)), 1e-9)
        right.set_ylim(max(1 - reach, 0), 1 + reach)
    right.ticklabel_format(axis="y", useOffset=False)
    span = "a step" if run.stride == 1 else f"{run.stride} steps"
    ax.set_xlabel("step")
    ax.set_ylabel(f"d: distance moved in {span}", color=colour(0))
    right.set_ylabel("q: ratio of successive d", color=colour(1))
    ax.set_zorder(right.get_zorder() + 1)
    ax.patch.set_visible(False)
    legend_below(ax, lines, ["d (left scale)", "q (right scale)"])
    return ax


def sweep(result: Sweep, ax: "Axes | None" = None) -> "Axes":
    """Draw each player's best regret sum against the rate or scale that they had."""
    if not isinstance(result, Sweep):
        raise TypeError(
            f"expected the result of sweep_rates or sweep_scales, got {type(result).__name__}"
        )
    ax, lines, best = axes_or_new(ax), [], np.argmin(result.regret_sums.sum(axis=1))
    settings, _ = _summarised(result.settings, result.game.players)
    sums, names = _summarised(result.regret_sums, result.game.players)
    for number, (own_settings, own_sums) in enumerate(zip(settings.T, sums.T, strict=True)):
        order = np.argsort(own_settings)
        lines += ax.plot(own_settings[order], own_sums[order], marker=".", **line_style(number))
    lines += ax.plot(
        settings[best], sums[best], "o", color="black", fillstyle="none", markersize=10
    )
    _log_scale(ax, sums)
    scaled_back = ", scaled back" if result.parameter == "scale" else ""
    ax.set(xscale="log", xlabel=result.parameter, ylabel=f"best regret sum{scaled_back}")
    legend_below(ax, lines, [*names, "best setting"])
    return ax


def _summarised(columns: Floats, players: Sequence[str]) -> tuple[Floats, Sequence[str]]:
    """Return the columns to draw, and their names."""
    if len(players) <= MOST_NAMED:
        return columns, players
    summary = np.column_stack([columns.max(axis=1), columns.mean(axis=1)])
    return summary, [f"{kind} of {len(players):,}" for kind in ("largest", "mean")]


def _draw_series(ax: Any, values: Floats, first: int, stride: int, style: dict[str, Any]) -> Any:
    """Draw the lowest and highest of each stretch, which looks the same as drawing all."""
    positions = np.arange(len(values))
    if len(values) > 4 * _BUCKETS:
        edges = np.linspace(0, len(values), _BUCKETS, endpoint=False).astype(int)
        extremes = np.fmin.reduceat(values, edges), np.fmax.reduceat(values, edges)
        positions, values = edges.repeat(2), np.stack(extremes, axis=1).ravel()
    ax.locator_params(axis="x", nbins=5)
    return ax.plot((positions + first) * stride, values, **style)[0]


def _log_scale(ax: Any, values: Floats) -> None:
    positive = values[values > 0]
    if len(positive):
        ax.set_yscale("log")
        # A regret sum that touches zero would otherwise stretch the scale without end.
        ax.set_ylim(
            float(np.quantile(positive[:: len(positive) // 10**5 + 1], 0.01)) / 3,
            positive.max() * 2,
        )
