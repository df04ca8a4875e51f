"""Only text that cannot change a payoff may be passed over."""

import re
from collections.abc import Sequence

from .options import PICK_CELLS
from .text import plain_minus

FORMULA = "holds a parameter or arithmetic, and nothing is evaluated; write every payoff out"

_UNDERSTOOD = re.compile(
    r"(?i)\b(table|fig(ure)?|game|round|example|exercise|problem|question|section|chapter|page|pp?"
    r"|player|firm|team|matrix|version)\b[. #]{0,2}\d[\d.]*+|\b(plays|chooses) \S++"
    r"|(?<!\d)(\d++ ?(x|\xd7|-?by-?) ?\d++|(19|20)\d\d(-\d\d-\d\d)?\b)"  # 2x2, a date
    r"|(?<=[^\W\d])(?<!\bx)\d++|^[\W_]*+\d++[.)] |\[\d++\]|:, ?\d++|^1 ?\\ ?2$"  # u1, 3., A[2]
    r"|(?-i:\b[B-Z] ?= ?-[A-Z]\b(?![.^]\S|'))"  # B = -A, which a lone matrix means anyway
)
_CUT_SHORT = re.compile(
    r"(?i)[⋮⋯⋱]|\\[cdlv]dots|(?<![\w.])(\. ?\. ?\.|…)|^(: )*+:$|^etc\b|\d more (rows|columns|var)"
    r"|omitted \d|(rows|columns) omitted|\(cont(inued|\.|'d)\)|^columns \d++ (through|and|to) \d"
)
_ARITHMETIC = re.compile(
    r"(?i)(?<![\w)*])(?<!\d )([\xd7*·÷/^] ?[-$]?\d|x ?(10++|-1)\b)"  # * 2, x10
    r"|= ?[-+\xd7*·/]$|\d( \*| ?[\xd7·])$|^[-+±\xd7*·÷/^'\u1d40]$"  # A = -, 1e3 *, a sign alone
    r"|^[-+±^] ?(\d[\d./]*+|[a-z]) ?=?$"  # + 5, ^T, -A =
    r"|(?<!\d )\b((multipl\w++|divided?|scaled)\b\D{0,30}|(times|add|subtract|minus|plus) \W?)\d"
)
is_formula = re.compile(
    r"(?!.*([=:#]|(?<![\\A-Za-z])[A-Za-z]{2}))(?=.*[^\W\d]).*?"  # letters but no words:
    r"((?<![\w)])-[^\W\d]|[a-z\d)][-+*^,] ?[-(a-z\d\\]|[^\W\d]\)?/\d|\d[a-jln-z\\]\b)"  # b-c, 2b
    r"|\(?([^\W\d]++, ?-?[\d.]++|-?[\d.]++, ?-?[^\W\d]++)\)?$|[a-z]( [a-z])++$|-?√"  # (cost, 0)
).match
_DOUBTFUL = re.compile(
    r"(?i)[\d+±\xd7÷]|(?<![\w-])[-^]\w|\bminus|negate"
    r"|'s (loss|cost)|losses\b|\b(loss|costs?) (to|for)\b"  # the less the better
)

_RELATION = re.compile(r"\b[A-Z]\d?(\^[Tt\\]|\.T\b| ?= ?[-+\d./* ]*+[A-Z]\d?\b)|[Tt]ranspos")
_OF_PAYOFFS = re.compile(r"(?i)pay(-?off|ment|s\b)|profit|utilit|reward|\bgain|\bwin[sn]|^u ?\d")
_NOT_THE_OWNER = re.compile(
    r"(?i)\b(from|by|against) (the )?\w++( \w\b)?|^.* pays|^.* (chooses|picks|in) (\w++ )?columns?"
    r"|^.*\b(negative|second(?! player)|last)\b.*"
)
_ROW = r"row|first player|(player|firm|p|u) ?(1|a|i|one)"
_COLUMN = r"second player|(player|firm|p|u) ?(2|b|ii|two)|col(umn)?(?='s|,? (pla|pay|row)|\W*+$)"


def change_in(text: str) -> str:
    """Say how the text seems to change the payoffs, if it does."""
    if _CUT_SHORT.search(rest := _not_understood(text)):
        return "shows that the table was cut short or wrapped; print or save it whole"
    return FORMULA if _ARITHMETIC.search(rest) or is_formula(rest) else ""


def is_doubtful(text: str) -> bool:
    return _DOUBTFUL.search(_not_understood(text)) is not None


def _not_understood(text: str) -> str:
    return _UNDERSTOOD.sub("it", plain_minus(text))


def check_roles(texts: Sequence[str], players: Sequence[str], is_zero_sum: bool) -> None:
    """Raise if the text around a table denies that it is zero-sum, or the row player's first."""
    for text in texts:
        if is_zero_sum and _RELATION.search(_not_understood(text)):
            remedy = "or for B = A^T, pass --symmetric (symmetric=True in Python)"
            raise ValueError(f"{text!r:.60} {FORMULA}, {remedy}")
    corner = next(filter(None, map(re.compile(r"(.+?)(?: ?\\ ?| / )(.+)").match, texts)), None)
    names = corner.groups() if corner and not any(players) else players
    row, column = (re.escape(name) or "(?!)" for name in names)
    # A name goes first, since Player B may be the one who chooses a row.
    mention = re.compile(rf"(?i)\b(?:(?P<row>{row})|{column}|(?P<seat>{_ROW})|{_COLUMN})\b")
    for clause in filter(_OF_PAYOFFS.search, re.split(r"(?<!vs)[.;] ", ". ".join(texts))):
        if found := mention.search(_NOT_THE_OWNER.sub("", clause.replace("_", " "))):
            if found["row"] or found["seat"]:
                return
            raise ValueError(
                f"{clause!r:.60} says that the column player's payoffs come first or alone; give "
                f"the row player's before them, or {PICK_CELLS}"
            )
