"""Expected payoffs in floats, with bounds that make them proofs."""

import numpy as np

from grm_adapters import Floats

EPS, TINY = np.finfo(float).eps, np.finfo(float).tiny


def rounded_product(weights: Floats, payoffs: Floats) -> tuple[Floats, Floats]:
    """Return the product, and twice as much as it and its factors can be off by rounding."""
    return weights @ payoffs, (len(payoffs) + 2) * EPS * (weights @ np.abs(payoffs)) + TINY
