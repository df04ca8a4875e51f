"""Checked Nash equilibria by geometrical regret matching, for nashpy and Gambit.

Start with `solve`. `cross_check` judges any solver's answer, and `iterate` is the paper's
algorithm on its own.
"""

from grm_adapters import (
    Game,
    GameTooLargeError,
    as_game,
    get_limits,
    load,
    save,
    set_limits,
    to_gambit,
    to_nashpy,
    to_quantecon,
)
from grm_validation import (
    Report,
    Survey,
    assert_equilibrium,
    distance,
    random_game,
    random_profile,
    regret,
)

from . import alphas, plot
from ._batch import solve_many
from ._checks import check_family, cross_check
from ._diagnosis import Diagnosis, diagnose
from ._equilibria import equilibria
from ._examples import example
from ._iterate import Run, iterate
from ._solution import ConvergenceWarning, Failure, Solution
from ._solve import solve
from ._stability import Basins, Stability, basins, stability
from ._step import regret_vectors, step
from ._sweeps import Sweep, sweep_rates, sweep_scales
from ._targets import TargetRun, iterate_targets
from ._workflows import geometrical_regret_matching, grm_solve, register

__version__ = "0.1.0"

__all__ = [
    "Basins",
    "ConvergenceWarning",
    "Diagnosis",
    "Failure",
    "Game",
    "GameTooLargeError",
    "Report",
    "Run",
    "Solution",
    "Stability",
    "Survey",
    "Sweep",
    "TargetRun",
    "alphas",
    "as_game",
    "assert_equilibrium",
    "basins",
    "check_family",
    "cross_check",
    "diagnose",
    "distance",
    "equilibria",
    "example",
    "geometrical_regret_matching",
    "get_limits",
    "grm_solve",
    "iterate",
    "iterate_targets",
    "load",
    "plot",
    "random_game",
    "random_profile",
    "register",
    "regret",
    "regret_vectors",
    "save",
    "set_limits",
    "solve",
    "solve_many",
    "stability",
    "step",
    "sweep_rates",
    "sweep_scales",
    "to_gambit",
    "to_nashpy",
    "to_quantecon",
]
