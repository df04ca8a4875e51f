"""Tables as people write them, by kind. In the samples, " // " ends a line."""

import warnings
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from sampling import check, samples

import grm_plugin as grm

M = [[3, -1], [-2, 4]]
A, B = [[3, 0], [5, 1]], [[3, 5], [0, 1]]
DILEMMA, BATTLE = (A, B), ([[3, 0], [0, 2]], [[2, 0], [0, 3]])
MATCHUPS = [[50, 60], [40, 50]], [[50, 40], [60, 50]]
TRIPLES = np.arange(24).reshape(2, 2, 2, 3).transpose(3, 1, 2, 0).tolist()
PAGES = (
    "U,(0,1,2),(3,4,5) // D,(6,7,8),(9,10,11)",
    "U,(12,13,14),(15,16,17) // D,(18,19,20),(21,22,23)",
)


@pytest.fixture
def read(write):
    def read_sample(text, **options):
        with warnings.catch_warnings(action="ignore"):
            return grm.load(write("game.txt", text.replace(" // ", "\n")), **options)

    return read_sample


@samples(
    (
        [M],
        "Strategy,1,2 // A,3,-1 // B,-2,4",
        "Strategy 1 2 // A 3 -1 // B -2 4",
        "Attacker,1,2 // A,3,-1 // B,-2,4",
        "Route,1,2 // Route A,3,-1 // Route B,-2,4",
        "Player A,1,2 // Left,3,-1 // Right,-2,4",
        "A\\B,1,2 // 1,3,-1 // 2,-2,4",
        "A/B,1,2 // 1,3,-1 // 2,-2,4",
        "Player 1 \\ Player 2  1  2 // up  3  -1 // down  -2  4",
        "$10,$20 // 3,-1 // -2,4",
        ",$10,$20 // $10,3,-1 // $20,-2,4",
        "Ours,$10,$20 // Low,3,-1 // High,-2,4",
        "Price,$10,$20 // $10,$3,-$1 // $20,-$2,$4",
        "Tax,5%,10% // Low,3,-1 // High,-2,4",
        ",9:30,10:30 // 9:30,3,-1 // 10:30,-2,4",
        ",(2,0),(1,1) // (3,0),3,-1 // (2,1),-2,4",
        "price,10,20 // 10,3,-1 // 20,-2,4",
        "id,L,R // 1,3,-1 // 2,-2,4",
        "ID,L,R // 17,3,-1 // 4,-2,4",
        "Season,2020,2021 // A,3,-1 // B,-2,4",
        "Unnamed: 0,L,R // 0,3,-1 // 1,-2,4",
        "Unnamed: 0,0,1 // 0,3,-1 // 1,-2,4",
        "Unnamed: 0,Strategy,L,R // 0,U,3,-1 // 1,D,-2,4",
        ",Strategy,L,R // 0,U,3,-1 // 1,D,-2,4",
        '"V1","V2" // "1",3,-1 // "2",-2,4',
        "   L R // 10 3 -1 // 20 -2 4",
        ",,1,2 // Ann,1,3,-1 // ,2,-2,4",
        "| Country | 1 | 2 | // |---|---|---| // | North | 3 | -1 | // | South | -2 | 4 |",
    ),
    (DILEMMA, "1,2 // (3,3),(0,5) // (5,0),(1,1)"),
    ([[[1, 2], [3, 4]]], "Up,1,2 // Down,3,4", "Strategy 1,Strategy 2 // 1,2 // 3,4"),
    ([[[1, 2], [3, 4], [5, 6]]], "a,1,2 // b,3,4 // c,5,6", "Up,1,2 // Mid,3,4 // Down,5,6"),
)
def test_numbers_as_labels(text, payoffs, read):
    check(read(text), payoffs)


