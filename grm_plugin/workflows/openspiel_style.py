"""An answer as OpenSpiel's policy."""

from __future__ import annotations

from typing import Any

from grm_adapters import BehaviorLike, ProfileLike, as_tree
from grm_adapters.convert import behavior_of
from grm_adapters.forms.kinds import OpenSpielGame
from grm_adapters.libraries import openspiel


def to_openspiel(game: OpenSpielGame, solution: BehaviorLike | ProfileLike) -> Any:
    """Return the answer of `solve_tree` or `solve` as a `TabularPolicy` for that OpenSpiel game.

    Some games, such as goofspiel, give one information state string to several histories, or to
    both players. Where the answer differs between those, the policy has a row for each history.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> import pyspiel
    >>> kuhn = pyspiel.load_game("kuhn_poker")
    >>> policy = grm.to_openspiel(kuhn, grm.solve_tree(kuhn))
    >>> policy.policy_for_key("1b").round(3)
    array([0.667, 0.333])
    """
    if not openspiel.is_game(game):
        raise TypeError(
            f"expected the OpenSpiel game that was solved, got {type(game).__name__}; write "
            f"to_openspiel(pyspiel.load_game(name), solution)"
        )
    from grm_adapters.libraries.openspiel_tabular import write_policy

    tree = as_tree(game)
    return write_policy(behavior_of(tree, solution), game, tree)
