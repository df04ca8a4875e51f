import itertools
import pickle
from fractions import Fraction
from functools import partial

import nashpy
import numpy as np
import pygambit
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import grm_plugin as grm
from grm_plugin.analysis.dominance import mixtures
from support import BATTLE, TRAP, travellers

HALF, TINY = Fraction(1, 2), Fraction(1, 10**30)
SHAPES = [(4,), (1, 3), (5, 2), (4, 4), (9, 3), (14, 4), (5, 2, 2), (3, 3, 2)]


@st.composite
def tables(draw):
    """Few distinct payoffs, so that many margins are zero."""
    shape, most = draw(st.sampled_from(SHAPES)), draw(st.sampled_from([3, 6, 12, 100]))
    return np.random.default_rng(draw(st.integers(0, 10**6))).integers(
        0, most, (len(shape), *shape)
    )


def one_sided(rows):
    """The column player is indifferent, so only rows are removed."""
    return grm.Game(rows, np.zeros(np.shape(rows)))


def steps_of(found):
    return [(step.round, step.player, step.strategy, list(step.by)) for step in found.steps]


def cournot(quantities, price):
    profits = quantities[:, None] * (price - quantities[:, None] - quantities)
    return grm.Game(profits, profits.T)


def rows_of(payoffs, player, kept):
    return np.moveaxis(payoffs[player][np.ix_(*kept)], player, 0).reshape(len(kept[player]), -1)


def dominates(gains, weak):
    return gains.min() > 0 or (weak and gains.min() == 0 < gains.max())


def some_mixture_dominates(gaps, weak):
    """Reliable for small whole numbers."""
    least = np.zeros(gaps.shape[1]) if weak else np.ones(gaps.shape[1])
    constraints = np.vstack([gaps.T, gaps.sum(axis=1)]), np.append(least, 1)
    return linprog(np.zeros(len(gaps)), -constraints[0], -constraints[1]).success


def assert_rounds_are_right(table, found):
    """Each round has all that is dominated, each reason holds, and none has a member too many."""
    kept = [list(range(size)) for size in table.shape[1:]]
    for number in itertools.count(1):
        steps = {(s.player, s.strategy): s.by for s in found.steps if s.round == number}
        for player, own in enumerate(kept):
            rows = rows_of(table, player, kept)
            for strategy, row in zip(own, rows, strict=True):
                by, gaps = steps.get((player, strategy)), rows - row
                assert (by is not None) == some_mixture_dominates(gaps, found.weak)
                if by is not None:
                    assert by.min() >= 0
                    assert sum(by[own]) == sum(by) == 1
                    assert dominates(by[own] @ gaps, found.weak)
                    assert (by.max() == 1) == any(dominates(gap, found.weak) for gap in gaps)
                    used = gaps[by[own] > 0]
                    fewer = (np.delete(used, j, 0) for j in range(len(used) * (len(used) > 2)))
                    assert not any(some_mixture_dominates(each, found.weak) for each in fewer)
        if not steps:
            break
        kept = [[j for j in own if (p, j) not in steps] for p, own in enumerate(kept)]
    assert list(map(list, found.kept)) == kept


def test_the_travellers_dilemma():
    """With claims 2, 3 and 4 the rows are (2, 4, 4), (0, 3, 5) and (0, 1, 4)."""
    game = grm.Game(*travellers(4))
    assert steps_of(grm.dominance(game)) == [
        (1, 0, 2, [HALF, HALF, 0]),
        (1, 1, 2, [HALF, HALF, 0]),
        (2, 0, 1, [1, 0, 0]),
        (2, 1, 1, [1, 0, 0]),
    ]
    assert not grm.dominance(game, mixed=False).steps
    assert grm.dominance(game, weak=True, mixed=False).kept == ((0,), (0,))


def test_a_cournot_grid():
    """At a price of 6 less the total, the rows are 0, (5, 4, 3, 2, 1), (8, 6, 4, 2, 0),
    (9, 6, 3, 0, -3) and (8, 4, 0, -4, -8). Then 1, 2 and 3 are each a best response."""
    found = grm.dominance(cournot(np.arange(5), 6))
    assert [(s.round, s.strategy, s.by.argmax()) for s in found.steps if s.player] == [
        (1, 0, 1),
        (1, 4, 3),
    ]
    assert found.kept == ((1, 2, 3),) * 2
    assert found.game.payoffs[0].tolist() == [[4, 3, 2], [6, 4, 2], [6, 3, 0]]


@pytest.mark.parametrize("unit", [1, 0.1, 1 / 3])
def test_a_fine_cournot_grid_closes_in_on_a_third(unit):
    found = grm.dominance(cournot(np.arange(120) * unit, 120 * unit))
    assert found.kept == ((39, 40, 41),) * 2


def test_only_a_mixture_dominates():
    game = one_sided([[1, 1], [3, 0], [0, 3]])
    assert steps_of(grm.dominance(game)) == [(1, 0, 0, [0, HALF, HALF])]
    assert not grm.dominance(game, weak=True, mixed=False).steps


