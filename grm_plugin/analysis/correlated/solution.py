"""What the search for a correlated equilibrium returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grm_adapters.forms.frames import new_frame
from grm_adapters.forms.joints import PROBABILITY
from grm_adapters.forms.showing.brief import brief_vector
from grm_adapters.forms.showing.numbers import Numerals
from grm_adapters.forms.showing.payoff_tables import shows_whole
from grm_adapters.forms.showing.sections import MOST_ROWS, Section, Shown, cut_short, heading
from grm_validation.concepts import in_words
from grm_validation.joint_judge import JointJudge

from .incentives import Attempt

_UNUSED = "Strategies that are never played are left out."


@dataclass(frozen=True, eq=False, repr=False)
class CorrelatedSolution(Shown):
    """A joint distribution. It is the equilibrium that was asked for when `converged` is true.

    Attributes
    ----------
    joint, payoffs
        A probability for each cell, in the game's shape, and each player's expected payoff.
        They are Fractions after ``exact=True``.
    regret, gain
        The most that a player gains by disobeying, recomputed from `joint`: over their payoff
        scale, and in the game's own units.
    concept, method
        ``"correlated"`` or ``"coarse-correlated"``, and the stage that produced `joint`.
    stopped
        ``"converged"``, ``"timeout"``, or ``"exhausted"`` when nothing was left to try.
    title, players, strategies
        The game's labels.
    """

    joint: NDArray[Any]
    payoffs: tuple[Any, ...]
    regret: float
    gain: float
    concept: str
    method: str
    stopped: str
    title: str
    players: tuple[str, ...]
    strategies: tuple[tuple[str, ...], ...]

    @property
    def converged(self) -> bool:
        """Whether the search reached its optimum, and the regret is within tolerance."""
        return self.stopped == "converged"

    def to_frame(self) -> Any:
        """Return a pandas DataFrame: a row a cell, with a column a player and the probability."""
        rows = ([*self._labels(cell), float(own)] for cell, own in np.ndenumerate(self.joint))
        return new_frame([*self.players, PROBABILITY], rows)

    def _labels(self, cell: Any) -> list[str]:
        return [labels[j] for labels, j in zip(self.strategies, cell, strict=True)]

    def _sections(self, full: bool) -> list[Section]:
        numerals = Numerals(full)
        kind = f"{in_words(self.concept).capitalize()} equilibrium"
        kind = kind if self.converged else "NOT CONVERGED, last distribution"
        payoffs = zip(self.players, map(numerals.answer, self.payoffs), strict=True)
        return [
            *heading(self.title),
            f"{kind}: regret {self.regret:.2g}, found by {self.method}",
            *self._tables(numerals),
            [("player", "payoff"), *payoffs],
            *numerals.notes(),
        ]

    def _tables(self, numerals: Numerals) -> list[Section]:
        """Two players get the joint table if it fits, and otherwise the cells in use are listed."""
        if self.joint.ndim == 2:
            sizes = self.joint.shape
            used = [np.flatnonzero(self.joint.sum(axis=other)) for other in (1, 0)]
            for rows, columns in map(np.arange, sizes), used:
                if shows_whole(shape := (len(rows), len(columns)), numerals.full):
                    header = [" \\ ".join(self.players), *(self.strategies[1][j] for j in columns)]
                    lines = (
                        [self.strategies[0][i], *map(numerals.answer, self.joint[i, columns])]
                        for i in rows
                    )
                    return [[header, *lines], *[_UNUSED] * (shape != sizes)]
        cells = np.argwhere(self.joint)[np.argsort(-self.joint[self.joint > 0], kind="stable")]
        shown = cells if numerals.full else cells[:MOST_ROWS]
        lines = ([*self._labels(cell), numerals.answer(self.joint[*cell])] for cell in shown)
        cut = cut_short(f"the likeliest {len(shown)} of {len(cells):,} cells in use")
        return [[[*self.players, PROBABILITY], *lines], *[cut] * (len(shown) < len(cells))]

    def __repr__(self) -> str:
        return (
            f"CorrelatedSolution({np.count_nonzero(self.joint):,} of {self.joint.size:,} cells, "
            f"payoffs={brief_vector(self.payoffs)}, regret={self.regret:.2g}, "
            f"converged={self.converged}, concept={self.concept!r}, method={self.method!r})"
        )


def judged(judge: JointJudge, attempt: Attempt, exact: bool, stopped: str) -> CorrelatedSolution:
    game = judge.game
    joint = (attempt.weights / attempt.weights.sum()).reshape(game.shape)
    joint = joint if exact else joint.astype(float)
    found = judge.measure(joint)
    payoffs = found.payoffs
    if joint.dtype == object:
        payoffs = tuple((own * joint).sum() for own in game.exact_payoffs)
    figures = payoffs, float(found.regret), found.gain
    labels = game.title, game.players, game.strategies
    return CorrelatedSolution(joint, *figures, judge.concept, attempt.method, stopped, *labels)
