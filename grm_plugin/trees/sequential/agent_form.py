"""What each action is worth once its information set is reached.

After an action, its player next meets an end of the piece or another set of their own: a *sequel*.
Chance and the others give each sequel a mass. Bayes' rule scales those masses to sum to 1, and the
action's value is the mean over them.

Masses are kept as a fraction and a power of two, so that no depth underflows. Values are kept as a
sum of two floats, so that huge payoffs cancel exactly.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats, Ints

from ..sequence_form import SequenceForm
from ..subgames import End

# A move that chance never makes counts as rarer than any number of trembles.
_HALVINGS_OF_ZERO = 2**32


class Outlook(NamedTuple):
    # By action: its value less its set's, and the expected size of the changes in value after it.
    advantages: Floats
    risks: Floats
    # By sequel: its chance given the action, and its value less the action's.
    chances: Floats
    surprises: Floats


class AgentForm:
    """A behaviour is flat here, and numbered as the sequences are."""

    def __init__(self, form: SequenceForm, ends: Sequence[End]) -> None:
        self.form = form
        # Per mover and end, the mover's last move on the way.
        self.end_moves: Ints = form.cells[:, form.cell_of]
        self._chance_masses = np.array(list(map(_chance_mass, ends))).T
        # Every end is numbered once for each mover, and then come the sets.
        before = np.concatenate([self.end_moves.ravel(), form.parents])
        # Those that follow a move, in the order of the moves; and that move.
        self.sequels: Ints = np.argsort(before, kind="stable")[np.sum(before < 0) :]
        self.follows: Ints = before[self.sequels]
        self._firsts = np.searchsorted(self.follows, np.arange(form.size + 1))

    def outlook(self, payoffs: Floats, trembles: Floats, own_play: Floats | None) -> Outlook:
        """The others play `trembles`, and the mover `own_play` or else the best.

        `payoffs` has a row of ends per mover.
        """
        form, ends = self.form, self.end_moves.size
        # The rows hold a mass's two parts, a value's two parts, and the risk.
        known = np.zeros((5, ends + len(form.firsts)))
        known[:2, :ends], known[2, :ends] = self._end_masses(trembles), payoffs.ravel()
        found = Outlook(*np.empty((2, form.size)), *np.empty((2, len(self.sequels))))
        for choices, moves, firsts in reversed(form.levels):
            span = slice(self._firsts[moves.start], self._firsts[moves.stop])
            starts, action = self._firsts[moves] - span.start, self.follows[span] - moves.start
            fractions, twos, *values = known[:, self.sequels[span]]
            top = np.maximum.reduceat(twos, starts)
            odds = fractions * np.exp2(twos - top[action])
            masses = np.add.reduceat(odds, starts)
            found.chances[span] = odds / masses[action]
            values, found.surprises[span] = _means(found.chances[span], values, starts, action)
            found.risks[moves] = values[-1]

            infoset = form.choice_of[moves] - choices.start
            play = _best(values, firsts, infoset) if own_play is None else own_play[moves]
            values, found.advantages[moves] = _means(play, values, firsts, infoset)
            # All actions of a set have its mass.
            fractions, twos = np.frexp(masses[firsts])
            known[:, ends:][:, choices] = fractions, twos + top[firsts], *values
        return found

    def _end_masses(self, trembles: Floats) -> Floats:
        """Return, per mover and end, how likely chance and the others are to allow it."""
        form = self.form
        fractions, twos = np.array(np.frexp(np.append(trembles, 1.0)))
        for _, moves, _ in form.levels:
            fractions[moves], more = np.frexp(fractions[moves] * fractions[form.before[moves]])
            twos[moves] += more + twos[form.before[moves]]
        fractions, twos = fractions[self.end_moves], twos[self.end_moves]
        fractions, more = np.frexp(fractions.prod(axis=0) * self._chance_masses[0] / fractions)
        twos = twos.sum(axis=0) + self._chance_masses[1] - twos + more
        return np.array([fractions.ravel(), twos.ravel()])


def _means(
    weights: Floats, values: list[Floats], firsts: Ints, group: Ints
) -> tuple[list[Floats], Floats]:
    """Return each group's mean value with its risk, and how far each member is above that mean."""
    large, small, risk = values
    mean = np.add.reduceat(weights * large, firsts)
    above = large - mean[group] + small
    rest = np.add.reduceat(weights * above, firsts)
    above -= rest[group]
    return [mean, rest, np.add.reduceat(weights * (risk + np.abs(above)), firsts)], above


def _best(values: list[Floats], firsts: Ints, group: Ints) -> Floats:
    """Share each group's weight among its members of highest value."""
    large, small, _ = values
    above = large - np.maximum.reduceat(large, firsts)[group] + small
    tops = (above == np.maximum.reduceat(above, firsts)[group]).astype(float)
    shares: Floats = tops / np.add.reduceat(tops, firsts)[group]
    return shares


def _chance_mass(end: End) -> tuple[float, float]:
    top, bottom = end.odds.as_integer_ratio()
    halvings = bottom.bit_length() - top.bit_length()
    return (top << halvings) / bottom, -halvings - end.zeros * _HALVINGS_OF_ZERO