@samples(
    (
        [M],
        ",L,R // U,3,-1 // D,-2,4 // Column max,3,4",
        ",L,R,Row minimum // U,3,-1,-1 // D,-2,4,-2",
        ",L,R,Row min // U,3,-1,-1* // D,-2,4,-2 // Col max,3*,4,",
        "   L   R   Row min // U  3  -1  -1 // D  -2  4  -2 // Column max  3  4",
        "L R Row min // U 3 -1 -1 // D -2 4 -2 // Column max 3 4",
        ",L,R,Average // U,3,-1,1 // D,-2,4,1",
        ",L,R,All // U,3,-1,2 // D,-2,4,2 // All,1,3,4",
        ",L,R // U,3,-1 // D,-2,4 // Total:,1,3",
        ",L,R // U,3,-1 // D,-2,4 // ,, // Overall,0.5,1.5",
        ",L,R,Probability // U,3,-1,0.6 // D,-2,4,0.4 // Probability,50%,50%,",
        ",L,R,min,max // U,3,-1,-1,3 // D,-2,4,-2,4",
        ",L,R,row_min,Maximin // U,3,-1,-1,-1 // D,-2,4,-2,",
        ",L,R,Total profit // U,3,-1,2 // D,-2,4,2",
        "Strategy,1,2,Row minimum // A,3,-1,-1 // B,-2,4,-2",
        ",1,2,Total // 1,3,-1,2 // 2,-2,4,2 // Total,1,3,4",
        "L,R,Sum // 3,-1,2 // -2,4,2",
    ),
    ([[[1, 0], [0, 0], [0, 2]]], "a,1,0 // b,0,0 // c,0,2 // Mean,0.33,0.67"),
    (DILEMMA, ",C,D // C,(3,3),(0,5) // D,(5,0),(1,1) // Total,(8,3),(1,6)"),
    (
        [[["0.5", "0.6", "0.7"], ["0.4", "0.5", "0.55"], ["0.3", "0.45", "0.5"]]],
        ",a,b,c,Overall // a,-,60%,70%,65% // b,40%,-,55%,48% // c,30%,45%,-,38%",
    ),
)
def test_margins_are_dropped(text, payoffs, read):
    check(game := read(text), payoffs)
    assert any("margin" in note for note in game.notes)


@samples(
    ([M], "Nice,3,-1 // Mean,-2,4", ",Min,Max // Min,3,-1 // Max,-2,4"),
    ([[*M, [0, 1]]], "Fold,3,-1 // Call,-2,4 // All in,0,1", "a,3,-1 // Average,-2,4 // c,0,1"),
)
def test_strategies_that_sound_like_margins(text, payoffs, read):
    check(read(text), payoffs)


@pytest.mark.parametrize(
    ("text", "rows", "columns"),
    [
        ("Route 1  3  -1 // Route 2  -2  4", "Route 1|Route 2", "1|2"),
        ("Route 1 3 -1 // Route 2 -2 4", "Route 1|Route 2", "1|2"),
        ("Route 1  3  -1 // Highway  -2  4", "Route 1|Highway", "1|2"),
        ("Gate 1 Gate 2 // Route 1 3 -1 // Route 2 -2 4", "Route 1|Route 2", "Gate 1|Gate 2"),
        (
            "       Plan 1  Plan 2 // Bus 7   3  -1 // Tram 9  -2  4",
            "Bus 7|Tram 9",
            "Plan 1|Plan 2",
        ),
        (
            "High price Low price // High price 3 -1 // Low price -2 4",
            *["High price|Low price"] * 2,
        ),
        ("Stay quiet Confess // Stay quiet 3 -1 // Confess -2 4", *["Stay quiet|Confess"] * 2),
        ("Dive left Stay // Kick hard 3 -1 // Chip -2 4", "Kick hard|Chip", "Dive left|Stay"),
        (
            "Firm  go up  go down // sell now  3  -1 // wait  -2  4",
            "sell now|wait",
            "go up|go down",
        ),
        ("1 unit 2 units // 1 unit 3 -1 // 2 units -2 4", *["1 unit|2 units"] * 2),
        ("       L  R // Ann U  3 -1 //     D -2  4", "U|D", "L|R"),
        ("Option X 3 -1 // Option Y -2 4", "Option X|Option Y", "1|2"),
        ("Payoff matrix // a 3 -1 // b -2 4", "a|b", "1|2"),
        (
            "| | **L** | **R** | // |-|-|-| // | **U** | **3** | -1 | // | **D** | -2 | *4* |",
            "U|D",
            "L|R",
        ),
        ("Bo   L  R // Ann // U    3 -1 // D   -2  4", "U|D", "L|R"),
        ("Bo   L  R // Ann // 5    3 -1 // 7   -2  4", "5|7", "L|R"),
        (str(pd.DataFrame(M)), "0|1", "0|1"),
        (str(pd.DataFrame(M)).strip(), "0|1", "0|1"),
        (str(pd.DataFrame(M, columns=["L", "R"])), "0|1", "L|R"),
        (str(pd.DataFrame(M, index=["go on", "stop"])), "go on|stop", "0|1"),
    ],
)
def test_labels_between_spaces(text, rows, columns, read):
    check(game := read(text), [M])
    assert ["|".join(own) for own in game.strategies] == [rows, columns]


