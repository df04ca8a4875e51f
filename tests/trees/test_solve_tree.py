import io
import itertools
import json
from fractions import Fraction

import pygambit
import pyspiel
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from open_spiel.python import policy
from open_spiel.python.algorithms import exploitability

import grm_plugin as grm
from grm_adapters.files.efg import read_efg
from grm_adapters.libraries.gambit.games import tree_to_gambit
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from grm_plugin.trees.exact import ExactPiece
from grm_plugin.trees.piece_problem import PieceProblem
from grm_plugin.trees.search import NashSearch, PieceAnswer
from grm_plugin.trees.subgames import Subgames
from grm_validation import strategies
from support import ENTRY, FORGETFUL, POKER, both_ways, simultaneous_stages, subgames_of

KUHN = grm.example("kuhn-poker")
TIES = st.integers(0, 2)
PENALTIES = st.integers(0, 9) | st.sampled_from([-(10**12), -(10**40)])


@pytest.mark.filterwarnings("ignore:the equilibrium found in floats")
@given(
    strategies.trees((1, 4), 5) | strategies.trees(2, 5, TIES) | strategies.trees(2, 4, PENALTIES)
)
def test_the_answer_is_subgame_perfect(tree):
    exact = len(tree.players) <= 2
    for found, tol in [(grm.solve_tree(tree), 1e-9)] + [
        (grm.solve_tree(tree, exact=exact), 0)
    ] * exact:
        assert found.converged
        for subgame, kept in subgames_of(tree):
            behavior = [[found.behavior[p][j] for j in own] for p, own in enumerate(kept)]
            grm.assert_equilibrium(subgame, behavior, tol)


@given(strategies.trees((1, 3), 5))
def test_subgames_are_the_subtrees_that_cut_no_information_set(tree):
    def ancestors(number):
        return {number} | ancestors(tree.nodes[number].parent) if number >= 0 else set()

    lines = [(node[2:4], ancestors(number)) for number, node in enumerate(tree.nodes)]
    moves = [(infoset, above) for infoset, above in lines if infoset[0] >= 0]
    cut = {root for a, ours in moves for b, theirs in moves if a == b for root in ours - theirs}
    assert Subgames(tree).is_root.tolist() == [root not in cut for root in range(len(lines))]


@settings(max_examples=60)
@given(strategies.trees(2, 4, TIES))
def test_exact_pivoting_alone(tree):
    piece = Subgames(tree)
    piece.is_root = [bool(node.payoffs) for node in tree.nodes]
    if any(tree.infosets):
        whole = piece.piece(0)
        problem = PieceProblem(whole, [tree.nodes[end.node].payoffs for end in whole.ends])
        *_, flat = ExactPiece(problem, Clock(60)).pivots()
        play = {(c.player, c.infoset): flat[c.first : c.first + c.width] for c in whole.choices}
        behavior = [[play[p, j] for j in range(len(own))] for p, own in enumerate(tree.infosets)]
        grm.assert_equilibrium(tree, behavior, tol=0)


@settings(max_examples=60)
@given(strategies.trees((1, 3), 3), st.randoms(use_true_random=False))
def test_the_judge_finds_what_gambits_strategic_form_does(tree, random):
    def mixed(width):
        weights = [random.randint(0, 2) + (j == 0) for j in range(width)]
        return [Fraction(weight, sum(weights)) for weight in weights]

    behavior = [[mixed(len(each.actions)) for each in own] for own in tree.infosets]
    peer = tree_to_gambit(tree).mixed_behavior_profile(behavior, rational=True).as_strategy()
    (judged,) = grm.cross_check(tree, behavior, references=[]).candidates
    assert judged.gain == float(peer.max_regret())


