"""Backward induction, move by move."""

from collections.abc import Iterator
from typing import Any

from grm_adapters import Tree
from grm_adapters.forms.nodes import CHANCE, LEAF, depths_of
from grm_adapters.forms.showing.numbers import Numerals
from grm_adapters.forms.showing.sections import MORE, MOST_ROWS, Heading, Section, cut_short, named
from grm_adapters.forms.tree import branch_names, children_of, moves_to
from grm_plugin.search.base import Options
from grm_plugin.search.solution import headline
from grm_plugin.trees.induction import Induction, mean_values

# A later move is named by its depth, or the lines would grow with it.
_LONGEST_PATH = 8
# Of a large tree, these show how play begins.
_LAST_LINES = 20
_METHOD = "From the last moves back, each mover takes what pays them most, given what follows."
_TIES = (
    "Where actions tie, another choice may give another outcome; grm solve --all --select "
    "subgame-perfect lists them."
)


class WorkedInduction:
    """`moves` lists the inner nodes, deepest first. `values` has the payoffs from each node on."""

    def __init__(self, tree: Tree, options: Options) -> None:
        self.tree, self.solution = tree, Induction(tree, True, options, None).run()
        self.children, self.names = children_of(tree), branch_names(tree)
        self._depths = depths_of(tree.nodes)
        inner = (number for number, node in enumerate(tree.nodes) if node.mover != LEAF)
        self.moves = sorted(inner, key=self._depths.__getitem__, reverse=True)
        self.values: list[Any] = [node.payoffs for node in tree.nodes]
        for number in self.moves:
            below = self.children[number]
            if (chosen := self.chosen(number)) is None:
                chances = [tree.nodes[child].probability for child in below]
                self.values[number] = mean_values(chances, (self.values[each] for each in below))
            else:
                self.values[number] = self.values[chosen]

    def chosen(self, number: int) -> int | None:
        """Return the child that a player moves to, and None at any other node."""
        if (node := self.tree.nodes[number]).mover < 0:
            return None
        return self.children[number][self.solution.behavior[node.mover][node.infoset].argmax()]

    def ties(self, number: int) -> list[int]:
        """Return the children that would pay the mover as much as the chosen one."""
        mover, chosen = self.tree.nodes[number].mover, self.chosen(number)
        others = (child for child in self.children[number] if chosen not in (None, child))
        return [each for each in others if self.values[each][mover] == self.values[number][mover]]

    def text(self, full: bool) -> Iterator[Section]:
        tree, numerals = self.tree, Numerals(full)
        if is_whole := full or len(tree.nodes) <= MOST_ROWS:
            yield from tree._sections(full)[len(tree._heading()) :]
        yield from [Heading("Backward induction"), _METHOD]
        most = len(tree.nodes) if is_whole else _LAST_LINES
        rows = [row for number in self.moves[-most:] for row in self._rows(number, numerals)]
        yield [["after", "mover", "action", "leads to", ""], *rows[-most:]]
        if not is_whole:
            yield cut_short(f"the last {most} of {len(tree.nodes) - 1:,} lines")
        yield from [_TIES] * any(map(self.ties, self.moves))
        path, node = [], 0
        while (chosen := self.chosen(node)) is not None:
            path.append(self.names[node := chosen])
        path += ["then by chance"] * (tree.nodes[node].mover == CHANCE)
        yield headline(self.solution)
        yield from [f"Play goes: {named(path, full)}."] * bool(node)
        payoffs = map(numerals.answer, self.values[0])
        yield [("player", "payoff"), *zip(tree.players, payoffs, strict=True)]
        yield from numerals.notes()

    def _rows(self, number: int, numerals: Numerals) -> Iterator[list[str]]:
        def payoffs(node: int) -> str:
            spell = numerals.payoff if self.tree.nodes[node].mover == LEAF else numerals.term
            return ", ".join(map(spell, self.values[node]))

        tree, depth, mover = self.tree, self._depths[number], self.tree.nodes[number].mover
        after = f"[depth {depth}] {MORE}, {self.names[number]}"
        if depth <= _LONGEST_PATH:
            after = ", ".join(moves_to(tree, self.names, number)) or "start"
        lead = [after, "chance" if mover == CHANCE else tree.players[mover]]
        marks = {self.chosen(number): "chosen"} | dict.fromkeys(self.ties(number), "ties")
        for child in self.children[number]:
            odds = f"with chance {numerals.payoff(tree.nodes[child].probability)}"
            yield [*lead, self.names[child], payoffs(child), marks.get(child, odds * (mover < 0))]
            lead = ["", ""]
