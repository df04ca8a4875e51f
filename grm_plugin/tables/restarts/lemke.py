"""Lemke's algorithm from a prior, after van den Elzen and Talman (1999).

Each player answers a mix of the opponent's prior, with weight t, and the opponent's strategy z,
which sums to 1 - t. The path of such equilibria runs from t = 1 to a Nash equilibrium at t = 0:

    slack[j] = payoff[owner of j] - (effects z)[j] - t * bonus[j] >= 0,  z[j] * slack[j] = 0

Only the tight rows and the basic variables are kept, as the inverse of the square system that
they form, so a pivot costs O(k(m + n)) for supports of size k.

Variables 0..size-1 are strategies, then come the two payoffs and t. Rows 0..size-1 are slacks,
then come the two sums.

Ties are broken by a small random term in the bonus. It makes the path nondegenerate for t > 0
and vanishes with t, so the end point is an equilibrium of the game itself.
"""

from typing import NamedTuple, Protocol

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.dynamics.bimatrix import Effects, blend_rows, respond
from grm_plugin.runtime import lanes, vectors
from grm_plugin.runtime.inlining import inlined, outlined, uncompiled
from grm_plugin.runtime.randomness import Random, uniform
from grm_plugin.runtime.vectors import add_scaled, copy, dot, fill

# The payoffs and t hold the first places in the basis until the path ends.
_T = 2
# Rows of the inverse are worked on in whole vectors: short remainder loops cost more than the rest.
PADDING = 16
_MAGNITUDE = 2**63 - 1
_TIE_BREAK = 1e-6
_SMALLEST_PIVOT, _ROUNDING = 1e-11, 1e-13


class Edge(Protocol):
    """The size of the basis, and the strategy whose weight or slack grows along the next edge."""

    order: int
    entering: int
    slack_enters: bool


class Basis(NamedTuple):
    # By place in the basis.
    inverse: Floats
    variables: Ints
    tight: Ints
    levels: Floats
    rates: Floats
    # By strategy.
    bonus: Floats
    slacks: Floats
    slack_rates: Floats
    # Scratch space.
    nonzero: Ints
    line: Floats
    spread: Floats


@inlined
def basis_in(inverse: Floats, indices: Ints, numbers: Floats) -> Basis:
    """Name the rows of two arrays, which are quicker to hand to a kernel than ten."""
    by_place = inverse, indices[0], indices[1], numbers[0], numbers[1]
    return Basis(*by_place, numbers[2], numbers[3], numbers[4], indices[2], numbers[5], numbers[6])


@inlined
def _padded(order: int) -> int:
    return (order + PADDING - 1) // PADDING * PADDING


@inlined
def prior_weight(basis: Basis) -> float:
    weight: float = basis.levels[_T]
    return weight


@inlined
def begin_path(effects: Effects, prior: Floats, basis: Basis, edge: Edge, random: Random) -> None:
    """Set up the basis at t = 1, where both players play a best response to the prior."""
    inverse = basis.inverse
    m, size = len(effects[0]), len(prior)
    bonus = basis.bonus[:size]
    respond(effects, prior, bonus, basis.nonzero)
    for j in range(size):
        bonus[j] += _TIE_BREAK * uniform(random)
    row, column = vectors.argmax(bonus[:m]), m + vectors.argmax(bonus[m:])
    row_top, column_top = bonus[row], bonus[column]
    for j in range(size):
        bonus[j] -= row_top if j < m else column_top
        basis.slacks[j] = -bonus[j]
    variables, tight = (size, size + 1, size + 2, row), (row, column, size + 1, size)
    for place in range(4):
        basis.variables[place], basis.tight[place] = variables[place], tight[place]
        basis.levels[place] = 1.0 if place == _T else 0.0
        fill(inverse[place, :4], 0.0)
        inverse[place, place] = 1.0
    effect = effects[0][row, column - m]
    inverse[3, 2], inverse[1, 2], inverse[1, 3] = -1.0, -effect, effect
    edge.order, edge.entering, edge.slack_enters = 4, column, False


