"""Gambit's strategic-form format, read in linear time and without pygambit."""

import math
import re

import numpy as np

from grm_adapters.forms.game import Game, exact_texts
from grm_adapters.forms.payoffs import Objects
from grm_adapters.support.limits import GameTooLargeError, check_players, check_shape

from . import gambit_labels
from .gambit_syntax import SPACED_NUMBER, STRING, Scanner, braced, quoted

_INDEX = r"[0-9]{1,18}+"


def read_nfg(text: str) -> Game:
    """Read the payoff form or the outcome form. Every error gives a line number."""
    scanner = Scanner(text)
    title, players = scanner.header("NFG", "1")
    try:
        check_players(len(players))
        shape, strategies = _read_strategies(scanner, len(players))
        check_shape(shape)
    except GameTooLargeError as error:
        raise GameTooLargeError(f"line {scanner.line}: {error}") from None
    description = scanner.optional_string("the comment")

    body = scanner.position
    if scanner.peek() == "{":
        cells = _read_outcomes(scanner, len(players), math.prod(shape))
    else:
        words = scanner.words(SPACED_NUMBER, len(players) * math.prod(shape), "payoff")
        cells = np.array(words, dtype=object)
    scanner.take("", "the end of the file, since the table is full")
    # The file lists cells with the first player's strategy changing fastest.
    payoffs = cells.reshape(*reversed(shape), len(players)).T
    (title,), (description,), players, *lists = gambit_labels.restored(
        [[title], [description], players, *(strategies or [])]
    )
    try:
        return Game(
            *payoffs,
            players=players,
            strategies=lists or None,
            title=title,
            description=description,
        )
    except ValueError as error:
        scanner.position = body
        raise ValueError(f"line {scanner.line} or after: {error}") from None


def _read_strategies(scanner: Scanner, players: int) -> tuple[list[int], list[list[str]] | None]:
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


def _read_outcomes(scanner: Scanner, players: int, cells: int) -> Objects:
    scanner.take(r"\{", "'{'")
    listed = scanner.run(rf"[\s,]*+\{{\s*+{STRING}(?:{SPACED_NUMBER}){{{players}}}[\s,]*+\}}")
    if scanner.peek() == "{":
        # The run stopped at a faulty outcome: walk it to name the fault.
        scanner.take(r"\{", "'{'")
        scanner.string("the outcome's name")
        scanner.words(SPACED_NUMBER, players, "payoff")
        scanner.fail(f"'}}' after {players} payoff(s)")
    scanner.take(r"\}", "'}' after the outcomes")
    words = re.sub(rf"{STRING}|[{{}},]", " ", listed, flags=re.DOTALL).split()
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
    (title,), (description,), players, *strategies = gambit_labels.for_file(
        [[game.title], [game.description], game.players, *game.strategies]
    )
    lines = [f"NFG 1 R {quoted(title)} {braced(players)}", "{"]
    lines += [*map(braced, strategies), "}", quoted(description), ""]
    columns = [exact_texts(game, player) for player in range(len(players))]
    return "\n".join([*lines, *map(" ".join, zip(*columns, strict=True))]) + "\n"
