import pytest

import grm_plugin as grm
from support import run_python


def test_a_huge_csv_is_refused_under_a_memory_cap(tmp_path):
    with (path := tmp_path / "huge.csv").open("w") as file:
        file.writelines(["1," * 7199 + "2\n"] * 7200)
    code = f"""
import os, resource
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
import grm_plugin as grm
try:
    grm.load({str(path)!r})
except grm.GameTooLargeError as error:
    print(error)
"""
    assert "rows alone" in run_python(code)
    path.unlink()


ROWS = "".join(f"r{i}," + "0.123456789," * 299 + "1\n" for i in range(300))
HEADER = "," + ",".join(f"c{j}" for j in range(300)) + "\n"


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "text",
    [
        "A title\n" + HEADER + ROWS,
        HEADER + ROWS + HEADER + ROWS,
        ROWS.replace(",0.123456789", ',"(0.1234, 5)"').replace(",1\n", ',"(1, 2)"\n'),
        HEADER + ROWS.replace(",0.123456789", ",0.1234,0.5678").replace(",1\n", ",1,2\n"),
    ],
    ids=["matrix", "two blocks", "pairs", "two columns a strategy"],
)
def test_the_early_refusal_agrees_with_the_limit(text, write):
    path = write("game.csv", text)
    grm.set_limits(max_cells=2 * 300 * 300)
    assert grm.load(path).shape == (300, 300)
    grm.set_limits(max_cells=2 * 300 * 280)
    with pytest.raises(grm.GameTooLargeError, match="rows alone"):
        grm.load(path)
    assert grm.load(path, cells="B3:E6").shape == (4, 4)
