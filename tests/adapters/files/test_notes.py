"""A game keeps what was assumed in reading it."""

import pickle

import pytest

import grm_plugin as grm
from support import ROOT


@pytest.mark.filterwarnings("error")
def test_a_game_keeps_and_shows_its_notes(write, cli):
    game = grm.load(path := write("game.csv", "3,-1\n-2,4\n"))
    (note,) = game.notes
    assert "zero-sum" in note
    assert note in str(game)
    assert note in game._repr_html_()
    assert cli("show", path)[1].count(note) == cli("solve", path)[1].count(note) == 1
    assert pickle.loads(pickle.dumps(game)).notes == game.notes
    assert game == (typed := grm.Game([[3, -1], [-2, 4]]))
    assert typed.notes == ()


@pytest.mark.parametrize(
    "name", ["version-1-network.json", "version-1-symmetric.json", "version-1.efg"]
)
def test_every_form_keeps_a_doubtful_note_and_warns(name, write):
    text = (ROOT / "tests/data" / name).read_text("utf-8").replace('"title": "', '"title": "é')
    path = write(name, text.replace('R "', 'R "é').encode("cp1252"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        game = grm.load_tree(path) if name.endswith(".efg") else grm.load(path)
    assert "Windows-1252" in str(pickle.loads(pickle.dumps(game)))
    assert list(map(type, game.notes)) == [str]


def test_win_rates_with_draws_are_a_symmetric_game(write, cli):
    path = write("rates.csv", ",a,b,c\na,40%,60%,20%\nb,30%,45%,55%\nc,70%,25%,35%\n")
    with pytest.warns(UserWarning, match="symmetric=True"):
        rates = grm.load(path).payoffs[0]
    status, _, error = cli("solve", path, "--select", "symmetric")
    assert status == 2
    assert "--symmetric" in error
    game = grm.load(path, symmetric=True)
    assert game.payoffs[1].tolist() == rates.T.tolist()
    assert cli("solve", path, "--select", "symmetric", "--symmetric")[0] == 0
    shuffled = write("b.csv", ",c,a,b\na,20%,40%,60%\nb,55%,30%,45%\nc,35%,70%,25%\n")
    assert grm.load(shuffled, symmetric=True) == game


@pytest.mark.parametrize(
    ("text", "message"), [("1,2,3\n4,5,6", "needs a square"), ("(1, 2),(3, 4)", "lone matrix")]
)
def test_what_cannot_be_taken_as_symmetric(text, message, write):
    with pytest.raises(ValueError, match=message):
        grm.load(write("game.csv", text), symmetric=True)
