"""Circuits, problems, their limits, the checker and the result."""
