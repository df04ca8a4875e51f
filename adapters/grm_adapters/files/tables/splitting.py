"""Text split into rows of cells, whatever its delimiter."""

import csv
import re

from ..cell_ranges import Row
from ..latex import without_markup
from ..text import plain_newlines
from .cells import CURRENCIES, FRACTIONS, PAYOFF, is_remark, kinds_of
from .outcome_rows import is_saved_header
from .spacing import ALIGNED, spaced_rows

_MARKS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
# A comment, a fence, the types under a tibble's header, or a rule.
_NO_DATA = re.compile(
    r"\s*+(#(\s.*+)?|```\w*+|(<[a-z]{3,6}>\s*+)++|(?=.*[|+┌-╿])(?=.*[-=─━═])[-|:+=\s─-╿]++)"
)
# A rule with no bars in it divides blocks, as a blank line does.
_BARE_RULE = re.compile(r"^(?=.*[-=─━═_]{3})[-=─━═_\s]++$")
# What the delimiter has torn apart, once the cells are joined by NUL: (3, 1) and $1,200.
_TORN_BRACKETS = re.compile(r"(?<![^\0$*])[(\[](?![A-Za-z])[^()\[\]\0]++(?:\0[^()\[\]\0]++)++[)\]]")
_TORN_AMOUNT = re.compile(rf"[{CURRENCIES}][-(]?\d{{1,3}}(?:\0\d{{2,3}}(?![^\0.)-]))++")
# In a CSV, 1 200 is two cells that were split the wrong way.
_SPACED_NUMBERS = re.compile(r"(?![-+]?\d++ \d++/\d++$)[^A-Za-z(\[]*[\d*%]\s++[-+$*]*+\d")
_QUOTED_TABLE = re.compile(r"(?m)^>[> ]*+(?=\|)")
_BOX_SIDES = re.compile("[│┃║]")
_SAMPLE_LINES, _LONGEST_HEADER = 24, 10_000


def split_text(text: str, delimiter: str | None) -> tuple[list[Row], str]:
    """Return the rows, blank ones too, and the delimiter. Comments come last, set apart."""
    numbered = list(enumerate(_QUOTED_TABLE.sub("", plain_newlines(text)).split("\n"), 1))
    comments = [(n, [line]) for n, line in numbered if re.match(r"\s*+#\s", line)]
    lines = {n: _BARE_RULE.sub("", line) for n, line in numbered if not _NO_DATA.fullmatch(line)}
    if declared := re.fullmatch(r'"?sep=(.)"?', lines.get(1, "")):
        lines[1], delimiter = "", delimiter or declared[1]
    # What we saved is CSV, whatever its labels hold.
    if is_saved_header(next(csv.reader(text[:_LONGEST_HEADER].splitlines(keepends=True)), [])):
        delimiter = delimiter or ","
    mark = _MARKS.get(delimiter, delimiter) if delimiter else _detect(lines)
    if len(mark) != 1 and mark != ALIGNED:
        raise ValueError(f"delimiter must be one character, {', '.join(_MARKS)} or {ALIGNED}")
    rows = [*_split(lines, mark, is_given=bool(delimiter)), (len(numbered), []), *comments]
    return rows, " " if mark == ALIGNED else mark


def _detect(lines: dict[int, str]) -> str:
    numeric = [n for n, line in lines.items() if re.search(rf"[\d{FRACTIONS}]", line)]
    sample = {n: lines[n] for n in numeric[:_SAMPLE_LINES] + numeric[-_SAMPLE_LINES:]}

    def score(mark: str) -> int:
        """Count the rows with payoffs side by side, and as half those with one after a label."""
        try:
            rows = [cells for _, cells in _split(sample, mark, is_given=True) if len(cells) > 1]
        except ValueError:
            return 0
        rows = [row for row in rows if mark != "," or not any(map(_SPACED_NUMBERS.match, row))]
        counts = ((kinds_of(row).count(PAYOFF), row[0]) for row in rows)
        return sum(2 if count > 1 else count * (not is_remark(label)) for count, label in counts)

    text = _BOX_SIDES.sub("|", "".join(sample.values()))
    # Spaces stand in labels and captions too, so they must win clearly.
    scores = {m: score(m) * (2 if m == " " else 3) for m in _MARKS.values() if m in text}
    return max(scores, key=scores.__getitem__) if any(scores.values()) else " "


def _split(lines: dict[int, str], mark: str, is_given: bool) -> list[Row]:
    numbers, texts = list(lines), list(lines.values())
    if mark in ("|", " ", ALIGNED):
        texts = [_BOX_SIDES.sub("|", without_markup(text)) for text in texts]
        if all(text.lstrip()[0] == "|" for text in texts if "|" in text):
            texts = [text.replace("|", "", 1) for text in texts]
    if mark in (" ", ALIGNED):
        spaced = spaced_rows(texts, mark if is_given else None)
        return [(numbers[i], cells) for i, cells in spaced.items()]
    reader = csv.reader((f"{text}\n" for text in texts), delimiter=mark, skipinitialspace=True)
    try:
        rows = [(numbers[reader.line_num - 1], list(map(str.strip, cells))) for cells in reader]
    except csv.Error as error:
        line = numbers[reader.line_num - 1]
        raise ValueError(f"line {line}: {error}; check the quotes") from None
    whole = len(rows[0][1]) if rows and is_saved_header(rows[0][1]) else 0
    return [(line, own if len(own) == whole else _mended(own, mark)) for line, own in rows]


def _mended(cells: list[str], mark: str) -> list[str]:
    text = joined = "\0".join(cells)
    if mark == "," and sum(map(text.count, CURRENCIES)) > 1:
        text = _TORN_AMOUNT.sub(lambda torn: torn[0].replace("\0", ","), text)
    if ")" in text or "]" in text:
        text = _TORN_BRACKETS.sub(lambda torn: torn[0].replace("\0", f"{mark} "), text)
    return cells if text == joined else text.split("\0")
