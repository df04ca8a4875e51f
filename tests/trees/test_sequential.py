import json
import pickle
from fractions import Fraction

import numpy as np
import pygambit
import pyspiel
import pytest
from hypothesis import given
from hypothesis import strategies as st

import grm_plugin as grm
from grm_plugin.trees.piece_problem import PieceProblem
from grm_plugin.trees.sequential import plan, search
from grm_plugin.trees.sequential.agent_form import AgentForm
from grm_plugin.trees.sequential.conditions import AgentConditions
from grm_plugin.trees.subgames import Subgames
from grm_validation import strategies
from support import TRAP, auditing, cells_of

KUHN = grm.example("kuhn-poker")
TIES = st.integers(0, 2)
PENALTIES = st.integers(0, 9) | st.sampled_from([-(10**12), -(10**40)])


def sequential(tree, **options):
    """Solve, and check the definition in fractions, apart from the product's judge."""
    found, nodes = grm.solve_tree(tree, select="sequential", **options), tree.nodes

    def chance(play, node):
        above = nodes[node.parent]
        if above.mover < 0:
            return node.probability
        mixed = list(map(Fraction, play[above.mover][above.infoset]))
        return mixed[node.action] / sum(mixed)

    reach, children = [Fraction(1)], [[] for _ in nodes]
    for number, node in enumerate(nodes[1:], 1):
        reach.append(reach[node.parent] * chance(found.trembles, node))
        children[node.parent].append(number)
    values = [np.array(node.payoffs) for node in nodes]
    for number in reversed(range(len(nodes))):
        if below := children[number]:
            values[number] = sum(
                chance(found.behavior, nodes[each]) * values[each] for each in below
            )
    for player, infosets in enumerate(tree.infosets):
        for number in range(len(infosets)):
            trembles = found.trembles[player][number]
            assert (trembles > 0).all()
            assert np.abs(trembles - found.behavior[player][number]).max() < 1e-12
            members = [n for n, node in enumerate(nodes) if node[2:4] == (player, number)]
            beliefs = np.array([reach[n] for n in members]) / sum(reach[n] for n in members)
            assert found.beliefs[player][number] == pytest.approx(beliefs.astype(float), abs=1e-12)
            gains = [[(values[c] - values[n])[player] for c in children[n]] for n in members]
            assert max(beliefs @ gains) <= 1e-9 * tree.leaf_payoffs[player].payoff_ranges[0]
    assert found.converged
    (judged,) = grm.cross_check(tree, found, references=[]).candidates
    assert (judged.ok, judged.notes) == (True, ())
    return found


@given(
    strategies.trees((1, 4), 5) | strategies.trees(2, 5, TIES) | strategies.trees(2, 4, PENALTIES)
)
def test_the_answer_is_sequential(tree):
    sequential(tree)


@given(strategies.trees(2, 4) | strategies.trees(2, 5, TIES))
def test_an_exact_answer_is_sequential_and_has_no_regret(tree):
    grm.assert_equilibrium(tree, sequential(tree, exact=True), tol=0)


@pytest.mark.parametrize("exact", [False, True])
def test_the_auditor_never_pardons(exact):
    def year(name):
        comply = grm.move("Auditor", "report", {"inspect": (1, 0), "trust": (1, 1)})
        cheat = grm.move("Auditor", "report", {"inspect": (0, 1), "trust": (2, 0)})
        confess = grm.move("Auditor", "confession", {"pardon": (-1, 3), "fine": (-2, 4)})
        return grm.move("Firm", name, {"comply": comply, "cheat": cheat, "confess": confess})

    years = grm.chance({name: ("1/2", year(name)) for name in ("good", "bad")})
    tree = grm.Tree.build(["Firm", "Auditor"], years)
    assert grm.solve_tree(tree).behavior[1][1][0] > 0.1
    found = sequential(tree, exact=exact)
    assert (found.behavior[1][1].tolist(), found.reached[1]) == ([0, 1], (True, False))


def test_a_set_behind_more_trembles_than_floats_can_multiply():
    found = sequential(auditing(30))
    assert (found.behavior[1][0].tolist(), found.reached[1]) == ([0, 1], (False,))


def test_beer_and_quiche():
    found = sequential(grm.example("beer-quiche"))
    drink = int(found.behavior[0][0].argmax())
    assert [mixed[drink] for mixed in found.behavior[0]] == [1, 1]
    assert found.beliefs[1][drink] == pytest.approx([0.9, 0.1])
    # The other breakfast is punished, which takes a belief that the guest is as likely weak.
    assert found.behavior[1][1 - drink][0] >= 0.5
    assert found.beliefs[1][1 - drink][1] >= 0.5 - 1e-9


