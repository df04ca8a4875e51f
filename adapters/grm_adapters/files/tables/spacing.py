"""Text whose columns are set apart by spaces, which may also stand inside a cell."""

import re
from itertools import pairwise, product

from ..options import question
from .cells import FRACTIONS, PAYOFF, TEXT, counts_up, is_corner, is_remark, kinds_of, usual_count
from .headed import headed_rows

ALIGNED = "aligned"
# What is quoted or bracketed; a corner such as Ann \ Bo; a word, or numbers joined by commas.
_WORD = (
    r'"[^"]*+"|[-$*]*+[(\[][^()\[\]]*+[)\]][*%$]*+|^(?:[^\s\\]++ )++\\(?: \S++)++(?=  )'
    r"|(?:[^ ,;]++| ?[,;] *+| / | (?=[%€]\B))++"
)
# Where columns are aligned two spaces apart, "Route 1" and "1 1/2" are one cell each.
_PHRASE = rf"(?<!\S )(?:[^\W\d]\S*+(?: \S++){{0,8}}? \$?\d++%?|-?\d++ (?:\d++/\d++|[{FRACTIONS}]))"
_PATTERNS = {" ": rf"( *+)({_WORD})", ALIGNED: rf"( *+)({_PHRASE}(?=  |$)|{_WORD})"}
# Between wide gaps, more than a cell: a number and another, or a sign after a word.
_JOINED = re.compile(r'(?<![^\W\d])(?<![^\W\d]\d)[\d)%*\]] [-\u2212+(\[$]*+\d|\w [-\u2212]\d|"')
# What may be a header's corner, if it does not come again, and the labels after it.
_CORNER = re.compile(
    r"(?i)(.{1,60}? \\ \S++(?: \d\b)?|\w++ \w(?=  )(?! ++\d)|(?!player |payoffs? )\S++)"
    r" ++(?!.*\1)(\S++ .*)"
)
# Labels such as L R or u1 u2, which make no caption.
_SYMBOLS = re.compile(r"(?:\w\w?\b *+)++|.*[a-z]\d")
# What comes next is 1, A1 or IV.
_ROW_NUMBER = r"(?=(?:[A-Z]?\d++|[IVX]++) )"


def spaced_rows(lines: list[str], delimiter: str | None) -> dict[int, list[str]]:
    """Return each line's cells, padded so that labels stand over and beside their payoffs."""
    lines = [re.sub("[\t|⎡-⎦⎛-⎠]", "  ", line).replace("\xa0", " ").rstrip() for line in lines]
    if re.fullmatch(r"(?:\D\S*+)?(?:  ++[^\W\d]\S*+){2,}+\n[^\W\d]\w*+", "\n".join(lines[:2])):
        # pandas prints the rows' name under the corner.
        lines[:2] = f"{lines[1]}\\{lines[0]}", ""
    if re.search(r"(?im)^(?=.*(?<!\S)x ++\S).*+\n++.*[\d%] ++x$", "\n".join(lines)):
        # Win rates, with x down the diagonal.
        lines = [re.sub(r"^(?=.*\d)(.*)(?<!\S)[xX](?!\S)", r"\1-", line) for line in lines]
    lines = _name_set_apart(lines)
    if delimiter != " " and (padded := headed_rows(_wide_cells(lines), lines)):
        return padded
    rows = _cells(lines, delimiter) if delimiter else _likelier_cells(lines)
    return headed_rows(rows, lines) or dict(enumerate(_padded(rows, lines)))


def _name_set_apart(lines: list[str]) -> list[str]:
    """Widen the gap after "Player A", where the other rows' numbers show that the name ends."""
    indents = [found.end() for line in lines if (found := re.match(f" ++{_ROW_NUMBER}", line))]
    name = rf"^(?=[^\W\d])(?:\S| (?! )){{{min(indents, default=0)}}}(?<= ){_ROW_NUMBER}"
    return [re.sub(name, r"\g<0> ", line) for line in lines]


def _wide_cells(lines: list[str]) -> list[list[str]]:
    """Split at wide gaps alone. Return no rows if that leaves two cells joined."""
    rows = [re.findall(r"\S++(?: \S++)*+", line) for line in lines]
    spaced = (cell for row in rows if len(row) > 1 for cell in row)
    return [] if any(map(_JOINED.search, spaced)) else rows


