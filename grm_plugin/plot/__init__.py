"""Pictures of games and runs. Each function draws on given or new axes, and returns them.

``grm.plot(game)`` returns the figure that the command `grm plot` saves.
"""

import sys
from types import ModuleType

from ._best_responses import best_responses
from ._branches import branches
from ._overview import overview
from ._paths import paths, pca
from ._payoffs import payoffs
from ._picture import picture as _picture_of
from ._series import regret_sums, step_sizes, sweep
from ._tree import tree

__all__ = [
    "best_responses",
    "branches",
    "overview",
    "paths",
    "payoffs",
    "pca",
    "regret_sums",
    "step_sizes",
    "sweep",
    "tree",
]


class _CallableModule(ModuleType):
    __call__ = staticmethod(_picture_of)


sys.modules[__name__].__class__ = _CallableModule
