"""Exact pricing for narrow circuits: dynamic programming along an order of the elements."""
