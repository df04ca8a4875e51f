"""One player's payoffs: from whatever the caller holds to floats, and to exact numbers."""

import contextlib
import math
import operator
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import starmap
from numbers import Integral, Rational
from operator import attrgetter
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
# Arrays of dtype object, which hold Fractions, integers or text.
Objects = NDArray[Any]
Number: TypeAlias = float | Fraction | Decimal | str


class Array(Protocol):
    """A NumPy array, or a pandas DataFrame or Series."""

    def __array__(self) -> NDArray[Any]: ...


# Numbers, nested to any depth.
Nested: TypeAlias = Array | Sequence["Number | Nested"]

# A float holds every integer below this, and every decimal of this many digits.
_EXACT_INTEGERS = 2**53
_EXACT_DIGITS = 15
_MOST_DENOMINATOR_BITS = 2500
# Expanding such an exponent into a Fraction would take minutes.
_HUGE_EXPONENT = re.compile(r"[eE][-+]?0*[1-9]\d{3}")


def is_typed_matrix(rows: Sequence[Any]) -> bool:
    """Tell a matrix typed as nested lists from a list with one array per player."""
    return (
        len(rows) > 1
        and not isinstance(rows[0], np.ndarray)
        and all(
            isinstance(row, list | tuple)
            and row
            and not isinstance(row[0], list | tuple | np.ndarray)
            for row in rows
        )
    )


def as_array(payoffs: Any, player: str) -> NDArray[Any]:
    """View `payoffs` as a plain, non-empty array of real numbers or objects."""
    if type(payoffs) is np.ndarray and payoffs.dtype.kind == "f" and payoffs.ndim and payoffs.size:
        return payoffs
    if isinstance(payoffs, np.ndarray) and hasattr(payoffs, "mask") and np.any(payoffs.mask):
        raise ValueError(f"the payoffs of {player} have masked cells; fill them in")
    try:
        array = np.asarray(payoffs)
    except ValueError:
        raise ValueError(
            f"the payoffs of {player} are ragged; give every row the same length"
        ) from None
    if array.ndim == 0:
        raise TypeError(
            f"the payoffs of {player} must be an array or nested lists, "
            f"got {type(payoffs).__name__}"
        )
    if array.size == 0:
        raise ValueError(f"the payoffs of {player} are empty; every player needs a strategy")
    if array.dtype.kind == "c":
        raise ValueError(f"the payoffs of {player} are complex; use real numbers")
    if array.dtype.kind not in "fiubOU":
        raise TypeError(f"the payoffs of {player} have dtype {array.dtype}; use real numbers")
    return array


def to_floats(array: NDArray[Any], player: str) -> NDArray[Any]:
    """Return an array that NumPy can cast to float64."""
    if array.dtype.kind not in "OU":
        return array
    if (kinds := set(map(type, array.ravel()))) <= {int, float, str, Fraction, Decimal}:
        # Cell by cell only for text such as "1/3", or to find the fault.
        with contextlib.suppress(ValueError, ArithmeticError):
            if kinds != {Fraction}:
                return array.astype(float)
            # Three times as quick as asking each Fraction for its float.
            ratios = map(Fraction.as_integer_ratio, array.ravel())
            return np.fromiter(starmap(operator.truediv, ratios), float).reshape(array.shape)
    values = []
    for position, value in enumerate(array.ravel().tolist()):
        try:
            values.append(_to_float(value))
        except (TypeError, ValueError, ArithmeticError) as error:
            index = [int(i) for i in np.unravel_index(position, array.shape)]
            raise ValueError(
                f"the payoff of {player} at {index} is {_fault(value, error)}"
            ) from None
    return np.array(values).reshape(array.shape)


def _to_float(value: Any) -> float:
    if isinstance(value, str) and "/" in value:
        numerator, denominator = value.split("/")
        return int(numerator) / int(denominator)
    if isinstance(value, complex | np.complexfloating | np.ndarray):
        raise TypeError
    return float(value)


def _fault(value: Any, error: Exception) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        return "a sequence, so the payoffs are ragged; give one number in every cell"
    if isinstance(error, OverflowError):
        return "too large for a float; scale the payoffs down"
    if isinstance(value, complex | np.complexfloating):
        return "complex; use real numbers"
    return f"{value!r:.40}, which is not a number; give one number in every cell"


