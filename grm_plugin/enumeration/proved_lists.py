"""Every equilibrium, or as many as can be found, and whether that is proved to be all."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

from grm_adapters import Game, Ints, StrategicGame, as_game
from grm_adapters.forms.game import stacked
from grm_adapters.forms.rounding import as_meant
from grm_adapters.support.limits import how_to_raise
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from grm_plugin.tables.dominance import undominated

from .bimatrix import extreme
from .by_type import ByType, has_two_owners
from .exact_answers import ExactAnswers
from .listing import Equilibria, share_settled, with_members
from .many_players import lists
from .pure_list import pure_list, rounding_can_matter

_QUICK_SECONDS = 3.0
# Beyond this, even the removal of dominated strategies is not quick.
_QUICK_CELLS = 250_000


def why_incomplete(found: Equilibria, in_time: bool, limit: float) -> str:
    cause = f"after {limit:g} s; raise timeout"
    if in_time:
        cause = f"as the game is too large; memory is set by {how_to_raise('max_record_bytes')}"
    cause = found._obstacle or f"the search was cut short {cause}"
    return ", and ".join(filter(None, [share_settled(found), cause]))


def list_as_meant(
    form: StrategicGame, options: Options, pure: bool = False, executor: Executor | None = None
) -> tuple[Equilibria, str]:
    """Return the list, and any doubt about ties. Nothing is warned of."""
    by_type = ByType(form) if has_two_owners(form) else None
    if by_type and not pure and (found := _in_plans(by_type, options.clock)):
        return found, by_type.doubt
    game = as_game(form)
    # Reading every float takes far longer than the one pass that pure equilibria need.
    if pure and math.prod(game.shape) > _QUICK_CELLS and not rounding_can_matter(game):
        return pure_list(game, options), ""
    game, rounding_undone, doubt = as_meant(game)
    if pure:
        found = pure_list(game, options)
    elif _has_two_movers(kept := undominated(stacked(game), options.clock)):
        found = _with_indices_checked(extreme.extreme_equilibria(game, kept, options.clock))
    else:
        found = _with_indices_checked(lists.many_player_list(game, kept, options, executor))
    if rounding_undone:
        found = with_members(found, lambda each: replace(each, rounding_undone=True))
    if by_type:
        exact = ExactAnswers(form, options._replace(clock=options.clock.with_grace()))
        found = with_members(found, exact.or_floats)
    return found, doubt


def _in_plans(plans: ByType, clock: Clock) -> Equilibria | None:
    """Plans tie so often that, beyond a small table, the types' supports are the quicker way."""
    if math.prod(plans.plan_counts) > _QUICK_CELLS:
        return None
    if not extreme.is_quick(kept := undominated(stacked(plans.table), clock)):
        return None
    found = extreme.extreme_equilibria(plans.table, kept, clock)
    return _with_indices_checked(plans.listed(found, clock))


def quick_complete_list(game: Game) -> Equilibria | None:
    """Return the complete list, if that takes only a moment."""
    if math.prod(game.shape) > _QUICK_CELLS:
        return None
    clock, game = Clock(_QUICK_SECONDS), as_meant(game).game
    return quick_list_among(game, undominated(stacked(game), clock), clock)


def quick_list_among(game: Game, kept: Sequence[Ints], clock: Clock) -> Equilibria | None:
    """Likewise, given the strategies that outlast strict dominance."""
    if _has_two_movers(kept):
        found = extreme.extreme_equilibria(game, kept, clock) if extreme.is_quick(kept) else None
    else:
        found = lists.quick_list(game, kept, clock)
    return _with_indices_checked(found) if found and found.complete else None


def _has_two_movers(kept: Sequence[Ints]) -> bool:
    return sum(len(own) > 1 for own in kept) <= 2


def _with_indices_checked(found: Equilibria) -> Equilibria:
    indices = [each.index or 0 for each in found]
    if found.complete and all(indices) and sum(indices) != 1:
        raise ArithmeticError(
            f"the indices of a list sum to {sum(indices)}, not 1; please report it"
        )
    return found
