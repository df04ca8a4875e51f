"""Gambit's extensive-form format, read in linear time, without recursion and without pygambit."""

import re
from collections.abc import Sequence
from fractions import Fraction

from grm_adapters.forms.nodes import CHANCE, InformationSet
from grm_adapters.forms.tree import Tree, built_tree
from grm_adapters.forms.tree_builder import LARGEST_PAYOFF, TreeBuilder, exact_chances
from grm_adapters.support.limits import GameTooLargeError

from . import gambit_labels
from .gambit_syntax import Scanner
from .text import NUMBER, plain_minus

_NUMBER = re.compile(NUMBER)
_INDEX = "[0-9]{1,18}"
# Decimals shorter than this are meant as they stand: 0.5 and 0.4 are no rounding of anything.
_FEWEST_ROUNDED_DIGITS = 3


def read_efg(text: str) -> Tree:
    """Every error gives a line number."""
    scanner = Scanner(text)
    title, players = scanner.header("EFG", "2")
    description = scanner.optional_string("the comment")
    start = scanner.position
    try:
        reader = _NodeReader(scanner, TreeBuilder(players))
        while not reader.builder.complete:
            start = scanner.position
            reader.read_node()
    except ValueError as error:
        if str(error).startswith("line "):
            raise
        scanner.position = start
        kind = GameTooLargeError if isinstance(error, GameTooLargeError) else ValueError
        raise kind(f"line {scanner.line}: {error}") from None
    scanner.take("", "the end of the file, since the tree is complete")
    return gambit_labels.restored_tree(built_tree(reader.builder, title, description))


class _NodeReader:
    """An information set or outcome that has come before may be given by its number alone."""

    def __init__(self, scanner: Scanner, builder: TreeBuilder) -> None:
        self.scanner, self.builder = scanner, builder
        self._chances: dict[int, tuple[list[Fraction], tuple[str, ...]]] = {}
        self._outcomes: dict[int, tuple[Fraction, ...]] = {}
        self._numbers: dict[str, Fraction] = {}
        # Where each information set was first spelled out, and as what.
        self._declared: dict[tuple[int, int], tuple[int, dict[str, Sequence[object]]]] = {}

    def read_node(self) -> None:
        scanner, builder = self.scanner, self.builder
        kind = scanner.take("[cpt]", "a node: 'c', 'p' or 't'")
        scanner.string("the node's name")
        if kind == "t":
            builder.add_leaf(self._outcome())
        elif kind == "c":
            builder.add_chance(*self._chance_move(), self._outcome())
        else:
            player = int(scanner.take(_INDEX, "the player's number")) - 1
            if not 0 <= player < len(builder.players):
                raise ValueError(
                    f"there is no player {player + 1}; use 1 to {len(builder.players)}"
                )
            number, label = self._numbered("information set")
            infoset = builder.known(player, number)
            if infoset is None or scanner.peek() == "{":
                start = scanner.position
                infoset = InformationSet(label, tuple(scanner.strings("action")))
                self._declare(player, number, start, actions=infoset.actions)
            builder.add_move(player, number, infoset, self._outcome())

    def _declare(self, mover: int, number: int, start: int, **parts: Sequence[object]) -> None:
        first, before = self._declared.setdefault((mover, number), (start, parts))
        for name, part in parts.items():
            if part != before[name]:
                self.scanner.position = first
                owner = "chance" if mover == CHANCE else f"player {mover + 1}"
                here, there = (", ".join(map(str, each))[:60] for each in (part, before[name]))
                raise ValueError(
                    f"information set {number} of {owner} has the {name} ({here}) here, but "
                    f"({there}) on line {self.scanner.line}; give the same {name} in the same "
                    f"order, or give this set a new number"
                )

    def _numbered(self, what: str) -> tuple[int, str]:
        number = int(self.scanner.take(_INDEX, f"the number of the {what}"))
        return number, self.scanner.optional_string("a name")

    def _number(self, expected: str) -> Fraction:
        token = self.scanner.peek()
        if token not in self._numbers:
            if not _NUMBER.fullmatch(plain := plain_minus(token)):
                self.scanner.fail(expected)
            self._numbers[token] = Fraction(plain)
        return self._numbers[self.scanner.take(".+", expected)]

    def _chance_move(self) -> tuple[list[Fraction], tuple[str, ...]]:
        """Return the probabilities and the actions."""
        scanner, (number, _) = self.scanner, self._numbered("chance move")
        if number not in self._chances or scanner.peek() == "{":
            start, actions = scanner.position, []
            scanner.take(r"\{", "'{' before the chance actions")
            given: list[Fraction] = []
            digits = 0
            while not given or scanner.peek() != "}":
                actions.append(scanner.string("a chance action"))
                decimals = re.match("[0-9]*", scanner.peek().partition(".")[2])
                digits = max(digits, len(decimals[0]) if decimals else 0)
                given.append(self._number("a probability"))
            scanner.take(r"\}", "'}'")
            # Long decimals are those of floats, which may be single-precision or products.
            rounded = digits >= _FEWEST_ROUNDED_DIGITS
            rounding = Fraction(1, 2 * 10 ** min(digits, 7)) if rounded else Fraction(0)
            chances = exact_chances(given, rounding)
            self._declare(CHANCE, number, start, actions=actions, probabilities=chances)
            self._chances[number] = chances, tuple(actions)
        return self._chances[number]

    def _outcome(self) -> tuple[Fraction, ...]:
        scanner, (number, _) = self.scanner, self._numbered("outcome")
        if scanner.peek() != "{":
            if number and number not in self._outcomes:
                scanner.fail(f"the payoffs of outcome {number}")
            return self._outcomes.get(number, ())
        scanner.take(r"\{", "'{'")
        count = len(self.builder.players)
        payoffs = tuple(self._number(f"payoff {i + 1} of {count}") for i in range(count))
        scanner.take(r"\}", f"'}}' after {count} payoff(s)")
        if any(abs(each.numerator) > LARGEST_PAYOFF * each.denominator for each in payoffs):
            raise ValueError("a payoff is too large for a float; scale the payoffs down")
        if number and self._outcomes.setdefault(number, payoffs) != payoffs:
            raise ValueError(f"outcome {number} had other payoffs before; give it a new number")
        return payoffs
