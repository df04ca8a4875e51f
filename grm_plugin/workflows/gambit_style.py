"""The solver under Gambit's conventions."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, cast

from grm_adapters import Floats, GameLike, Objects, Profile, Tree, to_gambit
from grm_adapters.convert import as_form, played_tree, tree_of
from grm_adapters.forms.kinds import GambitProfile, GambitResult
from grm_adapters.libraries.gambit import games
from grm_adapters.libraries.gambit.installed import import_gambit
from grm_adapters.libraries.gambit.versions import dialect
from grm_adapters.support.arguments import Seed, positive, refuse_second_matrix
from grm_plugin.runtime.clock import TIMEOUT
from grm_plugin.search.plan import Method
from grm_plugin.search.rational import as_fractions
from grm_plugin.search.solution import Solution
from grm_plugin.trees.solution import TreeSolution
from grm_validation import regret

from .all_equilibria import all_equilibria
from .finding import find_checked
from .solve import Selection
from .solve_tree import SEQUENTIAL, TREE_SELECTIONS, TreeSelection, solve_tree

# Gambit's profiles, each with the stage that produced it.
_Answers = list[tuple[Any, str]]


def grm_solve(
    game: GameLike | GambitProfile,
    maxregret: float = 1e-9,
    *,
    rational: bool = False,
    use_strategic: bool = True,
    starts: int | None = None,
    all: bool = False,
    select: Selection | TreeSelection | None = None,
    method: Method | None = None,
    seed: Seed = 0,
    timeout: float | None = TIMEOUT,
) -> GambitResult:
    """Solve a `pygambit.Game`, or the game of a start profile, as `pygambit.nash` solvers do.

    Parameters
    ----------
    maxregret
        The tolerance as a share of each player's own payoff scale, which is at least as
        strict as Gambit's share of the whole game's range.
    rational
        Return rational profiles: exact for two players, otherwise within `maxregret`.
    use_strategic
        If false, a tree's answer is a behaviour profile, as it is in any case where the tree is too
        large for a table. Either way it is played as `solve` plays it.
    starts, all
        List the distinct equilibria from this many starts, or those of `all_equilibria`.
    select
        One of `solve`'s choices; or ``"sequential"``, which solves a tree as a tree, and adds the
        ``trembles`` and ``beliefs`` of `solve_tree` to ``parameters``. With `all`, that or
        ``"subgame-perfect"`` gives a behaviour profile for each outcome, and those become lists.
    method
        As in `solve`.

    Returns
    -------
    The result type of the installed pygambit
        Out of time, ``equilibria`` is empty, with a warning. ``parameters["stages"]`` names the
        stage that produced each equilibrium, and ``parameters["complete"]`` tells if that is all.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> table = grm.to_gambit(grm.example("penalty-kick"))
    >>> print(grm.grm_solve(table, rational=True).equilibria[0].max_regret())
    0
    """
    refuse_second_matrix(maxregret, "grm_solve")
    version, tol = dialect(), positive(maxregret, "maxregret")
    start: Any = game if games.is_gambit_profile(game) else None
    source: Any = game if start is None else start.game
    if isinstance(source, Tree):
        source = games.tree_to_gambit(source)
    elif not isinstance(source, import_gambit().Game):
        source = to_gambit(source)
    form = as_form(source)
    if (tree := played_tree(form)) is None and isinstance(form, Tree):
        raise ValueError(
            "Gambit makes no mixed strategy profiles for a game of imperfect recall; call "
            "grm.solve(game), which returns arrays over the strategic form"
        )
    is_list, complete = starts is not None or all, False
    of_outcomes = all and starts is None and select in TREE_SELECTIONS
    if tree and is_list and not (use_strategic or of_outcomes):
        raise ValueError("starts and all work on tables; pass use_strategic=True")
    if select is not None and (start is not None or (is_list and not of_outcomes)):
        raise ValueError("select chooses one equilibrium; leave out the start, starts and all")
    if method is not None and is_list:
        raise ValueError("method finds one equilibrium; leave out starts and all")
    parameters: dict[str, Any] = {"maxregret": maxregret, "starts": starts}
    options: dict[str, Any] = {"seed": seed, "timeout": timeout}
    parameters |= options
    options |= {"tol": tol} | ({} if is_list else {"select": select, "method": method})
    as_plans = not tree or is_list or select is not None or (use_strategic and tree.fits_a_table())
    if select in TREE_SELECTIONS or not as_plans:
        tree, as_plans = tree_of(form, "for a table, use select='perfect'"), False
        exact = rational and len(tree.players) <= 2
        if of_outcomes:
            in_tree: Any = all_equilibria(tree, select=cast(TreeSelection, select), **options)
            complete = in_tree.complete
        else:
            in_tree = [solve_tree(tree, exact=exact, start=start, **options)]
        answers = [
            own for each in in_tree for own in _behaviors(source, tree, each, rational, exact)
        ]
        for name in ("trembles", "beliefs") if select == SEQUENTIAL else ():
            values = [getattr(each, name) for each in in_tree]
            parameters[name] = values if of_outcomes else values[0]
    else:
        found = find_checked(
            form, start, starts, all, rational and len(form.players) == 2, **options
        )
        answers = _mixed(source, form, found, rational, tol)
        complete = getattr(found, "complete", False)
    stages = [stage for _, stage in answers]
    result: GambitResult = version.result(
        game=source,
        method="grm",
        rational=rational,
        use_strategic=as_plans,
        equilibria=[profile for profile, _ in answers],
        parameters=parameters | {"start": start, "stages": stages, "complete": complete},
    )
    return result


def _behaviors(
    source: Any, tree: Tree, found: TreeSolution, rational: bool, exact: bool
) -> _Answers:
    behavior: Any = found.behavior
    if not found.converged or (exact and found.regret):
        return []
    if rational and not exact:
        short = [list(map(_short, own)) for own in behavior]
        whole = [list(map(as_fractions, own)) for own in behavior]
        # Off the path, the regret of whole plans would not show what rounding spoils.
        is_as_good = regret(tree, short, concept="subgame-perfect") <= found.regret
        behavior = short if is_as_good and not found.trembles else whole
    elif not rational:
        behavior = [[mixed.astype(float) for mixed in own] for own in behavior]
    return [(games.to_gambit_behavior(source, behavior, rational), found.method)]


def _mixed(
    source: Any, table: GameLike, found: Sequence[Solution], rational: bool, tol: float
) -> _Answers:
    answers = []
    for each in found:
        profile = each.profile if rational else tuple(own.astype(float) for own in each.profile)
        if rational and profile[0].dtype != object:
            profile = _rational(table, each)
            if regret(table, profile) > tol:
                continue
        answers.append((games.to_gambit_profile(source, profile, rational), each.method))
    return answers


def _short(weights: Floats) -> Objects:
    return as_fractions([Fraction(weight).limit_denominator(10**6) for weight in weights])


def _rational(game: GameLike, found: Solution) -> Profile:
    """Use small denominators where they lose nothing."""
    short = tuple(map(_short, found.profile))
    return short if regret(game, short) <= found.regret else tuple(map(as_fractions, found.profile))
