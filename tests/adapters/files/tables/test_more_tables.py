"""Tables from spreadsheets, papers and other solvers."""

import csv
import itertools
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import grm_plugin as grm

DILEMMA = [[[3, 0], [5, 1]], [[3, 5], [0, 1]]]
BATTLE = [[[3, 0], [0, 1]], [[1, 0], [0, 3]]]
UNEVEN = np.arange(72).reshape(3, 2, 3, 4)
# The first player's strategy changes fastest, as in GAMUT and GameTracer.
CELLS = [cell[::-1] for cell in itertools.product(range(4), range(3), range(2))]
CHICKEN = "Ann,Bo,Ann payoff,Bo payoff\ngo,go,0,0\ngo,stay,3,1\nstay,go,1,3\nstay,stay,2,2\n"


def zero_sum(matrix):
    return [matrix, [[-Fraction(cell) for cell in row] for row in matrix]]


def exact(game):
    return [own.tolist() for own in game.exact_payoffs]


READ = {
    "lrsnash": ("2 2\n\n3 0\n5 1\n\n3 5\n0 1\n", DILEMMA),
    "lrsnash fractions": ("1 3\n\n1/2 0 1\n\n3 5 -1\n", [[[0.5, 0, 1]], [[3, 5, -1]]]),
    "gamut": (
        "# Players: 3\n# Actions: 2 3 4\n"
        + "".join(
            f"[{'  '.join(str(j + 1) for j in cell)}] :\t"
            f"[ {' '.join(f'{own[cell]}.0' for own in UNEVEN)} ]\n"
            for cell in CELLS
        ),
        UNEVEN.tolist(),
    ),
    "gametracer": (
        "3\n2 3 4\n\n" + " ".join(str(own[cell]) for own in UNEVEN for cell in CELLS),
        UNEVEN.tolist(),
    ),
    "outcomes, one payoff": (
        "row,col,value\n1,1,3\n1,2,0\n2,1,1\n2,2,2",
        zero_sum([[3, 0], [1, 2]]),
    ),
    "outcomes, two payoffs": ("row,col,u1,u2\n2,2,1,1\n1,1,3,3\n1,2,0,5\n2,1,5,0\n", DILEMMA),
    "outcomes, column first": (
        "col,row,value\n1,1,3\n2,1,0\n1,2,1\n2,2,2",
        zero_sum([[3, 0], [1, 2]]),
    ),
    "outcomes by name": (CHICKEN, [[[0, 3], [1, 2]], [[0, 1], [3, 2]]]),
    "two columns a strategy": (",L,,R,\nU,3,1,0,0\nD,0,0,1,3\n", BATTLE),
    "pandas header": (",0,1\n0,3,0\n1,1,2\n", zero_sum([[3, 0], [1, 2]])),
    "players over strategies": (',,Bo,\n,,L,R\nAnn,U,"3, 1","0, 0"\n,D,"0, 0","1, 3"\n', BATTLE),
    "a name on every row": (",,L,R\nAnn,U,3,0\nAnn,D,1,2\n", zero_sum([[3, 0], [1, 2]])),
    "win rates": (
        ",a,b\na,-,55%\nb,45%,-\n",
        zero_sum([[Fraction(1, 2), Fraction(11, 20)], [Fraction(9, 20), Fraction(1, 2)]]),
    ),
    "empty diagonal": (
        ",a,b,c\na,,3,1\nb,1,,2\nc,3,2,\n",
        zero_sum([[2, 3, 1], [1, 2, 2], [3, 2, 2]]),
    ),
    "dollars": (',a,b\nx,"$1,200",($50)\ny,50-,-$3\n', zero_sum([[1200, -50], [-50, -3]])),
    "dollars and semicolons": ("$1,200;$2\n$3;$4\n", zero_sum([[1200, 2], [3, 4]])),
    "euros": (";a;b\nx;€3,50;(50)\ny;2 €;€1.200,50\n", zero_sum([[3.5, -50], [2, 1200.5]])),
    "tabular": (
        r"""\begin{tabular}{c|c|c|} & $L$ & $R$ \\ \hline
        U & $(3, 1)$ & $(0, 0)$ \\ \hline % a comment
        D & $(0,0)$ & $(\underline{1}, \frac{6}{2})$ \\ \hline \end{tabular}""",
        BATTLE,
    ),
    "sgame": (
        r"""\begin{game}{2}{2}[Ann][Bo] & $L$ & $R$\\ $U$ & $3,1$ & $0,0$\\ $D$ & $0,0$ & $1,3$
        \end{game}""",
        BATTLE,
    ),
    "printed": (str(np.array([[3.0, -0.5], [1, 2]])), zero_sum([[3, -0.5], [1, 2]])),
    "printed pair": (repr(np.array(DILEMMA)), DILEMMA),
    "padded exponent": ('NFG 1 R "" { "a" } { 2 }\n1e0002 5', [[100, 5]]),
}


