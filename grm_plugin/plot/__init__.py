"""Pictures of runs. Each function draws on given or new axes, and returns them."""

from ._overview import overview
from ._paths import paths, pca
from ._series import regret_sums, step_sizes, sweep

__all__ = ["overview", "paths", "pca", "regret_sums", "step_sizes", "sweep"]