@samples(
    (
        DILEMMA,
        "| | C | D | // |-|-|-| // | C | $(3,3)$ | $(0,5)$ | // | D | $(5,0)$ | $(1,1)$ |",
        "| | C | D | // |:-:|:-:|:-:| // | C | 3, 3 | 0, **5** | // | D | **5**, 0 | **1, 1** |",
        "| C | $3$, $3$ | $0$, $\\mathbf{5}$ | // | D | <u>5</u>, 0 | $1, 1$ |",
        "| C | $3,3$ | $0,5$ | // | D | $5,0$ | $1,1$ |",
        "C $(3,3)$ $(0,5)$ // D $(5,0)$ $(1,1)$",
        "C  3 , 3  0 , 5 // D  5 , 0  1 , 1",
        "C\t3 , 3\t0 ,5 // D\t5 , 0\t1 , 1",
        "C 3,3 0,5* // D 5*,0 1*,1*",
        "C (3,3) (0,5*) // D (5*,0) (1,1)*",
        ",C,D // C,3/3,0/5 // D,5/0,1/1",
        ",C,D // C,3,3,0,5 // D,5,0,1,1",
        ",C,D // C,3, 3,0, 5 // D,5, 0,1, 1",
        "   C    D // C  3 3  0 5 // D  5 0  1 1",
        ",C,D // C,3,0 // ,3,5 // D,5,1 // ,0,1",
        "   C  D // C  3  0 //    3  5 // D  5  1 //    0  1",
        ",,C,D // C,Ann,3,0 // ,Bo,3,5 // D,Ann,5,1 // ,Bo,0,1",
        ",C,,D, // ,Column,Row,Column,Row // C,3,3,5,0 // D,0,5,1,1",
        ",Ann,,Bo, // ,C,D,C,D // C,3,0,3,5 // D,5,1,0,1",
        ",C,D,C,D // C,3,0,3,5 // D,5,1,0,1",
        "C,3,0 // D,5,1 // C,3,5 // D,0,1",
        "3,0,,3,5 // 5,1,,0,1",
        "3 0    3 5 // 5 1    0 1",
        "Ann,,,,Bo // ,C,D,,,C,D // C,3,0,,C,3,5 // D,5,1,,D,0,1",
        "Player 1     Player 2 //    C  D        C  D // "
        "C  3  0     C  3  5 // D  5  1     D  0  1",
        "3 0 // 5 1 // --- // 3 5 // 0 1",
        ",1,2 // C,3,0 // D,5,1 // ,1,2 // C,3,5 // D,0,1",
        str(pd.DataFrame([[(3, 3), (0, 5)], [(5, 0), (1, 1)]])),
    ),
    (BATTLE, "(3,2),0 // 0,(2,3)", "(3, 2) 0 // 0 (2, 3)"),
    (
        MATCHUPS,
        ",a,b // a,50/50,60/40 // b,40/60,50/50",
        ",a,b // a,-,60/40 // b,40/60,-",
        ",a,b // a,50,60/40 // b,40/60,50",
        "a  x  60-40 // b  40-60  x",
        "a 50:50 60:40 // b 40:60 50:50",
    ),
    (
        ([[5, 6], [4, 5]], [[5, 4], [6, 5]]),
        ",a,b // a,5-5,6-4 // b,4-6,5-5",
        ",a,b // a,,6\u20134 // b,4\u20136,",
    ),
    ([[[1, "3/2"], ["2/3", 1]]], "1,3/2 // 2/3,1"),
    (
        [[["3/2", "-3/2"], [0, "1/2"]]],
        "1 1/2,-1 1/2 // ±0,½",
        "1½ -1½ // 0 ½",
        "a  1 1/2  -1 1/2 // b  0  1\u20442",
        r"\begin{tabular}{cc} $1\frac{1}{2}$ & $-1\tfrac12$ \\ $\pm 0$ & \frac{1}{2} \end{tabular}",
    ),
    (
        [[[3000, 1500], [2000, 4250]]],
        r"\begin{tabular}{cc} 3,000 & 1,500 \\ 2,000 & 4,250 \end{tabular}",
    ),
    ([[[-50, 1200], [3, -1200]]], "(50)\t$1,200 // 3\t($1,200)"),
)
def test_ways_to_write_the_payoffs(text, payoffs, read):
    check(read(text), payoffs)


