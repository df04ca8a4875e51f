"""One equilibrium of a table: its conditions, its plan, and its own finishes."""
