import os
import shutil
import subprocess
import sys

from support import ROOT

COMMAND = [sys.executable, "-m", "grm_plugin", "solve", "example:volunteers"]


def test_a_read_only_install_and_concurrent_first_runs(tmp_path):
    package = tmp_path / "grm_plugin"
    shutil.copytree(ROOT / "grm_plugin", package, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in the way of a folder stops even root, whom permissions do not.
    blocked = package / "_kernels" / "__pycache__"
    blocked.touch()

    def start(home):
        environment = os.environ | {"HOME": str(home), "XDG_CACHE_HOME": str(home)}
        environment.pop("NUMBA_CACHE_DIR", None)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(COMMAND, cwd=tmp_path, env=environment, **pipes)

    def compiled(process):
        out, err = process.communicate(timeout=300)
        assert "Equilibrium" in out, err
        return "compiling" in err

    *racing, homeless = start(tmp_path / "home"), start(tmp_path / "home"), start(blocked)
    assert any(list(map(compiled, racing)))
    assert compiled(homeless)
    assert not compiled(start(tmp_path / "home"))
