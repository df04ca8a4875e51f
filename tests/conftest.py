import matplotlib
import pytest
from hypothesis import HealthCheck, settings

import grm_plugin as grm
from grm_plugin.cli import main

matplotlib.use("Agg")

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
