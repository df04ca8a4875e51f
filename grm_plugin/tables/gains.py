"""The final check of an answer, straight from the caller's payoffs."""

from grm_adapters import Floats, Ints
from grm_plugin.runtime import lanes
from grm_plugin.runtime.compiling import Kernel
from grm_plugin.runtime.vectors import argmax


@Kernel
def recompute_gains(
    table: Floats, starts: Ints, profile: Floats, values: Floats, cursors: Ints
) -> None:
    """Measure a profile. `table` is (n, cells), in the game's order, and `cursors` (n,) scratch.

    `values`, (s + 4 n,), gets what each strategy earns over its player's payoff in the likeliest
    cell. Four figures per player follow: the payoff, the gain from deviating, that cell's payoff,
    and the expected distance from it.
    """
    players, size, likeliest = len(table), starts[-1], 0
    for player in range(players):
        own = profile[starts[player] : starts[player + 1]]
        likeliest = likeliest * len(own) + argmax(own)
    for player in range(players):
        anchor = table[player, likeliest]
        own, gains = profile[starts[player] : starts[player + 1]], values[starts[player] : size]
        for j in range(len(own)):
            gains[j] = 0.0
        for other in range(players):
            cursors[other] = starts[other]
        # Walk through the others' joint support like an odometer.
        payoff, spread, wheel = 0.0, 0.0, 0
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
                line = table[player, cell::own_stride]
                for j in lanes.each(len(own)):
                    value = line[j]
                    gains[j] += weight * (value - anchor)
                    payoff = lanes.plus(payoff, weight * own[j] * value)
                    spread = lanes.plus(spread, weight * own[j] * abs(value - anchor))
            while wheel >= 0:
                if wheel != player:
                    cursors[wheel] += 1
                    while cursors[wheel] < starts[wheel + 1] and profile[cursors[wheel]] == 0.0:
                        cursors[wheel] += 1
                    if cursors[wheel] < starts[wheel + 1]:
                        break
                    cursors[wheel] = starts[wheel]
                wheel -= 1
        best, expected = gains[0], 0.0
        for j in range(len(own)):
            best, expected = max(best, gains[j]), expected + own[j] * gains[j]
        first = size + 4 * player
        values[first], values[first + 1] = payoff, best - expected
        values[first + 2], values[first + 3] = anchor, spread
