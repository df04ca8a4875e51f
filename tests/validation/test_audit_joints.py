import numpy as np
import pytest

import grm_plugin as grm
from support import script_errors


def audit(solver, **options):
    return grm.audit(
        solver, **{"concept": "correlated", "examples": 40, "isolate": False} | options
    )


def best_coarse(game):
    return grm.correlated(game, coarse=True).joint


def nearly_right(game):
    return 0.999 * grm.correlated(game).joint + 0.001 / game.payoffs[0].size


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        (grm.correlated, {"players": 3}),
        (lambda game: grm.correlated(game, "max-gini").to_frame(), {"isolate": True}),
        (grm.solve, {}),
        (best_coarse, {"concept": "coarse-correlated"}),
    ],
)
def test_sound_solvers_pass(solver, options):
    audit(solver, **options).assert_ok()


def test_a_coarse_solver_is_caught_with_a_script(tmp_path):
    (failure,) = audit(best_coarse, examples=200, only="moderate").failures
    assert failure.law == "returns equilibria"
    assert "told to play" in failure.detail
    assert max(failure.game.shape) >= 3
    assert "AssertionError" in script_errors(failure.script, tmp_path)
    mended = failure.script.replace("        solver,\n", "        grm.correlated,\n")
    assert not script_errors(f"import grm_plugin as grm\n{mended}", tmp_path)


def test_a_learner_is_held_to_a_tolerance():
    assert audit(nearly_right, tol=1e-2, only="moderate").ok
    assert not audit(nearly_right, only="moderate").ok


def test_weights_that_are_no_distribution_are_caught(tmp_path):
    (failure,) = audit(lambda game: np.full(game.shape, 2.0)).failures
    assert failure.law == "returns profiles"
    assert "do not sum to 1" in script_errors(failure.script, tmp_path)


def test_no_list_of_all_is_checked():
    with pytest.raises(ValueError, match="leave finds out"):
        audit(grm.correlated, finds="all")