@outlined
def _fill_row(effects: Effects, variables: Ints, bonus: Floats, row: int, out: Floats) -> None:
    """Write the coefficients of the basic variables in a row."""
    m, size = len(effects[0]), len(bonus)
    out[0], out[1] = row < m, m <= row < size
    if row >= size:
        for place in range(_T, len(out)):
            out[place] = (variables[place] < m) == (row == size)
    else:
        matrix, first, own = (effects[1], m, row) if row < m else (effects[0], 0, row - m)
        for place in range(_T, len(out)):
            # No branch: which player a place belongs to is unpredictable.
            j = variables[place] - first
            opposing = (j >= 0) & (j < len(matrix))
            out[place] = -matrix[j * opposing, own] * opposing
    if variables[_T] == size + 2:
        out[_T] = 1.0 if row >= size else -bonus[row]


@inlined
def _find_direction(effects: Effects, basis: Basis, edge: Edge, size: int) -> None:
    """Fill the rates at which basic variables and slacks change as the entering one grows."""
    inverse = basis.inverse
    order, entering = edge.order, edge.entering
    variables, tight = basis.variables, basis.tight
    bonus, rates, line = basis.bonus[:size], basis.rates, basis.line[: _padded(order)]
    fill(line, 0.0)
    spread, slack_rates = basis.spread[:size], basis.slack_rates[:size]
    m = len(effects[0])
    fill(spread, 0.0)
    if edge.slack_enters:
        for place in range(order):
            if tight[place] == entering:
                for other in range(order):
                    rates[other] = inverse[other, place]
    else:
        spread[entering] = 1.0
        # The entering strategy's column over all rows, negated, then its tight part.
        column = basis.slack_rates[: size + 2]
        fill(column, 0.0)
        if entering < m:
            copy(column[m:size], effects[0][entering])
        else:
            copy(column[:m], effects[1][entering - m])
        column[size if entering < m else size + 1] = -1.0
        for place in range(order):
            line[place] = column[tight[place]]
        _multiply(inverse, line, rates[:order])
    # While t stands still only one player moves. Clearing the other's rounding halves the work.
    noise = _ROUNDING * np.sqrt(dot(rates[:order], rates))
    for place in range(_T + 1, order):
        rates[place] *= abs(rates[place]) > noise
        spread[variables[place]] = rates[place]
    respond(effects, spread, slack_rates, basis.nonzero)
    row_rate, column_rate, t_rate = rates[0], rates[1], rates[_T]
    _subtract_from(slack_rates[:m], row_rate, t_rate, bonus)
    _subtract_from(slack_rates[m:], column_rate, t_rate, bonus[m:])
    for place in range(order):
        basis.slack_rates[tight[place]] = 0.0


def _multiply_in_numpy(inverse: Floats, line: Floats, out: Floats) -> None:
    products = (inverse[: len(out), : len(line)] * line).reshape(len(out), -1, lanes.WIDTH)
    out[:] = lanes.total(0.0 + np.add.accumulate(products, axis=1)[:, -1].T)


@uncompiled(_multiply_in_numpy)
@inlined
def _multiply(inverse: Floats, line: Floats, out: Floats) -> None:
    for place in range(len(out)):
        out[place] = dot(line, inverse[place])


@inlined
def _subtract_from(values: Floats, payoff_rate: float, t_rate: float, bonus: Floats) -> None:
    for j in lanes.each(len(values)):
        values[j] = payoff_rate - values[j] - t_rate * bonus[j]


@inlined
def _bits(value: float) -> int:
    bits: int = np.float64(value).view(np.int64)  # type: ignore[assignment]
    return bits & _MAGNITUDE


def _first_to_vanish_in_numpy(levels: Floats, rates: Floats, smallest: float, steps: Floats) -> int:
    steps = steps[: len(levels)]
    steps[:] = np.where(rates < -smallest, np.where(levels < 0.0, 0.0, levels) / -rates, np.inf)
    return len(steps) - 1 - int((steps[::-1].view(np.int64) & _MAGNITUDE).argmin())


@uncompiled(_first_to_vanish_in_numpy)
@outlined
def _first_to_vanish(levels: Floats, rates: Floats, smallest: float, steps: Floats) -> int:
    """Fill `steps` with how far each level can go, and return the place of the least."""
    for j in range(len(levels)):
        steps[j] = max(levels[j], 0.0) / -rates[j] if rates[j] < -smallest else np.inf
    # Floats that are not negative sort like their bits, and integer minima vectorise.
    least, first = _MAGNITUDE, 0
    for j in range(len(levels)):
        least = min(least, _bits(steps[j]))
    for j in range(len(levels)):
        first = max(first, j * (_bits(steps[j]) == least))
    return first


