import json
from itertools import product

import numpy as np
import planted_trees as planted
import pytest

import grm_plugin as grm
from grm_adapters.forms.nodes import CHANCE
from grm_adapters.forms.tree import hidden_nodes
from grm_adapters.support.worker import stream
from grm_validation.auditing.trees.drawing import draw_trees
from support import script_errors

SEEN = "perfect-information"


def audit(solver, **options):
    return grm.audit(
        solver, **{"concept": "subgame-perfect", "examples": 64, "isolate": False} | options
    )


def first_nash(tree):
    choices = [[np.eye(len(at.actions)) for at in own] for own in tree.infosets]
    plays = product(*(product(*own) for own in choices))
    return next(play for play in plays if grm.regret(tree, play) == 0)


def test_a_solver_that_returns_any_nash_equilibrium_is_caught_at_five_nodes(tmp_path):
    (failure,) = audit(first_nash, only=SEEN).failures
    assert (failure.law, len(failure.game.nodes)) == ("returns equilibria", 5)
    assert "in the subgame after" in failure.detail
    assert grm.regret(failure.game, first_nash(failure.game)) == 0
    assert grm.regret(failure.game, failure.equilibria[0], concept="subgame-perfect") == 0
    assert "AssertionError" in script_errors(failure.script, tmp_path)
    mended = failure.script.replace("        solver,\n", "        grm.solve_tree,\n")
    assert not script_errors(mended, tmp_path)


@pytest.mark.parametrize(
    ("solver", "players", "has_chance"),
    [
        (planted.takes_chances_as_even, 2, True),
        (planted.takes_the_likeliest, 3, True),
        (planted.passes_up_another_tie, 2, False),
    ],
)
def test_a_backward_induction_that_mishandles_chance_or_ties_is_caught(solver, players, has_chance):
    (failure,) = audit(solver, players=players, only=SEEN).failures
    nodes = failure.game.nodes
    assert (failure.law, len(nodes)) == ("returns equilibria", 5)
    assert any(node.mover == CHANCE for node in nodes) == has_chance
    assert {abs(paid) for node in nodes for paid in node.payoffs} <= set(range(10))


def test_a_sound_solver_passes_within_its_claims_and_not_beyond(tmp_path):
    assert audit(planted.induction, only=SEEN).ok
    assert audit(planted.passes_up_another_tie, only=[SEEN, "nondegenerate"]).ok
    assert hidden_nodes(audit(planted.induction).failures[0].game)
    (failure,) = audit(planted.induction, finds="all", only=SEEN).failures
    assert (failure.law, len(failure.game.nodes)) == ("misses none", 3)
    assert "no answer makes the moves" in script_errors(failure.script, tmp_path)


def test_our_own_solvers_pass():
    assert audit(grm.solve_tree).ok
    found = audit(lambda tree: grm.all_equilibria(tree, select="subgame-perfect"), finds="all")
    assert (found.ok, found.checked["misses none"] > 50) == (True, True)


def test_gambit_gets_a_tree(tmp_path):
    def last_pure(game):
        import pygambit

        assert game.is_tree
        return pygambit.nash.enumpure_agent_solve(game).equilibria[-1]

    def ours(game):
        return grm.grm_solve(game, use_strategic=False)

    assert audit(ours, takes="gambit", examples=32, isolate=True).ok
    (failure,) = audit(last_pure, takes="gambit", only=SEEN, examples=32).failures
    assert (failure.law, len(failure.game.nodes)) == ("returns equilibria", 5)
    assert "AssertionError" in script_errors(failure.script, tmp_path)


def test_the_other_laws_hold_for_trees_too(tmp_path):
    def solver(game):
        tree = grm.as_tree(game)
        next(iter(game.outcomes))[next(iter(game.players))] = 77
        while len(tree.infosets[0]) > 1:
            pass
        return [[[1]]] if tree.infosets[0] else 1 / 0

    found = audit(solver, takes="gambit", examples=16, solver_timeout=0.3)
    assert {each.law: len(each.game.nodes) for each in found.failures} == {
        "ends in time": 5,
        "raises nothing": 3,
        "returns profiles": 3,
        "leaves its input unchanged": 3,
    }
    assert " in solver" in script_errors(found.failures[0].script, tmp_path)


def test_the_trees_are_varied_and_keep_to_the_claims():
    (trees,) = stream(draw_trees, 2, 100, 0, (), seconds=60)
    pure = [len(grm.all_equilibria(tree, pure=True, select="subgame-perfect")) for tree in trees]
    assert (len(trees), min(pure), max(pure) > 2) == (100, 0, True)
    (trees,) = stream(draw_trees, 3, 40, 0, ("zero-sum", "whole", SEEN), seconds=60)
    assert (len(trees), any(map(hidden_nodes, trees))) == (40, False)
    paid = [node.payoffs for tree in trees for node in tree.nodes]
    assert not any(sum(own) or any(each % 1 for each in own) for own in paid)


def test_the_command_prints_the_tree_and_its_file(cli, write):
    command = "audit", "planted_trees:induction", "--concept=subgame-perfect", "--examples=32"
    status, text, _ = cli(*command)
    assert (status, "32 trees of 2 players" in text, "A tree of 7 nodes" in text) == (1, True, True)
    document = json.loads(cli(*command, "--json")[1])
    (failure,) = document["failures"]
    tree = grm.load_tree(write("small.efg", failure["game"]))
    assert document["concept"] == "subgame-perfect"
    assert grm.regret(tree, failure["equilibria"][0], concept="subgame-perfect") == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"takes": "nashpy"}, 'cannot hold a tree; choose "game" or "gambit"'),
        ({"only": "square"}, "choose from .*perfect-information"),
        ({"concept": "nash", "only": SEEN}, 'or pass concept="subgame-perfect"'),
        ({"concept": "perfect"}, "choose from nash, subgame-perfect"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        audit(planted.induction, **options)
