import json
import pickle

import pytest

import grm_plugin as grm
from support import ROOT, volunteers

NETWORK = grm.NetworkGame(
    {("Ann", "Bø"): ([[0.1, 2, 3], [4, 5, 6]], [[1, 0, 0], [0, 1, 1e-300]]), ("Ann",): ([1, 0],)},
    ["Ann", "Bø", "Cy"],
    [["in", "out"], ["a", "b", "c"], ["idle"]],
    title="Three",
    description="Cy meets nobody.",
)
STORED = {"network": NETWORK, "symmetric": volunteers(3)}
PAIR = {"players": [0, 1], "payoffs": [[[1, 0], [0, 1]], [[0, 1], [1, 0]]]}
ROWS = [{"others": [1, 0], "payoffs": [1, 2]}, {"others": [0, 1], "payoffs": [3, "1/2"]}]
SYMMETRIC = {"form": "symmetric", "players": 2, "strategies": 2}


@pytest.mark.parametrize("name", STORED)
def test_what_is_saved_now_and_what_version_1_stored_open_whole(name, tmp_path):
    grm.save(STORED[name], path := tmp_path / "game.json")
    assert json.loads(path.read_text())["version"] == 1
    assert grm.load(path) == grm.load(ROOT / f"tests/data/version-1-{name}.json") == STORED[name]
    pickled = pickle.loads((ROOT / "tests/data/version-1-many-players.pickle").read_bytes())
    assert pickled[name] == STORED[name]


def test_other_formats_hold_the_table(tmp_path):
    grm.save(volunteers(3), path := tmp_path / "game.nfg")
    assert grm.load(path) == grm.as_game(volunteers(3))


def test_a_typed_file_may_name_players_and_order_rows_freely(write):
    named = {"form": "network", "meetings": [PAIR | {"players": ["b", "a"]}]}
    assert grm.load(write("a.json", json.dumps(named))).players == ("b", "a")
    game = grm.load(write("b.json", json.dumps(SYMMETRIC | {"rows": ROWS[::-1]})))
    assert grm.as_game(game).payoffs[0].tolist() == [[1, 3], [2, 0.5]]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"form": "network", "version": 2, "meetings": [PAIR]}, "version 2 is unknown"),
        ({"form": "graph"}, 'choose "network" or "symmetric"'),
        ({"meetings": [PAIR]}, 'or a "form" of "network"'),
        ({"form": "network"}, 'expected "meetings"'),
        ({"form": "network", "meetings": [PAIR, PAIR]}, r"\[0, 1\] twice"),
        ({"form": "network", "meetings": [PAIR, {"players": [1]}]}, "entry 2"),
        ({"form": "network", "meetings": [PAIR | {"payoffs": [[1, "x"]]}]}, r"meeting \(0, 1\)"),
        (SYMMETRIC | {"rows": ROWS[:1]}, r'no row has "others": \[0, 1\]'),
        (SYMMETRIC | {"rows": [*ROWS, {"others": [2, 0], "payoffs": [0, 0]}]}, "add up to 1"),
        (SYMMETRIC | {"rows": ROWS, "players": 10**12}, "too large"),
    ],
)
def test_faults(document, message, write):
    with pytest.raises(ValueError, match=rf"game\.json.*{message}"):
        grm.load(write("game.json", json.dumps(document)))
