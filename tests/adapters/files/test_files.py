import io
import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import grm_plugin as grm
from grm_validation import strategies
from support import BATTLE, ROOT, run_python


@pytest.mark.parametrize("suffix", [".nfg", ".JSON"])
@given(data=st.data())
def test_saving_loses_nothing(suffix, data, tmp_path_factory):
    cells = data.draw(st.sampled_from([st.floats(-1e300, 1e300), st.fractions(), st.integers()]))
    plain = data.draw(strategies.games((1, 3), (1, 3), cells))
    text = st.text(
        st.characters(exclude_categories=["Cs"]) | st.sampled_from('"\\\r\n'), max_size=5
    )
    game = grm.Game(
        *(plain.exact_payoffs if data.draw(st.booleans()) else plain.payoffs),
        players=[data.draw(text) for _ in plain.shape],
        strategies=[[data.draw(text) for _ in range(size)] for size in plain.shape],
        title=data.draw(text),
        description=data.draw(text),
    )
    path = tmp_path_factory.getbasetemp() / f"saved{suffix}"
    grm.save(game, path)
    assert grm.load(path) == game


@pytest.mark.parametrize("suffix", [".json", ".nfg"])
def test_format_version_1_still_opens(suffix):
    labels = {"players": ["Zoë", "B"], "strategies": [["only"], ['"l"', "r"]]}
    texts = {"title": "Version 1", "description": "Two\nlines"}
    expected = grm.Game([["1/3", "0.1"]], [[2, -(10**20)]], **labels, **texts)
    assert grm.load(ROOT / f"tests/data/version-1{suffix}") == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"payoffs": [\n1,,]}', "line 2, column 3"),
        ('{"payoff": []}', "payoffs"),
        ('{"payoffs": [[1]], "payoffs": [[2]]}', "twice"),
        ('{"payoffs": [[1]], "version": 2}', "upgrade"),
        ('{"payoffs": [[[1, null]]]}', "not a number"),
        ('{"payoffs": [[1, 2]], "players": 3}', "list of labels"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=range(7),
)
def test_bad_json(text, message, write):
    with pytest.raises(ValueError, match=rf"g\.json: .*{message}"):
        grm.load(write("g.json", text))


def test_numpy_files(tmp_path):
    row, column = BATTLE.payoffs
    np.save(tmp_path / "stack.npy", BATTLE.payoffs)
    np.save(tmp_path / "row.npy", row)
    np.save(tmp_path / "column.npy", column)
    np.savez_compressed(tmp_path / "letters.npz", B=column, A=row)
    np.savez(tmp_path / "words.npz", row=row, column=column)
    for names in (["stack.npy"], ["letters.npz"], ["words.npz"], ["row.npy", "column.npy"]):
        assert grm.load(*(tmp_path / name for name in names)) == BATTLE
    assert grm.load(tmp_path / "row.npy") == grm.Game(row)


def test_nothing_is_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "sprung"),)

    np.save(tmp_path / "trap.npy", np.array([Trap()]))
    with pytest.raises(ValueError, match="never unpickled"):
        grm.load(tmp_path / "trap.npy")
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize("save", [np.save, np.savez_compressed])
def test_every_truncation_of_a_numpy_file_is_a_value_error(save, write):
    buffer = io.BytesIO()
    save(buffer, np.eye(2))
    for length in range(len(buffer.getvalue())):
        with pytest.raises(ValueError, match=r"cut\.npy"):
            grm.load(write("cut.npy", buffer.getvalue()[:length]))


def test_what_gambit_refuses(write):
    with pytest.raises(ValueError, match="Gambit refuses"):
        grm.load(write("bad.efg", 'EFG 2 R "t" { "A" }\np "" 1'))


def full_tree(depth):
    lines, seen = ['EFG 2 R "" { "A" "B" }'], [0, 0]

    def grow(level):
        if level == depth:
            lines.append('t "" 0')
            return
        seen[level % 2] += 1
        lines.append(f'p "" {level % 2 + 1} {seen[level % 2]} "" {{ "l" "r" }} 0')
        grow(level + 1)
        grow(level + 1)

    grow(0)
    return "\n".join(lines)


def test_huge_claims_are_refused_under_a_memory_cap(write):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    )
    files = [
        write("wide.nfg", 'NFG 1 R "" { "A" "B" } { 900000000 900000000 } 1 2'),
        write("crowd.nfg", 'NFG 1 R "" {' + ' "p"' * 99 + " } {" + " 2" * 99 + " } 1"),
        write("wide.npy", header.getvalue()),
        write("crowd.agg", "#AGG\n900000000 2 0"),
        write("deep.efg", full_tree(12)),
    ]
    code = f"""
import resource
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
import grm_plugin as grm
for path in {list(map(str, files))}:
    try:
        grm.load(path)
    except grm.GameTooLargeError:
        print("refused")
"""
    assert run_python(code).split() == ["refused"] * len(files)
    with pytest.raises(ValueError, match="expected payoff 3 of 98,000,000"):
        grm.load(write("short.nfg", 'NFG 1 R "" { "A" "B" } { 7000 7000 } 1 2'))
