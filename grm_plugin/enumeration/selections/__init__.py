"""Ways to choose among equilibria, one a file.

Each has a `choose` with the arguments of `one_equilibrium`. It returns a solution and, if the
choice is not assured, a warning.
"""
