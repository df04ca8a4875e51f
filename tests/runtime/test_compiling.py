import json
import os
import shutil
import subprocess
import sys
import time
import zipfile
from importlib.metadata import version

import numpy as np
import pytest

from grm_plugin.runtime import compiling, numba_internals, vectors
from grm_plugin.runtime.clock import Clock
from grm_plugin.runtime.inlining import LOOPS
from grm_plugin.tables.restarts import lemke
from support import ROOT, run_python

ANSWERS = """
import json, numpy as np, grm_plugin as grm
from grm_validation.families import FAMILIES
games = [grm.random_game(name, shape, 1) for name in FAMILIES for shape in ((7, 9), (3, 3, 2))]
games += [grm.random_game(name, [3] * 9, 1, rho=0) for name in ("polymatrix", "torus", "triples")]
games += [grm.random_game(name, (130, 110), 1) for name in ("zero-sum", "uniform", "all-pay")]
found = [grm.solve(game, seed=2) for game in games]
found += grm.all_equilibria(grm.random_game("uniform", (3, 3, 3)))
print(json.dumps([w for each in found for own in each.profile for w in own]))
"""


def test_a_seed_has_one_answer_whether_or_not_anything_is_compiled():
    plain, compiled = (
        json.loads(run_python(ANSWERS, env=os.environ | {"GRM_COMPILE": mode}))
        for mode in ("never", "always")
    )
    assert plain == compiled


@pytest.mark.parametrize(
    ("work", "compiles"),
    [
        (
            "grm.solve(grm.example('volunteers')); grm.solve(grm.random_game('uniform', (10, 10)))",
            False,
        ),
        (
            "grm.equilibria(grm.example('3X3-2eq2sp')); grm.solve_tree(grm.example('kuhn-poker'))",
            False,
        ),
        ("assert grm.solve(grm.random_game('zero-sum', (300, 300))).converged", False),
        ("assert grm.cross_check([[3, 0], [1, 2]], references=[]).ok", False),
        ("assert grm.all_equilibria(grm.example('volunteers')).complete", False),
        ("grm.iterate(grm.example('3X3-2eq2sp'), iterations=10**6)", True),
    ],
)
def test_only_long_work_is_compiled(work, compiles, tmp_path):
    code = f"import sys, grm_plugin as grm; {work}; print('numba' in sys.modules)"
    settings = {"NUMBA_CACHE_DIR": str(tmp_path), "GRM_COMPILE": "auto"}
    assert run_python(code, env=os.environ | settings).strip() == str(compiles)


def test_a_read_only_install_and_concurrent_first_runs(tmp_path):
    package = tmp_path / "grm_plugin"
    shutil.copytree(ROOT / "grm_plugin", package, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in the way of a folder stops even root, whom permissions do not.
    blocked = package / "dynamics" / "__pycache__"
    blocked.touch()
    code = (
        "import sys, grm_plugin as grm; sys.stderr.isatty = lambda: True; "
        "print(grm.iterate([[3, 0], [1, 2]], iterations=10**6).best)"
    )

    def start(home):
        environment = os.environ | {"HOME": str(home), "XDG_CACHE_HOME": str(home)}
        environment.pop("NUMBA_CACHE_DIR", None)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(
            [sys.executable, "-c", code], cwd=tmp_path, env=environment, **pipes
        )

    def compiled(process):
        out, err = process.communicate(timeout=300)
        assert "array" in out, err
        return "compiling" in err

    *racing, homeless = start(tmp_path / "home"), start(tmp_path / "home"), start(blocked)
    assert any(list(map(compiled, racing)))
    assert compiled(homeless)
    assert not compiled(start(tmp_path / "home"))


def test_a_damaged_cache_index_is_made_again(tmp_path):
    code = "import grm_plugin as grm; print(grm.iterate([[3, 0], [1, 2]]).best)"
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "GRM_COMPILE": "always"}
    answer = run_python(code, env=settings)
    files = list(tmp_path.rglob("*.nbi"))
    assert files
    for path in files:
        path.write_bytes(b"")
    assert run_python(code, env=settings) == answer
    assert all(path.stat().st_size for path in files)


NESTED = """
from grm_plugin.runtime.compiling import Kernel

@Kernel
def inner(number):
    return number + 1

@Kernel
def outer(number):
    return 2 * inner(number)

outer.expect(0.0, inner)
print(outer(1), inner(1), len(inner.compiled.signatures))
"""


def test_a_kernel_within_another_is_compiled_once_and_its_cache_is_mended(tmp_path):
    (tmp_path / "nested.py").write_text(NESTED)
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "GRM_COMPILE": "always"}
    assert run_python("import nested", cwd=tmp_path, env=settings).split() == ["4", "2", "1"]
    files = list(tmp_path.rglob("*.nbc"))
    assert len(files) == 2
    for path in files:
        path.write_bytes(b"")
    assert run_python("import nested", cwd=tmp_path, env=settings).split() == ["4", "2", "1"]


