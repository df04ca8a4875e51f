"""Continuation: a step along a support's curve, and Newton's method back to it.

A *margin* is what must not turn negative: a weight in use, the slack of an unused strategy, or the
way to either bound of the parameter. A step that would use one up aims at its zero, a corner.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from grm_adapters import Floats
from grm_plugin.search.conditions import Mask

from ..refining.linearization import ZERO, Linearization, Support, on_support
from ..refining.nearest import nearest
from .corners import supports_beyond
from .stretch import Stretch
from .tangents import FLAT, Tangents, unit

# By a step's largest change. The shortest is taken whatever it meets, and so locates that.
# The longest is no round number, so that a step does not end right on a crossing.
_LONGEST, _SHORTEST = np.pi / 100, 2e-7
# A continuum is mostly straight, and a network's branch has hundreds.
_LONGEST_LEVEL = 0.09
# The cosine of the sharpest turn in one step. A sharper one may be a jump to another curve.
_STRAIGHT = 0.98
# How far beyond a corner an equilibrium is sought, where tangents show no way on.
_AHEAD = 1e-4
# A margin that only touches zero does so about twice as far away as its rate says. Another that
# runs out there is the better aim.
_TOUCHING = 1.5, 2.5
# Beside a singular point tangents mislead. So many steps within this distance show that.
_PATIENCE, _CREEPING = 200, 1e-3


class Node(NamedTuple):
    """A point of a branch, with the support, heading and length of the step that reached it."""

    here: Linearization
    support: Support
    heading: Floats
    length: float = np.inf
    # The strategies whose margins have just run out.
    spent: Mask = np.zeros(1, bool)
    # The curve of this support does not simply go on.
    is_corner: bool = False
    # Another branch crosses here.
    is_crossed: bool = False

    @property
    def is_level(self) -> bool:
        """The parameter stands still, at a fold or in a continuum."""
        return bool(abs(self.heading[-1]) < FLAT)


class Tracer:
    def __init__(self, stretch: Stretch) -> None:
        size = stretch.view.size
        self._stretch, self._onward = stretch, np.append(np.zeros(size), 1.0)
        self._noise = np.append(np.random.default_rng(0).standard_normal(size), 0.0)

    def both_ways(self, point: Floats, sign: float) -> Iterator[Iterator[Node]]:
        """Yield the nodes from an equilibrium onward, and then those of the other way."""
        self._stretch.look_around(point[-1], _LONGEST)
        here = self._stretch.at(point)
        for heading in sign * self._onward, -sign * self._onward, unit(self._noise):
            if first := self._leave(Node(here, here.support, heading)):
                yield self._from(first, sign)
                self._stretch.look_around(point[-1], _LONGEST)
                back = self._arrival(first, here, unit(here.point - first.here.point))
                yield self._from(self._leave(back), -sign)
                return

    def _from(self, node: Node | None, sign: float) -> Iterator[Node]:
        mark, idle = np.full_like(self._onward, np.inf), 0
        while node:
            yield node
            here, sign = node.here, sign if node.is_level else np.sign(node.heading[-1])
            self._stretch.look_around(here.point[-1], _LONGEST)
            is_near = np.abs(here.point - mark).max() < _CREEPING
            mark, idle = (mark, idle + 1) if is_near else (here.point, 0)
            landed = None
            if idle < _PATIENCE:
                landed = (None if node.is_corner else self._advance(node)) or self._leave(node)
            if _is_doubtful(node, landed, sign) and (bridge := self._bridge(here, sign)):
                yield from bridge[:-1]
                landed, idle = bridge[-1], 0
            node = landed

    def _rates(self, node: Node) -> Floats:
        (unused, tied), heading = node.support, node.heading
        slacks = -node.here.over_keys(node.here.rates(heading))
        own = np.where(unused, np.where(tied, 0.0, slacks), heading[:-1])
        return np.append(own, [heading[-1], -heading[-1]])

    def _advance(self, node: Node) -> Node | None:
        """Take the longest step that is safe, but none past a corner or a fold."""
        margins, rates = self._stretch.margins(node.here, node.support), self._rates(node)
        reach = np.where((rates < 0) & (margins > ZERO), margins / -rates, np.inf)
        longest = _LONGEST_LEVEL if node.is_level else _LONGEST
        length = min(2 * node.length, longest / np.abs(node.heading).max())
        while True:
            aim = min(length, reach.min())
            landed = self._landing(node, aim, reach)
            if not landed and aim < length and (later := reach[reach > _TOUCHING[0] * aim]).size:
                is_near = later.min() < min(_TOUCHING[1] * aim, _LONGEST)
                landed = self._landing(node, aim := later.min(), reach) if is_near else None
            if landed is None:
                if not (length := min(length, reach.min()) / 2) > _SHORTEST / 2:
                    return None
                continue
            before, after = node.heading[-1], landed.heading[-1]
            if before * after > 0 or node.is_level or landed.is_level:
                return landed._replace(length=length)
            if aim <= _SHORTEST:
                return landed._replace(is_corner=True)
            # It has passed a fold, where the parameter's rate is zero.
            length = aim * before / (before - after)

    def _landing(self, node: Node, length: float, reach: Floats) -> Node | None:
        """Return where a step ends, unless it may have left the curve or passed something by."""
        aims, is_last = np.abs(reach - length) <= FLAT * length, length <= _SHORTEST
        guess, (unused, tied) = node.here.point + length * node.heading, node.support
        aimed = Support(unused | aims[:-2], tied | aims[:-2])
        if aims[-2:].any():
            guess[-1] = self._stretch.bounds[int(aims[-1])]
            here = self._stretch.held(guess, aimed)
        else:
            here = on_support(self._stretch.at, guess, aimed)
        if (
            here is None
            or np.linalg.norm(here.point - guess) > (_AHEAD if is_last else length / 2)
            or self._stretch.margins(here, node.support).min() < -ZERO
        ):
            return None
        tangents = Tangents(here, node.support)
        if not np.linalg.norm(along := tangents.along(node.heading)) >= _STRAIGHT:
            return self._arrival(node, here, node.heading, is_kink=True) if is_last else None
        if (is_crossed := tangents.cross(node.here, self._noise)) and not is_last:
            return None
        # Where ties leave a choice, the weights move no more than the parameter makes them.
        least = unit(tangents.along(along[-1] * self._onward))
        is_like = along[-1] ** 2 > FLAT and least @ along > _STRAIGHT**2
        arrival = self._arrival(node, here, least if is_like else unit(along))
        return arrival._replace(is_crossed=is_crossed)

    def _arrival(
        self, node: Node, here: Linearization, heading: Floats, is_kink: bool = False
    ) -> Node:
        before, after = (self._stretch.margins(each, node.support) for each in (node.here, here))
        spent = (before > ZERO) & (after <= ZERO)
        return Node(here, node.support, heading, np.inf, spent[:-2], is_kink or bool(spent.any()))

    def _leave(self, node: Node) -> Node | None:
        """Find a way on from a corner: ahead, or onto a side of it that the branch was not on."""
        here, came = node.here, node.heading
        bound = self._stretch.bounds[int(came[-1] > 0)]
        is_at_end = not node.is_level and abs(here.point[-1] - bound) <= ZERO
        if is_at_end and not node.spent.any():
            return None
        for support in supports_beyond(here, node.support, node.spent):
            at_zero = self._stretch.margins(here, support) <= ZERO
            is_new = np.append(~node.spent | (support.unused != node.support.unused), [0, 0])
            joins = np.append(at_zero[:-2] & ~support.unused, 0.0)
            hints = np.copysign(self._onward, came[-1]), came + joins, self._noise
            for along in map(Tangents(here, support).along, hints):
                for heading in (unit(along), -unit(along)) * bool(np.linalg.norm(along) > FLAT):
                    rates = self._rates(way := Node(here, support, heading)) * at_zero
                    is_ahead = max(heading @ came, heading[-1] * came[-1]) > FLAT**2
                    is_open = rates.min() > -FLAT and (is_ahead or (rates * is_new).max() > FLAT)
                    if is_open and (landed := self._advance(way)):
                        return landed
            if is_at_end:
                break
        return None

    def _bridge(self, here: Linearization, sign: float) -> list[Node]:
        """Go straight through a continuum to an equilibrium that goes on, and a little beyond.

        This also passes a kink in the payoffs, beside which slopes mislead.
        """
        view, position = here.view, here.point[-1]
        ahead = self._stretch.at(here.point + sign * _AHEAD * self._onward)
        if (
            abs(ahead.point[-1] - position) < ZERO
            or (x := nearest(ahead.view, here.x, 1.0)) is None
        ):
            return []
        ahead = self._stretch.at(np.append(x, ahead.point[-1]))
        foot = self._stretch.held(np.append(x, position), support := ahead.support)
        if foot is None or foot.error > ZERO or np.abs(foot.x - x).max() > _LONGEST:
            return []
        # In a tree, it is plans that mix, and not behaviours.
        start, end = (own * (view.reach(own) + FLAT**2) for own in (here.x, foot.x))
        way = np.abs(foot.x - here.x).max()
        steps, nodes = int(way / _LONGEST) + 2 if way > FLAT else 0, []
        for share in np.linspace(0, 1, steps + 1)[1:]:
            between = self._stretch.at(np.append(start + share * (end - start), position))
            if between.error > ZERO:
                return []
            nodes.append(Node(between, support, unit(foot.point - here.point)))
        return [*nodes, Node(ahead, support, sign * self._onward, is_corner=True)]


def _is_doubtful(node: Node, landed: Node | None, sign: float) -> bool:
    """Tell whether a branch stops or turns back, other than by one tie or in a smooth fold."""
    if landed is None or landed.heading[-1] * sign >= -FLAT:
        return landed is None
    ties = np.logical_and(*node.here.support).sum()
    return bool(ties > 1 or not (ties or node.is_level))
