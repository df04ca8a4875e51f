"""The judge. It is handed profiles or a solver, and never imports one."""

from .checking import cross_check
from .families import random_game, random_profile
from .metrics import distance
from .report import Report
from .surveys import Survey, check_family
from .verdicts import assert_equilibrium, regret

__all__ = [
    "Report",
    "Survey",
    "assert_equilibrium",
    "check_family",
    "cross_check",
    "distance",
    "random_game",
    "random_profile",
    "regret",
]
