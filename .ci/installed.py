"""Checks of an install that has no extras."""

import os
import zipfile
from fractions import Fraction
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

assert "crashed" in str(grm.cross_check([[1]], lambda _: os._exit(1), references=[]))
assert grm.solve_tree(grm.example("kuhn-poker"), exact=True).payoffs[0] == Fraction(-1, 18)
assert grm.all_equilibria(grm.random_game("uniform", (8, 8))).complete
assert grm.all_equilibria(grm.random_game("degenerate", (3, 3, 2))).complete
assert grm.solve(grm.random_game("all-pay", (30, 30, 3))).converged
assert grm.solve(grm.random_game("win-rates", (50, 50)), select="max-entropy").converged
for select in ("welfare", "max-gini"):
    assert grm.correlated(grm.random_game("all-pay", (30, 30)), select).converged
assert grm.dominance(grm.random_game("travellers-dilemma", (12, 12))).kept == ((0,), (0,))
assert grm.maxmin(grm.example("penalty-kick")).exact
for family in ("torus", "triples", "symmetric"):
    found = grm.solve(game := grm.random_game(family, (3,) * 64))
    assert found.converged
    assert grm.refine(game, [own.round(3) for own in found.profile]).converged
followed = grm.follow(lambda prize: [[prize, 0], [0, 1]], [-1, 1])
assert [each.value for each in followed.events] == [0]
grm.plot.branches(followed)
assert grm.solve(grm.random_game("torus", (3,) * 400, rho=-1)).converged

with zipfile.ZipFile("game.ods", "w") as book:
    book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
    cell = '<table:table-cell office:value-type="float" office:value="7"/>'
    rows = f"<table:table-row>{cell * 2}</table:table-row>" * 2
    book.writestr("content.xml", f'<table:table table:name="A">{rows}</table:table>')
assert grm.load("game.ods").shape == (2, 2)

grm.save(signalling := grm.example("beer-quiche"), "saved.efg")
assert grm.load_tree("saved.efg") == signalling
found = grm.solve_tree(signalling)
assert "never reached" in str(found)
grm.plot.tree(signalling, found).figure.savefig("tree.png")

assert grm.load("saved.efg") == grm.as_game(signalling)
assert grm.solve(signalling).behavior

Path("graph.agg").write_text("#AGG\n2\n2\n0\n2 2\n0 1\n0 1\n1 0\n1 1\n0 6 2\n0 5 3\n")
for needs_extra in (
    lambda: grm.load("graph.agg"),
    lambda: grm.to_gambit([[1]]),
    found.to_frame,
    lambda: grm.audit(grm.solve),
):
    try:
        needs_extra()
    except ImportError as error:
        assert "pip install" in str(error)
    else:
        raise AssertionError("this should need pygambit, pandas or Hypothesis")
print("The install works without extras.")
