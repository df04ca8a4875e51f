"""The laws of a solver of trees: those of any solver, with subgame perfection for a verdict."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from grm_adapters import Tree
from grm_adapters.convert import whole_behavior
from grm_adapters.forms.behaviors import as_behavior, infosets_reached
from grm_adapters.forms.showing.brief import brief
from grm_validation.subgame_judge import SubgameJudge

from .. import laws
from ..cases import Case
from ..laws import ENDS, Breach, Law
from ..script_parts import check_tree


@dataclass(frozen=True)
class TreeCase(Case):
    game: Tree  # type: ignore[assignment]
    # No list of a tree's equilibria is demanded whole.
    complete_list = None

    @cached_property
    def judge(self) -> SubgameJudge:  # type: ignore[override]
        return SubgameJudge(self.game, rational=True)

    def read(self, answer: Any, slack: float) -> Any:
        return as_behavior(self.game, whole_behavior(self.game, answer, slack), slack)

    @cached_property
    def pure_equilibria(self) -> list[Any]:
        """One for each outcome, rechecked."""
        listed = self.setting.complete_list(self.game) or ()  # type: ignore[arg-type]
        return [each for each in listed if not self.judge.measure(each).regret]


def _misses(case: Any) -> Iterator[Breach]:
    """Play has a pure outcome if it makes the same moves on the path."""
    least = 1 - case.setting.within
    for each in case.pure_equilibria:
        moves = [
            (player, number, int(np.argmax(each[player][number])))
            for player, own in enumerate(infosets_reached(case.game, each))
            for number in np.flatnonzero(own).tolist()
        ]
        if not any(all(play[i][at][j] >= least for i, at, j in moves) for play in case.profiles):
            arguments = {"tol": case.setting.tol, "moves": moves, "least": least}
            yield Breach(f"it missed the outcome of {brief(each)}", check_tree, arguments)


def _with_script_for_trees(law: Law) -> Law:
    def breaches(case: Case) -> Iterator[Breach]:
        for each in law.breaches(case):
            yield Breach(each.detail, check_tree, {"tol": case.setting.tol})

    return law if law is ENDS else law._replace(breaches=breaches)


_FOR_ANY_SOLVER = tuple(map(_with_script_for_trees, laws.LAWS["one"]))
LAWS = {
    "one": _FOR_ANY_SOLVER,
    "all": (*_FOR_ANY_SOLVER, laws.MISSES_NONE._replace(breaches=_misses)),
}
