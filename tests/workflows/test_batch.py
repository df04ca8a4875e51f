import gc
import warnings

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import grm_plugin as grm
from grm_validation import strategies
from support import BATTLE

TABLES = strategies.games((1, 4), (1, 3)) | strategies.forbidden_games((1, 3), (2, 3))
FORMS = st.one_of(
    TABLES,
    TABLES.map(lambda game: np.array(game.payoffs)),
    TABLES.map(lambda game: list(game.payoffs)),
    strategies.games((1, 2)).map(lambda game: game.payoffs[0]),
    strategies.games((1, 2)).map(grm.to_quantecon),
    strategies.games(2).map(grm.to_nashpy),
    strategies.games((1, 3), (1, 2), st.fractions(-1, 1, max_denominator=5)),
    strategies.network_games((1, 3)),
    strategies.bayesian_games((1, 2)),
    strategies.symmetric_games((1, 3)),
    strategies.trees((1, 3), 2),
)


def essence(found):
    if isinstance(found, grm.Failure):
        return repr(found.error)
    profile = [own.tolist() for own in found.profile]
    return profile, found.payoffs, found.converged, found.method, found.players, found.strategies


def alone(game, **options):
    try:
        return grm.solve(game, **options)
    except ValueError as error:
        return grm.Failure(error)


@given(
    st.lists(FORMS, min_size=1, max_size=4),
    st.sampled_from([{}, {}, {"seed": 3}, {"exact": True}, {"select": "welfare"}]),
)
@example([grm.Game([1, 2, 3]), np.array([[1, 2, 3]]), np.array([1, 2, 3])], {})
@example([BATTLE, grm.Game([[1, 2], [3, 0]], [[1, 3], [2, 0]])], {"select": "symmetric"})
def test_each_result_is_what_solve_gives(games, options):
    with warnings.catch_warnings(action="ignore", category=grm.ConvergenceWarning):
        expected = [alone(game, **options) for game in games]
        found = grm.solve_many(games, **options)
    assert list(map(essence, found)) == list(map(essence, expected))


def test_an_unknown_selection_is_refused_at_once():
    with pytest.raises(ValueError, match="choose from max-entropy"):
        grm.solve_many([BATTLE], select="nicest")


def test_answers_that_moved_get_one_warning():
    tied = grm.Game([[0.1 + 0.2, 0], [0.3, 0.3]], [[0.1 + 0.2, 0.3], [1, 1]])
    with pytest.warns(grm.ConvergenceWarning, match="in 2 of 3 .* game 1, .* is another") as seen:
        found = grm.solve_many([BATTLE, tied, tied], exact=True)
    assert ([each.moved for each in found], len(seen)) == ([False, True, True], 1)


def test_the_garbage_collector_is_left_running(monkeypatch):
    monkeypatch.setattr(gc, "disable", lambda: pytest.fail("it was switched off"))
    assert grm.solve_many([BATTLE])[0].converged
