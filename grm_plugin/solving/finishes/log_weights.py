"""Weights that fit huge payoffs, for any number of players, by Newton's method on their logarithms.

An equilibrium may need weights as small as its penalties are large. Two strategies earn the same
when what speaks for one sums to what speaks for the other, and the logarithms of those sums are
nearly linear in the logarithms of the weights. So a stand-in's answer can be followed while its
payoffs grow back to the true ones.
"""

import numpy as np

from grm_adapters import Floats, Profile, split
from grm_plugin.runtime.clock import Clock

from ..conditions import least_squares

_NEWTON_STEPS, _SETTLED = 12, 1e-12
# As shares of the way. Needing less than the shortest means that the supports change on it.
_FIRST_STRIDE, _SHORTEST_STRIDE = 1e-3, 1e-4


def grow_payoffs(shrunk: Floats, true: Floats, profile: Profile, clock: Clock) -> Floats | None:
    """Return flat weights that make all indifferent in `true`, as `profile` does in `shrunk`.

    The tables hold only the strategies in use, and have the same signs.
    """
    logs = np.log(np.concatenate(profile))
    slope, done, stride = np.zeros(len(logs)), 0.0, _FIRST_STRIDE
    while done < 1:
        clock.check()
        share = min(done + stride, 1.0)
        table = np.sign(true) * np.abs(shrunk) ** (1 - share) * np.abs(true) ** share
        fitted = _indifferent(table, logs + slope * (share - done))
        if fitted is not None:
            logs, slope, done, stride = fitted, (fitted - logs) / (share - done), share, 3 * stride
        elif (stride := stride / 4) < _SHORTEST_STRIDE:
            return None
    weights: Floats = np.exp(logs)
    return weights


def _indifferent(table: Floats, logs: Floats) -> Floats | None:
    for _ in range(_NEWTON_STEPS):
        errors, jacobian = _linearized(table, logs)
        if not np.isfinite(errors).all():
            break
        if np.abs(errors).max() < _SETTLED:
            return logs
        logs = logs - least_squares(jacobian, errors)
    return None


def _linearized(table: Floats, logs: Floats) -> tuple[Floats, Floats]:
    shape = table.shape[1:]
    owners, own_logs = np.repeat(np.arange(len(shape)), shape), split(logs, shape)
    errors, rows = [], []
    for player, own in enumerate(own_logs):
        errors.append(total := np.logaddexp.reduce(own, keepdims=True))
        rows.append(np.where(owners == player, np.exp(logs - total), 0.0))
        others = [each for other, each in enumerate(own_logs) if other != player]
        payoffs = np.moveaxis(table[player], player, 0)
        margins = np.delete(payoffs, likeliest := own.argmax(), 0) - payoffs[likeliest]
        margins = margins[margins.any(axis=tuple(range(1, len(shape))))]
        terms = np.log(np.abs(margins)) + sum(np.ix_(*others))
        (more, more_slopes), (less, less_slopes) = (
            _log_sums(np.where(side, terms, -np.inf)) for side in (margins > 0, margins < 0)
        )
        block = np.zeros((len(margins), len(logs)))
        block[:, owners != player] = more_slopes - less_slopes
        errors.append(more - less)
        rows.append(block)
    return np.concatenate(errors), np.vstack(rows)


def _log_sums(terms: Floats) -> tuple[Floats, Floats]:
    """Return the logarithm of each row's sum, and its slope along each index of the other axes."""
    axes = tuple(range(1, terms.ndim))
    top = terms.max(axis=axes, keepdims=True)
    shares = np.exp(terms - top)
    total = shares.sum(axis=axes, keepdims=True)
    shares /= total
    slopes = [shares.sum(axis=tuple(other for other in axes if other != axis)) for axis in axes]
    return (top + np.log(total)).ravel(), np.hstack(slopes)