@outlined
def _lowest_after(levels: Floats, rates: Floats, step: float) -> float:
    lowest = 0.0
    for j in range(len(levels)):
        lowest = min(lowest, levels[j] + step * rates[j])
    return lowest


@inlined
def _subtract_outer(
    inverse: Floats, column: Floats, factor: float, line: Floats, nonzero: Ints
) -> None:
    width = _padded(len(column))
    count = vectors.list_nonzero(column, nonzero)
    for row in nonzero[:count]:
        add_scaled(inverse[row, :width], -column[row] * factor, line)


@inlined
def pivot(effects: Effects, basis: Basis, edge: Edge, size: int) -> bool:
    """Take one edge, and tell if the path goes on. The inverse needs a spare row and column."""
    _find_direction(effects, basis, edge, size)
    inverse = basis.inverse
    variables, tight = basis.variables, basis.tight
    order, entering = edge.order, edge.entering
    levels, rates, line = basis.levels, basis.rates, basis.line[: _padded(order)]
    slacks, slack_rates = basis.slacks[:size], basis.slack_rates[:size]

    smallest = _SMALLEST_PIVOT * max(1.0, np.sqrt(dot(rates[:order], rates)))
    steps = basis.spread
    place = _first_to_vanish(levels[_T:order], rates[_T:order], smallest, steps)
    step = steps[place]
    slack = _first_to_vanish(slacks, slack_rates, smallest, steps)
    slack_step = steps[slack]
    if not min(step, slack_step) < np.inf:
        return False
    slack_leaves = slack_step < step
    place, step = place + _T, min(step, slack_step)
    # In a degenerate game many variables reach zero together with t, and t must win that tie.
    if rates[_T] < 0.0 and levels[_T] + step * rates[_T] < 1e-6:
        to_end = levels[_T] / -rates[_T]
        lowest = _lowest_after(levels[_T:order], rates[_T:order], to_end)
        if min(lowest, _lowest_after(slacks, slack_rates, to_end)) > -1e-13:
            slack_leaves, place, step = False, _T, to_end
    add_scaled(levels[:order], step, rates)
    add_scaled(slacks, step, slack_rates)

    if slack_leaves:
        row = basis.spread[:order]
        _fill_row(effects, variables, basis.bonus[:size], slack, row)
        blend_rows(line, row, inverse, basis.nonzero)
    else:
        copy(line, inverse[place])
    fill(line[order:], 0.0)
    reciprocal = 1.0 / (slack_rates[slack] if slack_leaves else rates[place])
    _subtract_outer(inverse, rates[:order], reciprocal, basis.line, basis.nonzero)

    # The entering variable brings a row, a leaving slack a column; the others give theirs up.
    height = width = order
    if not edge.slack_enters:
        vectors.copy_scaled(inverse[order, :order], -reciprocal, line)
        variables[order], levels[order], rates[order] = entering, step, 1.0
        height += 1
    if slack_leaves:
        for other in range(height):
            inverse[other, order] = rates[other] * reciprocal
        tight[order], slacks[slack] = slack, 0.0
        width += 1
    if edge.slack_enters:
        slacks[entering] = step
        width -= 1
        for column in range(width):
            if tight[column] == entering:
                tight[column] = tight[width]
                for other in range(height):
                    inverse[other, column] = inverse[other, width]
    leaving = slack if slack_leaves else variables[place]
    if not slack_leaves:
        height -= 1
        variables[place], levels[place] = variables[height], levels[height]
        copy(inverse[place, :width], inverse[height])
    edge.order, edge.entering, edge.slack_enters = height, leaving, not slack_leaves
    return not (leaving == size + 2 or levels[_T] < 1e-14)


@inlined
def read_profile(effects: Effects, basis: Basis, edge: Edge, profile: Floats) -> None:
    """Write the path's current point, after refining away the error that pivots piled up."""
    inverse = basis.inverse
    m, size, order = len(effects[0]), len(profile), edge.order
    variables, tight, levels = basis.variables, basis.tight, basis.levels
    residual, row = basis.line[:order], basis.spread[:order]
    for place in range(order):
        _fill_row(effects, variables, basis.bonus[:size], tight[place], row)
        residual[place] = (1.0 if tight[place] >= size else 0.0) - dot(row, levels)
    fill(profile, 0.0)
    for place in range(order):
        if variables[place] < size:
            profile[variables[place]] = levels[place] + dot(residual, inverse[place])
    vectors.normalize(profile[:m])
    vectors.normalize(profile[m:])
