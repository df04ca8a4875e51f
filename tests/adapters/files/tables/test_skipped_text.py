"""Only text that cannot change a payoff is passed over. In the samples, " // " ends a line."""

import pytest
from sampling import check, samples

import grm_plugin as grm

pytestmark = pytest.mark.filterwarnings("error")

M, N = [[3, -1], [-2, 4]], [[1, 0], [5, 2]]
DILEMMA = [[3, 0], [5, 1]], [[3, 5], [0, 1]]
BARE, LABELLED = "3 -1 // -2 4", ",L,R // U,3,-1 // D,-2,4"
PAIRS = ",C,D // C,(3,3),(0,5) // D,(5,0),(1,1)"
TEX, SECOND = r"\begin{pmatrix}3&-1\\-2&4\end{pmatrix}", r"\begin{bmatrix}1&0\\5&2\end{bmatrix}"
OUTCOMES = "p1,p2,u1,u2 // C,C,3,{} // C,D,0,5 // D,C,5,0 // D,D,1,{}"


@pytest.fixture
def read(write):
    def read_sample(*texts, **options):
        paths = (write(f"{k}.txt", text.replace(" // ", "\n")) for k, text in enumerate(texts))
        return grm.load(*paths, **options)

    return read_sample


@samples(
    (
        "line 1.*parameter",
        "a,0 a,0 // 1,-1 -1,1 // -1,1 1,-1",
        "U a,0 b,0 // M 1,-1 -1,1 // D -1,1 1,-1",
        "(a, b) (c, d) // (1, -1) (-1, 1) // (-1, 1) (1, -1)",
        "b-c,-c // 1,2 // 3,4",
        "x,x // 1,2 // 3,4",
        r"\begin{matrix}\alpha&2\beta\\1&2\\3&4\end{matrix}",
    ),
    ("line 3.*parameter", f"{BARE} // x y", "1,-1 -1,1 // -1,1 1,-1 // a,0 a,0"),
    ("line 2.*only the later table has labels", "1 2 // a b // 3 4"),
    (r"row 1, column 2\): 'x' is not a payoff", "3 x // 1 2"),
    (
        r"row 2, column 4\): 'oops' is not a payoff",
        OUTCOMES.format("oops", 1),
    ),
    (r"row 2, column 4\): 'x' is not a payoff", OUTCOMES.format("x", 1).replace(",", " ")),
    (r"row 5, column 4\): the cell is empty", OUTCOMES.format(3, "")),
    (r"row 2, column 2\): '3 \(1\)'", ",L,R // U,3 (1),2 (1) // D,5 (2),1 (3)"),
    (
        "nothing is evaluated",
        *(before + TEX for before in ("A=-", r"A=\frac{1}{2}", r"A=\lambda", "Let $A=k", "-A=")),
        *(TEX + after for after in ("^T", r"^{\top}", "'", "/2", " + 1", f"+{SECOND}")),
        f"A={TEX}, B=-{SECOND}",
        r"A=-\left[\begin{array}{cc}3&-1\\-2&4\end{array}\right]",
        f"1.0e+03 * //  // {BARE}",
        "A = //  //   1.0e+03 * //  // 3 -1 1 // -2 4 2",
        f"A = - // {BARE}",
        "1/2 \xd7 3 -1 // -2 4",
        f"All payoffs * 1000 // {LABELLED}",
        f"{LABELLED} // Multiply all by -1",
        f"x10{LABELLED}",
        f"# times -1 // {BARE}",
    ),
    (
        "--symmetric",
        rf"A={TEX}, \quad B=A^T",
        f"Let $A={TEX}$ and $B=A$. // Find all equilibria.",
        f"A = // {BARE} // B = -A'",
        "A = [[3, -1], [-2, 4]]  # B = A.T",
    ),
    (
        "cut short or wrapped",
        f"  Columns 1 through 2 //  // {BARE} //  //   Columns 3 through 4 //  // 1 0 // 5 2",
        "Columns 1 and 2: // 1 2 // 3 4 // Column 3: // 5 // 7",
        "30\xd72 Matrix{Int64}: // 1 2 // 3 4 // ⋮ // 5 6 // 7 8",
        "1 2 ⋯ 5 6 // 3 4 ⋯ 7 8",
        r"\begin{matrix}1&2\\\vdots&\vdots\\3&4\end{matrix}",
        "a b // <dbl> <dbl> // 1 3 -1 // 2 -2 4 // # … with 18 more rows",
    ),
    (
        "column player's payoffs come first or alone",
        f"Payoffs to the column player // {BARE}",
        f"{LABELLED} // Entries are Player 2's payoffs.",
        f"Payoffs to Bo // Ann \\ Bo{LABELLED}",
        f"The row player pays the column player // {BARE}",
        f"Column player's payoffs{LABELLED}",
        f"# payoffs of player B // {BARE}",
        f"Payoffs are (column, row) // {PAIRS}",
        "Payoff to c // r,c,value // a,x,1 // a,y,2 // b,x,3 // b,y,4",
        "col_payoffs = [[3, -1], [-2, 4]]",
    ),
    ("--labels columns for labels", "| 1 | 2 | 3 | // |-|-|-| // | 3 | 1 | 0 | // | 2 | 4 | 1 |"),
    name="message",
)
def test_refused_with_the_cause(text, message, read):
    with pytest.raises(ValueError, match=message):
        read(text)


