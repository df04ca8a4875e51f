import pickle
import re
from fractions import Fraction

import pytest

import grm_plugin as grm
from support import BATTLE, ROOT, run_python

FIRST, SECOND = (ROOT / f"tests/data/{name}.pickle" for name in ("version-1", "version-1-trees"))


@pytest.mark.parametrize("path", [FIRST, SECOND])
def test_what_a_release_pickled_still_works(path):
    stored = pickle.loads(path.read_bytes())
    assert all(map(repr, stored.values()))
    assert isinstance(stored["solution"], grm.Solution)
    assert not stored["solution"].in_continuum
    grm.assert_equilibrium(stored["game"], grm.solve(stored["game"]))
    assert stored["report"].to_dict()["ok"] == stored["report"].ok
    assert grm.diagnose(stored["run"]).verdict == stored["diagnosis"].verdict
    assert stored["limits"] == grm.get_limits()


@pytest.mark.parametrize("path", [FIRST, SECOND])
def test_what_a_release_pickled_shows_itself(path):
    stored = pickle.loads(path.read_bytes())
    for each in stored.values():
        assert not hasattr(each, "to_string") or "<td" in each._repr_html_()
        assert not hasattr(each, "to_frame") or len(each.to_frame())
    assert "Player 1" in str(stored["solution"])


def test_the_second_releases_trees_lists_and_functions():
    stored = pickle.loads(SECOND.read_bytes())
    assert stored["tree"] == grm.example("kuhn-poker")
    assert grm.solve_tree(stored["tree"], exact=True).payoffs[0] == Fraction(-1, 18)
    assert grm.regret(stored["tree"], stored["exact tree solution"]) == 0
    assert stored["tree report"].to_dict()["ok"]
    assert (len(stored["listed"]), stored["listed"].complete) == (3, True)
    assert (stored["listed"].bounds[0][0][0] == stored["listed"][0].profile[0]).all()
    assert stored["findings"].references[0].findings[0].kind == "warning"
    assert all(each is getattr(grm, each.__name__) for each in stored["functions"])


@pytest.mark.parametrize("path", [FIRST, SECOND])
def test_a_pickle_opens_before_the_package_is_imported(path):
    code = f"import pickle; print(pickle.load(open({str(path)!r}, 'rb'))['game'].shape)"
    assert run_python(code).strip() == str(pickle.loads(path.read_bytes())["game"].shape)


@pytest.mark.parametrize("name", [n for n in grm.__all__ if isinstance(getattr(grm, n), type)])
def test_public_classes_pickle_under_the_public_module(name):
    assert pickle.dumps(getattr(grm, name), 0).startswith(f"cgrm_plugin\n{name}\n".encode())


def test_a_trees_parts_pickle_under_their_package():
    stored = pickle.dumps((grm.example("kuhn-poker"), grm.get_limits()), 0)
    assert set(re.findall(rb"c(grm_[\w.]+)\n", stored)) == {b"grm_plugin", b"grm_adapters"}


def test_new_results_survive_pickling():
    listed = pickle.loads(pickle.dumps(grm.all_equilibria(BATTLE)))
    assert listed.components[0][0] is listed[0]
    tree = grm.example("kuhn-poker")
    grm.assert_equilibrium(*pickle.loads(pickle.dumps((tree, grm.solve_tree(tree)))))