@samples(
    (
        DILEMMA,
        "p1,p2,u2,u1 // C,C,3,3 // C,D,5,0 // D,C,0,5 // D,D,1,1",
        "A,B,uB,uA // C,C,3,3 // C,D,5,0 // D,C,0,5 // D,D,1,1",
        "Ann,Bo,payoff 2,payoff 1 // C,C,3,3 // C,D,5,0 // D,C,0,5 // D,D,1,1",
        "row,col,column payoff,row payoff // C,C,3,3 // C,D,5,0 // D,C,0,5 // D,D,1,1",
        "u1,u2,p1,p2 // 3,3,C,C // 0,5,C,D // 5,0,D,C // 1,1,D,D",
        "p1,p2,u1,u2,Nash // C,C,3,3,no // C,D,0,5,no // D,C,5,0,no // D,D,1,1,yes",
        "p1,p2,u2,u1 // ,,EUR,USD // C,C,3,3 // C,D,5,0 // D,C,0,5 // D,D,1,1",
        "p1,p2,u2,u1 // -,-,-,- // C,C,3,3 // C,D,5,0 // D,C,0,5 // D,D,1,1",
        "Ann Bo u2 u1 // C C 3 3 // C D 5 0 // D C 0 5 // D D 1 1",
        "p1,p2,u2,u1,note // C,C,3,3,a // C,D,5,0,b // D,C,0,5,c // D,D,1,1,d",
        "id,Ann,Bo,u1,u2 // 1,C,C,3,3 // 2,C,D,0,5 // 3,D,C,5,0 // 4,D,D,1,1",
        "  p1 p2  u1  u2 // 0  C  C   3   3 // 1  C  D   0   5 // "
        "2  D  C   5   0 // 3  D  D   1   1",
        "column player // 3 5 // 0 1 //  // row player // 3 0 // 5 1",
        "Payoffs to Player 2 // 3,5 // 0,1 // Payoffs to Player 1 // 3,0 // 5,1",
        "Column player,C,D // C,3,5 // D,0,1 //  // Row player,C,D // C,3,0 // D,5,1",
        "Column player // 3,5 // 0,1 //  // 3,0 // 5,1",
        "Column player,,,Row player // 3,5,,3,0 // 0,1,,5,1",
        "A game // 3 0 // 5 1 // Row player //  // 3 5 // 0 1 // Column player",
        "Bo's // ,,Bo // ,,C,D // Ann,C,3,5 // ,D,0,1 // Ann's // ,,Bo // "
        ",,C,D // Ann,C,3,0 // ,D,5,1",
        ",Column player // ,C,D // C,3,0 // D,5,1 //  // ,Column player // ,C,D // C,3,5 // D,0,1",
        r"Column player: \begin{matrix} 3&5\\0&1 \end{matrix} "
        r"Row: \begin{matrix} 3&0\\5&1 \end{matrix}",
        "B = [3 5; 0 1] // A = [3 0; 5 1]",
    )
)
def test_payoffs_follow_the_names(text, payoffs, read):
    check(read(text), payoffs)


@samples(
    (
        [M],
        "In 2020, 2 firms chose, as Table 1 shows: //  // | | L | R | // "
        "|:-|-:|-:| // | U | 3 | -1 | "
        "// | D | -2 | 4 | //  // The value is 1, and 3, 4 are the best.",
        "┌───┬────┬────┐ // │   │ L  │ R  │ // ├───┼────┼────┤ // "
        "│ U │ 3  │ -1 │ // │ D │ -2 │ 4  │ // └───┴────┴────┘",
        "+---+----+----+ // |   | L  | R  | // +===+====+====+ // "
        "| U | 3  | -1 | // +---+----+----+ // | D | -2 | 4  | // +---+----+----+",
        "  |  L   R // --+------- // U |  3  -1 // D | -2   4",
        "== == == //    L  R // == == == // U   3 -1 // D  -2  4 // == == ==",
        r"\begin{tabular}{c} \diagbox{Ann}{Bo} & 1 & 2 \\ U & 3 & -1 \\ D & -2 & 4 \end{tabular}",
        "Table 1: profits, in dollars // ,L,R // U,3,-1 // D,-2,4 // Source: Smith, 2020",
        "Prices, in dollars // ,L,R // U,3,-1 // D,-2,4",
        ",L,R // U,3,-1 // D,-2,4 // Value of game,1",
        ",L,R // U,3,-1 // D,-2,4 // ,, // Value of game,1,",
        "3,-1 // -2,4 // Value of game,1",
        "3 -1 // -2 4 // Value of the game = 1",
        ",L,R,, // U,3,-1,,my best guess // D,-2,4,,",
        ",L,R,in dollars // U,3,-1, // D,-2,4,",
        ",L,R,Note // U,3,-1,risky // D,-2,4,safe",
        ",L,R,,, // U,3,-1,,Value,1 // D,-2,4,,Rounds,20",
        "   L   R // U  3  -1   <- best // D  -2  4",
        "Author,Lee // Date,2024-01-05 // Rounds,20 //  // ,L,R // U,3,-1 // D,-2,4",
        ",L,R // U,3,-1 // D,-2,4 //  // Strategy,Chance // U,0.6 // D,0.4",
        ",,,, // ,Pricing,,, // ,,,, // ,,L,R, // ,U,3,-1, // ,D,-2,4,",
    )
)
def test_whatever_stands_around_the_table(text, payoffs, read):
    check(read(text), payoffs)


