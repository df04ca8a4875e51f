"""The audit, with this package's list of equilibria as the right answer."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import grm_validation
from grm_adapters import Tree
from grm_adapters.support.arguments import Seed
from grm_plugin.enumeration.proved_lists import quick_complete_list
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from grm_plugin.trees.induction import Induction
from grm_validation import Audit
from grm_validation.auditing.run import Finds
from grm_validation.concepts import SUBGAME_PERFECT, Concept
from grm_validation.game_objects import Takes

from .all_equilibria import all_equilibria
from .solve import solve

# The right answer is only shown beside a failure, so it is not worth a long wait.
_SECONDS_FOR_A_TREE = 5


def audit(
    solver: Callable[..., Any],
    finds: Finds = "one",
    takes: Takes = "game",
    players: int = 2,
    examples: int = 200,
    seed: Seed = 0,
    solver_timeout: float | None = 10,
    *,
    only: str | Iterable[str] = (),
    tol: float = 1e-9,
    isolate: bool | None = None,
    concept: Concept = "nash",
    progress: bool = True,
) -> Audit:
    """Try a solver on games from tame to nasty, and find a small game for each law that it breaks.

    This needs the `hypothesis` extra.

    Parameters
    ----------
    solver
        A function of a game. It returns a profile, several, or a solver's result.
    finds
        ``"one"``, or ``"all"`` if it claims every extreme equilibrium.
    takes
        What it is given: ``"game"`` (a `Game`), ``"nashpy"``, ``"gambit"``, ``"quantecon"`` or
        ``"arrays"``. Arrays come in one list if it needs one argument, and else one by one.
    examples, seed
        How many games are drawn, and which. The same seed gives the same report.
    solver_timeout
        Seconds for each call, or None for no limit.
    only
        What it asks of a game: any of ``"zero-sum"``, ``"nondegenerate"``, ``"nonnegative"``,
        ``"whole"``, ``"moderate"`` (payoffs are 0 or from 0.001 to 10,000 in size), ``"square"``
        and ``"nontrivial"`` (each player has two strategies or more).
    tol
        The largest regret that it claims.
    isolate
        Unless it is False, the solver runs in a worker process. There it may hang or crash, but it
        does not see what you have patched or set up in yours.
    concept
        With ``"subgame-perfect"`` the games are trees: a `Tree`, or Gambit's. ``finds="all"`` then
        claims every pure outcome, and `only` also takes ``"perfect-information"``. With
        ``"correlated"`` or ``"coarse-correlated"`` it may return a joint distribution.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> found = grm.audit(lambda game: [[1 / n] * n for n in game.shape], examples=20)
    >>> found.ok, [failure.law for failure in found.failures]
    (False, ['returns equilibria'])
    >>> sorted(found.failures[0].game.shape)
    [1, 2]
    """
    return grm_validation.audit(**locals(), **(_TREES if concept == SUBGAME_PERFECT else _TABLES))


def _pure_outcomes(tree: Tree) -> list[Any]:
    found = all_equilibria(tree, pure=True, select=SUBGAME_PERFECT, progress=False)
    return [each.behavior for each in found]


def _one_behavior(tree: Tree) -> Any:
    options = Options(Clock(_SECONDS_FOR_A_TREE), 1e-9, 0)
    return Induction(tree, len(tree.players) <= 2, options, None).run().behavior


_TABLES: dict[str, Any] = {
    "complete_list": quick_complete_list,
    "one_equilibrium": partial(solve, progress=False),
}
_TREES: dict[str, Any] = {"complete_list": _pure_outcomes, "one_equilibrium": _one_behavior}
