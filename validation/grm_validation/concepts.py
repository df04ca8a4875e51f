"""The kinds of equilibrium that an answer can be held to."""

from typing import Final, Literal, get_args

Concept = Literal["nash", "subgame-perfect", "correlated", "coarse-correlated"]
CONCEPTS = get_args(Concept)
SUBGAME_PERFECT: Final = "subgame-perfect"
CORRELATED: Final = "correlated"
COARSE: Final = "coarse-correlated"
# Their answers are joint distributions.
JOINT = (CORRELATED, COARSE)


def in_words(concept: str) -> str:
    return concept.replace("-", " ")


def an_equilibrium(concept: str) -> str:
    return "an equilibrium" if concept == "nash" else f"a {in_words(concept)} equilibrium"
