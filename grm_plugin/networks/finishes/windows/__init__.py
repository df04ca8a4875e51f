"""The finish for large networks: a window of players at a time is solved, with the rest held."""
