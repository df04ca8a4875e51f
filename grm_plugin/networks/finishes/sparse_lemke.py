"""Lemke's algorithm from a prior (van den Elzen and Talman, 1999), for a polymatrix game.

Every strategy gets a bonus: t times what it earns against the prior. For large t all play their
best response to the prior, and the path of equilibria from there ends at t = 0.

One strategy in use is each player's `key`. It takes the weight that their others leave, and slacks
are measured from it. Every other strategy of zero slack has a place in the basis, with its equation
and its weight. So a player with a pure strategy takes no room. One place, that of the `entering`
strategy, has t for its variable.
"""

from typing import NamedTuple, Protocol

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.runtime.compiling import Kernel, record_type
from grm_plugin.runtime.inlining import inlined, outlined
from grm_plugin.runtime.vectors import add_scaled, copy, copy_scaled, dot, fill, list_nonzero

GOING, ARRIVED, LOST = range(3)
NO_PLACE = -1
# As shares of the largest rate, or entry: what may be a pivot, and what is more than rounding.
_SMALLEST_PIVOT, _ROUNDING = 1e-10, 1e-14
# In a degenerate game many levels reach zero with t. It wins that tie if none overshoots by more.
_OVERSHOOT = 1e-11


class Sparse(NamedTuple):
    """A matrix, compressed by rows or by columns."""

    starts: Ints
    indices: Ints
    entries: Floats


class Path(Protocol):
    t: float
    order: int
    entering: int
    slack_enters: bool
    status: int
    pivots: int
    work: int


PATH = record_type(Path)


class Basis(NamedTuple):
    """For n players, s strategies in all, and room for k places."""

    # (s, s): how values depend on weights.
    by_row: Sparse
    by_column: Sparse
    # (n + 1,) and (n,)
    starts: Ints
    keys: Ints
    # (s,)
    owners: Ints
    places: Ints
    bonus: Floats
    weights: Floats
    slacks: Floats
    weight_rates: Floats
    slack_rates: Floats
    # (k,), (k,) and (k, k). Row p of `inverse` is how the variables answer a change in equation p.
    strategies: Ints
    rates: Floats
    inverse: Floats
    # (s,), (k,) and (s,), for scratch.
    spread: Floats
    line: Floats
    nonzero: Ints


@outlined
def _add_line(target: Floats, factor: float, matrix: Sparse, line: int) -> int:
    first, stop = matrix.starts[line], matrix.starts[line + 1]
    indices, entries = matrix.indices[first:stop], matrix.entries[first:stop]
    for j in range(len(entries)):
        target[np.uint64(indices[j])] += factor * entries[j]
    return len(entries)


@outlined
def _fill_line(basis: Basis, matrix: Sparse, strategy: int, order: int) -> None:
    """Write a strategy's row or column by place, where each strategy is measured from its key."""
    spread, keys, owners = basis.spread, basis.keys, basis.owners
    fill(spread, 0.0)
    _add_line(spread, 1.0, matrix, strategy)
    _add_line(spread, -1.0, matrix, keys[owners[strategy]])
    for place in range(order):
        own = basis.strategies[place]
        basis.line[place] = spread[own] - spread[keys[owners[own]]]


@inlined
def _find_direction(basis: Basis, path: Path) -> float:
    """Fill the rates at which all changes as the entering variable grows. Return that of t."""
    order, entering, keys, owners = path.order, path.entering, basis.keys, basis.owners
    rates, t_place = basis.rates[:order], basis.places[entering]
    if path.slack_enters:
        copy_scaled(rates, -1.0, basis.inverse[t_place])
    else:
        _fill_line(basis, basis.by_column, entering, order)
        fill(rates, 0.0)
        for place in basis.nonzero[: list_nonzero(basis.line[:order], basis.nonzero)]:
            add_scaled(rates, -basis.line[place], basis.inverse[place])
            path.work += order
    noise = _ROUNDING * np.sqrt(dot(rates, rates))
    moves, values, t_rate = basis.weight_rates, basis.spread, rates[t_place]
    fill(moves, 0.0)
    for place in range(order):
        rates[place] *= abs(rates[place]) > noise
        own = basis.strategies[place]
        moves[own] = 1.0 - path.slack_enters if place == t_place else rates[place]
        moves[keys[owners[own]]] -= moves[own]
    t_rate = rates[t_place]
    copy_scaled(values, t_rate, basis.bonus)
    for strategy in basis.nonzero[: list_nonzero(moves, basis.nonzero)]:
        path.work += 2 * _add_line(values, moves[strategy], basis.by_column, strategy)
    for j in range(len(values)):
        basis.slack_rates[j] = values[keys[owners[j]]] - values[j]
    for place in range(order):
        basis.slack_rates[basis.strategies[place]] = 0.0
    basis.slack_rates[entering] = path.slack_enters
    return float(t_rate)


@outlined
def _first_to_vanish(levels: Floats, rates: Floats, smallest: float) -> tuple[int, float]:
    first, step = 0, np.inf
    for j in range(len(levels)):
        if (rates[j] < -smallest) & (levels[j] < -step * rates[j]):
            first, step = j, max(levels[j], 0.0) / -rates[j]
    return first, step


@outlined
def _holds_after(levels: Floats, rates: Floats, step: float) -> bool:
    lowest = 0.0
    for j in range(len(levels)):
        lowest = min(lowest, levels[j] + step * rates[j])
    return lowest > -_OVERSHOOT


