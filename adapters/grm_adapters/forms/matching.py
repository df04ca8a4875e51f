"""Whatever has labels is matched by them. The default ones, 0, 1, ..., are positions."""

import re
from collections.abc import Iterable
from typing import Any

from grm_adapters.support.arguments import is_from, warn_caller

from .cells import first_of_each_level
from .labels import distinct, numbered

Labels = tuple[str, ...]


def positions(given: Iterable[Any], wanted: Labels, what: str, as_names: bool = False) -> list[int]:
    """Return where each `wanted` label stands among the `given`, which are those of `what`.

    With `as_names`, 0, 1, ... are looked up in `wanted` first, though they come in that order.
    """
    texts = list(map(str, given))
    if (names := distinct(texts)) == wanted:
        return list(range(len(names)))
    own, theirs, default = _keys(names), _keys(wanted), _default(len(texts))
    if own == theirs or (own == default and not as_names):
        return list(range(len(own)))
    place = {key: position for position, key in enumerate(own)}
    for keys in (theirs, default):
        if place.keys() == set(keys) and len(set(texts)) == len(place) == len(keys):
            return [place[key] for key in keys]
    extra = sorted(place.keys() - theirs) or texts
    missing = sorted(set(theirs) - set(own)) or theirs
    raise ValueError(
        f"{what} cannot be matched: it has {extra!r:.80} and is not labelled by {missing!r:.80}; "
        f"use the same labels, once each, or none (.to_numpy() in pandas) to go by position"
    )


def names_in(labels: Iterable[Any]) -> Labels:
    """Return the labels, or none if they are the default ones in some order."""
    texts = distinct(labels)
    return () if set(texts) == set(_default(len(texts))) else texts


def renames(given: Iterable[Any], wanted: Labels) -> bool:
    """Tell whether `wanted` can be new names for the `given` labels: none of those would move."""
    own, theirs = _keys(names_in(given)), _keys(wanted)
    shared = set(own) & set(theirs)
    if any(a != b and a in shared for a, b in zip(own, theirs, strict=False)):
        return False
    if shared and own != theirs and len(own) == len(theirs):
        warn_caller(f"{own!r:.80} and {theirs!r:.80} differ in part, and were paired by position")
    return True


def _keys(labels: Labels) -> Labels:
    return tuple(re.sub(r"(?<=\d)\.0$", "", label) for label in labels)


def _default(count: int) -> Labels:
    return tuple(map(str, range(count)))


def is_labelled(obj: object) -> bool:
    return is_from(obj, "pandas", "Series", "DataFrame")


def holds_labels(obj: object) -> bool:
    levels = first_of_each_level(obj)
    return is_labelled(levels[-1][0] if levels else obj)


def in_order(given: Any, axes: dict[int, Labels], what: str, as_names: bool = False) -> Any:
    """Return a Series or a DataFrame, or nested lists of them, as numbers in the order of `axes`.

    Those count back from the last, -1. An axis without labels gets the first that come.
    """
    if not is_labelled(given):
        return [in_order(each, axes, what) for each in given] if holds_labels(given) else given
    # Casting mixed columns to one dtype would round large integers.
    values = given.to_numpy(object if given.ndim > 1 and given.dtypes.nunique() > 1 else None)
    sides = ["the row labels", "the column labels"] if given.ndim > 1 else ["the Series"]
    for axis, own in enumerate(given.axes, -given.ndim):
        axes[axis] = axes.get(axis) or names_in(own)
        values = values.take(positions(own, axes[axis], f"{sides[axis]} of {what}", as_names), axis)
    return values


def mix_in_order(mix: Any, labels: Labels, owner: str) -> Any:
    """Order a mixed strategy. Where the game only numbers its strategies, any labels will do."""
    if not is_labelled(mix):
        return mix
    is_named = labels != numbered(len(labels)) or not renames(mix.index, labels)
    return in_order(mix, {-1: labels if is_named else ()}, owner, as_names=True).tolist()
