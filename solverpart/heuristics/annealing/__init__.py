"""Multilevel simulated annealing, with adaptive penalty weights for every limit."""
