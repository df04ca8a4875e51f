"""One equilibrium: GRM leads, finishes sharpen its best point, and a schedule shares the work."""
