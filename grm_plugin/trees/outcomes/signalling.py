"""Every outcome of a signalling game, from the messages that are sent and the replies that tie.

The sender's play is a point whose coordinates are (type, action), and the receiver's one whose
coordinates are (message, reply). An extreme outcome sends no more messages than there are types.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from grm_plugin.enumeration.bimatrix.vertices import OutOfRoom

from .polytopes import Normal, Point, corners, height, maximal, mixture, vertices
from .replies import Actions, Earned, Replies
from .room import Room
from .signalling_game import Sending, SignallingGame

# For each message that is sent, the best replies to it.
_Sent = dict[int, Actions]
# Some moves for each type.
_Moves = list[list[Sending]]


class Signals(NamedTuple):
    """An outcome: what is sent, and the replies to that."""

    sending: Point
    replying: Point


class SignallingSearch:
    def __init__(self, game: SignallingGame, pure: bool, sequential: bool, room: Room) -> None:
        self._game, self._pure, self._room, self._clock = game, pure, room, room.for_search
        self.replies = [Replies(own, pure, sequential, self._clock) for own in game.messages]
        # What each move pays the sender, as a function of the replies.
        self._paid = {
            sending: {(number, reply): each for reply, each in enumerate(paid)}
            for number, message in enumerate(game.messages)
            for sending, paid in message.sent_by.items()
        }

    def convex_sets(self) -> Iterator[list[Signals]]:
        """Yield the corners of sets of outcomes in which only the replies vary."""
        for sent, by_type in self._candidates():
            try:
                replies_to = defaultdict(list)
                for replying, best in self._turning_points(sent, by_type):
                    for sending in self._sendings(sent, best):
                        replies_to[sending].append(replying)
                for sending, points in replies_to.items():
                    for part in self._sustained(sending, points, sent):
                        yield [Signals(sending, replying) for replying in part]
            except OutOfRoom:
                self._room.overflow()

    def earned(self, found: Signals) -> Earned:
        paid = {move[0]: height(found.replying, self._paid[move]) for move, _ in found.sending}
        return tuple(paid[kind] for kind in range(len(self._game.priors)))

    def _candidates(self) -> Iterator[tuple[_Sent, _Moves]]:
        """Yield what may be sent, and each type's moves that may then be its best."""
        messages, types = self._game.messages, range(len(self._game.priors))
        assured = self._assured(enumerate(frozenset().union(*own.off_path) for own in self.replies))
        options = [
            (number, tied)
            for number, own in enumerate(self.replies)
            for tied in own.ties
            if self._may_send(number, tied, assured)
        ]
        last = {kind: j for j, (n, _) in enumerate(options) for kind, _ in messages[n].sent_by}
        pending: list[tuple[_Sent, int]] = [({}, 0)]
        while pending:
            self._clock.check()
            sent, first = pending.pop()
            least = self._assured(sent.items(), assured)
            senders = [self._may_send(number, tied, least) for number, tied in sent.items()]
            if not all(senders):
                continue
            by_type = [[move for move in chain(*senders) if move[0] == kind] for kind in types]
            if all(by_type):
                yield sent, by_type
            if len(sent) < len(types):
                # A type that has no move yet must get one from an option that is still to come.
                stop = min(
                    len(options) if own else last.get(kind, -1) + 1
                    for kind, own in enumerate(by_type)
                )
                later = (j for j in reversed(range(first, stop)) if options[j][0] not in sent)
                pending += [(sent | dict([options[j]]), j + 1) for j in later]

    def _assured(
        self, replies: Iterable[tuple[int, Actions]], known: dict[int, Any] | None = None
    ) -> dict[int, Any]:
        """Return what each type gets at least, if the messages have such replies."""
        assured = dict(known or {})
        for number, actions in replies:
            for (kind, _), paid in self._game.messages[number].sent_by.items():
                least = min(paid[action] for action in actions)
                assured[kind] = max(least, assured.get(kind, least))
        return assured

    def _may_send(self, number: int, tied: Actions, assured: dict[int, Any]) -> list[Sending]:
        sent_by = self._game.messages[number].sent_by
        moves = [m for m, paid in sent_by.items() if max(paid[j] for j in tied) >= assured[m[0]]]
        return moves if self.replies[number].can_be_best(tied, frozenset(moves)) else []

    def _turning_points(self, sent: _Sent, by_type: _Moves) -> Iterator[tuple[Point, _Moves]]:
        """Yield the corners of the regions of replies with the same best moves, and those moves."""
        # With a coordinate for each type's best payoff, they are the vertices of one polyhedron.
        gaps = {
            move: {move[0]: 1}
            | {(n, j): -self._paid[move].get((n, j), 0) for n in sent for j in sent[n]}
            for move in chain(*by_type)
        }
        replies = [[(number, j) for j in sorted(tied)] for number, tied in sent.items()]
        for point in vertices(replies, [], list(gaps.values()), self._clock):
            best = [[move for move in own if not height(point, gaps[move])] for own in by_type]
            yield frozenset(each for each in point if isinstance(each[0], tuple)), best

    def _sendings(self, sent: _Sent, best: _Moves) -> list[Point]:
        """Return the corners of best play that sends each message and makes its replies best."""
        moves, priors = frozenset(chain(*best)), self._game.priors
        if not all(self.replies[n].can_be_best(tied, moves) for n, tied in sent.items()):
            return []
        ties, edges, heard = list[Normal](), list[Normal](), []
        for number, tied in sent.items():
            received, first = self._game.messages[number].received, min(tied)
            heard.append(senders := moves.intersection(received))
            for other in self.replies[number].actions - {first}:
                edge = {
                    m: priors[m[0]] * (received[m][first] - received[m][other]) for m in senders
                }
                (ties if other in tied else edges).append(edge)
        points = vertices(best, ties, edges, self._clock)
        return [
            point
            for point in points
            if not any(senders.isdisjoint(dict(point)) for senders in heard)
            and (len(point) == len(best) or not self._pure)
        ]

    def _sustained(self, sending: Point, points: list[Point], sent: _Sent) -> list[Any]:
        """Return the parts of a polytope of replies in which no other message need tempt."""
        parts: list[Any] = [points]
        for number in range(len(self.replies)):
            if number not in sent:
                parts = maximal(
                    own for part in parts for own in self._deterring(sending, part, number)
                )
        return parts

    def _deterring(self, sending: Point, part: list[Point], number: int) -> list[list[Point]]:
        replies, earned = self.replies[number], [self.earned(Signals(sending, p)) for p in part]
        if any(all(replies.deterrent(own, each) for each in earned) for own in replies.off_path):
            return [part]
        parts = []
        for actions in replies.off_path if len(part) > 1 else ():
            # The unknowns are a mixture of the part's corners, and one of the replies.
            margins = [
                {corner: own[kind] for corner, own in zip(part, earned, strict=True)}
                | {j: -self._paid[kind, action][number, j] for j in actions}
                for kind, action in replies.message.sent_by
            ]
            joint = vertices([part, sorted(actions)], [], margins, self._clock)
            mixed = (mixture((w, p) for p, w in each if p not in actions) for each in joint)
            parts.append(corners(mixed, self._clock))
        return parts
