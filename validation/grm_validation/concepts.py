"""The kinds of equilibrium that an answer can be held to."""

from typing import Final, Literal, get_args

Concept = Literal["nash", "subgame-perfect"]
CONCEPTS = get_args(Concept)
SUBGAME_PERFECT: Final = "subgame-perfect"


def an_equilibrium(concept: str) -> str:
    return "a subgame perfect equilibrium" if concept == SUBGAME_PERFECT else "an equilibrium"
