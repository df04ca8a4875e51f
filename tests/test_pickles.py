import pickle

import pytest

import grm_plugin as grm
from support import BATTLE, ROOT


def test_what_the_first_release_pickled_still_works():
    stored = pickle.loads((ROOT / "tests/data/version-1.pickle").read_bytes())
    assert all(map(repr, stored.values()))
    assert isinstance(stored["solution"], grm.Solution)
    assert not stored["solution"].in_continuum
    grm.assert_equilibrium(stored["game"], grm.solve(stored["game"]))
    assert stored["report"].to_dict()["ok"] == stored["report"].ok
    assert grm.diagnose(stored["run"]).verdict == stored["diagnosis"].verdict


@pytest.mark.parametrize("name", [n for n in grm.__all__ if isinstance(getattr(grm, n), type)])
def test_public_classes_pickle_under_the_public_module(name):
    assert pickle.dumps(getattr(grm, name), 0).startswith(f"cgrm_plugin\n{name}\n".encode())


def test_new_results_survive_pickling():
    listed = pickle.loads(pickle.dumps(grm.all_equilibria(BATTLE)))
    assert listed.components[0][0] is listed[0]
    tree = grm.example("kuhn-poker")
    grm.assert_equilibrium(*pickle.loads(pickle.dumps((tree, grm.solve_tree(tree)))))
