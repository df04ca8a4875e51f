"""The checked answer next to a caller's profile, in whichever form the game has."""

import contextlib
import math
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from grm_adapters import NetworkGame, StrategicGame, SymmetricGame, Tree, as_game
from grm_adapters.convert import behavior_of, profile_of
from grm_adapters.support.arguments import is_list
from grm_plugin.enumeration.exact_answers import ExactAnswers
from grm_plugin.runtime.clock import OutOfTime
from grm_plugin.runtime.threads import threads_for
from grm_plugin.search.base import Options
from grm_plugin.search.rational import as_fractions
from grm_plugin.tables.exact import simple_weight
from grm_plugin.tables.rational_weights import IRRATIONAL
from grm_plugin.trees.induction import Induction
from grm_validation.metrics import distance_in_play

from .linearization import ROUNDING, ZERO
from .nearest import nearest
from .symmetric_view import SymmetricView
from .tree_view import TreeView
from .view import TableView, View

Form = StrategicGame | Tree
# Weights rounded to two decimals miss their sum by up to this, or by that times the root of their
# number.
_LEAST_SLACK, _SLACK_PER_WEIGHT = 0.05, 0.01


def rough_profile(game: Form, given: Any) -> Any:
    """Return a checked profile, or a tree's behaviour, from weights that may have been rounded."""
    if isinstance(game, Tree):
        return behavior_of(game, given, _LEAST_SLACK)
    if isinstance(game, SymmetricGame) and is_list(given) and not any(map(is_list, given)):
        given = [given] * len(game.shape)
    slack = max(_LEAST_SLACK, _SLACK_PER_WEIGHT * math.sqrt(max(game.shape)))
    return profile_of(game, given, "the profile", slack)


def views_of(game: Form, profile: Any, options: Options) -> list[View]:
    """A tree's equilibria are sought among the subgame perfect ones first."""
    if isinstance(game, Tree):
        perfect = TreeView(game, options)
        return [perfect, perfect.uncut()] if perfect.has_subgames else [perfect]
    if isinstance(game, SymmetricGame):
        return [SymmetricView(game, profile, options)]
    if isinstance(game, NetworkGame):
        # It loads SciPy.
        from .network_view import NetworkView

        return [NetworkView(game, options)]
    return [TableView(as_game(game), options)]


def refined(game: Form, profile: Any, exact: bool, radius: float, options: Options) -> Any:
    """Return the equilibrium next to a `rough_profile`, or else that profile as it is."""
    answers = ExactAnswers(game, options) if exact and not isinstance(game, Tree) else None
    views = views_of(game, profile, options)
    start = views[0].flat(profile)
    with contextlib.suppress(OutOfTime), np.errstate(all="ignore"), threads_for(len(start)):
        for view in views:
            if (x := nearest(view, start, radius)) is None:
                continue
            # Play where its own player never gets has no say, so it stays as it was given.
            x = np.where(view.reach(x) > ZERO, x, start)
            method = "start" if np.abs(x - start).max() < ROUNDING else "newton"
            found = view.solution(x, method, start)
            found = _made_exact(view, found, answers) if exact and found.converged else found
            answer = getattr(found, "profile", found.behavior)
            # Measured again, since an exact answer may have moved.
            if found.converged and view.shift_in_play(profile, answer) <= radius + ZERO:
                return replace(found, distance=distance_in_play(profile, answer))
    return replace(views[-1].as_given(profile), distance=0.0)


def _made_exact(view: View, found: Any, answers: ExactAnswers | None) -> Any:
    if isinstance(view, TreeView):
        induction = Induction(view.game, True, view.options, found.behavior, view.in_subgames)
        made = induction.run()
        # It plays best where a player never gets, which was to stay as it was given.
        kept = np.concatenate(
            [as_fractions(map(simple_weight, own)) for own in chain(*found.behavior)]
        )
        weights = np.concatenate(list(chain(*made.behavior)))
        behavior = view.profile(np.where(view.reach(weights.astype(float)) > 0, weights, kept))
        return replace(made, behavior=behavior, method=found.method, _trace=())
    if answers and (exact := answers.beside(found)):
        return exact
    raise ValueError(f"the equilibrium next to the profile {IRRATIONAL}; leave exact out")
