"""GRM for two players, with the incremental step.

`effects` is a pair of matrices. Row j of a player's matrix holds what each of the opponent's
strategies earns against that player's strategy j. A step is linear in the regret vector, so the
opponent's vertex payoffs follow from the few rows whose regret is not zero.
"""

from grm_adapters.payoffs import Floats

from .jit import Ints, inlined, kernel, outlined
from .update import (
    BEST_SUMS,
    CURRENT_SUMS,
    PROFILE,
    RATES,
    REGRETS,
    VALUES,
    apply_alpha,
    keep_best,
    move,
    regret_vector,
    write_record,
)
from .vectors import list_nonzero

Effects = tuple[Floats, Floats]
_TILE = 8


@kernel
def fill_effects(payoffs: Floats, bounds: Floats, scales: Floats, effects: Effects) -> None:
    rows, columns = effects
    m, n = rows.shape
    low, scale = bounds[1, 0], scales[1]
    for i in range(m):
        for j in range(n):
            rows[i, j] = (payoffs[1, i, j] - low) * scale
    low, scale = bounds[0, 0], scales[0]
    # Transposing a few rows at a time keeps both sides in the cache.
    for top in range(0, m - _TILE + 1, _TILE):
        tile = payoffs[0, top : top + _TILE]
        for j in range(n):
            target = columns[j, top : top + _TILE]
            for i in range(_TILE):
                target[i] = (tile[i, j] - low) * scale
    for i in range(m - m % _TILE, m):
        for j in range(n):
            columns[j, i] = (payoffs[0, i, j] - low) * scale


def _blend_rows(
    target: Floats, keep: float, push: float, weights: Floats, matrix: Floats, nonzero: Ints
) -> None:
    """Set target = keep * target + push * weights @ matrix."""
    # What fits in one pass is not worth searching for zeros.
    dense = len(weights) <= 4
    count = len(weights) if dense else list_nonzero(weights, nonzero)
    # Four rows a pass quarter the traffic on `target`; a short last pass repeats a row.
    last = max(count - 1, 0)
    for first in range(0, last + 1, 4):
        a, b, c, d = first, min(first + 1, last), min(first + 2, last), min(first + 3, last)
        if not dense:
            a, b, c, d = nonzero[a], nonzero[b], nonzero[c], nonzero[d]
        weight_a = push * weights[a]
        weight_b = push * weights[b] if first + 1 < count else 0.0
        weight_c = push * weights[c] if first + 2 < count else 0.0
        weight_d = push * weights[d] if first + 3 < count else 0.0
        row_a, row_b, row_c, row_d = matrix[a], matrix[b], matrix[c], matrix[d]
        for j in range(len(target)):
            target[j] = (keep * target[j] + weight_a * row_a[j]) + (
                weight_b * row_b[j] + weight_c * row_c[j] + weight_d * row_d[j]
            )
        keep = 1.0


# Only the step itself gains from an inlined copy; each one adds to the compile time.
_blend_in_step, blend_rows = inlined(_blend_rows), outlined(_blend_rows)


@outlined
def respond(effects: Effects, weights: Floats, values: Floats, nonzero: Ints) -> None:
    """Fill both players' vertex payoffs against `weights`."""
    m = len(effects[0])
    for j in range(len(values)):
        values[j] = 0.0
    for player in range(2):
        own = weights[m:] if player else weights[:m]
        theirs = values[:m] if player else values[m:]
        blend_rows(theirs, 0.0, 1.0, own, effects[player], nonzero)


def _advance(
    effects: Effects,
    state: Floats,
    sums: Floats,
    nonzero: Ints,
    alphas: Floats | None,
    record: Floats | None,
    stride: int,
    first: int,
    stop: int,
) -> None:
    """Take steps `first` to `stop` of Algorithm 1."""
    rows, columns = effects
    m = len(rows)
    x, y = state[PROFILE, :m], state[PROFILE, m:]
    x_values, y_values = state[VALUES, :m], state[VALUES, m:]
    x_regrets, y_regrets = state[REGRETS, :m], state[REGRETS, m:]
    x_rate, y_rate = sums[RATES, 0], sums[RATES, 1]
    if first == 0:
        respond(effects, state[PROFILE], state[VALUES], nonzero)
    for step in range(first, stop):
        x_sum = regret_vector(x, x_values, x_regrets)
        y_sum = regret_vector(y, y_values, y_regrets)
        sums[CURRENT_SUMS, 0], sums[CURRENT_SUMS, 1] = x_sum, y_sum
        if step == 0 or x_sum + y_sum < sums[BEST_SUMS, 0] + sums[BEST_SUMS, 1]:
            keep_best(state, sums)
        if record is not None and len(record) > 0 and step % stride == 0:
            write_record(record[step // stride], state, sums)
        if alphas is not None and len(alphas) > 0:
            x_sum = apply_alpha(x_regrets, alphas[:m])
            y_sum = apply_alpha(y_regrets, alphas[m:])
        x_keep, y_keep = 1.0 / (1.0 + x_rate * x_sum), 1.0 / (1.0 + y_rate * y_sum)
        move(x, x_keep, x_rate * x_keep, x_regrets)
        move(y, y_keep, y_rate * y_keep, y_regrets)
        _blend_in_step(y_values, x_keep, x_rate * x_keep, x_regrets, rows, nonzero)
        _blend_in_step(x_values, y_keep, y_rate * y_keep, y_regrets, columns, nonzero)


# Python passes empty arrays for no alphas or record; the search passes None, which compiles away.
advance_bimatrix, lead_bimatrix = kernel(_advance), inlined(_advance)
