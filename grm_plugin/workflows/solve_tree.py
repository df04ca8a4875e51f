"""One checked, subgame perfect equilibrium of a tree."""

from typing import Final, Literal

from grm_adapters import TreeLike, as_tree
from grm_adapters.support.arguments import Seed, positive, seconds, seed_number, whole
from grm_plugin.runtime.clock import TIMEOUT, Clock
from grm_plugin.search.options import Options
from grm_plugin.search.solution import MOVED, warn
from grm_plugin.tables.exact import require_two_players
from grm_plugin.trees.induction import Induction
from grm_plugin.trees.sequential.induction import SequentialInduction
from grm_plugin.trees.solution import TreeSolution

SEQUENTIAL: Final = "sequential"


def solve_tree(
    tree: TreeLike,
    tol: float = 1e-9,
    seed: Seed = 0,
    timeout: float | None = TIMEOUT,
    exact: bool = False,
    *,
    select: Literal["sequential"] | None = None,
    lead: int | None = None,
    progress: bool = True,
) -> TreeSolution:
    """Find a subgame perfect equilibrium of a tree of perfect recall, and check it.

    With ``select="sequential"``, play is also best at every information set that is never reached,
    under beliefs that are returned with it. The other arguments are those of `solve`. Out of time,
    the best behaviour so far is returned with a `ConvergenceWarning`: subgames that were not begun
    take the first action everywhere.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> found = grm.solve_tree(grm.example("kuhn-poker"), exact=True)
    >>> print(*found.payoffs)
    -1/18 1/18
    """
    tree, tol = as_tree(tree, progress=progress), positive(tol, "tol")
    lead, limit = None if lead is None else whole(lead, "lead", 0), seconds(timeout)
    if select not in (None, SEQUENTIAL):
        raise ValueError(
            f"select is {select!r:.40}; a tree takes {SEQUENTIAL!r}, and grm.solve takes the "
            f"other choices, on the strategic form"
        )
    tree.require_perfect_recall()
    if exact and len(tree.players) > 2:
        require_two_players(tree)
    with Clock(limit, progress) as clock:
        induction = (SequentialInduction if select else Induction)(
            tree, tol, exact, Options(clock, seed_number(seed), lead=lead)
        )
        found = induction.run()
        in_time = clock.running()
    if induction.moved:
        warn(MOVED)
    if not found.converged or (exact and found.regret):
        kind = "exact" if found.converged else select or "subgame perfect"
        worst = max(found.regret, found.sequential_regret or 0.0)
        cause = "that floats can hold" if in_time else f"within {limit:g} s"
        left = f", and takes the first action in {induction.unsolved:,} unsolved subgame(s)"
        warn(
            f"no {kind} equilibrium {cause}: the best behaviour has regret {worst:.2g} "
            f"(tol is {tol:g})"
            f"{left if induction.unsolved else ''}; "
            f"{'pass exact=True, or raise' if in_time else 'raise timeout or'} tol"
        )
    return found
