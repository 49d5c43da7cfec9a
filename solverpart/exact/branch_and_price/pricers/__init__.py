"""Searches for feasible blocks of high profit."""
