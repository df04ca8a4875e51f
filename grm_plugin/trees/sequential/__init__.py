"""Sequential equilibria (Kreps and Wilson, 1982): best play at every information set."""
