from pathlib import Path

from support import run_python


def test_the_callers_blas_is_left_as_it_was_found():
    program = Path(__file__).with_name("blas_threads.py").read_text()
    assert "as it was found" in run_python(program)
