"""The paper's claims about one step, as checks on any function step(game, profile, rate).

Regret is worked out here from exact payoffs, and every tolerance is a bound on rounding error.
"""

from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

import grm_plugin as grm
from grm_validation import strategies

EPS = np.finfo(float).eps


@st.composite
def situations(draw):
    """(game, profile, rate): any number of players, with ties, at scales from 1e-9 to 1e9."""
    sizes = {"players": (1, 4), "actions": (1, 3)}
    game = draw(
        strategies.games(2, (2, 5))
        | strategies.games(**sizes)
        | strategies.degenerate_games(**sizes)
        | strategies.zero_sum_games(**sizes, payoffs=st.floats(-1, 1).map(lambda x: round(x, 9)))
    )
    scale = 10.0 ** draw(st.integers(-9, 9))
    game = grm.Game(*(scale * own for own in game.payoffs))
    return game, draw(strategies.profiles(game)), draw(strategies.rates(1e-4, 1e2)) / scale


def advantages(game, profile, player):
    """Return vertex payoffs less the player's payoff, computed exactly and then rounded."""
    exact = np.vectorize(Fraction, otypes=[object])
    weights = [exact(own) / exact(own).sum() for own in profile]
    values = np.moveaxis(exact(game.payoffs[player]), player, 0)
    for other in reversed([*weights[:player], *weights[player + 1 :]]):
        values = values @ other
    return (values - weights[player] @ values).astype(float)


class Move:
    """One player's part in a step."""

    def __init__(self, game, profile, rate, moved, player):
        self.before, self.after, self.rate = profile[player], moved[player], rate
        self.advantages = advantages(game, profile, player)
        self.regrets = np.maximum(self.advantages, 0)
        size = len(self.before)
        # A vertex payoff is a chain of dot products with this many terms in all.
        self.payoff_error = 4 * sum(game.shape) * EPS * np.abs(game.payoffs[player]).max()
        # The step divides the errors of `size` regrets by its own normaliser.
        damping = 1 + rate * max(self.regrets.sum() - size * self.payoff_error, 0)
        self.error = 4 * size * EPS + 2 * size * rate * self.payoff_error / damping
        self.gain = (self.after - self.before) @ self.advantages
        self.gain_error = size * self.error * np.abs(self.advantages).max()


def moves(step, game, profile, rate):
    moved = step(game, profile, rate)
    return [Move(game, profile, rate, moved, player) for player in range(len(profile))]


def cosine(u, w):
    return u @ w / (np.linalg.norm(u) * np.linalg.norm(w))


def assert_close(first, second, bounds):
    for left, right, bound in zip(first, second, bounds, strict=True):
        assert np.abs(left - right).max() <= bound


def theorem_1_the_angle_closes(step, game, profile, rate):
    for move in moves(step, game, profile, rate):
        if move.regrets.any():
            slack = 2 * len(move.before) * move.error
            assert cosine(move.after, move.regrets) >= cosine(move.before, move.regrets) - slack


def theorem_2_the_gain_formula(step, game, profile, rate):
    for move in moves(step, game, profile, rate):
        expected = move.regrets @ move.regrets / (1 / rate + move.regrets.sum())
        assert abs(move.gain - expected) <= move.gain_error
        if not move.regrets.any():
            assert np.abs(move.after - move.before).max() <= move.error
        elif expected > 2 * move.gain_error:
            assert move.gain > 0


def theorem_3_the_regret_sum_falls(step, game, profile, rate):
    for player, move in enumerate(moves(step, game, profile, rate)):
        alone = (*profile[:player], move.after, *profile[player + 1 :])
        after = np.maximum(advantages(game, alone, player), 0)
        assert after.sum() <= move.regrets.sum() + 2 * len(after) * move.gain_error


def the_step_stays_on_the_simplex(step, game, profile, rate):
    for own in step(game, profile, rate):
        assert own.min() >= 0
        assert abs(own.sum() - 1) <= 4 * len(own) * EPS


def some_regret_is_zero(step, game, profile, rate):
    shipped = grm.regret_vectors(game, profile)
    for move, regrets in zip(moves(step, game, profile, rate), shipped, strict=True):
        assert np.abs(regrets - move.regrets).max() <= move.payoff_error
        assert regrets.min() <= move.payoff_error
        worst = np.argmin(move.advantages)
        assert move.after[worst] <= move.before[worst] + move.error


def zero_regret_strategies_lose_weight(step, game, profile, rate):
    for move in moves(step, game, profile, rate):
        idle = move.regrets == 0
        expected = move.before / (1 + rate * move.regrets.sum())
        assert np.abs(move.after - expected)[idle].max() <= move.error
        clearly = idle & (move.before - expected > 2 * move.error)
        assert (move.after < move.before)[clearly].all()


def fixed_points_are_the_equilibria(step, game, profile, rate):
    for move in moves(step, game, profile, rate):
        # The gain is the move times the advantages, so a move this long is needed to make it.
        gain = move.regrets @ move.regrets / (1 / rate + move.regrets.sum())
        if gain > 2 * move.gain_error:
            least = gain / 2 / np.abs(move.advantages).sum()
            assert np.abs(move.after - move.before).max() >= least
    for move in moves(step, game, grm.solve(game).profile, rate):
        drift = rate * move.regrets.sum()
        assert np.abs(move.after - move.before).max() <= drift + move.error


def a_large_rate_gives_classic_regret_matching(step, game, profile, rate):
    for move in moves(step, game, profile, 1e12 * rate):
        if total := move.regrets.sum():
            bound = 1 / (1 + move.rate * total) + move.error
            assert np.abs(move.after - move.regrets / total).max() <= bound


def scale_acts_as_rate(step, game, profile, rate):
    scales = 3.0 ** np.arange(1, len(profile) + 1)
    scaled = grm.Game(*(scale * own for scale, own in zip(scales, game.payoffs, strict=True)))
    found = moves(step, scaled, profile, rate)
    expected = step(game, profile, rate * scales)
    assert_close([move.after for move in found], expected, [3 * move.error for move in found])


def offsets_do_nothing(step, game, profile, rate):
    shifted = grm.Game(*(own + 100 * np.abs(own).max() for own in game.payoffs))
    found = moves(step, shifted, profile, rate)
    expected = step(game, profile, rate)
    assert_close([move.after for move in found], expected, [3 * move.error for move in found])


def relabelling_commutes(step, game, profile, rate):
    random = np.random.default_rng(game.shape)
    seats = np.roll(range(len(profile)), 1)
    orders = [random.permutation(size) for size in game.shape]
    other = grm.Game(*(game.payoffs[i][np.ix_(*orders)].transpose(seats) for i in seats))
    found = moves(step, game, profile, rate)
    assert_close(
        step(other, [profile[i][orders[i]] for i in seats], rate),
        [found[i].after[orders[i]] for i in seats],
        [2 * found[i].error for i in seats],
    )


CLAIMS = [
    theorem_1_the_angle_closes,
    theorem_2_the_gain_formula,
    theorem_3_the_regret_sum_falls,
    the_step_stays_on_the_simplex,
    some_regret_is_zero,
    zero_regret_strategies_lose_weight,
    fixed_points_are_the_equilibria,
    a_large_rate_gives_classic_regret_matching,
    scale_acts_as_rate,
    offsets_do_nothing,
    relabelling_commutes,
]
