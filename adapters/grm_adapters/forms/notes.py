"""What was assumed in reading a game. The game keeps it, and shows it when printed."""

from collections.abc import Iterable

from grm_adapters.support.arguments import warn_caller

from .labels import printable
from .showing.sections import Section, Shown, heading


class Doubt(str):
    """A note whose assumption may well be wrong, so that `load` also warns of it."""


class Noted(Shown):
    """A game of any form. Its `notes` do not count in comparing games."""

    title: str
    description: str
    notes: tuple[str, ...] = ()

    def _heading(self) -> list[Section]:
        return [*heading(self.title, self.description), *self.notes]


class Immutable(Noted):
    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable; build a new one")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable; build a new one")


def keep_notes(game: Noted, notes: Iterable[str]) -> None:
    """Give them to a game that was just made."""
    vars(game)["notes"] = tuple(dict.fromkeys(map(str, notes)))


def warn_of_doubts(notes: Iterable[str], prefix: str = "") -> None:
    for note in dict.fromkeys(notes):
        if isinstance(note, Doubt):
            warn_caller(printable(prefix + note))
