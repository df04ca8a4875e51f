import json
from fractions import Fraction

import numpy as np
import pytest

import grm_plugin as grm
from grm_plugin.workflows.explain import explain as worked
from support import ENTRY, FORGETFUL, POKER, TRAP, hard_game, travellers

HUNT = grm.Game.from_cells(
    [[(4, 4), (0, 3), (1, 1)], [(3, 0), (3, 3), (4, 1)], [(2, 5), (-1, 0), (2, 2)]],
    players=["Ann", "Bob"],
    strategies=[["stag", "hare", "rest"]] * 2,
)


@pytest.fixture
def explain(cli, tmp_path, write):
    """Return the text, with single spaces, and the data."""

    def run(game, *options, status=0):
        path = tmp_path / ("game.efg" if isinstance(game, grm.Tree | str) else "game.json")
        write(path.name, game) if isinstance(game, str) else grm.save(game, path)
        text, data = (cli("explain", path, *options, *more) for more in ([], ["--json"]))
        assert text[0] == data[0] == status
        return [" ".join(line.split()) for line in text[1].splitlines()], json.loads(data[1])

    return run


def test_a_small_game_is_worked_in_the_textbooks_order(explain):
    lines, data = explain(HUNT)
    wanted = [
        "stag 4*, 4* 0, 3 1, 1",
        "~~rest~~ (round 1) ~~2, 5*~~ ~~-1, 0~~ ~~2, 2~~",
        "1 Bob rest stag (1/2), hare (1/2)",
        "2 hare hare 3, 3",
        "Ann stag 3/4 3/4 x 4 + 1/4 x 0 = 3",
        "rest 0 3/4 x 2 + 1/4 x (-1) = 5/4",
        "It is proved that there are no others.",
        "Bob 15/8 stag (3/8), hare (5/8)",
        "Everybody earns more in equilibrium 1 than in equilibrium 3.",
    ]
    assert [line for line in lines if line in wanted] == wanted
    step = {"round": 1, "player": 1, "strategy": 2, "by": [0, 1], "weights": [0.5, 0.5]}
    assert data["dominance"]["steps"][1] == step | {"exact_weights": ["1/2", "1/2"]}
    assert data["best_responses"][1][2] == [True, False, False]
    assert [each["pure"] for each in data["equilibria"]] == [True, True, False]
    assert [each["beaten_by"] for each in data["equilibria"]] == [[], [0], [0]]
    assert data["equilibria"][2]["exact_earnings"] == [["3", "3", "5/4"], ["3", "3", "1"]]
    assert (data["version"], data["complete"]) == (1, True)
    assert data["security"]["exact_values"] == ["3", "15/8"]


def test_three_players_get_fractions_where_there_are_any(explain):
    lines, data = explain(grm.example("volunteers"))
    assert "wait 1 14/25 x 10 + 7/50 x 10 + 6/25 x 10 + 3/50 x 0 = 47/5" in lines
    assert ["exact_earnings" in each for each in data["equilibria"]] == [True] * 6 + [False]
    assert data["equilibria"][-1]["earnings"] == pytest.approx(np.array([[8, 8], [7, 7], [6, 6]]))
    assert not any(each["beaten_by"] for each in data["equilibria"])


def test_a_tiny_lead_beats_and_a_tie_does_not(explain):
    more = 1 + Fraction(1, 10**30)
    _, data = explain(grm.Game(np.diag([1, more, more]), np.diag([1, more, 1])))
    assert [each["beaten_by"] for each in data["equilibria"][:3]] == [[1], [], []]


def test_backward_induction_and_the_threat_that_it_drops(explain):
    lines, data = explain(ENTRY)
    first = lines.index("enter Incumbent fight -5, 0")
    assert lines[first + 1 : first + 4] == [
        "yield 1, 1 chosen",
        "start Entrant out 0, 2",
        "enter 1, 1 chosen",
    ]
    assert {"Play goes: enter, yield.", "1 out fight 0, 2"} < set(lines)
    assert "A continuum passes through equilibria 1, 3." in lines
    moves = data["backward_induction"]["moves"]
    assert [(move["node"], move["chosen"]) for move in moves] == [(2, 4), (0, 2)]


def test_chance_ties_and_a_third_player(explain):
    last = grm.move("C", "last", {"x": (3, 0, 1), "y": (0, 0, 1)})
    toss = grm.chance({"heads": ("1/3", last), "tails": ("2/3", (2, 1, 0))})
    lines, data = explain(
        grm.Tree.build(["A", "B", "C"], grm.move("A", "", {"stop": (2, 9, 9), "toss": toss}))
    )
    assert {"y 0, 0, 1 ties", "tails 2, 1, 0 with chance 2/3", "toss 7/3, 2/3, 1/3 chosen"} < set(
        lines
    )
    assert any(line.startswith("Where actions tie") for line in lines)
    assert data["backward_induction"]["exact_payoffs"] == ["7/3", "2/3", "1/3"]


@pytest.mark.parametrize(("tree", "levels"), [(POKER, ["1/3", "-1/3"]), (FORGETFUL, ["5"])])
def test_other_trees_are_worked_as_tables(explain, tree, levels):
    _, data = explain(tree)
    assert "backward_induction" not in data
    assert data["security"]["exact_values"] == data["equilibria"][0]["exact_payoffs"] == levels


def centipede(length):
    rest = (0, 0)
    for turn in range(length):
        rest = grm.move("AB"[turn % 2], turn, {"take": (turn % 7, turn % 5), "pass": rest})
    return grm.Tree.build(["A", "B"], rest)


@pytest.mark.parametrize(
    ("game", "complete"),
    [
        (grm.random_game("uniform", (60, 60)), False),
        (grm.random_game("uniform", (2,) * 9), False),
        (grm.Game(np.zeros((2, 700))), False),
        (grm.Game(*travellers(30)), True),
        (grm.random_game("torus", (3,) * 25), False),
        (centipede(500), None),
    ],
)
def test_a_large_game_gets_a_summary(explain, game, complete):
    lines, data = explain(game)
    assert len(lines) < 70
    assert data.get("complete") is complete
    assert any("proved" in line for line in lines) == bool(complete)
    for each in data.get("equilibria", [])[:3]:
        grm.assert_equilibrium(game, each["profile"])


def test_full_cuts_nothing(explain):
    lines, data = explain(grm.Game(*travellers(16)), "--full")
    assert not any("Cut short" in line for line in lines)
    assert len(data["payoffs"][0]) == 15


def test_fractions_of_thousands_of_digits_fit_in_json(explain):
    long = Fraction(10**2000 + 1, 10**2000)
    _, data = explain(grm.Game([[long, 0], [0, long + Fraction(1, 3**4000)]]))
    assert len(data["security"]["exact_values"][0]) > 2 * 4300


def test_out_of_time_nothing_is_claimed(explain):
    lines, data = explain(hard_game((60, 60)), "--timeout", "0", status=1)
    assert "None was found before time ran out." in lines
    assert not any([data["equilibria"], data["complete"], data["dominance"]["complete"]])


@pytest.mark.parametrize(
    "game",
    [
        grm.Game(
            *HUNT.payoffs, players=[TRAP, "b"], strategies=[[TRAP, "b", TRAP]] * 2, title=TRAP
        ),
        grm.Tree.build([TRAP], grm.move(TRAP, TRAP, {TRAP: (1,), "b": (0,)})),
    ],
)
def test_labels_stay_text(game):
    found = worked(game, 60)
    assert "\x1b" not in str(found)
    assert "<script>" not in found._repr_html_()
