from fractions import Fraction

import numpy as np
import pytest

import grm_plugin as grm
from grm_adapters.files.efg import read_efg
from grm_plugin import Tree, chance, move
from support import ENTRY, cells_of


def test_a_built_tree_is_the_one_that_its_file_holds():
    reply = move("Incumbent", "after entry", {"fight": (-5, 0), "yield": np.ones(2)})
    root = move("Entrant", "market", {"out": ["0", 2.0], "enter": reply})
    assert Tree.build(["Entrant", "Incumbent"], root, title="Entry") == read_efg(ENTRY)


def test_a_label_joins_moves_whatever_the_order_of_their_actions():
    def pennies(label):
        heads = move("Bo", label, {"heads": (1, -1), "tails": (-1, 1)})
        tails = move("Bo", label, {"tails": (1, -1), "heads": (-1, 1)})
        return Tree.build(["Ann", "Bo"], move("Ann", label, {"heads": heads, "tails": tails}))

    assert grm.solve_tree(pennies("blind"), exact=True).payoffs == (0, 0)
    assert grm.solve_tree(pennies(None)).payoffs == (-1, 1)


def test_numbers_count_as_written():
    tree = Tree.build(["Solo"], chance({1: (1 / 3, 0.1), 2: (2 / 3, "1/7")}))
    assert [(node.probability, *node.payoffs) for node in tree.nodes[1:]] == [
        (Fraction(1, 3), Fraction(1, 10)),
        (Fraction(2, 3), Fraction(1, 7)),
    ]
    assert tree.chance_actions == (("1", "2"),)


def test_any_depth_will_do_and_too_many_nodes_are_refused_unseen():
    chain = doubling = (0,)
    for _ in range(20_000):
        chain = move("A", None, {"stop": 1, "go": chain})
    tree = Tree.build(["A"], chain)
    assert len(tree.nodes) == 40_001
    assert max(map(len, tree.to_string().splitlines())) < 120
    for _ in range(200):
        doubling = move("A", None, {"left": doubling, "right": doubling})
    with pytest.raises(grm.GameTooLargeError):
        Tree.build(["A"], doubling)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: move("Cy", "x", {"a": (0, 0)}), "'Cy' is no player; choose from Ann, Bo"),
        (lambda: move("Ann", "x", {"a": (0, 0), "b": (1,)}), "after 'b': a leaf has 1 payoff"),
        (lambda: move("Ann", "x", {}), "no actions"),
        (lambda: move("Ann", "x", ["a", "b"]), "must be a dict"),
        (lambda: move("Ann", "x", {"a": {"b": (0, 0)}}), "after 'a', expected grm.move"),
        (lambda: move("Ann", "x", {"a": (np.nan, 0)}), "finite"),
        (lambda: move("Ann", "x", {"a": ("1e999999999", 0)}), "finite"),
        (lambda: move("Ann", "x", {"a": (10**400, 0)}), "fits a float"),
        (lambda: move("Ann", "x", {"a": ("1/2", (1, 0))}), "a payoff after 'a'"),
        (lambda: move("Ann", "x", {"a": move("Ann", "x", {"b": (0, 0)})}), "same actions"),
        (lambda: chance({"a": (0.5, (0, 0)), "b": (0.4, (0, 0))}), "sum to 0.9"),
        (lambda: chance({"a": (2, (0, 0)), "b": (-1, (0, 0))}), "negative"),
        (lambda: chance({"a": ((0, 0), 1)}), "pair of its probability"),
        (lambda: chance({"a": ("half", (0, 0))}), "the probability of 'a'"),
        (lambda: None, "at the root"),
    ],
)
def test_faults_are_named(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Tree.build(["Ann", "Bo"], make())


def test_the_signalling_game_pools(cli):
    tree = grm.example("beer-quiche")
    assert ["strong (0.9)", "Guest", "1: strong"] in cells_of(tree)
    assert {each.payoffs for each in grm.all_equilibria(tree)} == {
        (Fraction(29, 10), Fraction(9, 10)),
        (Fraction(21, 10), Fraction(9, 10)),
    }
    assert "never reached" in cli("solve", "example:beer-quiche")[1]
