"""Texts that Gambit's reader refuses or garbles, saved so that both it and we can read the file.

Gambit gets a tidied text. The true ones follow the file's comment, in a line that we take off.
Texts go in lists: the title, the comment, the players, then the lists of the form's own labels.
"""

import contextlib
import json
import re
from collections.abc import Sequence
from urllib.parse import quote, unquote

from grm_adapters.forms import labels
from grm_adapters.forms.nodes import CHANCE, InformationSet
from grm_adapters.forms.tree import Tree, actions_at

_VERSION = 1
_LINE = re.compile(r"\n\[grm-plugin labels ([0-9]{1,9}): ([^\s\]]*+)\]\Z")


def tidied(label: str) -> str:
    """Gambit takes no control characters in a label, and no leading, trailing or double spaces."""
    return " ".join(labels.printable(label).split())


def tidied_lines(text: str) -> str:
    return "\n".join(map(labels.printable, text.split("\n")))


def as_ascii(text: str) -> str:
    return text.encode("ascii", "backslashreplace").decode()


def _quotable(text: str) -> str:
    # Gambit misreads a backslash before another, before a quote, or at the end.
    return re.sub(r'\\++(?="|\Z)', "/", re.sub(r"\\{2,}+", r"\\", text))


def for_file(lists: Sequence[Sequence[str]]) -> list[Sequence[str]]:
    safe: list[Sequence[str]] = [[_quotable(text)] for (text,) in lists[:2]]
    safe += [labels.distinct(_quotable(tidied(label)) for label in own) for own in lists[2:]]
    return _with_true_texts(safe, lists)


def _with_true_texts(
    safe: list[Sequence[str]], lists: Sequence[Sequence[str]]
) -> list[Sequence[str]]:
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


def tidied_tree(tree: Tree, only_ascii: bool) -> Tree:
    return _relabelled(tree, _tidied_lists(_lists_of(tree), only_ascii))


def tree_for_file(tree: Tree) -> Tree:
    lists = _lists_of(tree)
    return _relabelled(tree, _with_true_texts(_tidied_lists(lists, only_ascii=True), lists))


def restored_tree(tree: Tree) -> Tree:
    return _relabelled(tree, restored(_lists_of(tree))) if _LINE.search(tree.description) else tree


def _tidied_lists(lists: list[list[str]], only_ascii: bool) -> list[Sequence[str]]:
    def tidy(texts: Sequence[str]) -> list[str]:
        """Empty labels may stay so, but no other may repeat."""
        plain = (as_ascii(tidied(text)) if only_ascii else tidied(text) for text in texts if text)
        names = iter(labels.distinct(map(_quotable, plain)))
        return [text and next(names) for text in texts]

    # Gambit keeps this name for its own player.
    players = [f"{name} (player)" if tidied(name) == "Chance" else name for name in lists[2]]
    free_texts = ([_quotable(tidied_lines(text))] for (text,) in lists[:2])
    return [*free_texts, *map(tidy, [players, *lists[3:]])]


def _lists_of(tree: Tree) -> list[list[str]]:
    """A tree's own lists: each player's sets and then their actions, and last chance's actions."""
    lists = [[tree.title], [tree.description], list(tree.players)]
    for own in tree.infosets:
        lists += [[each.label for each in own], *(list(each.actions) for each in own)]
    nodes = zip(tree.nodes, actions_at(tree), strict=True)
    return lists + [list(actions) for node, actions in nodes if node.mover == CHANCE]


def _relabelled(tree: Tree, lists: Sequence[Sequence[str]]) -> Tree:
    (title,), (description,), players = lists[:3]
    rest = map(tuple, lists[3:])
    infosets = tuple(
        tuple(InformationSet(label, next(rest)) for label in next(rest)) for _ in players
    )
    return Tree(tuple(players), infosets, tree.nodes, title, description, tuple(rest))
