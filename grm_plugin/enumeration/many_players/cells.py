"""Ruling out the parts of a face that hold no equilibrium, in a kernel.

A *cell* is a simplex of strategies for each player. What is linear in each player's weights lies,
all over a cell, between its values at the cell's corners. Vertices are only ever mixed, with
weights that are not negative, so each stays within `roundoff` of the exact one that it stands for.
"""

import math
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats, Ints
from grm_plugin.runtime import lanes
from grm_plugin.runtime.compiling import Kernel, record_type
from grm_plugin.runtime.inlining import outlined
from grm_plugin.runtime.vectors import add_scaled, argmax, copy, copy_scaled, dot_rows, fill, sum_of

from .faces import GOOD_SHRINKING, GRAIN, MOST_STEPS, SPLIT, TINY, corner_marks

# Where the gaps vary by less than this share of their size, splitting only multiplies the cells.
_LEAST_VARIATION = 1e-7
# These cost as much as the rest of a cell's tests, and leave a third of the cells.
_SEPARATING_STEPS = 24


class State:
    # The row of `supports` in hand, the row whose gaps are loaded, and the cells on the stack.
    support: int
    loaded: int
    height: int
    roundoff: float


STATE = record_type(State)


class Workspace(NamedTuple):
    """For n players of up to k strategies, w weights in use, d = w - n free ones and c corners."""

    # (n,) strategies, and how many of them are in use; (n + 1,) where each player's weights begin.
    shape: Ints
    counts: Ints
    firsts: Ints
    # (w c,): 1 where a corner has that vertex.
    marks: Floats
    # (depth, w, most in use): cells, with a row per vertex; and the steps that made each.
    stack: Floats
    steps: Ints
    # (n, k c): by player, strategy and the others' corner; on the face, and in the cell.
    gaps: Floats
    sizes: Floats
    values: Floats
    # (n, k): each gap's least size on the face, and its largest in the cell.
    least_sizes: Floats
    cell_sizes: Floats
    # (d, c): the gaps that must be zero, in units of their error. (d, w): their means by vertex.
    equations: Floats
    means: Floats
    # (d, 2 d): the Jacobian, and beside it the inverse.
    system: Floats
    # (w, c): the equations times that inverse, one for each vertex; (w,) their errors.
    newton: Floats
    errors: Floats
    # (w,): the least share of each vertex in an equilibrium; and the most of each weight.
    shares: Floats
    highest: Floats
    # (2, k c) and (c,)
    scratch: Floats
    offsets: Ints


def new_workspace(shape: tuple[int, ...], counts: tuple[int, ...]) -> Workspace:
    players, weights, corners = len(shape), sum(counts), math.prod(counts)
    free, room = weights - players, max(shape) * corners
    return Workspace(
        shape=np.array(shape),
        counts=np.array(counts),
        firsts=np.cumsum([0, *counts]),
        marks=corner_marks(counts).ravel(),
        stack=np.empty((MOST_STEPS + 1, weights, max(counts))),
        steps=np.empty(MOST_STEPS + 1, np.int64),
        gaps=np.empty((players, room)),
        sizes=np.empty((players, room)),
        values=np.zeros((players, room)),
        least_sizes=np.empty((players, max(shape))),
        cell_sizes=np.zeros((players, max(shape))),
        equations=np.empty((free, corners)),
        means=np.empty((free, weights)),
        system=np.empty((free, 2 * free)),
        newton=np.empty((weights, corners)),
        errors=np.empty(weights),
        shares=np.empty(weights),
        highest=np.empty(weights),
        scratch=np.empty((2, room)),
        offsets=np.empty(corners, np.int64),
    )


