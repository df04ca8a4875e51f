"""GRM for two players, with the incremental step.

`effects` is a pair of matrices. Row j of a player's matrix holds what each of the opponent's
strategies earns against that player's strategy j. A step is linear in the regret vector, so the
opponent's vertex payoffs follow from the few rows whose regret is not zero.
"""

from grm_adapters import Floats, Ints
from grm_plugin.runtime import lanes
from grm_plugin.runtime.compiling import Kernel
from grm_plugin.runtime.inlining import inlined, outlined
from grm_plugin.runtime.vectors import list_nonzero

from . import update
from .update import apply_alpha, keep_best, move, regret_vector, state_in, write_record

Effects = tuple[Floats, Floats]
_TILE = 8


@Kernel
def fill_effects(payoffs: Floats, bounds: Floats, scales: Floats, effects: Effects) -> None:
    """From (2, m, n) payoffs, their (2, 2) bounds and (2,) scales, fill (m, n) and (n, m)."""
    rows, columns = effects
    m, n = rows.shape
    low, scale = bounds[1, 0], scales[1]
    for i in range(m):
        for j in lanes.each(n):
            rows[i, j] = (payoffs[1, i, j] - low) * scale
    low, scale = bounds[0, 0], scales[0]
    # Transposing a few rows at a time keeps both sides in the cache.
    for top in range(0, m - _TILE + 1, _TILE):
        tile = payoffs[0, top : top + _TILE]
        for j in range(n):
            target = columns[j, top : top + _TILE]
            for i in lanes.each(_TILE):
                target[i] = (tile[i, j] - low) * scale
    for i in range(m - m % _TILE, m):
        for j in range(n):
            columns[j, i] = (payoffs[0, i, j] - low) * scale


@inlined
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
        for j in lanes.each(len(target)):
            target[j] = (keep * target[j] + weight_a * row_a[j]) + (
                weight_b * row_b[j] + weight_c * row_c[j] + weight_d * row_d[j]
            )
        keep = 1.0


@outlined
def blend_rows(target: Floats, weights: Floats, matrix: Floats, nonzero: Ints) -> None:
    """Set target = weights @ matrix. Only the step itself gains from an inlined copy."""
    for j in lanes.each(len(target)):
        target[j] = 0.0
    _blend_rows(target, 0.0, 1.0, weights, matrix, nonzero)


@outlined
def respond(effects: Effects, weights: Floats, values: Floats, nonzero: Ints) -> None:
    """Fill both players' vertex payoffs against `weights`."""
    m = len(effects[0])
    blend_rows(values[m:], weights[:m], effects[0], nonzero)
    blend_rows(values[:m], weights[m:], effects[1], nonzero)


@inlined
def take_steps(
    effects: Effects,
    state: update.State,
    nonzero: Ints,
    alphas: Floats | None,
    record: Floats | None,
    stride: int,
    alternating: bool,
    first: int,
    stop: int,
) -> None:
    """Take steps `first` to `stop` of Algorithm 1. None for alphas or record compiles away."""
    rows, columns = effects
    m, sums, best_sums = len(rows), state.regret_sums, state.best_sums
    x, y = state.profile[:m], state.profile[m:]
    x_values, y_values = state.values[:m], state.values[m:]
    x_regrets, y_regrets = state.regrets[:m], state.regrets[m:]
    x_rate, y_rate = state.rates[0], state.rates[1]
    if first == 0:
        respond(effects, state.profile, state.values, nonzero)
    for step in range(first, stop):
        x_sum = sums[0] = regret_vector(x, x_values, x_regrets)
        y_sum = sums[1] = regret_vector(y, y_values, y_regrets)
        if step == 0 or x_sum + y_sum < best_sums[0] + best_sums[1]:
            keep_best(state)
        if record is not None and len(record) > 0 and step % stride == 0:
            write_record(record[step // stride], state.profile, sums)

        if alphas is not None and len(alphas) > 0:
            x_sum = apply_alpha(x_regrets, alphas[:m])
        keep = 1.0 / (1.0 + x_rate * x_sum)
        move(x, keep, x_rate * keep, x_regrets)
        _blend_rows(y_values, keep, x_rate * keep, x_regrets, rows, nonzero)

        if alternating:
            y_sum = regret_vector(y, y_values, y_regrets)
        if alphas is not None and len(alphas) > 0:
            y_sum = apply_alpha(y_regrets, alphas[m:])
        keep = 1.0 / (1.0 + y_rate * y_sum)
        move(y, keep, y_rate * keep, y_regrets)
        _blend_rows(x_values, keep, y_rate * keep, y_regrets, columns, nonzero)


@Kernel
def advance_bimatrix(
    effects: Effects, nonzero: Ints, run: update.Settings, first: int, stop: int
) -> None:
    """`effects` is (m, n) and (n, m). `nonzero` is (m + n,), for scratch."""
    rows, alphas, record, stride, in_turn = run
    take_steps(effects, state_in(rows, 2), nonzero, alphas, record, stride, in_turn, first, stop)