def _padded(rows: list[list[str]], lines: list[str]) -> list[list[str]]:
    counts, leads = _counts(rows), [len(row) - len(kinds_of(row).lstrip(TEXT)) for row in rows]
    usual = usual_count(counts)
    if not (full := [i for i, count in enumerate(counts) if count == usual > 0]):
        return rows
    halves = {tuple(len(own.split()) for own in re.split("   +", lines[i].strip())) for i in full}
    for i in full if usual > 2 and halves == {(usual / 2, usual / 2)} else ():
        # Two matrices side by side, with nothing but a wide gap between them.
        rows[i].insert(usual // 2, "")
    # The kinds of a full row's cells, once its labels are padded, are the model for a header.
    left, last = max(leads[i] for i in full), min(full, key=lambda i: len(rows[i]))
    model = TEXT * (left - leads[last]) + re.sub(" ", TEXT, kinds_of(rows[last])).rstrip(TEXT)
    known = {rows[i][leads[i] - 1] for i in full if leads[i] == left == 1}
    is_numbered = not left and len(full) > 1 and counts_up(rows[i][0] for i in full)
    margin = min(len(lines[i]) - len(lines[i].lstrip()) for i in full)
    for i, below in pairwise([*(i for i, row in enumerate(rows) if row), 0]):
        text = lines[i].strip()
        # R writes no corner over its rows' numbers.
        lacks_corner = is_numbered and _are_labels(text.split(), usual - 1)
        line = f" {text}" if lacks_corner or lines[i][: margin + 1].isspace() else text
        is_outcome = counts[i] and leads[i] == left > 1 and len(rows[i]) == len(model)
        heads = counts[i] != usual == counts[below] and below > i and not is_outcome
        if heads and (header := _header(line, rows[i], model, known)):
            rows[i] = header
        elif counts[i] >= usual or (counts[i] and not is_remark(text)):
            rows[i] = [""] * (left - leads[i]) + rows[i]
        else:
            # A caption stands over its table's first payoffs, or in the margin.
            starts, fields = [m.start() for m in re.finditer("[^t]+", model)], re.split("  +", text)
            spread = len(fields) == len(starts) and (line != text or len(starts) > 1)
            rows[i] = _placed(fields, starts) if spread else [text]
    return rows


def _are_labels(words: list[str], count: int) -> bool:
    """Unlike labels, a title has one capital."""
    return len(words) == count and len({word.strip('"')[:1].isupper() for word in words}) == 1


def _counts(rows: list[list[str]]) -> list[int]:
    return [len(row) - kinds_of(row).count(TEXT) for row in rows]


def _likelier_cells(lines: list[str]) -> list[list[str]]:
    """Split at every space or only at wide gaps, whichever makes more lines agree in length."""
    words = _cells(lines, " ")
    phrases = _cells(lines, ALIGNED) if any("  " in line for line in lines) else words
    counts = _counts(words), _counts(phrases)
    many, few = map(usual_count, counts)
    headers = [len(re.split("  +", line)) - 1 for line in lines if re.match(r"  +[^\W\d]", line)]
    agree = [own.count(n) + headers.count(n) for own, n in zip(counts, (many, few), strict=True)]
    if many > few > 1 and agree[0] == agree[1]:
        readings = {"delimiter space": f"{many} payoffs a row", f"delimiter {ALIGNED}": str(few)}
        cause = f"line {counts[0].index(many) + 1}: a single space may divide cells or stand in one"
        raise ValueError(question(cause, readings))
    return phrases if few > 1 and agree[1] >= agree[0] else words


def _cells(lines: list[str], delimiter: str) -> list[list[str]]:
    """Split the lines into words, and join those that make one label."""
    found = [re.findall(_PATTERNS[delimiter], line) for line in lines]
    rows = [[word.strip('" ') for _, word in own] for own in found]
    for line, own, row in zip(lines, found, rows, strict=True):
        # A number here and there in a sentence is no payoff.
        if not re.search("[n-]{2}", kinds_of(row)) and is_remark(line):
            own[:], row[:] = [], [line.strip()]
    # With one row an outcome, first words repeat, under two words for each column of payoffs.
    listed = [i for i, row in enumerate(rows) if re.match(".tn$|.t+nn+$", kinds_of(row))]
    width = len(kinds_of(rows[listed[0]]).rpartition(TEXT)[2]) if listed else 0
    leads = {tuple(rows[i][:-width]) for i in listed if len(rows[i]) == max(2 * width, 3)}
    above = len([[], *rows][listed[0]]) if listed else 0
    # Under a header, one of the outcomes may be mistyped.
    repeat = 1 < len({lead[0] for lead in leads}) <= (len(leads) + bool(above)) / 2
    if repeat and len(leads) == len(listed) and above in (0, max(2 * width, 3)):
        return rows
    # A word that opens one line after another needs the number beside it to tell them apart.
    opening = [row[:2] if kinds_of(row[:3]) == "tnn" else [] for row in rows]
    stems = {a[0] for a, b in pairwise(opening) if a and b and a[0] == b[0] and a[1] != b[1]}
    # The row player's name stands left of where the other rows start.
    starts = {
        len(own[0][0]) for own, row in zip(found, rows, strict=True) if kinds_of(row[:2]) == "tn"
    }
    for own, row in zip(found, rows, strict=True):
        # A lone number with words after it, as in "2 units", is part of a label too.
        kinds = re.sub("(?<!n)n(?=t.{0,20}n)", TEXT, kinds_of(row))
        kinds = re.sub("^tn", "tt", kinds) if stems == set(row[:1]) else kinds
        for j in reversed([joint.end() for joint in re.finditer("t(?=t)", kinds)]):
            if (
                own[j][0] == " "
                and '"' not in own[j][1]
                and len("".join(own[j - 1])) + 1 not in starts
            ):
                row[j - 1 : j + 1] = [f"{row[j - 1]} {row[j]}"]
    return rows


def _header(line: str, cells: list[str], model: str, known: set[str]) -> list[str] | None:
    """Split a line into as many labels as rows of the `model`'s kinds call for."""
    found = _CORNER.match(text := line.strip())
    corner, text = found.groups() if found and is_corner(found[1]) else ("", text)
    is_set_off = corner or line[0] == " " or text.split()[:2] in (["0"], ["0", "1"])
    ways = _splittings(text, cells[bool(corner) :], known)
    every = list(range(len(model)))
    payoffs = [j for j in every[bool(corner) :] if model[j] != TEXT]
    # Labels stand over the payoffs, or over all columns, or all but a first that numbers the rows.
    lists_outcomes = model.startswith(PAYOFF + TEXT) or (model[:2] == 2 * TEXT and not is_set_off)
    targets = [] if lists_outcomes else [payoffs]
    targets += [every[bool(corner) :], every[1:]] if is_set_off else [every]
    for way, target in product(ways, targets):
        kinds = "t+|n+t*" if is_set_off else "t+|tn+" if target == every else "t+"
        is_name = len(way) == 1 < len(payoffs) and not way[0].isdecimal()
        if len(way) == len(target) and re.fullmatch(kinds, kinds_of(way)) and not is_name:
            return _placed([corner, *way], [0, *target])
    # Labels of another number are for the layouts to explain, or to refuse.
    for way in ways if payoffs and PAYOFF + TEXT not in model else ():
        is_header = is_set_off or "  " in text or set(way) == known or _SYMBOLS.fullmatch(text)
        is_worded = corner or set(kinds_of(way)) == {TEXT}
        if is_header and is_worded and len(way) > 1 and not any(map(is_remark, way)):
            return _placed([corner, *way], [0, *range(payoffs[0], payoffs[0] + len(way))])
    return None


def _splittings(text: str, cells: list[str], known: set[str]) -> list[list[str]]:
    """Split at wide gaps; around the rows' labels; at capitals; into equal groups; into words."""
    named, words = "|".join(map(re.escape, sorted(known, key=len, reverse=True))), text.split()
    more = max([len(set(words)) < len(words), *(label.count(" ") for label in known)])
    patterns = ["  +", rf"(?<!\S)({named})(?!\S)", " (?=[A-Z])"]
    patterns += [rf"(\S++(?: \S++){{{more}}})"] if more and len(words) % (more + 1) == 0 else []
    wide, *ways = ([own.strip() for own in re.split(p, text) if own.strip()] for p in patterns)
    ways += [cells, [word.strip('" ') for word in re.findall(_WORD, text)]]
    ways = [way for way in ways if len(set(way)) == len(way) and not any(map(is_remark, way))]
    return [way for way in [wide, *ways] if len(way) > 1 or " " not in text]


def _placed(texts: list[str], columns: list[int]) -> list[str]:
    at = dict(zip(columns, texts, strict=False))
    return [at.get(column, "") for column in range(max(at) + 1)]
