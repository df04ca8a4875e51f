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