@Kernel
def next_leftover(
    losses: Floats, supports: Ints, space: Workspace, state: State, work: int
) -> bool:
    """Search on. Tell whether a cell is left over, which then lies just above the stack.

    `losses` is (n, cells). `supports` is (any, n, k): each player's strategies, those in use first.
    """
    while work > 0 and state.support < len(supports):
        if state.loaded != state.support:
            work -= 10 * space.marks.size
            if _load(losses, supports[state.support], space):
                state.loaded = state.support
                if not state.height:
                    state.height = 1
                    _whole_face(space)
            else:
                state.support += 1
        elif not state.height:
            state.support += 1
        else:
            work -= 1000 + (2 * len(space.equations) + _SEPARATING_STEPS) * space.marks.size
            state.height -= 1
            cell = space.stack[state.height]
            if _is_outdone(cell, space, state.roundoff):
                continue
            _linearize(space, state.roundoff)
            volume = _shrink(cell, space)
            if volume == 0.0 or _is_separated(space):
                continue
            space.steps[state.height] += 1
            if space.steps[state.height] >= MOST_STEPS:
                return True
            if volume < GOOD_SHRINKING:
                state.height += 1
            elif _split(cell, space.stack[state.height + 1], space, state.roundoff):
                space.steps[state.height + 1] = space.steps[state.height]
                state.height += 2
            else:
                return True
    return False


@outlined
def _whole_face(space: Workspace) -> None:
    space.steps[0] = 0
    for player in range(len(space.shape)):
        for j in range(space.counts[player]):
            fill(space.stack[0, space.firsts[player] + j], 0.0)
            space.stack[0, space.firsts[player] + j, j] = 1.0


@outlined
def _load(losses: Floats, order: Ints, space: Workspace) -> bool:
    """Gather the gaps, and tell whether the face needs a search. Its border has smaller supports.

    It needs none if a strategy in use is weakly dominated on it, and so worse all over its inside.
    Nor does it if all its corners are equilibria: its edges then join them, and they span it.
    """
    offsets, is_flat = space.offsets, len(space.equations) > 1
    for player in range(len(order)):
        own, length, stride, own_stride = losses[player], 1, 1, 1
        offsets[0] = 0
        for other in range(len(order) - 1, -1, -1):
            if other == player:
                own_stride = stride
            else:
                for j in range(space.counts[other] - 1, -1, -1):
                    for c in range(length):
                        offsets[j * length + c] = offsets[c] + order[other, j] * stride
                length *= space.counts[other]
            stride *= space.shape[other]
        for used in range(space.counts[player]):
            for rival in range(space.shape[player]):
                a, b = order[player, used] * own_stride, order[player, rival] * own_stride
                c, is_worse = 0, False
                while c < length and own[a + offsets[c]] >= own[b + offsets[c]]:
                    is_worse |= own[a + offsets[c]] > own[b + offsets[c]]
                    c += 1
                if c == length and is_worse:
                    return False
        for j in range(1, space.shape[player]):
            least = 1.0
            for c in range(length):
                first = own[order[player, 0] * own_stride + offsets[c]]
                loss = own[order[player, j] * own_stride + offsets[c]]
                place = c * (space.shape[player] - 1) + j - 1
                space.gaps[player, place] = loss - first
                space.sizes[player, place] = (loss + first) * (loss != first)
                least = min(least, loss + first) if loss != first else least
                is_flat &= first == 0.0 and (loss == 0.0 or j >= space.counts[player])
            space.least_sizes[player, j] = least
    return not is_flat


@outlined
def _mix(table: Floats, mixes: Floats, scratch: Floats) -> None:
    """Mix along a flat table's first axis by each row of `mixes`, and make that axis the last."""
    count, width = mixes.shape
    rest = len(table) // width
    for row in range(count):
        target = scratch[row : rest * count : count]
        copy_scaled(target[:rest], mixes[row, 0], table[:rest])
        for j in range(1, width):
            if mixes[row, j]:
                add_scaled(target, mixes[row, j], table[j * rest : (j + 1) * rest])


