"""What the tree solver returns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from grm_adapters import Behavior, InformationSet, Tree
from grm_adapters.forms.behaviors import Beliefs, infosets_reached
from grm_adapters.forms.belief_tables import BeliefRanges, belief_table, range_lines
from grm_adapters.forms.frames import new_frame
from grm_adapters.forms.labels import numbered_players
from grm_adapters.forms.nodes import action_name, infoset_text
from grm_adapters.forms.showing.brief import brief_vector
from grm_adapters.forms.showing.sections import Section, Shown, heading
from grm_adapters.forms.showing.strategy_tables import behavior_table
from grm_plugin.search.solution import Trace, Traced, headline, stage_notes

InformationSets = tuple[tuple[InformationSet, ...], ...]
Reached = tuple[tuple[bool, ...], ...]
COLUMNS = ("player", "information set", "action", "probability")
_OFF_THE_PATH = 'For best play off the path too, use select="sequential" or --select sequential.'


@dataclass(frozen=True, eq=False, repr=False)
class TreeSolution(Shown, Traced):
    """The best behaviour found. It is a subgame perfect equilibrium when `converged` is true.

    From `refine` and `follow`, it is only a Nash equilibrium where no subgame perfect one was near.

    Attributes
    ----------
    behavior
        Per player, per information set of ``tree.infosets``, the actions' probabilities; Fractions
        after ``exact=True``, as are the `payoffs`.
    regret, gain
        The most that a player gains by the best of all plans: over their payoff scale,
        and in the game's own units. Both are recomputed from `behavior`.
    converged
        ``regret <= tol``, and every subgame was solved as well; so is any `sequential_regret`.
    method
        The stages that produced it, from the root's down.
    steps
        How many steps GRM took.
    stopped, trace
        Why the search ended, and what ran, over all subgames.
    title, players, infosets
        The tree's labels.
    reached
        Per player, per information set, whether play gets there with any chance at all.
    trembles, beliefs, sequential_regret
        None, unless ``select="sequential"``. Then: a fully mixed behaviour beside `behavior`, in
        floats; per player and information set, its nodes' chances under the trembles, depth first;
        and the most that an action gains at any set under those beliefs, over the payoff scale.
    signalling
        In a list of a signalling game's outcomes: "pooling", "separating" or "hybrid".
    belief_ranges
        In a list of its sequential ones: for each (player, information set) of two nodes that is
        not reached, the (low, high) ranges of belief in the first node that sustain the outcome.
    distance
        From `refine`: how far this lies from the behaviour that was given, summed over the
        information sets. Otherwise None.
    """

    behavior: Behavior
    payoffs: tuple[Any, ...]
    regret: float
    converged: bool
    method: str
    gain: float
    steps: int
    title: str = ""
    players: tuple[str, ...] = ()
    infosets: InformationSets = ()
    reached: Reached = ()
    trembles: Behavior | None = None
    beliefs: Beliefs | None = None
    sequential_regret: float | None = None
    # Kept with the beliefs alone, to name their nodes.
    _tree: Tree | None = None
    # Each information set is reached from its own subgame's root, so beliefs would add nothing.
    _is_best_everywhere: bool = False
    _stopped: str = ""
    _trace: Trace = ()
    signalling: str | None = None
    belief_ranges: BeliefRanges | None = None
    distance: float | None = None

    def __post_init__(self) -> None:
        """Number what has no labels, as in an earlier release's pickle."""
        if not self.players:
            vars(self).update(
                players=numbered_players(len(self.behavior)),
                infosets=tuple(
                    tuple(InformationSet("", ("",) * len(mixed)) for mixed in own)
                    for own in self.behavior
                ),
            )

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def to_frame(self) -> Any:
        """Return a pandas DataFrame of player, information set, action and probability.

        A set goes by its label, and by its number where that is empty or shared. Probabilities
        are floats.
        """
        return new_frame(COLUMNS, frame_rows(self))

    def _sections(self, full: bool) -> list[Section]:
        opening = [*heading(self.title), headline(self), *stage_notes(self)]
        return opening + play_sections(self, full)

    def __repr__(self) -> str:
        return (
            f"TreeSolution({sum(map(len, self.behavior)):,} information sets, "
            f"payoffs={brief_vector(self.payoffs)}, regret={self.regret:.2g}, "
            f"converged={self.converged}, method={self.method!r})"
        )


def judged(
    tree: Tree,
    behavior: Behavior,
    payoffs: Any,
    regret: float,
    gain: float,
    tol: float,
    method: str,
) -> TreeSolution:
    """Return the solution for play that was measured, and that took no step of GRM."""
    figures = payoffs, regret, regret <= tol, method, gain, 0
    labels = tree.title, tree.players, tree.infosets, infosets_reached(tree, behavior)
    return TreeSolution(behavior, *figures, *labels)


def frame_rows(found: TreeSolution) -> Iterator[tuple[str, str, str, float]]:
    for player, infosets, own in zip(found.players, found.infosets, found.behavior, strict=True):
        uses = Counter(each.label for each in infosets)
        for number, ((label, actions), mixed) in enumerate(zip(infosets, own, strict=True)):
            name = label if label and uses[label] == 1 else infoset_text(infosets, number)
            for j, weight in enumerate(mixed):
                yield player, name, action_name(actions, j), float(weight)


def play_sections(found: TreeSolution, full: bool) -> list[Section]:
    reached = found.reached or [[True] * len(own) for own in found.behavior]
    table = behavior_table(
        found.players, found.infosets, found.behavior, reached, found.payoffs, full
    )
    if found._tree is None or found.beliefs is None:
        is_best = found._is_best_everywhere or all(map(all, reached))
        return table if is_best else [*table, _OFF_THE_PATH]
    verdict = "It is sequential" if found.converged else "It is not shown to be sequential"
    return [
        *table,
        f"{verdict}: the worst information set has regret {found.sequential_regret:.2g}.",
        *belief_table(found._tree, found.beliefs, reached, full),
        *range_lines(found._tree, found.belief_ranges or {}, full),
    ]
