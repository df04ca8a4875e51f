"""A tree's parts, gathered one node at a time."""

from collections.abc import Sequence
from fractions import Fraction

from grm_adapters.support.limits import check_nodes, check_players

from . import labels
from .nodes import CHANCE, LEAF, InformationSet, Node

# How far off a probability may be that was computed in floats, even of single precision.
FLOAT_ROUNDING = Fraction(1, 10**7)
LARGEST_PAYOFF = 10**308
_CERTAIN = Fraction(1)


class TreeBuilder:
    """Takes nodes depth first. `outcome` is paid at a node, on top of those above it."""

    def __init__(self, players: Sequence[str]) -> None:
        check_players(len(players))
        self.players = labels.distinct(players)
        self.nodes: list[Node] = []
        self.infosets: list[list[InformationSet]] = [[] for _ in players]
        self.chance_actions: list[tuple[str, ...]] = []
        self._numbers: list[dict[object, int]] = [{} for _ in players]
        nothing = (Fraction(0),) * len(players)
        # The places still to fill: parent, action, probability and the payoffs so far.
        self._open = [(-1, 0, _CERTAIN, nothing)]
        self._nothing = nothing

    @property
    def complete(self) -> bool:
        return not self._open

    def known(self, player: int, key: object) -> InformationSet | None:
        number = self._numbers[player].get(key)
        return None if number is None else self.infosets[player][number]

    def add_leaf(self, outcome: Sequence[Fraction] = ()) -> None:
        self._add(LEAF, 0, (), outcome)

    def add_chance(
        self,
        probabilities: Sequence[Fraction],
        actions: Sequence[str] = (),
        outcome: Sequence[Fraction] = (),
    ) -> None:
        self.chance_actions.append(tuple(actions) or ("",) * len(probabilities))
        self._add(CHANCE, 0, probabilities, outcome)

    def add_move(
        self, player: int, key: object, infoset: InformationSet, outcome: Sequence[Fraction] = ()
    ) -> None:
        """Nodes of one player with the same `key` form an information set."""
        own = self.infosets[player]
        number = self._numbers[player].setdefault(key, len(own))
        if number == len(own):
            own.append(infoset)
        if len(infoset.actions) != len(own[number].actions):
            raise ValueError(
                f"an information set has {len(infoset.actions)} actions here and "
                f"{len(own[number].actions)} at an earlier node; give its nodes the same actions"
            )
        self._add(player, number, (_CERTAIN,) * len(infoset.actions), outcome)

    def _add(
        self, mover: int, infoset: int, branches: Sequence[Fraction], outcome: Sequence[Fraction]
    ) -> None:
        number = len(self.nodes)
        check_nodes(number + len(self._open) + len(branches), len(self.players))
        parent, action, probability, paid = self._open.pop()
        if outcome and paid is self._nothing:
            paid = tuple(outcome)
        elif outcome:
            paid = tuple(a + b for a, b in zip(paid, outcome, strict=True))
        payoffs = paid if mover == LEAF else ()
        self.nodes.append(Node(parent, action, mover, infoset, probability, payoffs))
        self._open += [(number, j, branches[j], paid) for j in reversed(range(len(branches)))]


def exact_chances(given: Sequence[Fraction], rounding: Fraction) -> list[Fraction]:
    """Return probabilities that sum to 1, from ones that may each be off by `rounding`."""
    total = sum(given, Fraction(0))
    if min(given) < 0:
        raise ValueError(f"a chance probability is negative ({min(given)}); correct it")
    if total == 1:
        return list(given)
    if abs(total - 1) > rounding * len(given):
        raise ValueError(
            f"the chance probabilities sum to {float(min(total, Fraction(10**300))):.10g}; "
            f"make them sum to 1"
        )
    simple = [each.limit_denominator(int((0.1 / rounding) ** 0.5) + 3) for each in given]
    if sum(simple) == 1 and all(abs(a - b) <= rounding for a, b in zip(simple, given, strict=True)):
        return simple
    return [each / total for each in given]