IN_PLAIN_PYTHON = """
import warnings, grm_plugin as grm
with warnings.catch_warnings(record=True, action="always") as seen:
    listed = grm.all_equilibria(grm.random_game("uniform", (9, 9)))
    found = [grm.solve(grm.random_game("uniform", (3, 3), seed)) for seed in range(120)]
print(listed.complete and all(each.converged for each in found), len(seen), seen[0].message)
"""


@pytest.mark.parametrize(
    ("setting_up", "cause"),
    [
        ("import sys; sys.modules['llvmlite'] = None", "be imported (No module"),
        ("import numba; numba.config.DISABLE_JIT = True", "compile (numba.config.DISABLE_JIT"),
        ("from grm_plugin.runtime import inlining, vectors; inlining.HELPERS.clear()", "nopython"),
    ],
)
def test_without_a_working_compiler_there_is_one_warning(setting_up, cause, tmp_path):
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "GRM_COMPILE": "always"}
    printed = run_python(setting_up + IN_PLAIN_PYTHON, env=settings)
    assert printed.startswith("True 1 Numba cannot")
    assert cause in printed


def test_what_another_numba_has_cached_does_not_count(tmp_path):
    code = """
import sys, grm_plugin as grm
for _ in range(20):
    grm.iterate([[3, 0], [1, 2]], iterations=10)
print("numba" in sys.modules)
"""
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "GRM_COMPILE": "auto"}
    run_python(code, env=settings | {"GRM_COMPILE": "always"})
    assert run_python(code, env=settings).strip() == "True"
    ours = version("numba").encode()
    for index in tmp_path.rglob("*.nbi"):
        index.write_bytes(index.read_bytes().replace(ours, b"9" * len(ours), 1))
    assert run_python(code, env=settings).strip() == "False"


@pytest.mark.parametrize("option", {**numba_internals.HELPER_OPTIONS})
def test_numba_still_has_the_private_options_and_only_one_file_names_them(option):
    from numba.core.cpu import CPUTargetOptions

    assert hasattr(CPUTargetOptions, option), "it is gone: mend runtime/numba_internals.py"
    sources = (ROOT / "grm_plugin").rglob("*.py")
    assert [path.name for path in sources if option in path.read_text()] == ["numba_internals.py"]


def test_numba_still_names_its_cache_files_as_we_expect(tmp_path):
    (tmp_path / "nested.py").write_text(f"{NESTED}\nprint(Kernel(inner.function)._is_cached)")
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "GRM_COMPILE": "always"}
    found = run_python("import nested", cwd=tmp_path, env=settings).split()[-1]
    assert found == "True", "they have changed: mend runtime/numba_internals.py"


@pytest.mark.parametrize("kernels", ["plain"], indirect=True)
def test_time_in_plain_python_is_on_the_clock():
    clock = Clock(0.01)
    compiling.Kernel(lambda: time.sleep(0.02))()
    assert not clock.running()


def test_the_packages_run_from_a_zip(tmp_path):
    with zipfile.ZipFile(archive := tmp_path / "packages.zip", "w") as packed:
        for package in "grm_plugin", "adapters/grm_adapters", "validation/grm_validation":
            for path in (folder := ROOT / package).rglob("*"):
                if "__pycache__" not in path.parts:
                    packed.write(path, path.relative_to(folder.parent))
    code = """
import sys, grm_plugin as grm
assert grm.solve_tree(grm.example("kuhn-poker")).converged
grm.iterate(grm.example("penalty-kick"), iterations=10**6)
print("packages.zip" in grm.__file__, "numba" in sys.modules)
"""
    settings = {"PYTHONPATH": str(archive), "XDG_CACHE_HOME": str(tmp_path), "GRM_COMPILE": "auto"}
    settings["PYTHONWARNINGS"] = "error::UserWarning"
    assert run_python(code, cwd=tmp_path, env=os.environ | settings).split() == ["True", "True"]


@pytest.mark.parametrize("size", [1, 7, 8, 50])
@np.errstate(all="ignore")
def test_numpys_twins_give_what_their_loops_do(size):
    levels, rates = np.random.default_rng(size).integers(-2, 4, (2, size)) / 3
    ours, theirs = np.zeros((2, size))
    found = lemke._first_to_vanish(levels, rates, 1e-11, ours)
    assert found == LOOPS[lemke._first_to_vanish](levels, rates, 1e-11, theirs)
    assert ours.tolist() == theirs.tolist()
    inverse, line = np.random.default_rng(size).normal(size=(2, 64, 64))
    lemke._multiply(inverse, line[0, :48], ours)
    LOOPS[lemke._multiply](inverse, line[0, :48], theirs)
    assert ours.tolist() == theirs.tolist()
    ours, theirs = np.zeros((2, size), dtype=np.int64)
    count = vectors.list_nonzero(rates, ours)
    assert count == LOOPS[vectors.list_nonzero](rates, theirs)
    assert ours[: max(count, 1)].tolist() == theirs[: max(count, 1)].tolist()
