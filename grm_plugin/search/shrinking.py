"""Stand-ins for payoffs in which a few huge ones would drown the ordinary ones in floats.

Beyond some size, a penalty no longer changes the supports of an equilibrium, only its weights.
"""

import math

import numpy as np

from grm_adapters import Floats
from grm_adapters.forms.scale import Ordinary

# The most by which one payoff may exceed the next smaller one after shrinking. A higher ratio keeps
# more of the true supports, and a lower one is easier to solve.
RATIOS, UNSHRUNK = (1e3, 1e5, 30.0, 1e7), math.inf
# All cliffs together rise no higher than this, which leaves the ordinary payoffs seven digits.
_LARGEST = 1e9


def shrunk(payoffs: Floats, cluster: Ordinary, ratio: float) -> Floats:
    """Return payoffs in ordinary ranges, in the same order, with the cliffs between them cut."""
    origin, ordinary = cluster
    distances = np.abs(payoffs - origin)
    far = distances > ordinary
    result = np.where(far, 0.0, payoffs - origin) / ordinary
    sizes, places = np.unique(distances[far], return_inverse=True)
    cliffs = np.minimum(np.diff(np.log(sizes), prepend=math.log(ordinary)), math.log(ratio))
    # With many sizes of penalty, only the cliffs give way: near ratios decide the weights.
    steep = np.maximum(cliffs - 1.0, 0.0)
    cliffs -= steep * max(1 - math.log(_LARGEST) / max(steep.sum(), 1.0), 0.0)
    heights = np.cumsum(cliffs)
    heights *= min(1.0, 2 * math.log(_LARGEST) / heights.max(initial=1.0))
    result[far] = np.copysign(np.exp(heights)[places], (payoffs - origin)[far])
    return result
