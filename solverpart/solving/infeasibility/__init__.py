"""Explains infeasibility by a small infeasible subset of the limits."""