@pytest.mark.parametrize("name", READ)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_read_with_no_option(name, newline, write):
    text, expected = READ[name]
    assert exact(grm.load(write("game.txt", text.replace("\n", newline)))) == expected


@pytest.mark.parametrize("name", ["players over strategies", "sgame"])
def test_the_players_names_are_kept(name, write):
    game = grm.load(write("game.txt", READ[name][0]))
    assert (game.players, game.strategies) == (("Ann", "Bo"), (("U", "D"), ("L", "R")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CHICKEN.replace("stay,go,1,3\n", ""), r"\(stay, go\) is missing"),
        (CHICKEN + "go,stay,3,1\n", r"line 6.*\(go, stay\) is repeated from line 3"),
        ("1,1,3\n1,2,0\n2,1,1\n2,2,2\n", "--format outcomes"),
        ("2 2\n3 0\n5 1\n3 5\n0 1\n", "--format lrsnash"),
        ("2 2\n\n3 0\n5 1\n\n3 5\n", "payoff 7 of 8"),
        (",a,b,c\na,,3,1\nb,1,,2\nc,9,2,\n", "do not sum to a constant"),
        ("€1,200;€2\n€3;€4\n", "--comma"),
        (",a,b\nx,$1,€2\ny,3,4\n", "mix currencies"),
        (str(np.zeros((99, 99))), "left cells out"),
        (READ["gamut"][0].rsplit("[2  3  4]", 1)[0], r"\(2, 3, 4\) is missing"),
    ],
)
def test_refused_with_the_cause(text, message, write):
    with pytest.raises(ValueError, match=message):
        grm.load(write("game.txt", text))


def test_the_command_says_what_it_assumed(cli, write):
    out = cli("solve", write("rates.csv", READ["win rates"][0]))[1]
    assert "diagonal is taken as 0.5" in out
    assert "Percentages" in out


@pytest.mark.parametrize("shape", [(3,), (2, 3), (2, 3, 4)])
def test_outcomes_are_saved_and_read_back(shape, tmp_path):
    risky = ["=SUM(A1)", "+1", "@x", "-é"]
    game = grm.Game(
        *grm.random_game("uniform", shape).payoffs,
        players=risky[: len(shape)],
        strategies=[risky[:size] for size in shape],
    )
    grm.save(game, path := tmp_path / "game.csv")
    assert grm.load(path) == game
    rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    assert not [cell for row in rows for cell in row[: len(shape)] if cell[0] in "=+-@"]


def test_outcomes_in_a_data_frame(write):
    frame = pd.read_csv(path := write("chicken.csv", CHICKEN))
    assert grm.as_game(frame) == grm.as_game(frame.set_index(["Ann", "Bo"])) == grm.load(path)
    with pytest.raises(ValueError, match="is missing"):
        grm.as_game(frame.iloc[:-1])


@pytest.mark.parametrize("names", [("R", "C"), ("r", "c"), ("seller1", "buyer2"), ("p1", "p2")])
def test_arrays_keep_the_order_of_saving(names, tmp_path):
    np.savez(path := tmp_path / "game.npz", **dict(zip(names, DILEMMA, strict=True)))
    assert exact(grm.load(path)) == DILEMMA


def test_arrays_whose_names_number_the_players(tmp_path):
    np.savez(path := tmp_path / "game.npz", p2=DILEMMA[1], p1=DILEMMA[0])
    assert exact(grm.load(path)) == DILEMMA


@pytest.mark.parametrize(
    ("encoding", "label"), [("cp1251", "да"), ("gbk", "合作"), ("shift_jis", "協力")]
)
def test_a_guessed_code_page_warns(encoding, label, write):
    path = write("game.csv", f",a,b\n{label},1,2\nx,3,4\n".encode(encoding))
    with pytest.warns(UserWarning, match="encoding="):
        grm.load(path)
    assert grm.load(path, encoding=encoding).strategies[0][0] == label
