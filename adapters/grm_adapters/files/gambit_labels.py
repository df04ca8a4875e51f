"""Texts that Gambit's reader refuses or garbles, saved so that both it and we can read the file.

Gambit gets a tidied text. The true ones follow the file's comment, in a line that we take off.
Each function takes lists of texts: the title, the comment, the players, then each one's strategies.
"""

import contextlib
import json
import re
from collections.abc import Sequence
from urllib.parse import quote, unquote

from grm_adapters.forms import labels

_VERSION = 1
_LINE = re.compile(r"\n\[grm-plugin labels ([0-9]{1,9}): ([^\s\]]*+)\]\Z")


def tidied(label: str) -> str:
    """Gambit takes no control characters in a label, and no leading, trailing or double spaces."""
    return " ".join(labels.printable(label).split())


def _quotable(text: str) -> str:
    # Gambit misreads a backslash before another, before a quote, or at the end.
    return re.sub(r'\\++(?="|\Z)', "/", re.sub(r"\\{2,}+", r"\\", text))


def for_file(lists: Sequence[Sequence[str]]) -> list[Sequence[str]]:
    safe: list[Sequence[str]] = [[_quotable(text)] for (text,) in lists[:2]]
    safe += [labels.distinct(_quotable(tidied(label)) for label in own) for own in lists[2:]]
    changes = [
        {new: old for new, old in zip(after, before, strict=True) if new != old}
        for after, before in zip(safe, lists, strict=True)
    ]
    if any(changes) or _LINE.search(safe[1][0]):
        encoded = quote(json.dumps(changes), safe="{}:,")
        safe[1] = [f"{safe[1][0]}\n[grm-plugin labels {_VERSION}: {encoded}]"]
    return safe


def restored(lists: list[list[str]]) -> list[list[str]]:
    line = _LINE.search(lists[1][0])
    if line and int(line[1]) == _VERSION:
        # A line that was damaged by editing stays a plain comment.
        with contextlib.suppress(ValueError, TypeError, AttributeError, RecursionError):
            plain = [lists[0], [lists[1][0][: line.start()]], *lists[2:]]
            changes = zip(plain, json.loads(unquote(line[2])), strict=True)
            return [[str(changed.get(text, text)) for text in own] for own, changed in changes]
    return lists
