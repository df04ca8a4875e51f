"""Payoff tables pasted from LaTeX: ``tabular`` and its kin, and sgame's ``game``."""

import re

from .cell_ranges import Row
from .skipped import FORMULA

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
    r"(?:(?<=[0-9])\s*+(?:\\[,;!]\s*+)?())?\\(?:[dts]|nice)?frac\s*+(?:\{([^{}]*+)\}|([0-9]))\s*+(?:\{([^{}]*+)\}|([0-9]))"
)
_STYLE = re.compile(
    r"\\(?:text(?:bf|it|rm|sc|sf|tt)?|math(?:bf|it|rm|sf)|emph|underline|overline|boldsymbol|bm|mbox"
    r"|fbox|boxed|bf|it|bfseries|left|right|quad|centering|ast|star)\b|\^(?=\{?(?:\*|\\ast|\\star))|\\[()!]"
)
_DIAGONAL_BOX = re.compile(
    rf"\\(?:diagbox|backslashbox|slashbox)\s*+(?:{_OPTION})?({_GROUP})\s*+({_GROUP})"
)
# Between dollar signs, as pandoc finds it: "$3,$1" is money.
_MATH = re.compile(r"(?<![\d\\])\$++(?=\S)([^$|]{1,200}+)(?<=\S)\$++(?!\d)|\\\((.{1,200}?)\\\)")
_PAIRING_COMMA = re.compile(r"(?<=\d),(?! |\d{3})")
_EMPHASIS = re.compile(
    r"(?<![\w*])(\*\*?|__?|`)(?=\S)([^|*_`]{1,200}+)(?<=\S)\1(?!\w)|</?(?:b|i|u|em|strong|ins)>"
)
_LAYOUT = re.compile(
    r"\\(?:begin|end|label|[hv]space|documentclass|usepackage|setlength|(?:re)?newcommand|ref|cite"
    rf"|tag|arraystretch|resizebox|scalebox)\*?(?:{_GROUP}|{_OPTION})*+|\\\\{_OPTION}"
    r"|\\(?:left|right)\\?\W|_\{\w ?\\times ?\w\}"
)
# All but operators and the usual factors.
_COMMAND = re.compile(
    r"\\(?!\w*frac|pm|o?times|cdot|top|intercal|sqrt|alpha|beta|gamma|delta|\w*epsilon|lambda|mu\b"
    r"|rho|theta)(?:[A-Za-z]++|\W)"
)
# What parts a matrix from the rest of a formula. Only a name or words may come closer.
_APART = re.compile(r"\$|\\[][()\\]|\\q?quad|\\text\b|\n\s*\n|(?<!\\)[,;:&]|\.(?!\d)")
_MATRIX_EDGE = re.compile(r"\\(?:begin|end)\s*+\{(?:array|.?matrix)")
_HARMLESS = re.compile(
    r"([^-+].*)?=[ (\[]*+|[A-Z]\w*+|\(?\w\)|[()\[\]]?|(?=.*[a-z]{2})[^\\=]++(?<![-+])"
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
        rows += _captions(text, position, begin.start())
        line, kind = text.count("\n", 0, begin.start()) + 1, begin[1]
        options = rf"(?:\s*+{_OPTION})*+" if kind == "game" else ""
        head = re.compile(
            rf"(?:{_OPTION})?(?:\s*+{_GROUP}){{{_ARGUMENTS.get(kind, 0)}}}({options})"
        ).match(text, begin.end())
        position = text.find(rf"\end{{{kind}}}", begin.end())
        if head is None or position < 0:
            raise ValueError(f"line {line}: this {kind} is incomplete; paste it up to its \\end")
        # One option is a caption; two or three begin with the players' names.
        names = [_plain(name[1:-1]) for name in re.findall(_OPTION, head[1])]
        rows += [(line, names[-1:] if len(names) % 2 else [])]
        if box := _DIAGONAL_BOX.search(text, head.end(), position):
            names = [_plain(box[1]), _plain(box[2])]
        players = names[:2] if len(names) > 1 else players
        line += text.count("\n", begin.start(), head.end())
        rows += _rows(text[head.end() : position], line)
    if not rows:
        raise ValueError("line 1: found no table; expected \\begin{tabular} or \\begin{game}")
    rows += _captions(text, position, len(text))
    return rows, players if players and all(players) else None


def _captions(text: str, start: int, end: int) -> list[Row]:
    """Return the lines between two tables as rows, set apart. They may say whose it is."""
    first, last = (text.count("\n", 0, place) + 1 for place in (start, end))
    between = _LAYOUT.sub(lambda found: "\n" * found[0].count("\n"), text[start:end])
    pieces = _APART.split(between)
    for line, place, piece in (first, start, pieces[0]), (last, end, pieces[-1]):
        piece = _plain(_COMMAND.sub(" ", piece))
        if _MATRIX_EDGE.match(text, place) and not _HARMLESS.fullmatch(piece):
            raise ValueError(f"line {line}: {piece!r:.40} beside the matrix {FORMULA}")
    words = (_plain(_COMMAND.sub(" ", line)) for line in between.split("\n"))
    return [(first, []), *((n, [own]) for n, own in enumerate(words, first) if own not in ".,")]


def _rows(body: str, line: int) -> list[Row]:
    rows: list[Row] = []
    for source in _ROW_END.split(body):
        cells = []
        for cell in re.split(r"(?<!\\)&|\\>", _RULE.sub("", source)):
            span = _MULTICOLUMN.search(cell)
            cells.append(_plain(_MULTIROW.sub("", _MULTICOLUMN.sub("", cell))))
            cells += [""] * (int(span[1]) - 1 if span else 0)
        if any(cells):
            own = line + source[: max(source.find("&"), 0)].count("\n")
            rows.append((own, cells))
        line += source.count("\n")
    return rows


def _plain(cell: str) -> str:
    cell = _FRACTION.sub(
        lambda m: f"{'' if m[1] is None else ' '}{m[2] or m[3]}/{m[4] or m[5]}", cell
    )
    cell = _DIAGONAL_BOX.sub(r"\1 / \2", cell).replace(r"\pm", "±").replace(r"\times", "\xd7")
    cell = re.sub(r"(?<=[0-9])(?:\{,\}|\\,)(?=[0-9]{3}(?![0-9]))", "", cell)
    cell = re.sub(r"\\([$&{}%_#])", lambda m: _ESCAPED.get(m[1], m[1]), _STYLE.sub("", cell))
    cell = re.sub(r"(?<=[0-9])\{,\}(?=[0-9])", ".", cell)
    cell = re.sub(r"\\[,;: ]|~", " ", re.sub(r"[${}]", "", cell))
    cell = re.sub(r"(?<![\w)])([-±]) ++(?=[0-9])", r"\1", " ".join(cell.split()))
    return cell.translate({ord(stand_in): mark for mark, stand_in in _ESCAPED.items()})


def without_markup(line: str) -> str:
    """Take off Markdown's emphasis, and the LaTeX that it allows between dollar signs."""
    if "$" in line or "\\(" in line:
        line = _MATH.sub(lambda math: _PAIRING_COMMA.sub(", ", _plain(math[1] or math[2])), line)
    return _EMPHASIS.sub(r"\2", line) if any(mark in line for mark in "*_`<") else line
