"""Ways from GRM's best point to an equilibrium that need only `Conditions`, one method a file.

A finish is a generator function from a `Search` to `Step`s. The driver decides whose turn it is,
checks what they propose, and stops them.
"""

from ..plan import Stage
from . import grm_alone, interior_point, path_following

GRM_ALONE = Stage("grm", grm_alone.finish)
INTERIOR_POINT = Stage("grm+interior-point", interior_point.finish)
# The path is far slower, so it waits for the first steps of the interior point.
PATH_FOLLOWING = Stage("grm+path-following", path_following.finish, wait=10)
