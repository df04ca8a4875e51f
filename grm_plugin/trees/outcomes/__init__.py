"""Every subgame perfect or sequential outcome of a tree: the chances of its leaves."""
