"""Vector loops. NumPy's own operations would allocate, and take much longer to compile."""

from grm_adapters import Floats, Ints

from . import lanes
from .inlining import inlined, outlined, uncompiled


@inlined
def dot(left: Floats, right: Floats) -> float:
    whole, result = len(left) & -lanes.WIDTH, 0.0
    if whole:
        sums = lanes.zeros()
        for block in lanes.blocks(whole):
            sums = lanes.add_products(sums, left, right, block)
        result = lanes.total(sums)
    for j in range(len(left) - whole):
        result += left[whole + j] * right[whole + j]
    return result


@inlined
def dot_rows(table: Floats, weights: Floats, out: Floats) -> None:
    """Multiply a flat matrix by `weights`, four rows at a time so that they share its loads."""
    length, rest = len(weights), len(out) % 4
    whole = length & -lanes.WIDTH
    for row in range(rest):
        out[row] = dot(weights, table[row * length :])
    for row in range(rest, len(out), 4):
        a, b = table[row * length :], table[(row + 1) * length :]
        c, d = table[(row + 2) * length :], table[(row + 3) * length :]
        lanes_a = lanes_b = lanes_c = lanes_d = lanes.zeros()
        for j in lanes.blocks(whole):
            lanes_a = lanes.add_products(lanes_a, weights, a, j)
            lanes_b = lanes.add_products(lanes_b, weights, b, j)
            lanes_c = lanes.add_products(lanes_c, weights, c, j)
            lanes_d = lanes.add_products(lanes_d, weights, d, j)
        sum_a, sum_b = lanes.total(lanes_a), lanes.total(lanes_b)
        sum_c, sum_d = lanes.total(lanes_c), lanes.total(lanes_d)
        for j in range(whole, length):
            sum_a += weights[j] * a[j]
            sum_b += weights[j] * b[j]
            sum_c += weights[j] * c[j]
            sum_d += weights[j] * d[j]
        out[row], out[row + 1], out[row + 2], out[row + 3] = sum_a, sum_b, sum_c, sum_d


@inlined
def sum_of(values: Floats) -> float:
    whole, result = len(values) & -lanes.WIDTH, 0.0
    if whole:
        sums = lanes.zeros()
        for block in lanes.blocks(whole):
            sums = lanes.add(sums, values, block)
        result = lanes.total(sums)
    for j in range(len(values) - whole):
        result += values[whole + j]
    return result


@outlined
def fill(target: Floats, value: float) -> None:
    for j in lanes.each(len(target)):
        target[j] = value


@outlined
def copy(target: Floats, source: Floats) -> None:
    for j in lanes.each(len(target)):
        target[j] = source[j]


@inlined
def copy_scaled(target: Floats, factor: float, source: Floats) -> None:
    for j in lanes.each(len(target)):
        target[j] = factor * source[j]


@inlined
def add_scaled(target: Floats, factor: float, source: Floats) -> None:
    for j in lanes.each(len(target)):
        target[j] += factor * source[j]


def _list_nonzero_in_numpy(values: Floats, indices: Ints) -> int:
    (found,) = values.nonzero()
    indices[0], indices[: len(found)] = len(values) - 1, found
    return len(found)


@uncompiled(_list_nonzero_in_numpy)
@inlined
def list_nonzero(values: Floats, indices: Ints) -> int:
    """Write the positions of the non-zero values, without branching, and return their number."""
    count = 0
    for j in range(len(values)):
        indices[count] = j
        count += values[j] != 0.0
    return count


@outlined
def argmax(values: Floats) -> int:
    best, highest = 0, values[0]
    for j in range(len(values)):
        if values[j] > highest:
            best, highest = j, values[j]
    return best


@outlined
def normalize(weights: Floats) -> None:
    """Make a mixed strategy of `weights`, dropping those that are negative or mere rounding."""
    mass = 0.0
    for j in range(len(weights)):
        weights[j] = weights[j] if weights[j] > 1e-15 else 0.0
        mass += weights[j]
    for j in range(len(weights)):
        weights[j] /= mass