def test_two_rivals_are_named_though_three_win_by_more():
    rows = [[1, 1, 1], [30, 0, 0], [0, 30, 0], [0, 0, 30], [0, 2, 2]]
    step = grm.dominance(one_sided(rows)).steps[0]
    assert list(step.by) == [0, Fraction(1, 3), 0, 0, Fraction(2, 3)]


def test_the_order_of_weak_removal_matters():
    """Without the top row alone the right column would go, and without the bottom one the left."""
    game = grm.Game.from_cells([[(1, 1), (0, 0)], [(1, 1), (2, 1)], [(0, 0), (2, 1)]])
    found = grm.dominance(game, weak=True)
    assert found.kept == ((1,), (0, 1))
    assert "Another order of removal may give another result" in str(found)
    for rows, column in (slice(1, 3), "2"), (slice(0, 2), "1"):
        first = grm.Game(*(own[rows] for own in game.payoffs))
        assert grm.dominance(first, weak=True).game.strategies[1] == (column,)


@pytest.mark.parametrize("weak", [False, True])
@pytest.mark.parametrize("margin", [TINY, 0, -TINY])
@pytest.mark.parametrize("rivals", [[[1, 1, 1]], [[7, 0, 0], [0, 7, 0], [0, 0, 7]]])
def test_a_tiny_margin_counts(rivals, margin, weak):
    weights = np.array([Fraction(k, 137) for k in (30, 41, 66)] if len(rivals) > 1 else [1])
    rows = [weights @ np.array(rivals, dtype=object) - margin, *rivals]
    assert (0 in grm.dominance(one_sided(rows), weak).kept[0]) == (margin <= 0)


def test_a_tiny_margin_in_one_column_counts_as_weak():
    game = one_sided([[1, 1, 1 - TINY], [138, 0, 1], [0, Fraction(138, 137), 1]])
    assert not grm.dominance(game).steps
    assert steps_of(grm.dominance(game, weak=True))[0][3] == [
        0,
        Fraction(1, 138),
        Fraction(137, 138),
    ]


@pytest.mark.parametrize("huge", [-1e12, 1e12, -1e300])
def test_huge_payoffs_hide_nothing(huge):
    rows = [[1, 1, huge], [2.001, 0, huge + abs(huge) / 4], [0, 2.001, huge], [huge, -abs(huge), 5]]
    assert steps_of(grm.dominance(one_sided(rows)))[0] == (1, 0, 0, [0, HALF, HALF, 0])


def test_a_penalty_can_be_risked_with_a_tiny_weight():
    game = one_sided([[0, 0], [1, 0], [-1e12, 1]])
    (step,) = grm.dominance(game).steps
    assert 0 < step.by[2] < 1e-12


def test_weights_that_floats_cannot_find():
    table = travellers(60, bonus=1.125)
    found = grm.dominance(grm.Game(*table))
    assert found.kept == ((0,), (0,))
    assert min(weight for weight in found.steps[0].by if weight) < 1e-10
    exact = grm.Game(*table).exact_payoffs[0]
    assert dominates(found.steps[0].by @ exact - exact[-1], weak=False)


def test_floats_are_read_as_meant():
    found = grm.dominance(one_sided([[0.1 + 0.2, 1], [0.3, 0.5]]))
    assert not found.steps
    assert found.rounding_undone
    assert found.game.exact_payoffs[0][0, 0] == Fraction(3, 10)
    assert not grm.dominance(one_sided([[0.7, 0.1], [0.1, 0.7], [0.4, 0.4]])).steps
    with pytest.warns(grm.ConvergenceWarning, match="may differ by rounding"):
        grm.dominance(one_sided([[np.pi, 1], [np.pi + 1e-14, 2]]))


@given(tables(), st.booleans())
def test_every_round_is_right(table, weak):
    assert_rounds_are_right(
        table, grm.dominance(table if table.ndim > 2 else grm.Game(*table), weak)
    )


