import json
import math
import pickle
import tracemalloc
import warnings
from fractions import Fraction
from itertools import islice, product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import grm_plugin as grm
from grm_validation import strategies
from grm_validation.tree_judge import TreeJudge
from support import (
    BATTLE,
    FORGETFUL,
    IRRATIONAL,
    NINE,
    TRAP,
    cells_of,
    is_covered,
    outcome_of,
    public_trees,
    simultaneous_stages,
    subgames_of,
)

pytestmark = pytest.mark.filterwarnings("error::grm_plugin.ConvergenceWarning")
HALF = Fraction(1, 2)
TIE = grm.move("B", "in", {"kind": (2, 0), "cruel": (0, 0)})
OUT_OR_IN = grm.Tree.build(["A", "B"], grm.move("A", "start", {"out": (1, 1), "in": TIE}))
# Two stage equilibria, and a better cell between them that is none.
STAGE = np.array([[1, 5, 0], [0, 4, 0], [0, 0, 3]])


def listed(tree, **options):
    return grm.all_equilibria(tree, select="subgame-perfect", **options)


def outcomes(tree, found):
    return sorted(outcome_of(tree, each.behavior) for each in found)


def ultimatum(coins):
    replies = {
        offer: grm.move("B", offer, {"accept": (coins - offer, offer), "reject": (0, 0)})
        for offer in range(coins + 1)
    }
    return grm.Tree.build(["A", "B"], grm.move("A", "offer", replies))


def repeated(stage, rounds):
    def paid(history):
        cells = list(zip(history[::2], history[1::2], strict=True))
        return [sum(int(own[cell]) for cell in cells) for own in (stage, stage.T)]

    return simultaneous_stages(rounds, paid, len(stage))


def at_once(game, cell=(), then=tuple):
    if len(cell) == len(game.shape):
        return then(own[cell] for own in game.exact_payoffs)
    actions = {j: at_once(game, (*cell, j), then) for j in range(game.shape[len(cell)])}
    return grm.move("ABC"[len(cell)], "at once", actions)


def many_ties(count, payoffs):
    ties = {
        j: (Fraction(1, count), grm.move("B", None, {"a": (0, 0), "b": (payoffs(j), 0)}))
        for j in range(count)
    }
    return grm.chance(ties)


def by_brute_force(tree, mixes_of, most):
    """Return the outcomes of all subgame perfect profiles made of such mixes."""
    choices = [mixes_of(len(at.actions)) for own in tree.infosets for at in own]
    assume(math.prod(map(len, choices)) <= most)
    judges, found = [(TreeJudge(part), kept) for part, kept in subgames_of(tree)][::-1], set()
    for mixes in map(iter, product(*choices)):
        play = [list(islice(mixes, len(own))) for own in tree.infosets]
        if not any(
            judge.regret_of([[play[p][j] for j in own] for p, own in enumerate(kept)]).regret
            for judge, kept in judges
        ):
            found.add(outcome_of(tree, play))
    return sorted(found)


def on_a_grid(steps):
    def mixes(width):
        counts = (each for each in product(range(steps + 1), repeat=width) if sum(each) == steps)
        return [[Fraction(count, steps) for count in each] for each in counts]

    return mixes


TIES = st.integers(0, 2)


@given(strategies.trees((1, 3), 4, TIES) | public_trees((1, 3)))
def test_the_pure_list_equals_brute_force(tree):
    expected, found = by_brute_force(tree, on_a_grid(1), 600), listed(tree, pure=True)
    assert found.complete
    assert outcomes(tree, found) == expected


@given(strategies.trees(2, 3, TIES) | public_trees((2, 3)))
def test_a_complete_list_covers_every_mixed_outcome(tree):
    on_grid = by_brute_force(tree, on_a_grid(2), 750)
    with warnings.catch_warnings(action="ignore"):
        found = listed(tree)
    assert len(set(outcomes(tree, found))) == len(found)
    assert set(outcomes(tree, found)) >= set(outcomes(tree, listed(tree, pure=True)))
    for each in found:
        grm.assert_equilibrium(
            tree, each, 1e-9 * (len(tree.players) > 2), concept="subgame-perfect"
        )
    solved = outcome_of(tree, grm.solve_tree(tree).behavior)
    assert not found.complete or all(is_covered(tree, each, found) for each in [solved, *on_grid])


