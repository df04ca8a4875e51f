"""Payoff tables pasted from LaTeX: ``tabular`` and its kin, and sgame's ``game``."""

import re

from .tables.cells import is_pair, looks_like_payoff
from .tables.rows import Row, without_margins

_GROUP = r"\{(?:[^{}]++|\{(?:[^{}]++|\{[^{}]*+\})*+\})*+\}"
_OPTION = r"\[[^\[\]]*+\]"
_BEGIN = re.compile(r"\\begin\s*+\{(tabular[x*]?|array|game|[pbBvV]?matrix)\}")
_ARGUMENTS = {"tabular": 1, "array": 1, "tabular*": 2, "tabularx": 2, "game": 2}
_ROW_END = re.compile(rf"\\\\\*?(?:{_OPTION})?|\\tabularnewline\b|\\cr\b")
_RULE = re.compile(
    rf"\\(?:hline|toprule|midrule|bottomrule|addlinespace)\b(?:{_OPTION})?"
    rf"|\\(?:cline|cmidrule|hhline|noalign|rowcolor|cellcolor|textcolor|color|hspace|phantom)\b"
    rf"(?:{_OPTION})?(?:\(\w*+\))?{_GROUP}"
)
_MULTICOLUMN = re.compile(rf"\\multicolumn\s*+\{{([0-9]{{1,3}})\}}\s*+{_GROUP}")
_MULTIROW = re.compile(
    rf"\\multirow\s*+(?:{_OPTION})?{_GROUP}\s*+(?:{_GROUP}|\*)|\\rotatebox(?:{_OPTION})?{_GROUP}"
)
_FRACTION = re.compile(
    r"\\(?:[dts]|nice)?frac\s*+(?:\{([^{}]*+)\}|([0-9]))\s*+(?:\{([^{}]*+)\}|([0-9]))"
)
_STYLE = re.compile(
    r"\\(?:text(?:bf|it|rm|sc|sf|tt)?|math(?:bf|it|rm|sf)|emph|underline|overline|boldsymbol|bm|mbox"
    r"|fbox|boxed|bf|it|bfseries|left|right|quad|centering)\b|\^\{?(?:\*++|\\ast|\\star)\}?|\\[()!]"
)
_ESCAPED = {"$": "\ue000", "&": "\ue001", "{": "\ue002", "}": "\ue003"}


def is_latex(text: str) -> bool:
    return _BEGIN.search(text) is not None


def latex_rows(text: str) -> tuple[list[Row], list[str] | None]:
    """Return the rows of every table in the text, and the players if an sgame names them."""
    text = re.sub(r"(?<!\\)%.*", "", text)
    rows: list[Row] = []
    players, position = None, 0
    while begin := _BEGIN.search(text, position):
        line, kind = text.count("\n", 0, begin.start()) + 1, begin[1]
        options = rf"(?:\s*+{_OPTION})*+" if kind == "game" else ""
        head = re.compile(
            rf"(?:{_OPTION})?(?:\s*+{_GROUP}){{{_ARGUMENTS.get(kind, 0)}}}({options})"
        ).match(text, begin.end())
        position = text.find(rf"\end{{{kind}}}", begin.end())
        if head is None or position < 0:
            raise ValueError(f"line {line}: this {kind} is incomplete; paste it up to its \\end")
        # One option is a caption; two or three begin with the players' names.
        if len(names := re.findall(_OPTION, head[1])) > 1:
            players = [_plain(name[1:-1]) for name in names[:2]]
        line += text.count("\n", begin.start(), head.end())
        rows += _rows(text[head.end() : position], line, apart=bool(rows))
    if not rows:
        raise ValueError("line 1: found no table; expected \\begin{tabular} or \\begin{game}")
    return without_margins(rows), players if players and all(players) else None


def _rows(body: str, line: int, apart: bool) -> list[Row]:
    rows: list[Row] = []
    for source in _ROW_END.split(body):
        cells = []
        for cell in re.split(r"(?<!\\)&|\\>", _RULE.sub("", source)):
            span = _MULTICOLUMN.search(cell)
            cells.append(_plain(_MULTIROW.sub("", _MULTICOLUMN.sub("", cell))))
            cells += [""] * (int(span[1]) - 1 if span else 0)
        if any(cells):
            own = line + source[: max(source.find("&"), 0)].count("\n")
            rows.append(Row(own, cells, int(apart and not rows), 0))
        line += source.count("\n")
    return rows


def _plain(cell: str) -> str:
    cell = _FRACTION.sub(lambda m: f"{m[1] or m[2]}/{m[3] or m[4]}", cell)
    cell = re.sub(r"(?<=[0-9])(?:\{,\}|\\,)(?=[0-9]{3}(?![0-9]))", "", cell)
    cell = re.sub(r"\\([$&{}%_#])", lambda m: _ESCAPED.get(m[1], m[1]), _STYLE.sub("", cell))
    cell = re.sub(r"(?<=[0-9])\{,\}(?=[0-9])", ".", cell)
    cell = re.sub(r"\\[,;: ]|~", " ", re.sub(r"[${}]", "", cell))
    cell = re.sub(r"(?<![\w)])- ++(?=[0-9])", "-", " ".join(cell.split()))
    return cell.translate({ord(stand_in): mark for mark, stand_in in _ESCAPED.items()})


def comma_in(rows: list[Row]) -> str | None:
    """In LaTeX, 3,1 is a pair, unless it stands among single numbers."""
    payoffs = [cell for cell in rows[-1].cells[1:] if looks_like_payoff(cell)]
    return "pair" if payoffs and all(is_pair(cell, "pair") for cell in payoffs) else None
