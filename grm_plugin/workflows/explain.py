"""A worked solution of any form of game, with the parts that suit it."""

import math
from dataclasses import dataclass

from grm_adapters import StrategicGame, Tree, as_game
from grm_adapters.convert import played_tree
from grm_adapters.forms.compact import has_table_at_hand
from grm_adapters.forms.rounding import as_meant
from grm_adapters.forms.showing.payoff_tables import shows_whole
from grm_adapters.forms.showing.sections import Heading, Section, Shown, heading
from grm_adapters.forms.tree import hidden_nodes
from grm_adapters.support.arguments import seconds
from grm_plugin.analysis.explaining.induction import WorkedInduction
from grm_plugin.analysis.explaining.table import TOLERANCE, WorkedTable
from grm_plugin.analysis.explaining.table_text import table_text
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from grm_plugin.search.solution import ROUNDING_UNDONE, Solution, warn
from grm_plugin.trees.solution import TreeSolution

from .solve import solve
from .solve_tree import solve_tree

# A tree's table is made of Fractions, so that a larger one takes many seconds.
_MOST_PLAN_CELLS = 200_000
_AS_TABLE = "Here a strategy is a whole plan, and an equilibrium need not be subgame perfect."
_NO_TABLE = (
    "The game's table is too large to work through, so here is one equilibrium without dominance "
    "or security levels."
)


@dataclass(frozen=True)
class Explanation(Shown):
    """`alone` is one equilibrium, for a game that neither of the other parts suits."""

    game: StrategicGame | Tree
    induction: WorkedInduction | None
    table: WorkedTable | None
    alone: Solution | TreeSolution | None

    @property
    def notes(self) -> list[str]:
        undone = bool(self.table and self.table.dominance.rounding_undone)
        return [*self.game.notes, *[ROUNDING_UNDONE] * undone, *[_NO_TABLE] * bool(self.alone)]

    @property
    def in_time(self) -> bool:
        found = self.induction.solution if self.induction else self.alone
        return (not found or found.converged) and (not self.table or self.table.in_time)

    def _sections(self, full: bool) -> list[Section]:
        sections = [*heading(self.game.title, self.game.description), *self.notes]
        sections += self.induction.text(full) if self.induction else []
        if self.table:
            sections += [Heading("The tree as a table"), _AS_TABLE] * isinstance(self.game, Tree)
            sections += table_text(self.table, full)
        if self.alone:
            sections += self.alone._sections(full)[len(heading(self.alone.title)) :]
        return sections


def explain(game: StrategicGame | Tree, timeout: float) -> Explanation:
    """Each part may take `timeout` seconds."""
    limit, tree = seconds(timeout), played_tree(game)
    induction = table = None
    if tree and not hidden_nodes(tree):
        induction = WorkedInduction(tree, Options(Clock(limit), TOLERANCE))
        has_table = tree.fits_a_table() and shows_whole(tree.plan_counts)
    elif tree:
        has_table = tree.fits_a_table() and math.prod(tree.plan_counts) <= _MOST_PLAN_CELLS
    else:
        has_table = isinstance(game, Tree) or has_table_at_hand(game)
    if has_table:
        if (meant := as_meant(as_game(game))).doubt:
            warn(meant.doubt)
        table = WorkedTable(meant, limit)
    if induction or table:
        return Explanation(game, induction, table, None)
    alone = solve_tree(tree, timeout=limit) if tree else solve(game, timeout=limit)
    return Explanation(game, None, None, alone)
