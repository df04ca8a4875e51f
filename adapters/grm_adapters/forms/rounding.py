"""The game that a modeller meant, where computing its payoffs in floats has broken its ties."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .game import Game, exact_cells, float_cells, floats_are_decimals, with_payoffs
from .payoffs import Floats, Objects
from .scale import PayoffScale, scale_of

# The chance that a float which stands for nothing simple is taken for a simple number.
_ACCIDENT = 1e-5
# No payoff moves by more than this share of the ordinary range, which is far below any tolerance.
_LARGEST_MOVE = 1e-11
# A longer calculation may leave payoffs this many roundings apart. That is doubted, not mended.
_DOUBTFUL_ROUNDINGS = 256
_SAMPLE = 32
# Floats beyond this are whole numbers, and their differences may overflow.
_LARGEST = 1e290


class Meant(NamedTuple):
    game: Game
    # Some payoff is not the number that was given.
    rounding_undone: bool
    # A warning, if ties at the level of rounding are left.
    doubt: str


def as_meant(game: Game) -> Meant:
    """Read floats within rounding of short decimals or simple fractions as those numbers."""
    table = np.array(game.payoffs)
    readings = [_read(game, player, own) for player, own in enumerate(table)]
    undone = any(exact is not None for exact, _ in readings)
    meant = with_payoffs(game, table, [exact for exact, _ in readings]) if undone else game
    return Meant(meant, undone, next((doubt for _, doubt in readings if doubt), ""))


def _read(game: Game, player: int, floats: Floats) -> tuple[Objects | None, str]:
    """Return a player's exact payoffs if any is read as another number, and what is in doubt.

    `floats` holds the payoffs, and follows the reading.
    """
    if not (rounded := float_cells(game, player)).any():
        return None, ""
    scale, exact = scale_of(np.clip(floats, -_LARGEST, _LARGEST), player), None
    values, tops, bottoms = _simple_values(np.unique(floats[rounded]), scale)
    simple, firsts, places = np.unique(tops / bottoms, return_index=True, return_inverse=True)
    moved = (simple[places] != values).any()
    if moved or not floats_are_decimals(game, player):
        numbers = list(map(Fraction, map(int, tops[firsts]), map(int, bottoms[firsts])))
        if moved or numbers != simple.tolist():
            read = rounded & np.isin(floats, values)
            places = places[np.searchsorted(values, floats[read])]
            exact = np.empty(game.shape, dtype=object)
            exact[~read] = exact_cells(game, player, ~read)
            exact[read], floats[read] = np.array(numbers, dtype=object)[places], simple[places]
    options = np.moveaxis(np.clip(floats, -_LARGEST, _LARGEST), player, -1)
    return exact, _near_tie(options, scale, game.players[player])


def _simple_values(values: Floats, scale: PayoffScale) -> tuple[Floats, Floats, Floats]:
    """Return the values that stand for simple numbers, with their numerators and denominators."""

    def slack(some: Floats) -> Any:
        return np.minimum(scale.rounding(some), _LARGEST_MOVE * scale.ordinary.range)

    sample = values[np.linspace(0, len(values) - 1, min(len(values), _SAMPLE)).astype(int)]
    if 2 * np.count_nonzero(_simplest(sample, slack(sample))[1]) < len(sample):
        # Among so many long numbers one would look simple by chance, so only near ties are read.
        gaps = np.diff(scale.distinct, prepend=-np.inf, append=np.inf)
        tied = np.minimum(gaps[:-1], gaps[1:]) <= 2 * slack(scale.distinct)
        values = np.intersect1d(values, scale.distinct[tied], assume_unique=True)
    tops, bottoms = _simplest(values, slack(values))
    return values[bottoms > 0], tops[bottoms > 0], bottoms[bottoms > 0]


def _simplest(values: Floats, slack: Floats) -> tuple[Floats, Floats]:
    """Return the numerators and denominators of simple numbers within `slack`; else 0 and 0."""
    with np.errstate(all="ignore"):
        sharpness = _ACCIDENT / np.maximum(slack, np.spacing(np.abs(values)))
        bottoms = 10.0 ** np.clip(np.floor(np.log10(sharpness)), 0, 22)
        tops = np.rint(values * bottoms)
        bottoms[np.abs(tops / bottoms - values) > slack] = 0
        # The convergents of each value's continued fraction, while they stay simple.
        rest, ones = np.abs(values), np.ones(len(values))
        before: Any = np.array([0 * ones, ones])
        last: Any = np.array([ones, 0 * ones])
        while (open_ := (bottoms == 0) & (last[1] ** 2 <= sharpness)).any():
            before, last = last, np.floor(rest) * last + before
            rest = 1 / (rest - np.floor(rest))
            near = np.abs(last[0] / last[1] - np.abs(values)) <= slack
            found = open_ & near & (last[1] ** 2 <= sharpness)
            tops[found], bottoms[found] = np.copysign(last[0], values)[found], last[1][found]
    return tops, bottoms


def _near_tie(options: Floats, scale: PayoffScale, player: str) -> str:
    """Describe two payoffs that the player chooses between and that only rounding may part."""
    options = np.sort(options)
    lower, upper = options[..., :-1], options[..., 1:]
    near = (lower < upper) & (upper - lower <= _DOUBTFUL_ROUNDINGS * scale.rounding(upper))
    lower, upper = lower[near], upper[near]
    if not (broken := np.flatnonzero((lower % 1 != 0) | (upper % 1 != 0))).size:
        return ""
    return (
        f"the payoffs {lower[broken[0]]} and {upper[broken[0]]} of {player} may differ by rounding "
        f"alone, and if they are meant to tie, equilibria may be missing; round the payoffs to "
        f"some 12 significant digits, or compute them in Fractions"
    )