def test_a_tie_gives_two_pure_outcomes_and_the_end_of_a_continuum():
    assert outcomes(OUT_OR_IN, listed(OUT_OR_IN, pure=True)) == [(0, 1, 0), (1, 0, 0)]
    found = listed(OUT_OR_IN)
    assert found.complete
    assert outcomes(OUT_OR_IN, found) == [(0, HALF, HALF), (0, 1, 0), (1, 0, 0)]
    assert sorted(outcomes(OUT_OR_IN, own) for own in found.convex_sets) == [
        [(0, HALF, HALF), (0, 1, 0)],
        [(0, HALF, HALF), (1, 0, 0)],
    ]
    ((low, high),) = found.bounds
    assert (list(low[1][0]), list(high[1][0])) == ([0, 0], [1, 1])


@pytest.mark.parametrize("coins", [2, 5, 1000])
def test_an_ultimatum_ends_with_an_offer_of_nothing_or_one_coin(coins):
    tree = ultimatum(coins)
    assert [each.payoffs for each in listed(tree, pure=True)] == [(coins, 0), (coins - 1, 1)]
    assert [each.payoffs for each in listed(tree)] == [(coins, 0), (coins - 1, 0), (coins - 1, 1)]


def test_only_the_corners_of_a_cut_square_are_listed():
    stay = many_ties(2, lambda _: 4)
    tree = grm.Tree.build(["A", "B"], grm.move("A", None, {"out": (1, 0), "in": stay}))
    found = listed(tree)
    chances_of_b = sorted((4 * o[2], 4 * o[4]) for o in outcomes(tree, found) if not o[0])
    assert (found.complete, chances_of_b) == (True, [(0, 1), (0, 2), (1, 0), (2, 0), (2, 2)])


def test_a_repeated_game_sustains_a_first_round_that_is_no_stage_equilibrium():
    twice = listed(repeated(STAGE, 2), pure=True)
    assert twice.complete
    assert sorted(each.payoffs for each in twice if each.behavior[0][0][1]) == [(3, 8), (7, 7)]
    assert "pure-enumeration" in twice[0].method
    assert (11, 11) in [each.payoffs for each in listed(repeated(STAGE, 3), pure=True)]


def test_mixed_equilibria_of_a_subgame_are_threats_and_outcomes():
    tree = grm.Tree.build(["A", "B"], grm.move("A", None, {"out": (1.5, 9), "in": at_once(BATTLE)}))
    assert sorted(each.payoffs for each in listed(tree, pure=True)) == [(2, 3), (3, 2)]
    assert sorted(each.payoffs for each in listed(tree)) == [(1.5, 9), (2, 3), (3, 2)]
    twice = listed(repeated(np.array([[2, 0], [0, 1]]), 2))
    assert twice.complete
    assert any("vertex-enumeration" in each.method for each in twice)


def test_a_subgame_without_a_pure_equilibrium_empties_the_pure_list():
    kuhn = grm.example("kuhn-poker")
    assert (len(found := listed(kuhn, pure=True)), found.complete) == (0, True)
    assert "outcomes: 0. The list is complete." in str(found)
    assert {each.payoffs[0] for each in listed(kuhn)} == {Fraction(-1, 18)}


def test_three_players_get_floats():
    found = listed(grm.Tree.build(list("ABC"), at_once(NINE)))
    assert (len(found), found.complete, found[0].behavior[0][0].dtype) == (9, True, float)


