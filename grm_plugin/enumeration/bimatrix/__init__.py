"""Every extreme equilibrium of two players, by a walk over a best-response polytope."""
