"""Searches for feasible blocks of high prize."""