def test_seltens_horse():
    def third(left, right):
        return grm.move("3", "end", {"L": left, "R": right})

    second = grm.move("2", None, {"across": (1, 1, 1), "down": third((4, 4, 0), (0, 0, 1))})
    first = grm.move("1", None, {"across": second, "down": third((3, 2, 2), (0, 0, 0))})
    horse = grm.Tree.build(["1", "2", "3"], first)
    grm.assert_equilibrium(horse, [[[0, 1]], [[1, 0]], [[1, 0]]])
    for seed in range(3):
        found = sequential(horse, seed=seed)
        assert found.payoffs == (1, 1, 1)
        assert found.behavior[2][0][0] <= 0.25 + 1e-9


def test_gambits_catalogue():
    games = map(pygambit.catalog.load, pygambit.catalog.games()["Game"])
    trees = [grm.as_tree(game) for game in games if game.is_tree and game.is_perfect_recall]
    assert len([sequential(tree) for tree in trees]) > 20


def test_three_player_poker():
    tree = grm.as_tree(pyspiel.load_game("kuhn_poker(players=3)"))
    assert grm.cross_check(tree, grm.solve_tree(tree), references=[]).candidates[0].notes
    weights = np.concatenate([mixed for own in sequential(tree).behavior for mixed in own])
    assert weights[weights > 0].min() > 1e-4


def test_leduc_never_folds_an_unbeatable_pair():
    tree = grm.as_tree(pyspiel.load_game("leduc_poker"))
    found = grm.solve_tree(tree, select="sequential", timeout=300)
    assert (found.converged, found.method) == (True, "grm+path-following")
    assert found.payoffs[0] == pytest.approx(-0.0856064241, abs=1e-10)
    assert not grm.cross_check(tree, found, references=[]).candidates[0].notes
    assert "beliefs; to_string()" in str(found)


def test_the_lead_is_named_only_where_it_ran():
    assert sequential(KUHN).method.startswith("grm+")
    alone = sequential(KUHN, lead=0)
    assert ("grm" in alone.method, alone.steps) == (False, 0)
    assert sequential(KUHN, exact=True).payoffs[0] == Fraction(-1, 18)


def test_the_lead_doubles_until_a_path_is_short_enough(monkeypatch):
    monkeypatch.setattr(search, "plan", lambda *traits: plan.plan(*traits)[-1:])
    monkeypatch.setattr(plan, "_FIRST_SOLVES", 2)
    found = sequential(KUHN)
    assert found.method == "grm+path-following"
    # Ten steps before the best responses, and then leads of 10, 20, 40 and so on.
    assert found.steps in [10 * 2**leads for leads in range(2, 10)]


