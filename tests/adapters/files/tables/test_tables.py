import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import grm_plugin as grm

A, B = [[1.5, -2, 3], [0.25, 5, 6]], [[7, 8.5, -9], [1, 0, 2]]
LABELS = [["Up", "Down"], ["Left", "Mid", "Café"]]
MATRIX = "1.5,-2,3\n0.25,5,6\n"
LABELLED = ",Left,Mid,Café\nUp,1.5,-2,3\nDown,0.25,5,6\n"
SECOND = ",Left,Mid,Café\nUp,7,8.5,-9\nDown,1,0,2\n"
PAIRS = "(1.5, 7),(-2, 8.5),(3, -9)\n(0.25, 1),(5, 0),(6, 2)\n"
MINUS = "\N{MINUS SIGN}"

DISGUISES = {
    "clean": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(",", "\t").replace("\t ", ", "),
    "spaces": lambda text: text.replace(",", "   ").replace("    ", ", "),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "minus": lambda text: text.replace("-", MINUS),
    "fractions": lambda text: text.replace("0.25", "1/4"),
    "title": lambda text: "Round 2 of the price war\n" + text,
    "padded title": lambda text: "My game,,,\n,,,\n" + text,
    "blank lines": lambda text: "\n\n" + text + "\n \n",
    "margins": lambda text: "".join(f",{line},,\n" for line in text.splitlines()),
    "declared": lambda text: "sep=,\n# a comment\n" + text,
}
TABLES = {
    "matrix": (MATRIX, grm.Game(A)),
    "labelled": (LABELLED, grm.Game(A, strategies=LABELS)),
    "blocks": (MATRIX + "\n7,8.5,-9\n1,0,2\n", grm.Game(A, B)),
    "labelled blocks": (f"{LABELLED}\n{SECOND}", grm.Game(A, B, strategies=LABELS)),
    "pairs": (PAIRS, grm.Game(A, B)),
}


@pytest.mark.filterwarnings("ignore:.*Not UTF-8")
@pytest.mark.parametrize("disguise", DISGUISES)
@pytest.mark.parametrize("table", TABLES)
def test_every_disguise_of_every_table(table, disguise, write):
    text, expected = TABLES[table]
    assert grm.load(write("GAME.CSV", DISGUISES[disguise](text))) == expected


@pytest.mark.parametrize(
    ("text", "payoffs"),
    [
        ('"(3, 1)","(0, 2)"', [[[3, 0]], [[1, 2]]]),
        ("(3,1) (0,2)", [[[3, 0]], [[1, 2]]]),
        ("3, 1   0, 2", [[[3, 0]], [[1, 2]]]),
        ("3,-1 0,2", [[[3, 0]], [[-1, 2]]]),
        ("| | 1 | 2 |\n|-|---|---|\n| a | 3, 1 | 0, 2 |", [[[3, 0]], [[1, 2]]]),
        (",1,2\n1,(3;1),(0;2)", [[[3, 0]], [[1, 2]]]),
        ("Row player\n3 0\nColumn player\n1 2", [[[3, 0]], [[1, 2]]]),
        ("1 2\n\n3 4\n\n5 6", [[[1, 2], [3, 4], [5, 6]]]),
        ("1,2\n\n3,4", [[[1, 2], [3, 4]]]),
        ("1,2,3\n\n4,5,6\n7,8,9", [[[1, 2, 3], [4, 5, 6], [7, 8, 9]]]),
        ("a,1,2\n\nb,3,4", [[[1, 2], [3, 4]]]),
        ("L,R\n1,2\n3,4\n\nA footnote", [[[1, 2], [3, 4]]]),
        ("   10 20\nx 1 2\ny 3 4", [[[1, 2], [3, 4]]]),
        ("Player 1\n3 0\n\nPlayer 2\n1 2", [[[3, 0]], [[1, 2]]]),
        ("Prisoners dilemma\n5 2 3\n4 5 6", [[[5, 2, 3], [4, 5, 6]]]),
        ("Game 1\n1 2 3\n4 5 6", [[[1, 2, 3], [4, 5, 6]]]),
        ("1.234,5;2\n3;4", [[[1234.5, 2], [3, 4]]]),
        ("1\n2\n3", [[[1], [2], [3]]]),
        ("-1,2e1", [[[-1, 20]]]),
    ],
)
def test_as_people_type_them(text, payoffs, write):
    assert np.array_equal(grm.load(write("t.txt", text)).payoffs, grm.Game(*payoffs).payoffs)


