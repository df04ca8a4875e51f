"""Tree or table?"""

import io

import pygambit
import pytest

import grm_plugin as grm
from grm_adapters.convert import GivenGame
from grm_adapters.files.efg import read_efg
from grm_adapters.libraries.gambit import games
from grm_adapters.load import Reading, read_form
from support import BATTLE, FORGETFUL, POKER, POKER_GBT

BEHAVIOR, MIXED = [[[1, 0], [1, 0]], [[1, 0]]], [[1, 0, 0, 0], [1, 0]]


def in_gambit(text):
    return pygambit.read_efg(io.StringIO(text))


@pytest.mark.parametrize(
    ("read", "text", "table_serves", "form"),
    [
        (read_efg, POKER, True, grm.Tree),
        (read_efg, FORGETFUL, False, grm.Game),
        (in_gambit, POKER, True, grm.Game),
        (in_gambit, POKER, False, grm.Tree),
    ],
)
def test_the_form_to_check(read, text, table_serves, form):
    assert type(GivenGame(read(text)).form_to_check(lambda _: table_serves)) is form


@pytest.mark.parametrize(("read", "by_default"), [(read_efg, grm.Tree), (in_gambit, grm.Game)])
def test_the_profiles_choose_the_form_to_judge(read, by_default):
    given = GivenGame(read(POKER))
    assert given.form_to_judge([BEHAVIOR]) is given.form_to_judge([MIXED, BEHAVIOR]) is given.tree
    assert given.form_to_judge([MIXED]) is given.strategic
    assert type(given.form_to_judge([])) is by_default


def test_gambits_behaviour_is_judged_in_the_table_while_that_fits():
    given = GivenGame(peer := in_gambit(POKER))
    assert given.form_to_judge([peer.mixed_behavior_profile()]) is given.strategic
    grm.set_limits(max_cells=100)
    assert given.form_to_judge([peer.mixed_behavior_profile()]) is given.tree
    assert given.form_to_check(lambda _: True) is given.tree


def test_a_table_stays_itself():
    given = GivenGame(BATTLE)
    assert given.form_to_check(lambda _: False) is given.form_to_judge([BEHAVIOR]) is BATTLE


@pytest.mark.parametrize(
    "call",
    [
        lambda game: grm.cross_check(game, references=[]),
        lambda game: grm.cross_check(game, MIXED, references=[]),
        lambda game: grm.regret(game, MIXED),
        grm.grm_solve,
    ],
)
def test_a_tree_is_converted_once(call, monkeypatch):
    seen, original = [], games.tree_from_gambit
    monkeypatch.setattr(games, "tree_from_gambit", lambda game: seen.append(1) or original(game))
    call(in_gambit(POKER))
    assert len(seen) == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("name", "text"), [("a.efg", POKER), ("a.txt", POKER), ("a.gbt", POKER_GBT), ("a", POKER_GBT)]
)
def test_a_trees_file_is_told_by_its_name_or_its_content(tmp_path, name, text, encoding):
    (path := tmp_path / name).write_text(text, encoding)
    # One command may name a sheet for its workbooks, and trees beside them.
    assert read_form(path, None, Reading(sheet=1, keeps_trees=True)) == read_efg(POKER)
