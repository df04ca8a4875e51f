"""Whether a recorded run converges or cycles."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats, Game, Profile
from grm_validation import distance

from .iterate import Run
from .targets import TargetRun

_ROUNDING = 1e-12
_FEWEST_POINTS = 64
# Converging: the peak error shrinks at least this much each time that the run doubles, and ends
# below this share of the payoff range.
_SHRINK, _SMALL = 0.85, 0.02
# Cycling: the path comes back to within this share of its amplitude, with a steady error.
_CLOSURE, _STEADY = 0.05, 0.02


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis:
    """A verdict on a run. It describes the steps that were taken, and proves nothing beyond.

    Attributes
    ----------
    verdict, evidence
        ``"converging"``, ``"cycling"`` or ``"undetermined"``, and a sentence that says why.
    period, amplitude
        Of a cycle: its length in steps, and half the greatest distance across it.
    d, q
        The distances between successive recorded profiles, and the ratios of successive
        distances (NaN where the run stands still).
    regret_sums
        A column per player; for a `TargetRun`, the gaps.
    """

    verdict: str
    evidence: str
    period: float | None
    amplitude: float | None
    d: Floats
    q: Floats
    regret_sums: Floats

    def __repr__(self) -> str:
        return f"Diagnosis({self.verdict}: {self.evidence})"


class _Cycle(NamedTuple):
    period: float
    amplitude: float
    laps: int


def recorded(run: Run | TargetRun) -> tuple[Profile, Floats]:
    """Return a run's path, and its regret sums or gaps."""
    if not isinstance(run, Run | TargetRun):
        raise TypeError(
            f"expected the result of iterate(game, record=True), got {type(run).__name__}"
        )
    errors = run.regret_path if isinstance(run, Run) else run.gap_path
    if run.path is None or errors is None:
        raise ValueError("the run has no record; pass record=True when you make it")
    return run.path, errors


def diagnose(run: Run | TargetRun, metric: str = "sum") -> Diagnosis:
    """Judge a recorded run. `metric` is the paper's ``"sum"`` or ``"max"`` over the players.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> start = [[0.3, 0.7], [0.8, 0.2]]
    >>> run = grm.iterate([[1, -1], [-1, 1]], start, rate=0.2, iterations=1000, record=True)
    >>> grm.diagnose(run).verdict
    'cycling'
    """
    path, errors = recorded(run)
    d = distance([own[:-1] for own in path], [own[1:] for own in path], metric)
    q = np.divide(d[1:], d[:-1], out=np.full(len(d[1:]), np.nan), where=d[:-1] > 0)
    name, error = _overall_error(run, errors)

    def verdict(word: str, evidence: str, cycle: _Cycle | None = None) -> Diagnosis:
        period, amplitude = (cycle.period * run.stride, cycle.amplitude) if cycle else (None, None)
        return Diagnosis(word, evidence, period, amplitude, d, q, errors)

    if error[0] <= _ROUNDING and error[-1] <= _ROUNDING:
        return verdict("converging", "it starts at a fixed point; try another start to learn more")
    if error[-1 - len(error) // 10 :].max() <= _ROUNDING:
        return verdict("converging", f"the {name} has fallen to rounding error")
    if len(error) < _FEWEST_POINTS:
        return verdict("undetermined", f"fewer than {_FEWEST_POINTS} steps are recorded")
    if cycle := _find_cycle(path, error, metric):
        evidence = (
            f"its second half makes {cycle.laps} laps of {cycle.period * run.stride:,.0f} steps "
            f"with amplitude {cycle.amplitude:.2g}, and the {name} stays near "
            f"{error[len(error) // 2 :].mean():.2g}"
        )
        return verdict("cycling", evidence, cycle)
    edges = [len(error) // part for part in (8, 4, 2, 1)]
    peaks = [float(error[first:stop].max()) for first, stop in pairwise(edges)]
    trend = f"as the run doubles, the peak {name} goes {', '.join(f'{p:.2g}' for p in peaks)}"
    if peaks[-1] < _SMALL and all(after < _SHRINK * before for before, after in pairwise(peaks)):
        return verdict("converging", trend)
    return verdict("undetermined", f"no steady cycle, and {trend}; run longer or raise the rate")


def _overall_error(run: Run | TargetRun, errors: Floats) -> tuple[str, Floats]:
    if not isinstance(run, Run):
        return "gap", errors.sum(axis=1)
    scales = np.array([1 / (span or 1) for span in run.game.payoff_ranges])
    if isinstance(run.game, Game):
        return "relative regret sum", errors @ scales
    # A total over hundreds of players would never look small.
    return "relative regret sum of the worst player", (errors * scales).max(axis=1)


def _find_cycle(path: Profile, error: Floats, metric: str) -> _Cycle | None:
    half = len(error) // 2
    tail, error = [own[half:] for own in path], error[half:]
    away = distance(tail, [own[-1] for own in tail], metric)
    reach = float(away.max())
    if reach < 1e-9:
        return None
    # A visit runs from coming near the last point to being far from it again.
    marks = np.flatnonzero((away < 0.25 * reach) | (away > 0.5 * reach))
    near = away[marks] < 0.25 * reach
    arrivals = marks[1:][near[1:] & ~near[:-1]].tolist()
    returns = [a + int(np.argmin(away[a:b])) for a, b in pairwise([*arrivals, len(away)])]
    if len(returns) < 3:
        return None
    laps = np.diff(returns)
    # A discrete path passes its old points by up to half a step.
    pace = distance([own[-2] for own in tail], [own[-1] for own in tail], metric)
    middle = returns[len(returns) // 2]
    early, late = error[returns[0] : middle].mean(), error[middle : returns[-1]].mean()
    span = (returns[-1] - returns[0]) / len(error)
    if (
        np.ptp(laps) <= 2 + _CLOSURE * laps.mean()
        and away[returns].max() <= _CLOSURE * reach + pace
        and abs(early - late) <= _STEADY * span * late
        and span > 0.5
    ):
        lap = [own[returns[-2] :] for own in tail]
        return _Cycle(float(laps.mean()), _diameter(lap, metric) / 2, len(laps))
    return None


def _diameter(lap: list[Floats], metric: str) -> float:
    points = [own[:: len(own) // 200 + 1] for own in lap]
    return max(float(distance(points, each, metric).max()) for each in zip(*points, strict=True))
