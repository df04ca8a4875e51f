"""Compiled loops. They allocate nothing, release the GIL and do bounded work per call."""
