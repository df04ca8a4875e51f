"""Games and helpers that several test files use."""

import itertools
import json
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st
from scipy.optimize import nnls

import grm_plugin as grm
from grm_adapters.forms.nodes import InformationSet
from grm_adapters.forms.tree import built_tree
from grm_adapters.forms.tree_builder import TreeBuilder

ROOT = Path(__file__).parent.parent
PAPER = json.loads((ROOT / "tests/data/paper.json").read_text())
AWKWARD = json.loads((ROOT / "tests/data/awkward.json").read_text())
KNOWN = PAPER | AWKWARD

PENNIES = grm.Game([[1, -1], [-1, 1]])
BATTLE = grm.Game([[3, 0], [0, 2]], [[2, 0], [0, 3]])
FRIENDS = grm.Game(*BATTLE.payoffs, players=["Ann", "Bob"], strategies=[["opera", "match"]] * 2)
CHICKEN = grm.Game.from_cells(
    [[(6, 6), (2, 7)], [(7, 2), (0, 0)]],
    players=["Ann", "Bob"],
    strategies=[["swerve", "drive on"]] * 2,
)
# Markup, mathematics and a terminal's escape.
TRAP = '<script>"&$\\x{$\x1b[2J\r'

# A card is dealt; the holder raises or folds, and the other, who has not seen it, calls or passes.
POKER = """EFG 2 R "Small poker" { "Holder" "Caller" }
c "" 1 "" { "high" 1/2 "low" 1/2 } 0
p "" 1 1 "" { "raise" "fold" } 0
p "" 2 1 "" { "call" "pass" } 0
t "" 1 "wins big" { 2, -2 }
t "" 2 "wins" { 1, -1 }
t "" 3 "loses" { -1, 1 }
p "" 1 2 "" { "raise" "fold" } 0
p "" 2 1 "" { "call" "pass" } 0
t "" 4 "loses big" { -2, 2 }
t "" 2 "wins" { 1, -1 }
t "" 3 "loses" { -1, 1 }
"""
POKER_GBT = (
    '<?xml version="1.0"?>\n<gambit:document xmlns:gambit="urn:gambit" version="0.1">'
    f"<game><efgfile>\n{POKER}</efgfile></game></gambit:document>"
)
ENTRY = """EFG 2 R "Entry" { "Entrant" "Incumbent" }
p "" 1 1 "market" { "out" "enter" } 0
t "" 1 "stays out" { 0, 2 }
p "" 2 1 "after entry" { "fight" "yield" } 0
t "" 2 "war" { -5, 0 }
t "" 3 "share" { 1, 1 }
"""
FORGETFUL = """EFG 2 R "Forgets the first move" { "Solo" }
p "" 1 1 "" { "a" "b" } 0
p "" 1 2 "" { "c" "d" } 0
t "" 1 "ac" { 1 }
t "" 2 "ad" { 0 }
p "" 1 2 "" { "c" "d" } 0
t "" 3 "bc" { 2 }
t "" 4 "bd" { 5 }
"""
# Two players, two shared actions, each paying by how many players take it.
CONGESTION_AGG = "#AGG\n2\n2\n0\n2 2\n0 1\n0 1\n1 0\n1 1\n0 6 2\n0 5 3\n"
CONGESTION_BAGG = "#BAGG\n2\n2\n0\n1 1\n1\n1\n2\n2\n0 1\n0 1\n1 0\n1 1\n0 6 2\n0 5 3\n"


def extreme_equilibria(name):
    return [
        [np.array([Fraction(weight) for weight in own]) for own in profile]
        for profile in KNOWN[name]["extreme_equilibria"]
    ]


def travellers(highest, bonus=2.0):
    mine, theirs = np.indices((highest - 1,) * 2) + 2
    payoffs = np.minimum(mine, theirs) + bonus * np.sign(theirs - mine)
    return np.array([payoffs, payoffs.T])


def hard_game(shape=(400, 400)):
    """Return a game that takes far longer than any test waits: opposed, with rare disasters."""
    random = np.random.default_rng(0)
    payoffs = random.random((len(shape), *shape))
    payoffs -= payoffs.mean(axis=0)
    payoffs[random.random(payoffs.shape) < 0.05] = -1e3
    return grm.Game(*payoffs)


