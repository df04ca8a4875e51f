"""Correlated equilibria (Aumann, 1974), and coarse ones (Moulin and Vial, 1978)."""
