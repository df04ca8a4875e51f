"""Labels of players and strategies."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

# A game's title, players and strategies, with None for those that are only numbered.
GivenLabels = tuple[str, tuple[str, ...] | None, tuple[tuple[str, ...], ...] | None]
NO_LABELS: GivenLabels = ("", None, None)


def given_labels(game: object) -> GivenLabels:
    """Return what an answer keeps of its game. A tiny solve must not wait for the numbering."""
    state = vars(game)
    return state["title"], state.get("players"), state.get("strategies")


def distinct(labels: Iterable[Any]) -> tuple[str, ...]:
    """Number empty and repeated labels `_1`, `_2`, ..., the convention of Gambit's files."""
    texts = [str(label) for label in labels]
    counts = Counter(texts)
    last_suffix: Counter[str] = Counter()
    for position, text in enumerate(texts):
        if text and counts[text] == 1:
            continue
        while texts[position] in counts:
            last_suffix[text] += 1
            texts[position] = f"{text}_{last_suffix[text]}"
        counts[texts[position]] = 1
    return tuple(texts)


def checked(labels: Any, count: int | None, what: str) -> tuple[str, ...]:
    """With no `count`, any number but none will do."""
    if isinstance(labels, str | dict) or not isinstance(labels, Iterable):
        raise TypeError(f"{what} must be a list of labels, got {type(labels).__name__}")
    check_count(texts := distinct(labels), count, what)
    return texts


def check_count(texts: tuple[str, ...], count: int | None, what: str) -> None:
    if not texts or count not in (None, len(texts)):
        raise ValueError(f"{what} has {len(texts)} labels; give {count or 'at least one'}")


def numbered_players(count: int) -> tuple[str, ...]:
    return tuple(f"Player {number + 1}" for number in range(count))


def numbered(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(1, count + 1)))


def lists_for(given: Any, players: int, what: str) -> list[Any]:
    """Return a list of labels per player, from those or from one list for everybody."""
    lists = list(given) if isinstance(given, Iterable) and not isinstance(given, str | dict) else []
    if lists and all(isinstance(own, str) or not isinstance(own, Iterable) for own in lists):
        return [lists] * players
    if len(lists) != players:
        raise ValueError(f"{what} must hold {players} lists of labels, or be one list for all")
    return lists


def printable(text: object) -> str:
    """Escape control characters, so that a label cannot steer a terminal or break a table."""
    if (text := str(text)).isprintable():
        return text
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