def test_newtons_system_predicts_the_values():
    tree = grm.as_tree(pyspiel.load_game("kuhn_poker(players=3)"))
    piece = Subgames(tree).piece(0)
    problem = PieceProblem(piece, [tree.nodes[end.node].payoffs for end in piece.ends])
    conditions = AgentConditions(AgentForm(problem.form, piece.ends), problem.payoffs, 1e-18)
    random = np.random.default_rng(0)
    x, diagonal, right = random.uniform(0.2, 1, (3, conditions.size))
    sums = random.random(conditions.size // 2)
    move, ceilings = conditions.linearize(x, diagonal)(right, sums)
    slopes = (conditions.values(x + 1e-6 * move) - conditions.values(x - 1e-6 * move)) / 2e-6
    assert diagonal * move - slopes + conditions.spread(ceilings) == pytest.approx(right, abs=1e-5)
    assert conditions.totals(move) == pytest.approx(sums)


@pytest.mark.parametrize("digits", [12, 100, 300])
def test_a_forbidden_move_excuses_no_pardon(digits):
    reply = grm.move(
        "B", "late", {"pardon": (-1, 3), "fine": (-2, 4), "burn": (-(10**digits),) * 2}
    )
    years = {name: ("1/2", grm.move("A", name, {"in": reply, "out": (0, 0)})) for name in "gb"}
    found = sequential(grm.Tree.build(["A", "B"], grm.chance(years)))
    assert found.behavior[1][0].tolist() == [0, 1, 0]


def test_a_weight_that_a_penalty_makes_tiny_is_no_tremble():
    def inspector(caught, missed):
        return grm.move("B", "blind", {"check": caught, "rest": missed})

    moves = {"cheat": inspector((-(10**12), 1), (1, 0)), "comply": inspector((0, 0), (0, 1))}
    found = sequential(grm.Tree.build(["A", "B"], grm.move("A", None, moves)), tol=1e-14)
    assert found.behavior[1][0][0] == pytest.approx(1e-12, rel=1e-9, abs=0)


def test_play_is_best_behind_a_move_that_chance_never_makes():
    def guess(left, right):
        return grm.move("A", "blind", {"left": (left,), "right": (right,)})

    hidden = grm.chance({"x": ("1/4", guess(2, 0)), "y": ("3/4", guess(0, 1))})
    tree = grm.Tree.build(
        ["A"], grm.chance({"never": (0, hidden), "too": (0, guess(0, 0)), "sure": (1, (0,))})
    )
    found = grm.solve_tree(tree, select="sequential")
    assert (found.converged, found.behavior[0][0].tolist()) == (True, [0, 1])
    assert found.beliefs[0][0] == pytest.approx([1 / 8, 3 / 8, 1 / 2])


def test_the_beliefs_are_printed_and_the_default_points_to_them():
    found = sequential(auditing())
    for shown in found, pickle.loads(pickle.dumps(found)):
        assert cells_of(shown)[-2:] == [
            ["Auditor", "1: confession", "good, confess", "0.5"],
            ["bad, confess", "0.5"],
        ]
    default = grm.solve_tree(auditing())
    assert (default.trembles, default.beliefs) == (None, None)
    assert "--select sequential" in str(default)
    assert "--select" not in str(found) + str(grm.solve_tree(grm.Tree.build(["A"], (1,))))


def test_the_default_does_not_point_to_beliefs_that_would_add_nothing():
    def reply(first, second):
        return grm.move("B", "blind", {"l": first, "r": second})

    at_once = grm.move("A", "then", {"u": reply((1, 0), (0, 1)), "d": reply((0, 1), (1, 0))})
    for entered in reply((0, 0), (1, 1)), at_once:
        tree = grm.Tree.build(["A", "B"], grm.move("A", "first", {"out": (5, 5), "in": entered}))
        found = grm.solve_tree(tree)
        assert found.reached[1] == (False,)
        assert "sequential" not in str(found)


def test_long_histories_are_cut_short_and_labels_stay_text():
    found = grm.solve_tree(auditing(20), select="sequential")
    assert ("confess, ..., confess" in str(found), "..." in found.to_string()) == (True, False)
    blind = grm.move("A", "blind", {"x": (0,), "y": (1,)})
    tree = grm.Tree.build(["A"], grm.chance({TRAP: ("1/2", blind), "b": ("1/2", blind)}))
    page = grm.solve_tree(tree, select="sequential")._repr_html_()
    assert ("<script>" in page, "&lt;script&gt;" in page) == (False, True)


def test_the_command(cli, tmp_path):
    grm.save(auditing(), path := tmp_path / "audit.efg")
    status, out, _ = cli("solve", path, "--select", "sequential")
    assert (status, "It is sequential" in out, "good, confess" in out) == (0, True, True)
    answer = json.loads(cli("solve", path, "--select", "sequential", "--json")[1])
    assert (answer["behavior"][1], answer["beliefs"][1]) == ([[0, 1]], [[0.5, 0.5]])
    assert answer["trembles"][1][0][0] > answer["sequential_regret"] == 0
    assert "--select perfect" in cli("solve", "example:penalty-kick", "--select", "sequential")[2]


def test_errors_name_the_remedy():
    with pytest.raises(ValueError, match=r"takes 'sequential', and grm\.solve"):
        grm.solve_tree(KUHN, select="perfect")
    with pytest.raises(ValueError, match=r"grm\.solve_tree for 'subgame-perfect' or 'sequential'"):
        grm.solve([[1]], select="sequential")
    with pytest.raises(ValueError, match="not a tree; for a table, use select='perfect'"):
        grm.grm_solve(grm.example("penalty-kick"), select="sequential")
    with pytest.raises(ValueError, match="leave out the start, starts and all"):
        grm.grm_solve(KUHN, select="sequential", starts=3)


def test_out_of_time():
    with pytest.warns(grm.ConvergenceWarning, match="no sequential equilibrium within 0 s"):
        found = grm.solve_tree(KUHN, select="sequential", timeout=0)
    assert (found.converged, found.sequential_regret > 1e-9) == (False, True)
    assert "not shown to be sequential" in str(found)
