"""Checks of an install that has no extras."""

from importlib import resources
from importlib.util import find_spec
from pathlib import Path

import nashpy

import grm_plugin as grm

assert find_spec("pygambit") is None
for package in ("grm_plugin", "grm_adapters", "grm_validation"):
    assert (resources.files(package) / "py.typed").is_file()

grm.register()
assert len(list(nashpy.Game([[3, 0], [1, 2]]).geometrical_regret_matching())) == 1

grm.save(grm.example("3X3-1eq3sp"), "saved.nfg")
report = grm.cross_check(grm.load("saved.nfg"))
assert report.ok
assert report.candidates[1].verdict == "matches a reference"
assert "not installed" in report.left_out["gambit.lcp"]

Path("tree.efg").write_text('EFG 2 R "" { "A" }\nt "" 0')
for needs_gambit in (lambda: grm.load("tree.efg"), lambda: grm.to_gambit([[1]])):
    try:
        needs_gambit()
    except ImportError as error:
        assert "pip install" in str(error)
    else:
        raise AssertionError("this should need pygambit")
print("The install works without extras.")