@inlined
def _add_place(basis: Basis, path: Path, strategy: int) -> None:
    """Give a strategy a place, with its slack as the variable."""
    order, inverse, line = path.order, basis.inverse, basis.line
    _fill_line(basis, basis.by_row, strategy, order)
    key = basis.keys[basis.owners[strategy]]
    line[basis.places[path.entering]] = basis.bonus[strategy] - basis.bonus[key]
    used = basis.nonzero[: list_nonzero(line[:order], basis.nonzero)]
    for place in range(order):
        row, total = inverse[place], 0.0
        for other in used:
            total -= line[other] * row[other]
        row[order] = total
    fill(inverse[order, :order], 0.0)
    inverse[order, order], basis.rates[order] = 1.0, basis.slack_rates[strategy]
    basis.strategies[order], basis.places[strategy] = strategy, order
    path.order += 1
    path.work += 2 * order * len(used)


@inlined
def _remove_place(basis: Basis, path: Path, strategy: int) -> None:
    place, last, inverse = basis.places[strategy], path.order - 1, basis.inverse
    copy(inverse[place, : last + 1], inverse[last])
    for row in range(last):
        inverse[row, place] = inverse[row, last]
    basis.strategies[place] = basis.strategies[last]
    basis.places[basis.strategies[last]], basis.places[strategy] = place, NO_PLACE
    path.order = last


@inlined
def _change_key(basis: Basis, path: Path, old: int) -> bool:
    """Let a key trade roles with another in use. Tell whether that had to be the entering one."""
    player, order, inverse, places = basis.owners[old], path.order, basis.inverse, basis.places
    first, stop, new = basis.starts[player], basis.starts[player + 1], path.entering
    for own in range(first, stop):
        if places[own] != NO_PLACE and own != path.entering:
            new = own
    place = places[new]
    for own in range(first, stop):
        if places[own] != NO_PLACE and own != new:
            add_scaled(inverse[place, :order], 1.0, inverse[places[own]])
            for row in range(order * (own != path.entering)):
                inverse[row, place] += inverse[row, places[own]]
    copy_scaled(inverse[place, :order], -1.0, inverse[place])
    for row in range(order * (new != path.entering)):
        inverse[row, place] *= -1.0
    basis.keys[player], basis.strategies[place] = new, old
    places[old], places[new] = place, NO_PLACE
    basis.rates[place] = basis.weight_rates[old]
    return new == path.entering


@inlined
def _exchange(basis: Basis, path: Path, leaving: int) -> None:
    """Put the entering variable in its own place, and t in that of the leaving one."""
    order, inverse, line = path.order, basis.inverse, basis.line[: path.order]
    place, t_place, rates = basis.places[leaving], basis.places[path.entering], basis.rates[:order]
    for row in range(order):
        line[row] = inverse[row, place] / -rates[place]
    noise = _ROUNDING * np.sqrt(dot(line, line))
    for row in range(order):
        if abs(line[row]) > noise:
            add_scaled(inverse[row, :order], line[row], rates)
            path.work += order
        else:
            line[row] = 0.0
        inverse[row, place], inverse[row, t_place] = inverse[row, t_place], line[row]


@inlined
def _pivot(basis: Basis, path: Path) -> int:
    t_rate = _find_direction(basis, path)
    weights, slacks = basis.weights, basis.slacks
    weight_rates, slack_rates = basis.weight_rates, basis.slack_rates
    smallest = _SMALLEST_PIVOT * np.sqrt(dot(weight_rates, weight_rates))
    dropped, weight_step = _first_to_vanish(weights, weight_rates, smallest)
    added, slack_step = _first_to_vanish(slacks, slack_rates, smallest + _ROUNDING * abs(t_rate))
    step, to_end = min(weight_step, slack_step), path.t / -t_rate if t_rate < 0.0 else np.inf
    arrives = to_end < np.inf and (
        to_end <= step
        or (
            to_end < 1.001 * step
            and _holds_after(weights, weight_rates, to_end)
            and _holds_after(slacks, slack_rates, to_end)
        )
    )
    step = to_end if arrives else step
    if not step < np.inf:
        return LOST
    add_scaled(weights, step, weight_rates)
    add_scaled(slacks, step, slack_rates)
    path.t += step * t_rate
    if arrives:
        return ARRIVED

    slack_leaves = slack_step < weight_step
    leaving, traded = added if slack_leaves else dropped, False
    if slack_leaves:
        slacks[leaving] = 0.0
        _add_place(basis, path, leaving)
    else:
        weights[leaving] = 0.0
        if basis.places[leaving] == NO_PLACE:
            traded = _change_key(basis, path, leaving)
    if not traded:
        _exchange(basis, path, leaving)
        if path.slack_enters:
            _remove_place(basis, path, path.entering)
    path.entering, path.slack_enters = leaving, not slack_leaves
    return GOING if path.order < len(basis.inverse) else LOST


@inlined
def work_per_pivot(strategies: int, order: int) -> int:
    """Return what a pivot costs beside its sums over the inverse and the payoffs."""
    return 20 * strategies + 40 * order + 500


@Kernel
def take_pivots(basis: Basis, path: Path, until: int) -> None:
    """Follow the path until it ends, or its work has reached `until`. `Basis` has the shapes."""
    while path.status == GOING and path.work < until:
        path.status = _pivot(basis, path)
        path.pivots += 1
        path.work += work_per_pivot(len(basis.weights), path.order)
