import pickle
import sys

import numpy as np
import pyspiel
import pytest

import grm_plugin as grm
from support import BATTLE, ENTRY, FRIENDS, TRAP, cells_of, volunteers

LABELS = {
    "players": ["Ann", "Bob"],
    "strategies": [["up", "down"], ["left", "right"]],
    "title": "T",
}
HAWK_DOVE = grm.Game([[-2, 2], [0, 1]], [[-2, 0], [2, 1]], **LABELS)
PENNIES = grm.Game([[1, -1], [-1, 1]], **LABELS)
HUGE = grm.Game([[3, -1e12], [2, 1]], [[1, 2], [1e11, 0]], **LABELS)
ROUNDED = grm.Game([[0.1 + 0.2, 0], [0.3, 1]], [[1, 0], [0, 1]], **LABELS)
NETWORK = grm.NetworkGame({(0, 1): BATTLE}, **LABELS)


def test_a_solution_prints_its_labelled_table():
    found = grm.solve(FRIENDS)
    assert cells_of(found)[-4:] == [
        ["Ann", "3", "opera", "1"],
        ["match", "0"],
        ["Bob", "2", "opera", "1"],
        ["match", "0"],
    ]
    assert found.method == "start"
    assert "first guess was already an equilibrium" in str(found)
    assert "first guess" not in str(grm.solve(grm.example("penalty-kick")))
    assert "\n" not in repr(found) + repr(grm.all_equilibria(FRIENDS)) + repr(
        grm.equilibria(FRIENDS)
    )


@pytest.mark.parametrize("game", [HAWK_DOVE, PENNIES, HUGE, ROUNDED, NETWORK])
def test_every_way_to_an_answer_keeps_the_labels(game):
    answers = [grm.solve(game), grm.solve(game, exact=True), grm.solve(game, select="welfare")]
    answers += [*grm.all_equilibria(game), *grm.equilibria(game), *grm.solve_many([game])]
    answers += grm.equilibria(game, exact=True)
    if game is HAWK_DOVE:
        answers += [grm.solve(game, select="symmetric", exact=exact) for exact in (False, True)]
    if game is PENNIES:
        answers.append(grm.solve(game, select="max-entropy"))
    for each in pickle.loads(pickle.dumps(answers)):
        assert (each.title, each.players, each.strategies) == ("T", game.players, game.strategies)


def test_a_solution_does_not_carry_its_game():
    game = grm.random_game("uniform", (300, 300))
    assert len(pickle.dumps(grm.solve(game))) < len(pickle.dumps(game)) / 20


def test_a_crowd_that_plays_alike_gets_one_entry():
    assert [row[0] for row in cells_of(grm.solve(volunteers(500)))[-2:]] == ["each of 500", "wait"]


@pytest.mark.parametrize(("family", "shape"), [("zero-sum", (100, 100)), ("torus", [3] * 100)])
def test_a_large_answer_is_cut_short_and_says_so(family, shape):
    found = grm.solve(grm.random_game(family, shape))
    assert "Cut short" in str(found)
    assert str(found).count("\n") < 90
    whole = cells_of(found.to_string())
    assert len(whole[3:-1]) == sum(map(np.count_nonzero, found.profile))
    assert f"{found.profile[0].max():.10g}" in str(found)


def test_a_long_list_is_cut_short_but_not_by_the_command(cli, tmp_path):
    game = grm.Game(np.eye(5), np.eye(5))
    found = grm.all_equilibria(game)
    assert str(found).count("Equilibrium ") == 15
    assert "first 15 of 31 equilibria" in str(found)
    grm.save(game, path := tmp_path / "game.json")
    assert cli("solve", path, "--all")[1] == f"{found.to_string()}\n"


def test_sets_that_play_never_reaches_are_marked(write):
    found = grm.solve_tree(grm.load_tree(write("a.efg", ENTRY.replace("{ 0, 2 }", "{ 4, 2 }"))))
    assert found.reached == ((True,), (False,))
    marked = [row for row in cells_of(found) if "set never reached" in row]
    assert marked == [["Incumbent", "2", "1: after entry", "fight", "0", "set never reached"]]
    assert "never" not in str(grm.solve_tree(grm.load_tree(write("b.efg", ENTRY))))


def test_leduc_is_short_unless_asked():
    found = grm.solve_tree(pyspiel.load_game("leduc_poker"))
    assert str(found).count("\n") < 80
    assert "of 936 information sets" in str(found)
    assert "Player 2" in str(found)
    assert found.to_string().count("never reached") == sum(
        own.count(False) for own in found.reached
    )
    assert len(found.to_frame()) == 2184


@pytest.mark.parametrize(
    ("arguments", "make"),
    [
        ("show example:penalty-kick", lambda game: game),
        ("show example:kuhn-poker", lambda tree: tree),
        ("solve example:penalty-kick", grm.solve),
        ("solve example:volunteers --many", grm.equilibria),
        ("solve example:3X3-2eq2sp --all", grm.all_equilibria),
        ("solve example:kuhn-poker --exact", lambda tree: grm.solve_tree(tree, exact=True)),
    ],
)
def test_the_command_prints_the_same_tables(arguments, make, cli):
    game = grm.example(arguments.split()[1].removeprefix("example:"))
    assert cli(*arguments.split()) == (0, f"{make(game)}\n", "")


def test_show_says_what_was_assumed_and_can_show_all(cli, write):
    path = write("tall.csv", "\n".join(f"{number},0" for number in range(50)))
    status, out, _ = cli("show", path)
    assert (status, "zero-sum" in out, "Cut short" in out, "-49" in out) == (0, True, True, False)
    assert "49*, -49" in cli("show", path, "--full")[1]


def test_labels_stay_text_in_answers():
    game = grm.Game(*BATTLE.payoffs, players=[TRAP, "b"], strategies=[[TRAP, "b"]] * 2, title=TRAP)
    for found in grm.solve(game), grm.all_equilibria(game), grm.equilibria(game):
        assert "<script>" not in found._repr_html_()
        assert found._repr_html_().count("&lt;script&gt;") >= 4
        assert "\x1b" not in str(found)
        assert found.to_frame()["player"][0] == TRAP


def test_frames():
    listed = grm.all_equilibria(FRIENDS)
    assert listed[2].to_frame().to_dict("list") == {
        "player": ["Ann", "Ann", "Bob", "Bob"],
        "strategy": ["opera", "match"] * 2,
        "probability": [0.6, 0.4, 0.4, 0.6],
    }
    for found in listed, grm.equilibria(FRIENDS):
        assert found.to_frame().groupby("equilibrium").probability.sum().to_dict() == pytest.approx(
            {1: 2, 2: 2, 3: 2}
        )
    assert isinstance(grm.equilibria(FRIENDS), list)
    kuhn = grm.solve_tree(grm.example("kuhn-poker")).to_frame()
    assert list(kuhn) == ["player", "information set", "action", "probability"]
    calls = kuhn.set_index(list(kuhn)[:3]).probability["Player 2", "Queen, facing a bet", "call"]
    assert calls == pytest.approx(1 / 3)


def test_sets_without_labels_of_their_own_stay_apart_in_a_frame(write):
    for label in '""', '"same"':
        text = ENTRY.replace('"market"', label).replace('2 1 "after entry"', f"1 2 {label}")
        frame = grm.solve_tree(grm.load_tree(write("a.efg", text))).to_frame()
        assert frame["information set"].nunique() == 2


def test_without_pandas_only_frames_are_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    found = grm.solve(FRIENDS)
    assert "opera" in found._repr_html_()
    with pytest.raises(ImportError, match="pip install pandas"):
        found.to_frame()
