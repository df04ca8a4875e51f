"""Game files: one module per format."""
