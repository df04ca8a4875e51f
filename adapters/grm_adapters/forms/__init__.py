"""The forms of a game, their profiles and labels, and the scale of their payoffs."""
