import pickle
from fractions import Fraction

import pyspiel
import pytest
from hypothesis import given
from hypothesis import strategies as st
from open_spiel.python.algorithms.gambit import export_gambit

import grm_plugin as grm
from grm_adapters.files.efg import read_efg
from grm_adapters.files.efg_writing import write_efg
from grm_validation import strategies
from support import POKER, ROOT

UNTIDY = """EFG 2 R "Été" { "Zoë" "Zoë" }
c "n" 1 "" { "a" 0.3333333333333333 "b" 0.3333333333333333 "c" 0.3333333333333333 } 1 "f" { -1, 0 }
p "n" 1 1 "same" { "да" "нет" } 0
t "n" 2 "x" { 1/2 2 }
t "n" 0
p "n" 1 1 0
t "n" 2
t "n" 3 "x" { 1e1, 0 }
p "n" 1 2 "same" { "only" } 2
t "n" 2
"""


def test_a_file_as_people_write_it(write):
    tree = grm.load_tree(write("game.efg", UNTIDY.encode("utf-16")))
    assert (tree.title, len(set(tree.players))) == ("Été", 2)
    assert tree.infosets == ((("same", ("да", "нет")), ("same", ("only",))), ())
    assert {node.probability for node in tree.nodes if node.parent == 0} == {Fraction(1, 3)}
    paid = [node.payoffs for node in tree.nodes if node.payoffs]
    assert paid == [(-0.5, 2), (-1, 0), (-0.5, 2), (9, 0), (0, 4)]
    assert pickle.loads(pickle.dumps(tree)) == tree
    with pytest.raises(AttributeError):
        tree.title = "changed"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"low" 1/2', '"low" 0.4', "line 2: the chance probabilities sum to 0.9"),
        ('1/2 "low" 1/2', '3/2 "low" -1/2', "line 2: .* negative"),
        ('p "" 1 2', 'p "" 3 2', "line 8: there is no player 3"),
        ("{ -2, 2 }", "{ -2 }", "line 10"),
        ('p "" 1 2 "" { "raise" "fold" }', 'p "" 1 1 "" { "raise" }', "line 8: .* same actions"),
    ],
)
def test_faults_are_located(old, new, message):
    with pytest.raises(ValueError, match=message):
        read_efg(POKER.replace(old, new))


def test_depth_needs_no_recursion_and_size_has_a_limit():
    moves = "".join(f'p "" 1 {n + 1} "" {{ "s" "g" }} 0\nt "" 0\n' for n in range(20_000))
    text = f'EFG 2 R "" {{ "A" }}\n{moves}t "" 1 "" {{ 1 }}'
    assert grm.solve_tree(read_efg(text)).payoffs == (1,)
    grm.set_limits(max_cells=10_000)
    with pytest.raises(grm.GameTooLargeError, match="max_cells"):
        read_efg(text)


@given(st.data())
def test_any_damage_gives_a_tree_or_a_line_number(data):
    text = data.draw(st.sampled_from([POKER, UNTIDY]))
    pieces = st.sampled_from(['"', "{", "}", "0", "-1", "1/0", "9e999", "p", "c"]) | st.text(
        max_size=4
    )
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(text)))
        text = text[:at] + data.draw(pieces) + text[at + data.draw(st.integers(0, 9)) :]
    try:
        outcome = f"line 0: {read_efg(text)}"
    except ValueError as error:
        outcome = str(error)
    assert outcome.startswith("line ")


@given(strategies.trees((1, 3)))
def test_written_trees_read_back(tree):
    assert tree.has_perfect_recall
    assert read_efg(write_efg(tree)) == tree


def test_a_saved_tree_of_version_1_keeps_its_labels():
    tree = grm.load_tree(ROOT / "tests/data/version-1.efg")
    assert (tree.players, tree.description) == (("Zoë", "Chance"), "Two\nlines")
    assert tree.infosets[0] == (("sees  nothing", ("à gauche", "back\\")),)
    assert tree.chance_actions == (("pile", "façe"),)


def test_open_spiel_directly_and_through_its_file():
    game = pyspiel.load_game("kuhn_poker")
    assert read_efg(export_gambit(game)).nodes == grm.as_tree(game).nodes
    assert grm.as_game(pyspiel.load_matrix_game("matrix_rps")).shape == (3, 3)


@pytest.mark.parametrize(
    ("node", "first", "again"),
    [
        ('p "" 1 2', '"l" "r"', '"r" "l"'),
        ('p "" 1 2', '"l" "r"', '"l" "m"'),
        ('p "" 1 2', '"l" "r"', '"l"'),
        ('c "" 1', '"l" 1/2 "r" 1/2', '"l" 1/3 "r" 2/3'),
        ('c "" 1', '"l" 1/2 "r" 1/2', '"r" 1/2 "l" 1/2'),
    ],
)
@pytest.mark.parametrize("load", [grm.load, grm.load_tree])
def test_an_information_set_that_is_declared_in_two_ways(write, load, node, first, again):
    branches = [f'{node} "" {{ {each} }} 0\nt "" 0 t "" 0' for each in (first, again)]
    text = "\n".join(['EFG 2 R "" { "A" }', 'p "" 1 1 "" { "x" "y" } 0', *branches])
    with pytest.raises(ValueError, match=r"line 5: information set .* on line 3"):
        load(write("game.efg", text))


def test_gambits_refusal_is_passed_on(write):
    with pytest.warns(UserWarning, match="Gambit refuses this file"):
        assert grm.load(write("game.efg", UNTIDY)).shape == (2, 1)
