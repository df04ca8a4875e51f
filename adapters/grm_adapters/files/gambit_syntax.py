"""The tokens of Gambit's .nfg and .efg files."""

import re
from collections.abc import Iterable
from typing import NoReturn

from .text import NUMBER, plain_minus

STRING = r'"(?:[^"\\]++|\\.)*+"'
_TOKEN = re.compile(rf'[\s,]*+({STRING}|[{{}}"]|[^\s{{}}",]++|\Z)', re.DOTALL)
SPACED_NUMBER = rf'[\s,]*+{NUMBER}(?![^\s{{}}",])'


class Scanner:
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
        return unquoted(self.take(STRING, f"{expected} in quotes"))

    def strings(self, what: str) -> list[str]:
        self.take(r"\{", f"'{{' before the {what} labels")
        found = [self.string(f"a {what} label")]
        while self.peek() != "}":
            found.append(self.string(f"'}}' or a {what} label"))
        self.take(r"\}", "'}'")
        return found

    def header(self, format: str, version: str) -> tuple[str, list[str]]:
        """Return the title and the players."""
        self.take(format, f"'{format}' at the start of the file")
        self.take(version, f"format version {version}")
        self.take("[RD]", "'R' or 'D'")
        return self.string("the title"), self.strings("player")

    def optional_string(self, expected: str) -> str:
        return self.string(expected) if self.peek().startswith('"') else ""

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


def unquoted(token: str) -> str:
    return re.sub(r'\\([\\"])', r"\1", token[1:-1]) if "\\" in token else token[1:-1]


def quoted(text: str) -> str:
    """Gambit reads a lone backslash as itself, and a doubled one as three."""
    return '"' + text.replace('"', '\\"') + '"'


def braced(labels: Iterable[str]) -> str:
    return "{ " + " ".join(map(quoted, labels)) + " }"
