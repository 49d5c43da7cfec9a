"""Iterative deepening on the cutoff, over the bisection or the multiway search."""
