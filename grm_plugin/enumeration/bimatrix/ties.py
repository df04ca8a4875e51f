"""The bases that floats left in doubt, in machine integers for as long as those suffice.

The pivots and the lexicographic rule are those of `rational.Tableau`, which takes over otherwise.
"""

from typing import NamedTuple

from grm_adapters import Ints
from grm_plugin.runtime.compiling import Kernel
from grm_plugin.runtime.inlining import inlined, outlined

from .edges import DOUBTFUL, EQUILIBRIUM, NO_EQUILIBRIUM, Bases, Labels, has

# Below this, the difference of two products fits in 64 bits.
LARGEST = 2**31
_OVERFLOWED, _NO_FACE = 0, -1


class _Tableau(NamedTuple):
    """Slacks + entries @ variables = the last column, over a divisor. Slacks are numbered last."""

    entries: Ints
    basic: Ints
    nonbasic: Ints
    # By variable: 1 if it is part of the sum whose slope is asked for.
    summed: Ints


@outlined
def uphill(
    own: Ints, opposing: Ints, basis: Bases, labels: Labels, entries: Ints, lists: Ints
) -> tuple[int, int]:
    """Do what `edges.uphill` does, and leave the weights and slacks, up to scale, in `lists[3]`."""
    size, constraints = opposing.shape
    tableau, ends, levels = _origin(constraints, size, entries, lists), 0, lists[3]
    for label in range(size):
        tableau.summed[label] = 1
        for row in range(constraints):
            tableau.entries[row, label] = opposing[label, row]
    divisor = _move_to(tableau, basis)
    if divisor == _OVERFLOWED:
        return 0, DOUBTFUL
    for column in range(size):
        if _slope(tableau, column, divisor) >= 0:
            labels.entering[ends] = tableau.nonbasic[column]
            labels.leaving[ends] = tableau.basic[_leaving_row(tableau, column)]
            ends += 1
    _fill_levels(tableau, levels)
    divisor = _onto_face(own, levels, entries, lists)[1]
    return ends, EQUILIBRIUM if divisor > 0 else NO_EQUILIBRIUM if divisor else DOUBTFUL


@Kernel
def walk_face(own: Ints, vertex: Ints, entries: Ints, lists: Ints, found: Ints, trail: Ints) -> int:
    """List the bases of the face that makes an equilibrium with a vertex, depth first.

    `own` is (m, n) for m + n < 64, and `vertex` has its (m + n,) levels. Each of the b rows of
    `found` gets a basis's levels, and `trail` is (3, b). Return their number, or 0 on overflow.
    """
    tableau, divisor = _onto_face(own, vertex, entries, lists)
    seen, rows, columns, width = trail[0], trail[1], trail[2], len(tableau.nonbasic)
    count = depth = column = basis = seen[0] = 0
    _fill_levels(tableau, found[0])
    while divisor > 0 and (depth or column < width):
        goes_back = column == width
        if goes_back:
            depth -= 1
            row, column = rows[depth], columns[depth]
        else:
            row = _leaving_row(tableau, column) if _slope(tableau, column, divisor) == 0 else -1
        beside = basis ^ (1 << tableau.basic[row]) ^ (1 << tableau.nonbasic[column])
        if goes_back:
            divisor, basis = _pivot(tableau, row, column, divisor), beside
        elif row >= 0 and not _is_among(beside, seen[: count + 1]):
            if (count := count + 1) == len(found):
                return 0
            divisor = _pivot(tableau, row, column, divisor)
            rows[depth], columns[depth] = row, column
            basis, seen[count], depth, column = beside, beside, depth + 1, -1
            _fill_levels(tableau, found[count])
        column += 1
    return count + 1 if divisor > 0 else 0


@inlined
def _is_among(basis: int, seen: Ints) -> bool:
    matches = 0
    for each in seen:
        matches += each == basis
    return matches > 0


@outlined
def _fill_levels(tableau: _Tableau, levels: Ints) -> None:
    levels[:] = 0
    for row in range(len(tableau.basic)):
        levels[tableau.basic[row]] = tableau.entries[row, len(tableau.nonbasic)]


@outlined
def _origin(height: int, width: int, entries: Ints, lists: Ints) -> _Tableau:
    """Return the tableau in which every slack is 1. The caller fills in the rest."""
    cells = entries[: height * (width + 1)].reshape(height, width + 1)
    tableau = _Tableau(cells, lists[0, :height], lists[1, :width], lists[2])
    for row in range(height):
        cells[row, width], tableau.basic[row], tableau.summed[width + row] = 1, width + row, 0
    for column in range(width):
        tableau.nonbasic[column], tableau.summed[column] = column, 0
    return tableau