@outlined
def _is_outdone(cell: Floats, space: Workspace, roundoff: float) -> bool:
    """Evaluate the gaps, until some strategy in use is worse than another at every corner."""
    counts, firsts, highest = space.counts, space.firsts, space.highest
    for player in range(len(counts)):
        for j in range(counts[player]):
            highest[firsts[player] + j] = 0.0
            for vertex in range(firsts[player], firsts[player + 1]):
                highest[firsts[player] + j] = max(highest[firsts[player] + j], cell[vertex, j])
    for player in range(len(counts)):
        rows, length = space.shape[player] - 1, len(space.offsets) // counts[player]
        values, sizes = space.values[player], space.cell_sizes[player]
        table, turn = space.gaps[player, : rows * length], 0
        for other in range(len(counts)):
            if other != player and counts[other] > 1:
                vertices = cell[firsts[other] : firsts[other + 1], : counts[other]]
                _mix(table, vertices, space.scratch[turn])
                table, turn = space.scratch[turn, : len(table)], 1 - turn
        copy(values[length : (rows + 1) * length], table)
        table = space.sizes[player, : rows * length]
        for other in range(len(counts)):
            if other != player and counts[other] > 1:
                rest = len(table) // counts[other]
                copy_scaled(space.scratch[0, :rest], highest[firsts[other]], table)
                for j in range(1, counts[other]):
                    add_scaled(
                        space.scratch[0, :rest], highest[firsts[other] + j], table[j * rest :]
                    )
                table = space.scratch[0, :rest]
        for j in range(rows):
            sizes[j + 1] = table[j] + TINY
        for used in range(counts[player]):
            for rival in range(rows + 1):
                c, error = 0, roundoff * (sizes[used] + sizes[rival])
                while c < length and values[used * length + c] - values[rival * length + c] > error:
                    c += 1
                if c == length:
                    return True
    return False


