"""The judge, with this package's solver as the default candidate."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import grm_validation
from grm_adapters import GameLike, Profile, StrategicGame, Tree
from grm_adapters.convert import GivenGame
from grm_adapters.forms.kinds import Candidates
from grm_adapters.support.arguments import Seed
from grm_plugin.dynamics.iterate import ITERATIONS, affordable_iterations, iterate
from grm_plugin.enumeration.bimatrix.extreme import quick_complete_list
from grm_plugin.search.headlines import stage_notes
from grm_validation import Report, Survey, random_profile
from grm_validation.game_objects import Takes
from grm_validation.references import table_suits_references
from grm_validation.surveys import Solvers

from .solve import solve
from .solve_tree import solve_tree

_RAW = "raw GRM"
# For one game. The paper's number would be compiled, which takes longer than the whole check.
_RAW_STEPS = 2000


def _raw_grm(game: StrategicGame, most_steps: int = ITERATIONS) -> Profile:
    # The uniform profile is the equilibrium of many textbook games, which would flatter GRM.
    steps = min(affordable_iterations(game), most_steps)
    return iterate(game, random_profile(game), iterations=steps).best


def cross_check(
    game: GameLike,
    profiles: Candidates = None,
    *,
    tol: float = 1e-9,
    references: Iterable[str] | None = None,
    timeout: float = 5.0,
    solver_timeout: float | None = 60.0,
    takes: Takes | None = None,
    isolate: bool | None = None,
) -> Report:
    """Recompute the regret of candidate profiles, and compare them with reference solvers.

    Parameters
    ----------
    profiles
        A profile, several, a solver's result, a function that takes `game` and returns any of
        those, or a dict of them by name. By default, `solve`'s answer, with raw GRM's
        approximation shown apart. For a tree they may be behaviour profiles, and the default is
        `solve_tree`'s answer; but a pygambit tree with a small table goes to `solve`.
    references
        Names such as ``"nashpy.lemke_howson"``. By default, those that suit the game.
    timeout, solver_timeout
        Seconds for each reference and for the search for dominated strategies; and for each
        call of a solver that is being judged.
    takes
        What a solver is given, as in `audit`. By default, `game` itself.
    isolate
        By default a solver is called twice: in a worker process, to show that it neither hangs
        nor crashes, and then in yours, for the answer that is judged. True calls it in the worker
        alone, and False in your process alone.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> report = grm.cross_check(grm.example("penalty-kick"), [[1, 0, 0], [1, 0, 0]])
    >>> report.ok, report.candidates[0].detail
    (False, 'Kicker gains 30 by switching to strategy right')
    """
    check = partial(
        grm_validation.cross_check,
        tol=tol,
        references=references,
        timeout=timeout,
        solver_timeout=solver_timeout,
        takes=takes,
        isolate=isolate,
        complete_list=quick_complete_list,
    )
    if profiles is not None:
        return check(game, profiles)
    form = GivenGame(game).form_to_solve(table_suits_references)
    if isinstance(form, Tree):
        answer = solve_tree(form, tol, timeout=solver_timeout)
        report = check(form, {f"solve_tree ({answer.method})": answer})
        return replace(report, _remarks=tuple(stage_notes(answer)))
    found = solve(form, tol, timeout=solver_timeout)
    # Raw GRM runs while the references start up.
    with ThreadPoolExecutor(1) as pool:
        raw = pool.submit(_raw_grm, form, _RAW_STEPS)
        apart = {_RAW: lambda _: raw.result()}
        report = check(form, {f"solve ({found.method})": found}, shown_apart=apart)
    return replace(report, _remarks=tuple(stage_notes(found)))


def check_family(
    family: str,
    shape: Sequence[int],
    count: int = 20,
    solvers: Solvers | None = None,
    *,
    seed: Seed = 0,
    rho: float = -0.5,
    tol: float = 1e-9,
    references: Iterable[str] | None = None,
    timeout: float = 5.0,
    solver_timeout: float | None = 60.0,
    takes: Takes | None = None,
    isolate: bool | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Survey:
    """Score solvers and references on ``random_game(family, shape, seed + k)`` for each k.

    `solvers` maps names to functions that take the game. By default it holds `solve`, with raw
    GRM shown apart. `takes` and `isolate` are those of `cross_check`. Your solvers' answers come
    from your own thread, one game after another, unless ``isolate=True``.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> grm.check_family("degenerate", (3, 3), count=5, references=[]).ok
    True
    """
    return grm_validation.check_family(
        family,
        shape,
        count,
        {"solve": partial(solve, tol=tol, timeout=solver_timeout, progress=False)}
        if solvers is None
        else solvers,
        seed=seed,
        rho=rho,
        tol=tol,
        references=references,
        timeout=timeout,
        solver_timeout=solver_timeout,
        takes=takes,
        isolate=isolate,
        executor=executor,
        progress=progress,
        shown_apart={_RAW: _raw_grm} if solvers is None else None,
    )
