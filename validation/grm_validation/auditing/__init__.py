"""The audit: a solver against the laws of equilibrium, on games from tame to nasty."""
