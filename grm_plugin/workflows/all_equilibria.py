"""Every equilibrium, with a warning where that is not proved."""

from __future__ import annotations

from concurrent.futures import Executor

from grm_adapters import GameLike
from grm_adapters.convert import as_strategic, tree_of
from grm_adapters.support.arguments import (
    Seed,
    one_of,
    positive,
    refuse_second_matrix,
    seconds,
    seed_number,
)
from grm_adapters.support.parallel import check_executor
from grm_plugin.enumeration.listing import Equilibria
from grm_plugin.enumeration.proved_lists import list_as_meant, why_incomplete
from grm_plugin.runtime.clock import TIMEOUT, Clock
from grm_plugin.search.base import Options
from grm_plugin.search.solution import warn
from grm_plugin.trees.outcomes.lists import tree_outcomes

from .solve_tree import SEQUENTIAL, TREE_SELECTIONS, TreeSelection


def all_equilibria(
    game: GameLike,
    timeout: float | None = TIMEOUT,
    *,
    pure: bool = False,
    select: TreeSelection | None = None,
    executor: Executor | None = None,
    tol: float = 1e-9,
    seed: Seed = 0,
    progress: bool = True,
) -> Equilibria:
    """List every equilibrium, by component. Only ``complete`` tells whether that is proved.

    Two players get their extreme equilibria in Fractions (Avis et al., 2010). More players get
    floats within `tol`: each isolated equilibrium, and of a continuum some members and its bounds.
    `pure` lists the pure ones alone. An `executor` shares out the supports of three or more
    players. When the search is cut short, what was found is returned with a `ConvergenceWarning`.

    For a tree, `select` may be ``"subgame-perfect"`` or ``"sequential"``. The list is then of
    `Outcomes`: one `TreeSolution` for each outcome that such an equilibrium has.

    Floats within rounding of short decimals or simple fractions are read as those, and
    ``rounding_undone`` says so. Ties at the level of rounding that are left get a warning.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> found = grm.all_equilibria([[[3, 0], [0, 2]], [[2, 0], [0, 3]]])
    >>> found
    Equilibria(3 in 3 component(s), complete=True)
    >>> print(*found[2].profile[0])
    3/5 2/5
    >>> [each.index for each in found]
    [1, 1, -1]
    """
    refuse_second_matrix(timeout, "all_equilibria")
    check_executor(executor)
    tol, seed, limit = positive(tol, "tol"), seed_number(seed), seconds(timeout)
    if select is not None:
        one_of(select, "select", TREE_SELECTIONS)
        tree = tree_of(game, "leave select out")
        tree.require_perfect_recall()
        with Clock(limit, progress) as clock:
            options = Options(clock, tol, seed)
            listed = tree_outcomes(tree, select == SEQUENTIAL, pure, options, executor)
        if not listed.complete:
            warn(f"{len(listed)} outcome(s) found, and there may be others: {listed._obstacle}")
        return listed
    form = as_strategic(game)
    with Clock(limit, progress) as clock:
        found, doubt = list_as_meant(form, Options(clock, tol, seed), pure, executor)
        cause = "" if found.complete else why_incomplete(found, clock.running(), clock.seconds)
    if doubt:
        warn(doubt)
    if cause:
        warn(f"{len(found)} equilibria were found, and there may be others: {cause}")
    return found
