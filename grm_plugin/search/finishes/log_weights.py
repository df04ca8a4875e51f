"""Weights that fit huge payoffs, for any number of players, by Newton's method on their logarithms.

An equilibrium may need weights as small as its penalties are large. Two strategies earn the same
when what speaks for one sums to what speaks for the other, and the logarithms of those sums are
nearly linear in the logarithms of the weights. So a stand-in's answer can be followed while its
payoffs grow back to the true ones.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats, Profile, split
from grm_plugin.runtime.clock import Clock

from ..conditions import least_squares

_NEWTON_STEPS, _SETTLED = 12, 1e-12
# As shares of the way. Needing less than the shortest means that the supports change on it.
_FIRST_STRIDE, _SHORTEST_STRIDE = 1e-3, 1e-4
# From payoffs and the weights' logarithms to the errors and their Jacobian.
_Linearized = Callable[[Floats, Floats], tuple[Floats, Floats]]


class Rows(NamedTuple):
    """The payoffs of like players, with a row for each thing that the others can do."""

    # By row and strategy: what it pays, and how many of the others choose it.
    payoffs: Floats
    others: Floats
    # By row: the logarithm of the number of ways to make it.
    log_ways: Floats


def grow_payoffs(shrunk: Floats, true: Floats, weights: Floats, clock: Clock) -> Floats | None:
    """Return flat weights that make all indifferent in `true`, as `weights` do in `shrunk`.

    The tables hold only the strategies in use, and have the same signs.
    """
    return _grow(_linearized, shrunk, true, weights, clock)


def grow_shared_payoffs(shrunk: Rows, true: Rows, weights: Floats, clock: Clock) -> Floats | None:
    """The same for one strategy that all play. The rows hold only the strategies in use."""
    likeliest = weights.argmax()
    shrunk_margins, margins = (
        np.delete(each.payoffs - each.payoffs[:, [likeliest]], likeliest, 1).T
        for each in (shrunk, true)
    )
    return _grow(partial(_linearized_shared, true), shrunk_margins, margins, weights, clock)


def fit_weights(table: Floats, logs: Floats) -> Floats | None:
    """Return the weights near these logarithms that make all indifferent in `table`."""
    fitted = _indifferent(_linearized, table, logs)
    return None if fitted is None else np.exp(fitted)


def _grow(
    linearized: _Linearized, shrunk: Floats, true: Floats, weights: Floats, clock: Clock
) -> Floats | None:
    logs = np.log(weights)
    slope, done, stride = np.zeros(len(logs)), 0.0, _FIRST_STRIDE
    while done < 1:
        clock.check()
        share = min(done + stride, 1.0)
        table = np.sign(true) * np.abs(shrunk) ** (1 - share) * np.abs(true) ** share
        fitted = _indifferent(linearized, table, logs + slope * (share - done))
        if fitted is not None:
            logs, slope, done, stride = fitted, (fitted - logs) / (share - done), share, 3 * stride
        elif (stride := stride / 4) < _SHORTEST_STRIDE:
            return None
    grown: Floats = np.exp(logs)
    return grown


def _indifferent(linearized: _Linearized, table: Floats, logs: Floats) -> Floats | None:
    for _ in range(_NEWTON_STEPS):
        errors, jacobian = linearized(table, logs)
        if not np.isfinite(errors).all():
            break
        if np.abs(errors).max() < _SETTLED:
            return logs
        logs = logs - least_squares(jacobian, errors)
    return None


def _linearized_shared(rows: Rows, margins: Floats, logs: Floats) -> tuple[Floats, Floats]:
    total, margins = np.logaddexp.reduce(logs, keepdims=True), margins[margins.any(axis=1)]
    terms = np.log(np.abs(margins)) + rows.log_ways + rows.others @ logs
    errors, slopes = _balances(margins, terms)
    return np.append(total, errors), np.vstack([np.exp(logs - total), slopes @ rows.others])


def _linearized(table: Floats, logs: Floats) -> tuple[Floats, Floats]:
    shape = table.shape[1:]
    owners, own_logs = np.repeat(np.arange(len(shape)), shape), split(logs, shape)
    errors, rows = [], []
    for player, own in enumerate(own_logs):
        errors.append(total := np.logaddexp.reduce(own, keepdims=True))
        rows.append(np.where(owners == player, np.exp(logs - total), 0.0))
        margins, terms = margins_and_terms(table, own_logs, player)
        differs = margins.any(axis=tuple(range(1, len(shape))))
        block = np.zeros((differs.sum(), len(logs)))
        balances, block[:, owners != player] = _balances(margins[differs], terms[differs])
        errors.append(balances)
        rows.append(block)
    return np.concatenate(errors), np.vstack(rows)


def margins_and_terms(table: Floats, logs: Profile, player: int) -> tuple[Floats, Floats]:
    """Return what each strategy pays over the likeliest, and the logarithm of its expected size."""
    payoffs = np.moveaxis(table[player], player, 0)
    margins = payoffs - payoffs[logs[player].argmax()]
    return margins, np.log(np.abs(margins)) + sum(np.ix_(*logs[:player], *logs[player + 1 :]))


def _balances(margins: Floats, terms: Floats) -> tuple[Floats, Floats]:
    """Return the logarithm of what speaks for each row over what speaks against, and its slopes."""
    (more, more_slopes), (less, less_slopes) = (
        log_sums(np.where(side, terms, -np.inf)) for side in (margins > 0, margins < 0)
    )
    return more - less, more_slopes - less_slopes


def log_sums(terms: Floats) -> tuple[Floats, Floats]:
    """Return the logarithm of each row's sum, and its slope along each index of the other axes."""
    axes = tuple(range(1, terms.ndim))
    # An empty sum has the logarithm -inf, and no slope.
    top = np.nan_to_num(terms.max(axis=axes, keepdims=True), neginf=0.0)
    shares = np.exp(terms - top)
    total = shares.sum(axis=axes, keepdims=True)
    shares /= np.maximum(total, 1.0)
    slopes = [shares.sum(axis=tuple(other for other in axes if other != axis)) for axis in axes]
    return (top + np.log(total)).ravel(), np.hstack(slopes)
