import itertools
import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

import grm_plugin as grm
from grm_plugin.enumeration import proved_lists
from grm_validation import strategies

pytestmark = pytest.mark.filterwarnings("error::grm_plugin.ConvergenceWarning")


class Drawn:
    """A Bayesian game, and its table of plans, made here by brute force."""

    def __init__(self, seed, types=(2, 2), actions=(2, 3), values=50, relation=None):
        random = np.random.default_rng(seed)
        odds = random.integers(1, 8, types)
        payoffs = random.integers(values, size=(2, *types, *actions))
        if relation == "zero-sum":
            payoffs[1] = -payoffs[0]
        elif relation == "symmetric":
            odds, payoffs[1] = odds + odds.T, payoffs[0].transpose(1, 0, 3, 2)
        self.prior, self.actions = odds.astype(object) * Fraction(1, int(odds.sum())), actions
        self.game = grm.bayesian_game(odds / odds.sum(), payoffs)
        self.plans = [
            list(itertools.product(range(k), repeat=t)) for t, k in zip(types, actions, strict=True)
        ]

        def paid(own, first, second):
            cells = np.ndindex(*types)
            return sum(self.prior[s, t] * int(own[s, t, first[s], second[t]]) for s, t in cells)

        self.table = grm.Game(
            *([[paid(own, a, b) for b in self.plans[1]] for a in self.plans[0]] for own in payoffs)
        )

    def by_type(self, found):
        return tuple(
            sum(weight for weight, plan in zip(mix, plans, strict=True) if plan[kind] == action)
            for mix, plans, count in zip(found.profile, self.plans, self.actions, strict=True)
            for kind in range(len(plans[0]))
            for action in range(count)
        )

    def in_plans(self, found):
        sides = found.profile[: len(self.prior)], found.profile[len(self.prior) :]
        return [
            [np.prod([own[j] for own, j in zip(side, plan, strict=True)]) for plan in plans]
            for side, plans in zip(sides, self.plans, strict=True)
        ]

    def welfare(self, found):
        return np.append(self.prior.sum(axis=1), self.prior.sum(axis=0)) @ found.payoffs


def points(found):
    return {(*np.concatenate(each.profile), each.index, *each.payoffs) for each in found}


@pytest.mark.parametrize("values", [3, 1000])
def test_the_list_is_that_of_the_plans_with_each_play_once(values, monkeypatch):
    for seed in range(12):
        drawn = Drawn(seed, values=values)
        found, in_plans = grm.all_equilibria(drawn.game), grm.all_equilibria(drawn.table)
        ours, theirs = (
            {tuple(np.concatenate(each.profile)) for each in found},
            set(map(drawn.by_type, in_plans)),
        )
        assert (found.complete, len(ours), found[0].players) == (
            True,
            len(found),
            drawn.game.players,
        )
        assert len(found.components) == len(in_plans.components)
        assert ours == theirs if values > 3 else ours <= theirs
        assert (np.ptp(list(ours), axis=0) == np.ptp(list(theirs), axis=0)).all()
        if values > 3:
            with monkeypatch.context() as patch:
                patch.setattr(proved_lists, "_in_plans", lambda *_: None)
                assert points(grm.all_equilibria(drawn.game)) == points(found)


def test_more_plans_than_the_walk_can_take():
    drawn = Drawn(1, (3, 3), (3, 3), 1000, "zero-sum")
    (found,) = listed = grm.all_equilibria(drawn.game)
    assert (listed.complete, found.method, found.index) == (True, "support-enumeration", 1)
    assert grm.regret(drawn.table, drawn.in_plans(found)) == 0


def test_exact_answers_and_welfare():
    for seed in range(8):
        drawn = Drawn(seed, (3, 2), (2, 3), 6)
        found = grm.solve(drawn.game, exact=True)
        assert grm.regret(drawn.table, drawn.in_plans(found)) == 0
        assert grm.distance(found, grm.solve(drawn.game, 1e-10)) < 1e-6
        most = sum(grm.solve(drawn.table, select="welfare", exact=True).payoffs)
        assert drawn.welfare(grm.solve(drawn.game, select="welfare", exact=True)) == most
        assert drawn.welfare(grm.solve(drawn.game, select="welfare")) == pytest.approx(most)


def test_an_exact_answer_needs_no_table_of_plans():
    game = grm.random_game("first-price", (12, 12))
    found = grm.solve(game, exact=True)
    assert {type(weight) for own in found.profile for weight in own} == {Fraction}
    assert found.regret == 0
    assert grm.regret(game, found) < 1e-12
    with pytest.raises(grm.GameTooLargeError):
        grm.solve(game, select="perfect")


def test_the_other_selections():
    zero_sum = Drawn(3, values=3, relation="zero-sum")
    found = grm.solve(zero_sum.game, select="max-entropy")
    expected = zero_sum.by_type(grm.solve(zero_sum.table, select="max-entropy"))
    assert np.concatenate(found.profile) == pytest.approx(expected, abs=1e-6)
    mirrored = Drawn(0, actions=(3, 3), relation="symmetric")
    found = grm.solve(mirrored.game, select="symmetric", exact=True)
    assert np.array_equal(found.profile[:2], found.profile[2:])
    assert grm.regret(mirrored.table, mirrored.in_plans(found)) == 0
    # Each type's first action is weakly dominated.
    payoffs = np.zeros((2, 2, 2, 2, 2))
    payoffs[..., 1, 1] = 1
    found = grm.solve(grm.bayesian_game(np.full((2, 2), 0.25), payoffs), select="perfect")
    assert (found.converged, found.payoffs) == (True, (1, 1, 1, 1))


@settings(max_examples=40)
@given(strategies.bayesian_games(types=(1, 2)))
def test_any_game_of_two_players_even_with_types_that_never_occur(game):
    found = grm.all_equilibria(game)
    assert found.complete
    for each in *found, grm.solve(game, exact=True), grm.solve(game, select="perfect", exact=True):
        assert (each.profile[0].dtype, each.regret) == (object, 0)
        assert grm.regret(game, each) < 1e-12


def test_a_stored_game_keeps_its_owners(tmp_path):
    game, path = Drawn(2).game, tmp_path / "game.json"
    grm.save(game, path)
    for stored in grm.load(path), pickle.loads(pickle.dumps(game)):
        assert points(grm.all_equilibria(stored)) == points(grm.all_equilibria(game))
    document = json.loads(path.read_text())
    for chances in "ab", 3, [[1], [1]], [[0.5, 0.5], [2, -1]], [[1], [0.5, 0.25, 0.25]], [[None]]:
        path.write_text(json.dumps(document | {"type_chances": chances}))
        with pytest.raises(ValueError, match="type_chances"):
            grm.load(path)
    del document["type_chances"]
    path.write_text(json.dumps(document))
    assert len(grm.all_equilibria(grm.load(path))) == len(grm.all_equilibria(game))
