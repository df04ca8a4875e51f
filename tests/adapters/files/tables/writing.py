"""Small games written out in every layout and style that the manual names."""

import csv
import io
import itertools
from fractions import Fraction

import numpy as np

NAMES = [
    ["U", "M", "D", "X"],
    ["Left", "Centre", "Right", "Wide"],
    ["High price", "Low price", "No sale", "Mid price"],
    ["Route 1", "Route 2", "Route 3", "Route 4"],
    ["s1", "s2", "s3", "s4"],
    ["stay quiet", "confess", "run away", "lie"],
    ["1", "2", "3", "4"],
    ["$10", "$20", "$30", "$40"],
]
CAPTIONS = ["Table 2: profits, in 2020", "A small game", "Pricing", "Round 3"]
FOOTNOTES = [["Source: Lee, 1999"], ["Value of game", "1"], ["These are all made up."]]
MARGINS = {"Total": sum, "Average": lambda own: sum(own) / len(own), "Row min": min, "Max": max}
LAYOUTS = [
    "matrix",
    "pairs",
    "columns",
    "unquoted",
    "lines",
    "stacked",
    "beside",
    "outcomes",
    "pages",
]


def written_game(random):
    """Return a text, and the payoffs that it stands for. `random` makes every choice."""
    layout = random.choice(LAYOUTS)
    players = 3 if layout == "pages" else 2
    shape = [random.randint(2, 4) for _ in range(players)]
    unit = random.choice([1, 1, Fraction(1, 2), Fraction(1, 4), 250])
    draws = [random.randint(-9, 12) * Fraction(unit) for _ in range(players * np.prod(shape))]
    payoffs = np.reshape(draws, (players, *shape))
    if layout == "matrix":
        payoffs[1] = -payoffs[0]
    rows = _Writer(random, payoffs).rows(layout)
    above = [[random.choice(CAPTIONS)], *[[]] * random.randint(0, 1)] * random.randint(0, 1)
    below = [*[[]] * random.randint(0, 1), random.choice(FOOTNOTES)] * random.randint(0, 1)
    styles = [_delimited, _delimited, _markdown, _aligned, _pasted, _boxed, _latex]
    table = random.choice(styles[:2] if layout == "beside" else styles)
    return table(random, above, rows, below), payoffs


class _Writer:
    def __init__(self, random, payoffs):
        self.random, self.payoffs = random, payoffs
        self.labels = [random.choice(NAMES)[:size] for size in payoffs.shape[1:]]
        self.corner = random.choice(["", "", "Strategy", "Ann \\ Bo"])
        self.number = random.choice([str, _decimal, _decimal, _starred, _typeset])
        self.joint = random.choice(["({}, {})", "({},{})", "{}, {}", "{} , {}"])

    def cell(self, *values):
        left, between, right = self.joint.split("{}")
        texts = [self.number(value) for value in values]
        return left + between.join(texts) + right if len(values) > 1 else texts[0]

    def matrix(self, *arrays, labelled=True):
        body = [list(map(self.cell, *rows)) for rows in zip(*arrays, strict=True)]
        if not labelled:
            return body
        named = [[label, *row] for label, row in zip(self.labels[0], body, strict=True)]
        return [[self.corner, *self.labels[1]], *named]

    def rows(self, layout):
        random, (first, second, *_) = self.random, self.payoffs
        labelled = random.random() < 0.8
        if layout == "matrix":
            rows = self.matrix(first, labelled=labelled)
            for axis in (0, 1) if labelled else ():
                if random.random() < 0.3:
                    name = random.choice(list(MARGINS))
                    line = [name, *(_decimal(MARGINS[name](own)) for own in (first.T, first)[axis])]
                    beside = [[*row, cell] for row, cell in zip(rows, [*line, ""], strict=False)]
                    rows = beside if axis else [*rows, line]
            return rows
        if layout == "pairs":
            return self.matrix(first, second, labelled=labelled)
        if layout == "pages":
            pages = (self.matrix(*page) for page in np.moveaxis(self.payoffs, 3, 0))
            captions = ([f"Player 3 plays {label}"] for label in self.labels[2])
            return [
                row for own, page in zip(captions, pages, strict=True) for row in [own, *page, []]
            ]
        if layout == "outcomes":
            turn = random.choice([1, -1])
            cells = itertools.product(*map(range, first.shape))
            return [["p1", "p2", *["u1", "u2"][::turn]]] + [
                [self.labels[0][i], self.labels[1][j], *map(self.cell, self.payoffs[::turn, i, j])]
                for i, j in cells
            ]
        if layout in ("stacked", "beside"):
            blocks = [self.matrix(own, labelled=labelled) for own in (first, second)]
            if random.random() < 0.5:
                blocks = [[["Row player"], *blocks[0]], [["Column player"], *blocks[1]]]
                blocks = blocks[:: random.choice([1, -1])]
            if layout == "stacked":
                return [*blocks[0], [], *blocks[1]]
            width = len(blocks[0][-1]) + 1
            return [[*a, *[""] * (width - len(a)), *b] for a, b in zip(*blocks, strict=True)]
        (header, *ours), (_, *theirs) = self.matrix(first), self.matrix(second)
        pairs = list(zip(ours, theirs, strict=True))
        if layout == "lines":
            return [header, *(row for a, b in pairs for row in (a, ["", *b[1:]]))]
        if layout == "columns":
            header = [header[0], *(cell for label in header[1:] for cell in (label, ""))]
        return [
            header,
            *([a[0], *itertools.chain(*zip(a[1:], b[1:], strict=True))] for a, b in pairs),
        ]