def test_irrational_payoffs_are_built_on_unless_they_may_tie():
    def entry(out):
        return grm.Tree.build(list("ABC"), grm.move("A", None, {"out": out, "in": subgame}))

    subgame = at_once(IRRATIONAL)
    found = listed(entry((-1, 0, 0)))
    (mixed,) = [each for each in found if abs(each.behavior[1][0][1] - 0.302776) < 1e-6]
    assert found.complete
    assert listed(entry((mixed.payoffs[0] + 1e-4, 0, 0))).complete
    with pytest.warns(grm.ConvergenceWarning, match="irrational"):
        assert not listed(entry((mixed.payoffs[0], 0, 0))).complete
    first, second = (
        grm.move("B", "unseen", {"a": a, "b": (0, 0, 0)}) for a in (subgame, (1, 1, 1))
    )
    with pytest.warns(grm.ConvergenceWarning, match="irrational"):
        listed(grm.Tree.build(list("ABC"), grm.move("C", None, {"a": first, "b": second})))


def test_a_continuum_below_moves_at_once_is_not_called_complete():
    def then(paid):
        first, second = paid
        return grm.move("B", None, {"a": (first, second), "b": (first + 1, second)})

    with pytest.warns(grm.ConvergenceWarning, match="continuum.*pure=True"):
        assert not listed(grm.Tree.build(["A", "B"], at_once(BATTLE, then=then))).complete


def test_countless_outcomes_off_the_path_cost_nothing():
    entry = grm.move("A", None, {"out": (9, 0), "in": many_ties(60, lambda _: 1)})
    found = listed(grm.Tree.build(["A", "B"], entry), pure=True)
    assert (len(found), found.complete) == (1, True)


@pytest.mark.parametrize("pure", [True, False])
@pytest.mark.parametrize("payoffs", [lambda _: 1, lambda j: 2**j])
def test_too_many_outcomes_get_a_short_list_within_the_memory_limit(pure, payoffs):
    tree = grm.Tree.build(["A", "B"], many_ties(40, payoffs))
    grm.set_limits(max_record_bytes=3_000_000)
    tracemalloc.start()
    with pytest.warns(grm.ConvergenceWarning, match="too many"):
        found = listed(tree, pure=pure)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (found.complete, 0 < len(found) <= 200, peak < 6_000_000) == (False, True, True)


def test_a_list_that_is_cut_short_has_the_pure_outcomes_first():
    pure = listed(tree := repeated(STAGE, 2), pure=True)
    with pytest.warns(grm.ConvergenceWarning, match="combine in too many ways"):
        found = listed(tree)
    assert outcomes(tree, found[: len(pure)]) == outcomes(tree, pure)
    assert len(found) > len(pure)


def test_a_piece_too_large_for_a_table_gets_the_solvers_answer():
    grm.set_limits(max_record_bytes=100_000)
    with pytest.warns(grm.ConvergenceWarning, match="too many plans"):
        (found,) = listed(grm.example("kuhn-poker"))
    assert (found.payoffs[0], found.method.startswith("grm")) == (Fraction(-1, 18), True)


@pytest.mark.parametrize("timeout", [0.01, 0.3, 1, 3])
def test_time_may_run_out_anywhere(ticking_clock, timeout):
    tree = repeated(np.array([[2, 0], [0, 1]]), 2)
    with pytest.warns(grm.ConvergenceWarning, match="timeout"):
        found = listed(tree, timeout=timeout)
    assert not found.complete
    assert all(grm.regret(tree, each, concept="subgame-perfect") == 0 for each in found)


def test_any_depth_will_do():
    node = TIE
    for step in range(3000):
        node = grm.move("AB"[step % 2], None, {"stop": (-1, -1), "go": node})
    assert len(listed(grm.Tree.build(["A", "B"], node))) == 2


def test_bad_selections_are_refused(write):
    with pytest.raises(ValueError, match="choose from subgame-perfect, sequential"):
        grm.all_equilibria(OUT_OR_IN, select="welfare")
    with pytest.raises(ValueError, match="not a tree; leave select out"):
        listed(BATTLE)
    with pytest.raises(ValueError, match="imperfect recall"):
        listed(grm.load_tree(write("forgetful.efg", FORGETFUL)))


