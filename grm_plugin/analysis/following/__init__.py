"""Equilibria as a parameter of the game changes."""
