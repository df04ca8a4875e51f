"""Checked Nash equilibria by geometrical regret matching, for nashpy and Gambit.

Start with `solve`, `all_equilibria` or `solve_tree`. `cross_check` judges any solver's answer,
`audit` looks for games that break a solver, and `iterate` is the paper's algorithm on its own.
"""

from grm_adapters import (
    BehaviorLike,
    Game,
    GameLike,
    GameTooLargeError,
    NetworkGame,
    ProfileLike,
    Solver,
    SymmetricGame,
    Tree,
    TreeLike,
    as_game,
    as_tree,
    bayesian_game,
    chance,
    get_limits,
    load,
    load_tree,
    move,
    save,
    set_limits,
    to_gambit,
    to_nashpy,
    to_quantecon,
)
from grm_adapters.support import pickles as _pickles
from grm_validation import (
    Audit,
    BrokenLaw,
    Report,
    Survey,
    assert_equilibrium,
    distance,
    random_game,
    random_profile,
    regret,
)

from . import alphas, plot
from .analysis.correlated.solution import CorrelatedSolution
from .analysis.dominance.result import Dominance, Removal
from .analysis.following.result import Branch, Branches, Event
from .analysis.security import Maxmin
from .dynamics.diagnosis import Diagnosis, diagnose
from .dynamics.iterate import Run, iterate
from .dynamics.stability import Stability, stability
from .dynamics.step import regret_vectors, step
from .dynamics.sweeps import Sweep, sweep_rates, sweep_scales
from .dynamics.targets import TargetRun, iterate_targets
from .enumeration.basins import Basins, basins
from .enumeration.listing import DistinctEquilibria, Equilibria
from .enumeration.many_starts import equilibria
from .examples import example
from .search.solution import ConvergenceWarning, Failure, Solution
from .trees.outcomes.listing import Outcomes
from .trees.solution import TreeSolution
from .workflows.all_equilibria import all_equilibria
from .workflows.audit import audit
from .workflows.batch import solve_many
from .workflows.checks import check_family, cross_check
from .workflows.correlated import correlated
from .workflows.dominance import dominance
from .workflows.follow import follow
from .workflows.gambit_style import grm_solve
from .workflows.maxmin import maxmin
from .workflows.nashpy_style import geometrical_regret_matching
from .workflows.openspiel_style import to_openspiel
from .workflows.refine import refine
from .workflows.registering import register
from .workflows.solve import solve
from .workflows.solve_tree import solve_tree

__version__ = "0.1.0"

__all__ = [
    "Audit",
    "Basins",
    "BehaviorLike",
    "Branch",
    "Branches",
    "BrokenLaw",
    "ConvergenceWarning",
    "CorrelatedSolution",
    "Diagnosis",
    "DistinctEquilibria",
    "Dominance",
    "Equilibria",
    "Event",
    "Failure",
    "Game",
    "GameLike",
    "GameTooLargeError",
    "Maxmin",
    "NetworkGame",
    "Outcomes",
    "ProfileLike",
    "Removal",
    "Report",
    "Run",
    "Solution",
    "Solver",
    "Stability",
    "Survey",
    "Sweep",
    "SymmetricGame",
    "TargetRun",
    "Tree",
    "TreeLike",
    "TreeSolution",
    "all_equilibria",
    "alphas",
    "as_game",
    "as_tree",
    "assert_equilibrium",
    "audit",
    "basins",
    "bayesian_game",
    "chance",
    "check_family",
    "correlated",
    "cross_check",
    "diagnose",
    "distance",
    "dominance",
    "equilibria",
    "example",
    "follow",
    "geometrical_regret_matching",
    "get_limits",
    "grm_solve",
    "iterate",
    "iterate_targets",
    "load",
    "load_tree",
    "maxmin",
    "move",
    "plot",
    "random_game",
    "random_profile",
    "refine",
    "register",
    "regret",
    "regret_vectors",
    "save",
    "set_limits",
    "solve",
    "solve_many",
    "solve_tree",
    "stability",
    "step",
    "sweep_rates",
    "sweep_scales",
    "to_gambit",
    "to_nashpy",
    "to_openspiel",
    "to_quantecon",
]

# Where earlier releases kept what is public here. Their pickles name these.
_pickles.keep_stable(
    __name__,
    "_batch _checks _diagnosis _equilibria _examples _iterate _solution _solve _stability _step "
    "_sweeps _targets _workflows enumeration.choosing enumeration.complete solving.batch "
    "trees.solve",
)