@outlined
def _linearize(space: Workspace, roundoff: float) -> None:
    """Set up the equations, and invert their Jacobian at the centre as far as its rank allows."""
    counts, firsts, system = space.counts, space.firsts, space.system
    free, corners = space.equations.shape
    inner = corners
    for player in range(len(counts)):
        count, length = counts[player], corners // counts[player]
        inner //= count
        for j in range(1, count):
            row, unit = firsts[player] - player + j - 1, roundoff * space.cell_sizes[player, j]
            values, equation = space.values[player, j * length :], space.equations[row]
            for outer in range(length // inner):
                for vertex in range(count):
                    at = (outer * count + vertex) * inner
                    copy_scaled(equation[at : at + inner], 1 / unit, values[outer * inner :])
            means = space.means[row]
            dot_rows(space.marks, equation, means)
            fill(system[row], 0.0)
            system[row, free + row] = 1.0
            for other in range(len(counts)):
                for vertex in range(firsts[other], firsts[other + 1]):
                    means[vertex] *= counts[other] / corners
                    if vertex > firsts[other]:
                        system[row, vertex - other - 1] = means[vertex] - means[firsts[other]]
    for column in range(free):
        top = column
        for row in range(column + 1, free):
            if abs(system[row, column]) > abs(system[top, column]):
                top = row
        pivot = system[top, column]
        if abs(pivot) > 1.0:
            for j in range(2 * free):
                system[top, j], system[column, j] = system[column, j], system[top, j] / pivot
            for row in range(free):
                if row != column and system[row, column]:
                    add_scaled(system[row], -system[row, column], system[column])


@outlined
def _shrink(cell: Floats, space: Workspace) -> float:
    """Cut off what Newton's equations rule out, and return the share of the volume that is left.

    Each of those equations rises with one vertex's share, and hardly moves with the others'.
    """
    firsts, shares, errors, newton = space.firsts, space.shares, space.errors, space.newton
    free, corners = space.equations.shape
    volume = 1.0
    for player in range(len(space.counts)):
        first, left = firsts[player], 1.0
        fill(newton[first], 0.0)
        errors[first] = 0.0
        for vertex in range(first + 1, firsts[player + 1]):
            fill(newton[vertex], 0.0)
            errors[vertex] = 0.0
            for row in range(free):
                factor = space.system[vertex - player - 1, free + row]
                add_scaled(newton[vertex], factor, space.equations[row])
                errors[vertex] += abs(factor)
            add_scaled(newton[first], -1.0, newton[vertex])
            errors[first] += errors[vertex]
        for vertex in range(first, firsts[player + 1]):
            marks = space.marks[vertex * corners :]
            shares[vertex] = _least_share(newton[vertex], marks, errors[vertex])
            left -= shares[vertex]
            if left <= 0.0:
                return 0.0
        for j in range(space.counts[player]):
            shift = 0.0
            for vertex in range(first, firsts[player + 1]):
                shift += shares[vertex] * cell[vertex, j]
            for vertex in range(first, firsts[player + 1]):
                cell[vertex, j] = shift + left * cell[vertex, j]
        for _ in range(space.counts[player] - 1):
            volume *= left
    return max(volume, TINY)


@outlined
def _is_separated(space: Workspace) -> bool:
    """Seek a sum of Newton's equations that is positive at every corner (Gilbert, 1966)."""
    newton, direction = space.newton, space.shares
    sums = space.scratch[0][: newton.shape[1]]
    for row in range(len(newton)):
        direction[row] = sum_of(newton[row]) / len(sums)
    for _ in range(_SEPARATING_STEPS):
        fill(sums, 0.0)
        error = 0.0
        for row in range(len(newton)):
            add_scaled(sums, -direction[row], newton[row])
            error += abs(direction[row]) * space.errors[row]
        worst = argmax(sums)
        if sums[worst] < -error:
            return True
        along = square = 0.0
        for row in range(len(newton)):
            along += direction[row] * (direction[row] - newton[row, worst])
            square += (direction[row] - newton[row, worst]) ** 2
        for row in range(len(newton)):
            direction[row] += along / square * (newton[row, worst] - direction[row])
    return False


@outlined
def _least_share(equation: Floats, marks: Floats, error: float) -> float:
    """Return the share that a vertex needs for the equation to reach zero; 1 if it cannot."""
    at_vertex = elsewhere = -math.inf
    lowest = math.inf
    for c in range(len(equation)):
        lowest = min(lowest, equation[c])
        if marks[c]:
            at_vertex = max(at_vertex, equation[c])
        else:
            elsewhere = max(elsewhere, equation[c])
    if lowest > error or max(at_vertex, elsewhere) < -error:
        return 1.0
    share = (elsewhere + error) / (elsewhere - at_vertex)
    return share - share % GRAIN - GRAIN if elsewhere < -error and share > GRAIN else 0.0


@outlined
def _split(cell: Floats, twin: Floats, space: Workspace, roundoff: float) -> bool:
    """Cut the edge along which the equations vary most, unless they hardly vary."""
    counts, firsts = space.counts, space.firsts
    widest, one, other = _LEAST_VARIATION**2, 0, 0
    for player in range(len(counts)):
        for j in range(1, counts[player]):
            size = space.cell_sizes[player, j]
            row = space.means[firsts[player] - player + j - 1]
            copy_scaled(row, roundoff * size / (size + space.least_sizes[player, j]), row)
    for player in range(len(counts)):
        for a in range(firsts[player], firsts[player + 1]):
            for b in range(firsts[player], a):
                variation = 0.0
                for row in range(len(space.means)):
                    variation += (space.means[row, a] - space.means[row, b]) ** 2
                if variation > widest:
                    widest, one, other = variation, a, b
    for vertex in range(len(cell)):
        copy(twin[vertex], cell[vertex])
    for j in lanes.each(cell.shape[1]):
        cell[one, j] = twin[other, j] = SPLIT * cell[one, j] + (1 - SPLIT) * cell[other, j]
    return one != other
