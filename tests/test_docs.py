"""Every snippet in the manual runs. A page's snippets share one namespace and one folder.

An `output` block is what the snippet before it prints.
"""

import doctest
import re
import shlex
from pathlib import Path

import nashpy
import pygambit
import pytest
from matplotlib import pyplot

import grm_plugin as grm
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
WITH_CODE = [page for page in PAGES if re.search("```(py|sh)", page.read_text())]


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # So that what register() attaches is taken off again.
    monkeypatch.setattr(nashpy.Game, "geometrical_regret_matching", None, raising=False)
    monkeypatch.setattr(pygambit.nash, "grm_solve", None, raising=False)
    yield
    pyplot.close("all")


@pytest.mark.usefixtures("scratch")
@pytest.mark.filterwarnings("ignore::RuntimeWarning:nashpy")
@pytest.mark.parametrize("page", WITH_CODE, ids=lambda page: page.name)
def test_snippets(page, cli, capsys):
    namespace, printed = {"__name__": "__main__"}, None
    for language, filename, code in BLOCK.findall(page.read_text()):
        if filename:
            Path(filename).write_text(code)
        elif language == "python":
            exec(compile(code, page.name, "exec"), namespace)
            printed = capsys.readouterr().out
        elif language == "output":
            assert printed == code
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(code, {}, page.name, None, 0)
            test.globs, report = namespace, []
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
            assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(
                report
            )
        elif language == "sh":
            # The README's install commands are run by .ci/run.
            for arguments in re.findall(r"(?:^|bin/)grm (.*)", code, re.MULTILINE):
                status, printed, _ = cli(*shlex.split(arguments))
                assert status == 0


def test_the_api_page_lists_every_public_name():
    page = (ROOT / "docs/api.md").read_text()
    assert [name for name in grm.__all__ if not re.search(rf"[`.]{name}\b", page)] == []


def test_the_tests_that_the_claims_page_names_exist():
    source = "".join(path.read_text() for path in (ROOT / "tests").rglob("*.py"))
    names = re.findall(r"`([a-z]\w+_\w+)`", (ROOT / "docs/paper.md").read_text())
    assert len(names) > 20
    assert [name for name in names if f"def {name}(" not in source] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name} links to {target}"
            assert not anchor or anchor in anchors(path), f"{page.name} links to {target}#{anchor}"


def test_the_bibliography_holds_what_is_cited_and_nothing_else():
    listed = re.findall(r"^\| ([^|]+, \d{4}) \|", (ROOT / "docs/bibliography.md").read_text(), re.M)
    folders = "grm_plugin", "adapters", "validation"
    sources = " ".join(path.read_text() for own in folders for path in (ROOT / own).rglob("*.py"))
    name = r"(?:v[ao]n (?:den )?)?[A-Z][a-z-]+"
    found = re.findall(rf"({name}(?: and {name}| et al\.)?)(?:, | \()(19\d\d|20\d\d)\)", sources)
    pages = " ".join(page.read_text() for page in PAGES)
    linked = re.findall(r"\[([^]]+, \d{4})\]\(bibliography", pages)
    assert {*map(", ".join, found), *linked} == set(listed)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


PUBLIC = {name: getattr(module, name) for module in (grm, grm.plot) for name in module.__all__}
PUBLIC |= {"from_cells": grm.Game.from_cells, "build": grm.Tree.build}
WITH_EXAMPLES = [name for name, each in PUBLIC.items() if ">>> import grm" in (each.__doc__ or "")]


@pytest.mark.usefixtures("scratch")
@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_docstring_examples(name):
    test = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, 0)
    assert not doctest.DocTestRunner().run(test).failed


def test_the_main_functions_have_examples():
    main = "Game load save solve solve_tree all_equilibria cross_check regret iterate grm_solve"
    assert set(main.split()) <= set(WITH_EXAMPLES)