def holds_more_than_floats(array: NDArray[Any], low: float, high: float) -> bool:
    if array.dtype.kind in "iu":
        return max(-low, high) >= _EXACT_INTEGERS
    return array.dtype.kind in "OU"


def to_fraction(value: Any) -> Fraction:
    if isinstance(value, Integral):
        return Fraction(int(value))
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, str | Decimal):
        if _HUGE_EXPONENT.search(str(value)):
            raise ValueError(f"the exponent of {value!s:.40} is out of range; rescale the payoffs")
        return Fraction(value)
    return Fraction(float(value))


def as_printed(number: Any) -> Fraction:
    """As `to_fraction`, but read a float, NumPy's too, as the decimal that it prints as."""
    return to_fraction(str(number) if isinstance(number, float | np.floating) else number)


def as_float(value: Fraction | float) -> float:
    """Round a number, to infinity if it is too large."""
    if -1.7976e308 < value < 1.7976e308:
        return float(value)
    return math.inf if value > 0 else -math.inf


def offset_swamps_range(low: float, high: float) -> bool:
    """Tell whether rounding payoffs to floats could show in a regret."""
    return max(-low, high) / 1000 >= high - low or high - low < 1e-290


def looks_typed(array: NDArray[Any], low: float, high: float) -> bool:
    """Tell whether the floats in `array` all stand for short decimals, such as 0.1."""
    if offset_swamps_range(low, high):
        return False
    if array.dtype.kind == "f":
        # Whole numbers, and those with no more places than the largest may have, pass at once.
        places = _EXACT_DIGITS - len(str(int(max(-low, high))))
        array = array[(array != np.floor(array)) & (array != array.round(max(places, 0)))]
    floats = (value for value in array.ravel() if isinstance(value, float))
    return all(float(f"{value:.{_EXACT_DIGITS}g}") == value for value in floats)


def to_fractions(array: NDArray[Any], typed: bool) -> Objects:
    """Return exact payoffs, with floats as the decimals they print as if `typed`."""
    values = array.ravel().tolist()
    if array.dtype.kind == "O" and set(map(type, values)) == {Fraction}:
        return array.copy()
    if typed:
        values = [
            repr(float(value)) if isinstance(value, float) and not value.is_integer() else value
            for value in values
        ]
    known = {value: to_fraction(value) for value in set(values)}
    exact = np.empty(len(values), dtype=object)
    exact[:] = [known[value] for value in values]
    return exact.reshape(array.shape)


def as_a_table_reads(payoffs: Floats, cells: Any = ...) -> Objects:
    """Return the Fractions that these cells would stand for in a `Game` of these payoffs."""
    return to_fractions(payoffs[cells], looks_typed(payoffs, payoffs.min(), payoffs.max()))


def by_own_strategy(table: NDArray[Any], player: int) -> NDArray[Any]:
    """Return a row for each strategy of a player, and a column for each choice of the others."""
    return np.moveaxis(table, player, 0).reshape(table.shape[player], -1)


def over_one_denominator(fractions: Objects, unless_long: bool = False) -> tuple[Objects, int]:
    """Return whole numerators, which are far faster than Fractions, and their denominator.

    With `unless_long`, Fractions whose numerators would grow very long stay as they are, over 1.
    """
    common, values = 1, fractions.ravel().tolist()
    for denominator in set(map(attrgetter("denominator"), values)):
        common = math.lcm(common, denominator)
        if unless_long and common.bit_length() > _MOST_DENOMINATOR_BITS:
            return fractions, 1
    scaled = list(map(attrgetter("numerator"), values))
    if common > 1:
        scaled = [n * (common // each.denominator) for n, each in zip(scaled, values, strict=True)]
    return np.array(scaled, dtype=object).reshape(fractions.shape), common


def fraction_text(value: Fraction) -> str:
    """Write an exact number as an integer, a short decimal or a fraction."""
    if value.denominator > 1 and 10**_EXACT_DIGITS % value.denominator == 0:
        decimal = f"{Decimal(value.numerator) / value.denominator:f}"
        if Fraction(decimal) == value:
            return decimal
    return str(value)
