"""What an audit of subgame perfection has of its own: trees to draw, shrink and judge."""
