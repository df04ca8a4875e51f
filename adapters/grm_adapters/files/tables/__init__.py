"""Tables as people type them. `reading.py` leads from text to a grid, its blocks and a game."""