def simultaneous_stages(rounds, payoffs, actions=2):
    """Return a tree of two players who move at once in each round, and then see both moves."""
    builder = TreeBuilder(["Row", "Column"])
    choice = InformationSet("", tuple(map(str, range(actions))))

    def grow(history):
        if len(history) == 2 * rounds:
            return builder.add_leaf([Fraction(paid) for paid in payoffs(history)])
        player = len(history) % 2
        builder.add_move(player, history[: len(history) - player], choice)
        for action in range(actions):
            grow((*history, action))

    grow(())
    return built_tree(builder)


def auditing(steps=1, fine=4):
    """A firm takes `steps` to confess, and the auditor cannot see if its year was good or bad."""

    def year(name):
        node = grm.move("Auditor", "confession", {"pardon": (-1, 3), "fine": (-2, fine)})
        for step in reversed(range(steps)):
            node = grm.move("Firm", f"{name} {step}", {"confess": node, "hide": (0, 0)})
        return node

    years = {name: ("1/2", year(name)) for name in ("good", "bad")}
    return grm.Tree.build(["Firm", "Auditor"], grm.chance(years))


def cells_of(shown):
    """Return the printed lines, each cut into its cells."""
    return [re.split(r"\s{2,}", line.strip()) for line in str(shown).splitlines() if line]


both_ways = pytest.mark.parametrize("kernels", ["compiled", "plain"], indirect=True)


def run_python(code, **options):
    command = [sys.executable, "-c", code]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def script_errors(script, folder):
    (folder / "bug.py").write_text(script)
    command = [sys.executable, "bug.py"]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, cwd=folder).stderr


def hard_network():
    """Return a network that takes far longer than any test waits: all meet, nearly opposed."""
    return grm.random_game("polymatrix", [12] * 150, rho=-0.8)


def volunteers(players, cost=0.2):
    return grm.SymmetricGame(players, ["help", "wait"], lambda others: [1 - cost, others[0] > 0])


def with_penalties(random, shape, size=1e12):
    """Return digits, of which about one in seven is replaced by a penalty."""
    return np.where(random.random(shape) < 0.15, -size, random.integers(-9, 10, shape))


def padded(meetings):
    """Add so many bystanders to a network that it has no table."""
    return grm.NetworkGame(meetings | {(f"idle {j}",): [0, 0] for j in range(40)})


def incentive_rows(game, coarse):
    """Return each player's constraints on a flat joint distribution, straight from the textbook."""
    cells = list(np.ndindex(game.shape))

    def row(player, told, instead):
        paid = game.payoffs[player]
        return [
            (paid[*cell[:player], instead, *cell[player + 1 :]] - paid[cell])
            * (coarse or cell[player] == told)
            for cell in cells
        ]

    return [
        np.array([[row(i, j, k) for k in range(size)] for j in range(1 if coarse else size)])
        for i, size in enumerate(game.shape)
    ]


def table_of(shape, paid):
    """`paid` takes a player and a cell."""
    cells = list(np.ndindex(*shape))
    return grm.Game(*(np.reshape([paid(i, c) for c in cells], shape) for i in range(len(shape))))


def volunteer_table(players):
    return table_of((2,) * players, lambda i, cell: 10 * (0 in cell) if cell[i] else 6)


def _horse(player, cell):
    down_first, down_second, right = cell
    ends = [(3, 2, 2), (0, 0, 0)] if down_first else [(4, 4, 0), (0, 0, 1)]
    return ends[right][player] if down_first or down_second else 1


HORSE = table_of((2, 2, 2), _horse)
PENNIES_AND_IDLER = table_of((2, 2, 2), lambda i, cell: [1, -1, 0][i] * (-1) ** sum(cell[:2]))
# McKelvey and McLennan's game, with as many equilibria as a regular 2x2x2 game can have.
_PAID = {(0, 0, 0): (9, 8, 12), (1, 1, 0): (9, 8, 2), (1, 0, 1): (3, 4, 6), (0, 1, 1): (3, 4, 6)}
NINE = table_of((2, 2, 2), lambda player, cell: _PAID.get(cell, (0, 0, 0))[player])
# Each plays their second strategy with the chance p that solves 1 - 3p - p^2 = 0.
IRRATIONAL = table_of(
    (2, 2, 2), lambda i, cell: cell[i] * (1 - 3 * cell[i - 1] - cell[i - 1] * cell[i - 2])
)


