"""Many equilibria, every equilibrium, and choosing one."""
