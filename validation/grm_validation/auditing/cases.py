"""One game, what the solver made of it, and what is known to be right."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from grm_adapters import Floats, Game, Profile, ProfileLike
from grm_adapters.forms.game import stacked
from grm_adapters.forms.payoffs import to_fractions
from grm_adapters.forms.profiles import as_profile
from grm_adapters.libraries.answers import unwrap_profile
from grm_validation.checking import Enumerator
from grm_validation.complete_lists import CompleteList
from grm_validation.judge import Judge
from grm_validation.measurement import Measurement
from grm_validation.metrics import SAME_DISTANCE

from .claims import best_cells, exact_table
from .trials import Outcome, Trials

# An answer this near to the simplex is judged as if on it, so that one fault hides no other.
_READABLE = 1e-2
# Beyond two players, the list is in floats.
_FLOAT_REGRET = 1e-9


@dataclass(frozen=True)
class Setting:
    trials: Trials
    tol: float
    concept: str
    claims: tuple[str, ...]
    complete_list: Enumerator
    one_equilibrium: Callable[[Game], ProfileLike]

    @property
    def within(self) -> float:
        """How near two probabilities count as the same. Regret may grow with the square of that."""
        return max(SAME_DISTANCE, math.sqrt(self.tol))


def times_among(profile: Any, others: Iterable[Any], within: float) -> int:
    def flat(each: Any) -> Floats:
        return np.concatenate(each).astype(float)

    wanted = flat(profile)
    return sum(bool(np.abs(flat(each) - wanted).max() <= within) for each in others)


@dataclass(frozen=True)
class Case:
    game: Game
    outcome: Outcome
    setting: Setting

    @cached_property
    def judge(self) -> Judge:
        return Judge(self.game)

    def read(self, answer: Any, slack: float) -> Any:
        """Return the answer in floats, or raise an error that says why it is no profile."""
        return as_profile(answer, self.game.shape, "the answer", slack)

    @cached_property
    def measured(self) -> list[Measurement]:
        """The answers that can be read as profiles."""
        found = []
        for each in self.outcome.profiles or ():
            with suppress(TypeError, ValueError, ArithmeticError):
                found.append(self.judge.measure(each, _READABLE))
        return found

    @cached_property
    def profiles(self) -> list[Profile]:
        """The same answers in floats, for the laws that need no regret."""
        found = []
        for each in self.outcome.profiles or ():
            with suppress(TypeError, ValueError, ArithmeticError):
                found.append(self.read(each, _READABLE))
        return found

    @cached_property
    def complete_list(self) -> CompleteList | None:
        """The list, rechecked, if that is known. Two players' has to be exact."""
        return self._listed(self.game)

    @cached_property
    def binding_list(self) -> list[Any] | None:
        """What no list may lack, also for a solver that takes 0.1 as the float that it is."""
        if not self.complete_list:
            return None
        listed, binary = _binding(self.complete_list), to_fractions(stacked(self.game), typed=False)
        if np.array_equal(binary, exact_table(self.game)):
            return listed
        other = _binding(self._listed(Game(*binary)))
        agree = len(other) == len(listed) and all(
            times_among(each, other, SAME_DISTANCE) for each in listed
        )
        return listed if agree else None

    @cached_property
    def pure_equilibria(self) -> list[Any]:
        units = [np.eye(size, dtype=int).astype(object) * Fraction(1) for size in self.game.shape]
        cells = np.argwhere(np.all(best_cells(self.game), axis=0))
        return [tuple(own[j] for own, j in zip(units, cell, strict=True)) for cell in cells]

    def right_answer(self) -> list[Any]:
        """Return equilibria whose regret has been recomputed: all the extreme ones, if known."""
        if self.complete_list:
            return list(self.complete_list.members.values())
        if self.pure_equilibria:
            return self.pure_equilibria
        found = unwrap_profile(self.setting.one_equilibrium(self.game))
        return [found] if self.judge.measure(found).regret <= self.setting.tol else []

    def _listed(self, game: Game) -> CompleteList | None:
        if not (found := self.setting.complete_list(Game(*exact_table(game)))):
            return None
        listed, most = CompleteList(found, Judge(game)), _FLOAT_REGRET * (len(game.shape) != 2)
        return listed if all(each.regret <= most for each in listed.members) else None


def _binding(listed: CompleteList | None) -> list[Any]:
    return [listed.members[each] for each in listed.binding] if listed else []
