"""The tables of the manual, and the targets, which are printed beside them and go no further."""

import math
from typing import NamedTuple

MISSED = []


def aim(what, figure, least=-math.inf, most=math.inf):
    """Print whether a figure is within its target."""
    met = least <= figure <= most
    target = f"at least {least:g}" if most == math.inf else f"at most {most:g}"
    print(f"{'met' if met else 'MISSED':6} {what}: {figure:.3g}, {target}", flush=True)
    if not met:
        MISSED.append(what)


class Race(NamedTuple):
    """A row of a table. Times are in seconds, and infinite where `limit` was not enough."""

    work: object
    ours: float
    peer: str = ""
    theirs: float | None = None
    without_grm: float | None = None
    slowest: str = ""
    limit: float = math.inf

    def cells(self):
        theirs = "" if self.theirs is None else f"{self.peer}, {duration(self.theirs)}"
        ratios = map(self._times_ours, (self.theirs, self.without_grm))
        return [self.work, duration(self.ours), self.slowest, theirs, *ratios]

    def _times_ours(self, seconds):
        if seconds is None or not math.isfinite(self.ours):
            return ""
        if not math.isfinite(seconds):
            return f"over {_two_digits(self.limit / self.ours, math.floor):g}x"
        factor = _two_digits(seconds / self.ours, round)
        return f"**{factor:g}x**" if factor < 0.9 else f"{factor:g}x"


def race(work, ours, peer=None, without_grm=None):
    """Make a row of `measuring.Record`s."""
    rivals = [each for each in (peer, without_grm) if each]
    unsolved = sum(map(math.isinf, ours.seconds))
    return Race(
        work,
        ours.median,
        peer.name.partition(",")[0] if peer else "",
        peer and peer.median,
        without_grm and without_grm.median,
        f"{unsolved} of {len(ours.seconds)} unsolved" if unsolved else duration(ours.worst),
        min((each.limit for each in rivals if math.isinf(each.median)), default=math.inf),
    )


def race_table(subject, races):
    """Columns that would be empty are left out."""
    header = [subject, "ours", "slowest", "best peer", "speed-up", "GRM's share"]
    columns = zip(header, *(each.cells() for each in races), strict=True)
    header, *rows = zip(*(column for column in columns if any(column[1:])), strict=True)
    return table(header, [[cell or "-" for cell in row] for row in rows])


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def _two_digits(number, rounded):
    unit = 10.0 ** (math.floor(math.log10(number)) - 1)
    return rounded(number / unit) * unit


def duration(seconds):
    if not math.isfinite(seconds):
        return "unsolved"
    for unit, size in (("s", 1), ("ms", 1e-3), ("us", 1e-6), ("ns", 1e-9)):
        if (shown := _two_digits(seconds / size, round)) >= 1 or unit == "ns":
            return f"{shown:g} {unit}"


def megabytes(size):
    return f"{size / 1e6:.0f} MB"