@inlined
def _move_to(tableau: _Tableau, basis: Bases) -> int:
    """Trade the support for the slacks of the tight constraints, and return the divisor."""
    size, divisor = len(tableau.nonbasic), 1
    for column in range(size):
        if has(basis, column) and divisor != _OVERFLOWED:
            for row in range(len(tableau.basic)):
                label = tableau.basic[row]
                if label >= size and has(basis, label) and tableau.entries[row, column]:
                    divisor = _pivot(tableau, row, column, divisor)
                    break
    return divisor


@outlined
def _onto_face(own: Ints, levels: Ints, entries: Ints, lists: Ints) -> tuple[_Tableau, int]:
    """Ask the simplex method for a mix of the best responses that makes the support best too.

    Return the tableau there and its divisor, which may be _NO_FACE or _OVERFLOWED.
    """
    size, constraints = own.shape
    width = 0
    for response in range(constraints):
        width += levels[size + response] == 0
    tableau, column = _origin(size, width, entries, lists), 0
    for response in range(constraints):
        if not levels[size + response]:
            for row in range(size):
                tableau.entries[row, column] = own[row, response]
                tableau.summed[width + row] = levels[row] > 0
            column += 1
    divisor = 1
    while divisor != _OVERFLOWED:
        steepest = 0
        for other in range(width):
            slope = _slope(tableau, other, divisor)
            if slope < steepest:
                steepest, column = slope, other
        if steepest == 0:
            for row in range(size):
                if tableau.summed[tableau.basic[row]] and tableau.entries[row, width]:
                    return tableau, _NO_FACE
            break
        divisor = _pivot(tableau, _leaving_row(tableau, column), column, divisor)
    return tableau, divisor


@outlined
def _slope(tableau: _Tableau, column: int, divisor: int) -> int:
    slope: int = divisor * tableau.summed[tableau.nonbasic[column]]
    for row in range(len(tableau.basic)):
        slope -= tableau.entries[row, column] * tableau.summed[tableau.basic[row]]
    return slope


@outlined
def _leaving_row(tableau: _Tableau, column: int) -> int:
    first = -1
    for row in range(len(tableau.basic)):
        falls = tableau.entries[row, column] > 0
        if falls and (first < 0 or _precedes(tableau, row, first, column)):
            first = row
    return first


@inlined
def _precedes(tableau: _Tableau, row: int, other: int, column: int) -> bool:
    """Compare two rows' ratios by their levels, and then by the first slack that parts them."""
    ours, theirs, width = tableau.entries[row], tableau.entries[other], len(tableau.nonbasic)
    excess = ours[width] * theirs[column] - theirs[width] * ours[column]
    if excess == 0:
        earliest = width + len(tableau.basic)
        # A basic slack's column is 1 in its own row and 0 elsewhere.
        for slack, sign in ((tableau.basic[row], 1), (tableau.basic[other], -1)):
            if width <= slack < earliest:
                earliest, excess = slack, sign
        for place in range(width):
            difference = ours[place] * theirs[column] - theirs[place] * ours[column]
            if difference and width <= tableau.nonbasic[place] < earliest:
                earliest, excess = tableau.nonbasic[place], difference
    return bool(excess < 0)


@outlined
def _pivot(tableau: _Tableau, row: int, column: int, divisor: int) -> int:
    """Pivot without fractions (Bareiss, 1968), and return the new divisor."""
    entries, line = tableau.entries, tableau.entries[row]
    sign, largest = 1 if line[column] > 0 else -1, 0
    pivot: int = sign * line[column]
    # The quotients are whole, and floats find any that is below LARGEST far sooner than integers.
    reciprocal = 1 / divisor
    for other in range(len(entries)):
        if other != row:
            factor = sign * entries[other, column]
            for place in range(len(line)):
                entry = round((entries[other, place] * pivot - factor * line[place]) * reciprocal)
                entries[other, place], largest = entry, max(largest, abs(entry))
            entries[other, column] = -factor
    line[column] = divisor
    for place in range(len(line)):
        line[place] *= sign
    tableau.basic[row], tableau.nonbasic[column] = tableau.nonbasic[column], tableau.basic[row]
    return pivot if largest < LARGEST else _OVERFLOWED
