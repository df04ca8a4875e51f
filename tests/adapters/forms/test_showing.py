import re
from fractions import Fraction
from html.parser import HTMLParser

import numpy as np
import pyspiel
import pytest
from hypothesis import given

import grm_plugin as grm
from grm_adapters.forms.showing.numbers import Numerals
from grm_validation import strategies
from support import FRIENDS, TRAP, cells_of, volunteers


def test_a_small_game_is_set_as_in_a_textbook():
    assert cells_of(FRIENDS)[-4:] == [
        ["Ann \\ Bob", "opera", "match"],
        ["---------", "------", "------"],
        ["opera", "3*, 2*", "0, 0"],
        ["match", "0, 0", "2*, 3*"],
    ]
    assert "Cut short" not in str(FRIENDS)


@given(strategies.games())
def test_the_cells_marked_for_everyone_are_the_pure_equilibria(game):
    marked = [
        cell
        for row in cells_of(game.to_string())
        for cell in row[1:]
        if cell.count("*") == len(game.shape)
    ]
    best = [own == own.max(i, keepdims=True) for i, own in enumerate(game.exact_payoffs)]
    assert len(marked) == np.all(best, axis=0).sum()


def test_a_third_player_picks_the_table():
    payoffs = np.arange(36).reshape(3, 2, 3, 2)
    text = str(
        grm.Game(*payoffs, players=["Ann", "Bo", "Cy"], strategies=[[*"ab"], [*"cde"], [*"fg"]])
    )
    last_table = cells_of(text.partition("When Cy plays g:")[2])
    assert last_table[-1] == ["b", "7*, 19, 31*", "9*, 21, 33*", "11*, 23*, 35*"]


def test_payoffs_show_as_given_and_marks_are_exact():
    game = grm.Game(["1/3", 0.1, 10**20, 10**20 + 1, -0.0, 0.1 + 0.2])
    shown = [row[1] for row in cells_of(game)[3:9]]
    assert shown == ["1/3", "0.1", str(10**20), f"{10**20 + 1}*", "0", "0.3"]
    assert "rounded" in str(game)
    assert "rounded" not in game.to_string()


def test_a_corner_is_marked_against_the_whole_game():
    game = grm.Game(*np.indices((500, 400)))
    assert "*" not in str(game).partition("\n")[2]
    assert "first 10x6 of 500x400" in str(game)


@pytest.mark.parametrize(
    "make",
    [
        lambda: grm.random_game("uniform", (30, 300)),
        lambda: grm.random_game("uniform", (2,) * 9),
        lambda: grm.random_game("uniform", (200,)),
        lambda: grm.random_game("torus", [3] * 100),
        lambda: grm.NetworkGame({(0, 1): grm.random_game("uniform", (90, 2))}),
        lambda: volunteers(500),
        lambda: grm.as_tree(pyspiel.load_game("leduc_poker")),
    ],
)
def test_large_forms_are_cut_short_and_say_so(make):
    form = make()
    assert str(form).count("\n") < 90
    assert form._repr_html_().count("<tr>") < 90
    assert "Cut short" in str(form)
    assert "Cut short" not in form.to_string()
    assert len(form.to_string()) > len(str(form))
    assert "\n" not in repr(form)


def test_networks_and_crowds_show_their_payoffs():
    network = grm.NetworkGame({("Ann", "Bob"): FRIENDS, ("Bob",): [5, 7]}, strategies=["in", "out"])
    assert ["in", "3, 2", "0, 0"] in cells_of(network)
    assert ["out", "7"] in cells_of(network)
    assert ["wait (2)", "0.8*", "0"] in cells_of(volunteers(3))


def test_a_tree_shows_chance_sets_and_leaves():
    rows = cells_of(grm.example("kuhn-poker"))
    assert ["Jack, Queen (1/6)", "Player 1", "1: Jack"] in rows
    assert ["call", "-2, 2"] in rows


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(text)

    def handle_starttag(self, tag, _):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_users_text_stays_text():
    texts = {"title": TRAP, "description": TRAP}
    labels = {"players": [TRAP, "Bo"], "strategies": [[TRAP, "other"]] * 2, **texts}
    game = grm.Game(*FRIENDS.payoffs, **labels)
    forms = [game, grm.NetworkGame({(0, 1): game}, **labels)]
    forms.append(grm.SymmetricGame([TRAP, "Bo"], [TRAP], lambda _: [0], **texts))
    for each in forms:
        page = Page(each._repr_html_())
        assert page.tags == {"div", "p", "table", "thead", "tbody", "tr", "th", "td"}
        assert page.text.count("<script>") >= 2
        assert not re.search("[\x1b\r]", str(each) + page.text)


def test_columns_line_up_under_accents_and_wide_characters():
    game = grm.Game([7, 7, 7], players=["P"], strategies=[["abcd", "Zoe\u0308s", "石头"]])
    assert str(game).split("\n")[-3:] == ["abcd  7*", "Zoe\u0308s  7*", "石头  7*"]


def test_an_endless_label_is_cut_short():
    game = grm.Game([1], players=["x" * 10**5], title="y" * 10**5)
    assert len(str(game)) < 3000
    assert "100,000 characters" in str(game)
    assert "x" * 10**5 in game.to_string()


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (Fraction(3, 5), "3/5"),
        (Fraction(-3385, 43), "-3385/43 (-78.7209)"),
        (Fraction(10**80 + 1, 3 * 10**80), "0.3333333333"),
        (Fraction(1, 10**5000), "1e-5000"),
        (-0.0, "0"),
    ],
)
def test_long_fractions_get_decimals(value, text):
    assert Numerals(full=False).answer(value) == text
    assert value == 0 or f"{value.numerator}/" in Numerals(full=True).answer(value)
