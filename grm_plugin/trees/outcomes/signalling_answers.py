"""A signalling game's outcomes as solutions, with replies and beliefs after the unsent messages."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain

from grm_adapters import Behavior
from grm_adapters.forms.behaviors import pure_behavior

from ..sequential.induction import LEAST_TREMBLE, tremble_of, with_beliefs
from ..solution import TreeSolution
from .finds import Finds
from .replies import Replies
from .room import Room
from .signalling import SignallingSearch, Signals
from .signalling_game import SignallingGame


class SignallingOutcomes:
    def __init__(self, game: SignallingGame, pure: bool, sequential: bool, room: Room) -> None:
        self._game, self._pure, self._sequential, self.room = game, pure, sequential, room
        self._search = SignallingSearch(game, pure, sequential, room)
        self._sets = room.some(self._search.convex_sets(), len)
        self._found = sorted(dict.fromkeys(chain(*self._sets)), key=_simplest_first)
        self.count = len(self._found)

    def add_to(self, finds: Finds) -> None:
        numbers = {}
        for each in self._found:
            behavior, unsent = self._played(each)
            completed = partial(self._completed, each, unsent, finds.tol)
            numbers[each] = finds.add_play(behavior, "vertex-enumeration", completed)
        for own in [] if self._pure else [*self._sets, *self._with_common_replies()]:
            finds.link([numbers[each] for each in own], True)

    def _with_common_replies(self) -> list[list[Signals]]:
        """Outcomes can be mixed if each type earns the same, and each message gets one reply."""
        alike, groups = defaultdict(list), []
        for each in self._found:
            alike[self._search.earned(each)].append(each)
        for members in alike.values():
            for first in members:
                self.room.clock.check()
                replies, group = dict(first.replying), [first]
                for other in members:
                    heard = {number for number, _ in replies}
                    if all(
                        replies.get(name) == w for name, w in other.replying if name[0] in heard
                    ):
                        replies.update(other.replying)
                        group.append(other)
                groups.append(group)
        return groups

    def _played(self, found: Signals) -> tuple[Behavior, list[Replies]]:
        tree, earned = self._game.tree, self._search.earned(found)
        behavior = pure_behavior(tree, [0] * len(tree.nodes), Fraction)
        for mixed in chain(*behavior):
            mixed[0] *= 0
        for (kind, action), weight in found.sending:
            behavior[self._game.sender][kind][action] += weight
        unsent = []
        for number, replies in enumerate(self._search.replies):
            if infoset := replies.message.infoset:
                mix = {reply: weight for (at, reply), weight in found.replying if at == number}
                if not mix:
                    unsent.append(replies)
                    deterrents = (replies.deterrent(own, earned) for own in replies.off_path)
                    mix = min(filter(None, deterrents), key=len)
                for reply, weight in mix.items():
                    behavior[infoset[0]][infoset[1]][reply] += weight
        return behavior, unsent

    def _completed(
        self, signals: Signals, unsent: list[Replies], tol: float, found: TreeSolution
    ) -> TreeSolution:
        found = replace(found, signalling=self._kind(signals))
        if not self._sequential:
            return replace(found, _is_best_everywhere=not unsent)
        game, earned, ranges = self._game, self._search.earned(signals), {}
        tremble, rarest = tremble_of(game.tree), min(game.priors)
        mixes = [[max(float(w), tremble) for w in own] for own in found.behavior[game.sender]]
        for replies in unsent:
            player, number = infoset = replies.message.infoset or (0, 0)
            belief = replies.beliefs_for(found.behavior[player][number].nonzero()[0])[0]
            for (kind, action), chance in zip(replies.message.sent_by, belief, strict=True):
                share = float(chance * rarest / game.priors[kind]) or tremble * rarest
                mixes[kind][action] = max(tremble * share, LEAST_TREMBLE)
            if len(belief) == 2:
                ranges[infoset] = replies.sustaining(earned)
        trembles = {(game.sender, kind): own for kind, own in enumerate(mixes)}
        return with_beliefs(replace(found, belief_ranges=ranges), game.tree, trembles, tol)

    def _kind(self, found: Signals) -> str:
        """Moves that end the game count as one message if they have one name."""
        infosets, weights = self._game.tree.infosets[self._game.sender], dict(found.sending)
        sent: list[dict[object, Fraction]] = [defaultdict(Fraction) for _ in infosets]
        for message in self._game.messages:
            for kind, action in message.sent_by.keys() & weights.keys():
                name = message.infoset or infosets[kind].actions[action] or action
                sent[kind][name] += weights[kind, action]
        if all(own == sent[0] for own in sent):
            return "pooling"
        return "separating" if len(set(chain(*sent))) == sum(map(len, sent)) else "hybrid"


def _simplest_first(found: Signals) -> tuple[object, ...]:
    return len(found.sending), sorted(found.sending), len(found.replying), sorted(found.replying)
