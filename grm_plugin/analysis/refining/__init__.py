"""The equilibrium next to a profile, in any form of game."""
