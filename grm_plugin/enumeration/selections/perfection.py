"""The proof that an equilibrium of two players is perfect.

A strategy is not weakly dominated if it stays a best response when the opponent's weights move a
little in some direction that raises all those that are zero. A linear program finds the direction.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from grm_adapters import Floats, Game, Objects, Profile
from grm_adapters.forms.conditioning import conditioned
from grm_adapters.forms.payoffs import over_one_denominator
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.conditions import Mask
from grm_plugin.search.rational import integer_payoffs, solve_exactly
from grm_plugin.tables.exact import Exact, scaled_values, tight_strategies
from grm_validation.dominance import own_rows

# A sum that the linear program leaves below this share of its terms is meant to be zero.
_TIE = 1e-9


def is_perfect_exactly(
    game: Game, profile: Exact, clock: Clock, directions: Sequence[Objects] = ()
) -> bool:
    """Tell whether a proof was found. `directions` may give one for each player's weights."""
    for player, (own, opposing) in enumerate([profile, profile[::-1]]):
        values = np.array(scaled_values(game, player, opposing, clock)[0], dtype=object)
        best, unused = np.flatnonzero(values == values.max()), opposing == 0
        if (used := own[best] > 0).sum() < np.count_nonzero(own):
            return False
        rows = integer_payoffs(game, player, best, range(len(opposing)))[0]
        gaps = rows - rows[np.argmax(used)]
        if directions:
            direction: Objects | None = over_one_denominator(directions[1 - player])[0]
        else:
            direction = _exact_direction(gaps, used, unused, clock)
        if direction is None or not (direction[unused] > 0).all():
            return False
        changes = gaps @ direction
        if (changes > 0).any() or changes[used].any():
            return False
    return True


def is_perfect_in_floats(game: Game, profile: Profile, clock: Clock) -> bool:
    """Likewise for an equilibrium in floats, with payoffs that rounding alone parts as ties."""
    for player, best in enumerate(tight_strategies(game, profile)):
        scale, used = conditioned(game).scales[player], profile[player][best] > 0
        rows = own_rows(game, player)[best]
        gaps = rows - rows[np.argmax(used)]
        gaps[np.abs(gaps) <= scale.rounding(rows)] = 0.0
        if _direction(gaps, used, profile[1 - player] == 0, clock) is None:
            return False
    return True


def _direction(
    gaps: Floats | Objects, used: Mask, unused: Mask, clock: Clock
) -> tuple[Floats, Mask] | None:
    """Return one in which no row of `gaps` rises and the `used` stay level, and all that do."""
    from scipy.optimize import linprog

    sizes = np.abs(gaps).max(axis=1, keepdims=True)
    rows: Floats = (gaps / np.where(sizes > 0, sizes, 1)).astype(float)
    bounds = [(1, None) if rises else (None, None) for rises in unused]
    zeros, options = np.zeros(len(gaps)), {"time_limit": max(clock.seconds_left, 0.0)}
    found = linprog(unused, rows, zeros, rows[used], zeros[used], bounds, options=options)
    clock.check()
    if not found.success:
        return None
    changes = rows @ found.x
    level = np.abs(changes) <= _TIE * (np.abs(rows) @ np.abs(found.x))
    return (found.x, level) if (level | ((changes < 0) & ~used)).all() else None


def _exact_direction(gaps: Objects, used: Mask, unused: Mask, clock: Clock) -> Objects | None:
    if (found := _direction(gaps, used, unused, clock)) is None:
        return None
    rough, level = found
    # The first columns take the corrections, so they are those with room for any.
    order = np.argsort(np.where(unused, -rough, -np.inf), kind="stable")
    near = map(Fraction, rough[order].tolist())
    solved = solve_exactly(gaps[level][:, order], [0] * int(level.sum()), near)
    return None if solved is None else np.array(solved[0], dtype=object)[np.argsort(order)]