@samples(
    ("read as a fraction", "3/2 1/1 // 1/1 2/3"),
    (
        "is read as a strategy",
        ",L,R,p // U,3,-1,0.6 // D,-2,4,0.4",
        ",L,R,EV // U,3,-1,1 // D,-2,4,1",
        f"{LABELLED} // q,0.5,0.5",
        ",Total,L,R // U,2,3,-1 // D,2,-2,4",
    ),
    ("above the rule", "| 2 | 4 | 7 | // |-|-|-| // | 3 | 1 | 0 | // | 2 | 4 | 1 |"),
    (
        "Not read",
        f"In $1000s // {LABELLED}",
        f"{BARE} // v = -1/3",
        f"Our losses // {LABELLED}",
        f"Costs to the row player // {BARE}",
    ),
    name="message",
)
def test_a_doubt_warns(text, message, read):
    with pytest.warns(UserWarning, match=message):
        read(text)


@samples(
    (
        [M],
        "a b // <dbl> <dbl> // 1 3 -1 // 2 -2 4",
        "# A tibble: 2 \xd7 2 //       a     b //   <dbl> <dbl> // 1     3    -1 // 2    -2     4",
        '"V1" "V2" // "1" 3 -1 // "2" -2 4',
        f"Figure 3.1: A 2x2 zero-sum game (Lee 1982, p. 12) // {LABELLED} // * best response",
        f"# a b // {BARE}",
        "| $10 | $20 | // |-|-| // | 3 | -1 | // | -2 | 4 |",
        f"Payoffs to the row player; the column player gets the negative // {BARE}",
        f"The column player pays the row player // {BARE}",
        f"Payoffs to Player B // Player B \\ Player A{LABELLED}",
        f"Payoffs in each column, where Player 2 chooses a column // {LABELLED}",
        ",L,R // U\0,3,-1 // D,-2,4",
        ",+,- // +,3,-1 // -,-2,4",
        "Strategy,a+b,a-b // U,3,-1 // D,-2,4",
        rf"A={TEX}_{{2\times2}}, \quad B=-A",
        rf"\documentclass[12pt]{{book}} // \[\displaystyle A_1 = \Big({TEX}\Big). \tag{{1}}\]",
    ),
    ([M, N], rf"A &= {TEX} \\[2pt] B &= {SECOND}", f"{BARE} // Column's payoffs // 1 0 // 5 2"),
    ([[[1, 2, 3], [2, 4, 6]]], "Small products // 1 2 3 // 2 4 6", "p1,p2,p3 // 1,2,3 // 2,4,6"),
    (
        DILEMMA,
        "Ann,Ann years,Bob,Bob years // C,3,C,3 // C,0,D,5 // D,5,C,0 // D,1,D,1",
        "Ann,Ann years,Bob,Bob years // 1,3,1,3 // 1,0,2,5 // 2,5,1,0 // 2,1,2,1",
        "Ann,x,Bob,y // C,3,C,3 // C,0,D,5 // D,5,C,0 // D,1,D,1",
        f"Player 2's payoff is listed second // {PAIRS}",
    ),
)
def test_what_is_understood_passes_in_silence(text, payoffs, read):
    check(read(text), payoffs)


def test_the_ways_out(read):
    check(read(rf"A={TEX}, \quad B=A^T", symmetric=True), [M, [[3, -2], [-1, 4]]])
    check(read(f"times 2 // {BARE}", cells="A2:B3"), [M])
    check(read("a-b,-c // 3,-1 // -2,4", labels="columns"), [M])
    theirs = "Payoffs to the column player // 1 0 // 5 2"
    check(read(BARE, theirs), [M, N])
    with pytest.raises(ValueError, match="give the row player's before them"):
        read(theirs, BARE)
