"""Limits, argument checks, workers and executors. Nothing here knows what a game is."""
