"""What the tree solver returns."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

from grm_adapters import Behavior, InformationSet, Tree
from grm_adapters.forms.behaviors import Beliefs
from grm_adapters.forms.belief_tables import belief_table
from grm_adapters.forms.frames import new_frame
from grm_adapters.forms.labels import numbered_players
from grm_adapters.forms.nodes import action_name, infoset_text
from grm_adapters.forms.showing.brief import brief_vector
from grm_adapters.forms.showing.sections import Section, Shown, heading
from grm_adapters.forms.showing.strategy_tables import behavior_table
from grm_plugin.search.solution import Traced, headline, stage_notes

_OFF_THE_PATH = 'For best play off the path too, use select="sequential" or --select sequential.'


@dataclass(frozen=True, eq=False, repr=False)
class TreeSolution(Shown, Traced):
    """The best behaviour found. It is a subgame perfect equilibrium when `converged` is true.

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
    infosets: tuple[tuple[InformationSet, ...], ...] = ()
    reached: tuple[tuple[bool, ...], ...] = ()
    trembles: Behavior | None = None
    beliefs: Beliefs | None = None
    sequential_regret: float | None = None
    # Kept with the beliefs alone, to name their nodes.
    _tree: Tree | None = None
    # Each information set is reached from its own subgame's root, so beliefs would add nothing.
    _is_best_everywhere: bool = False
    _stopped: str = ""
    _trace: tuple[tuple[str, int, float], ...] = ()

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
        rows = []
        for player, infosets, own in zip(self.players, self.infosets, self.behavior, strict=True):
            uses = Counter(each.label for each in infosets)
            for number, ((label, actions), mixed) in enumerate(zip(infosets, own, strict=True)):
                name = label if label and uses[label] == 1 else infoset_text(infosets, number)
                rows += [
                    (player, name, action_name(actions, j), float(p)) for j, p in enumerate(mixed)
                ]
        return new_frame(["player", "information set", "action", "probability"], rows)

    def _sections(self, full: bool) -> list[Section]:
        reached = self.reached or [[True] * len(own) for own in self.behavior]
        table = behavior_table(
            self.players, self.infosets, self.behavior, reached, self.payoffs, full
        )
        sections = [*heading(self.title), headline(self), *stage_notes(self), *table]
        if self._tree is None or self.beliefs is None:
            is_best = self._is_best_everywhere or all(map(all, reached))
            return sections if is_best else [*sections, _OFF_THE_PATH]
        verdict = "It is sequential" if self.converged else "It is not shown to be sequential"
        return [
            *sections,
            f"{verdict}: the worst information set has regret {self.sequential_regret:.2g}.",
            *belief_table(self._tree, self.beliefs, reached, full),
        ]

    def __repr__(self) -> str:
        return (
            f"TreeSolution({sum(map(len, self.behavior)):,} information sets, "
            f"payoffs={brief_vector(self.payoffs)}, regret={self.regret:.2g}, "
            f"converged={self.converged}, method={self.method!r})"
        )