@pytest.mark.parametrize("weak", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_whole_numbers_decide_alone_where_floats_fail(monkeypatch, seed, weak):
    in_floats = mixtures.in_floats
    monkeypatch.setattr(mixtures, "in_floats", lambda gaps, *rest: in_floats(0 * gaps, *rest))
    monkeypatch.setattr(mixtures, "_PAIR_CELLS", 0)
    table = np.random.default_rng(seed).integers(0, 9, (2, 60, 6))
    assert_rounds_are_right(table, grm.dominance(table, weak))


def test_a_best_response_to_something_needs_no_program(monkeypatch):
    monkeypatch.setattr(mixtures, "in_floats", None)
    assert not grm.dominance(grm.random_game("uniform", (200, 200))).steps


@given(tables(), st.booleans(), st.randoms())
def test_the_survivors_do_not_depend_on_order_or_units(table, weak, random):
    orders = [random.sample(range(size), size) for size in table.shape[1:]]
    units = [(TINY, 1), (Fraction(10**20, 3), -7), (0.1, 5), (2.0**900, 0), (1, 10**18)]
    changed = [
        own[np.ix_(*orders)].astype(object) * unit + offset
        for own, (unit, offset) in zip(table, random.sample(units, len(table)), strict=True)
    ]
    kept = grm.dominance(grm.Game(*changed), weak).kept
    restored = [
        tuple(sorted(order[j] for j in own)) for order, own in zip(orders, kept, strict=True)
    ]
    assert tuple(restored) == grm.dominance(grm.Game(*table), weak).kept


@given(tables().filter(lambda table: table[0].size <= 20 and table.ndim > 2))
def test_strict_removal_keeps_every_equilibrium(table):
    kept = grm.dominance(table).kept
    listed = grm.all_equilibria(table, pure=len(table) > 2)
    for found in [*listed, grm.solve(table)]:
        assert all(np.delete(*each).sum() < 1e-6 for each in zip(found.profile, kept, strict=True))


def left_by_gambit(peer, one_round):
    support, before = peer.strategy_support_profile(), None
    while support != before:
        before, support = support, one_round(support)
    return tuple(tuple(own.label for own in support[player]) for player in peer.players)


@given(tables().filter(lambda table: table.ndim > 2), st.booleans())
def test_pure_removal_agrees_with_gambit(table, weak):
    def one_by_one(support):
        for strategy in [each for each in support if support.is_dominated(each, not weak)]:
            support = support.remove(strategy)
        return support

    peer = grm.to_gambit(table)
    assert grm.dominance(peer, weak, False).game.strategies == left_by_gambit(peer, one_by_one)
    # From four strategies on, this can drop a best response: the second row of
    # [[27, 675], [785, 939], [963, 809], [890, 348]].
    at_once = partial(pygambit.supports.undominated_strategies_solve, strict=not weak)
    peer = grm.to_gambit([own[(slice(3),) * own.ndim] for own in table])
    assert grm.dominance(peer, weak, False).game.strategies == left_by_gambit(peer, at_once)


def test_what_is_left_keeps_its_labels():
    texts = {"players": ["Ann", "Bob"], "title": "Dilemma", "description": "Two suspects"}
    cells = [[(3, 3), (0, 5)], [(5, 0), ("1/3", 1)]]
    game = grm.Game.from_cells(cells, strategies=[["quiet", "talk"]] * 2, **texts)
    found = pickle.loads(pickle.dumps(grm.dominance(game)))
    assert found.game == grm.Game([["1/3"]], [[1]], strategies=[["talk"]] * 2, **texts)
    assert found.to_frame().to_numpy().tolist()[1] == [1, "Bob", "quiet", "talk"]
    assert repr(found) == "Dominance(2x2 to 1x1, weak=False, complete=True)"


def test_any_form_is_taken_as_its_table():
    assert grm.dominance(nashpy.Game(*travellers(4))).kept == ((0,), (0,))
    assert grm.dominance(grm.example("kuhn-poker"), weak=True, mixed=False).game.shape == (8, 4)
    assert not grm.dominance(grm.example("volunteers")).steps


def test_what_is_removed_is_struck_out_and_labels_stay_text():
    labels = [[TRAP, "b", "c" * 200], ["x", "y", "z"]]
    found = grm.dominance(grm.Game(*travellers(4), strategies=labels))
    text, page = str(found), found._repr_html_()
    assert all(
        each in text for each in ("~~b~~ (round 2)", "~~z~~ (round 1)", " 2*, 2* ", "~~3, 3~~")
    )
    assert all(each in page for each in ("<s>y</s> (round 2)", "characters)</s> (round 1)"))
    assert page.count("<s>") == 4 + 8
    assert "<script>" not in page
    assert "\x1b" not in text


def test_a_third_players_removed_table_is_struck_out():
    table = np.zeros((3, 2, 2, 2))
    table[2, ..., 0] = 1
    text = str(grm.dominance(table))
    assert "When Player 3 plays 2 (round 1):" in text
    assert text.count("~~0*, 0*, 0~~") == 4


def test_a_large_game_is_cut_short():
    found = grm.dominance(cournot(np.arange(100), 100))
    assert len(str(found).splitlines()) < 25
    assert found.to_string().count("\n") > len(found.steps) + 100


def test_out_of_time_the_steps_so_far_stand(ticking_clock):
    game = grm.Game(*travellers(30))
    with pytest.warns(grm.ConvergenceWarning, match="more may be dominated; raise timeout"):
        found = grm.dominance(game, timeout=10)
    assert not found.complete
    assert "NOT COMPLETE" in str(found)
    assert found.steps
    assert found.steps == grm.dominance(game, timeout=None).steps[: len(found.steps)]


@pytest.mark.parametrize(
    ("arguments", "message"), [([BATTLE.payoffs[1]], "takes one game"), (["yes"], "weak is 'yes'")]
)
def test_bad_arguments(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        grm.dominance(BATTLE.payoffs[0], *arguments)
