"""What must hold with every supported pygambit. These use only what all versions have in common."""

import io
import os
import re
from fractions import Fraction

import numpy as np
import pygambit
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import grm_plugin as grm
from grm_adapters.files.efg import read_efg
from grm_adapters.files.efg_writing import write_efg
from grm_adapters.forms.plans import Plans
from grm_adapters.libraries.answers import listed_equilibria
from grm_adapters.libraries.gambit.games import tree_to_gambit
from grm_validation import strategies
from support import BATTLE, CONGESTION_AGG, ENTRY, FORGETFUL, POKER, auditing, run_python

RESULT = getattr(pygambit.nash, "NashResultBase", None) or pygambit.nash.NashComputationResult


def tree_of(text):
    return pygambit.read_efg(io.StringIO(text))


@pytest.mark.parametrize("shape", [(3,), (2, 3), (2, 3, 4)])
def test_tables_there_and_back(shape):
    game = grm.random_game("uniform", shape)
    peer = grm.to_gambit(game)
    assert np.array_equal(peer.to_arrays(), game.exact_payoffs)
    assert grm.as_game(peer) == game


@pytest.mark.parametrize("rational", [False, True])
@pytest.mark.parametrize("shape", [(2, 3), (2, 3, 4)])
def test_results_are_gambits_own(shape, rational):
    peer = grm.to_gambit(grm.random_game("zero-sum", shape, 1))
    result = grm.grm_solve(peer, rational=rational)
    assert isinstance(result, RESULT)
    assert result.equilibria[0].max_regret() < 1e-9
    assert grm.solve(peer, start=result.equilibria[0]).method == "start"
    assert grm.cross_check(peer, result, references=[]).ok


def test_every_equilibrium():
    result = grm.grm_solve(grm.to_gambit(BATTLE), all=True, rational=True)
    assert [each.max_regret() for each in result.equilibria] == [0, 0, 0]
    assert result.parameters["complete"]
    assert len(grm.grm_solve(grm.to_gambit(BATTLE), all=True).equilibria) == 3


def test_a_tree_gets_behaviour_profiles():
    (profile,) = grm.grm_solve(
        peer := tree_of(ENTRY), use_strategic=False, rational=True
    ).equilibria
    assert isinstance(profile, pygambit.MixedBehaviorProfileRational)
    assert (profile.max_regret(), profile.game) == (0, peer)
    assert grm.cross_check(grm.as_tree(peer), profile, references=[]).candidates[0].payoffs == (
        1,
        1,
    )
    assert isinstance(grm.grm_solve(peer).equilibria[0], pygambit.MixedStrategyProfile)


@pytest.mark.parametrize("rational", [False, True])
def test_a_sequential_equilibrium_comes_with_its_beliefs(rational):
    peer = grm.to_gambit(auditing(), as_tree=True)
    result = grm.grm_solve(peer, select="sequential", rational=rational)
    (judged,) = grm.cross_check(grm.as_tree(peer), result, references=[]).candidates
    assert (judged.ok, judged.notes, result.use_strategic) == (True, (), False)
    assert result.parameters["beliefs"][1][0].tolist() == [0.5, 0.5]


def test_a_tree_too_large_for_a_table_goes_to_the_tree_solver():
    peer = tree_to_gambit(grm.example("kuhn-poker"))
    grm.set_limits(max_cells=3000)
    result = grm.grm_solve(peer)
    assert not result.use_strategic
    assert result.equilibria[0].max_regret() < 1e-12
    assert grm.cross_check(peer, references=[]).candidates[0].name.startswith("solve_tree")


@settings(max_examples=40)
@given(strategies.trees((1, 3), depth=3))
def test_a_trees_answer_is_an_equilibrium_of_its_strategic_form(tree):
    found, peer = grm.solve_tree(tree), tree_to_gambit(tree)
    (profile,) = grm.grm_solve(peer, use_strategic=False).equilibria
    assert profile.as_strategy().max_regret() < 1e-7
    assert grm.regret(tree, profile) <= 1e-9
    grm.assert_equilibrium(grm.as_game(peer), Plans(tree).mixed(found.behavior, False), 1e-7)


