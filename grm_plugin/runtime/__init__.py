"""Compiling, the clock, random numbers, and the vector loops that kernels are made of."""
