"""Pairwise exchange: swap two elements of different blocks while that lowers the objective."""
