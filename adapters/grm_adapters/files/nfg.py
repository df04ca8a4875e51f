"""Gambit's strategic-form format, read in linear time and without pygambit."""

import math
import re
from typing import NoReturn

import numpy as np

from ..game import Game
from ..limits import GameTooLargeError, check_players, check_shape
from ..payoffs import Objects, fraction_text
from .text import NUMBER, plain_minus

_STRING = r'"(?:[^"\\]++|\\.)*+"'
_TOKEN = re.compile(rf'[\s,]*+({_STRING}|[{{}}"]|[^\s{{}}",]++|\Z)', re.DOTALL)
_SPACED_NUMBER = rf'[\s,]*+{NUMBER}(?![^\s{{}}",])'
_INDEX = r"[0-9]{1,18}+"


class _Scanner:
    def __init__(self, text: str) -> None:
        self.text = text
        self.plain = plain_minus(text)
        self.position = 0

    def _next(self) -> re.Match[str]:
        match = _TOKEN.match(self.text, self.position)
        assert match is not None
        return match

    def peek(self) -> str:
        return self._next()[1]

    @property
    def line(self) -> int:
        return self.text.count("\n", 0, self._next().start(1)) + 1

    def fail(self, expected: str) -> NoReturn:
        found = repr(self.peek()[:30]) if self.peek() else "the end of the file"
        raise ValueError(f"line {self.line}: expected {expected}, found {found}")

    def take(self, pattern: str, expected: str) -> str:
        match = self._next()
        if not re.fullmatch(pattern, match[1], re.DOTALL):
            self.fail(expected)
        self.position = match.end()
        return match[1]

    def string(self, expected: str) -> str:
        return re.sub(r'\\([\\"])', r"\1", self.take(_STRING, f"{expected} in quotes")[1:-1])

    def strings(self, what: str) -> list[str]:
        self.take(r"\{", f"'{{' before the {what} labels")
        found = [self.string(f"a {what} label")]
        while self.peek() != "}":
            found.append(self.string(f"'}}' or a {what} label"))
        self.take(r"\}", "'}'")
        return found

    def run(self, item: str, most: int | None = None) -> str:
        """Pass over as many repeats of `item` as there are, and return their text."""
        repeats = f"{{0,{most}}}+" if most is not None and most < 2**31 else "*+"
        match = re.compile(f"(?:{item}){repeats}", re.DOTALL).match(self.plain, self.position)
        assert match is not None
        self.position = match.end()
        return match[0]

    def words(self, item: str, count: int, what: str) -> list[str]:
        words = self.run(item, count).replace(",", " ").split()
        if len(words) != count:
            self.fail(f"{what} {len(words) + 1:,} of {count:,}")
        return words


def read_nfg(text: str) -> Game:
    """Read the payoff form or the outcome form. Every error gives a line number."""
    scanner = _Scanner(text)
    scanner.take("NFG", "'NFG' at the start of the file")
    scanner.take("1", "format version 1")
    scanner.take("[RD]", "'R' or 'D'")
    title = scanner.string("the title")
    players = scanner.strings("player")
    try:
        check_players(len(players))
        shape, strategies = _read_strategies(scanner, len(players))
        check_shape(shape)
    except GameTooLargeError as error:
        raise GameTooLargeError(f"line {scanner.line}: {error}") from None
    description = scanner.string("the comment") if scanner.peek().startswith('"') else ""

    body = scanner.position
    if scanner.peek() == "{":
        cells = _read_outcomes(scanner, len(players), math.prod(shape))
    else:
        words = scanner.words(_SPACED_NUMBER, len(players) * math.prod(shape), "payoff")
        cells = np.array(words, dtype=object)
    scanner.take("", "the end of the file, since the table is full")
    # The file lists cells with the first player's strategy changing fastest.
    payoffs = cells.reshape(*reversed(shape), len(players)).T
    try:
        return Game(
            *payoffs, players=players, strategies=strategies, title=title, description=description
        )
    except ValueError as error:
        scanner.position = body
        raise ValueError(f"line {scanner.line} or after: {error}") from None


def _read_strategies(scanner: _Scanner, players: int) -> tuple[list[int], list[list[str]] | None]:
    scanner.take(r"\{", "'{' before the strategies")
    labels = None
    if scanner.peek() == "{":
        labels = [scanner.strings("strategy") for _ in range(players)]
        shape = [len(own) for own in labels]
    else:
        shape = [
            int(scanner.take("0{0,9}[1-9][0-9]{0,99}", "a positive number of strategies"))
            for _ in range(players)
        ]
    scanner.take(r"\}", f"'}}' after the strategies of {players} player(s)")
    return shape, labels


def _read_outcomes(scanner: _Scanner, players: int, cells: int) -> Objects:
    scanner.take(r"\{", "'{'")
    listed = scanner.run(rf"[\s,]*+\{{\s*+{_STRING}(?:{_SPACED_NUMBER}){{{players}}}[\s,]*+\}}")
    if scanner.peek() == "{":
        # The run stopped at a faulty outcome: walk it to name the fault.
        scanner.take(r"\{", "'{'")
        scanner.string("the outcome's name")
        scanner.words(_SPACED_NUMBER, players, "payoff")
        scanner.fail(f"'}}' after {players} payoff(s)")
    scanner.take(r"\}", "'}' after the outcomes")
    words = re.sub(rf"{_STRING}|[{{}},]", " ", listed, flags=re.DOTALL).split()
    # Outcome 0 is the null outcome, which pays nothing.
    outcomes = np.array(["0"] * players + words, dtype=object).reshape(-1, players)

    start, index = scanner.position, rf"[\s,]*+{_INDEX}(?![^\s,])"
    chosen = np.array(scanner.words(index, cells, "outcome number"), dtype=np.int64)
    if chosen.max() >= len(outcomes):
        scanner.position = start
        scanner.run(index, int(np.argmax(chosen >= len(outcomes))))
        scanner.fail(f"an outcome number from 0 to {len(outcomes) - 1}")
    return outcomes[chosen]


def write_nfg(game: Game) -> str:
    """Write the payoff form, with exact payoffs."""
    lines = [f"NFG 1 R {_quoted(game.title)} {_braced(game.players)}", "{"]
    lines += [*map(_braced, game.strategies), "}", _quoted(game.description), ""]
    columns = [exact.ravel(order="F") for exact in game.exact_payoffs]
    lines += [" ".join(map(fraction_text, cell)) for cell in zip(*columns, strict=True)]
    return "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _braced(labels: tuple[str, ...]) -> str:
    return "{ " + " ".join(map(_quoted, labels)) + " }"
