"""One checked, subgame perfect equilibrium of a tree."""

from __future__ import annotations

from typing import Final, Literal, get_args

from grm_adapters import BehaviorLike, ProfileLike, TreeLike, as_tree
from grm_adapters.convert import behavior_of
from grm_adapters.support.arguments import Seed, positive, seconds, seed_number, whole
from grm_plugin.runtime.clock import TIMEOUT, Clock
from grm_plugin.search.base import Options
from grm_plugin.search.plan import Method
from grm_plugin.search.solution import MOVED, warn
from grm_plugin.trees.induction import Induction
from grm_plugin.trees.sequential.induction import SequentialInduction
from grm_plugin.trees.solution import TreeSolution

from .ending import ended, shortfall

SEQUENTIAL: Final = "sequential"
TreeSelection = Literal["subgame-perfect", "sequential"]
TREE_SELECTIONS = get_args(TreeSelection)


def solve_tree(
    tree: TreeLike,
    tol: float = 1e-9,
    seed: Seed = 0,
    timeout: float | None = TIMEOUT,
    exact: bool = False,
    *,
    select: TreeSelection | None = None,
    start: BehaviorLike | ProfileLike | None = None,
    method: Method | None = None,
    lead: int | None = None,
    progress: bool = True,
) -> TreeSolution:
    """Find a subgame perfect equilibrium of a tree of perfect recall, and check it.

    With ``select="sequential"``, play is also best at every information set that is never reached,
    under beliefs that are returned with it (Kreps and Wilson, 1982); ``"subgame-perfect"`` is the
    default. Each subgame's search sets out from the behaviour `start`. The other arguments are
    those of `solve`. Out of time, the best so far is returned with a `ConvergenceWarning`:
    subgames not begun take their first actions.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> found = grm.solve_tree(grm.example("kuhn-poker"), exact=True)
    >>> print(*found.payoffs)
    -1/18 1/18
    """
    tree, tol = as_tree(tree, progress=progress), positive(tol, "tol")
    lead, limit = None if lead is None else whole(lead, "lead", 0), seconds(timeout)
    if select not in (None, *TREE_SELECTIONS):
        raise ValueError(
            f"select is {select!r:.40}; a tree takes {SEQUENTIAL!r}, and grm.solve takes the "
            f"other choices, on the strategic form"
        )
    tree.require_perfect_recall()
    if exact and len(tree.players) > 2:
        raise ValueError(
            f"an exact answer in the tree needs two players and this tree has "
            f"{len(tree.players):,}; leave exact out, or call grm.solve(tree, exact=True)"
        )
    behavior = None if start is None else behavior_of(tree, start)
    with Clock(limit, progress) as clock:
        options = Options(clock, tol, seed_number(seed), None, lead, method)
        kind = SequentialInduction if select == SEQUENTIAL else Induction
        induction = kind(tree, exact, options, behavior)
        found = ended(induction.run(), exact, options)
    if induction.moved:
        warn(MOVED)
    if found.stopped != "converged":
        best = (
            f"the best behaviour has regret {max(found.regret, found.sequential_regret or 0):.2g}"
        )
        if induction.unsolved:
            best += f", and takes the first action in {induction.unsolved:,} unsolved subgame(s)"
        warn(shortfall(found, options, f"{select or 'subgame perfect'} equilibrium", best))
    return found
