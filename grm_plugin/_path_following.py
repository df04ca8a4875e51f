"""The central path: slow beside restarts, but it leads to an equilibrium.

For a prior p and a weight mu, the points with x[j] * (payoff - vertex payoff[j]) = mu * p[j] form
a curve. It starts at x = p for large mu and, for almost every p, runs smoothly to a Nash
equilibrium as mu goes to zero. It is followed by arc length in (log x, payoffs, log mu), where
its tail is nearly straight.
"""

from collections.abc import Generator, Iterator

import numpy as np

from grm_adapters.payoffs import Floats

from ._kernels.search import Search

# A dense linear solve over all strategies must stay well below a second.
MOST_STRATEGIES = 1200
_FIRST_WEIGHT, _LAST_WEIGHT = 30.0, 1e-14
_MOST_STEPS = 20_000
_CORRECTIONS = 6


class _Curve:
    def __init__(self, search: Search, prior: Floats) -> None:
        self.search, self.prior, self.size = search, prior, len(prior)
        sizes = np.diff(search.starts)
        self.owner = np.repeat(np.arange(len(sizes)), sizes)

    def profile(self, point: Floats) -> Floats:
        weights = np.exp(point[: self.size])
        return weights / np.bincount(self.owner, weights)[self.owner]

    def system(self, point: Floats, tangent: Floats) -> tuple[Floats, Floats]:
        """Return the residual and its Jacobian, closed by a row that holds the tangent."""
        size, search, rows = self.size, self.search, np.arange(self.size)
        x = np.exp(point[:size])
        values, cross = search.linearize(x)
        slack = self.prior * np.exp(point[-1] - point[:size])
        jacobian = np.zeros((len(point), len(point)))
        jacobian[:size, :size] = cross * x
        jacobian[rows, rows], jacobian[rows, size + self.owner] = -slack, -1.0
        jacobian[rows, -1], jacobian[size + self.owner, rows], jacobian[-1] = slack, x, tangent
        gaps = values + slack - point[size + self.owner]
        return np.concatenate([gaps, np.bincount(self.owner, x) - 1, [0.0]]), jacobian

    def correct(
        self, point: Floats, tangent: Floats
    ) -> Generator[None, None, tuple[Floats, Floats] | None]:
        """Return the curve's point beside `point` and the tangent there, if Newton contracts.

        It yields before each linear solve, so that the caller can look at the clock.
        """
        allowed, last = 0.4, np.zeros(len(point))
        last[-1] = 1.0
        for _ in range(_CORRECTIONS):
            yield
            with np.errstate(all="ignore"):
                residual, jacobian = self.system(point, tangent)
                try:
                    move, ahead = np.linalg.solve(jacobian, np.stack([-residual, last], 1)).T
                except np.linalg.LinAlgError:
                    return None
                length = float(np.linalg.norm(move))
            if not length < allowed:
                return None
            point, allowed = point + move, 0.5 * length
            if length < 1e-5 or np.abs(residual).max() < 1e-15:
                return point, ahead / np.linalg.norm(ahead)
        return None


def follow_path(search: Search, prior: Floats) -> Iterator[Floats | None]:
    """Yield the path's profile when mu has fallen tenfold, and None for each linear solve."""
    curve, players = _Curve(search, prior), len(search.starts) - 1
    point = np.concatenate(
        [np.log(prior), np.full(players, _FIRST_WEIGHT + 0.5), [np.log(_FIRST_WEIGHT)]]
    )
    tangent = np.zeros(len(point))
    tangent[-1] = -1.0
    # The payoffs enter linearly, so one look at the residual puts them right.
    residual = curve.system(point, tangent)[0][: curve.size]
    point[curve.size : -1] += np.bincount(curve.owner, residual * prior)
    step, next_report = 0.0, 1e-2
    for _ in range(_MOST_STEPS):
        landed = yield from curve.correct(point + step * tangent, tangent)
        # A sharp turn may be a jump to another curve.
        if landed is None or (step and landed[1] @ tangent < 0.95):
            step /= 2
            if step < 1e-9:
                break
            continue
        (point, tangent), step = landed, min(1.5 * step or 1.0, 4.0)
        weight = np.exp(point[-1])
        if not _LAST_WEIGHT < weight < 2 * _FIRST_WEIGHT:
            break
        if weight < next_report:
            next_report = weight / 10
            yield curve.profile(point)
    yield curve.profile(point)
