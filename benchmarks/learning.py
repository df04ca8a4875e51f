"""GRM beside the other learning rules: how near each gets in the same number of steps."""

import numpy as np
from reporting import table
from scipy import sparse

import grm_plugin as grm

STEPS, SEEDS, RATES = 2000, range(9000, 9010), (0.03, 0.1, 0.3, 1, 3, 10)
GAMES = {
    "two players, 30x30, unrelated payoffs": ("covariance", (30, 30), 0),
    "two players, 30x30, zero-sum": ("zero-sum", (30, 30), 0),
    "400 players on a torus, unrelated payoffs": ("torus", (3,) * 400, 0),
    "400 players on a torus, zero-sum": ("torus", (3,) * 400, -1),
    "400 players on a torus, common payoffs": ("torus", (3,) * 400, 1),
}


# Each rule takes the players' strategies and what each pure strategy earns over them, a row a
# player, and returns the next strategies. `sums` is its memory.
def geometrical(s, excess, rate, sums):
    R = np.maximum(excess, 0)
    return (s + rate * R) / (1 + rate * R.sum(axis=1, keepdims=True))


def regret_matching(s, excess, rate, sums):
    sums += excess
    positive = np.maximum(sums, 0)
    weights = np.where(positive.any(axis=1, keepdims=True), positive, s)
    return weights / weights.sum(axis=1, keepdims=True)


def fictitious_play(s, excess, rate, sums):
    # The start counts as one play.
    sums += 1
    return s + (np.eye(s.shape[1])[excess.argmax(axis=1)] - s) / (sums + 1)


def replicator(s, excess, rate, sums):
    # The exponential form, which stays on the simplex at any rate.
    weights = s * np.exp(rate * excess)
    return weights / weights.sum(axis=1, keepdims=True)


RULES = {
    "GRM": (geometrical, RATES),
    "regret matching": (regret_matching, [None]),
    "fictitious play": (fictitious_play, [None]),
    "replicator": (replicator, RATES),
}


def payoff_matrix(game):
    """Return the matrix that takes a flat profile to the vertex payoffs, over their ranges."""
    size = game.shape[0]
    matrix = sparse.lil_array((sum(game.shape),) * 2)
    meetings = game.meetings if isinstance(game, grm.NetworkGame) else {(0, 1): game.payoffs}
    for (i, j), (A, B) in meetings.items():
        first, second = slice(i * size, (i + 1) * size), slice(j * size, (j + 1) * size)
        matrix[first, second] += A / game.payoff_ranges[i]
        matrix[second, first] += B.T / game.payoff_ranges[j]
    return matrix.tocsr()


def excess_payoffs(matrix, s):
    v = (matrix @ s.ravel()).reshape(s.shape)
    return v - (s * v).sum(axis=1, keepdims=True)


def best_point(rule, rate, matrix, s):
    """Return the profile of least regret, among those played and their running means."""
    best, lowest, sums, total = s, np.inf, np.zeros_like(s), np.zeros_like(s)
    for step in range(1, STEPS + 1):
        total += s
        excess, mean = excess_payoffs(matrix, s), total / step
        for point, regret in (s, excess.max()), (mean, excess_payoffs(matrix, mean).max()):
            if regret < lowest:
                best, lowest = point, regret
        s = rule(s, excess, rate, sums)
    return best


def learning_rules():
    rows = []
    for name, (family, shape, rho) in GAMES.items():
        games = [grm.random_game(family, shape, seed, rho=rho) for seed in SEEDS]
        starts = [np.array(grm.random_profile(*each)) for each in zip(games, SEEDS, strict=True)]
        trials = list(zip(games, map(payoff_matrix, games), starts, strict=True))
        game, matrix, s = trials[0]
        ours = grm.step(game, s, [1 / each for each in game.payoff_ranges])
        assert np.allclose(geometrical(s, excess_payoffs(matrix, s), 1, None), ours)
        medians = [
            min(
                np.median(
                    [grm.regret(game, best_point(rule, rate, *rest)) for game, *rest in trials]
                )
                for rate in rates
            )
            for rule, rates in RULES.values()
        ]
        rows.append([name, *(f"{each:.2g}" for each in medians)])
    return table(["games", *RULES], rows)
