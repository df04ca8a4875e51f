"""The judge. It is handed profiles or a solver, and never imports one."""

from .auditing.result import Audit, BrokenLaw
from .auditing.run import audit
from .checking import cross_check
from .families import random_game, random_profile
from .metrics import distance
from .report import Report
from .surveys import Survey, check_family
from .verdicts import assert_equilibrium, regret

__all__ = [
    "Audit",
    "BrokenLaw",
    "Report",
    "Survey",
    "assert_equilibrium",
    "audit",
    "check_family",
    "cross_check",
    "distance",
    "random_game",
    "random_profile",
    "regret",
]
