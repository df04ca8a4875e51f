"""Lists of a tree's outcomes, against the time that `solve_tree` takes for one."""

from fractions import Fraction
from functools import partial

import numpy as np
from measuring import best_time
from reporting import aim, duration, table

import grm_plugin as grm

# Two equilibria, and a better cell between them that is none.
STAGE = np.array([[1, 5, 0], [0, 4, 0], [0, 0, 3]])


def ultimatum(offers):
    replies = {
        offer: grm.move("B", None, {"accept": (offers - offer, offer), "reject": (0, 0)})
        for offer in range(offers)
    }
    return grm.Tree.build(["A", "B"], grm.move("A", None, replies))


def repeated(stage, rounds):
    def after(cells):
        if len(cells) == rounds:
            return [sum(int(own[cell]) for cell in cells) for own in (stage, stage.T)]
        actions = range(len(stage))
        rows = {
            i: grm.move("B", cells, {j: after((*cells, (i, j))) for j in actions}) for i in actions
        }
        return grm.move("A", cells, rows)

    return grm.Tree.build(["A", "B"], after(()))


def without_ties(players, depth):
    names, random = list("ABC"[:players]), np.random.default_rng(5000)
    level = np.transpose([random.permutation(2**depth) for _ in names]).tolist()
    for turn in range(depth):
        pairs = zip(level[::2], level[1::2], strict=True)
        level = [grm.move(names[turn % players], None, {"a": a, "b": b}) for a, b in pairs]
    return grm.Tree.build(names, level[0])


def signalling(types, messages, replies):
    random = np.random.default_rng(5000)

    def sent(message):
        paid = random.integers(1000, size=(replies, 2)).tolist()
        return grm.move("Receiver", message, dict(enumerate(paid)))

    senders = [grm.move("Sender", t, {m: sent(m) for m in range(messages)}) for t in range(types)]
    root = grm.chance({t: (Fraction(1, types), each) for t, each in enumerate(senders)})
    return grm.Tree.build(["Sender", "Receiver"], root)


def _row(name, tree, select="subgame-perfect", pure=False, most_seconds=None, most_times=None):
    listing = partial(grm.all_equilibria, tree, select=select, pure=pure)
    found, ours = listing(), best_time(listing)
    one = best_time(partial(grm.solve_tree, tree, select=select))
    if most_seconds:
        aim(f"{name}, seconds", ours, most=most_seconds)
    if most_times:
        aim(f"{name}, times solve_tree", ours / one, most=most_times)
    count = f"{len(found)}{'' if found.complete else ', incomplete'}"
    return [f"{name}, {len(tree.nodes):,} nodes", count, duration(ours), f"{ours / one:.2g}x"]


def outcomes():
    rows = [
        _row("ultimatum of 1,000 offers", ultimatum(1000), most_seconds=2),
        _row("3x3 played three times, pure", repeated(STAGE, 3), pure=True, most_seconds=2),
        _row("the same with all payoffs 0", repeated(0 * STAGE, 3), pure=True, most_seconds=2),
        *(
            _row(f"no ties, {players} players", without_ties(players, 16), most_times=3)
            for players in (2, 3)
        ),
        *(
            _row(f"signalling {'x'.join(map(str, sizes))}", signalling(*sizes), "sequential")
            for sizes in ((2, 2, 2), (4, 3, 3), (3, 5, 5))
        ),
    ]
    return table(["tree", "outcomes", "ours", "over `solve_tree`"], rows)