def _decimal(value):
    return f"{round(float(value), 3):g}"


def _starred(value):
    return _decimal(value) + "*" * (value > 5)


def _typeset(value):
    return _decimal(value).replace("-", "\N{MINUS SIGN}").replace(".5", "½")


def _padded(rows):
    width = max(map(len, rows))
    return [[*row, *[""] * (width - len(row))] for row in rows]


def _around(above, lines, below):
    return "\n".join([*map(" ".join, above), *lines, *map(" ".join, below)]) + "\n"


def _paragraphs(rows, write):
    """Captions inside a table stand outside its frame."""
    for is_table, group in itertools.groupby(rows, lambda row: len(row) > 1):
        run = list(group)
        yield from write(_padded(run)) if is_table else map("".join, run)


def _delimited(random, above, rows, below):
    text, rows = io.StringIO(), [*above, *rows, *below]
    if random.random() < 0.5:
        margin = [""] * random.randint(0, 2)
        rows = [[*margin, *row] for row in _padded(rows)]
    csv.writer(text, delimiter=random.choice(",;\t")).writerows(rows)
    return text.getvalue()


def _markdown(random, above, rows, below):
    rule, mark = random.choice(["-", ":-:", "---", "--:"]), random.choice(["", "", "**"])

    def write(rows):
        lines = ["| " + " | ".join(c and f"{mark}{c}{mark}" for c in row) + " |" for row in rows]
        return [lines[0], "|" + f"{rule}|" * len(rows[0]), *lines[1:]]

    return _around(above, _paragraphs(rows, write), below)


def _columns(rows, gap, justify):
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [gap.join([r[0].ljust(widths[0]), *map(justify, r[1:], widths[1:])]) for r in rows]


def _aligned(random, above, rows, below):
    gap, justify = " " * random.randint(2, 4), random.choice([str.ljust, str.rjust])
    return _around(above, _paragraphs(rows, lambda own: _columns(own, gap, justify)), below)


def _pasted(random, above, rows, below):
    return _around(above, (" ".join(row) for row in rows), below)


def _boxed(random, above, rows, below):
    def write(rows):
        lines = [f"│ {line} │" for line in _columns(rows, " │ ", str.rjust)]
        rule = "".join("┼" if mark == "│" else "─" for mark in lines[0])
        return [rule, *(own for line in lines for own in (line, rule))]

    return _around(above, _paragraphs(rows, write), below)


def _latex(random, above, rows, below):
    def write(rows):
        cells = [" & ".join(row).replace("$", r"\$").replace(" \\ ", " / ") for row in rows]
        return [r"\begin{tabular}{ccc}", *(rf"{row} \\ \hline" for row in cells), r"\end{tabular}"]

    return _around(above, _paragraphs(rows, write), below)
