"""Ways to choose among equilibria, one a file.

Each has a `choose` with the arguments of `solve_table`. It returns a solution and, if the choice is
not assured, a warning.
"""
