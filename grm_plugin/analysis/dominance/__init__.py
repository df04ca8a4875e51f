"""Dominance that shows its reasons. Floats propose a mixture, and whole numbers confirm it."""
