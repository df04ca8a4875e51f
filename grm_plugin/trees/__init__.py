"""Game trees, solved in time and memory that follow the tree and not its strategic form."""
