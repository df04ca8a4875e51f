import itertools
import os

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

import grm_plugin as grm
from grm_plugin.cli import main
from grm_plugin.runtime import compiling
from grm_plugin.runtime.clock import Clock

matplotlib.use("Agg")
# A kernel that fails to compile only warns a user, but must fail a test in any process.
os.environ["PYTHONWARNINGS"] = "error:Numba cannot"

# No deadline: the first example of a run may have to compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile(
    "thorough", settings.get_profile("seeded"), derandomize=False, max_examples=3000
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def restore_limits():
    before = vars(grm.get_limits())
    yield
    grm.set_limits(**before)


def fixed(value):
    return property(lambda _: value, lambda *_: None)


@pytest.fixture(autouse=True)
def kernels(request, monkeypatch):
    """Run kernels compiled, or plain under `support.both_ways`, whatever ran before."""
    is_plain = getattr(request, "param", "compiled") == "plain"
    monkeypatch.setattr(compiling.Kernel, "wanted", fixed(not is_plain), raising=False)
    if is_plain:
        monkeypatch.setattr(compiling.Kernel, "compiled", fixed(None), raising=False)
    yield
    assert not compiling._has_failed


@pytest.fixture
def ticking_clock(monkeypatch):
    """Let 10 ms pass at each look at a clock, so that time runs out alike on every machine."""

    def elapsed(clock):
        return next(vars(clock).setdefault("looks", itertools.count())) / 100

    monkeypatch.setattr(Clock, "elapsed", property(elapsed))


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def cli(capsys):
    def run(*args):
        status = main([str(arg) for arg in args])
        return status, *capsys.readouterr()

    return run


def pytest_addoption(parser):
    parser.addoption("--all-seeds", action="store_true", help="solve 200 games of each family")
