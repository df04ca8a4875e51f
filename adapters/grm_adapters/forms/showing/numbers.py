"""Numbers as people read them."""

from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

from grm_adapters.forms.payoffs import fraction_text, to_fraction

# Up to twelfths, the eye knows a fraction's size.
_PLAIN_DENOMINATOR = 12
# With longer denominators an answer would not fit on a line, nor several terms.
_LONGEST_DENOMINATOR, LONGEST_TERM = 10**60, 10**14
# A payoff with more characters, or decimals, was hardly typed, so its last digits say little.
_LONGEST_PAYOFF, _MOST_DECIMALS = 24, 10
_ROUNDED_DECIMALS = 4


class Numerals:
    """Spells numbers, and remembers whether it had to round a long one."""

    def __init__(self, full: bool, longest: int = _LONGEST_DENOMINATOR) -> None:
        self.full, self.rounded, self._longest = full, False, longest

    def payoff(self, value: Any) -> str:
        """Spell a payoff as it was given."""
        if isinstance(value, float):
            text = repr(float(value) + 0.0).removesuffix(".0")
        else:
            value = to_fraction(value)
            short = value.denominator < _LONGEST_DENOMINATOR
            text = fraction_text(value) if short else exact_text(value)
        decimals = text.partition(".")[2]
        if self.full or (len(text) <= _LONGEST_PAYOFF and len(decimals) <= _MOST_DECIMALS):
            return text
        self.rounded = True
        whole_digits = len(str(int(abs(value)))) if abs(value) < 1e15 else 1
        return decimal(value, whole_digits + _ROUNDED_DECIMALS)

    def answer(self, value: Any) -> str:
        """Spell a probability or an expected payoff. Ten digits keep it within tolerance."""
        if not isinstance(value, Fraction):
            return f"{value + 0.0:.10g}"
        if value.denominator >= self._longest and not self.full:
            self.rounded = True
            return decimal(value, 10)
        is_plain = value.denominator == 1 or (
            value.denominator <= _PLAIN_DENOMINATOR and abs(value.numerator) < 100
        )
        return str(value) if is_plain else f"{exact_text(value)} ({decimal(value, 6)})"

    def term(self, value: Any) -> str:
        """Spell a number that stands among others in a line, and so has no decimal beside it."""
        if isinstance(value, Fraction) and (self.full or value.denominator < LONGEST_TERM):
            return exact_text(value)
        self.rounded |= isinstance(value, Fraction)
        return decimal(value, 6)

    def notes(self) -> list[str]:
        note = "Long numbers are rounded; to_string() or --full shows every digit."
        return [note] if self.rounded else []


def exact_text(value: Any) -> str:
    # `str` refuses an integer of thousands of digits.
    top, bottom = map(Decimal, to_fraction(value).as_integer_ratio())
    return f"{top}" if bottom == 1 else f"{top}/{bottom}"


def decimal(value: Fraction | float, digits: int) -> str:
    if value and not float(value):
        # Too small for a float, yet not zero.
        return f"{Context(digits).divide(*map(Decimal, value.as_integer_ratio())):g}"
    return f"{float(value):.{digits}g}"


def figure(value: float | None) -> str:
    return "-" if value is None else f"{value:.2g}"
