import functools
from fractions import Fraction

import numpy as np
import pytest
import scipy.special

from grm_adapters.support.source import Source, Unwritable

THIRD, WEIGHTS = Fraction(1, 3), np.array([1.5, 2], dtype=np.float32)


def doubled(function):
    @functools.wraps(function)
    def wrapper(x):
        return 2 * function(x)

    return wrapper


@doubled
def successor(x: np.ndarray) -> int:
    return x + 1


def factorial(x, *, least=THIRD):
    return x * factorial(x - 1) if x else least


def adder(step):
    return lambda x, k=step * 2: x + step + k


SAME_LINE = lambda x: x + 1, lambda x: (lambda y: y * x)(5), lambda x: None


@pytest.mark.parametrize(
    "function",
    [
        *SAME_LINE,
        successor,
        factorial,
        adder(3),
        (lambda a: lambda x: x - a)(1),
        functools.partial(factorial, least=float("inf")),
        lambda x: [scipy.special.comb(x, 2) * each for each in WEIGHTS],
        np.sqrt,
    ],
)
def test_the_source_defines_the_same_function(function):
    source, space = Source(), {}
    source.define("copy", function)
    exec(str(source), space)
    assert space["copy"](4) == function(4)
    assert __name__ not in str(source)


def test_what_cannot_be_written_is_refused():
    unwritable, count = object(), 0

    def counts(x):
        nonlocal count
        count += 1

    for function in (lambda x: unwritable, counts, eval("lambda x: x")):
        with pytest.raises(Unwritable):
            Source().define("copy", function)