@pytest.mark.parametrize(
    ("text", "third", "strategies"),
    [
        ("Cy plays in // ,L,R // {} //  // Cy plays out // ,L,R // {}", "Cy", ("in", "out")),
        ("Player 3: A // {} // Player 3: B // {}", "Player 3", ("A", "B")),
        ("{} // ,left //  // {} // ,right", "Player 3", ("left", "right")),
        ("{} //  // {}", "Player 3", ("1", "2")),
    ],
)
def test_a_table_for_each_strategy_of_the_third(text, third, strategies, read):
    check(game := read(text.format(*PAGES)), TRIPLES)
    assert (game.players[2], game.strategies[2]) == (third, strategies)


@pytest.mark.parametrize("shape", [(2, 3), (2, 3, 4)])
def test_a_printed_game_reads_back(shape, read):
    payoffs = np.random.default_rng(0).integers(-20, 20, (len(shape), *shape))
    check(read(grm.Game(*payoffs).to_string()), payoffs)


@samples(
    (
        [M],
        "[3 -1; -2 4]",
        "A = [3, -1; -2, 4];  % payoffs",
        "A = [ //   3 -1 //  -2  4 // ]",
        "((3, -1), (-2, 4))",
        "[(3, -1), (-2, 4),]",
        "[[3, -1,], [-2, 4],]",
        "{{3, -1}, {-2, 4}}",
        "[3, -1] // [-2, 4]",
        "import numpy as np // A = np.array([[3, -1],  # up //  [-2, 4]], dtype=float)",
    ),
    (
        DILEMMA,
        "A = [[3, 0], [5, 1]] // B = [[3, 5], [0, 1]]",
        "A = [3 0; 5 1]; B = [3 5; 0 1];",
        "A = // 3 0 // 5 1 // B = // 3 5 // 0 1",
        "[[(3, 3), (0, 5)], [(5, 0), (1, 1)]]",
        "A = np.array([[3, 0], [5, 1]]) // "
        "B = np.array([[3, 5], [0, 1]]) // game = nash.Game(A, B)",
    ),
    (
        [[[Fraction(1, 3), -1], [0, Fraction(1, 2)]]],
        "[[1/3, -1], [0, 1 / 2]]",
        "[[Fraction(1, 3), -1], [0, Fraction('1/2')]]",
    ),
)
def test_literals(text, payoffs, read):
    check(read(text), payoffs)


@pytest.mark.parametrize(
    "text",
    [
        "[[2*3, 1], [0, 1]]",
        "[[3 - 1, 1], [0, 1]]",
        "A = [[1, 2], [3, 4]] // B = A.T",
        "A = [1 2; 3 4]'",
    ],
)
def test_nothing_is_evaluated(text, read):
    with pytest.raises(ValueError, match="nothing is evaluated"):
        read(text)


@pytest.mark.parametrize("units", ["-,-,-", ",EUR,EUR"])
def test_units_under_the_header_are_no_labels(units, read):
    game = read(f"Strategy,L,R // {units} // U,3,-1 // D,-2,4")
    assert game.strategies[1] == ("L", "R")
    assert any(note.startswith("Not read as payoffs") for note in game.notes)


def test_markdown_in_a_quotation(read):
    game = read("> | | L | R | // > |-|:-:|:-:| // > | U | 3 | -1 | // > | D | -2 | 4 |")
    assert game == grm.Game(M, strategies=[["U", "D"], ["L", "R"]])


