"""A tree as a signalling game: chance picks a type, who sends a message, which gets a reply."""

from collections import defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

from grm_adapters import Tree
from grm_adapters.forms.nodes import CHANCE, LEAF

# A type, which is one of the sender's information sets, and one of its actions.
Sending = tuple[int, int]


class Message(NamedTuple):
    """One of the receiver's information sets. A move that ends the game has none, and one reply."""

    infoset: tuple[int, int] | None
    # For each of its nodes and each reply: the sender's payoff, made positive, and the receiver's.
    sent_by: dict[Sending, list[Any]]
    received: dict[Sending, list[Any]]


class SignallingGame(NamedTuple):
    tree: Tree
    sender: int
    priors: list[Fraction]
    messages: list[Message]


def signalling_game(tree: Tree) -> SignallingGame | None:
    """Chance may also come after the reply, or after a message that gets none."""
    first = next((node.mover for node in tree.nodes if node.mover >= 0), None)
    if first is None or tree.nodes[0].mover != CHANCE or len(tree.infosets[first]) < 2:
        return None
    priors: list[Fraction] = []
    messages: dict[object, Message] = {}
    # For each node: its chance since the last move, the message, and the reply.
    states: list[tuple[Fraction, Any, Any]] = []
    sums: dict[Any, list[Any]] = defaultdict(lambda: [0] * len(tree.players))
    heard: dict[Any, tuple[int, int]] = {}
    for node in tree.nodes:
        chance, sending, reply = states[node.parent] if states else (Fraction(1), None, None)
        above, chance = tree.nodes[node.parent], chance * node.probability
        if states and above.mover == first:
            chance, sending = Fraction(1), (above.infoset, node.action)
        elif states and above.mover >= 0:
            reply = node.action
        states.append((chance, sending, reply))
        if node.mover == first and not sending and chance and node.infoset == len(priors):
            priors.append(chance)
        elif node.mover not in (first, CHANCE, LEAF) and states[1:] and above.mover == first:
            heard[sending] = node.mover, node.infoset
        elif node.mover >= 0:
            return None
        elif node.mover == LEAF and sending:
            so_far = sums[sending, reply]
            so_far[:] = [a + chance * b for a, b in zip(so_far, node.payoffs, strict=True)]
    least = min(paid[first] for paid in sums.values()) - 1
    for (sending, _), paid in sums.items():
        infoset = heard.get(sending)
        message = messages.setdefault(
            (infoset, infoset is None and sending), Message(infoset, {}, {})
        )
        message.sent_by.setdefault(sending, []).append(paid[first] - least)
        message.received.setdefault(sending, []).append(paid[infoset[0]] if infoset else 0)
    return SignallingGame(tree, first, priors, list(messages.values()))
