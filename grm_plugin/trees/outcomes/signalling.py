"""Every outcome of a signalling game, from the messages that are sent and the replies that tie.

The sender's play is a point whose coordinates are (type, action), and the receiver's one whose
coordinates are (message, reply). An extreme outcome sends no more messages than there are types.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from grm_plugin.enumeration.bimatrix.vertices import OutOfRoom

from .polytopes import Point, corners, cut, height, maximal, pure_points
from .replies import Actions, Earned, Replies
from .room import Room
from .signalling_game import Sending, SignallingGame

# For each message that is sent, the best replies to it.
_Sent = dict[int, Actions]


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
                for replying in self._turning_points(sent, by_type):
                    for sending in self._sendings(sent, by_type, replying):
                        replies_to[sending].append(replying)
                for sending, points in replies_to.items():
                    for part in self._sustained(sending, points, sent):
                        yield [Signals(sending, replying) for replying in part]
            except OutOfRoom:
                self._room.overflow()

    def earned(self, found: Signals) -> Earned:
        paid = {move[0]: height(found.replying, self._paid[move]) for move, _ in found.sending}
        return tuple(paid[kind] for kind in range(len(self._game.priors)))

    def _candidates(self) -> Iterator[tuple[_Sent, list[list[Sending]]]]:
        """Yield what may be sent, and each type's moves that may then be its best."""
        messages, types = self._game.messages, range(len(self._game.priors))
        assured = self._assured(enumerate(frozenset().union(*own.off_path) for own in self.replies))
        options = [
            (number, tied)
            for number, own in enumerate(self.replies)
            for tied in own.ties
            if self._senders(number, tied, assured)
        ]
        last = {kind: j for j, (n, _) in enumerate(options) for kind, _ in messages[n].sent_by}
        pending: list[tuple[_Sent, int]] = [({}, 0)]
        while pending:
            self._clock.check()
            sent, first = pending.pop()
            least = self._assured(sent.items(), assured)
            senders = [self._senders(number, tied, least) for number, tied in sent.items()]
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

    def _senders(self, number: int, tied: Actions, assured: dict[int, Any]) -> list[Sending]:
        """Return the moves that may send a message, if they can make these replies best."""
        sent_by = self._game.messages[number].sent_by
        may = [max(paid[j] for j in tied) >= assured[kind] for (kind, _), paid in sent_by.items()]
        for belief in self.replies[number].beliefs_for(tied):
            if all(allowed or not chance for allowed, chance in zip(may, belief, strict=True)):
                return [move for move, allowed in zip(sent_by, may, strict=True) if allowed]
        return []

    def _turning_points(self, sent: _Sent, by_type: list[list[Sending]]) -> list[Point]:
        """Return the corners of the regions of replies in which each type has one best move."""
        regions: list[Any] = [
            pure_points([[(n, j) for j in sorted(own)] for n, own in sent.items()])
        ]
        for moves in by_type:
            regions = maximal(
                self._where_best(region, move, moves) for region in regions for move in moves
            )
        return list(dict.fromkeys(chain(*regions)))

    def _where_best(self, points: list[Point], move: Sending, rivals: Iterable[Sending]) -> Any:
        for rival in rivals:
            if rival != move:
                less = {name: -paid for name, paid in self._paid[rival].items()}
                edge = less | {
                    name: paid + less.get(name, 0) for name, paid in self._paid[move].items()
                }
                points = cut(points, edge, self._clock)
        return points

    def _sendings(self, sent: _Sent, by_type: list[list[Sending]], replying: Point) -> list[Point]:
        """Return the corners of best play that sends each message and makes its replies best."""
        best = []
        for moves in by_type:
            paid = [height(replying, self._paid[move]) for move in moves]
            best.append([move for move, own in zip(moves, paid, strict=True) if own == max(paid)])
        messages, priors = self._game.messages, self._game.priors
        if any(messages[number].sent_by.keys().isdisjoint(chain(*best)) for number in sent):
            return []
        points = pure_points(best)
        for number, tied in sent.items():
            received, first = messages[number].received, min(tied)
            for other in range(len(next(iter(received.values())))):
                edge = {
                    move: priors[move[0]] * (own[first] - own[other])
                    for move, own in received.items()
                }
                if self._pure:
                    points = [point for point in points if height(point, edge) >= 0]
                else:
                    points = cut(points, edge, self._clock, flat=other in tied)
        return [
            point
            for point in points
            if not any(messages[number].sent_by.keys().isdisjoint(dict(point)) for number in sent)
        ]

    def _sustained(self, sending: Point, points: list[Point], sent: _Sent) -> list[Any]:
        """Return the parts of a polytope of replies in which no other message need tempt."""
        used = {move[0]: move for move, _ in sending}
        parts: list[Any] = [points]
        for number in range(len(self.replies)):
            if number not in sent:
                parts = maximal(
                    each for part in parts for each in self._deterring(sending, used, part, number)
                )
        return parts

    def _deterring(
        self, sending: Point, used: dict[int, Sending], part: list[Point], number: int
    ) -> Iterator[list[Point]]:
        replies, earned = self.replies[number], [self.earned(Signals(sending, p)) for p in part]
        for actions in replies.off_path:
            if all(replies.deterrent(actions, own) for own in earned):
                yield part
            elif len(part) > 1:
                joint = [point | {((number, j), 1)} for point in part for j in sorted(actions)]
                for move in replies.message.sent_by:
                    joint = self._where_best(joint, used[move[0]], [move])
                on_path = (frozenset(each for each in p if each[0][0] != number) for p in joint)
                yield corners(on_path, self._clock)