def test_a_gain_that_takes_two_changes_is_seen():
    tree = read_efg(
        'EFG 2 R "" { "A" } p "" 1 1 "" { "stop" "go" } 0 t "" 1 "" { 1 } '
        'p "" 1 2 "end" { "bad" "good" } 0 t "" 0 t "" 2 "" { 2 }'
    )
    with pytest.raises(AssertionError, match="A gains 1 by a plan that plays go"):
        grm.assert_equilibrium(tree, [[[1, 0], [1, 0]]])
    with pytest.raises(AssertionError, match="has 2 information sets"):
        grm.assert_equilibrium(tree, [[[1, 0]]])


def test_a_forbidden_move_excuses_no_regret():
    tree = read_efg(ENTRY.replace('"enter" }', '"enter" "burn" }') + 't "" 4 "" { -1e12, -1e12 }')
    assert not grm.cross_check(tree, [[[1, 0, 0]], [[0, 1]]], references=[]).ok
    assert grm.solve_tree(tree).payoffs == (1, 1)


@both_ways
def test_poker():
    assert grm.solve_tree(KUHN, exact=True).payoffs == (Fraction(-1, 18), Fraction(1, 18))
    leduc = grm.solve_tree(pyspiel.load_game("leduc_poker"))
    assert (leduc.converged, leduc.payoffs[0]) == (True, pytest.approx(-0.0856064241, abs=1e-10))
    assert (leduc.method, grm.solve_tree(KUHN, lead=0).method) == (
        "grm+interior-point",
        "interior-point",
    )


def test_three_player_poker_as_open_spiel_judges_it():
    game = pyspiel.load_game("kuhn_poker(players=3)")
    tree, table = grm.as_tree(game), policy.TabularPolicy(game)
    found = grm.solve_tree(tree)
    for infoset, mixed in zip(
        *map(itertools.chain.from_iterable, (tree.infosets, found.behavior)), strict=True
    ):
        table.policy_for_key(infoset.label)[:] = mixed
    assert exploitability.nash_conv(game, table) < 1e-9
    with pytest.raises(ValueError, match="leave exact out"):
        grm.solve_tree(tree, exact=True)


def test_gambits_catalogue():
    games = map(pygambit.catalog.load, pygambit.catalog.games()["Game"])
    trees = [game for game in games if game.is_tree and game.is_perfect_recall]
    assert len(trees) > 20
    for peer in trees:
        (profile,) = grm.grm_solve(peer, use_strategic=False).equilibria
        assert profile.max_regret() <= 1e-9 * float(peer.max_payoff - peer.min_payoff)


def test_imperfect_recall_points_to_solve():
    with pytest.raises(ValueError, match=r"imperfect recall.*grm\.solve"):
        grm.solve_tree(read_efg(FORGETFUL))
    assert grm.solve(read_efg(FORGETFUL)).payoffs == (5,)


def test_out_of_time():
    with pytest.warns(grm.ConvergenceWarning, match="raise timeout"):
        found = grm.solve_tree(KUHN, timeout=0)
    assert not found.converged
    assert found.regret == pytest.approx(grm.regret(KUHN, found))


def test_cross_checking_a_gambit_tree():
    peer = pygambit.read_efg(io.StringIO(POKER))
    report = grm.cross_check(peer, grm.solve_tree(peer))
    assert report.candidates[0].nearest.found_by == ("gambit.lcp", "gambit.lp")
    assert json.loads(json.dumps(report.to_dict()))["game"]["nodes"] == 11
    assert grm.cross_check(peer).game.shape == (4, 2)


def test_the_command_prints_information_sets(cli, write):
    path = write("entry.efg", ENTRY)
    for extra in ([], ["--all"]):
        assert all(text in cli("solve", path, *extra)[1] for text in ("1: after entry", "yield"))
    document = json.loads(out := cli("solve", path, "--json", "--exact")[1])
    assert (document["behavior"], document["profile"]) == ([[[0, 1]], [[0, 1]]], [[0, 1], [0, 1]])
    assert document["strategies"] == [["out", "enter"], ["fight", "yield"]]
    assert document["information_sets"][1] == [
        {"label": "after entry", "actions": ["fight", "yield"]}
    ]
    assert cli("check", path, "--profile", write("answer.json", out))[0] == 0


