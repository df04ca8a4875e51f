"""Named types for what callers may pass, so that an editor can help them."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

from .compact import CompactGame
from .game import Game
from .payoffs import Nested
from .tree import Tree


class NashpyGame(Protocol):
    payoff_matrices: Any


class GambitGame(Protocol):
    def mixed_strategy_profile(self) -> Any: ...


class QuantEconGame(Protocol):
    nums_actions: Any


class OpenSpielGame(Protocol):
    def new_initial_state(self) -> Any: ...


class OpenSpielPolicy(Protocol):
    def action_probabilities(self, state: Any) -> Any: ...


class GambitProfile(Protocol):
    def max_regret(self) -> Any: ...


class GambitResult(Protocol):
    """What a solver of pygambit returns."""

    @property
    def equilibria(self) -> Sequence[Any]: ...
    def __getattr__(self, name: str) -> Any: ...


class HasProfile(Protocol):
    @property
    def profile(self) -> Sequence[Any]: ...


class HasBehavior(Protocol):
    @property
    def behavior(self) -> Sequence[Any]: ...


FilePath: TypeAlias = str | os.PathLike[str]
# The forms in which everyone moves once, at the same time.
StrategicGame: TypeAlias = Game | CompactGame
GameLike: TypeAlias = (
    StrategicGame | Tree | NashpyGame | GambitGame | QuantEconGame | OpenSpielGame | Nested
)
TreeLike: TypeAlias = Tree | GambitGame | OpenSpielGame
ProfileLike: TypeAlias = Nested | HasProfile | GambitProfile
BehaviorLike: TypeAlias = Nested | HasBehavior | GambitProfile | OpenSpielPolicy
# One profile, several, or a result that holds them.
Answer: TypeAlias = ProfileLike | BehaviorLike | Iterable[ProfileLike] | GambitResult | None
# It is handed the caller's own game object, whichever library that is from.
Solver: TypeAlias = Callable[[Any], Answer]
Candidates: TypeAlias = Answer | Solver | Mapping[str, Answer | Solver]
