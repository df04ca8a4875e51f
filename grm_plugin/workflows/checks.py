"""The judge, with this package's solver as the default candidate."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import grm_validation
from grm_adapters import GameLike, Profile, StrategicGame, Tree
from grm_adapters.convert import GivenGame, played_tree
from grm_adapters.forms.kinds import Candidates
from grm_adapters.support.arguments import Seed
from grm_plugin.analysis.refining.answers import Form, refined
from grm_plugin.dynamics.iterate import ITERATIONS, affordable_iterations, iterate
from grm_plugin.enumeration.proved_lists import quick_complete_list
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from grm_plugin.search.solution import stage_notes
from grm_validation import Report, Survey, random_profile
from grm_validation.concepts import COARSE, JOINT, Concept
from grm_validation.game_objects import Takes
from grm_validation.references import table_suits_references
from grm_validation.surveys import Solvers
from grm_validation.verdicts import check_concept

from .correlated import correlated
from .solve import solve
from .solve_tree import solve_tree

_RAW = "raw GRM"
# For one game. The paper's number would be compiled, which takes longer than the whole check.
_RAW_STEPS = 2000


def _next_to(form: Form, profile: Any, seconds: float) -> Any:
    """The report gives the distance, so any will do."""
    found = refined(form, profile, False, 1.0, Options(Clock(seconds), 1e-9))
    return found if found.converged else None


_check = partial(grm_validation.cross_check, complete_list=quick_complete_list, refiner=_next_to)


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
    concept: Concept = "nash",
) -> Report:
    """Recompute the regret of candidate profiles, and compare them with reference solvers.

    For a candidate that is only approximate, the report names the equilibrium next to it.

    Parameters
    ----------
    profiles
        A profile, several, a solver's result, a function that takes `game` and returns any of
        those, or a dict of them by name. By default, `solve`'s answer, with raw GRM's
        approximation shown apart. For a tree they may be behaviour profiles, and the default is
        `solve_tree`'s answer; but a pygambit tree with a small table is judged in that.
    references
        Names such as ``"nashpy.lemke_howson"``. By default, those that suit the game.
    timeout, solver_timeout
        Seconds for each reference, for the search for dominated strategies, and for refining; and
        for each call of a solver that is being judged.
    takes
        What a solver is given, as in `audit`. By default, `game` itself.
    isolate
        By default a solver is called twice: in a worker process, to show that it neither hangs
        nor crashes, and then in yours, for the answer that is judged. True calls it in the worker
        alone, and False in your process alone.
    concept
        ``"subgame-perfect"`` judges a tree's candidates in every subgame. ``"correlated"`` and
        ``"coarse-correlated"`` also take joint distributions, as in `regret`, and by default judge
        the answer of `correlated`.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> report = grm.cross_check(grm.example("penalty-kick"), [[1, 0, 0], [1, 0, 0]])
    >>> report.ok, report.candidates[0].detail
    (False, 'Kicker gains 30 by switching to strategy right')
    """
    options = {name: value for name, value in locals().items() if name not in ("game", "profiles")}
    if profiles is None:
        return check_our_answer(GivenGame(game), **options)
    return _check(game, profiles, **options)


def check_our_answer(
    given: GivenGame, tol: float, solver_timeout: float | None = 60.0, **options: Any
) -> Report:
    """It can be put in either form of a tree, so it takes one with something to compare with."""
    check_concept(given, concept := options["concept"])
    form = given.form_to_check(lambda tree: concept == "nash" and table_suits_references(tree))
    check = partial(_check, form, tol=tol, solver_timeout=solver_timeout, **options)
    if concept in JOINT:
        joint = correlated(form, coarse=concept == COARSE, tol=tol, timeout=solver_timeout)
        return check({f"correlated ({joint.method})": joint})
    if isinstance(form, Tree):
        answer = solve_tree(form, tol, timeout=solver_timeout)
        report = check({f"solve_tree ({answer.method})": answer})
        return replace(report, _remarks=tuple(stage_notes(answer)))
    found = solve(played_tree(given.form) or form, tol, timeout=solver_timeout)
    # Raw GRM runs while the references start up.
    with ThreadPoolExecutor(1) as pool:
        raw = pool.submit(_raw_grm, form, _RAW_STEPS)
        report = check(
            {f"solve ({found.method})": found}, shown_apart={_RAW: lambda _: raw.result()}
        )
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
    arguments = dict(locals())
    if solvers is None:
        ours = partial(solve, tol=tol, timeout=solver_timeout, progress=False)
        arguments |= {"solvers": {"solve": ours}, "shown_apart": {_RAW: _raw_grm}}
    return grm_validation.check_family(**arguments)
