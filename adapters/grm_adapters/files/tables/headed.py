"""A spaced table under a header that shows its columns. All its lines end in the last one."""

import re

from .cells import PAYOFF, TEXT, counts_up, is_corner, kinds_of


def headed_rows(rows: list[list[str]], lines: list[str]) -> dict[int, list[str]]:
    """Pad the rows on the left, where labels may be missing. Return none if it is no such table."""
    table, padded = [i for i, row in enumerate(rows) if len(row) > 1], dict(enumerate(rows))
    width = _width(rows[table[0]], [rows[i] for i in table[1:]]) if len(table) > 2 else 0
    names = [i for i in range(table[0], table[-1]) if len(rows[i]) == 1] if width else []
    if not width or len(names) > 1 or any(len(rows[i + 1]) != width + 1 for i in names):
        return {}
    # The row player's name may have a line to itself, and a margin lack its last cell.
    for i in names:
        padded[i + 1] = padded.pop(i) + rows[i + 1]
    padded[table[-1]] = padded[table[-1]] + [""] * (width - kinds_of(rows[table[-1]]).count(PAYOFF))
    total, above = max(map(len, padded.values())), table[0] - 1
    if above >= 0 and (lines[above].startswith(" ") or total > width + 1):
        padded[above] = [""] * (total - width) + rows[above]
    return padded | {i: [""] * (total - len(padded[i])) + padded[i] for i in table}


def _width(header: list[str], body: list[list[str]]) -> int:
    """Count the columns of payoffs. 0 unless the rows have labels, and the header one a column."""
    count = kinds_of(body[0]).count(PAYOFF)
    is_worded = set(kinds_of(header)) == {TEXT}
    if count < 2 or not (is_worded or counts_up(header)):
        return 0
    is_margin = 0 < kinds_of(body[-1]).count(PAYOFF) < count and body[-1][0][-1:].isalpha()
    body = body[: len(body) - is_margin]
    if not all(re.fullmatch(f"t{{0,2}}n{{{count}}}", kinds_of(row)) for row in body):
        return 0
    width = count - any(len(row) == count for row in body)
    labels = [row[-width - 1] for row in body if len(row) > width]
    are_labels = len(set(labels)) == len(body) > 1 and (width == count or counts_up(labels))
    stands_out = len(header) < len(body[0]) or width < count or is_corner(header[0])
    # R leaves one space between a label and a wide payoff, which a corner would then stand over.
    has_corner = is_corner(header[0]) or not all(re.search(r" [\d.]++$", own) for own in labels)
    fits = width <= len(header) <= (width + 2 if has_corner else width)
    return width if are_labels and (is_worded or stands_out) and fits else 0
