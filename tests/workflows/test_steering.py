"""`method`, `stopped` and `trace`, on every form."""

import json
import pickle

import numpy as np
import pytest

import grm_plugin as grm
from support import PENNIES, ROOT, hard_game

INTERIOR = ["interior-point", "path-following"]
ON_NETWORKS = [*INTERIOR, "newton", "windows"]
GAMES = {
    "two": (grm.random_game("zero-sum", (6, 7)), ["pivoting", *INTERIOR, "newton"]),
    "three": (grm.random_game("zero-sum", (3, 3, 3)), ["newton", *INTERIOR]),
    "huge": (grm.random_game("forbidden", (6, 6), 4), ["pivoting", *INTERIOR, "newton"]),
    "pairs": (grm.random_game("polymatrix", (3,) * 8), ["pivoting", *ON_NETWORKS]),
    "triples": (grm.random_game("triples", (3,) * 8), ON_NETWORKS),
    "alike": (grm.random_game("volunteers", (2,) * 30), INTERIOR),
    "tree": (grm.example("kuhn-poker"), INTERIOR),
}
MIXED = grm.Game([[3, 0], [1, 2]])


@pytest.mark.parametrize(
    ("form", "method"), [(form, each) for form, (_, suited) in GAMES.items() for each in suited]
)
def test_a_method_is_grm_and_that_finish_alone(form, method):
    found = grm.solve(game := GAMES[form][0], method=method)
    grm.assert_equilibrium(game, found)
    assert found.stopped == "converged"
    ran = {each.stage.removeprefix("grm+").split("+")[0] for each in found.trace}
    assert ran == {method} == {found.method.removeprefix("grm+").split("+")[0]}


@pytest.mark.parametrize("method", INTERIOR)
def test_every_entry_point_takes_a_method(method, cli):
    kuhn, name = grm.example("kuhn-poker"), f"grm+{method}"
    for select in None, "sequential":
        assert grm.solve_tree(kuhn, method=method, select=select).method == name
    assert [each.method for each in grm.solve_many([MIXED, kuhn], method=method)] == [name] * 2
    for game in MIXED, kuhn:
        assert grm.grm_solve(game, method=method).parameters["stages"] == [name]
    assert grm.solve(MIXED, method=method, exact=True).method == name
    for example in "penalty-kick", "kuhn-poker":
        assert f"found by {name}" in cli("solve", f"example:{example}", "--method", method)[1]


def test_best_responses_solve_a_network_with_common_payoffs_and_give_up_on_others():
    game = grm.random_game("torus", (3,) * 25, rho=1)
    assert grm.solve(game, method="best-response").method == "grm+best-response"
    with pytest.warns(grm.ConvergenceWarning, match="nothing left to try"):
        found = grm.solve(grm.random_game("torus", (3,) * 25, rho=-1), method="best-response")
    assert found.stopped == "exhausted"


@pytest.mark.parametrize("form", ["two", "three", "pairs", "alike"])
def test_grm_alone_is_the_papers_iteration(form):
    with pytest.warns(grm.ConvergenceWarning, match="nothing left to try") as seen:
        found = grm.solve(game := GAMES[form][0], method="grm", lead=500)
    assert "timeout" not in str(seen[0].message)
    assert (found.method, found.stopped, found.steps) == ("grm", "exhausted", 500)
    best = grm.iterate(game, iterations=500).best
    assert np.concatenate(found.profile) == pytest.approx(np.concatenate(best))


def test_grm_alone_converges_where_the_tolerance_allows():
    assert grm.solve(grm.example("3X3-1eq1sp"), tol=1e-2, method="grm").method == "grm"
    found = grm.solve_tree(grm.example("kuhn-poker"), tol=0.05, method="grm")
    assert (found.method, found.stopped) == ("grm", "converged")


@pytest.mark.parametrize("example", ["penalty-kick", "beer-quiche"])
def test_grm_alone_gets_no_credit_for_what_exact_arithmetic_finished(example):
    found = grm.solve(grm.example(example), method="grm", lead=100, exact=True)
    assert (found.regret, found.trace[-1].stage) == (0, found.method)
    assert "exact-" in found.method


@pytest.mark.parametrize("form", ["three", "triples", "alike", "tree"])
@pytest.mark.parametrize("method", ["pivoting", "simplex", 3])
def test_a_method_that_does_not_suit_is_refused_with_those_that_do(form, method):
    game, suited = GAMES[form]
    with pytest.raises(ValueError, match="choose from grm, ") as refusal:
        grm.solve(game, method=method)
    listed = str(refusal.value).partition("choose from")[2]
    assert all(each in listed for each in suited)
    assert "pivoting" not in listed


def test_a_method_is_refused_where_another_choice_decides_it(cli):
    with pytest.raises(ValueError, match="leave method out"):
        grm.solve(PENNIES, select="welfare", method="newton")
    with pytest.raises(ValueError, match="method"):
        grm.solve_many([PENNIES], method="simplex")
    assert cli("solve", "example:penalty-kick", "--all", "--method", "newton")[0] == 2


@pytest.mark.parametrize("form", GAMES)
def test_the_trace_ends_at_the_answer(form):
    found = grm.solve(GAMES[form][0])
    assert found.trace[-1].stage in found.method
    assert found.trace[-1].regret <= 1e-9 < sum(each.work for each in found.trace)
    assert pickle.loads(pickle.dumps(found)).trace == found.trace


def test_listed_and_selected_answers_have_a_trace_too():
    chosen = [grm.solve(PENNIES, select=each) for each in ("welfare", "perfect", "max-entropy")]
    for found in (*grm.all_equilibria(MIXED), *grm.equilibria(MIXED), *chosen):
        assert (found.stopped, found.trace[-1].stage) == ("converged", found.method)


@pytest.mark.usefixtures("ticking_clock")
def test_out_of_time_the_advice_is_more_time():
    with pytest.warns(grm.ConvergenceWarning, match="raise timeout"):
        found = grm.solve(hard_game(), timeout=0.05)
    assert (found.stopped, found.trace[-1].regret) == ("timeout", found.regret)


def test_a_tolerance_beyond_floats_exhausts_the_search():
    with pytest.warns(grm.ConvergenceWarning, match="floats can hold.*; raise tol"):
        found = grm.solve(grm.random_game("zero-sum", (20, 20)), tol=1e-30, timeout=None)
    assert (found.stopped, found.regret < 1e-13) == ("exhausted", True)


@pytest.mark.parametrize("example", ["penalty-kick", "kuhn-poker"])
def test_the_command_says_what_ran(example, cli):
    assert "Stopped" not in cli("solve", f"example:{example}")[1]
    assert cli("solve", f"example:{example}", "--verbose")[1].endswith("Stopped: converged.\n")
    data = json.loads(cli("solve", f"example:{example}", "--json")[1])
    assert (data["stopped"], [*data["trace"][0]]) == ("converged", ["stage", "work", "regret"])


def test_an_earlier_releases_answers_have_defaults():
    stored = pickle.loads((ROOT / "tests/data/version-1-trees.pickle").read_bytes())
    for found in stored["solution"], stored["exact tree solution"]:
        assert (found.stopped, found.trace) == ("converged", ())
    assert stored["solution"].behavior is None
