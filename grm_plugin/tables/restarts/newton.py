"""A damped semismooth Newton method on the Fischer-Burmeister conditions (Fischer, 1992).

With slack = payoff - vertex payoff, a profile is an equilibrium exactly when every strategy has
x + slack - sqrt(x^2 + slack^2) = 0. Unused strategies with a positive slack already satisfy
that, so the linear system covers only the others, the active ones.
"""

import math
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.dynamics.tensor import others_distribution, vertex_payoffs
from grm_plugin.runtime.compiling import Kernel
from grm_plugin.runtime.inlining import inlined, outlined
from grm_plugin.runtime.vectors import add_scaled, copy, dot, fill, normalize

# Near an equilibrium, payoff gaps are smaller than probabilities; this evens them out.
_SLACK_WEIGHT = 2.0
_STEP_TRIALS = 4
_RIDGE = 1e-10


class Iterates(NamedTuple):
    """A point holds all players' strategies end to end, then each player's payoff."""

    point: Floats
    values: Floats
    direction: Floats
    gradient: Floats
    next_point: Floats
    next_values: Floats


@inlined
def iterates_in(rows: Floats) -> Iterates:
    return Iterates(rows[0], rows[1], rows[2], rows[3], rows[4], rows[5])


@inlined
def _gradient(
    table: Floats, starts: Ints, player: int, profile: Floats, chain: Floats, end: int, out: Floats
) -> None:
    """Differentiate one vertex payoff of `player` by every other player's probabilities.

    `chain[:end]` holds the partial distributions of the others; what follows is scratch space.
    """
    source, offset, free = table, end - len(table), end
    for other in range(len(starts) - 1):
        if other == player:
            continue
        size = starts[other + 1] - starts[other]
        length = len(source) // size
        offset -= length
        weights, folded = chain[offset : offset + length], chain[free : free + length]
        fill(folded, 0.0)
        for j in range(size):
            block = source[j * length : (j + 1) * length]
            out[starts[other] + j] = dot(weights, block)
            if profile[starts[other] + j] != 0.0:
                add_scaled(folded, profile[starts[other] + j], block)
        source = folded
        free += length


@Kernel
def linearize(
    tables: Floats, starts: Ints, profile: Floats, chain: Floats, values: Floats, jacobian: Floats
) -> None:
    """From (n, cells) `tables`, fill the (s,) vertex payoffs and their (s, s) derivatives."""
    vertex_payoffs(tables, starts, profile, values, chain)
    for player in range(len(tables)):
        offset, length = others_distribution(starts, profile, player, chain)
        for j in range(starts[player + 1] - starts[player]):
            table, out = tables[player, j * length : (j + 1) * length], jacobian[starts[player] + j]
            _gradient(table, starts, player, profile, chain, offset + length, out)


@inlined
def _eliminate(system: Floats, order: int) -> None:
    """Solve in place; column `order` holds the right-hand side, then the solution."""
    for column in range(order):
        top = column
        for row in range(column + 1, order):
            if abs(system[row, column]) > abs(system[top, column]):
                top = row
        for j in range(column, order + 1):
            system[column, j], system[top, j] = system[top, j], system[column, j]
        pivot_row, reciprocal = system[column, column + 1 :], 1.0 / system[column, column]
        for row in range(column + 1, order):
            if system[row, column] != 0.0:
                factor = -system[row, column] * reciprocal
                add_scaled(system[row, column + 1 : order + 1], factor, pivot_row)
    for row in range(order - 1, -1, -1):
        total = system[row, order]
        for j in range(row + 1, order):
            total -= system[row, j] * system[j, order]
        system[row, order] = total / system[row, row]


@outlined
def _slack(payoff: float, value: float) -> float:
    return _SLACK_WEIGHT * (payoff - value)


@outlined
def _merit(starts: Ints, profile: Floats, values: Floats) -> float:
    total, size = 0.0, starts[-1]
    for player in range(len(starts) - 1):
        for j in range(starts[player], starts[player + 1]):
            x, slack = profile[j], _slack(profile[size + player], values[j])
            residual = x + slack - math.sqrt(x * x + slack * slack)
            total += residual * residual
    return total


@inlined
def begin_newton(
    tables: Floats, starts: Ints, chain: Floats, prior: Floats, iterates: Iterates
) -> None:
    """Start from `prior`, without the strategies that are clearly on their way out."""
    point, values, size = iterates.point, iterates.values, starts[-1]
    vertex_payoffs(tables, starts, prior, values, chain)
    for player in range(len(tables)):
        a, b = starts[player], starts[player + 1]
        payoff = point[size + player] = dot(prior[a:b], values[a:b])
        for j in range(a, b):
            point[j] = prior[j] if prior[j] > payoff - values[j] else 0.0
        normalize(point[a:b])
    vertex_payoffs(tables, starts, point, values, chain)


@outlined
def count_active(starts: Ints, point: Floats, values: Floats, active: Ints) -> int:
    count = 0
    for player in range(len(starts) - 1):
        for j in range(starts[player], starts[player + 1]):
            if point[j] > 0.0 or values[j] > point[starts[-1] + player]:
                active[count] = j
                count += 1
    return count


@inlined
def _find_direction(
    tables: Floats, starts: Ints, chain: Floats, iterates: Iterates, active: Ints, system: Floats
) -> None:
    point, values, gradient = iterates.point, iterates.values, iterates.gradient
    players, size, count = len(tables), starts[-1], len(active)
    order, row = count + players, 0
    for player in range(players):
        offset, length = others_distribution(starts, point, player, chain)
        fill(system[count + player, : order + 1], 0.0)
        fill(gradient, 0.0)
        while row < count and active[row] < starts[player + 1]:
            j = active[row]
            own = j - starts[player]
            table = tables[player, own * length : (own + 1) * length]
            _gradient(table, starts, player, point, chain, offset + length, gradient)
            x, slack = point[j], _slack(point[size + player], values[j])
            norm = math.sqrt(x * x + slack * slack)
            by_slack = _SLACK_WEIGHT * (1.0 - slack / norm)
            for column in range(count):
                system[row, column] = -by_slack * gradient[active[column]]
            fill(system[row, count:order], 0.0)
            # The ridge keeps the system solvable where equilibria are not isolated.
            system[row, row] = 1.0 - x / norm + _RIDGE
            system[row, count + player] = by_slack
            system[row, order] = norm - x - slack
            system[count + player, row] = 1.0
            row += 1
    _eliminate(system, order)
    direction = iterates.direction
    fill(direction, 0.0)
    for row in range(order):
        direction[active[row] if row < count else size + row - count] = system[row, order]


@inlined
def newton_step(
    tables: Floats, starts: Ints, chain: Floats, iterates: Iterates, active: Ints, system: Floats
) -> float:
    """Move the point, which stays a profile, and return its merit: zero at an equilibrium."""
    _find_direction(tables, starts, chain, iterates, active, system)
    point, trial, trial_values = iterates.point, iterates.next_point, iterates.next_values
    before, after, step = _merit(starts, point, iterates.values), np.inf, 1.0
    # If no step helps, the shortest is taken anyway: that often escapes a local minimum.
    for _ in range(_STEP_TRIALS):
        copy(trial, point)
        add_scaled(trial, step, iterates.direction)
        for player in range(len(tables)):
            normalize(trial[starts[player] : starts[player + 1]])
        vertex_payoffs(tables, starts, trial, trial_values, chain)
        after = _merit(starts, trial, trial_values)
        if after < before:
            break
        step *= 0.4
    copy(point, trial)
    copy(iterates.values, trial_values)
    return after