def forgetting(tree):
    """Return the tree's file with all of a player's sets of equally many actions made one."""

    def merged(move):
        actions = [f'"a{j}"' for j in range(move[2].count('"') // 2)]
        return f'{move[1]} {len(actions)} "" {{ {" ".join(actions)} }}'

    return re.sub(r'(?m)^(\s*p "[^"]*" \d+) \d+ "[^"]*" \{([^}]*)\}', merged, write_efg(tree))


@settings(max_examples=60)
@given(strategies.trees((1, 3), depth=3), st.booleans())
def test_the_strategic_form_has_gambits_plans_in_gambits_order(tree, forgets):
    tree = read_efg(forgetting(tree)) if forgets else tree
    assume(tree.absent_minded_infoset is None)
    assert np.array_equal(grm.as_game(tree).exact_payoffs, tree_to_gambit(tree).to_arrays())


def test_information_sets_that_a_file_numbers_out_of_order():
    text = POKER.replace('p "" 1 1', 'p "" 1 7').replace('p "" 1 2', 'p "" 1 1')
    (profile,) = grm.grm_solve(peer := tree_of(text), use_strategic=False, rational=True).equilibria
    assert profile.max_regret() == 0
    grm.assert_equilibrium(grm.as_tree(peer), profile, tol=0)
    assert np.array_equal(grm.as_game(peer).exact_payoffs, peer.to_arrays())


def test_other_kinds_of_game(write):
    assert grm.solve(tree_of(FORGETFUL)).payoffs == (5,)
    assert len(grm.equilibria(pygambit.read_agg(io.StringIO(CONGESTION_AGG)))) == 3
    accented = write("poker.efg", POKER.replace("Small poker", "Café"))
    assert grm.load(accented).title == grm.as_game(tree_of(accented.read_text())).title == "Café"
    assert grm.solve(grm.load(accented), exact=True).payoffs[0] == Fraction(1, 3)


def test_gambit_reads_saved_labels(tmp_path):
    labels = [[" lead", "two  spaces"], ["back\\slash", "end\\"]]
    grm.save(game := grm.Game(np.eye(2), strategies=labels), path := tmp_path / "game.nfg")
    assert grm.load(path) == game
    assert np.array_equal(pygambit.read_nfg(str(path)).to_arrays(), game.exact_payoffs)


@pytest.mark.parametrize(
    ("game", "names"),
    [
        (BATTLE, ["lcp", "enummixed", "enumpure", "enumpoly", "logit"]),
        (grm.example("kuhn-poker"), ["lcp", "lp", "logit"]),
    ],
)
def test_references(game, names):
    report = grm.cross_check(
        game, references=[f"gambit.{name}" for name in names], tol=1e-7, timeout=60
    )
    assert report.ok
    assert [(bool(run.equilibria), run.findings) for run in report.references] == [
        (True, [])
    ] * len(names)


def test_a_solver_that_returns_one_equilibrium_can_be_judged():
    peer = grm.to_gambit(grm.example("penalty-kick"))
    assert len(listed_equilibria(pygambit.nash.logit_solve(peer))) == 1
    assert grm.cross_check(peer, pygambit.nash.logit_solve, tol=1e-6, references=[]).ok


def test_a_version_that_lacks_parts_gets_one_message(monkeypatch):
    monkeypatch.delattr(pygambit.nash, RESULT.__name__)
    with pytest.raises(ImportError, match=r"tested versions are 16\.7 and 17"):
        grm.to_gambit(BATTLE)


def test_a_forgetful_trees_plans_are_named_by_their_actions(cli, write):
    plans = (("a, c", "a, d", "b, c", "b, d"),)
    path = write("forgetful.efg", FORGETFUL)
    for source in (tree_of(FORGETFUL), grm.load_tree(path), grm.load(path)):
        assert grm.as_game(source).strategies == plans
    assert re.search(r"b, d +1\n", cli("solve", path)[1])


def test_every_trees_plans_are_named_by_their_actions(cli):
    kuhn = grm.example("kuhn-poker")
    for source in kuhn, grm.to_gambit(kuhn, as_tree=True):
        assert grm.as_game(source).strategies[0][-1] == "bet, -, bet, -, bet, -"
    assert (
        "strategy enter" in grm.cross_check(tree_of(ENTRY), [[1, 0], [0, 1]]).candidates[0].detail
    )
    assert '"beer, quiche"' in cli("solve", "example:beer-quiche", "--json")[1]


def test_a_tree_goes_to_gambit_as_a_tree_if_asked(tmp_path):
    tree = grm.example("beer-quiche")
    grm.save(tree, path := tmp_path / "beer.efg")
    for peer in grm.to_gambit(tree, as_tree=True), pygambit.read_efg(str(path)):
        back = grm.as_tree(peer)
        assert (back, back.chance_actions) == (tree, (("strong", "weak"),))
        grm.assert_equilibrium(tree, listed_equilibria(pygambit.nash.lcp_solve(peer))[0], tol=0)
    with pytest.raises(TypeError, match="expected a tree"):
        grm.as_tree(grm.to_gambit(tree))
    with pytest.raises(ValueError, match="not a tree"):
        grm.to_gambit(BATTLE, as_tree=True)
    with pytest.raises(ValueError, match=r"not a tree; end the name in \.nfg"):
        grm.save(BATTLE, path)
    assert grm.load_tree(path) == tree


@given(st.lists(st.text(' \\"\né_1a\0{'), min_size=6, max_size=6))
@example(["Chance", "Chance ", "x", "x ", "é", "\\xe9"])
def test_gambit_reads_a_tree_with_any_labels_and_we_get_them_back(texts):
    a, b, c, d, e, f = texts
    players = [f"{a}", f"{b}"] if a and b and a != b else ["One", "Two"]
    first, second = (
        grm.move(players[1], label, {e: ("1/3", 0), f: (0.1, -(10**30))})
        for label in (c, c + d + " ")
    )
    root = grm.chance({c: ("1/3", first), f"{c} ": ("2/3", second)})
    tree = grm.Tree.build(players, root, title=e, description=f)
    ours = read_efg(text := write_efg(tree))
    assert (ours, ours.chance_actions) == (tree, tree.chance_actions)
    for peer in tree_of(text), grm.to_gambit(tree, as_tree=True):
        assert grm.as_tree(peer).nodes == tree.nodes


def test_the_absent_minded_driver(cli, write):
    """Going on with probability 2/3 earns 4/3, and no plan more than 1."""
    crossing = 'p "" 1 1 "crossing" { "exit" "go on" } 0'
    text = f"""EFG 2 R "" {{ "Driver" }} {crossing} t "" 1 "" {{ 0 }}
        {crossing} t "" 2 "" {{ 4 }} t "" 3 "" {{ 1 }}"""
    path = write("driver.efg", text)
    for source in (tree_of(text), grm.load_tree(path)):
        with pytest.warns(UserWarning, match="randomising at that set may earn more"):
            assert grm.solve(source).payoffs == (1,)
    assert "Driver is absent-minded" in cli("solve", path)[1]
    assert "absent" not in cli("solve", write("forgetful.efg", FORGETFUL))[1]


def test_an_audit_and_its_script():
    def first_only(game):
        return pygambit.nash.enummixed_solve(game).equilibria[:1]

    assert grm.audit(pygambit.nash.lcp_solve, takes="gambit", examples=16, only="moderate")
    failure = grm.audit(first_only, "all", "gambit", examples=8, only="moderate").failures[0]
    assert failure.law == "misses none"
    with pytest.raises(AssertionError, match="listed 0 times"):
        exec(failure.script, {"__name__": "__main__"})


def test_outcomes_of_gambit_trees_pass_an_audit():
    def outcomes(game):
        return grm.grm_solve(game, all=True, select="subgame-perfect")

    found = grm.audit(outcomes, "all", "gambit", 2, 16, isolate=False, concept="subgame-perfect")
    assert (found.ok, found.checked["misses none"] > 10) == (True, True)


def test_a_solver_of_gambit_games_can_be_stopped():
    def crashes(game):
        pygambit.nash.lcp_solve(game)
        os._exit(3)

    for game in grm.to_gambit(BATTLE), tree_of(POKER):
        assert "status 3" in grm.cross_check(game, crashes, references=[]).candidates[0].detail


DEEP_CHAINS = """
import threading, grm_plugin as grm

def chain(moves):
    rest = (2,)
    for _ in range(moves):
        rest = grm.move("Ann", None, {"stop": (1,), "go": rest})
    return grm.Tree.build(["Ann"], rest)

def try_both(most):
    print(grm.as_tree(grm.to_gambit(chain(most), as_tree=True)).plan_counts)
    print(grm.grm_solve(chain(most), use_strategic=False).parameters["stages"])
    for call in grm.grm_solve, lambda tree: grm.to_gambit(tree, as_tree=True):
        try:
            call(chain(2 * most))
        except grm.GameTooLargeError as error:
            print(error)

threading.stack_size(%d)
thread = threading.Thread(target=try_both, args=[%d])
thread.start()
threading.stack_size(0)
thread.join()
"""


@pytest.mark.parametrize(("megabytes", "most"), [(2, 2902), (8, 11_890)])
def test_a_deep_tree_is_converted_or_refused_before_gambit_crashes(megabytes, most):
    plans, stages, *errors = run_python(DEEP_CHAINS % (megabytes << 20, most)).splitlines()
    assert (plans, stages) == (f"({most + 1},)", "['backward-induction']")
    assert [f"only {most:,} on this thread's stack" in each for each in errors] == [True, True]