def test_a_grouped_number_among_single_ones_is_no_pair(read):
    check(read('"1,250.5",-1 // -2,4'), [[[1250.5, -1], [-2, 4]]])


@pytest.mark.parametrize(
    ("text", "option", "payoffs"),
    [
        ("(3,2) 0 // 0 (2,3)", {"comma": "pair"}, BATTLE),
        ("a,3,-1 // b,-2,4 // Total,9,9", {"labels": "rows"}, [[*M, [9, 9]]]),
        ("a,3,-1 // b,-2,4 // Probability,0.5,0.7", {"cells": "A1:C2"}, [M]),
        ("Plan 1  3  -1 // Route 2  -2  4", {"delimiter": "aligned"}, [M]),
        ("a 10  3  -1 // b 20  -2  4", {"delimiter": "space"}, [[[10, 3, -1], [20, -2, 4]]]),
        ("3,-1,,7 // -2,4,,8", {"cells": "a1:b2"}, [M]),
        (
            "x // 3,0 // 5,1 // y // 9,9 // 9,9 // z // 3,5 // 0,1",
            {"cells": ["A2:B3", "A8:B9"]},
            DILEMMA,
        ),
        (r"\begin{matrix} 1,500 & 2,250 \end{matrix}", {"comma": "thousands"}, [[[1500, 2250]]]),
    ],
)
def test_a_question_names_the_option_that_answers_it(text, option, payoffs, read):
    with pytest.raises(ValueError, match=f"line .*--{next(iter(option))}"):
        read(text)
    check(read(text, **option), payoffs)


@pytest.mark.parametrize(
    "text",
    [
        ",L,M,R // a,,2,3 // b,,5,6",
        ",L,M,R // a,1,,3 // b,4,,6",
        ",L,R // a,1,2,3 // b,4,5,6",
        "   L  R // a  1  2  3 // b  4  5  6",
        "p1,p2,u1,u2,cost // C,C,3,3,1 // C,D,0,5,1 // D,C,5,0,1 // D,D,1,1,1",
        "a,3,-1 // b,-2,4 // Value of game,1,1",
        "a,3,-1 // b,-2,4 // Average payoff,1,1",
        "Units,5,15 // A,3,-1 // B,-2,4",
        "1,2,3x // 4,5,6x",
        "1,2,- // 4,5,-",
        "a 1 // b 3 4",
        "1 oops // 3 4",
        "a,1,2 // ,3,4 // c,5,6",
        "a,1,2 // b,, // c,5,6",
        "a,1,2 // b,3,4 // Go to work,5",
        "(1,2,3),(4,5,6) // (1,2,3),(4,5,6)",
        "1,2*3 // 3,4",
        str(pd.DataFrame(np.ones((99, 99)))),
    ],
)
def test_what_no_layout_explains_is_refused(text, read):
    with pytest.raises(ValueError, match=r"line \d"):
        read(text)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "             Player B //              1   2 // Player A  1  3  -1 //           2  -2  4",
        "             Player B //   1   2 //           1  3  -1 // Player A  2  -2  4",
        "             Player B //   1   2 //   1  3  -1 // Player A //   2  -2  4",
        "            Player B //             1   2 // Player A 1  3  -1 //          2  -2  4",
        "Player B // 1 2 // Player A 1 3 -1 // 2 -2 4",
        "Player B // Strategy  1  2 // Player A  1  3  -1 // 2  -2  4",
        "Player B // 1  2  Row min // Player A  1  3  -1  -1 // 2  -2  4  -2 // Column max  3  4",
    ],
)
def test_named_players_with_numbered_strategies(text, write):
    game = grm.load(write("game.txt", text.replace(" // ", "\n")))
    assert game == grm.Game(M, players=["Player A", "Player B"])


@pytest.mark.parametrize("corner", ["", "Strategy  "])
@pytest.mark.parametrize("name", ["", "Player 1  "])
@pytest.mark.parametrize(
    "labels", [("Price = $4", "Price = $6"), ("10 units", "20 units"), ("Cut by 5%", "Keep it")]
)
def test_labels_of_several_words_between_wide_gaps(corner, name, labels, read):
    text = "{2}{0}  {1} // {3}{0}  3, 3  0, 5 // {1}  5, 0  1, 1".format(*labels, corner, name)
    assert read(text) == grm.Game(*DILEMMA, strategies=[labels, labels])