def subgames_of(tree):
    """Yield each subtree that no information set leaves, and which of the tree's sets it has."""
    for root in range(len(tree.nodes)):
        end = next(
            (n for n in range(root + 1, len(tree.nodes)) if tree.nodes[n].parent < root), None
        )
        nodes = tree.nodes[root:end]
        keys = dict.fromkeys((node.mover, node.infoset) for node in nodes if node.mover >= 0)
        outside = tree.nodes[:root] + tree.nodes[root + len(nodes) :]
        if keys and not any((node.mover, node.infoset) in keys for node in outside):
            kept = [[j for mover, j in keys if mover == p] for p in range(len(tree.players))]
            moved = [
                node._replace(
                    parent=max(node.parent - root, -1),
                    infoset=kept[node.mover].index(node.infoset) if node.mover >= 0 else 0,
                )
                for node in nodes
            ]
            moved[0] = moved[0]._replace(probability=Fraction(1))
            infosets = tuple(tuple(tree.infosets[p][j] for j in own) for p, own in enumerate(kept))
            yield grm.Tree(tree.players, infosets, tuple(moved)), kept


@st.composite
def public_trees(draw, players=(2, 2), depth=3, most=3):
    """Trees rich in subgames and ties: single moves, chance, and moves at once."""
    names, labels = list("ABC"[: draw(st.integers(*players))]), itertools.count()

    def at_once(movers, label, left):
        if not movers:
            return grown(left - 1)
        actions = {action: at_once(movers[1:], label, left) for action in "ab"}
        return grm.move(movers[0], label, actions)

    def grown(left):
        kind = draw(st.integers(0, 5)) if left else 0
        if kind == 0:
            return [draw(st.integers(0, most)) for _ in names]
        if kind == 1:
            odds = Fraction(draw(st.sampled_from([2, 1, 3, 0])), 4)
            return grm.chance({"x": (odds, grown(left - 1)), "y": (1 - odds, grown(left - 1))})
        return at_once(draw(st.permutations(names))[: 1 + (kind == 5)], next(labels), left)

    return grm.Tree.build(names, grown(depth))


def outcome_of(tree, behavior):
    """Return the chances of the leaves."""
    reach = [Fraction(1)]
    for node in tree.nodes[1:]:
        above = tree.nodes[node.parent]
        moved = behavior[above.mover][above.infoset][node.action] if above.mover >= 0 else 1
        reach.append(reach[node.parent] * node.probability * Fraction(moved))
    return tuple(p for p, node in zip(reach, tree.nodes, strict=True) if node.payoffs)


def is_covered(tree, outcome, found):
    """Tell whether an outcome is a mixture of those of one component."""
    wanted = np.array(outcome, dtype=float)
    corners = ([outcome_of(tree, each.behavior) for each in own] for own in found.components)
    return any(nnls(np.array(own, dtype=float).T, wanted)[1] < 1e-7 for own in corners)


def two_givers(cost):
    """A project needs two givers of five, and is worth 1 to each."""
    return grm.SymmetricGame(5, ["give", "keep"], lambda n: [(n[0] >= 1) - cost, n[0] >= 2])


def entry_game(spite):
    """Fighting pays the incumbent `spite`, and yielding pays 1."""
    reply = grm.move("Incumbent", "after entry", {"fight": (-1, spite), "yield": (1, 1)})
    market = grm.move("Entrant", "market", {"out": (0, 2), "enter": reply})
    return grm.Tree.build(["Entrant", "Incumbent"], market)


def inspection(fine):
    """An offence gains 2 and does a harm of 4. Looking costs 1, and the fine goes to the state."""
    return grm.Game(
        [[-fine, 2], [0, 0]],
        [[-1, -4], [-1, 0]],
        players=["Offender", "Inspector"],
        strategies=[["offend", "comply"], ["inspect", "rest"]],
    )


def coordination(prize):
    return grm.Game([[prize, 0], [0, 1]], [[1, 0], [0, 2]])
