"""A tree as a person writes it in Python: moves and chance, nested down to the payoffs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from grm_adapters.support.arguments import is_list
from grm_adapters.support.limits import check_nodes

from . import labels
from .matching import is_labelled, positions
from .nodes import InformationSet
from .payoffs import Nested, Number, as_printed
from .tree_builder import FLOAT_ROUNDING, LARGEST_PAYOFF, TreeBuilder, exact_chances

_LAST_ACTIONS_NAMED = 6
# The payoffs in the players' order, or by label until the players are known.
Leaf = tuple[Fraction, ...] | dict[str, Fraction]


@dataclass(frozen=True, eq=False, repr=False)
class Subtree:
    """What `move` and `chance` return. It may stand in a tree any number of times."""

    # None for chance, which has probabilities instead.
    player: str | None
    infoset: str
    branches: dict[str, Subtree | Leaf]
    probabilities: tuple[Fraction, ...]
    # Counted on the way, so that a tree which is too large is refused before it is laid out.
    nodes: int

    def __repr__(self) -> str:
        mover = "chance" if self.player is None else self.player
        return f"Subtree({mover!r}, actions={tuple(self.branches)}, {self.nodes:,} nodes)"


SubtreeLike: TypeAlias = Subtree | Nested | Number


def move(player: object, infoset: object, actions: Mapping[Any, SubtreeLike]) -> Subtree:
    """Return a player's move, for `Tree.build`.

    Parameters
    ----------
    infoset
        The label of what the player knows here. They cannot tell their moves of one label apart.
        None gives the move an information set of its own.
    actions
        From each action's label to what follows: a `move`, a `chance`, or the players' payoffs.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> grm.move("Ann", "holds a king", {"bet": (2, -2), "check": (1, -1)})
    Subtree('Ann', actions=('bet', 'check'), 3 nodes)
    """
    return _subtree(str(player), "" if infoset is None else str(infoset), _by_label(actions), ())


def chance(actions: Mapping[Any, tuple[Number, SubtreeLike]]) -> Subtree:
    """Return a move of chance, for `Tree.build`.

    `actions` goes from each label to its probability, such as ``"1/3"``, and what follows.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> lottery = grm.chance({"win": ("1/4", [8]), "lose": ("3/4", [0])})
    >>> grm.solve_tree(grm.Tree.build(["Ann"], lottery)).payoffs
    (2.0,)
    """
    given, following = [], {}
    for label, pair in _by_label(actions).items():
        if not is_list(pair) or len(pair) != 2 or is_list(pair[0]):
            raise TypeError(
                f"chance's action {label!r:.40} must be a pair of its probability and what "
                f'follows, such as ("1/2", (3, 0))'
            )
        given.append(_exactly(pair[0], f"the probability of {label!r:.40}"))
        following[label] = pair[1]
    return _subtree(None, "", following, exact_chances(given, FLOAT_ROUNDING))


def _by_label(actions: Any) -> dict[str, Any]:
    if not isinstance(actions, Mapping):
        raise TypeError(
            f"the actions must be a dict from each label to what follows, got "
            f"{type(actions).__name__}"
        )
    if not actions:
        raise ValueError("a move has no actions; give it at least one")
    return dict(zip(labels.distinct(actions), actions.values(), strict=True))


def _subtree(
    player: str | None, infoset: str, actions: dict[str, Any], probabilities: Sequence[Fraction]
) -> Subtree:
    branches = {label: _checked(each, f"after {label!r:.40}") for label, each in actions.items()}
    nodes = 1 + sum(each.nodes if isinstance(each, Subtree) else 1 for each in branches.values())
    return Subtree(player, infoset, branches, tuple(probabilities), nodes)


def _checked(given: Any, where: str) -> Subtree | Leaf:
    if isinstance(given, Subtree):
        return given
    if isinstance(given, Mapping) or given is None:
        raise TypeError(f"{where}, expected grm.move(...), grm.chance(...) or a tuple of payoffs")
    paid = [_exactly(each, f"a payoff {where}") for each in (given if is_list(given) else [given])]
    is_named = is_labelled(given) and given.ndim == 1
    return dict(zip(labels.distinct(given.index), paid, strict=True)) if is_named else tuple(paid)


def _exactly(value: Any, what: str) -> Fraction:
    try:
        if abs(number := as_printed(value)) <= LARGEST_PAYOFF:
            return number
    except (TypeError, ValueError, ArithmeticError):
        pass
    raise ValueError(f"{what} is {value!r:.40}; give a finite number that fits a float")


def laid_out(players: Any, root: SubtreeLike) -> TreeBuilder:
    """Walk depth first, without recursion, so that any depth will do."""
    builder = TreeBuilder(labels.checked(players, None, "players"))
    top = _checked(root, "at the root")
    check_nodes(top.nodes if isinstance(top, Subtree) else 1, len(builder.players))
    pending: list[tuple[Subtree | Leaf, tuple[str, ...]]] = [(top, ())]
    while pending:
        part, path = pending.pop()
        try:
            following = _add(builder, part)
        except ValueError as error:
            where = f"after {' > '.join(path)!r}" if path else "at the root"
            raise ValueError(f"{where}: {error}") from None
        recent = path[1 - _LAST_ACTIONS_NAMED :]
        pending += [(each, (*recent, label)) for label, each in reversed(following.items())]
    return builder


def _add(builder: TreeBuilder, part: Subtree | Leaf) -> dict[str, Any]:
    """Add one node, and return what follows it, in order."""
    players = builder.players
    if isinstance(part, dict):
        paid = list(part.values())
        part = tuple(paid[i] for i in positions(part, tuple(players), "the Series of a leaf"))
    if not isinstance(part, Subtree):
        if len(part) != len(players):
            raise ValueError(f"a leaf has {len(part)} payoff(s); give {len(players)}, one a player")
        builder.add_leaf(part)
        return {}
    if part.player is None:
        builder.add_chance(part.probabilities, tuple(part.branches))
        return part.branches
    if part.player not in players:
        raise ValueError(f"{part.player!r:.40} is no player; choose from {', '.join(players)}")
    player, key = players.index(part.player), part.infoset or len(builder.nodes)
    infoset = builder.known(player, key) or InformationSet(part.infoset, tuple(part.branches))
    if part.branches.keys() != set(infoset.actions):
        raise ValueError(
            f"information set {part.infoset!r:.40} of {part.player} has the actions "
            f"{list(part.branches)!r:.80} here and {list(infoset.actions)!r:.80} before; give it "
            f"the same actions everywhere, or give this move another label"
        )
    builder.add_move(player, key, infoset)
    return {action: part.branches[action] for action in infoset.actions}