def test_two_files_are_aligned_by_label(write):
    swapped = ",Café,Left,Mid\nDown,2,1,0\nUp,-9,7,8.5\n"
    game = grm.load(write("a.csv", LABELLED), write("b.csv", swapped))
    assert game == grm.Game(A, B, strategies=LABELS)
    with pytest.raises(ValueError, match="whole game"):
        grm.load(write("a.csv", LABELLED), write("b.csv", PAIRS))


@pytest.mark.parametrize(
    ("text", "flag", "option", "first_row"),
    [
        ("3,1;0,2\n1,1;2,5", "--comma pair", {"comma": "pair"}, [3, 0]),
        ("3,1 0,2\n1,1 2,5", "--comma decimal", {"comma": "decimal"}, [3.1, 0.2]),
        ('"1,000",2\n3,4', "--comma thousands", {"comma": "thousands"}, [1000, 2]),
        ("1.000;2\n3;4", "--comma decimal", {"comma": "decimal"}, [1000, 2]),
        (
            pd.DataFrame(np.array(A) + 0.0).to_csv(index=False) + "1.0,2.0,3.0",
            "--labels",
            {"labels": "columns"},
            A[0],
        ),
        ("L R\n15 1 2\n25 3 4", "--labels", {"labels": "both"}, [1, 2]),
        ("ours,10,25\n15,1,2\n20,3,4", "--labels", {"labels": "both"}, [1, 2]),
        ("a,1,2\nb,3,4\nTotal,4,7", "--labels", {"labels": "rows"}, [1, 2]),
        ("1,2\n3,4\n\n5,6", "--blocks", {"blocks": 1}, [1, 2]),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(text, flag, option, first_row, write):
    path = write("t.csv", text)
    with pytest.raises(ValueError, match=f"line .*{flag}"):
        grm.load(path)
    assert grm.load(path, **option).payoffs[0][0].tolist() == first_row


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,3\n4,,6", r"row 2, column 2\): the cell is empty"),
        ("1\t2\t3\n4\t\t6", r"row 2, column 2\): the cell is empty"),
        ("1,2\n,4", r"row 2, column 1\): the cell is empty"),
        ("1,2\n3,", r"row 2, column 2\): the cell is empty"),
        ("1 2\n3 4 5", r"row 1, column 3\): the cell is empty"),
        (",L,R\na,1,\nb,2,", r"row 2, column 3\): the cell is empty"),
        (",L,R\na,,\nb,2,3", "line 1"),
        (",L,R\na,1,2\nb,,", r"row 3, column 2\): the cell is empty"),
        ("1,oops\n3,4", r"row 1, column 2\): 'oops' is not a payoff"),
        ("a,1,oops\nb,3,4", "'oops' is not a payoff"),
        ("1,2\nx,y\n3,4\n5,6", "line 2"),
        ("nan,nan\n3,4", "'nan' is not a payoff"),
        ("1,2\nl,4", "'l' is not a payoff.*--labels"),
        ("(1, 2),3\n(4, 5),(6, 7)", "mix pairs"),
        ("1 000\t2 000\n3 000\t4 000", "'1 000' is not a payoff"),
        ("1,(2x)\n3,4", "is not a payoff"),
        ("just words", "no payoffs"),
    ],
)
def test_faults_are_located(text, message, write):
    with pytest.raises(ValueError, match=message):
        grm.load(write("t.csv", text))


@settings(max_examples=max(1500, settings().max_examples))
@given(
    text=st.text('12,,;; \t\n\n\n"()a-./|e#', max_size=40),
    labels=st.sampled_from([None, None, "both", "rows", "none"]),
)
def test_any_text_gives_a_game_or_a_value_error(text, labels, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / "fuzz.csv"
    path.write_text(text)
    with contextlib.suppress(ValueError):
        assert len(grm.load(path, labels=labels).shape) == 2
