"""The final check of an answer, straight from the caller's payoffs."""

from grm_adapters.payoffs import Floats, Ints
from grm_plugin.runtime.compiling import Kernel


@Kernel
def recompute_regret(
    table: Floats, yardsticks: Floats, starts: Ints, profile: Floats, values: Floats, cursors: Ints
) -> float:
    """Return the largest relative gain from deviating. `table[i]` is flat, in the game's order.

    The last entries of `values` receive the players' payoffs, then their gains; `cursors` has one
    per player.
    """
    players, size, regret = len(table), starts[-1], 0.0
    for player in range(players):
        origin, ordinary, whole = (
            yardsticks[player, 0],
            yardsticks[player, 1],
            yardsticks[player, 2],
        )
        own, gains = profile[starts[player] : starts[player + 1]], values[starts[player] : size]
        for j in range(len(own)):
            gains[j] = 0.0
        for other in range(players):
            cursors[other] = starts[other]
        # Walk through the others' joint support like an odometer.
        payoff, stake, wheel = 0.0, 0.0, 0
        while wheel >= 0:
            weight, cell, stride, own_stride = 1.0, 0, 1, 1
            wheel = players - 1
            for other in range(players - 1, -1, -1):
                if other == player:
                    own_stride = stride
                else:
                    weight *= profile[cursors[other]]
                    cell += (cursors[other] - starts[other]) * stride
                stride *= starts[other + 1] - starts[other]
            if weight != 0.0:
                for j in range(len(own)):
                    value = table[player, cell + j * own_stride]
                    gains[j] += weight * (value - origin)
                    payoff += weight * own[j] * value
                    stake += weight * own[j] * abs(value - origin)
            while wheel >= 0:
                if wheel != player:
                    cursors[wheel] += 1
                    while cursors[wheel] < starts[wheel + 1] and profile[cursors[wheel]] == 0.0:
                        cursors[wheel] += 1
                    if cursors[wheel] < starts[wheel + 1]:
                        break
                    cursors[wheel] = starts[wheel]
                wheel -= 1
        values[size + player] = payoff
        best, expected = gains[0], 0.0
        for j in range(len(own)):
            best, expected = max(best, gains[j]), expected + own[j] * gains[j]
        gain = values[size + players + player] = best - expected
        scale = min(whole, ordinary + stake / 2)
        if whole > 0.0 and not gain <= regret * scale:
            regret = gain / scale if gain < scale else 1.0
    return regret
