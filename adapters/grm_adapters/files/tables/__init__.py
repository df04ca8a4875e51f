"""Tables as people type them. `reading.py` leads from rows of cells to a game."""
