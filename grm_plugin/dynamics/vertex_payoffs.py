"""What each pure strategy earns against the others, in plain NumPy, for every form of game."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grm_adapters import Floats, NetworkGame, StrategicGame, SymmetricGame, as_game
from grm_adapters.forms.counts import log_multinomials
from grm_adapters.forms.network import seats_of

from .symmetric import LOG_OF_ZERO, make_crowd


def contract(payoffs: Floats, profile: Sequence[Floats], kept: tuple[int, ...]) -> Floats:
    """Average payoffs over the strategies of all players but the `kept` ones."""
    for other in reversed(range(len(profile))):
        if other not in kept:
            payoffs = np.moveaxis(payoffs, other, -1) @ profile[other]
    return payoffs


def vertex_payoffs(game: StrategicGame, profile: Sequence[Floats]) -> Iterator[Floats]:
    """Yield each player's, up to a constant. A player may move once theirs has been yielded."""
    if isinstance(game, NetworkGame):
        return (_in_network(game, profile, player) for player in range(len(profile)))
    if isinstance(game, SymmetricGame):
        return _in_crowd(game, profile)
    return (contract(own, profile, (player,)) for player, own in enumerate(as_game(game).payoffs))


def multinomial(others: Floats, log_ways: Floats, strategy: Floats) -> Floats:
    """Return the chance of each row of counts, when all play one strategy."""
    logs = np.log(strategy, out=np.full(len(strategy), LOG_OF_ZERO), where=strategy > 0)
    exponents = log_ways + others @ logs
    chances: Floats = np.exp(exponents - exponents.max())
    return chances / float(chances.sum())


def _in_network(game: NetworkGame, profile: Sequence[Floats], player: int) -> Floats:
    values = np.zeros(game.shape[player])
    for seat in seats_of(game, player):
        values += contract(seat.table, [profile[member] for member in seat.members], (seat.place,))
    return values


def _in_crowd(game: SymmetricGame, profile: Sequence[Floats]) -> Iterator[Floats]:
    done, shared = 0, profile[0]
    if (np.array(profile) == shared).all():
        others = game.others
        values = multinomial(others.astype(float), log_multinomials(others), shared) @ game.payoffs
        # That holds for each player until somebody moves.
        while done == 0 or np.array_equal(profile[done - 1], shared):
            yield values
            if (done := done + 1) == len(profile):
                return
    stacked, first_rows, successors, *_ = make_crowd(game, alike=False)
    tables = np.split(stacked, first_rows[1:-1])
    for player in reversed(range(1, len(profile))):
        tables[player - 1][:] = (
            profile[player] @ tables[player][successors[: len(tables[player - 1])]]
        )
    chances: NDArray[Any] = np.ones(1)
    for player, table in enumerate(tables):
        if player:
            joint = np.outer(chances, profile[player - 1])
            chances = np.bincount(successors[: len(chances)].ravel(), joint.ravel())
        if player >= done:
            yield chances @ table
