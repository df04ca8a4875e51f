"""Colours, legends and text that stays text."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from grm_adapters.forms.labels import printable
from grm_plugin.dynamics.iterate import Run
from grm_plugin.dynamics.targets import TargetRun

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The palette of Okabe and Ito, which people with colour blindness can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
_DASHES = ("-", "--", ":", "-.")
# More players than this make a crowd, who cannot all be drawn and named.
MOST_NAMED = 12
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
EQUILIBRIUM_MARKER = {"marker": "X", "markersize": 11, "markeredgecolor": "black", "zorder": 4}


def colour(player: int) -> str:
    return _COLOURS[player % len(_COLOURS)]


def line_style(player: int) -> dict[str, Any]:
    dashes = _DASHES[player // len(_COLOURS) % len(_DASHES)]
    return {"color": colour(player), "linestyle": dashes, "linewidth": 1.2}


def shorten(text: str, width: int = 24) -> str:
    text = printable(text)
    return text if len(text) <= width else text[: width - 3] + "..."


def player_names(run: Run | TargetRun) -> Sequence[str]:
    if isinstance(run, Run):
        return run.game.players
    return [f"Agent {number + 1}" for number in range(len(run.last))]


def new_figure() -> "Figure":
    from matplotlib import pyplot

    from ._notebook import FigureShownOnce

    return pyplot.figure(FigureClass=FigureShownOnce, layout="constrained")


def axes_or_new(ax: "Axes | None", projection: str | None = None) -> "Axes":
    return new_figure().add_subplot(projection=projection) if ax is None else ax


def probability_of_first(player: str, strategies: Sequence[str]) -> str:
    return f"{shorten(player)}: probability of {shorten(strategies[0])}"


def label_square(ax: Any, players: Sequence[str], strategies: Sequence[Sequence[str]]) -> None:
    """Give each player of a 2x2 game an axis."""
    ax.set(aspect="equal", xlim=(-0.04, 1.04), ylim=(-0.04, 1.04))
    ax.set_xlabel(probability_of_first(players[0], strategies[0]), **LITERAL)
    ax.set_ylabel(probability_of_first(players[1], strategies[1]), **LITERAL)


def legend_below(
    ax: Any, handles: Sequence[Any], labels: Sequence[str], drop: float = 32, title: str = ""
) -> None:
    """Place the legend `drop` points under the axes, where it cannot hide data."""
    from matplotlib.transforms import offset_copy

    legend = ax.legend(
        handles,
        [shorten(label) for label in labels],
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=offset_copy(ax.transAxes, ax.figure, y=-drop, units="points"),
        ncols=3,
        frameon=False,
        fontsize="small",
        title=title,
        title_fontsize="small",
    )
    for text in legend.get_texts():
        text.set(**LITERAL)
