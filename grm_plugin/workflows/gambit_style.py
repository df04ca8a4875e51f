"""The solver under Gambit's conventions."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Literal

from grm_adapters import Floats, Game, GameLike, Objects, Profile, StrategicGame, Tree, to_gambit
from grm_adapters.convert import GivenGame, tree_of
from grm_adapters.forms.kinds import GambitProfile, GambitResult
from grm_adapters.libraries.gambit import games
from grm_adapters.libraries.gambit.installed import import_gambit
from grm_adapters.libraries.gambit.versions import dialect
from grm_adapters.support.arguments import Seed, positive, refuse_second_matrix
from grm_plugin.runtime.clock import TIMEOUT
from grm_plugin.search.rational import as_fractions
from grm_plugin.search.solution import Solution
from grm_plugin.trees.solution import TreeSolution
from grm_validation import regret

from .finding import find_checked
from .solve import Selection
from .solve_tree import SEQUENTIAL, solve_tree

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
    select: Selection | Literal["sequential"] | None = None,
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
        If false, solve a tree as a tree, and return a subgame perfect behaviour profile. A tree
        that is too large for a table is solved so in any case.
    starts, all
        List the distinct equilibria from this many starts, or those of `all_equilibria`.
    select
        One of `solve`'s choices; or ``"sequential"``, which solves a tree as a tree, and adds the
        ``trembles`` and ``beliefs`` of `solve_tree` to ``parameters``.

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
    given = GivenGame(source)
    if given.tree and not given.tree.has_perfect_recall:
        raise ValueError(
            "Gambit makes no mixed strategy profiles for a game of imperfect recall; call "
            "grm.solve(game), which returns arrays over the strategic form"
        )
    options: dict[str, Any] = {"tol": tol, "seed": seed, "timeout": timeout}
    just_one, complete = start is None and starts is None and not all, False
    if given.tree and not (just_one or use_strategic):
        raise ValueError("a start, starts and all work on tables; pass use_strategic=True")
    if select is not None and not just_one:
        raise ValueError("select chooses one equilibrium; leave out the start, starts and all")
    if select == SEQUENTIAL:
        form: StrategicGame | Tree = tree_of(
            given.tree or source, "for a table, use select='perfect'"
        )
    else:
        as_it_suits = just_one and select is None
        form = given.form_to_solve(lambda _: use_strategic) if as_it_suits else given.table()
    options |= {} if select is None else {"select": select}
    parameters: dict[str, Any] = {
        "maxregret": maxregret,
        "starts": starts,
        "seed": seed,
        "timeout": timeout,
    }
    if isinstance(form, Tree):
        exact = rational and len(form.players) <= 2
        in_tree = solve_tree(form, exact=exact, **options)
        answers = _behaviors(source, form, in_tree, rational, exact)
        parameters |= {"trembles": in_tree.trembles, "beliefs": in_tree.beliefs} if select else {}
    else:
        table, exact = given.table(), rational and len(form.shape) == 2
        found = find_checked(table, start, starts, all, exact, **options)
        answers = _mixed(source, table, found, rational, tol)
        complete = getattr(found, "complete", False)
    stages = [stage for _, stage in answers]
    result: GambitResult = version.result(
        game=source,
        method="grm",
        rational=rational,
        use_strategic=isinstance(form, Game),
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
        behavior = short if not found.trembles and regret(tree, short) <= found.regret else whole
    return [(games.to_gambit_behavior(source, behavior, rational), found.method)]


def _mixed(
    source: Any, table: Game, found: Sequence[Solution], rational: bool, tol: float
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


def _rational(game: Game, found: Solution) -> Profile:
    """Use small denominators where they lose nothing."""
    short = tuple(map(_short, found.profile))
    return short if regret(game, short) <= found.regret else tuple(map(as_fractions, found.profile))