def test_the_printout_leads_with_paths_and_payoffs():
    assert cells_of(listed(ultimatum(4)))[:7] == [
        ["Subgame perfect outcomes: 3. The list is complete."],
        ["outcome", "payoffs of A and B", "path of play", "chance"],
        ["-------", "------------------", "------------", "------"],
        ["1", "4, 0", "0 > accept", "1"],
        ["2", "3, 0", "0 > accept", "3/4"],
        ["0 > reject", "1/4"],
        ["3", "3, 1", "1 > accept", "1"],
    ]
    many = listed(repeated(np.zeros((3, 3)), 2), pure=True)
    assert "the play of 5 of 81 outcomes" in str(many)
    assert "Equilibrium 81" in many.to_string()


def test_labels_stay_text():
    found = listed(grm.Tree.build([TRAP], grm.move(TRAP, TRAP, {TRAP: [1], "b": [1]}), title=TRAP))
    assert "\x1b" not in str(found)
    assert "<script>" not in found._repr_html_()


def test_a_list_has_a_frame_and_survives_pickling():
    found = pickle.loads(pickle.dumps(listed(OUT_OR_IN, pure=True)))
    assert isinstance(found, grm.Equilibria)
    assert found.to_frame().query("action == 'out'").values.tolist() == [
        [1, "A", "start", "out", 1.0],
        [2, "A", "start", "out", 0.0],
    ]
    assert grm.cross_check(OUT_OR_IN, found, references=[], concept="subgame-perfect").ok


def test_the_command_lists_outcomes_and_checks_its_own_json(cli, write, tmp_path):
    grm.save(OUT_OR_IN, path := tmp_path / "tie.efg")
    solve = "solve", path, "--select", "subgame-perfect"
    assert cli(*solve, "--all")[:2] == (0, f"{listed(OUT_OR_IN)}\n")
    assert cli(*solve)[1] == cli(*solve[:2])[1]
    document = json.loads(text := cli(*solve, "--pure", "--json")[1])
    assert (document["complete"], document["components"]) == (True, [[0], [1]])
    assert [each["exact_payoffs"] for each in document["equilibria"]] == [["1", "1"], ["2", "0"]]
    check = "check", path, "--concept", "subgame-perfect", "--references", "none"
    assert cli(*check, "--profile", write("listed.json", text))[0] == 0
    assert cli("solve", path, "--all", "--select", "welfare")[0] == cli(*solve, "--many")[0] == 2
    beer = json.loads(
        cli("solve", "example:beer-quiche", "--all", "--json", "--select=sequential")[1]
    )
    assert beer["equilibria"][0]["signalling"] == "pooling"
    assert beer["belief_ranges"] == [{"player": 1, "information_set": 1, "ranges": [[0, 0.5]]}]


@pytest.mark.parametrize("rational", [True, False])
def test_gambit_gets_a_behaviour_profile_for_each_outcome(rational):
    game = grm.to_gambit(ultimatum(4), as_tree=True)
    result = grm.grm_solve(game, all=True, select="subgame-perfect", rational=rational)
    assert (result.parameters["complete"], result.use_strategic) == (True, False)
    assert [each.payoff("A") for each in result.equilibria] == [4, 3, 3]
    beer = grm.grm_solve(grm.example("beer-quiche"), all=True, select="sequential")
    assert len(beer.equilibria) == len(beer.parameters["beliefs"]) == 2


def test_a_picture_marks_the_leaves_of_each_outcome():
    ax = grm.plot.tree(OUT_OR_IN, listed(OUT_OR_IN))
    assert "Subgame perfect outcomes: 3" in ax.get_title()
    assert sum(text.get_text().startswith("outcome") for text in ax.texts) == 3
    assert "Equilibrium" in grm.plot.tree(OUT_OR_IN, listed(OUT_OR_IN)[0]).get_title()
