"""Pictures of runs. Each function draws on the axes it is given, or on new ones, and returns them."""

from ._overview import overview
from ._paths import paths, pca
from ._series import regret_sums, step_sizes, sweep

__all__ = ["overview", "paths", "pca", "regret_sums", "step_sizes", "sweep"]
