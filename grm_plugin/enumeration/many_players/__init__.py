"""Every equilibrium of three or more players, support by support, with proof."""