def test_the_command_takes_a_tree_too_large_for_a_table(cli, write):
    small = ["example:kuhn-poker", "--max-cells", 3000]
    status, out, _ = cli("solve", *small, "--json")
    assert (status, json.loads(out)["profile"]) == (0, None)
    assert "tree of 55 nodes" in cli("check", *small, "--profile", write("answer.json", out))[1]
    assert "solve_tree" in cli("solve", *small, "--all")[2]


def test_a_list_of_mixed_profiles_is_not_taken_for_one_behaviour():
    peer = pygambit.read_efg(io.StringIO(POKER.replace('2 1 "" { "call"', '2 2 "" { "call"', 1)))
    assert [len(own) for own in grm.as_tree(peer).infosets] == [2, 2]
    report = grm.cross_check(peer, [grm.solve(peer).profile] * 2, references=[])
    assert [each.ok for each in report.candidates] == [True, True]


def test_a_file_that_gambit_refuses_still_has_a_table(write):
    text = POKER.replace("1/2", "0.3333333333333333", 1).replace("1/2", "0.6666666666666666")
    with pytest.warns(UserWarning, match="Gambit refuses this file.*sum to"):
        assert grm.load(write("rounded.efg", text)).shape == (4, 2)


def repeated_dilemma(rounds):
    """One leaf is ruinous."""

    def payoffs(history):
        if not any(history):
            return -(10**9), -(10**9)
        moves = list(zip(history[::2], history[1::2], strict=True))
        stage = [[3, 0], [5, 1]]
        return sum(stage[a][b] for a, b in moves), sum(stage[b][a] for a, b in moves)

    return simultaneous_stages(rounds, payoffs)


def test_one_ruinous_leaf_leaves_the_other_stages_alike():
    found = grm.solve_tree(repeated_dilemma(5))
    assert found.payoffs == (5, 5)
    # Each of the 341 stages would take ten steps.
    assert found.steps <= 100


@pytest.mark.parametrize("exact", [False, True])
def test_out_of_time_between_subgames(exact):
    tree = repeated_dilemma(4)
    with pytest.warns(grm.ConvergenceWarning, match="first action in 84 unsolved"):
        found = grm.solve_tree(tree, timeout=1e-9, exact=exact)
    assert not found.converged
    assert found.method.startswith("first-action")
    assert found.regret == pytest.approx(grm.regret(tree, found))


def test_a_small_tree_with_thousands_of_plans_is_checked_as_a_tree(cli, write):
    lines = ['EFG 2 R "" { "A" "B" } c "" 1 "" { "a" 1/4 "b" 1/4 "c" 1/4 "d" 1/4 } 0']
    for seen in range(12):
        lines += [f'p "" 1 {seen + 1} "" {{ "x" "y" "z" }} 0'] * (seen % 3 == 0)
        lines.append(f'p "" 2 {seen + 1} "" {{ "l" "r" }} 0')
        lines += [f't "" {k} "" {{ {k * 7 % 10} {k * 3 % 11} }}' for k in (seen + 1, seen + 13)]
    status, out, _ = cli("check", write("plans.efg", text := "\n".join(lines)))
    assert (status, "tree of 41 nodes" in out) == (0, True)
    assert isinstance(grm.cross_check(pygambit.read_efg(io.StringIO(text))).game, grm.Tree)


def test_an_exact_behaviour_that_moves_says_so():
    tree = simultaneous_stages(1, lambda moves: [int(moves[0] == moves[1])] * 2)
    piece = Subgames(tree).piece(0)
    problem = PieceProblem(piece, [tree.nodes[end.node].payoffs for end in piece.ends])
    no_equilibrium = PieceAnswer(0.0, [1.0, 0.0, 0.0, 1.0], "best-response")
    found = NashSearch(problem, Options(Clock(60), 1e-9)).made_exact(no_equilibrium)
    assert (found.method, found.moved) == ("exact-pivoting", True)
