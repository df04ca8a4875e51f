"""The one picture that suits a game."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

from grm_adapters import BehaviorLike, GameLike, ProfileLike
from grm_adapters.convert import GivenGame
from grm_adapters.support.arguments import Seed
from grm_plugin.workflows.solve_tree import solve_tree

from ._overview import overview
from ._tree import draw_tree

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def picture(
    game: GameLike,
    solution: BehaviorLike | ProfileLike | None = None,
    *,
    figure: Figure | None = None,
    seed: Seed = 0,
    **settings: Any,
) -> Figure:
    """Draw a tree with a solution. Other games, or `settings` for GRM's run, get the overview."""
    given = GivenGame(game)
    if given.tree is None or settings:
        if solution is not None:
            raise TypeError("the overview finds its own solution; write grm.plot(game)")
        return overview(given.strategic, figure, seed=seed, **settings)
    if solution is None and given.tree.has_perfect_recall:
        solution = solve_tree(given.tree, seed=seed)
    return cast("Figure", draw_tree(given.tree, solution, figure=figure).figure)
